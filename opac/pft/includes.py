"""Find the files that `@name` inserts."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.pft.cache import Watch
from opac.records.paths import locate
from opac.records.textfile import read_text


class Included(NamedTuple):
    name: str  # as error messages should give it
    text: str


Resolver = Callable[[str], Included]
"""Return the file whose name follows `@`. Raise OpacError if it is missing or not allowed."""


def folder_resolver(
    folder: str | Path | None, encoding: str | None = None, watch: Watch = lambda path: path
) -> Resolver:
    """Return a resolver that reads only files in `folder` and below, in any letter case."""

    def resolve(name: str) -> Included:
        if folder is None:
            raise OpacError("this format has no folder to include files from")
        try:
            path = locate(name, Path(folder)).resolve()
            found = path.is_relative_to(Path(folder).resolve()) and path.is_file()
        except (OSError, ValueError, RuntimeError):  # too long a name, a NUL, a loop of links
            found = False
        if not found:
            raise OpacError("no such file in the format's folder")
        return Included(name, read_text(watch(path), encoding))

    return resolve
