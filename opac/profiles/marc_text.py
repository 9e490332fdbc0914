"""Write a MARC field as text, with the punctuation of ISBD between its subfields.

MARC 21 stores that punctuation and UNIMARC does not, in theory. Real records do both, so a mark is added only where
there is none.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from opac.profiles.punctuation import SPACED, join, trimmed, unwrapped, without_separator
from opac.records.marc import Flavour, MarcField, marc_fields
from opac.records.marc import flavour as flavour_of
from opac.records.record import Record

Subfields = Sequence[tuple[str, str]]

SUBDIVISION = " -- "


class Layout(NamedTuple):
    """The mark before each subfield. After "(" or "[", it is the mark between neighbours inside those brackets."""

    marks: dict[str, str]
    default: str = " "
    hidden: str = ""
    is_heading: bool = False  # always punctuated our way, so that one name is one heading
    is_closed: bool = False  # keeps its final full stop, which may end an abbreviation or a sentence


def _layouts(*groups: tuple[Iterable[int], Layout]) -> dict[str, Layout]:
    return {f"{tag:03}": layout for tags, layout in groups for tag in tags}


_SUBDIVISIONS = dict.fromkeys("vxyz", SUBDIVISION)
_MEETING = dict.fromkeys("ndc", "( : ")
_MARC21_NAME = {"b": " ", "c": ", ", "d": ", ", "q": "(, ", "n": ", "} | _SUBDIVISIONS
_MARC21_TITLE = {"b": " : ", "c": " / ", "h": "[ ", "f": ", ", "g": ", ", "k": " : ", "i": " "}
_MARC21_IMPRINT = {"a": " ; ", "b": " : ", "c": ", ", "e": "( ; ", "f": "( : ", "g": "(, "}
_MARC21_LINK = {"b": ". — ", "d": ". — ", "g": ", ", "x": ", ISSN ", "z": ", ISBN "}
_MARC21 = _layouts(
    (range(10, 100), Layout({}, " ; ", is_closed=True)),
    ((20, 22), Layout({"q": "( ; ", "c": " : "}, hidden="lmyz", is_closed=True)),
    ((50, 60, 80, 82, 84, 86, 90, 92, 99), Layout({}, is_closed=True)),
    (range(600, 700), Layout(_SUBDIVISIONS, SUBDIVISION, "e", is_heading=True)),
    ((100, 600, 700, 720, 800), Layout(_MARC21_NAME, ". ", "eiu", is_heading=True)),
    ((110, 610, 710, 810), Layout(_MEETING | _SUBDIVISIONS, ". ", "eiu", is_heading=True)),
    ((111, 611, 711, 811), Layout(_MEETING | _SUBDIVISIONS, ". ", "iju", is_heading=True)),
    ((130, 240, 243, 630, 730, 740), Layout({"d": "(, ", "m": ", ", "r": ", "} | _SUBDIVISIONS, ". ")),
    ((242, 245, 246, 247), Layout(_MARC21_TITLE, ". ", "iy")),
    ((250,), Layout({"b": " / "}, is_closed=True)),
    ((260, 264), Layout(_MARC21_IMPRINT)),
    ((300,), Layout({"a": ", ", "b": " : ", "c": " ; ", "e": " + "}, is_closed=True)),
    ((336, 337, 338), Layout({}, " ; ", "b")),
    ((440, 490, 830), Layout({"x": ", ISSN ", "v": " ; "}, ". ", "lw", is_heading=True)),
    (range(760, 788), Layout(_MARC21_LINK, ". ", "eijqw")),
    ((852, 856, *range(900, 1000)), Layout({}, " · ", is_closed=True)),
    ((949,), Layout({}, " · ", "y", is_closed=True)),
)

_UNIMARC_SUBDIVISIONS = dict.fromkeys("jxyz", SUBDIVISION)
_UNIMARC_TITLE = {"a": " ; ", "b": "[ ", "d": " = ", "e": " : ", "f": " / ", "g": " ; "}
_UNIMARC_NAME = {"b": ", ", "d": " ", "c": "( ; ", "f": "( ; ", "g": "( ; "} | _UNIMARC_SUBDIVISIONS
_UNIMARC_BODY = {"c": "(, ", "g": ", ", "h": " "} | dict.fromkeys("def", "( ; ") | _UNIMARC_SUBDIVISIONS
_UNIMARC_IMPRINT = {"a": " ; ", "b": "(, ", "c": " : ", "d": ", ", "e": "( ; ", "f": "(, ", "g": "( : ", "h": "(, "}
_UNIMARC_LINK = {"b": "[ ", "c": ". — ", "d": ", ", "e": ". — ", "f": " / ", "g": " ; ", "l": " = ", "n": " : "}
_UNIMARC_LINK |= {"o": " : ", "p": ". — ", "v": ", ", "x": ", ISSN ", "y": ", ISBN "}
_UNIMARC = _layouts(
    (range(10, 100), Layout({}, " ; ", is_closed=True)),
    ((10, 11), Layout({"b": "( ; ", "d": " : "}, hidden="fgyz", is_closed=True)),
    ((200, *range(500, 600)), Layout(_UNIMARC_TITLE, ". ", "vz")),
    ((530, 531), Layout({"b": "(, "}, ", ")),
    ((205,), Layout({"b": ", ", "d": " = ", "f": " / ", "g": " ; "}, is_closed=True)),
    ((207, 327), Layout({}, " ; ", is_closed=True)),
    ((210, 214), Layout(_UNIMARC_IMPRINT)),
    ((215,), Layout({"a": ", ", "c": " : ", "d": " ; ", "e": " + "}, is_closed=True)),
    ((225,), Layout(_UNIMARC_TITLE | {"x": ", ISSN ", "v": " ; "}, ". ", "z", is_heading=True)),
    ((326,), Layout({"b": "(, "}, is_closed=True)),
    (range(400, 500), Layout(_UNIMARC_LINK, ". ", "z")),
    (range(600, 660), Layout(_UNIMARC_SUBDIVISIONS, SUBDIVISION, is_heading=True)),
    ((600, 602, 700, 701, 702, 720, 721, 722), Layout(_UNIMARC_NAME, ". ", "op", is_heading=True)),
    ((601, 710, 711, 712), Layout(_UNIMARC_BODY, ". ", "op", is_heading=True)),
    ((675, 676, 680, 686), Layout({}, hidden="vz", is_closed=True)),
    ((801, 852, 856, *range(900, 1000)), Layout({}, " · ", is_closed=True)),
)
_LAYOUTS = {"marc21": _MARC21, "unimarc": _UNIMARC}
_NOTE = Layout({}, is_closed=True)

# The name of a part follows its number after a comma.
_NUMBER_AND_NAME = {"marc21": "np", "unimarc": "hi"}
# Which indicator counts the characters that do not file.
_NON_FILING = {
    "marc21": dict.fromkeys(("130", "630", "730", "740"), 0) | dict.fromkeys(("240", "242", "245", "440", "830"), 1),
    "unimarc": {"200": 1},
}
_INDICATORS = re.compile("##|[0-9 ]#|#[0-9 ]?$")
_SERIES = {"marc21": ("440", "490"), "unimarc": ("225",)}
_TERM_LISTS = {"marc21": "653", "unimarc": "610"}
# In a UNIMARC link, the plain subfield that stands for each subfield of an embedded field.
_EMBEDDED = {
    "010": {"a": "y"},
    "011": {"a": "x"},
    "200": {"a": "t", "d": "l", "e": "o", "f": "f", "g": "g", "h": "h", "i": "i", "v": "v"},
    "205": {"a": "e"},
    "210": {"a": "c", "c": "n", "d": "d"},
    "215": {"a": "p"},
    "530": {"a": "t", "v": "v"},
}


def tidy_fields(record: Record) -> list[MarcField]:
    """Return the MARC fields, less a worksheet's leftovers: indicators in the text, and `^a` in a control field."""
    fields = marc_fields(record)
    for at, (tag, _, subfields, data) in enumerate(fields):
        if data is not None:
            if "^" in data:
                fields[at] = fields[at]._replace(data=data.removeprefix("^a"))
        elif len(subfields) == 1 and "#" in subfields[0][1][:2]:
            stray = _INDICATORS.match(subfields[0][1])
            if stray and not _is_positional(tag, record):
                fields[at] = fields[at]._replace(subfields=[(subfields[0][0], subfields[0][1][stray.end() :])])
    return fields


