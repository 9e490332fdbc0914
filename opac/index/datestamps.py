"""When each record of a generation last changed, and when each withdrawn one went.

Both are items. A record's item is its document, and the withdrawn ones are numbered on from the last document.
"""

import marshal
import time
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from pyroaring import BitMap

from opac.index.blobs import BlobFile, write_blobs

# Stands for the moment of the switch, which is not known while the files are written. Any earlier date would hide a
# change from a harvester that came by in between.
AT_SWITCH = 2**32 - 1

_DATES, _BY_DATE, _MFNS, _RUNS = range(4)


class DatedItems(NamedTuple):
    """Consecutive items of one database."""

    database: str
    mfns: "array[int]"
    dates: "array[int]"


def write_datestamps(path: Path, present: Sequence[DatedItems], withdrawn: Sequence[DatedItems]) -> None:
    """The MFNs of each withdrawn run are in order."""
    dates, mfns, starts = array("I"), array("Q"), []
    for run in (*present, *withdrawn):
        starts.append((len(mfns), run.database))
        dates += run.dates
        mfns += run.mfns
    by_date = array("I", sorted(range(len(dates)), key=dates.__getitem__))
    runs = marshal.dumps((starts[: len(present)], starts[len(present) :]))
    write_blobs(path, [dates.tobytes(), by_date.tobytes(), mfns.tobytes(), runs])


def instant(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


class Datestamps:
    """Indexed by item, it gives seconds since 1970."""

    def __init__(self, path: Path, switched: int) -> None:
        self._table, self._switched = BlobFile(path), switched
        self._dates = self._table.integers(_DATES)

    def __getitem__(self, item: int) -> int:
        date: int = self._dates[item]
        return self._switched if date == AT_SWITCH else date

    @property
    def earliest(self) -> int:
        return min([self._switched, *(self[item] for item in self._table.integers(_BY_DATE)[:1])])

    def between(self, first: int, last: int) -> BitMap:
        """The items dated from `first` to `last`, both included."""
        by_date = self._table.integers(_BY_DATE)

        def dated(low: int, high: int) -> bytes:
            key = self._dates.__getitem__
            return by_date[bisect_left(by_date, low, key=key) : bisect_right(by_date, high, key=key)].tobytes()

        # Looked up apart, because a clock that was set back makes the switch older than other dates.
        newest = dated(AT_SWITCH, AT_SWITCH) if first <= self._switched <= last else b""
        return BitMap(array("I", dated(first, min(last, AT_SWITCH - 1)) + newest))

    def name(self, item: int) -> tuple[str, int]:
        """Its database and MFN."""
        present, withdrawn = self._runs
        return next(database for start, database in reversed(present + withdrawn) if start <= item), self._mfns[item]

    def withdrawn(self, database: str, mfn: int) -> int | None:
        """The item of a record that was there once."""
        runs = self._runs[1]
        ends = [start for start, _ in runs[1:]] + [len(self._mfns)]
        for (start, name), end in zip(runs, ends, strict=False):
            at = bisect_left(self._mfns, mfn, start, end)
            if name == database and at < end and self._mfns[at] == mfn:
                return at
        return None

    @cached_property
    def _mfns(self) -> memoryview:
        return memoryview(self._table[_MFNS]).cast("Q")

    @cached_property
    def _runs(self) -> tuple[list[tuple[int, str]], ...]:
        """Where each starts, and its database: those of the records, then those of the withdrawn."""
        return tuple(marshal.loads(self._table[_RUNS]))
