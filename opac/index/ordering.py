"""Walk any set of documents in a sort order that is fixed at build time, without sorting the whole set.

The order is cut into bands, each stored as a bitmap. Counting a set's members in each band finds where a page
starts, and only that band's members are sorted.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from pyroaring import AbstractBitMap, BitMap

from opac.index.blobs import BlobFile, write_blobs

BAND = 4096
_FEW = 512  # quicker to sort than to look for in the bands
_RANKS, _DOCUMENTS, _FIRST_BAND = range(3)


def write_ordering(path: Path, keys: Sequence[Any], documents: Iterable[int] | None = None) -> None:
    """Sort the documents, by default all, by `keys[document]`. Those with equal keys keep their given order."""
    ordered = array("I", sorted(range(len(keys)) if documents is None else documents, key=keys.__getitem__))
    ranks = array("I", [0]) * len(keys)
    for rank, document in enumerate(ordered):
        ranks[document] = rank
    bands = (BitMap(ordered[at : at + BAND]).serialize() for at in range(0, len(ordered), BAND))
    write_blobs(path, [ranks.tobytes(), ordered.tobytes(), *bands])


class Ordering:
    def __init__(self, path: Path) -> None:
        table = BlobFile(path)
        self.documents = table.integers(_DOCUMENTS)
        self.rank = table.integers(_RANKS).__getitem__  # returns a document's position in `documents`
        self._bands = range(_FIRST_BAND, len(table))
        self._band = cache(lambda number: BitMap.deserialize(table[number]))

    def walk(self, found: AbstractBitMap, skip: int = 0) -> Iterator[int]:
        """Yield the documents of `found` in this order, without the first `skip`."""
        left = len(found)
        for members in (found,) if left <= _FEW else (found & self._band(number) for number in self._bands):
            if len(members) > skip:
                yield from sorted(members, key=self.rank)[skip:]
            skip = max(skip - len(members), 0)
            left -= len(members)
            if not left:
                return

    def first(self, found: AbstractBitMap) -> int:
        return next(self.walk(found))
