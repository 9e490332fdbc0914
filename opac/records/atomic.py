"""Write a file so that a reader, or a restart after a power cut, finds all of it or none."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: Path, *, readable_like: Path | None = None) -> Iterator[BinaryIO]:
    """Yield a temporary file, then fsync it and rename it to `path`. After an error, `path` is unchanged.

    Whoever can read the file or folder `readable_like` can read the new file too.
    """
    temporary = path.with_name(f"{path.name}.{os.urandom(4).hex()}.part")
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if readable_like:
            copy_read_permissions(readable_like, temporary)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
    _sync_folder(path.parent)


def copy_read_permissions(model: Path, path: Path) -> None:
    """Let whoever can read `model` read `path` too, whatever the umask. The web server is often another user."""
    with suppress(OSError):  # some file systems have no modes
        readers = model.stat().st_mode & (0o555 if path.is_dir() else 0o444)
        path.chmod(path.stat().st_mode & 0o7777 | readers)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
