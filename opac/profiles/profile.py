"""A profile: one ISIS format for each role of a Description, the fields' labels, and the tags that stay private."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from opac import ini_values
from opac.errors import OpacError
from opac.ini import Value, read_ini, unknown, unquote
from opac.ini_values import FieldSelection
from opac.pft.format import Format
from opac.profiles import babinat, copies, marc, marc_copies, marks, spreadsheets
from opac.profiles.languages import language_tags
from opac.profiles.preparation import HOST, ITEM, RELATED, RELATOR, REST, TEXT, Wanted, source_tag
from opac.profiles.privacy import PrivacyFilter, hiding, public_part, publishing
from opac.profiles.values import document_type, iso_date, subfields, web_links
from opac.profiles.vocabulary import meaning
from opac.profiles.years import publication_year
from opac.records.description import ROLES, Description
from opac.records.marc import Flavour, is_from_marc_file
from opac.records.record import HOST_TITLE, LINKED_TAGS, NO_COPY_LEFT, SEE_FROM, Record
from opac.settings import read_labels

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.ini"))}
PREPARATIONS: dict[str, Callable[[Record, Wanted], list[Record]]] = {
    "marc21": partial(marc.prepare, flavour="marc21"),
    "unimarc": partial(marc.prepare, flavour="unimarc"),
    "babinat": babinat.prepare,
}
SETTINGS = ("detect", "prepare", "private", "public", "hide", "unsearched", "strict_isbd")

REPEATABLE = {role for role in ROLES if Description._field_defaults.get(role) == ()}
_EMPTY = Description()._asdict()
_WITH_SUBFIELDS = ("items", "relators")  # these roles print a line of subfields for each value
_FLAVOURS: dict[str, Flavour] = {"marc21": "marc21", "unimarc": "unimarc"}

Pairs = list[tuple[str, str]]
StatusReader = tuple[Callable[[Record], list[str]], frozenset[int]]
Reader = tuple[str, frozenset[int] | None, Callable[[Record], list[str]], Callable[[list[str]], Any]]


@dataclass(frozen=True)
class Profile:
    name: str
    roles: dict[str, Value]
    labels: dict[int, str] = field(default_factory=dict)
    private: frozenset[int] = frozenset()
    filters: dict[int, PrivacyFilter] = field(default_factory=dict)  # for the fields that are private in part
    opened: frozenset[int] = frozenset()  # made public by the library, whatever they hold
    unsearched: frozenset[int] = frozenset()  # coded fields, which would only add noise to a search
    detect: Value | None = None  # a format that prints something for a record of this kind
    prepare: str = ""  # a key of PREPARATIONS
    strict_isbd: bool = False
    hide: Value | None = None  # a format that prints something for a record that readers must not see
    opened_in_part: frozenset[int] = frozenset()  # tags with a subfield that the library has made public
    is_spreadsheet: bool = False
    doubts: tuple[str, ...] = ()  # warnings that the profile does not fit the database

    @cached_property
    def formats(self) -> dict[str, Format]:
        return {role: compile_value(value) for role, value in self.roles.items() if value.text.strip()}

    def source_tags(self, role: str) -> set[int]:
        """Return the tags of the library's records that a role reads by name."""
        tags = self.formats[role].tags if role in self.formats else ()
        return {source_tag(tag) for tag in tags if tag < REST} if self.prepare else set(tags)

    def display(self) -> dict[str, Any]:
        """Return what the displays need. The index stores it, since serving reads neither the profile nor the FDT."""
        roles = ("type", "authors", "bodies", "subjects", "series", "languages", "links")
        return {
            "name": self.name,
            "prepare": self.prepare,
            "strict_isbd": self.strict_isbd,
            "is_spreadsheet": self.is_spreadsheet,
            "labels": list(self.labels.items()),
            "technical": sorted(self.unsearched & self.labels.keys()),
            "roles": {role: sorted(self.source_tags(role)) for role in roles},
        }

    def public(self, record: Record) -> Record:
        """Return the record as readers may see it: without private fields and subfields, or withdrawn copies."""
        if self.is_spreadsheet:
            record = spreadsheets.tidy_cells(record, self._column_roles)
        # Withdrawn copies go first, since the subfield that marks one may be private.
        if self.prepare in _FLAVOURS:
            record = marc_copies.without_withdrawn(record, _FLAVOURS[self.prepare], self._named_tags)
        for statuses, status_tags in self._status_readers:
            record = copies.without_withdrawn(record, statuses, status_tags, self._copy_tags)
        return public_part(record, self.private, self.filters, self.opened)

    def describe(self, record: Record, database: str = "") -> Description:
        """Run the roles on a record, which must already have been through `public`."""
        filing: Pairs = []
        by_tag = record.by_tag
        is_literal = self.is_spreadsheet or is_from_marc_file(record)
        if self.prepare:
            record, values = self._prepared_values(record, filing, is_literal)
        else:
            values = self._values(record, filing, self._code_tags, is_literal)
        coded_year = values.pop("coded_year", "")
        values["year"] = publication_year(values.get("date", ""), coded_year)
        if "date" not in values and str(values["year"]) == coded_year:
            values["date"] = coded_year
        if "languages" in values:
            values["language_tags"] = _language_tags(values["languages"])
        if "relators" in self.roles and (lines := self._lines("relators", record)):
            values["relators"] = _relators(lines, is_literal)
        if NO_COPY_LEFT in by_tag:
            values.pop("shelfmarks", None)  # or the class number would send readers to the shelf
        else:
            self._add_items(record, values, is_literal)
        if SEE_FROM in by_tag:
            references = (text.split("\t") for text in by_tag[SEE_FROM])
            values["see_from"] = tuple(tuple(marks.shown(part, is_literal) for part in parts) for parts in references)
        if HOST_TITLE in by_tag:
            values.setdefault("host", marks.shown(by_tag[HOST_TITLE][0], is_literal))
        values.update(database=database, mfn=record.mfn, filing=tuple(filing))
        return Description._make((_EMPTY | values).values())  # several times faster than keyword arguments

    def _lines(self, role: str, record: Record) -> list[str]:
        return self.formats[role].lines(record) if role in self.formats else []

    def _add_items(self, record: Record, values: dict[str, Any], is_literal: bool) -> None:
        if not (lines := self._lines("items", record)):
            values["items"] = copies.implied_items(values, lambda role: self._lines(role, record))
            return
        items = copies.listed_items(lines, values, is_literal)
        if self._hides_statuses:  # a copy that seems available may then be lost or lent
            items = tuple(item._replace(status="") if item.status == "available" else item for item in items)
        values["items"] = items
        for role, read in copies.FROM_ITEMS.items():
            if role not in self.roles:
                values[role] = read(items)

    def _values(self, record: Record, filing: Pairs, skipped: frozenset[int], is_literal: bool) -> dict[str, Any]:
        """Return each role's value. A field that no role prints in full, and is not `skipped`, goes to `other`."""
        read, printed = [], []
        for role, _, lines, finish in self._readers_of(self._all_tags.intersection(record.by_tag)):
            if found := lines(record):
                read.append((role, found, finish))
                printed += found
        whole = set(printed)
        rest = [text for tag, text in record.fields if tag not in skipped and text not in whole]
        if marks.is_plain("|".join(printed + rest)):
            values = {role: finish(found) for role, found, finish in read}
        else:
            values = {role: finish(_clean(found, role, filing, is_literal)) for role, found, finish in read}
            rest = _clean(rest, "other", filing, is_literal)
        if rest:
            values["other"] = (*values.get("other", ()), *rest)
        return values

    def _prepared_values(self, record: Record, filing: Pairs, is_literal: bool) -> tuple[Record, dict[str, Any]]:
        """Return the prepared record, and each role's value."""
        prepared, *twins = PREPARATIONS[self.prepare](record, self._wanted)
        # The record's own fields are searched through the prepared ones, which have no indicators or codes.
        skipped = self._all_tags.union(record.by_tag, (RELATED, HOST, TEXT, ITEM, RELATOR))
        values = self._values(prepared, filing, skipped, is_literal)
        if links := prepared.by_tag.get(RELATED):
            values["related"] = tuple((int(link[:3]), marks.shown(link[3:], is_literal)) for link in links)
        for twin in twins:
            _add_originals(values, self._values(twin, [], skipped, is_literal), filing)
        return prepared, values

    @cached_property
    def _status_readers(self) -> list[StatusReader]:
        """Return each function that reads statuses from the record's own fields, with the tags that it reads."""

        def listed(record: Record) -> list[str]:
            return [subfields(line).get("t", "") for line in self._lines("items", record)]

        readers: list[StatusReader] = []
        if "availability" in self.formats:
            readers.append((self.formats["availability"].lines, self.formats["availability"].tags))
        if "items" in self.formats and "^t" in self.roles["items"].text:
            readers.append((listed, self.formats["items"].tags))
        return readers

    @cached_property
    def _hides_statuses(self) -> bool:
        tag, codes = marc_copies.STATUS_SUBFIELDS.get(self.prepare, (0, ""))
        return tag in self.filters and not all(self.filters[tag].apply(f"^{code}1") for code in codes)

    @cached_property
    def _copy_tags(self) -> set[int]:
        """Return the tags that describe copies and nothing else."""
        shared = ("availability", "entered")
        others = (self.source_tags(role) for role in self.formats if role not in (*copies.COPY_ROLES, *shared))
        return {tag for role in copies.COPY_ROLES for tag in self.source_tags(role)}.difference(*others)

    @cached_property
    def _named_tags(self) -> frozenset[int]:
        return self.opened.union(self.opened_in_part, *map(self.source_tags, self.formats))

    @cached_property
    def _column_roles(self) -> dict[int, str]:
        return {tag: role for role in spreadsheets.TIDIED_ROLES for tag in self.source_tags(role)}

    @cached_property
    def _readers_of(self) -> Callable[[frozenset[int]], list[Reader]]:
        """Return a function from a record's tags to the roles worth running. Most records lack most roles' fields."""
        readers: list[Reader] = []
        for role, format in self.formats.items():
            if role in _WITH_SUBFIELDS:
                continue
            needed = format.tags if _needs_a_field(format, self.roles[role].text) else None
            finish = _FINISHES.get(role) or (_distinct if role in REPEATABLE else _joined)
            readers.append((role, needed, partial(_title_lines, format) if role == "title" else format.lines, finish))
        return lru_cache(maxsize=2048)(
            lambda tags: [reader for reader in readers if reader[1] is None or not tags.isdisjoint(reader[1])]
        )

    @cached_property
    def _all_tags(self) -> frozenset[int]:
        return frozenset().union(*(format.tags for format in self.formats.values()))

    @cached_property
    def _code_tags(self) -> frozenset[int]:
        """Return the tags of codes, which are searched whole or not at all."""
        return self.unsearched.union(
            LINKED_TAGS, *map(self.source_tags, ("shelfmarks", "barcodes", "items", "languages", "entered"))
        )

    @cached_property
    def _wanted(self) -> Wanted:
        # To work out a type, a format tests fields that it does not show.
        shown = (self.source_tags(role) for role in self.formats if role != "type")
        settled = self.unsearched.union(*shown)
        return Wanted(self._all_tags, settled, settled - {source_tag(tag) for tag in self._all_tags if tag >= TEXT})

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the compiled formats: they are closures, which cannot be pickled for a worker process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


