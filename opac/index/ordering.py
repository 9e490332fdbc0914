"""Any set of documents in a sort order fixed at build time, from any position, without sorting the whole set.

The order is cut into bands, each stored as a bitmap. Counting a set's members in each band finds where a page
starts, and only that band's members are sorted.
"""

from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from pyroaring import BitMap

from opac.index.blobs import BlobFile, write_blobs
from opac.index.evaluation import Documents

BAND = 4096
_FEW = 512  # quicker to sort than to look for in the bands
_RANKS, _DOCUMENTS, _FIRST_BAND = range(3)


def write_ordering(path: Path, keys: Sequence[Any]) -> None:
    """`keys` holds each document's sort key. Equals stay in the order of the documents."""
    documents = array("I", sorted(range(len(keys)), key=keys.__getitem__))
    ranks = documents[:]
    for rank, document in enumerate(documents):
        ranks[document] = rank
    bands = (BitMap(documents[at : at + BAND]).serialize() for at in range(0, len(documents), BAND))
    write_blobs(path, [ranks.tobytes(), documents.tobytes(), *bands])


class Ordering:
    def __init__(self, path: Path) -> None:
        table = BlobFile(path)
        self._ranks, self.documents = table.integers(_RANKS), table.integers(_DOCUMENTS)
        self._bands = range(_FIRST_BAND, len(table))
        self._band = lru_cache(maxsize=None)(lambda number: BitMap.deserialize(table[number]))

    def walk(self, found: Documents, skip: int = 0) -> Iterator[int]:
        """The documents of `found` in this order, less the first `skip`."""
        left = len(found)
        for members in (found,) if left <= _FEW else (found & self._band(number) for number in self._bands):
            if len(members) > skip:
                yield from sorted(members, key=self._ranks.__getitem__)[skip:]
            skip = max(skip - len(members), 0)
            left -= len(members)
            if not left:
                return
