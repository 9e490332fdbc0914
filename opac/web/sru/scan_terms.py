"""SRU's scan: a stretch of an index's words or, with the relation `exact`, of its whole headings."""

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


class Scanned(NamedTuple):
    value: str
    records: int
    shown: str
    where: str  # in the whole list: first, inner, last or only


def scan(clause: Clause | Booleans, position: int, size: int, finder: Finder) -> list[Scanned]:
    """`position` is where the clause's term comes among the `size` terms, from 1; at 0 it comes just before them."""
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

    def scanned(entry: TermInfo) -> Scanned:
        is_first = entry is entries[0] and not any(space.entries(number, entry.key, backwards=True))
        is_last = entry is entries[-1] and not any(islice(space.entries(number, entry.key), 1, 2))
        where = ("only" if is_last else "first") if is_first else "last" if is_last else "inner"
        if not headings:
            return Scanned(entry.key, entry.records, entry.key, where)
        # A title is also found under the forms that the list leaves out.
        records = len(finder.evaluation.run(Term(entry.key, ids=headings)))
        return Scanned(entry.key, records, as_catalogued(finder.catalog, number, entry).shown, where)

    return [scanned(entry) for entry in entries]
