"""Keep what was made from some files, such as a compiled format, until one of them changes."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")
Watch = Callable[[Path], Path]
"""Told of each file before it is read. It gives the path back."""

_MOST = 1000


class FileCache(Generic[T]):
    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[T, dict[Path, object]]] = {}

    def get(self, key: Hashable, make: Callable[[Watch], T]) -> T:
        kept = self._kept.get(key)
        if kept and all(_state(path) == state for path, state in kept[1].items()):
            return kept[0]
        states: dict[Path, object] = {}

        def watch(path: Path) -> Path:
            states[path] = _state(path)
            return path

        made = make(watch)
        if len(self._kept) >= _MOST:
            self._kept.clear()
        self._kept[key] = made, states
        return made


def _state(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
