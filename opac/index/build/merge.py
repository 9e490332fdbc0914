"""The second half of a build: turn the batches, which were spooled to disk, into dictionaries and orderings."""

import marshal
from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import zstandard

from opac.index.blobs import write_blobs
from opac.index.keyspaces import gathering_field
from opac.index.ordering import write_ordering
from opac.index.postings import DictionaryWriter
from opac.index.sort_keys import ORDERINGS

_SIZE = 8
_LONGEST_WORD = 100

Grouped = defaultdict[str, "array[int]"]  # the postings of each key


def spool(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(len(data).to_bytes(_SIZE, "big") + data)


def _unspool(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while size := file.read(_SIZE):
            yield file.read(int.from_bytes(size, "big"))


def share_out(spools: list[Path], count: int) -> list[list[Path]]:
    """Split the spools into at most `count` groups of about the same size. Fields that are gathered stay together."""

    def size(group: list[Path]) -> int:
        return sum(path.stat().st_size for path in group)

    families = defaultdict(list)
    for path in spools:
        families[gathering_field(path.stem) or path.stem].append(path)
    groups: list[list[Path]] = [[] for _ in range(min(count, len(families)))]
    for family in sorted(families.values(), key=size, reverse=True):
        min(groups, key=size).extend(family)
    return groups


def merge_dictionary(folder: Path, name: str, spools: list[Path], documents: int) -> None:
    """Write the fields of these spools and those that gather them into one dictionary, and delete the spools."""
    dictionary = DictionaryWriter(folder, name, documents)
    gathered: defaultdict[str, Grouped] = defaultdict(_no_postings)
    for path in spools:
        grouped = _group_by_key(path)
        dictionary.add_field(path.stem, grouped)
        if field := gathering_field(path.stem):
            anywhere = gathered[field]
            while grouped:
                key, postings = grouped.popitem()
                anywhere[key] += postings
        del grouped  # before the next one is made
        path.unlink()
    for field, anywhere in gathered.items():
        dictionary.add_field(field, anywhere, places=False)
    dictionary.finish()


def _no_postings() -> Grouped:
    return defaultdict(array("Q").__copy__)


def _group_by_key(path: Path) -> Grouped:
    grouped = _no_postings()
    for keys, postings in map(marshal.loads, _unspool(path)):
        # This is `grouped[key].append(posting)` for each pair, with the loops in C.
        targets = list(map(grouped.__getitem__, keys.split("\n")))
        deque(map(array.append, targets, array("Q", postings)), maxlen=0)
    return grouped


def pack_sort_keys(keys: Mapping[str, list[Any]]) -> bytes:
    """Compress a batch's keys in each ordering, which updates need again. Most of them repeat the title."""
    return zstandard.compress(marshal.dumps({name: marshal.dumps(some) for name, some in keys.items()}))


def merge_orderings(folder: Path, spools: list[Path], documents: "array[int]") -> None:
    """Sort the documents in each ordering. An index with no Descriptions has keys for "mfn" alone."""
    batches = [marshal.loads(zstandard.decompress(data)) for path in spools for data in _unspool(path)]
    for name in ORDERINGS:
        keys: list[Any] = []
        for batch in batches:
            keys += marshal.loads(batch.pop(name)) if name in batch else []
        write_ordering(folder / f"by-{name}", keys, documents if keys else ())


def write_vocabulary(path: Path, keys: Iterable[str]) -> None:
    """Store the words by length, since a spelling suggestion needs all those of about one length at once."""
    by_length: list[list[str]] = [[] for _ in range(_LONGEST_WORD)]
    for word in keys:
        # To isalpha, the vowel signs of Indian scripts are not letters.
        has_only_letters = word.isalpha() or not (word.isascii() or any(map(str.isdigit, word)))
        if has_only_letters and len(word) < _LONGEST_WORD:
            by_length[len(word)].append(word)
    write_blobs(path, (" ".join(sorted(words)).encode() for words in by_length))