def _is_positional(tag: str, record: Record) -> bool:
    """Return whether this is a UNIMARC coded field, in which a leading # is an empty position, not an indicator."""
    if not (tag.isdecimal() and 105 <= int(tag) < 200 and flavour_of(record) == "unimarc"):
        return False
    return any("^" in text for text in record.by_tag[int(tag)])


def field_texts(field: MarcField, flavour: Flavour) -> list[str]:
    """Return the field's text in a list. A field of free terms has a text for each term."""
    if field.tag == _TERM_LISTS[flavour]:
        return [term for term in map(trimmed, field.values("a")) if term]
    text = field.data if field.data is not None else field_text(field, flavour)
    return [text] if text else []


def field_text(field: MarcField, flavour: Flavour, subfields: Subfields | None = None) -> str:
    """Return a field, or these of its subfields, as punctuated text. Subfields with numeric codes are left out."""
    layout = _LAYOUTS[flavour].get(field.tag, _NOTE)
    parts = _marked(plain_subfields(field, flavour) if subfields is None else subfields, layout, flavour)
    text = ""
    for mark, value in _bracketed(parts) if any(mark[0] in "([" for mark, _ in parts) else parts:
        if not text:
            text = value.lstrip(",;:/= ")
        elif layout is _NOTE:
            text += mark + value
        else:
            stored = SPACED.get(text[-1]) or SPACED.get(value[0])
            is_ours = (layout.is_heading and mark != ". ") or "IS" in mark or mark == SUBDIVISION
            text = join(trimmed(text) if mark == SUBDIVISION else text, mark if is_ours else stored or mark, value)
    if field.tag in _SERIES[flavour]:
        text = unwrapped(text)
    if "://" not in text.rpartition(" ")[2]:
        text = without_separator(text) if layout.is_closed else trimmed(text)
    return _with_non_filing(text, field, flavour)


