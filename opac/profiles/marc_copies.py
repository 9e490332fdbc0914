"""Read the copies of a MARC record, from whichever fields its library system keeps them in.

A copy is a dict with the subfield codes of the role `items`: `l` library, `p` place, `s` shelf mark, `b` barcode,
`i` inventory number, `t` status, `d` due date and `n` note. It also has `e`, its date of entry, and `x`,
more text to search.
"""

import re
from collections.abc import Callable, Collection
from functools import lru_cache
from itertools import takewhile

from opac.profiles.copies import WITHDRAWN, status_of
from opac.profiles.values import subfields
from opac.profiles.vocabulary import meaning
from opac.records.marc import Flavour
from opac.records.record import NO_COPY_LEFT, Record

Subfields = dict[str, str]
Copy = dict[str, str]

_PIECES = (876, 877, 878)  # each is a copy at the location of an 852
_FIRST_LOCAL_TAG = 900
# The subfields that tell a lost or lent copy from an available one.
STATUS_SUBFIELDS = {"marc21": (952, "1q7"), "unimarc": (995, "2no")}
_SUMMARIES = (866, 867, 868)
_STAMP_DATE = re.compile(r"[0-9]{8}|[0-9]{2,4}[-/.][0-9]{2}[-/.][0-9]{2,4}")


def _first(field: Subfields, codes: str) -> str:
    for code in codes:
        if code in field:
            return field[code]
    return ""


def _all(field: Subfields, codes: str, separator: str = " ") -> str:
    return separator.join([field[code] for code in codes if code in field])


def _has_any(field: Subfields, codes: str) -> bool:
    return not field.keys().isdisjoint(codes)


def _koha_status(field: Subfields, codes: str) -> str:
    """`codes` name the subfields for withdrawn, lost, due date, not for loan, restricted and damaged."""
    withdrawn, lost, due, not_for_loan, restricted, damaged = (field.get(code, "").strip("0-") for code in codes)
    if withdrawn:
        return WITHDRAWN
    if lost:
        return "lost"
    if due:
        return "on loan"
    if not_for_loan or restricted:
        return "on order" if field.get(codes[3], "").startswith("-") else "not for loan"
    return "damaged" if damaged else "available"


def _koha_952(field: Subfields) -> Copy:
    if not _has_any(field, "bopy01479"):
        return {}  # other systems keep staff notes in 952 $a
    place = {"l": _first(field, "ba"), "p": _first(field, "c"), "s": _first(field, "o"), "b": _first(field, "p")}
    status = {"t": _koha_status(field, "01q754"), "d": _first(field, "q")}
    return place | status | {"n": _all(field, "3hz", ". "), "e": _first(field, "d")}


def _french_995(field: Subfields) -> Copy:
    """Koha has a number in $o. Elsewhere it is "p" for loanable, "c" for consultation, or a local code."""
    category = field.get("o", "0").lower()
    is_known = category in ("p", "c") or category.lstrip("-").isdecimal()
    status = _koha_status(field if is_known and category != "p" else field | {"o": "0"}, "02no31")
    if status == "available" and not (is_known and _has_any(field, "fo0129")):
        status = ""
    place = {"l": _first(field, "acb"), "p": _first(field, "e"), "s": _first(field, "k"), "b": _first(field, "f")}
    return place | {"t": status, "d": _first(field, "n"), "n": _first(field, "v"), "e": _first(field, "m")}


def _sirsi_item(field: Subfields) -> Copy:
    """949 or 999. The current ($k) or home ($l) location may be a status, such as CHECKEDOUT or DISCARD."""
    if not ("i" in field or ("a" in field and _has_any(field, "klm"))):
        return {}
    current, home = (meaning("statuses", field.get(code, "")) for code in "kl")
    place = {"l": _first(field, "m"), "p": "" if home in ("lost", "on loan") else _first(field, "l")}
    status = WITHDRAWN if home == WITHDRAWN else current or home
    return place | {"s": _first(field, "a"), "b": _first(field, "i"), "t": status, "n": _first(field, "v")}


def _local_949(field: Subfields) -> Copy:
    """ABCD's 949 has no $i. Its $a is the accession number, and $n a property number or a word for none."""
    if "i" in field or not _has_any(field, "ny"):
        return _sirsi_item(field)
    return {"i": _first(field, "an"), "n": _first(field, "v"), "e": _first(field, "y"), "x": _first(field, "n")}


def _congress_991(field: Subfields) -> Copy:
    return {"p": _first(field, "b"), "s": _all(field, "hi"), "b": _first(field, "p")} if _has_any(field, "hp") else {}


def _location(field: Subfields, shelfmark: str, barcode: str, note: str) -> Copy:
    library, *places = [field[code] for code in "abc" if code in field] or [""]
    copy = {"l": library, "p": " ".join(places), "s": _all(field, shelfmark), "b": _first(field, barcode)}
    return copy | {"n": _all(field, note, ". ")}


def _marc21_852(field: Subfields) -> Copy:
    return _location(field, "khijlm" if _has_any(field, "hjl") else "", "p", "3z")


def _unimarc_852(field: Subfields) -> Copy:
    # $p is the country in the standard, and the barcode in some systems.
    return _location(field, "ghjkl" if _has_any(field, "hjk") else "", "m" if len(_first(field, "p")) < 3 else "mp", "")


def _piece(field: Subfields) -> Copy:
    status = status_of(_first(field, "j")) or meaning("statuses", _first(field, "h"))
    return {"p": _first(field, "l"), "b": _first(field, "p"), "t": status, "n": _all(field, "3hz", ". ")}


