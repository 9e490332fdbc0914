"""An index to keep: where it is, what it is made from, and how to tell cheaply that those have changed."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from opac import __version__
from opac.index.build.writer import IndexSource


@dataclass(frozen=True)
class IndexJob:
    folder: Path
    fingerprint: Callable[[], str]  # changes when the index has to be built again
    sources: Callable[[], list[IndexSource]]
    data_folder: Path | None = None  # for what must outlive the index; by default `folder`


def fingerprint_of(settings: object, files: Iterable[Path | None]) -> str:
    """A digest of some settings, a blank, and a digest of our version and of the size and time of each file."""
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
