"""Add to a record what other MARC records say about it: its holdings, its host's title, and "see" references."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache

from opac.profiles import marks
from opac.profiles.marc_text import SUBDIVISION, field_text
from opac.profiles.profile import Profile
from opac.records.marc import LEADER_TAG, Flavour, MarcField, marc_fields
from opac.records.record import HOST_TITLE, SEE_FROM, Field, Record
from opac.text import heading_key

_RECORD_TYPE = LEADER_TAG + 6
_UNIMARC_LOCATION = 252  # a holdings record's field with the subfields of 852
_HOLDINGS_TAGS = frozenset((852, 856, *range(866, 869), *range(876, 879), 949, 952, 966, 995))
_HOST_LINKS = {773: re.compile(r"\^w([^^]+)"), **dict.fromkeys((461, 463), re.compile(r"\^(?:0|1001)([^^]+)"))}
# The fields of a bibliographic record that hold a heading, by role.
_HEADING_TAGS: dict[str, dict[str, Collection[int]]] = {
    "marc21": {"authors": (100, 110, 111, 700, 710, 711), "subjects": range(600, 660)},
    "unimarc": {"authors": range(700, 723), "subjects": range(600, 618)},
}
# An authority field is punctuated like the bibliographic field that uses it, which its last two digits name.
_PUNCTUATED_AS = {
    "marc21": {"00": "600", "10": "610", "11": "611", "30": "630"},
    "unimarc": {"00": "600", "10": "601", "20": "602"},
}


def is_holdings(record: Record) -> bool:
    """UNIMARC's authority records share two type codes with holdings, but have a heading in 2XX and no book."""
    tags = record.by_tag
    return _type(record) in ("u", "v", "x", "y") and (4 in tags or not any(200 <= tag < 252 for tag in tags))


def is_authority(record: Record) -> bool:
    return _type(record) in ("x", "y", "z") and not is_holdings(record)


def authority_heading(authority: Record) -> tuple[Flavour, MarcField] | None:
    """Return an authority record's flavour and its accepted heading."""
    fields = marc_fields(authority)
    # UNIMARC has its heading in 2XX, and coded data in 1XX. In MARC 21, 260 is only a note.
    if heading := next((field for field in fields if "200" <= field.tag < "260"), None):
        return "unimarc", heading
    return next((("marc21", field) for field in fields if field.tag[0] == "1"), None)


def _type(record: Record) -> str:
    tags = record.by_tag
    return tags[_RECORD_TYPE][0].lower() if _RECORD_TYPE in tags and 245 not in tags else ""


def _first(record: Record, tag: int) -> str:
    return record.by_tag.get(tag, [""])[0].strip()


class Holdings:
    """Holdings records, by the book that they belong to."""

    def __init__(self) -> None:
        self._by_position: defaultdict[int, list[Record]] = defaultdict(list)
        self._by_control_number: defaultdict[str, list[Record]] = defaultdict(list)

    def add(self, holdings: Record, previous_book: Record | None) -> None:
        """A holdings record names its book's 001 in field 004. If it names none, it follows its book."""
        link = _first(holdings, 4)
        fields = [(852 if tag == _UNIMARC_LOCATION else tag, text) for tag, text in holdings.fields]
        kept = Record(holdings.mfn, [field for field in fields if field[0] in _HOLDINGS_TAGS])
        if previous_book and link in ("", _first(previous_book, 1)):
            self._by_position[previous_book.mfn].append(kept)
        else:
            self._by_control_number[link].append(kept)

    def take(self, book: Record) -> list[Field]:
        """Remove the book's holdings, and return their fields."""
        records = self._by_position.pop(book.mfn, [])
        if self._by_control_number and (control_number := _first(book, 1)):
            records += self._by_control_number.pop(control_number, [])
        return [field for record in records for field in record.fields]

    def without_a_book(self) -> list[int]:
        """Return the MFNs of those that no book has taken."""
        waiting = (*self._by_position.values(), *self._by_control_number.values())
        return sorted(record.mfn for records in waiting for record in records)


