"""Work out, without a request, which parameters an application can give and which files it uses."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.pft import nodes
from opac.pft.check import parse_and_check
from opac.pft.errors import FormatError, Place
from opac.pft.flow import Flow
from opac.wwwisis.application import Application
from opac.wwwisis.files import MissingFile, NamedFiles, find_or_none, untainted
from opac.wwwisis.parameters import FORMATS, NAME_IN_FORMAT, OPEN_TO_VISITORS, Parameter, read_line

UNKNOWN = "\0"  # stands for text that is not known until a request is made

_Line = tuple[str, Place]


class ScannedFormat(NamedTuple):
    role: str  # the parameter that names it
    tree: nodes.Sequence | None
    problems: list[FormatError]


class DatabaseFiles(NamedTuple):
    """A master file, and the files that its keys are made with."""

    master: Path
    fst: Path | None
    stopwords: Path | None
    groups: Path | None
    alphabet: Path | None
    uppercase: Path | None


class EntryScan:
    """The parameters, formats and databases that one parameter file can lead to.

    `seen` caches parsed formats between scans.
    """

    def __init__(self, application: Application, entry: Path, seen: dict[object, ScannedFormat]) -> None:
        self.entry, self._application, self._seen = entry, application, seen
        self.parameters: list[Parameter] = []
        self.formats: list[ScannedFormat] = []
        self.missing: list[tuple[Parameter, MissingFile]] = []
        # The names that a form completes, such as "\0.pft", each with the parameter that holds it.
        self.open_formats: dict[str, Parameter] = {}
        self.open_databases: dict[str, Parameter] = {}
        self.files = NamedFiles(application.folders)
        self._opened: set[Path] = set()
        self._read(entry)
        for parameter in self.parameters:  # the list grows as files are followed
            if parameter.name in ("in", "cipar", "cgi") and parameter.value and UNKNOWN not in parameter.value:
                self._follow(parameter)
        for parameter in self.given(*FORMATS[1:]):
            self.formats += self._formats(parameter)
        # The databases that `db=` names, and those that formats look into. Each master file has the name used for it.
        self.shown = {
            master: name for parameter in self.given("db") for name, master in self._databases(parameter).items()
        }
        self.referenced = dict(self._referenced())

    def given(self, *names: str) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.name in names and parameter.value]

    def find(self, parameter: Parameter, find: Callable[[str], Path], name: str) -> Path | None:
        try:
            return find(name)
        except MissingFile as error:
            if not self._is_accidental(parameter):
                self.missing.append((parameter, error))
            return None

    def _is_accidental(self, parameter: Parameter) -> bool:
        """Return True if the parameter comes from a branch of `cgi=` that no real form takes.

        Such a branch has an empty field where a name should be, or runs two lines together.
        """
        siblings = (other.value for other in self.parameters if other.place == parameter.place and other != parameter)
        emptied = parameter.value in (value.replace(UNKNOWN, "") for value in siblings)
        return emptied or bool(re.match(rf"@\.\w|[^'\"|]*{parameter.name}=", parameter.value))

    def databases(self) -> Iterator[DatabaseFiles]:
        """Yield each database's files. `actab=` and `uctab=` apply only to the databases that `db=` names."""
        tables = [
            next(filter(None, (find_or_none(self.files.file, line.value) for line in reversed(self.given(name)))), None)
            for name in ("actab", "uctab")
        ]
        for master, name in (self.referenced | self.shown).items():
            stopwords, groups = (self.files.companion(name, master, suffix) for suffix in (".stw", ".any"))
            alphabet, uppercase = tables if master in self.shown else (None, None)
            yield DatabaseFiles(master, self.files.fst(name, master), stopwords, groups, alphabet, uppercase)

    def _read(self, path: Path) -> None:
        if path not in self._opened:
            self._opened.add(path)
            lines = self._application.parameter_file(path)
            self.parameters += [line._replace(value=untainted(line.value)) for line in lines]

    def _follow(self, parameter: Parameter) -> None:
        folders = self._application.folders
        if parameter.name == "cgi":
            for scanned in self._formats(parameter):
                if scanned not in self.formats:
                    self.formats.append(scanned)
                    self.parameters += _possible_parameters(scanned.tree) if scanned.tree else []
        elif path := self.find(parameter, folders.file, parameter.value):
            if parameter.name == "in":
                self._read(path)
            else:
                self.files = NamedFiles(folders, f"{self.files.cipar}\n{folders.read(path)}")

    def _formats(self, parameter: Parameter) -> list[ScannedFormat]:
        value, folders = parameter.value, self._application.folders
        if UNKNOWN in value:
            names = [match for match in NAME_IN_FORMAT.finditer(value) if UNKNOWN in match[0]]
            self.open_databases |= {match["database"]: parameter for match in names if match["database"]}
            chosen = {match["format"]: parameter for match in names if match["format"]}
            self.open_formats |= chosen
            listed = folders.settings.formats if chosen else ()
            paths = [find_or_none(self.files.format, name) for name in listed]
            if any("*" in name for name in listed):
                paths += [path for path in sorted(folders.working.rglob("*")) if folders.matches(path, listed)]
        elif not value.startswith("@") or "," in value:
            return [] if self._is_accidental(parameter) else [self._examine(parameter.name, value, parameter.place)]
        else:
            paths = [self.find(parameter, self.files.format, value[1:])]
        files = (path for path in dict.fromkeys(paths) if path and path.is_file())
        return [self._examine(parameter.name, self._application.text(path), Place(str(path), 1, 1)) for path in files]

    def _examine(self, role: str, source: str, place: Place) -> ScannedFormat:
        key = role, source, place, self.files.cipar
        if key not in self._seen:
            examined = parse_and_check(source, place, self.files.resolver(), lambda name: True, allow_cat=True)
            self._seen[key] = ScannedFormat(role, *examined)
        return self._seen[key]

    def _databases(self, parameter: Parameter) -> dict[str, Path]:
        if UNKNOWN not in parameter.value:
            master = self.find(parameter, self.files.database, parameter.value)
            return {parameter.value: master} if master else {}
        if parameter.name == "db":
            self.open_databases[parameter.value] = parameter
        # The unknown part may come from the library's own text, through a variable or through `get=`.
        texts = [text for one in self.formats if one.role == "cgi" and one.tree for text in nodes.literals(one.tree)]
        texts += [pair.partition("=")[2] for line in self.given("get") for pair in line.value.split("&")]
        names = (parameter.value.replace(UNKNOWN, text) for text in dict.fromkeys(texts) if text)
        guessed = {name: master for name in names if (master := find_or_none(self.files.database, name))}
        return guessed | self.files.public_databases()

    def _referenced(self) -> Iterator[tuple[Path, str]]:
        """Yield the master file and the name of each database that `ref`, `l` or `npost` uses."""
        if self.open_databases:
            yield from ((master, name) for name, master in self.files.public_databases().items())
        for tree in (scanned.tree for scanned in self.formats if scanned.tree):
            for call in nodes.walk(tree):
                if isinstance(call, nodes.Call) and call.database:
                    for name, _ in _possible_lines(call.database):
                        for known, master in self._databases(Parameter(f"{call.name}()", name, call.place)).items():
                            yield master, known


