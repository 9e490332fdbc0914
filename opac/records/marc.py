"""The shape of a MARC record among ISIS records, and the ways in and out of it.

A data field is its indicators, then `^a…^b…`. Leader position n is tag 3000+n. A tag that is not a number is kept at
the start of a field 3100. A `^` in the data is kept as `⌃`, so that it opens no subfield.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from opac.records.raw import OnLoss, ignore_loss
from opac.records.record import Field, Record

if TYPE_CHECKING:
    import pymarc

Flavour = Literal["marc21", "unimarc"]

MARCXML_NAMESPACE = "http://www.loc.gov/MARC21/slim"
LEADER_TAG = 3000
OTHER_TAG = 3100
CARET = "\u2303"

# The other positions only describe the ISO 2709 envelope.
_LEADER_POSITIONS = (5, 6, 7, 8, 9, 17, 18, 19, 23)
# No cataloguer keys in position 23, so it marks a record that came from a MARC file and needs no tidying.
_FROM_MARC = LEADER_TAG + 23
_FIXED_DATA = LEADER_TAG + 8
_REAL_CARET = CARET + "\u2060"
_SECOND_INDICATOR_ONLY = frozenset((*range(400, 500), 600, 700, 701, 702))
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SEPARATORS = re.compile("[\x1d-\x1f]")
# What MARC21slim.xsd allows.
_XML_CONTROL_TAG = re.compile("00[1-9A-Za-z]")
_XML_DATA_TAG = re.compile("(?!00)(?:[0-9A-Z]{3}|[0-9a-z]{3})")
_NOT_A_CODE = re.compile("[^!-?A-{}~]")
_ROOM_FOR_NOTE = 300
_UNIMARC_CHARSETS = {"utf-8": "50  ", "iso5426": "0103"}


class MarcField(NamedTuple):
    """A control field, which has `data`, or a data field, which has two indicators (blank is a space) and subfields."""

    tag: str
    indicators: str = ""
    subfields: Sequence[tuple[str, str]] = ()
    data: str | None = None

    def values(self, codes: str) -> list[str]:
        return [value for code, value in self.subfields if code in codes]


def is_from_marc_file(record: Record) -> bool:
    return _FROM_MARC in record.by_tag


def flavour(record: Record) -> Flavour | None:
    """Return the kind of MARC, or None for an ISIS record that is not MARC, even if it has a tag 200 or 245."""
    tags = record.by_tag
    if 245 in tags or 200 in tags:
        if LEADER_TAG + 6 in tags or any("^a" in text[:5] for _, text in record.fields):
            return "marc21" if 245 in tags else "unimarc"
    elif is_from_marc_file(record):
        return "unimarc" if re.match(r"..\^a\d{8}", tags.get(100, [""])[0]) else "marc21"
    return None


def leader(record: Record) -> str:
    """Return the leader, with zeros for the lengths. Positions that the record lacks describe a new printed book."""
    characters = list("00000nam  2200000   450" + (" " if flavour(record) == "unimarc" else "0"))
    for position in _LEADER_POSITIONS:
        for text in record.by_tag.get(LEADER_TAG + position, ()):
            if len(text) == 1 and " " <= text <= "~":
                characters[position] = text if is_from_marc_file(record) else text.replace("#", " ").lower()
    return "".join(characters)


def marc_fields(record: Record) -> list[MarcField]:
    """Return the fields in display order: as they came from a MARC file, or by tag if they were keyed in ISIS."""
    if is_from_marc_file(record):
        return [_field_as_read(tag, text) for tag, text in record.fields if 0 < tag < 1000 or tag == OTHER_TAG]
    is_unimarc = flavour(record) == "unimarc"
    fields = [(tag, text) for tag, text in with_real_008(record).fields if 0 < tag < 1000]
    keyed = (_field_as_keyed(tag, text, is_unimarc) for tag, text in sorted(fields, key=lambda field: field[0]))
    return [field for field in keyed if field.data or field.subfields]


def with_real_008(record: Record) -> Record:
    """Move the 008 to tag 8. Some ISIS libraries keep it under tag 3008, beside leader position 8."""
    fixed = next((text for text in record.by_tag.get(_FIXED_DATA, ()) if len(text) > 1), None)
    if fixed is None or 8 in record.by_tag:
        return record
    # A date of four digits instead of six would shift every position.
    real = (8, "  " + fixed if re.match(r"\d{4}[a-z]", fixed) else fixed)
    return Record(record.mfn, [real if field == (_FIXED_DATA, fixed) else field for field in record.fields])


def is_leader_field(tag: int, text: str) -> bool:
    return LEADER_TAG <= tag <= _FROM_MARC and len(text) <= 1


def isis_leader(record: Record) -> str:
    """Return the leader for an ISIS export, which has no room for tags 3000 and up. Unstated positions are zeros."""
    if is_from_marc_file(record):
        return leader(record)
    stated = {
        tag - LEADER_TAG: text for tag, text in record.fields if is_leader_field(tag, text) and " " <= text <= "~"
    }
    if not stated:
        return "0" * 20 + "4500"
    return "".join(stated.get(at, " ") if at in _LEADER_POSITIONS else "0" for at in range(20)) + "4500"


def isis_leader_fields(written: str) -> list[Field]:
    """Reverse `isis_leader`. CISIS writes a zero where the record states nothing."""
    if not any(map(str.isalpha, written[5:8])):
        return []
    if written[10:12] == "22":
        return leader_fields(written)
    unstated = " " if " " in written else "0"
    return [(tag, text) for tag, text in leader_fields(written)[:-1] if text != unstated]


def tags_left_out(record: Record) -> list[int]:
    """Return the tags whose text is in neither `leader` nor `marc_fields`."""

    def is_kept(tag: int, text: str) -> bool:
        if tag == OTHER_TAG:
            return is_from_marc_file(record)
        return 0 < tag < 1000 or is_leader_field(tag, text)

    return sorted({tag for tag, text in with_real_008(record).fields if not is_kept(tag, text)})


def _field_as_read(number: int, text: str) -> MarcField:
    if number < 10:
        return MarcField(f"{number:03}", data=text)
    tag, text = (text[:3].ljust(3), text[3:]) if number == OTHER_TAG else (f"{number:03}", text)
    if number == OTHER_TAG and "^" not in text:
        return MarcField(tag, data=_unescaped(text))
    lead, *parts = text.split("^")
    if len(lead) > 2:
        lead, parts = (lead[:2], ["a" + lead[2:], *parts]) if parts else ("", ["a" + lead])
    return MarcField(tag, lead.ljust(2), [(part[0], part[1:]) for part in map(_unescaped, parts) if part])


def _field_as_keyed(tag: int, text: str, is_unimarc: bool) -> MarcField:
    if tag < 10:
        return MarcField(f"{tag:03}", data=text.replace("#", " ") if tag in (6, 7, 8) else text)
    lead, *parts = text.split("^")
    if len(lead) > 3 or not parts:
        if is_unimarc and tag == 100 and re.match(r" {1,2}\d{8}", lead):
            lead = lead.lstrip()
        lead, parts = "", ["a" + lead, *parts]
    if len(lead) == 1 and is_unimarc and tag in _SECOND_INDICATOR_ONLY:
        lead = " " + lead
    subfields = [(part[0].lower(), part[1:]) for part in map(_unescaped, parts) if part[1:].strip()]
    return MarcField(f"{tag:03}", lead[:2].replace("#", " ").replace("\\", " ").ljust(2), subfields)


def _escaped(text: str) -> str:
    return text.replace(CARET, _REAL_CARET).replace("^", CARET)


def _unescaped(text: str) -> str:
    if CARET not in text:
        return text
    return CARET.join(part.replace(CARET, "^") for part in text.split(_REAL_CARET))


def isis_field(tag: str, text: str) -> Field:
    """Return the ISIS field for a MARC tag and its text as ISO 2709 holds it, with U+001F before each subfield code."""
    number = int(tag) if len(tag) == 3 and tag.isascii() and tag.isdigit() else 0
    if 0 < number < 10:
        return number, text
    text = _escaped(text).replace("\x1f", "^")
    return (number, text) if number else (OTHER_TAG, tag[:3].ljust(3) + text)


def leader_fields(marc_leader: str) -> list[Field]:
    padded = marc_leader.ljust(24)
    return [(LEADER_TAG + position, padded[position]) for position in _LEADER_POSITIONS]


def marc_record(mfn: int, marc_leader: str, fields: Iterable[MarcField]) -> Record:
    return Record(mfn, [*leader_fields(marc_leader), *(isis_field(field.tag, _iso_text(field)) for field in fields)])


def _iso_text(field: MarcField) -> str:
    if field.data is not None:
        return field.data
    return field.indicators + "".join(f"\x1f{code}{value}" for code, value in field.subfields)


def to_pymarc(record: Record) -> "pymarc.Record":
    return _as_pymarc(leader(record), marc_fields(record))


def _as_pymarc(marc_leader: str, fields: Iterable[MarcField]) -> "pymarc.Record":
    import pymarc

    # With its defaults, pymarc would write MARC 21's flag for Unicode in a UNIMARC leader.
    marc = pymarc.Record(to_unicode=False, force_utf8=True)
    marc.leader = pymarc.Leader(marc_leader)
    for tag, indicators, subfields, data in fields:
        field = pymarc.Field(
            tag, pymarc.Indicators(*(indicators or "  ")), [pymarc.Subfield(*each) for each in subfields]
        )
        # pymarc would take a local control field, such as FMT, for a data field.
        field.control_field, field.data = data is not None, data
        marc.fields.append(field)
    return marc


def to_iso2709(record: Record, on_loss: OnLoss = ignore_loss, encoding: str = "utf-8") -> bytes:
    """Return the record as a MARC file holds it.

    A field that is too long is split into repeats. A record that is too long loses its longest fields, and gains a
    note that says so.
    """
    from opac.records.iso2709 import END_OF_FIELD, END_OF_RECORD, LONGEST_FIELD, SUBFIELD, assemble, fitting_pieces
    from opac.records.marc_charsets import encode

    def encoded(text: str) -> bytes:
        return encode(text, encoding, on_loss)

    marc_leader, fields = _declared(record, encoding, _SEPARATORS, on_loss)
    written = []
    for field in fields:
        head = re.sub("[^ -~]", " ", field.indicators).encode() if field.data is None else encoded(field.data)
        repeats = [head]
        for code, value in field.subfields:
            opening = SUBFIELD + encoded(code)
            for piece in fitting_pieces(value, LONGEST_FIELD - len(head + opening), encoded):
                if len(repeats[-1]) + len(opening + piece) > LONGEST_FIELD:
                    repeats.append(head)
                repeats[-1] += opening + piece
        if len(repeats) > 1:
            on_loss(f"field {field.tag} is too long for ISO 2709, so it is split in {len(repeats)}")
        written += [(field.tag.encode("ascii", "replace"), repeat) for repeat in repeats]
    fitting = _fitting(written, b"300" if flavour(record) == "unimarc" else b"500", on_loss)
    return assemble(marc_leader.encode(), fitting, END_OF_FIELD, END_OF_RECORD)


def _fitting(fields: list[tuple[bytes, bytes]], note_tag: bytes, on_loss: OnLoss) -> list[tuple[bytes, bytes]]:
    """Return the fields that fit in one record, and a note about the others. A download has nowhere else to say it."""
    from opac.records.iso2709 import that_fit

    if len(that_fit(fields, ignore_loss)) == len(fields):
        return fields
    kept = that_fit(fields, on_loss, _ROOM_FOR_NOTE)
    lost = Counter(tag for tag, _ in fields) - Counter(tag for tag, _ in kept)
    tags = b", ".join(sorted(lost)[:20])
    note = b"Too long for ISO 2709: %d field(s) left out (%s). MARCXML has the whole record." % (lost.total(), tags)
    place = next((place for place, (tag, _) in enumerate(kept) if tag > note_tag), len(kept))
    return [*kept[:place], (note_tag, b"  \x1fa" + note), *kept[place:]]


def to_marcxml(record: Record, on_loss: OnLoss = ignore_loss, *, namespace: bool = True) -> bytes:
    """Return one `<record>` element that passes the MARCXML schema, in UTF-8. A `<collection>` gives the namespace."""
    from xml.etree import ElementTree

    from pymarc.marcxml import record_to_xml_node

    marc_leader, fields = _declared(record, "utf-8", NOT_IN_XML, on_loss)
    valid = _as_pymarc(_xml_leader(marc_leader), _xml_fields(fields, on_loss))
    element = record_to_xml_node(valid)  # type: ignore[no-untyped-call]
    if namespace:
        element.set("xmlns", MARCXML_NAMESPACE)
    ElementTree.indent(element)
    # A reader would turn a bare carriage return into a line feed.
    return (ElementTree.tostring(element, "unicode").replace("\r", "&#13;") + "\n").encode()


def _xml_leader(marc_leader: str) -> str:
    """Return the leader as the schema wants it: letters, digits and blanks, and 4500 at the end even in UNIMARC."""
    plain = re.sub("[^0-9A-Za-z]", " ", marc_leader)
    return plain[:6] + (plain[6].strip() or "a") + plain[7:20] + "4500"


def _xml_fields(fields: list[MarcField], on_loss: OnLoss) -> list[MarcField]:
    """Return the fields as the schema wants them: control fields first, and only its tags and indicators."""
    control, data = [], []
    for field in fields:
        tag = field.tag if _XML_DATA_TAG.fullmatch(field.tag) else field.tag.upper()
        # A local control field, such as Aleph's FMT, can only be a data field.
        subfields = [("a", field.data)] if field.data else field.subfields
        if field.data is not None and _XML_CONTROL_TAG.fullmatch(tag):
            control.append(field)
        elif subfields and _XML_DATA_TAG.fullmatch(tag):
            indicators = re.sub("[^0-9a-z]", " ", field.indicators.lower()[:2]).ljust(2)
            if indicators.strip() != field.indicators.strip():
                on_loss(f"MARCXML does not allow the indicators {field.indicators!r}, so {indicators!r} is written")
            data.append(MarcField(tag, indicators, subfields))
        elif subfields:
            on_loss(f"MARCXML does not allow the tag {field.tag!r}, so the field is left out")
    return control + data


def _declared(
    record: Record, encoding: str, forbidden: re.Pattern[str], on_loss: OnLoss
) -> tuple[str, list[MarcField]]:
    """Return the leader and fields to write. They declare this encoding, and have blanks for forbidden characters."""

    def blank(found: re.Match[str]) -> str:
        on_loss(f"the control character U+{ord(found[0]):04X} cannot be written, so a blank stands for it")
        return " "

    def subfield(code: str, value: str) -> tuple[str, str]:
        # A cataloguer who types ^études has forgotten the code, so the letter belongs to the text.
        if not code.isascii() or code <= " " or (forbidden is NOT_IN_XML and _NOT_A_CODE.match(code)):
            on_loss(f"{code!r} cannot be a subfield code, so it is written at the start of a subfield a")
            return "a", forbidden.sub(blank, code + value).lstrip()
        return code, forbidden.sub(blank, value)

    def cleaned(field: MarcField) -> MarcField:
        return MarcField(
            forbidden.sub(blank, field.tag),
            forbidden.sub(blank, field.indicators),
            [subfield(code, value) for code, value in field.subfields],
            field.data and forbidden.sub(blank, field.data),
        )

    for tag in tags_left_out(record):
        on_loss(f"tag {tag} has no place in MARC, so it is left out")
    marc_leader, fields = leader(record), [cleaned(field) for field in marc_fields(record)]
    if flavour(record) != "unimarc":
        return marc_leader[:9] + ("a" if encoding == "utf-8" else " ") + marc_leader[10:], fields
    charsets = _UNIMARC_CHARSETS.get(encoding, "||||")
    return marc_leader, [_with_charsets(field, charsets) if field.tag == "100" else field for field in fields]


def _with_charsets(field: MarcField, charsets: str) -> MarcField:
    """Declare the character sets in UNIMARC's 100 $a: the main ones at 26-29, and no further ones at 30-33."""

    def declaring(value: str) -> str:
        value = value.ljust(34)
        return value[:26] + charsets + re.sub(r"\d", " ", value[30:34]) + value[34:].ljust(2)

    return field._replace(
        subfields=[(code, declaring(text) if code == "a" else text) for code, text in field.subfields]
    )
