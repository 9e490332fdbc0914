"""Read the search form into a `Search`, and turn a `Search` into an ISIS expression."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from opac.errors import N_, RequestError
from opac.expression import AND, NOT, OR, Chain, Node, Term, join, parse
from opac.index import keys
from opac.index.freetext.lexicon import Lexicon
from opac.index.freetext.rows import NO_WORDS, ParsedRow, parse_row
from opac.records.description import TYPES
from opac.settings import LANGUAGES, Library, Settings
from opac.text import WORDLESS

ROWS = 4
SIZES = (10, 25, 50, 100, 200)
MAX_SIZE = SIZES[-1]
MAX_TEXT = 2000  # characters in one value
MAX_HEADINGS = 12


class Field(NamedTuple):
    label: str
    ids: tuple[int, ...]


FIELDS = {
    "any": Field(N_("Anywhere"), ()),
    "author": Field(N_("Author"), (keys.AUTHOR,)),
    "title": Field(N_("Title"), (keys.TITLE,)),
    "date": Field(N_("Year"), (keys.DATE,)),
    "subject": Field(N_("Subject"), (keys.SUBJECT,)),
    "isbn": Field(N_("ISBN, ISSN"), (keys.ISBN, keys.ISSN)),
    "publisher": Field(N_("Publisher"), (keys.PUBLISHER,)),
    "series": Field(N_("Series"), (keys.SERIES,)),
    "shelfmark": Field(N_("Shelf mark"), (keys.SHELFMARK,)),
}
# Filters that links set, each to one whole heading.
HEADINGS = {
    "language": Field(N_("Language"), (keys.LANGUAGES,)),
    "decade": Field(N_("Decade"), (keys.DECADES,)),
    "author": Field(N_("Author"), (keys.AUTHORS,)),
    "subject": Field(N_("Subject"), (keys.SUBJECTS,)),
    "series": Field(N_("Series"), (keys.SERIES_TITLES,)),
    "title": Field(N_("Title"), (keys.TITLES,)),
    "shelfmark": Field(N_("Shelf mark"), (keys.SHELFMARK,)),
}
OPERATORS = {"AND": N_("and"), "OR": N_("or"), "NOT": N_("but not")}
SORTS = {
    "relevance": N_("Relevance"),
    "title": N_("Title"),
    "author": N_("Author"),
    "newest": N_("Newest"),
    "oldest": N_("Oldest"),
    "shelfmark": N_("Shelf mark"),
    "mfn": N_("Record number"),
}
FORMATS = {"BIB": N_("Reference"), "COMPLET": N_("Full"), "SIMPLIFIE": N_("Brief"), "TAGGED": N_("Tagged")}
_ISIS_OPERATORS = {"AND": AND, "OR": OR, "NOT": NOT}

Pairs = list[tuple[str, str]]
T = TypeVar("T")


class Row(NamedTuple):
    text: str = ""
    field: str = "any"
    operator: str = "AND"


class Search(NamedTuple):
    """All the parameters of a search. Links are built from a `Search`, so the server needs no session."""

    rows: tuple[Row, ...] = (Row(),) * ROWS
    expr: str = ""
    filters: tuple[tuple[str, str], ...] = ()  # type, library, within (an expression), and those of HEADINGS
    ticked: tuple[str, ...] = ()  # as DATABASE/MFN
    format: str = "BIB"
    sort: str = "relevance"
    size: int = SIZES[0]
    h1: int = 1
    h2: int = 0  # 0: as far as `size` reaches
    lang: str = ""

    @property
    def filled_rows(self) -> list[Row]:
        return [row for row in self.rows if row.text]

    @property
    def is_empty(self) -> bool:
        return not (self.filled_rows or self.expr or self.filters or self.ticked)

    def filter(self, name: str) -> str:
        return next((value for other, value in self.filters if other == name), "")

    def changed(self, **changes: object) -> "Search":
        """Return a copy with these changes, at its first page."""
        return self._replace(**{"h1": 1, "h2": 0, **changes})  # type: ignore[arg-type]

    def without(self, name: str, value: str) -> "Search":
        return self.changed(filters=tuple(pair for pair in self.filters if pair != (name, value)))

    def with_row(self, number: int, row: Row) -> "Search":
        return self.changed(rows=(*self.rows[:number], row, *self.rows[number + 1 :]))

    def parameters(self) -> Pairs:
        """Return the fewest URL parameters that `parse_search` reads as this search."""
        pairs: Pairs = []
        for number, row in enumerate(self.rows, 1):
            if not row.text:
                continue
            if row.operator != "AND":
                pairs.append((f"op{number}", row.operator))
            pairs.append((f"q{number}", row.text))
            if row.field != "any":
                pairs.append((f"f{number}", row.field))
        pairs += [*self.filters, *(("r", record) for record in self.ticked)]
        plain = ("expr", "format", "sort", "size", "lang", "h1", "h2")
        return pairs + [(name, str(getattr(self, name))) for name in plain if getattr(self, name) != _DEFAULT[name]]


_DEFAULT = Search._field_defaults


def parse_search(pairs: Iterable[tuple[str, str]], settings: Settings) -> Search:
    """Read a request's parameters.

    A bad value falls back to its default if it only affects the display, and raises `RequestError` if ignoring it
    would change which records are found.
    """
    given: dict[str, list[str]] = {}
    for name, value in pairs:
        if len(value) > MAX_TEXT:
            message = N_("“%(name)s” is longer than %(limit)d characters.")
            raise RequestError(message, name=name[:40], limit=MAX_TEXT)
        # Spaces count inside an ISIS key.
        if value := value.strip() if name == "expr" else " ".join(value.split()):
            given.setdefault(name, []).append(value)
    one = {name: values[0] for name, values in given.items()}
    format, sort, lang = one.get("format", "").upper(), one.get("sort", "").lower(), one.get("lang", "").lower()
    h1, h2 = whole_number(one.get("h1")) or 1, whole_number(one.get("h2")) or 0
    return Search(
        rows=tuple(_row(one, number) for number in range(1, ROWS + 1)),
        expr=one.get("expr", ""),
        filters=_filters(given, one, settings),
        ticked=tuple(dict.fromkeys(_at_most(MAX_SIZE, given.get("r", [])))),
        format=format if format in FORMATS or format in settings.formats else "BIB",
        sort=sort if sort in SORTS else "relevance",
        size=min(whole_number(one.get("size")) or SIZES[0], MAX_SIZE),
        h1=h1,
        h2=min(h2, h1 + MAX_SIZE - 1) if h2 >= h1 else 0,
        lang=lang if lang in LANGUAGES else "",
    )


def _row(one: Mapping[str, str], number: int) -> Row:
    field, operator = f"f{number}", f"op{number}"
    return Row(
        one.get(f"q{number}", ""),
        one_of(field, one.get(field, "any").lower(), FIELDS),
        one_of(operator, one.get(operator, "AND").upper().replace(NOT, "NOT"), OPERATORS),
    )


def _filters(given: Mapping[str, list[str]], one: Mapping[str, str], settings: Settings) -> tuple[tuple[str, str], ...]:
    filters = []
    if "type" in one:
        filters.append(("type", one_of("type", one["type"].upper(), TYPES)))
    if "library" in one:
        filters.append(("library", one_of("library", one["library"].lower(), settings.libraries)))
    filters += _at_most(
        MAX_HEADINGS, [(name, value) for name in (*HEADINGS, "within") for value in given.get(name, ())]
    )
    return tuple(dict.fromkeys(filters))


def one_of(name: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        message = N_("“%(name)s” cannot be “%(value)s”. It can be: %(choices)s.")
        raise RequestError(message, name=name, value=value[:40], choices=", ".join(choices) or "—")
    return value


def _at_most(limit: int, values: list[T]) -> list[T]:
    if len(values) > limit:
        raise RequestError(N_("There are more than %(limit)d filters or ticked records."), limit=limit)
    return values


def whole_number(text: str | None) -> int | None:
    """Return a parameter as a whole number, or None if it is missing or anything else."""
    return int(text) if text and re.fullmatch("[0-9]{1,18}", text.strip()) else None


def parse_rows(search: Search, lexicon: Lexicon) -> ParsedRow | None:
    """Join each filled row to all the rows above it. The operator of the first is ignored."""
    rows = [
        (_ISIS_OPERATORS[row.operator], parse_row(row.text, FIELDS[row.field].ids, lexicon))
        for row in search.filled_rows
    ]
    # Skip a row that holds only punctuation, which would otherwise make the whole search fail.
    worded = [(operator, row) for operator, row in rows if row.tree != NO_WORDS]
    if worded and (worded[0] == rows[0] or worded[0][0] != NOT):
        rows = worded
    if len(rows) < 2:
        return rows[0][1] if rows else None
    (_, first), *others = rows
    wanted, excluded = list(first.wanted), list(first.excluded)
    for operator, row in others:
        if operator == NOT:
            excluded.append(row.tree)
        else:
            wanted += row.wanted
            excluded += row.excluded
    tree = Chain(first.tree, tuple((operator, row.tree) for operator, row in others))
    return ParsedRow(tree, wanted, excluded, any(row.has_neighbours for _, row in rows))


def filter_tree(name: str, value: str, libraries: Mapping[str, Library]) -> Node:
    if name in ("library", "within"):
        return parse(libraries[value].expression if name == "library" else value)
    (number,) = (keys.TYPE,) if name == "type" else HEADINGS[name].ids
    key = keys.whole_key(number, value) or WORDLESS
    # In ISIS a trailing $ means truncation and cannot be escaped. Search such a key as a prefix, which matches it.
    return Term(key, key.endswith("$"), (number,))


def search_tree(rows: Node | None, search: Search, libraries: Mapping[str, Library]) -> Node | None:
    """Join the rows and the filters with AND."""
    trees = [*([rows] if rows else []), *(filter_tree(name, value, libraries) for name, value in search.filters)]
    return join(AND, trees) if trees else None
