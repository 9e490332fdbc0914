"""Map CQL indexes to field IDs. Searches, scans and the explain record all use this table."""

from typing import NamedTuple

from opac.index import keys
from opac.web.sru.diagnostics import Diagnostic, Problem

# Each context set's identifiers, the current one first.
CONTEXT_SETS = {
    "cql": ("info:srw/cql-context-set/1/cql-v1.2", "info:srw/cql-context-set/1/cql-v1.1"),
    "dc": ("info:srw/cql-context-set/1/dc-v1.1", "http://www.loc.gov/zing/cql/dc-indexes/v1.0/"),
    "bath": ("http://zing.z3950.org/cql/bath/2.0/",),
    "rec": ("info:srw/cql-context-set/2/rec-1.1", "info:srw/cql-context-set/2/rec-1.0"),
}
_ABSTRACT, _NOTES, _HOST, _MEETING = 16, 49, 201, 301


class Index(NamedTuple):
    title: str
    names: str  # separated by spaces
    words: tuple[int, ...] | None = None  # the IDs of its words; empty for any field, None for an index of codes
    headings: tuple[int, ...] = ()  # the IDs of its whole headings

    @property
    def scannable(self) -> bool:
        return self.words is not None and len(self.words) < 2


DATE = Index("Year", "dc.date", (keys.DATE,))
TITLE = Index("Title", "dc.title", (keys.TITLE,), (keys.TITLES, keys.TITLE_FORMS))
AUTHOR = Index(
    "Author",
    "dc.creator dc.contributor dc.author bath.name bath.personalName bath.corporateName bath.author",
    (keys.AUTHOR,),
    (keys.AUTHORS,),
)
NUMBERS = (
    Index("ISBN or ISSN", "dc.identifier bath.standardIdentifier", (keys.ISBN, keys.ISSN)),
    Index("ISBN", "bath.isbn", (keys.ISBN,)),
    Index("ISSN", "bath.issn", (keys.ISSN,)),
)
LANGUAGE = Index("Language", "dc.language")
TYPE = Index("Document type", "dc.type dc.format")
LIBRARY = Index("Library", "bath.possessingInstitution")
RECORD = Index("Record, as DATABASE/MFN", "rec.identifier rec.id")
EVERYTHING = Index("Every record", "cql.allRecords")

INDEXES = (
    Index("Anywhere", "cql.serverChoice cql.anywhere cql.anyIndexes cql.allIndexes cql.keywords", ()),
    TITLE,
    AUTHOR,
    Index("Subject", "dc.subject bath.subject bath.topicalSubject", (keys.SUBJECT,), (keys.SUBJECTS,)),
    Index("Series", "dc.relation bath.seriesTitle", (keys.SERIES,), (keys.SERIES_TITLES,)),
    Index("Publisher", "dc.publisher", (keys.PUBLISHER,)),
    Index("Abstract and notes", "dc.description bath.notes", (_ABSTRACT, _NOTES)),
    Index("Journal or book that holds an article", "dc.source", (_HOST,)),
    Index("Conference", "bath.conferenceName", (_MEETING,)),
    DATE,
    *NUMBERS,
    LANGUAGE,
    TYPE,
    LIBRARY,
    RECORD,
    EVERYTHING,
)
_BY_NAME = {name.lower(): index for index in INDEXES for name in index.names.split()}


def find_index(name: str) -> Index:
    """Return the index of this name. A name without a prefix is looked up in every context set."""
    prefix, _, bare = name.lower().rpartition(".")
    prefix = "cql" if prefix == "srw" else prefix  # its name in CQL 1.0
    if prefix and prefix not in CONTEXT_SETS:
        raise Diagnostic(Problem.UNSUPPORTED_CONTEXT_SET, prefix)
    if bare == "resultsetid":
        raise Diagnostic(Problem.RESULT_SETS_NOT_SUPPORTED)
    for context_set in [prefix] if prefix else CONTEXT_SETS:
        if index := _BY_NAME.get(f"{context_set}.{bare}"):
            return index
    raise Diagnostic(Problem.UNSUPPORTED_INDEX, name)


def set_named(identifier: str) -> str:
    """Return our prefix for a context set that a query names by its identifier."""
    for prefix, identifiers in CONTEXT_SETS.items():
        if identifier in identifiers:
            return prefix
    raise Diagnostic(Problem.UNSUPPORTED_CONTEXT_SET, identifier)