def _marked(subfields: Subfields, layout: Layout, flavour: Flavour) -> list[tuple[str, str]]:
    parts, previous = [], ""
    for code, value in subfields:
        value = value.strip(" \t\r\n\u200e\u200f")
        if code.isdigit() or code in layout.hidden or not value.strip(" .,;:/="):
            continue
        mark = ", " if previous + code == _NUMBER_AND_NAME[flavour] else layout.marks.get(code, layout.default)
        if "IS" in mark:
            value = re.sub(r"^IS[BS]N[ :]*(?=.)", "", value)
        # A qualifier in brackets takes no comma.
        parts.append((" " if value[0] == "(" and mark == ", " and layout.is_heading else mark, value))
        previous = code
    # In a list of codes and numbers, two subfields often say the same.
    return parts if layout.marks or layout.default == " " else list(dict.fromkeys(parts))


def _bracketed(parts: list[tuple[str, str]]) -> Iterable[tuple[str, str]]:
    for brackets, run in groupby(parts, lambda part: {"(": "()", "[": "[]"}.get(part[0][0])):
        if not brackets:
            yield from run
            continue
        inside = last = ""
        for mark, last in run:
            if value := without_separator(unwrapped(without_separator(last), brackets)):
                inside = join(inside, mark[1:], value) if inside else value
        if inside:
            yield " ", brackets[0] + trimmed(inside) + brackets[1] + (last[-1] if last[-1] in SPACED else "")


def _with_non_filing(text: str, field: MarcField, flavour: Flavour) -> str:
    """Mark the characters that an indicator says do not file. A count that would cut a word in two is ignored."""
    indicator = _NON_FILING[flavour].get(field.tag)
    if indicator is None or field.indicators[indicator] not in "123456789" or re.search("^<|<<|[\x88\x98]", text):
        return text
    count = int(field.indicators[indicator])
    for form in (text, unicodedata.normalize("NFD", text)):
        if count < len(form) and unicodedata.category(form[count - 1])[0] in "PZ":
            return f"\x98{form[:count]}\x9c{form[count:]}"
    return text


def plain_subfields(field: MarcField, flavour: Flavour) -> Subfields:
    """Return the subfields, with the fields that a UNIMARC link embeds after $1 turned into plain subfields."""
    if flavour != "unimarc" or field.tag[0] != "4" or not field.values("1"):
        return field.subfields
    plain: list[tuple[str, str]] = []
    codes: dict[str, str] | None = None
    for code, value in field.subfields:
        if code == "1":
            codes = {} if value[:3] == "530" and "t" in dict(plain) else _EMBEDDED.get(value[:3], {})
        elif codes is None or code in codes:
            plain.append((codes[code] if codes else code, value))
    return sorted(plain, key=lambda subfield: subfield[0] in "xy")


def with_twins(fields: list[MarcField], flavour: Flavour) -> list[tuple[MarcField, MarcField | None]]:
    """Pair each field with its twin in the original script: MARC 21's 880, or a UNIMARC field with the same $6."""
    pairs: list[tuple[MarcField, MarcField | None]] = []
    places: dict[tuple[str, str], int] = {}
    for field in sorted(fields, key=lambda field: field.tag == "880"):
        link = next((value.strip() for code, value in field.subfields if code == "6"), "")
        is_twin = flavour == "unimarc" or field.tag == "880"
        if field.tag == "880" and re.match("(?!00)[0-9]{3}", link):
            field = field._replace(tag=link[:3])
        key = field.tag, link[1:3] if flavour == "unimarc" else link[4:6]
        if link and is_twin and key in places:
            at = places.pop(key)
            pairs[at] = pairs[at][0], field
            continue
        if link and key[1] != "00":
            places[key] = len(pairs)
        pairs.append((field, None))
    return pairs
