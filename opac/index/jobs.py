"""Describe an index to maintain: its folder, its sources, and a cheap way to tell that they have changed."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from opac import __version__
from opac.index.build.writer import IndexSource


@dataclass(frozen=True)
class IndexJob:
    folder: Path
    fingerprint: Callable[[], str]  # changes when the index is out of date
    sources: Callable[[], list[IndexSource]]
    data_folder: Path | None = None  # for what must outlive the index; by default `folder`
    # Changes with everything but the records themselves. If it is empty, every change needs a full build.
    rules_fingerprint: Callable[[], str] = str
    warnings: Callable[[], list[str]] = list  # about the files, whether or not the index is up to date


def fingerprint_of(settings: object, files: Iterable[Path | None]) -> str:
    """Return two hashes with a space between: one of the settings, and one of our version and the files' states."""
    states = [("version", __version__)]
    for path in filter(None, files):
        try:
            status = path.stat()
            states.append((path.name, f"{status.st_size} {status.st_mtime_ns}"))
        except OSError:
            states.append((path.name, "missing"))
    return " ".join(hashlib.sha256(ascii(part).encode()).hexdigest() for part in (settings, states))


def same_settings(fingerprint: str, other: str) -> bool:
    return fingerprint.partition(" ")[0] == other.partition(" ")[0]
