"""Write a new generation of the index, and switch to it."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pyroaring import BitMap

from opac.index import keys
from opac.index.blobs import write_blobs
from opac.index.build.base import BASE, CHANGES, Base, FullBuildNeeded, rules_digest
from opac.index.build.change_log import ChangeLog
from opac.index.build.extract import Batch, ExtractionRules, PackedRecord, extract, source_digest
from opac.index.build.merge import merge_dictionary, merge_orderings, share_out, spool, write_vocabulary
from opac.index.build.upgrade import unedited_documents
from opac.index.build.workers import Workers, workers
from opac.index.generations import Manifest, new_generation, publish
from opac.index.keyspaces import OURS, field_name
from opac.index.postings import Dictionaries
from opac.index.record_store import RecordWriter, pack_record
from opac.profiles.languages import language_name
from opac.records.record import Record
from opac.settings import LANGUAGES

BATCH = 2000
_DICTIONARIES = 2  # the words take half the time, so more would only take more memory


@dataclass
class IndexSource:
    """One database, ready to be read."""

    rules: ExtractionRules
    records: Iterable[Record]
    expected: int | None = None  # about how many
    groups: dict[str, list[str]] = field(default_factory=dict)  # the ANY terms of its FST
    about: dict[str, Any] = field(default_factory=dict)  # more for its entry in the manifest, read at the end


def build(
    folder: Path,
    sources: Sequence[IndexSource],
    *,
    base: Base | None = None,
    data_folder: Path | None = None,
    processes: int = 1,
    progress: Callable[[int], None] = lambda records: None,
    approve: Callable[[Manifest], Manifest] = lambda manifest: manifest,
) -> None:
    """Index the sources. The caller holds `build_lock`.

    With a `base` this is an update, which may raise `FullBuildNeeded`. `approve` gets the manifest once all records
    are read, and may add to it or raise.
    """
    rules = [rules_digest(source.rules, source.about.get("encoding")) for source in sources]
    if base and base.manifest["detected"] != rules:
        raise FullBuildNeeded
    large = not base and sum(source.expected or 0 for source in sources) > 2 * BATCH
    with new_generation(folder) as generation:
        with workers(processes if large else 1) as team:
            writer = _Writer(generation, team, base, progress)
            databases = [writer.add(number, source) for number, source in enumerate(sources)]
            manifest = approve({"documents": writer.count(), "databases": databases, "detected": rules})
            manifest |= writer.finish(_DICTIONARIES if large else 1)
        change_log = ChangeLog(data_folder or folder, folder)
        mfns, digests = writer.digests[1::3], writer.digests[2::3]
        change_log.prepare(
            generation, writer.documents, mfns, digests, unedited_documents(generation, writer.documents)
        )
        change_log.confirm(publish(generation, manifest))


class _Writer:
    """Write one segment, and the files that cover the whole generation."""

    def __init__(self, generation: Path, team: Workers, base: Base | None, progress: Callable[[int], None]) -> None:
        self._generation, self._team, self._base, self._progress = generation, team, base, progress
        self._segment = CHANGES if base else BASE
        self._records = RecordWriter(generation / f"records-{self._segment}")
        self._first = self._next = base.documents if base else 0  # document numbers
        self.digests = base.digests[:] if base else array("Q")  # three for each number, as in a Batch
        self.documents: dict[str, array[int]] = {}  # of each database, in the order of its records

    def count(self) -> int:
        return sum(map(len, self.documents.values()))

    def add(self, number: int, source: IndexSource) -> Manifest:
        """Read a database, and return its entry in the manifest."""
        rules, first = source.rules, self.count()
        for batch in self._team.run(self._extractions(number, source)):
            self._records.extend(batch.entries)
            self.digests += batch.digests
            for name, data in batch.postings.items():
                spool(self._generation / f"{name}.postings", data)
            spool(self._generation / f"sort-keys-{self._segment}", batch.sort_keys)
        return {
            "name": rules.name,
            "first": first,
            "records": self.count() - first,
            "profile": rules.profile and rules.profile.display(),
            "keying": rules.fst and rules.fst.normalizer.to_json(),
            "groups": source.groups,
            **source.about,
        }

    def _extractions(self, number: int, source: IndexSource) -> Iterator[Callable[[], Batch]]:
        changed = self._changed_records(number, source)
        while batch := list(islice(changed, BATCH)):
            yield partial(extract, source.rules, number, self._next - len(batch), batch)

    def _changed_records(self, number: int, source: IndexSource) -> Iterator[PackedRecord]:
        """Give each record its document. Yield those that the base does not hold."""
        documents = self.documents[source.rules.name] = array("I")
        known = self._base.documents_by_digest(number) if self._base else {}
        for record in source.records:
            digest = source_digest(record)
            document = known.pop(digest, None)
            documents.append(self._next if document is None else document)
            if not len(documents) % BATCH:
                self._progress(BATCH)
            if document is None:
                self._next += 1
                if self._base:
                    self._base.limit_changes(self._next - self._first)
                yield digest, pack_record(record)

    def finish(self, dictionaries: int) -> Manifest:
        """Write the remaining files, and return what the manifest says of them."""
        folder, present = self._generation, array("I", chain.from_iterable(self.documents.values()))
        removed = BitMap(range(self._next)) - BitMap(present)
        if self._base:
            self._base.limit_changes(len(removed))
            self._base.copy_to(folder)
        else:
            (folder / f"digests-{BASE}").write_bytes(self.digests)
        self._records.finish()
        write_blobs(folder / "documents", (BitMap(some).serialize() for some in self.documents.values()))
        segment: Manifest = {"name": self._segment, "dictionaries": self._merge(dictionaries, present)}
        if self._base:
            segments = [self._base.segment, segment]
        else:
            segments = [{**segment, "records": [len(some) for some in self.documents.values()]}]
        merged = Dictionaries(folder, [name for one in segments for name in one["dictionaries"]], removed)
        write_vocabulary(folder / "vocabulary", merged.all_keys(field_name(OURS, keys.ANY)))
        tags = [key.lower() for key in merged.keys(field_name(OURS, keys.LANGUAGES))]
        return {"segments": segments, "languages": {tag: self._language_names(tag) for tag in tags}}

    def _merge(self, count: int, present: "array[int]") -> list[str]:
        """Write the dictionaries and the orderings, and return the names of the dictionaries."""
        folder = self._generation
        groups = share_out(sorted(folder.glob("*.postings")), count)
        names = [f"keys{number}-{self._segment}" for number in range(len(groups))]
        tasks = [partial(merge_dictionary, folder, *pair, self._next) for pair in zip(names, groups, strict=True)]
        sort_keys = [path for segment in (BASE, CHANGES) if (path := folder / f"sort-keys-{segment}").exists()]
        list(self._team.run([*tasks, partial(merge_orderings, folder, sort_keys, present)]))
        return names

    def _language_names(self, tag: str) -> dict[str, str]:
        known = self._base.manifest["languages"] if self._base else {}  # which spares an update loading Babel
        return known.get(tag) or {language: language_name(tag, language) for language in LANGUAGES}
