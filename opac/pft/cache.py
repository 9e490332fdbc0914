"""Cache a value that was made from files, such as a compiled format, until one of those files changes."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")
Watch = Callable[[Path], Path]
"""Call this with each file before reading it, so that the cache depends on the file. It returns the same path."""

MAX_ENTRIES = 200  # visitors' values can be part of a key, and a compiled format can take a megabyte


class FileCache(Generic[T]):
    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[T, dict[Path, object]]] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[Watch], T]) -> T:
        """Return the cached value, or call `make` if there is none or its files have changed."""
        cached = self._entries.get(key)
        if cached and all(_size_and_time(path) == state for path, state in cached[1].items()):
            return cached[0]
        states: dict[Path, object] = {}

        def watch(path: Path) -> Path:
            states[path] = _size_and_time(path)
            return path

        value = make(watch)
        self._entries[key] = value, states
        if len(self._entries) > MAX_ENTRIES:
            self._entries.popitem(last=False)
        return value


def _size_and_time(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