def _portuguese_966(field: Subfields) -> Copy:
    return {"l": _first(field, "l"), "s": _first(field, "s"), "b": _first(field, "a")} if _has_any(field, "ls") else {}


def _sudoc_930(field: Subfields) -> Copy:
    return {"l": _first(field, "b"), "p": _first(field, "c"), "s": field["a"]} if "a" in field else {}


def _sudoc_955(field: Subfields) -> Copy:
    """A serial's holdings. In Portugal, 955 is a stamp: a number in $n, operators in $b and $d, and a date in $c."""
    is_stamp = _STAMP_DATE.match(_first(field, "c")) or ("n" in field and not _has_any(field, "5r"))
    if is_stamp or not (_has_any(field, "5er") or re.search(r"\b[12][0-9]{3}\b", _first(field, "b"))):
        return {}
    return {"l": _first(field, "c"), "p": _first(field, "d"), "s": _first(field, "e"), "n": _first(field, "br")}


# For each tag, the function that reads a copy from it. It returns nothing if the field holds something else.
READERS: dict[Flavour, dict[int, Callable[[Subfields], Copy]]] = {
    "marc21": {952: _koha_952, 999: _sirsi_item, 949: _local_949, 991: _congress_991, 852: _marc21_852}
    | dict.fromkeys(_PIECES, _piece),
    "unimarc": {995: _french_995, 966: _portuguese_966, 852: _unimarc_852, 899: _unimarc_852}
    | {930: _sudoc_930, 955: _sudoc_955},
}


@lru_cache(maxsize=256)
def _read(flavour: Flavour, tag: int, text: str) -> Copy:
    """Return the copy in a field, which the caller must not change. Cached, since a build reads it twice."""
    return _filled(READERS[flavour][tag](subfields(text)))


def without_withdrawn(record: Record, flavour: Flavour, named: Collection[int]) -> Record:
    """Return the record without its withdrawn copies, and without the local fields that turn out not to be copies.

    Those hold staff notes or stamps. They stay if the library has `named` their tag in a setting.
    """
    readers = READERS[flavour]
    copies = {at: _read(flavour, tag, text) for at, (tag, text) in enumerate(record.fields) if tag in readers}
    gone = {at for at, copy in copies.items() if copy.get("t") == WITHDRAWN}
    if gone:
        # Two fields may describe one copy, and a location goes with its last copy.
        barcodes = {copies[at].get("b") for at in gone} - {""}
        gone |= {at for at, copy in copies.items() if copy.get("b", "") in barcodes and not copy.get("t")}
        gone |= {at for at, pieces in _pieces_by_location(record).items() if pieces and gone.issuperset(pieces)}
    is_emptied = bool(gone) and not any(copy for at, copy in copies.items() if at not in gone)
    others = {at: record.fields[at][0] for at, copy in copies.items() if not copy}
    gone |= {at for at, tag in others.items() if tag >= _FIRST_LOCAL_TAG and tag not in named}
    if not gone:
        return record
    fields = [field for at, field in enumerate(record.fields) if at not in gone]
    return Record(record.mfn, [*fields, (NO_COPY_LEFT, "")] if is_emptied else fields)


def copies_of(record: Record, flavour: Flavour) -> list[Copy]:
    """Return the copies in a record, each once, with no empty subfield."""
    found: dict[int, list[Copy]] = {}
    for tag in READERS[flavour]:
        if tag in record.by_tag and tag not in _PIECES:
            found[tag] = [_read(flavour, tag, text) for text in record.by_tag[tag]]
    if flavour == "marc21" and not record.by_tag.keys().isdisjoint(_PIECES + _SUMMARIES):
        found[852] = _holdings(record)
    copies: list[Copy] = []
    for some in found.values():
        copies += [copy for copy in some if copy and not (copies and _is_among(copy, copies))]
    return copies


def _filled(copy: Copy) -> Copy:
    return {code: text for code, text in copy.items() if text}


def _is_among(copy: Copy, others: list[Copy]) -> bool:
    """Return whether a field only repeats what fields with another tag say of the same copy."""
    if "b" in copy:
        return any(copy["b"] == other.get("b") for other in others)
    if "i" in copy or "n" in copy:
        return False
    return any(all(copy[code] == other.get(code) for code in "ls" if code in copy) for other in others)


def _holdings(record: Record) -> list[Copy]:
    """Return a copy for each 876 to 878, and one for each 852 that has none, with its summary of holdings."""
    fields, copies = record.fields, []
    for at, pieces in _pieces_by_location(record).items():
        location = _read("marc21", *fields[at]) if at >= 0 else {}
        copies += [location | _read("marc21", *fields[piece]) for piece in pieces]
        if location and not pieces:
            following = takewhile(lambda field: field[0] != 852, fields[at + 1 :])
            summaries = [subfields(text).get("a", "") for tag, text in following if tag in _SUMMARIES]
            copies.append(_filled(location | {"n": " ; ".join(filter(None, [*summaries, location.get("n")]))}))
    return copies


def _pieces_by_location(record: Record) -> dict[int, list[int]]:
    """Map the position of each 852, or -1 for none, to those of its 876 to 878.

    A piece follows its 852. Where several 852s stand together, its link number ($8) chooses among them.
    """
    pieces: dict[int, list[int]] = {-1: []}
    links: dict[str, int] = {}
    latest = -1
    for at, (tag, text) in enumerate(record.fields):
        if tag == 852 or tag in _PIECES:
            link = subfields(text).get("8", "").partition(".")[0]
            if tag != 852:
                pieces[links.get(link, latest) if link else latest].append(at)
                continue
            if record.fields[at - 1][0] != 852 or not link:
                links = {}
            pieces[at], links[link], latest = [], at, at
    return pieces
