"""Find the files that an application names, as Windows would, and only inside its own folders."""

import os
import re
from collections import Counter
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path, PurePosixPath

from opac.errors import OpacError
from opac.pft import taint
from opac.pft.cache import Watch
from opac.pft.includes import Included, Resolver
from opac.records.paths import locate
from opac.records.textfile import read_text
from opac.settings import Settings
from opac.wwwisis.errors import value_refused

_ABSOLUTE = re.compile("/|[A-Za-z]:")
_LEAVES_FOLDER = re.compile(r"\.\.|:|^[/\\]|[/\\]{2}|\0")
_TEXT_SUFFIXES = (".pft", ".pro", ".epi", ".hdr", ".ftr", ".cgi", ".in", ".htm", ".html", ".asp")
_FEW_CHARACTERS = 4  # with no more distinct accents than this, a file's encoding is in doubt
_FILES_SAMPLED = 12
_COMMON_LETTERS = set("éèàçáíóúñãêôâõü")
_DATABASE_SUFFIXES = (".mst", ".xrf", ".iso", ".id")


class MissingFile(OpacError):
    """A file cannot be found. The message gives the reason and the remedy; the caller adds the place."""


class OutsideFile(MissingFile):
    """The name leads out of the application's folders."""


def untainted(text: str) -> str:
    """Return the text as a plain `str`, without its origins."""
    return "".join([text, ""])


def _slashed(name: str) -> str:
    return untainted(name).replace("\\", "/")


def _quoted(name: str) -> str:
    """Quote a path for a message, with single backslashes, so that it can be copied into `moved =`."""
    return repr(untainted(name[:200])).replace("\\\\", "\\")


def _accents(text: str) -> set[str]:
    return set() if text.isascii() else {character for character in set(text) if not character.isascii()}


class Folders:
    """The application's folders. Relative paths start at `working`, the folder of the main parameter file."""

    def __init__(self, settings: Settings) -> None:
        assert settings.wwwisis
        self.settings = settings.wwwisis
        self.working = self.settings.path.parent.resolve()
        self.top = self.settings.folder.resolve() if self.settings.folder else self.working
        moves = ((_slashed(old).rstrip("/") + "/", new.resolve()) for old, new in self.settings.moved)
        self._moves = sorted(moves, key=lambda move: -len(move[0]))
        self._allowed = (self.working, self.top, *(new for _, new in self._moves))
        # Our own files may be inside the application's folders, but are never read as part of it.
        self._excluded = [path.resolve() for path in (settings.index_folder, settings.templates) if path]
        if settings.source != self.settings.path:
            self._excluded.append(settings.source.resolve())

    def file(self, name: str, base: Path | None = None) -> Path:
        written, base = _slashed(name), base or self.working
        if move := next((move for move in self._moves if written.lower().startswith(move[0].lower())), None):
            written, base = written[len(move[0]) :], move[1]
        absolute = _ABSOLUTE.match(written)
        try:
            # An absolute path outside our folders is never touched, because on Windows it may name another host.
            path = None if absolute and not self._allows(Path(written)) else locate(written, base).resolve()
            if path and self._allows(path):
                if path.is_file():
                    return path
                raise MissingFile(f"there is no file {_quoted(name)}; copy it from the old server")
        except (OSError, ValueError, RuntimeError):  # too long a name, a NUL, a loop of links
            raise MissingFile(f"{_quoted(name)} is not a file name") from None
        remedy = "say where it is now with 'moved ='" if absolute else "name a folder that holds it with 'folder ='"
        raise OutsideFile(f"{_quoted(name)} is outside the application; {remedy} under [wwwisis]")

    def _allows(self, path: Path) -> bool:
        excluded = (own for own in self._excluded if not self.working.is_relative_to(own))
        return any(map(path.is_relative_to, self._allowed)) and not any(map(path.is_relative_to, excluded))

    def name(self, path: Path) -> str:
        """Return a name for the file that stays the same if the application is copied elsewhere."""
        number, folder = next(pair for pair in enumerate(self._allowed) if path.is_relative_to(pair[1]))
        return f"{number}/{path.relative_to(folder).as_posix()}"

    def read(self, path: Path) -> str:
        """Return a file's text. If it has too few accents to prove its code page, go by the site's other files."""
        text = read_text(path, self.settings.encoding)
        if self.settings.encoding or not 0 < len(_accents(text)) <= _FEW_CHARACTERS:
            return text
        if read_text(path, "cp1252") == read_text(path, "cp850"):  # it is Unicode
            return text
        others = [sample for other, sample in self._samples.items() if other != path]
        if not others:
            return text
        code_page = Counter(code_page for code_page, _ in others).most_common(1)[0][0]
        usual = _COMMON_LETTERS.union(*(accents for _, accents in others))
        return max(read_text(path, code_page), text, key=lambda reading: len(_accents(reading) & usual))

    @cached_property
    def _samples(self) -> dict[Path, tuple[str, set[str]]]:
        """The code page and the accented characters of a few of the site's files that are not in UTF-8."""
        samples = {}
        for path in (path for folder in dict.fromkeys([self.working, self.top]) for path in sorted(folder.iterdir())):
            if path.suffix.lower() in _TEXT_SUFFIXES and os.access(path, os.R_OK) and path.is_file():
                ansi, dos = read_text(path, "cp1252"), read_text(path, "cp850")
                if ansi != dos and (text := read_text(path)) in (ansi, dos):
                    samples[path] = "cp1252" if text == ansi else "cp850", _accents(text)
            if len(samples) == _FILES_SAMPLED:
                break
        return samples

    def entry(self, name: str) -> Path | None:
        """Return the parameter file that `[in=name]` in a URL stands for, or None if it is not public."""
        if _LEAVES_FOLDER.search(name) or not name.lower().endswith(".in"):
            return None
        path = find_or_none(self.file, name)
        return path if path and self._is_entry(path) else None

    def entries(self) -> list[Path]:
        """Return every parameter file that a URL may name."""
        paths = {path.resolve() for path in self.working.rglob("*.[iI][nN]") if path.is_file()}
        return sorted(path for path in paths if self._allows(path) and self._is_entry(path))

    def _is_entry(self, path: Path) -> bool:
        if path.suffix.lower() != ".in" or not path.is_relative_to(self.working):
            return False
        listed = self.settings.parameter_files
        return not listed or path == self.settings.path.resolve() or self.matches(path, listed)

    def matches(self, path: Path, patterns: tuple[str, ...]) -> bool:
        """Return True if the file has one of these names, in which `*` stands for any part of a file's name."""
        if not path.is_relative_to(self.working):
            return False
        parts = path.relative_to(self.working).as_posix().lower().split("/")
        wanted = (PurePosixPath(_slashed(pattern).lower()).parts for pattern in patterns)
        return any(len(each) == len(parts) and all(map(fnmatchcase, parts, each)) for each in wanted)


