"""List an index's words for SRU's scan or, with the relation `exact`, its whole headings."""

from itertools import islice
from typing import NamedTuple

from opac.expression import Term
from opac.index import keys
from opac.index.postings import TermInfo
from opac.search.browse import as_catalogued
from opac.search.results import Finder
from opac.text import heading_key
from opac.web.sru.cql import Booleans, Clause
from opac.web.sru.diagnostics import Diagnostic, Problem
from opac.web.sru.retrieval import WORD_RELATIONS

_PLACES = {(True, True): "only", (True, False): "first", (False, True): "last", (False, False): "inner"}


class ScanTerm(NamedTuple):
    value: str
    records: int
    shown: str
    where: str  # in the whole list: first, inner, last or only


def scan(clause: Clause | Booleans, position: int, size: int, finder: Finder) -> list[ScanTerm]:
    """Return `size` terms, with the clause's own at `position`, from 1. At 0 they start just after it."""
    if not isinstance(clause, Clause):
        raise Diagnostic(Problem.QUERY_SYNTAX_ERROR, "a scan takes one clause")
    index, relation, term = clause
    if not index.scannable:
        raise Diagnostic(Problem.UNSUPPORTED_INDEX, index.names.split()[0])
    if relation not in ("==", *WORD_RELATIONS):
        raise Diagnostic(Problem.UNSUPPORTED_RELATION, relation)
    headings = index.headings if relation == "==" else ()
    number, start, space = (headings or index.words or (keys.ANY,))[0], heading_key(term), finder.catalog.keys
    ahead = (entry for entry in space.entries(number, start) if position or entry.key != start)
    before = max(position - 1, 0)
    behind = list(islice(space.entries(number, start, backwards=True), before))
    entries = [*reversed(behind), *islice(ahead, size - before)]

    def scanned(entry: TermInfo) -> ScanTerm:
        is_first = entry is entries[0] and not any(space.entries(number, entry.key, backwards=True))
        is_last = entry is entries[-1] and not any(islice(space.entries(number, entry.key), 1, 2))
        where = _PLACES[is_first, is_last]
        if not headings:
            return ScanTerm(entry.key, entry.records, entry.key, where)
        # A title is also found under the forms that the list leaves out.
        records = len(finder.evaluation.run(Term(entry.key, ids=headings)))
        return ScanTerm(entry.key, records, as_catalogued(finder.catalog, number, entry).shown, where)

    return [scanned(entry) for entry in entries]