class Hosts:
    """The titles of the journals and books that articles link to by number."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.wanted: set[str] = set()
        self._titles: dict[str, str] = {}

    def want(self, article: Record) -> None:
        self.wanted.update(_host_links(article))

    def offer(self, host: Record) -> None:
        number, agency = _first(host, 1), _first(host, 3)
        others = re.findall(r"\^a(\([^^]+)", "^".join(host.by_tag.get(35, ())))
        names = (number, f"({agency}){number}", *others)
        for name in self.wanted.intersection(name.replace(" ", "") for name in names):
            self._titles.setdefault(name, self._profile.describe(self._profile.public(host)).title)

    def fields_for(self, article: Record) -> list[Field]:
        titles = (self._titles.get(link) for link in _host_links(self._profile.public(article)))
        return [(HOST_TITLE, title) for title in titles if title][:1]


def _host_links(record: Record) -> Iterator[str]:
    """Yield the numbers that a record links to. "(ABC)12" is also "()12": record 12, if it names no agency."""
    for tag, pattern in _HOST_LINKS.items():
        # In UNIMARC, a book's 461 names its set and not a host.
        if tag in record.by_tag and (tag == 773 or _first(record, LEADER_TAG + 7).lower() == "a"):
            for link in pattern.findall(record.by_tag[tag][0].replace(" ", "")):
                yield link
                yield re.sub(r"^\(.*?\)", "()", link)


class Authorities:
    """The "see" references of authority records, by heading."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._references: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
        self._text_of = lru_cache(maxsize=50_000)(self._heading_text)

    def __bool__(self) -> bool:
        return bool(self._references)

    def add(self, authority: Record) -> None:
        if not (found := authority_heading(authority)):
            return
        flavour, heading = found
        fields, shown = marc_fields(authority), _authority_text(heading, flavour)
        forms = (_authority_text(field, flavour) for field in fields if _is_see_from(field, flavour))
        references = [(form, shown) for form in forms if form and heading_key(form) != heading_key(shown)]
        # Bibliographic records often leave out a person's dates.
        dates = "f" if flavour == "unimarc" else "dq"
        undated = [pair for pair in heading.subfields if pair[0] not in dates or heading.tag[1:] != "00"]
        for text in (
            {shown, _authority_text(heading._replace(subfields=undated), flavour)} if shown and references else ()
        ):
            self._references[heading_key(text)] += references

    def fields_for(self, record: Record) -> list[Field]:
        """Return a field for each reference to one of the record's public headings, or to its first subdivisions."""
        found = []
        for role, heading in self._headings(self._profile.public(record)):
            parts = heading.split(SUBDIVISION)
            for end in range(1, len(parts) + 1):
                references = self._references.get(heading_key(" ".join(parts[:end])), ())
                found += [(SEE_FROM, f"{role}\t{form}\t{shown}") for form, shown in references]
        return list(dict.fromkeys(found))

    def _headings(self, record: Record) -> list[tuple[str, str]]:
        if self._profile.prepare not in _HEADING_TAGS:
            about = self._profile.describe(record)
            return [*(("authors", name) for name in about.creators), *(("subjects", text) for text in about.subjects)]
        roles = _HEADING_TAGS[self._profile.prepare].items()
        return [(role, self._text_of(field)) for role, tags in roles for field in record.fields if field[0] in tags]

    def _heading_text(self, field: Field) -> str:
        flavour: Flavour = "unimarc" if self._profile.prepare == "unimarc" else "marc21"
        return "".join(marks.shown(field_text(one, flavour)) for one in marc_fields(Record(0, [field])))


def _is_see_from(field: MarcField, flavour: Flavour) -> bool:
    """A control subfield can say that the reference is not to be displayed."""
    control = "".join(field.values("5" if flavour == "unimarc" else "w"))
    is_suppressed = control[1:2] == "0" if flavour == "unimarc" else control[3:4] in ("a", "b", "c", "d")
    return field.tag[0] == "4" and not is_suppressed


def _authority_text(field: MarcField, flavour: Flavour) -> str:
    tag = _PUNCTUATED_AS[flavour].get(field.tag[1:], "606" if flavour == "unimarc" else "650")
    subfields = [(code, text) for code, text in field.subfields if code not in ("w" if flavour == "unimarc" else "wi")]
    return marks.shown(field_text(MarcField(tag, "  ", subfields), flavour))