def _needs_a_field(format: Format, source: str) -> bool:
    """Return whether a format prints nothing for every record that has none of its tags."""
    try:
        return not re.search("mfn|@", source, re.IGNORECASE) and not format.lines(Record(1, []))
    except OpacError:
        return False


def _title_lines(format: Format, record: Record) -> list[str]:
    """Return the title without the punctuation that leads to its next part. The + of "C++" stays."""
    return [line.rstrip(" /:;,=") or line for line in format.lines(record)]


def _distinct(lines: list[str]) -> tuple[str, ...]:
    return (lines[0],) if len(lines) == 1 else tuple(dict.fromkeys(lines))


def _joined(lines: list[str]) -> str:
    return lines[0] if len(lines) == 1 else " ; ".join(dict.fromkeys(lines))


_FINISHES: dict[str, Callable[[list[str]], Any]] = {
    "type": lambda lines: document_type(lines[0]) if lines else "",
    "entered": lambda lines: next(filter(None, map(iso_date, lines)), ""),
    "links": web_links,
}


def _language_tags(languages: tuple[str, ...]) -> tuple[str, ...]:
    if len(languages) == 1:
        return language_tags(languages[0])
    return tuple(dict.fromkeys(tag for text in languages for tag in language_tags(text)))


def _clean(lines: list[str], role: str, filing: Pairs, is_literal: bool) -> list[str]:
    if marks.is_plain("|".join(lines)):
        return lines
    if role in ("subjects", "authors", "bodies") and not is_literal:
        lines = [heading for line in lines for heading in marks.headings(line)]
    texts = [marks.read_marks(line, is_literal) for line in lines]
    filing.extend((shown, filed) for shown, filed in texts if shown != filed and filed)
    return [shown for shown, _ in texts if shown]


