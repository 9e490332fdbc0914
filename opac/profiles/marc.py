"""Prepare a MARC record: its repeated and ordered subfields become fields that a plain format can select."""

import re

from opac.profiles.marc_copies import copies_of
from opac.profiles.marc_text import Subfields, field_text, field_texts, plain_subfields, tidy_fields, with_twins
from opac.profiles.preparation import HOST, ITEM, PARTS, RELATED, RELATOR, REST, TEXT, Wanted
from opac.profiles.punctuation import punctuate, trimmed, unwrapped, without_separator
from opac.profiles.vocabulary import meaning
from opac.records.marc import CARET, Flavour, MarcField, leader
from opac.records.record import Field, Record

# The title field, the subfields that open its statement of responsibility, and that of the medium.
_TITLES = {"marc21": ("245", "c", "h"), "unimarc": ("200", "fg", "b")}
# In these, what follows the name is the title of a work.
_NAMES = {"marc21": ("100", "110", "111", "700", "710", "711"), "unimarc": ()}
_MAIN_ENTRIES = {"marc21": ("100", "110", "111"), "unimarc": ("700", "701", "710", "711", "720", "721")}
_ADDED_ENTRIES = {"marc21": ("700", "710", "711", "720"), "unimarc": ("702", "712", "722")}
_NUMBERS = {"marc21": ("020", "022"), "unimarc": ("010", "011")}
_LINKS = {"marc21": range(760, 788), "unimarc": range(411, 500)}
# Titles, names, links and the leader, which preparation itself reads.
_ALWAYS_READ = frozenset((100, 110, 111, 200, 245, *range(411, 500), *range(700, 788), *range(3000, 3024)))
_NUMBERING = {
    "p": re.compile(r"\b(?:pp?|pages?|p[aá]gs?)\b\.? *(\[?\w+\]?(?: ?[-–] ?\w+)?)", re.IGNORECASE),
    "v": re.compile(r"\b(?:v|vol|volume|t|tome|bd)\b\.? *([0-9][-/0-9]*|[IVXLC]+\b)", re.IGNORECASE),
    "n": re.compile(r"\b(?:n[°º]|(?:n|no|nr|n[uú]m|issue)\b)\.? *([0-9][-/0-9]*)", re.IGNORECASE),
}


def prepare(record: Record, wanted: Wanted, flavour: Flavour) -> list[Record]:
    """Return the prepared record. If it has fields in their original script, a second record has those instead."""
    if 880 in record.by_tag or (flavour == "unimarc" and any("^6" in text for _, text in record.fields)):
        pairs = with_twins(tidy_fields(record), flavour)
        versions = [[field for field, _ in pairs], [twin or field for field, twin in pairs]]
    else:
        # Half of a typical record is codes and numbers, which need not even be parsed.
        needed = [field for field in record.fields if field[0] not in wanted.unused or field[0] in _ALWAYS_READ]
        versions = [tidy_fields(Record(record.mfn, needed))]
    marc_leader = leader(record)
    shared = list(record.fields)
    if ITEM in wanted.tags:
        shared += [(ITEM, "".join([f"^{code}{copy[code]}" for code in copy])) for copy in copies_of(record, flavour)]
    return [Record(record.mfn, shared + _added(marc_leader, some, wanted, flavour)) for some in versions]


