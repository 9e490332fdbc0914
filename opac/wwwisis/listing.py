"""List what `pft` runs on: the hits of a search, a range of records, the keys of the dictionary, or counted lines."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from pyroaring import BitMap

from opac.expression import Node, Term, parse
from opac.index.catalog import Catalog
from opac.index.evaluation import Budget, Documents, Evaluation
from opac.index.keyspaces import FstSpace
from opac.index.lookups import Lookups
from opac.pft import taint
from opac.records.record import Field, Record
from opac.wwwisis.errors import too_large
from opac.wwwisis.files import untainted
from opac.wwwisis.parameters import Parameters, tags_in

MAX_EXPRESSION = 8000
_MAX_KEYS_READ = 200_000


class ListedRecord(NamedTuple):
    """The record for one run of `pft`, and its place in the list."""

    record: Record
    position: int
    remaining: int  # the position counted from the end
    total: int


class RecordList(NamedTuple):
    """A list of records, each of which is read only when it is needed."""

    catalog: Catalog
    documents: Sequence[int]
    positions: Sequence[int] | None  # None in a range of MFNs, where the MFN is used as the position
    total: int

    def rows(self) -> Iterator[ListedRecord]:
        for number, record in enumerate(map(self.catalog.record, self.documents)):
            position = self.positions[number] if self.positions else record.mfn
            yield ListedRecord(record, position, len(self.documents) - number, self.total)


class EditedLookups(Lookups):
    """A database whose records pass through `edit` when `ref` reads them."""

    def __init__(self, database: Lookups, edit: Callable[[Record], Record]) -> None:
        super().__init__(database.catalog, database.indexed.name)
        self._edit = edit

    def record(self, mfn: int) -> Record | None:
        record = super().record(mfn)
        return None if record is None else self._edit(record)


def search(keys: FstSpace, expression: str) -> tuple[Documents, list[str]]:
    """Return the hits, and the terms in capitals. As in WWWISIS, an AND or OR at either end is part of a term."""
    if len(expression) > MAX_EXPRESSION:
        raise too_large(f"the expression is longer than {MAX_EXPRESSION} characters")
    tree = parse(untainted(expression).strip())
    terms = [keys.normalizer.key(term.text) + ("$" if term.truncated else "") for term in _terms(tree)]
    return Evaluation(keys, Budget()).run(tree), terms


def _terms(node: Node) -> list[Term]:
    if isinstance(node, Term):
        return [node]
    return [term for operand in (node.first, *(operand for _, operand in node.rest)) for term in _terms(operand)]


def page_positions(total: int, parameters: Parameters, most: int) -> range:
    """Return the positions, from 1, that `h1=` and `h2=` choose among `total` hits."""
    return _sliced(range(parameters.number("h1", 1), min(parameters.number("h2"), total) + 1), parameters, most)


def hits(catalog: Catalog, found: Documents, parameters: Parameters, most: int) -> RecordList:
    positions = page_positions(len(found), parameters, most)
    documents = []
    if positions:
        low, high = sorted((positions[0], positions[-1]))
        between = list(islice(catalog.orderings["mfn"].walk(found, low - 1), high - low + 1))
        documents = [between[position - low] for position in positions]
    return RecordList(catalog, documents, positions, len(found))


def mfn_range(database: Lookups, parameters: Parameters, most: int) -> RecordList:
    catalog, documents = database.catalog, database.documents
    start, stop = (
        bisect_left(documents, mfn, key=lambda document: catalog.record(document).mfn)
        for mfn in (parameters.number("from", 1), parameters.number("to") + 1)
    )
    chosen = [documents[place] for place in _sliced(range(start, stop), parameters, most)]
    return RecordList(catalog, chosen, None, database.max_mfn)


def _sliced(window: range, parameters: Parameters, most: int) -> range:
    """Apply `reverse`, `step=` and `count=` to a range of positions."""
    direction = -1 if "reverse" in parameters else 1
    return window[:: direction * parameters.number("step", 1)][: min(parameters.number("count"), most)]


def dictionary(catalog: Catalog, keys: FstSpace, parameters: Parameters, most: int) -> list[list[Field]]:
    """Return the fields for each run of `pft`: one run for each key, or with `posting` one for each posting."""
    first, last = (keys.normalizer.key(untainted(parameters.text(name))).rstrip(" ") for name in ("k1", "k2"))
    ids = sorted(tags_in(untainted(parameters.text("posttag"))))[:50]
    entries = takewhile(
        lambda entry: not last or entry.key <= last, islice(keys.entries(first), _MAX_KEYS_READ // (1 + len(ids)))
    )
    wanted = (entry for entry in entries if not ids or _documents_with(keys, entry.key, ids))

    def passes() -> Iterator[list[Field]]:
        for entry in islice(wanted, parameters.number("count")):
            fields = [(parameters.tag("tck"), entry.key), (parameters.tag("tpt"), str(entry.postings))]
            if "posting" not in parameters:
                yield fields
                continue
            for posting in islice(_postings(catalog, keys, entry.key, ids), parameters.number("posting")):
                yield [*fields, (parameters.tag("tps"), posting)]

    return list(islice(passes(), most))


def _documents_with(keys: FstSpace, key: str, ids: list[int]) -> Documents:
    """Return the documents that have the key under one of these FST ids. The index stores each id one higher."""
    return BitMap().union(*(keys.keyed(key, number + 1) for number in ids)) if ids else keys.keyed(key)


def _postings(catalog: Catalog, keys: FstSpace, key: str, ids: list[int]) -> Iterator[str]:
    documents = catalog.orderings["mfn"].walk(_documents_with(keys, key, ids))
    postings = (
        f"^m{catalog.record(document).mfn}^t{number}^o{occurrence}^c{count}"
        for document, number, occurrence, count in keys.postings_of(key, documents)
        if not ids or number in ids
    )
    return (f"^i{index}{posting}" for index, posting in enumerate(postings, 1))


def frequencies(outputs: Iterable[tuple[str, float]], parameters: Parameters) -> list[list[Field]]:
    """Count the lines in `(output, value)` pairs. Return each distinct line, its count and the sum of its values."""
    counts: Counter[str] = Counter()
    sums: defaultdict[str, float] = defaultdict(float)
    for output, value in outputs:
        for line in filter(None, taint.split(output, "\n")):
            counts[line] += 1
            sums[line] += value
    tags = list(map(parameters.tag, ("tfe", "tfq", "tfs")))
    return [list(zip(tags, (line, str(counts[line]), f"{sums[line]:.15g}"), strict=True)) for line in sorted(counts)]


def numbered(passes: list[list[Field]]) -> Iterator[ListedRecord]:
    for number, fields in enumerate(passes):
        yield ListedRecord(Record(0, fields), number + 1, len(passes) - number, len(passes))
