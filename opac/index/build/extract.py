"""The first half of a build: turn a batch of records into everything that the index stores about them."""

import hashlib
import marshal
from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from opac.index import keys
from opac.index.build.change_log import content_digest
from opac.index.build.merge import pack_sort_keys
from opac.index.fst import Fst, Posting
from opac.index.keyspaces import OURS, field_name, fst_space
from opac.index.places import RESPELLED, stored_place
from opac.index.record_store import pack_entry, pack_record, unpack_record
from opac.index.sort_keys import sort_keys_of
from opac.profiles.profile import Profile
from opac.records.description import Description
from opac.records.gizmo import Gizmo, repaired
from opac.records.raw import LazyRecord
from opac.records.record import LINKED_TAGS, Record

_UNDESCRIBED = Description()
# Each step runs on this many records before the next step starts, which keeps its code in the processor's cache.
_CHUNK = 150

PackedRecord = tuple[int, bytes]  # the results of `source_digest` and `pack_record`


class ExtractionRules(NamedTuple):
    """How to index one database's records."""

    name: str
    profile: Profile | None = None
    fst: Fst | None = None
    gizmos: tuple[Gizmo, ...] = ()


class Batch(NamedTuple):
    entries: list[bytes]  # for the record store
    postings: dict[str, bytes]  # by field: a marshalled pair of the keys, one a line, and the bytes of their postings
    sort_keys: bytes  # from `pack_sort_keys`
    digests: "array[int]"  # for each record: its source digest, its MFN and its content digest


class _Column:
    """One field's postings, in the order of the documents. They are grouped by key only once, in the merge."""

    __slots__ = ("documents", "keys", "places")

    def __init__(self) -> None:
        self.keys: list[str] = []
        self.documents, self.places = array("I"), array("I")


Columns = defaultdict[int, _Column]


def source_digest(record: Record) -> int:
    """Return the hash by which an update knows that a record is unchanged."""
    if isinstance(record, LazyRecord):
        data = marshal.dumps((record.raw, record.charset.name, record.charset.code_page), 2)  # type: ignore[arg-type]
    else:
        data = pack_record(record)
    return int.from_bytes(hashlib.sha256(data).digest()[:8], "big")


def extract(rules: ExtractionRules, database: int, first: int, records: list[PackedRecord]) -> Batch:
    """Index some records as the documents numbered from `first`."""
    extraction = _Extraction(rules, database)
    for at in range(0, len(records), _CHUNK):
        extraction.add(first + at, records[at : at + _CHUNK])
    return extraction.finish()


class _Extraction:
    def __init__(self, rules: ExtractionRules, database: int) -> None:
        self._rules, self._database = rules, database
        self._entries: list[bytes] = []
        self._digests = array("Q")
        self._ours: Columns = defaultdict(_Column)
        self._theirs: Columns = defaultdict(_Column)
        self._sort_keys: defaultdict[str, list[Any]] = defaultdict(list)

    def add(self, first: int, packed: list[PackedRecord]) -> None:
        name, profile, fst, gizmos = self._rules
        sources = [unpack_record(data) for _, data in packed]
        records = [repaired(record, gizmos) for record in sources]
        descriptions = [_UNDESCRIBED] * len(records)
        if profile:
            records = list(map(profile.public, records))
            descriptions = [profile.describe(record, name) for record in records]
            records = [
                one if one.by_tag.keys().isdisjoint(LINKED_TAGS) else one.without(LINKED_TAGS) for one in records
            ]
            self._add_descriptions(first, descriptions)
        if fst:
            for document, record in enumerate(records, first):
                _post_own_keys(self._theirs, document, fst.postings(record))
        self._sort_keys["mfn"] += [self._database << 48 | record.mfn for record in records]
        self._entries += map(pack_entry, records, descriptions)
        for (digest, data), source, record, description in zip(packed, sources, records, descriptions, strict=True):
            public = data if record is source else pack_record(record)
            self._digests.extend((digest, record.mfn, content_digest(public, description)))

    def _add_descriptions(self, first: int, descriptions: list[Description]) -> None:
        wholes = list(map(keys.whole_keys, descriptions))
        occurrences = [list(keys.word_occurrences(description)) for description in descriptions]
        for document, (words, whole) in enumerate(zip(occurrences, wholes, strict=True), first):
            _post_our_keys(self._ours, document, words, whole)
        for sort_keys in map(sort_keys_of, descriptions, wholes):
            for ordering, key in sort_keys.items():
                self._sort_keys[ordering].append(key)

    def finish(self) -> Batch:
        spaces = {OURS: self._ours, fst_space(self._database): self._theirs}
        postings = {
            field_name(space, number): _pack(column)
            for space, columns in spaces.items()
            for number, column in columns.items()
            if column.keys
        }
        return Batch(self._entries, postings, pack_sort_keys(self._sort_keys), self._digests)


def _post_own_keys(columns: Columns, document: int, postings: Iterable[Posting]) -> None:
    for key, number, occurrence, count in postings:
        column = columns[number + 1]
        column.keys.append(key.replace("\n", " "))  # an upper-case table may turn a letter into anything
        column.documents.append(document)
        column.places.append(stored_place(occurrence, count))


def _post_our_keys(columns: Columns, document: int, texts: list[keys.Occurrence], whole: dict[int, list[str]]) -> None:
    one = array("I", [document])
    occurrences: dict[int, int] = {}
    for number, text, more in texts:
        column, words = columns[number], text.split()
        occurrence = occurrences[number] = occurrences.get(number, 0) + 1
        column.keys += words
        column.documents += one * (len(words) + len(more))
        column.places += _places(occurrence, len(words))
        for key in more:
            count = next((count for count, word in enumerate(words, 1) if key.startswith(word)), 1)
            column.keys.append(key)
            column.places.append(stored_place(occurrence, count) | RESPELLED)
    for number, some in whole.items():
        if some:
            column = columns[number]
            column.keys += some
            column.documents += one * len(some)


@lru_cache(maxsize=2048)
def _places(occurrence: int, words: int) -> "array[int]":
    return array("I", [stored_place(occurrence, count) for count in range(1, words + 1)])


def _pack(column: _Column) -> bytes:
    postings = array("I", [0, 0]) * len(column.keys)
    postings[::2] = column.documents
    if column.places:
        postings[1::2] = column.places
    return marshal.dumps(("\n".join(column.keys), postings.tobytes()))
