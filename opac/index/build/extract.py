"""The first half of a build: turn a batch of records into everything that the index stores about them."""

import hashlib
import marshal
from array import array
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

from opac.index import keys
from opac.index.build.change_log import content_digest
from opac.index.build.merge import pack_sort_keys
from opac.index.fst import Fst
from opac.index.keyspaces import OURS, field_name, fst_space
from opac.index.places import RESPELLED, stored_place
from opac.index.record_store import pack_entry, pack_record, unpack_record
from opac.index.sort_keys import sort_keys_of
from opac.profiles.profile import Profile
from opac.records.description import Description
from opac.records.gizmo import Gizmo
from opac.records.record import LINKED_TAGS, Record

_UNDESCRIBED = Description()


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


def source_digest(packed: bytes) -> int:
    """Return the hash by which an update knows that a record is unchanged."""
    return int.from_bytes(hashlib.sha256(packed).digest()[:8], "big")


def extract(rules: ExtractionRules, database: int, first: int, records: list[bytes]) -> Batch:
    """Index some results of `pack_record` as the documents numbered from `first`."""
    entries, digests = [], array("Q")
    ours: Columns = defaultdict(_Column)
    theirs: Columns = defaultdict(_Column)
    sort_keys: defaultdict[str, list[Any]] = defaultdict(list)
    for document, packed in enumerate(records, first):
        record = source = unpack_record(packed)
        for gizmo in rules.gizmos:
            record = Record(record.mfn, [(tag, gizmo.apply(text)) for tag, text in record.fields])
        description = _UNDESCRIBED
        if rules.profile:
            record = rules.profile.public(record)
            description = rules.profile.describe(record, rules.name)
            whole = keys.whole_keys(description)
            _post_description(ours, document, description, whole)
            for name, key in sort_keys_of(description, whole).items():
                sort_keys[name].append(key)
            if not record.by_tag.keys().isdisjoint(LINKED_TAGS):
                record = record.without(LINKED_TAGS)
        sort_keys["mfn"].append(database << 48 | record.mfn)
        for key, number, occurrence, count in rules.fst.postings(record) if rules.fst else ():
            column = theirs[number + 1]
            column.keys.append(key.replace("\n", " "))  # an upper-case table may turn a letter into anything
            column.documents.append(document)
            column.places.append(stored_place(occurrence, count))
        stored = packed if record is source else pack_record(record)
        entries.append(pack_entry(record, description))
        digests.extend((source_digest(packed), record.mfn, content_digest(stored, description)))
    spaces = {OURS: ours, fst_space(database): theirs}
    postings = {
        field_name(space, number): _pack(column)
        for space, columns in spaces.items()
        for number, column in columns.items()
        if column.keys
    }
    return Batch(entries, postings, pack_sort_keys(sort_keys), digests)


def _post_description(columns: Columns, document: int, description: Description, whole: dict[int, list[str]]) -> None:
    one = array("I", [document])
    occurrences: dict[int, int] = {}
    for number, text, more in keys.word_occurrences(description):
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
