"""One generation of the index, open for reading. It never changes, so threads can share it."""

from collections.abc import Iterable, Iterator, Sequence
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
from opac.index.keyspaces import FstSpace, ProfileSpace, fst_space
from opac.index.ordering import Ordering
from opac.index.postings import Dictionaries
from opac.index.record_store import RecordFile
from opac.index.sort_keys import ORDERINGS
from opac.records.description import Description
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.index.fst import Fst


class IndexedDatabase(NamedTuple):
    name: str
    documents: Documents
    about: Manifest
    own_keys: FstSpace | None


class Catalog:
    """Records and their keys. `build`, `open` and `search` are public; the rest serves our own pages.

    A *document* is a record's number in the index. An update leaves gaps in these numbers and gives changed records
    new ones, so their order means nothing: use `orderings`.
    """

    def __init__(self, generation: Path) -> None:
        """Every file is opened here, because the next build removes them."""
        self.generation, self.manifest = generation.name, read_manifest(generation)
        segments = self.manifest["segments"]
        self._records = [RecordFile(generation / f"records-{segment['name']}") for segment in segments]
        table = BlobFile(generation / "documents")
        members = [BitMap.deserialize(table[number]) for number in range(len(table))]
        self.everything: Documents = BitMap().union(*members)
        removed = BitMap(range(len(self._records[0]))) - self.everything
        dictionaries = Dictionaries(generation, [name for one in segments for name in one["dictionaries"]], removed)
        self.datestamps = Datestamps(generation / "datestamps", self.manifest["built"])
        self.orderings = {name: Ordering(generation / f"by-{name}") for name in ORDERINGS}
        self.keys = ProfileSpace(dictionaries, self.orderings["mfn"], BlobFile(generation / "vocabulary"))
        # For each facet, its values and their documents, once a request has needed them.
        self.filters: dict[str, list[tuple[str, Documents]]] = {}
        self.databases: dict[str, IndexedDatabase] = {}
        for number, about in enumerate(self.manifest["databases"]):
            own = None
            if about["keying"]:
                normalizer = KeyNormalizer.from_json(about["keying"])
                own = FstSpace(fst_space(number), dictionaries, self.orderings["mfn"], normalizer, about["groups"])
            self.databases[about["name"]] = IndexedDatabase(about["name"], members[number], about, own)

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
        """Open the newest valid generation. The newest of all may be half copied, or be removed meanwhile."""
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
        """Return the records that an ISIS expression finds, in MFN order. Each is read when it is asked for."""
        return Hits(self, self.find_as_expert(parse(expression), Budget()))

    def find_as_expert(self, tree: Node, budget: Budget) -> Documents:
        """Search each database by its own FST's keys if it has them, or else by ours."""
        own = [database for database in self.databases.values() if database.own_keys]
        found = Evaluation(self.keys, budget).run(tree) if len(own) < len(self.databases) else BitMap()
        for database in own:
            assert database.own_keys
            found = found - database.documents | Evaluation(database.own_keys, budget).run(tree)
        return found

    def record(self, document: int) -> Record:
        file, number = self._locate(document)
        return file.record(number)

    def description(self, document: int) -> Description:
        file, number = self._locate(document)
        return file.description(number)

    def _locate(self, document: int) -> tuple[RecordFile, int]:
        in_base = len(self._records[0])
        return (self._records[0], document) if document < in_base else (self._records[1], document - in_base)

    def document(self, database: str, mfn: int) -> int | None:
        item = self.datestamps.item(database, mfn)
        return item if item is not None and item in self.everything else None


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
        """Return the current catalog. Call this once for a request, so that it never mixes two generations."""
        catalog = self._catalog
        try:
            if not catalog or complete_generations(self._folder)[:1] != [catalog.generation]:
                catalog = self._catalog = Catalog.open(self._folder)
        except UnusableIndex:
            if not catalog:
                raise
        return catalog