def _relators(lines: list[str], is_literal: bool) -> tuple[tuple[str, str], ...]:
    """Read lines such as "Lund, Eva^rtrad.". Someone who is also an author is left out."""
    pairs = [
        (marks.shown(name, is_literal), meaning("relators", role) or "contributor" if role else "author")
        for name, _, role in (line.partition("^r") for line in lines)
    ]
    authors = {name for name, role in pairs if role == "author"}
    return tuple(dict.fromkeys(pair for pair in pairs if pair[0] and pair[0] not in authors))


def _add_originals(values: dict[str, Any], twins: dict[str, Any], filing: Pairs) -> None:
    """Pair each text with what the same role yields from the fields in their original script."""
    originals: Pairs = []
    for role, twin in twins.items():
        ours, theirs = ((each,) if isinstance(each, str) else each for each in (values.get(role, ()), twin))
        replaced, new = [text for text in ours if text not in theirs], [text for text in theirs if text not in ours]
        for text, original in zip_longest(replaced[: len(new)], new):
            if text and role != "other":
                originals.append((text, original))
            else:
                values["other"] = (*values.get("other", ()), original)
    values["originals"] = tuple(dict.fromkeys(originals))
    for text, original in values["originals"]:
        filing += [(text, text), (text, original)]


def compile_value(value: Value) -> Format:
    # A format that is one "conditional literal" would print nothing, so these quotes were put round it.
    source = unquote(value.text) if value.text.startswith('"') else value.text
    return Format(source, value.file.parent, name=str(value.file), line=value.line, column=value.column)


