"""Find the files that an application names, as Windows would, and only inside its own folders."""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from opac.errors import OpacError
from opac.pft import taint
from opac.pft.cache import Watch
from opac.pft.includes import Included, Resolver
from opac.records.paths import locate
from opac.records.textfile import read_text
from opac.settings import Settings
from opac.wwwisis.errors import not_the_visitors

_ABSOLUTE = re.compile("/|[A-Za-z]:")
_CLIMBS = re.compile(r"\.\.|:|^[/\\]|[/\\]{2}|\0")
_DATABASE_SUFFIXES = (".mst", ".xrf", ".iso", ".id")


class NoFile(OpacError):
    """The message says why, and how to remedy it, but not who named the file."""


def plain(text: str) -> str:
    """The text without its origins, for libraries that want nothing but a `str`."""
    return "".join([text, ""])


def _slashed(name: str) -> str:
    return plain(name).replace("\\", "/")


def _quoted(name: str) -> str:
    """A Windows path as the librarian wrote it, and will copy it into `moved =`: with single backslashes."""
    return repr(plain(name[:200])).replace("\\\\", "\\")


class Folders:
    """Where the application lives. Relative paths start at `working`, as they did beside the old program."""

    def __init__(self, settings: Settings) -> None:
        assert settings.wwwisis
        self.settings = settings.wwwisis
        self.working = self.settings.path.parent.resolve()
        self.top = self.settings.folder.resolve() if self.settings.folder else self.working
        moves = ((_slashed(old).rstrip("/") + "/", new.resolve()) for old, new in self.settings.moved)
        self._moves = sorted(moves, key=lambda move: -len(move[0]))
        self._allowed = (self.working, self.top, *(new for _, new in self._moves))
        # What may lie among the application's files and is none of them.
        self._ours = [path.resolve() for path in (settings.index_folder, settings.templates) if path]
        if settings.source != self.settings.path:
            self._ours.append(settings.source.resolve())

    def file(self, name: str, base: Path | None = None) -> Path:
        written, base = _slashed(name), base or self.working
        if move := next((move for move in self._moves if written.lower().startswith(move[0].lower())), None):
            written, base = written[len(move[0]) :], move[1]
        absolute = _ABSOLUTE.match(written)
        try:
            # An absolute path is not even looked at unless it is ours: on Windows it might be another host's.
            path = None if absolute and not self._holds(Path(written)) else locate(written, base).resolve()
            if path and self._holds(path):
                if path.is_file():
                    return path
                raise NoFile(f"there is no file {_quoted(name)}; copy it from the old server")
        except (OSError, ValueError, RuntimeError):  # too long a name, a NUL, a loop of links
            raise NoFile(f"{_quoted(name)} is not a file name") from None
        remedy = "say where it is now with 'moved ='" if absolute else "name a folder that holds it with 'folder ='"
        raise NoFile(f"{_quoted(name)} is outside the application; {remedy} under [wwwisis]")

    def _holds(self, path: Path) -> bool:
        ours = (own for own in self._ours if not self.working.is_relative_to(own))
        return any(map(path.is_relative_to, self._allowed)) and not any(map(path.is_relative_to, ours))

    def name(self, path: Path) -> str:
        """What to call the file wherever the application is copied to."""
        number, folder = next(pair for pair in enumerate(self._allowed) if path.is_relative_to(pair[1]))
        return f"{number}/{path.relative_to(folder).as_posix()}"

    def read(self, path: Path) -> str:
        return read_text(path, self.settings.encoding)

    def entry(self, name: str) -> Path | None:
        """The parameter file that an address may name so."""
        if _CLIMBS.search(name) or not name.lower().endswith(".in"):
            return None
        path = found(self.file, name)
        return path if path and self._is_entry(path) else None

    def entries(self) -> list[Path]:
        paths = {path.resolve() for path in self.working.rglob("*.[iI][nN]") if path.is_file()}
        return sorted(path for path in paths if self._holds(path) and self._is_entry(path))

    def _is_entry(self, path: Path) -> bool:
        if path.suffix.lower() != ".in" or not path.is_relative_to(self.working):
            return False
        listed = self.settings.parameter_files
        return not listed or path == self.settings.path.resolve() or self.matches(path, listed)

    def matches(self, path: Path, patterns: tuple[str, ...]) -> bool:
        """Whether it is one of these names, in which `*` stands for any part of a file's name."""
        if not path.is_relative_to(self.working):
            return False
        parts = path.relative_to(self.working).as_posix().lower().split("/")
        wanted = (PurePosixPath(_slashed(pattern).lower()).parts for pattern in patterns)
        return any(len(each) == len(parts) and all(map(fnmatchcase, parts, each)) for each in wanted)


class Files:
    """The folders as seen through a cipar, whose lines give other names to files: `x.*=data\\unr.*`."""

    def __init__(self, folders: Folders, cipar: str = "") -> None:
        self.folders, self.cipar = folders, cipar
        lines = (line.strip().partition("=") for line in reversed(cipar.split("\n")))
        self._names = {_slashed(name).strip().lower(): real.strip() for name, _, real in lines if real}

    def file(self, name: str) -> Path:
        logical = _slashed(name).lower()
        stem, _, suffix = logical.rpartition(".")
        real = self._names.get(logical) or self._names.get(f"{stem}.*") or self._names.get(f"*.{suffix}")
        if real and logical not in self._names:
            real = real.replace("*", suffix if f"{stem}.*" in self._names else stem)
        return self.folders.file(real or name)

    def database(self, name: str) -> Path:
        """Its master file."""
        if real := self._names.get(_slashed(name).lower()):
            return self.folders.file(f"{real}.mst")
        return self.file(name if name.lower().endswith(_DATABASE_SUFFIXES) else f"{name}.mst")

    def format(self, name: str) -> Path:
        return (not PurePosixPath(_slashed(name)).suffix and found(self.file, f"{name}.pft")) or self.file(name)

    def resolver(self, watch: Watch = lambda path: path) -> Resolver:
        def include(name: str) -> Included:
            path = watch(self.format(name))
            return Included(str(path), self.folders.read(path))

        return include

    def public_databases(self) -> dict[str, Path]:
        """A name that is not found may be one that another cipar knows."""
        return {name: path for name in self.folders.settings.databases if (path := found(self.database, name))}

    def chosen_database(self, name: str) -> Path:
        """A name that the library did not write in full must be on its list."""
        if taint.is_markup(name):
            return self.database(name)
        if _stays_put(name) and (path := found(self.database, name)) and path in self.public_databases().values():
            return path
        raise not_the_visitors("db", f"the database {name[:80]!r} is not among 'databases =' under [wwwisis]")

    def chosen_format(self, name: str, parameter: str) -> Path:
        if taint.is_markup(name):
            return self.format(name)
        if _stays_put(name) and (path := found(self.format, name)):
            listed = self.folders.settings.formats
            if self.folders.matches(path, listed) or any(path == found(self.format, one) for one in listed):
                return path
        raise not_the_visitors(parameter, f"the format {name[:80]!r} is not among 'formats =' under [wwwisis]")


def found(find: Callable[[str], Path], name: str) -> Path | None:
    try:
        return find(name)
    except NoFile:
        return None


def _stays_put(name: str) -> bool:
    """Whether the library itself wrote every `..`, drive and root in this name."""
    return all(taint.is_markup(name[slice(*climb.span())]) for climb in _CLIMBS.finditer(name))
