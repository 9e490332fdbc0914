"""Find a file that was named on DOS or Windows, where letter case does not count and `\\` separates."""

import os
import sys
from pathlib import Path
from typing import BinaryIO, Literal, Protocol

_IN_USE = (32, 33)  # Windows' sharing violation and lock violation


class DataFile(Protocol):
    """A file to read: a `Path`, or a file unpacked from an archive. `str()` names it in messages."""

    def open(self, mode: Literal["rb"], /) -> BinaryIO: ...


def file_size(path: DataFile) -> int:
    with path.open("rb") as file:
        return file.seek(0, os.SEEK_END)


def error_reason(error: OSError) -> str:
    """Return why a file could not be read or written, with the remedy if another program may have it open."""
    advice = "close the program that has it open, such as WinISIS or Excel"
    if getattr(error, "winerror", None) in _IN_USE:
        return f"it is in use: {advice}"
    # open() and read() report those two violations as a plain refusal.
    if sys.platform == "win32" and isinstance(error, PermissionError):
        return f"it is in use or not allowed: {advice}, or check its permissions"
    return error.strerror or str(error)


def locate(name: str | Path, base: Path | None = None) -> Path:
    """Return the existing path that `name` means, from `base` if relative. If there is none, return it as written."""
    folder = base or Path()
    # Unlike Path.exists, this does not raise for a folder that the web server's user may not enter.
    if os.path.exists(folder / name):
        return folder / name
    written = folder / str(name).replace("\\", "/")
    found = Path(written.anchor)
    for part in written.parts[1 if written.anchor else 0 :]:
        found = _child(found, part)
    return found


def companion(path: Path, suffix: str) -> Path | None:
    """Return the file beside `path` with the same stem and this suffix, such as a master file's `.xrf`."""
    found = _child(path.parent, path.stem + suffix)
    return found if os.path.isfile(found) else None


def bare_stem(path: Path) -> str:
    """Return a database's name without its suffixes: `books` for `books.mrc` and for `books.mrc.gz`."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _child(folder: Path, name: str) -> Path:
    try:
        if not (folder / name).exists():
            return min(entry for entry in folder.iterdir() if entry.name.casefold() == name.casefold())
    except (OSError, ValueError):
        pass
    return folder / name