def read_profile(path: Path) -> Profile:
    known = {"profile": SETTINGS, "roles": ROLES, "labels": ()}
    values: dict[str, dict[str, Value]] = {kind: {} for kind in known}
    labels: dict[int, str] = {}
    for section in read_ini(path):
        if section.kind not in known:
            raise OpacError(f"{section.place}: {unknown('section', section.kind, known)}")
        if section.kind == "labels":
            labels |= read_labels(section)
            continue
        for name, value in section.values.items():
            if name.lower() not in known[section.kind]:
                raise OpacError(f"{value.place}: {unknown('setting', name, known[section.kind])}")
            values[section.kind][name.lower()] = value
    if not values["roles"]:
        raise OpacError(f"{path}: this is not a profile; expected a [roles] section, with lines such as 'title = v24'")
    settings = values["profile"]
    hidden = _fields(settings.get("private"), ini_values.private_fields)
    # `public` makes exceptions to whole fields. A subfield that both lines name stays private.
    private, filters = publishing(_fields(settings.get("public")), hidden.tags, {})
    private, filters = hiding(hidden._replace(tags=frozenset()), private, filters)
    return Profile(
        name=path.stem,
        roles=values["roles"],
        labels=labels,
        private=private,
        filters=filters,
        unsearched=_fields(settings.get("unsearched")).tags,
        detect=settings.get("detect"),
        hide=settings.get("hide"),
        prepare=_preparation(settings.get("prepare")),
        strict_isbd=_is_yes(settings.get("strict_isbd")),
    )


def _fields(value: Value | None, read: Callable[[Value], FieldSelection] = ini_values.fields) -> FieldSelection:
    if not value:
        return FieldSelection()
    try:
        return read(value)
    except ValueError as expected:
        raise OpacError(f"{value.place}: expected {expected}") from None


def _preparation(value: Value | None) -> str:
    name = ini_values.word(value).lower() if value else ""
    if value and name and name not in PREPARATIONS:
        raise OpacError(f"{value.place}: {unknown('preparation', name, PREPARATIONS)}")
    return name


def _is_yes(value: Value | None) -> bool:
    try:
        return value is not None and ini_values.yes_or_no(value)
    except ValueError as expected:
        raise OpacError(f"{value and value.place}: expected {expected}") from None
