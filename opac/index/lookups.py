"""One database of the index, as a format's `ref`, `l` and `npost` see it."""

from collections.abc import Sequence
from pathlib import PurePath

from opac.expression import Term
from opac.index.catalog import Catalog
from opac.index.evaluation import Budget, Documents
from opac.records.record import Record


class Lookups:
    """Look terms up among the keys of the database's FST, or among ours if it has none."""

    def __init__(self, catalog: Catalog, name: str) -> None:
        self.catalog, self.indexed = catalog, catalog.databases[name]
        self.name = PurePath(self.indexed.about.get("file", name)).stem

    @property
    def documents(self) -> Sequence[int]:
        """The database's documents, in MFN order."""
        first = self.indexed.about["first"]
        return self.catalog.orderings["mfn"].documents[first : first + len(self.indexed.documents)]

    @property
    def max_mfn(self) -> int:
        return self.catalog.record(self.documents[-1]).mfn if self.indexed.documents else 0

    def record(self, mfn: int) -> Record | None:
        document = self.catalog.document(self.indexed.name, mfn)
        return None if document is None else self.catalog.record(document)

    def first_mfn(self, term: str) -> int:
        first = next(self.catalog.orderings["mfn"].walk(self._holders(term)), None)
        return 0 if first is None else self.catalog.record(first).mfn

    def count_postings(self, term: str) -> int:
        if not (keys := self.indexed.own_keys):
            return len(self._holders(term))
        key = keys.normalizer.key(term).rstrip(" ")
        entry = next(keys.entries(key), None)
        return entry.postings if entry and entry.key == key else 0

    def _holders(self, term: str) -> Documents:
        if keys := self.indexed.own_keys:
            return keys.keyed(keys.normalizer.key(term).rstrip(" "))
        return self.catalog.keys.documents(Term(term), Budget()) & self.indexed.documents
