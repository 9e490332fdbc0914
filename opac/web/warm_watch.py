"""Notice a change in any file that this process has read: settings, formats, templates, index or program.

An audit hook sees each file before it is opened, so no list of the app's files has to be kept up to date.
"""

import os
import stat
import sys
import sysconfig
from contextlib import suppress
from functools import lru_cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_NOT_FILES = ("/dev/null", "/dev/urandom", "/proc/", "/sys/")
_PACKAGE = Path(__file__).parent.parent
_MAX_FILES = 2000  # with more, a new process is quicker than checking them all

Signature = tuple[object, ...] | None


class FileWatch:
    def __init__(self) -> None:
        self._signatures: dict[Path, Signature] = {}
        self._seen: set[Path] = set()  # watched, or written by the app
        self._libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))

    @classmethod
    def start(cls) -> "FileWatch":
        """Watch Python, the modules that are loaded, and every file that is read from now on."""
        watch = cls()
        # Installing or upgrading a library changes its folder in `sys.path`.
        for path in (sys.executable, *sys.path):
            watch.add(Path(path))
        for module in list(sys.modules.values()):
            if path := getattr(module, "__file__", ""):
                watch._on_read(Path(path))
        sys.addaudithook(watch._on_event)
        return watch

    def add(self, path: Path) -> None:
        """Watch a file, the names in a folder, or a path where nothing is yet."""
        if path not in self._seen:
            self._seen.add(path)  # first, because listing a folder calls the hook again
            self._signatures[path] = _signature(path)

    def has_changed(self) -> bool:
        signatures = self._signatures.copy()  # other threads add to it
        return len(signatures) > _MAX_FILES or any(_signature(path) != old for path, old in signatures.items())

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and (path := _event_path(arguments[0])):
            if arguments[2] & _WRITING:
                self._on_write(path)
            else:
                self._on_read(path)
        elif event in ("os.listdir", "os.scandir") and (path := _event_path(arguments[0])):
            self.add(path)
        elif event == "os.rename" and (path := _event_path(arguments[1])):
            self._on_write(path)

    def _on_read(self, path: Path) -> None:
        if path.suffix == ".pyc":
            with suppress(ValueError):
                path = Path(source_from_cache(str(path)))
        if path.suffix == ".py" and str(path).startswith(self._libraries) and not path.is_relative_to(_PACKAGE):
            return
        self.add(path)
        self.add(path.parent)  # a new file there may take this one's place

    def _on_write(self, path: Path) -> None:
        """Stop watching what the app writes itself, such as statistics."""
        for own in (path, path.parent):
            self._seen.add(own)
            self._signatures.pop(own, None)


def _event_path(argument: object) -> Path | None:
    """Return the path that an event names, or None for a file descriptor or a device."""
    if not isinstance(argument, str | bytes | os.PathLike):
        return None
    name = os.fsdecode(argument)
    return None if name.startswith(_NOT_FILES) else Path(name).absolute()


def _signature(path: Path) -> Signature:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if stat.S_ISDIR(status.st_mode):
        return status.st_ino, status.st_mode, status.st_uid, status.st_gid, _names(path, status.st_ctime_ns)
    # The change time also reveals new permissions, and a copy that kept the old file's date.
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(_MAX_FILES)
def _names(folder: Path, change_time: int) -> object:
    """Return the names in a folder, without the caches that Python and other programs put there."""
    try:
        return {path.name for path in folder.iterdir() if path.name != "__pycache__" and path.name[0] != "."}
    except OSError:  # it may be entered but not listed
        return change_time
