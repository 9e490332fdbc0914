"""The first half of a build: from a batch of records to everything that the index keeps of them."""

import hashlib
import marshal
from array import array
from collections import defaultdict
from typing import Any, NamedTuple

from opac.index import keys
from opac.index.fst import Fst
from opac.index.keyspaces import OURS, field_name, fst_space
from opac.index.sort_keys import sort_keys_of
from opac.profiles.profile import Profile
from opac.records.description import Description
from opac.records.gizmo import Gizmo
from opac.records.record import LINKED_TAGS, Record

TABLES = ("records", "descriptions", "wordings", "postings")
_UNDESCRIBED = Description()

# By field id and key, the bytes of an `array("I")` of documents. Most keys have one, and then share its bytes.
Inverted = defaultdict[int, dict[str, bytes]]


class ExtractionRules(NamedTuple):
    """What to make of one database's records."""

    name: str
    profile: Profile | None = None
    fst: Fst | None = None
    gizmos: tuple[Gizmo, ...] = ()


class Batch(NamedTuple):
    tables: dict[str, list[bytes]]
    postings: dict[str, bytes]  # by field: a marshalled dict of each key's documents
    sort_keys: dict[str, bytes]  # by ordering: a marshalled list
    digests: list[int]  # each record's MFN, then a hash of its content
    languages: set[str]


def extract(rules: ExtractionRules, database: int, first: int, records: list[Record]) -> Batch:
    """The records become the documents numbered from `first`."""
    batch = Batch({name: [] for name in TABLES}, {}, {}, [], set())
    tables = list(batch.tables.values())
    ours: Inverted = defaultdict(dict)
    theirs: Inverted = defaultdict(dict)
    sort_keys: defaultdict[str, list[Any]] = defaultdict(list)
    for document, record in enumerate(records, first):
        for gizmo in rules.gizmos:
            record = Record(record.mfn, [(tag, gizmo.apply(text)) for tag, text in record.fields])
        description, wording, packed = _UNDESCRIBED, b"", array("I", [document]).tobytes()
        if rules.profile:
            record = rules.profile.public(record)
            description = rules.profile.describe(record, rules.name)
            wording, whole = _invert(description, packed, ours)
            for name, key in sort_keys_of(description, whole).items():
                sort_keys[name].append(key)
            batch.languages.update(description.language_tags)
            record = record.without(LINKED_TAGS)
        sort_keys["mfn"].append(database << 48 | record.mfn)
        postings = list(rules.fst.postings(record)) if rules.fst else []
        for key, number, _, _ in postings:
            _post(theirs[number + 1], [key], packed)
        # Later versions of marshal write equal values in more than one way, which would change the digest.
        stored, described = (
            marshal.dumps((record.mfn, list(record.fields)), 2),
            marshal.dumps((*description[:-1], ()), 2),
        )
        for table, entry in zip(tables, (stored, described, wording, marshal.dumps(postings)), strict=True):
            table.append(entry)
        digest = hashlib.blake2b(stored + described, digest_size=8).digest()
        batch.digests.extend((record.mfn, int.from_bytes(digest, "big")))
    batch.postings.update(_pack(OURS, ours, keys.WORD_IDS))
    batch.postings.update(_pack(fst_space(database), theirs, frozenset(theirs)))
    batch.sort_keys.update({name: marshal.dumps(some) for name, some in sort_keys.items()})
    return batch


def _invert(description: Description, document: bytes, inverted: Inverted) -> tuple[bytes, dict[int, list[str]]]:
    occurrences, whole = list(keys.word_occurrences(description)), keys.whole_keys(description)
    for number, words, more in occurrences:
        _post(inverted[number], [*words.split(), *more], document)
    for number, some in whole.items():
        if some:
            _post(inverted[number], some, document)
    return keys.wording(occurrences, whole), whole


def _post(postings: dict[str, bytes], some: list[str], document: bytes) -> None:
    for key in some:
        postings[key] = postings.get(key, b"") + document


def _pack(space: str, inverted: Inverted, gathered: frozenset[int]) -> dict[str, bytes]:
    """Each field's postings, and those of the `gathered` ids again under id 0."""
    anywhere = inverted[keys.ANY]
    for number in gathered & inverted.keys():
        for key, documents in inverted[number].items():
            anywhere[key] = anywhere.get(key, b"") + documents
    return {field_name(space, number): marshal.dumps(postings) for number, postings in inverted.items() if postings}