def scan_entries(application: Application) -> list[EntryScan]:
    """Scan every parameter file that a URL may name, starting with the main one."""
    first = application.settings.path
    if not first.is_file():
        raise OpacError(f"{first}: there is no such parameter file")
    seen: dict[object, ScannedFormat] = {}
    entries = dict.fromkeys([first.resolve(), *application.folders.entries()])
    return [EntryScan(application, entry, seen) for entry in entries]


def _possible_parameters(tree: nodes.Sequence) -> list[Parameter]:
    parameters = (read_line(text, place) for text, place in _possible_lines(tree))
    return [parameter for parameter in parameters if parameter]


def _possible_lines(tree: nodes.Sequence) -> list[_Line]:
    """Return each line that the format can write, with the place of its first literal."""
    ended: list[_Line] = []
    fresh = "", nodes.NOWHERE

    def advance(line: _Line, piece: nodes.Node) -> _Line:
        text, place = line
        if not isinstance(piece, nodes.Literal):
            return _shortened(text.removesuffix(UNKNOWN) + UNKNOWN), place
        for number, part in enumerate(piece.text.split("\n")):
            if number:
                ended.append((text, place))
                text, place = fresh
            text, place = _shortened(text + part), place if text or not part else piece.place
        return text, place

    unfinished = Flow(tree, advance).ends(fresh)
    return [line for line in dict.fromkeys(ended + unfinished) if line[0]]


def _shortened(line: str) -> str:
    """Drop the value of a parameter such as `bool=`, which has thousands of variants and names no file."""
    name, equals, _ = line.partition("=")
    return name + equals + UNKNOWN if equals and name in OPEN_TO_VISITORS else line
