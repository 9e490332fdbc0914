"""The second half of a build: turn the batches, which were spooled to disk, into dictionaries and orderings."""

import marshal
from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import zstandard

from opac.index.blobs import write_blobs
from opac.index.ordering import write_ordering
from opac.index.postings import DictionaryWriter
from opac.index.sort_keys import ORDERINGS

_SIZE = 8
_LONGEST_WORD = 100


def spool(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(len(data).to_bytes(_SIZE, "big") + data)


def _unspool(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while size := file.read(_SIZE):
            yield file.read(int.from_bytes(size, "big"))


def share_out(spools: list[Path], count: int) -> list[list[Path]]:
    """Split the spools into at most `count` groups of about the same size."""
    groups: list[list[Path]] = [[] for _ in range(min(count, len(spools)))]
    for path in sorted(spools, key=lambda path: -path.stat().st_size):
        min(groups, key=lambda group: sum(member.stat().st_size for member in group)).append(path)
    return groups


def merge_dictionary(folder: Path, name: str, spools: list[Path], documents: int) -> None:
    """Write the fields of these spools into one dictionary, and delete the spools."""
    dictionary = DictionaryWriter(folder, name, documents)
    for path in spools:
        dictionary.add_field(path.stem, _group_by_key(path))
        path.unlink()
    dictionary.finish()


def _group_by_key(path: Path) -> dict[str, "array[int]"]:
    grouped: defaultdict[str, array[int]] = defaultdict(partial(array, "Q"))
    for keys, postings in map(marshal.loads, _unspool(path)):
        # This is `grouped[key].append(posting)` for each pair, with the loop in C.
        deque(map(array.append, map(grouped.__getitem__, keys.split("\n")), array("Q", postings)), maxlen=0)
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
        if word.isalpha() and len(word) < _LONGEST_WORD:
            by_length[len(word)].append(word)
    write_blobs(path, (" ".join(sorted(words)).encode() for words in by_length))