class NamedFiles:
    """Find files through a cipar, a file whose lines give other names to files: `x.*=data\\unr.*`."""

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
        """Return the master file of the database with this name."""
        if real := self._names.get(_slashed(name).lower()):
            return self.folders.file(f"{real}.mst")
        return self.file(name if name.lower().endswith(_DATABASE_SUFFIXES) else f"{name}.mst")

    def real_names(self) -> list[str]:
        return list(reversed(self._names.values()))

    def database_names(self) -> list[str]:
        """Return the names in the cipar that may stand for a database."""
        return [re.sub(r"\.(?:\*|mst)\Z", "", name) for name in reversed(self._names)]

    def format(self, name: str) -> Path:
        return (not PurePosixPath(_slashed(name)).suffix and find_or_none(self.file, f"{name}.pft")) or self.file(name)

    def resolver(self, watch: Watch = lambda path: path) -> Resolver:
        def include(name: str) -> Included:
            path = watch(self.format(name))
            return Included(str(path), self.folders.read(path))

        return include

    def fst(self, name: str, master: Path) -> Path | None:
        """Return the FST that `fst =` gives this database, or else its own, or else the one given to all."""
        listed = self.folders.settings.fst
        names = {_slashed(name).lower(), master.stem.lower()}
        named = (path for pattern, path in listed if any(fnmatchcase(one, _slashed(pattern).lower()) for one in names))
        default = (path for pattern, path in listed if not pattern)
        return next(named, None) or self.companion(name, master, ".fst") or next(default, None)

    def companion(self, name: str, master: Path, suffix: str) -> Path | None:
        """Return the file with this suffix that the cipar gives the database, or else the one beside it."""
        return find_or_none(self.file, name + suffix) or find_or_none(
            self.folders.file, str(master.with_suffix(suffix))
        )

    def public_databases(self) -> dict[str, Path]:
        """Return the master files of `databases =`. A name that is not found is skipped: another cipar may know it."""
        return {name: path for name in self.folders.settings.databases if (path := find_or_none(self.database, name))}

    def chosen_database(self, name: str) -> Path:
        """Return a database's master file. Unless the library wrote the whole name, it must be in `databases =`."""
        if taint.is_markup(name):
            return self.database(name)
        if (
            _is_confined(name)
            and (path := find_or_none(self.database, name))
            and path in self.public_databases().values()
        ):
            return path
        raise value_refused("db", f"the database {name[:80]!r} is not among 'databases =' under [wwwisis]")

    def chosen_format(self, name: str, parameter: str) -> Path:
        """Return a format's file. Unless the library wrote the whole name, it must be in `formats =`."""
        if taint.is_markup(name):
            return self.format(name)
        if _is_confined(name) and (path := find_or_none(self.format, name)):
            listed = self.folders.settings.formats
            if self.folders.matches(path, listed) or any(path == find_or_none(self.format, one) for one in listed):
                return path
        raise value_refused(parameter, f"the format {name[:80]!r} is not among 'formats =' under [wwwisis]")


def find_or_none(find: Callable[[str], Path], name: str) -> Path | None:
    try:
        return find(name)
    except MissingFile:
        return None


def _is_confined(name: str) -> bool:
    """Return True if the library itself wrote every `..`, drive letter and leading slash in this name."""
    return all(taint.is_markup(name[slice(*part.span())]) for part in _LEAVES_FOLDER.finditer(name))