def _added(marc_leader: str, fields: list[MarcField], wanted: Wanted, flavour: Flavour) -> list[Field]:
    added = [(TEXT, marc_leader)]
    hosts = _hosts(marc_leader, fields, flavour)
    tags, settled, links = wanted.tags, wanted.settled, _LINKS[flavour]
    for field in fields:
        tag = int(field.tag) if field.tag.isdecimal() else 0
        if flavour == "marc21" and tag == 264 and not _is_publication(field, fields):
            tag = 0
        if tag and TEXT + tag in tags:
            added += [(TEXT + tag, text) for text in _texts(field, flavour)]
        if tag and PARTS + tag in tags:
            added.append((PARTS + tag, _parts(field, flavour)))
        if tag not in settled and field.data is None:
            added += [(REST + tag // 100 * 100, _safe(text)) for text in field_texts(field, flavour)]
        if tag in links and field not in hosts and _makes_a_note(field, flavour):
            added += [(RELATED, field.tag + _safe(text)) for text in field_texts(field, flavour)]
    if hosts:
        added.append((HOST, _coded(_host(hosts, flavour))))
    if RELATOR in tags:
        added += _relators(fields, flavour)
    return added


def _relators(fields: list[MarcField], flavour: Flavour) -> list[Field]:
    """Return a field for each role of each name, unless every name is an author's."""
    tags = _MAIN_ENTRIES[flavour] + _ADDED_ENTRIES[flavour]
    roles = [(field, role) for field in fields if field.tag in tags for role in _roles(field, flavour)]
    if all(role == "author" for _, role in roles):
        return []
    return [(RELATOR, f"{name}^r{role}") for field, role in roles for name in _texts(field, flavour)]


def _roles(name: MarcField, flavour: Flavour) -> list[str]:
    """Return what a person or body did. An artist who is the main entry counts as the author."""
    is_main = name.tag in _MAIN_ENTRIES[flavour]
    codes = "4" if flavour == "unimarc" else "j4" if name.tag.endswith("11") else "e4"
    if stated := name.values(codes):
        # A code may be given as a URL. Several roles may share a subfield: "editor, translator".
        words = [word for text in stated for word in re.split(",| and | et | y | e |&", text.rpartition("/")[2])]
        roles = [meaning("relators", word) or "contributor" for word in words if word.strip(" .")]
        return ["author" if is_main and role == "contributor" else role for role in roles]
    if is_main:
        return ["author"]
    if name.values("5"):  # the name belongs to one library's copy
        return ["owner"]
    # UNIMARC's added entries are for secondary responsibility. With $t, MARC 21's name the author of another work.
    return ["contributor" if flavour == "unimarc" or name.values("t") else "author"]


def _is_publication(field: MarcField, fields: list[MarcField]) -> bool:
    """Return whether this 264 names the publisher. One that names a printer counts only if no other does."""
    statements = [other for other in fields if other.tag == "264"]
    return field is next((other for other in statements if other.indicators[1] == "1"), statements[0])


def _makes_a_note(link: MarcField, flavour: Flavour) -> bool:
    return link.indicators[1] == "1" if flavour == "unimarc" else link.indicators[0] != "1"


def _texts(field: MarcField, flavour: Flavour) -> list[str]:
    if field.tag == _TITLES[flavour][0]:
        return [_coded(_title(field, flavour))]
    if field.tag in _NAMES[flavour]:
        codes = [code for code, _ in field.subfields]
        field = field._replace(subfields=field.subfields[: codes.index("t") if "t" in codes else None])
    return [_blank_positions(field, flavour) + _safe(text) for text in field_texts(field, flavour)]


def _blank_positions(field: MarcField, flavour: Flavour) -> str:
    """Return the spaces that open a coded field, which count as positions. In 100, only an empty date has them."""
    if flavour != "unimarc" or field.tag[0] != "1" or "100" < field.tag < "105" or not field.subfields:
        return ""
    data = field.subfields[0][1]
    blanks = len(data) - len(data.lstrip(" "))
    return "" if field.tag == "100" and blanks < 8 else " " * blanks


def _title(field: MarcField, flavour: Flavour) -> dict[str, str]:
    _, opens_statement, medium = _TITLES[flavour]
    title: list[tuple[str, str]] = []
    statement: list[tuple[str, str]] = []
    for code, value in field.subfields:
        if code == medium:
            # The mark that follows the medium belongs to the title.
            if title and not statement and value.rstrip().endswith((":", "=", ";")):
                title[-1] = title[-1][0], title[-1][1] + value.rstrip()[-1]
        elif code in opens_statement or (statement and (code not in "behinp" or _has_further_title(statement))):
            statement.append((code, value))
        else:
            title.append((code, value))
    return {
        "t": field_text(field, flavour, title),
        "r": field_text(field._replace(indicators="  "), flavour, statement),
        "m": unwrapped(without_separator("".join(field.values(medium)[:1]).strip()), "[]"),
    }


def _has_further_title(statement: Subfields) -> bool:
    """Return whether another title follows the authors. If not, a subtitle after them belongs to the main title."""
    return statement[0][0] != "c" and any(code in "acd" for code, _ in statement)


def _parts(field: MarcField, flavour: Flavour) -> str:
    """Return the bare subfields. A repeated one has a line for each value, except in the physical description."""
    parts: dict[str, str] = {}
    is_extent = field.tag in ("215", "300")
    for code, value in plain_subfields(field, flavour):
        value = value.strip().lstrip(",;:= ")
        if code in "amyz" and field.tag in _NUMBERS[flavour]:
            value = re.sub(r"^IS[BS]N[ :]*|\s*[(:].*", "", value)
        elif field.tag in ("210", "214", "260", "264"):
            value = _paired(trimmed(value))
        elif field.tag == "856" and code == "u":
            value = value.replace(" ", "%20")  # a space would begin the caption
        else:
            value = without_separator(value) if is_extent or field.tag == "856" else trimmed(value)
        joint = ", " if is_extent else "\n"
        parts[code] = parts[code] + joint + value if code in parts else value
    return _coded(parts)


def _paired(text: str) -> str:
    """Remove a bracket whose partner is in another subfield, as in "[Lima : s.n., 1984]"."""
    return text if text.count("[") == text.count("]") else text.replace("[", "").replace("]", "")


def _hosts(marc_leader: str, fields: list[MarcField], flavour: Flavour) -> list[MarcField]:
    """Return the links to the host. UNIMARC may link an article both to its journal and to the issue."""
    if flavour == "marc21":
        return [field for field in fields if field.tag == "773"][:1]
    firsts = (next((field for field in fields if field.tag == tag), None) for tag in ("461", "463"))
    return [field for field in firsts if field] if marc_leader[7] == "a" else []


def _host(links: list[MarcField], flavour: Flavour) -> dict[str, str]:
    subfields = [(code, value.strip()) for link in links for code, value in plain_subfields(link, flavour)]

    def first(codes: str) -> str:
        return next((trimmed(value) for wanted in codes for code, value in subfields if code == wanted), "")

    statement = first("a") if first("t") else ""
    if flavour == "marc21":
        host = {"t": first("tspa"), "r": statement, "i": first("d"), "x": first("x"), "z": first("z")}
        return (
            host
            | {"y": first("d").rpartition(", ")[2] if re.search("[0-9]{4}", first("d")) else ""}
            | _numbering(first("g"))
        )
    titled = [link for link in links if any(code in "ta" for code, _ in plain_subfields(link, flavour))]
    names = [[part for part in plain_subfields(link, flavour) if part[0] in "tlohi"] for link in titled]
    title, *issue = [field_text(links[0], flavour, name) for name in names] or [""]
    numbers = [*issue, *(value for code, value in subfields if code == "v")]
    return {
        "t": title or first("a"),
        "r": first("f") or statement,
        "i": punctuate(("", first("c")), (" : ", first("n")), (", ", first("d"))),
        "y": first("d"),
        "x": first("x"),
        "z": first("y"),
    } | _numbering(", ".join(filter(None, numbers)))


def _numbering(text: str) -> dict[str, str]:
    """Read volume, number and pages from "v. 10, n. 2 (May 2005), p. 7-15". What is left is taken for the date."""
    found = {}
    for code, pattern in _NUMBERING.items():
        if number := pattern.search(text):
            found[code], text = number[1], text.replace(number[0], ",", 1)
    pieces = (unwrapped(piece.strip(" ;:")) for piece in text.split(","))
    return found | {"d": trimmed(", ".join(piece for piece in pieces if piece.strip(". ")))}


def _coded(parts: dict[str, str]) -> str:
    return "".join([f"^{code}{_safe(value)}" for code, value in parts.items() if value])


def _safe(text: str) -> str:
    """Escape each caret in the data, so that it opens no subfield."""
    return text.replace("^", CARET)
