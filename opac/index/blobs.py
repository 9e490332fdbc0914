"""A file of numbered byte strings. It is read in place, so opening it costs the same at any size."""

import mmap
from array import array
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

_OFFSET = array("Q").itemsize


def map_file(path: Path) -> mmap.mmap:
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


class BlobWriter:
    """Write the entries, then the offset of each and of the end of the last, then their number."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offsets = array("Q", [0])

    def extend(self, entries: Iterable[bytes]) -> None:
        with self._path.open("ab") as file:
            for entry in entries:
                self._offsets.append(self._offsets[-1] + file.write(entry))

    def finish(self) -> None:
        with self._path.open("ab") as file:
            file.write(self._offsets + array("Q", [len(self._offsets) - 1]))


def write_blobs(path: Path, entries: Iterable[bytes]) -> None:
    table = BlobWriter(path)
    table.extend(entries)
    table.finish()


class BlobFile:
    def __init__(self, path: Path) -> None:
        self._data = map_file(path)
        self._view = memoryview(self._data)
        count = self._view[-_OFFSET:].cast("Q")[0]
        self._offsets = self._view[-(count + 2) * _OFFSET : -_OFFSET].cast("Q")

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, number: int) -> bytes:
        return self._data[self._offsets[number] : self._offsets[number + 1]]

    def integers(self, number: int, typecode: Literal["H", "I", "Q"] = "I") -> memoryview:
        """Return an entry that was written from an array, without copying it."""
        return self._view[self._offsets[number] : self._offsets[number + 1]].cast(typecode)
