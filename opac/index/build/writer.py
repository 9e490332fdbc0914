"""Write a new generation of the index, and switch to it."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from opac.index.blobs import BlobWriter
from opac.index.build.change_log import ChangeLog
from opac.index.build.extract import TABLES, Batch, ExtractionRules, extract
from opac.index.build.merge import merge_dictionary, merge_ordering, share_out, spool
from opac.index.build.workers import Workers, workers
from opac.index.generations import Manifest, new_generation, publish
from opac.index.sort_keys import ORDERINGS
from opac.profiles.languages import language_name
from opac.records.record import Record
from opac.settings import LANGUAGES

BATCH = 4000
_DICTIONARIES = 4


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
    processes: int = 1,
    progress: Callable[[int], None] = lambda records: None,
    approve: Callable[[Manifest], Manifest] = lambda manifest: manifest,
) -> None:
    """Call it while `build_lock`. `approve` sees the manifest once all is read, and may add to it or raise."""
    large = sum(source.expected or 0 for source in sources) > BATCH
    with new_generation(folder) as generation, workers(processes if large else 1) as team:
        writer = _Writer(generation, team)
        databases = [writer.add(number, source, progress) for number, source in enumerate(sources)]
        manifest = approve({"documents": writer.documents, "databases": databases})
        dictionaries = writer.merge(_DICTIONARIES if large else 1)
        names = {tag: {language: language_name(tag, language) for language in LANGUAGES} for tag in writer.languages}
        ledger = ChangeLog(folder, writer.digests)
        ledger.prepare(generation)
        ledger.confirm(publish(generation, {**manifest, "dictionaries": dictionaries, "languages": names}))


class _Writer:
    def __init__(self, generation: Path, team: Workers) -> None:
        self._generation, self._team = generation, team
        self._tables = {name: BlobWriter(generation / name) for name in TABLES}
        self.documents = 0
        self.digests: dict[str, array[int]] = {}
        self.languages: set[str] = set()

    def add(self, number: int, source: IndexSource, progress: Callable[[int], None]) -> Manifest:
        rules, first = source.rules, self.documents
        digests = self.digests[rules.name] = array("Q")
        for batch in self._team.run(self._extractions(number, source)):
            for name, entries in batch.tables.items():
                self._tables[name].extend(entries)
            for suffix, spooled in ((".postings", batch.postings), (".keys", batch.sort_keys)):
                for name, data in spooled.items():
                    spool(self._generation / f"{name}{suffix}", data)
            digests.extend(batch.digests)
            self.languages |= batch.languages
            progress(len(batch.tables["records"]))
        return {
            "name": rules.name,
            "first": first,
            "records": self.documents - first,
            "profile": rules.profile and rules.profile.display(),
            "keying": rules.fst and rules.fst.normalizer.to_json(),
            "groups": source.groups,
            **source.about,
        }

    def _extractions(self, number: int, source: IndexSource) -> Iterator[Callable[[], Batch]]:
        records = iter(source.records)
        while batch := list(islice(records, BATCH)):
            yield partial(extract, source.rules, number, self.documents, batch)
            self.documents += len(batch)

    def merge(self, count: int) -> list[str]:
        """Gives the names of the dictionaries."""
        folder = self._generation
        for table in self._tables.values():
            table.finish()
        groups = {f"keys{n}": group for n, group in enumerate(share_out(sorted(folder.glob("*.postings")), count))}
        tasks = [partial(merge_dictionary, folder, name, group, self.documents) for name, group in groups.items()]
        tasks += [partial(merge_ordering, folder / f"by-{name}", folder / f"{name}.keys") for name in ORDERINGS]
        list(self._team.run(tasks))
        return list(groups)
