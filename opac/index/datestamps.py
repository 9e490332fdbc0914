"""When each record of a generation last changed, and when each withdrawn record was withdrawn.

Both kinds are *items*. A record's item is its document, and withdrawn records are numbered on from the last document.
"""

import marshal
import time
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path

from pyroaring import AbstractBitMap, BitMap

from opac.index.blobs import BlobFile, write_blobs

# Stands for the moment of the switch, which is not known while the files are written. Any earlier date would hide a
# change from a harvester that came by in between.
AT_SWITCH = 2**32 - 1

_DATES, _MFNS, _DATABASES, _BY_DATE, _BY_NAME, _SUMMARY = range(6)


def write_datestamps(
    path: Path, items: Mapping[str, "array[int]"], mfns: "array[int]", dates: "array[int]", any_withdrawn: bool
) -> None:
    """Write each database's items. `mfns` and `dates` are indexed by item."""
    names, databases = sorted(items), array("H", [0]) * len(mfns)
    for number, name in enumerate(names):
        for item in items[name] if number else ():
            databases[item] = number
    by_name = array("I", chain.from_iterable(sorted(items[name], key=mfns.__getitem__) for name in names))
    by_date = array("I", sorted(by_name, key=dates.__getitem__))
    summary = marshal.dumps((names, any_withdrawn))
    write_blobs(path, [*(column.tobytes() for column in (dates, mfns, databases, by_date, by_name)), summary])


def instant(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


class Datestamps:
    """`datestamps[item]` is in seconds since 1970."""

    def __init__(self, path: Path, switched: int) -> None:
        table, self._switched = BlobFile(path), switched
        self._dates, self._by_date, self._by_name = map(table.integers, (_DATES, _BY_DATE, _BY_NAME))
        self._mfns, self._databases = table.integers(_MFNS, "Q"), table.integers(_DATABASES, "H")
        self._names: list[str]
        self.any_withdrawn: bool
        self._names, self.any_withdrawn = marshal.loads(table[_SUMMARY])

    def __getitem__(self, item: int) -> int:
        date: int = self._dates[item]
        return self._switched if date == AT_SWITCH else date

    @property
    def earliest(self) -> int:
        return min([self._switched, *(self[item] for item in self._by_date[:1])])

    def between(self, first: int, last: int) -> BitMap:
        """Return the items dated from `first` to `last`, both included."""

        def dated(low: int, high: int) -> bytes:
            by_date, key = self._by_date, self._dates.__getitem__
            return by_date[bisect_left(by_date, low, key=key) : bisect_right(by_date, high, key=key)].tobytes()

        # Looked up separately, because a clock that was set back makes the switch older than other dates.
        newest = dated(AT_SWITCH, AT_SWITCH) if first <= self._switched <= last else b""
        return BitMap(array("I", dated(first, min(last, AT_SWITCH - 1)) + newest))

    def name(self, item: int) -> tuple[str, int]:
        """Return the item's database and MFN."""
        return self._names[self._databases[item]], self._mfns[item]

    def walk(self, items: AbstractBitMap, after: tuple[str, int] | None = None) -> Iterator[int]:
        """Yield the items in the order of their names, starting after the name given."""
        start = bisect_right(self._by_name, after, key=self.name) if after else 0
        return filter(items.__contains__, self._by_name[start:])

    def item(self, database: str, mfn: int) -> int | None:
        """Return the item of a record, present or withdrawn."""
        at = bisect_left(self._by_name, (database, mfn), key=self.name)
        return next((item for item in self._by_name[at : at + 1] if self.name(item) == (database, mfn)), None)
