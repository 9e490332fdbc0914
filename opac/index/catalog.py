"""One generation of the index, open for reading. It never changes, so threads can share it."""

import marshal
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, overload

from pyroaring import BitMap

from opac.expression import Node, parse
from opac.index.blobs import BlobFile
from opac.index.datestamps import Datestamps
from opac.index.evaluation import Budget, Documents, Evaluation
from opac.index.generations import Manifest, UnusableIndex, build_lock, complete_generations, read_manifest
from opac.index.key_normalizer import KeyNormalizer
from opac.index.keyspaces import Dictionaries, FstSpace, ProfileSpace, fst_space
from opac.index.ordering import Ordering
from opac.index.sort_keys import ORDERINGS
from opac.records.description import Description
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.index.fst import Fst


class IndexedDatabase(NamedTuple):
    name: str
    documents: range
    about: Manifest
    own_keys: FstSpace | None


class Catalog:
    """Records and their keys. `build`, `open` and `search` are public; the rest serves our own pages."""

    def __init__(self, generation: Path) -> None:
        """Every file is opened here, because the next build removes them."""
        self.generation, self.manifest = generation.name, read_manifest(generation)
        dictionaries = Dictionaries(generation, self.manifest["dictionaries"])
        self._records, self._descriptions = BlobFile(generation / "records"), BlobFile(generation / "descriptions")
        self.datestamps = Datestamps(generation / "datestamps", self.manifest["built"])
        self.orderings = {name: Ordering(generation / f"by-{name}") for name in ORDERINGS}
        self.keys = ProfileSpace(dictionaries, BlobFile(generation / "wordings"))
        # For each facet, its values and their documents, once a request has needed them.
        self.filters: dict[str, list[tuple[str, Documents]]] = {}
        self.databases: dict[str, IndexedDatabase] = {}
        postings = BlobFile(generation / "postings")
        for number, about in enumerate(self.manifest["databases"]):
            normalizer = about["keying"] and KeyNormalizer.from_json(about["keying"])
            own = (
                FstSpace(dictionaries, fst_space(number), postings, normalizer, about["groups"]) if normalizer else None
            )
            documents = range(about["first"], about["first"] + about["records"])
            self.databases[about["name"]] = IndexedDatabase(about["name"], documents, about, own)

    @classmethod
    def build(cls, folder: str | Path, records: Iterable[Record], fst: "Fst") -> "Catalog":
        """Index the records by the FST's keys, in place of any index that `folder` holds."""
        from opac.index.build.extract import ExtractionRules
        from opac.index.build.writer import IndexSource, build

        with build_lock(Path(folder)):
            build(Path(folder), [IndexSource(ExtractionRules("main", fst=fst), records)])
            return cls.open(folder)

    @classmethod
    def open(cls, folder: str | Path) -> "Catalog":
        """The newest sound generation. The newest of all may be half copied, or removed while it is being opened."""
        failure, tried = UnusableIndex(f"{folder}: there is no index here"), set()
        while untried := [name for name in complete_generations(Path(folder)) if name not in tried]:
            tried.add(untried[0])
            try:
                return cls(Path(folder, untried[0]))
            except UnusableIndex as error:
                failure = error
            except Exception as error:  # damage shows as whatever the bytes happen to cause
                failure = UnusableIndex(f"{folder}: the index is damaged or cannot be read ({error!r})")
        raise failure

    def search(self, expression: str) -> "Hits":
        """The records that an ISIS expression finds, in MFN order, each read when it is asked for."""
        return Hits(self, self.find_as_expert(parse(expression), Budget()))

    def find_as_expert(self, tree: Node, budget: Budget) -> Documents:
        """Search each database by its own FST's keys if it has them, or else by ours."""
        own = [database for database in self.databases.values() if database.own_keys]
        found = Evaluation(self.keys, budget).run(tree) if len(own) < len(self.databases) else BitMap()
        for database in own:
            assert database.own_keys
            found = found - BitMap(database.documents) | Evaluation(database.own_keys, budget).run(tree)
        return found

    @cached_property
    def everything(self) -> Documents:
        return BitMap(range(len(self._records)))

    def record(self, document: int) -> Record:
        return Record(*marshal.loads(self._records[document]))

    def description(self, document: int) -> Description:
        return Description._make(marshal.loads(self._descriptions[document]))

    def document(self, database: str, mfn: int) -> int | None:
        if database not in self.databases:
            return None
        span = self.databases[database].documents
        by_mfn = self.orderings["mfn"].documents[span.start : span.stop]
        at = bisect_left(by_mfn, mfn, key=lambda document: self.record(document).mfn)
        return by_mfn[at] if at < len(by_mfn) and self.record(by_mfn[at]).mfn == mfn else None


class Hits(Sequence[Record]):
    def __init__(self, catalog: Catalog, found: Documents) -> None:
        self._catalog, self._found = catalog, found

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Record]:
        return map(self._catalog.record, self.documents())

    @overload
    def __getitem__(self, at: int) -> Record: ...

    @overload
    def __getitem__(self, at: slice) -> list[Record]: ...

    def __getitem__(self, at: int | slice) -> Record | list[Record]:
        places = range(len(self))[at]
        if isinstance(places, int):
            return self._catalog.record(next(self.documents(places)))
        if not places:
            return []
        low, high = sorted((places[0], places[-1]))
        documents = list(islice(self.documents(low), high - low + 1))
        return [self._catalog.record(documents[place - low]) for place in places]

    def documents(self, skip: int = 0) -> Iterator[int]:
        return self._catalog.orderings["mfn"].walk(self._found, skip)


class LiveCatalog:
    """The current generation of an index folder, whichever process built it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._catalog: Catalog | None = None

    def current(self) -> Catalog:
        """Take it once for a request, which then never mixes two generations."""
        catalog = self._catalog
        try:
            if not catalog or complete_generations(self._folder)[:1] != [catalog.generation]:
                catalog = self._catalog = Catalog.open(self._folder)
        except UnusableIndex:
            if not catalog:
                raise
        return catalog
