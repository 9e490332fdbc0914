"""Find a file that was named on DOS or Windows, where letter case does not count and `\\` separates."""

import os
from pathlib import Path


def locate(name: str | Path, base: Path | None = None) -> Path:
    """The existing path that `name` means, from `base` if relative; when there is none, the path as written."""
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
    """The file beside `path` with the same stem and this suffix, such as a master file's `.xrf`."""
    found = _child(path.parent, path.stem + suffix)
    return found if os.path.isfile(found) else None


def _child(folder: Path, name: str) -> Path:
    try:
        if not (folder / name).exists():
            return min(entry for entry in folder.iterdir() if entry.name.casefold() == name.casefold())
    except (OSError, ValueError):
        pass
    return folder / name
