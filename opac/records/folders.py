"""Find the databases among the files of a folder or an archive."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PurePath
from typing import TypeVar

from opac.records.paths import locate

_Name = TypeVar("_Name", bound=PurePath)

# Of several files with one stem, the earliest in this list is the database and the others are its exports.
_SUFFIXES = (".mst", ".iso", ".id", ".mrc", ".marc", ".mrk", ".xml", ".jsonl", ".xlsx", ".csv", ".tsv")
_ARCHIVES = (".gz", ".zip")
_MOST_FILES_TRIED = 20


def databases_in(folder: Path) -> list[Path]:
    """Return the databases in a folder, or else in ABCD's `data` folder in it. Archives count only if alone there."""
    for place in (folder, locate("data", folder)):
        try:
            files = sorted((path for path in place.iterdir() if path.is_file()), key=_modified)
        except OSError:
            continue
        if found := distinct_databases(files, _head) or [path for path in files if path.suffix.lower() in _ARCHIVES]:
            return sorted(found)
    return []


def distinct_databases(files: Iterable[_Name], head: Callable[[_Name], bytes]) -> list[_Name]:
    """Return one file for each database. Of names that differ only in letter case, the last given wins.

    `head` returns a file's first bytes. It is called only for files whose names leave a doubt.
    """
    from opac.records.iso2709 import is_iso2709
    from opac.records.marcxml import is_marcxml

    # macOS and Excel leave hidden companions, with the same suffixes as the real files.
    visible = [file for file in files if not file.name.startswith((".", "~$"))]
    found: dict[str, _Name] = {}
    has_master = any(file.suffix.lower() == ".mst" for file in visible)
    for suffix in reversed(_SUFFIXES):
        # Beside a master file, an .iso is a backup whatever its name: WinISIS proposes MST.ISO.
        if suffix == ".iso" and has_master:
            continue
        for file in visible:
            if file.suffix.lower() == suffix and (suffix != ".xml" or is_marcxml(head(file))):
                found[str(file.with_suffix("")).casefold()] = file
    if found:
        return sorted(found.values())
    # Library systems also name their exports .dat, .001 or .txt.
    others = [file for file in visible if file.suffix.lower() not in _ARCHIVES][:_MOST_FILES_TRIED]
    exports = [file for file in others if is_iso2709(head(file))]
    is_lone_text = len(visible) == 1 and visible[0].suffix.lower() == ".txt"
    return sorted(visible if is_lone_text else exports)


def newer_twin(path: Path) -> Path | None:
    """Return a newer file whose name differs from `path` only in letter case, such as CDS.MST beside CDS.mst."""
    with suppress(OSError):
        twins = [other for other in path.parent.iterdir() if other.name.casefold() == path.name.casefold()]
        newest = max(twins, key=_modified, default=path)
        if _modified(newest) > _modified(path):
            return newest
    return None


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns


def _head(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(1 << 16)
    return b""
