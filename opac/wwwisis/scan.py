"""Learn, without a request, which parameters an application can give, and so which files it uses."""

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
from opac.wwwisis.files import Files, NoFile, found, plain
from opac.wwwisis.parameters import FORMATS, OPEN_TO_VISITORS, Parameter, read_line

UNKNOWN = "\0"  # in a value, text that only a request will tell

_Line = tuple[str, Place]


class SurveyedFormat(NamedTuple):
    role: str  # the parameter that names it
    tree: nodes.Sequence | None
    problems: list[FormatError]


class SurveyedDatabase(NamedTuple):
    master: Path
    fst: Path | None
    stopwords: Path | None
    groups: Path | None
    alphabet: Path | None
    uppercase: Path | None


class Survey:
    """One parameter file that an address may name, and all that it leads to."""

    def __init__(self, application: Application, entry: Path, seen: dict[object, SurveyedFormat]) -> None:
        self.entry, self._application, self._seen = entry, application, seen
        self.parameters: list[Parameter] = []
        self.formats: list[SurveyedFormat] = []
        self.missing: list[tuple[Parameter, str]] = []
        self.files = Files(application.folders)
        self._opened: set[Path] = set()
        self._read(entry)
        for parameter in self.parameters:  # which grows meanwhile
            if parameter.name in ("in", "cipar", "cgi") and parameter.value and UNKNOWN not in parameter.value:
                self._follow(parameter)
        for parameter in self.given(*FORMATS[1:]):
            self.formats += self._formats(parameter)
        self.shown = {
            master: name for parameter in self.given("db") for name, master in self._databases(parameter).items()
        }
        self.consulted = dict(self._consulted())

    def given(self, *names: str) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.name in names and parameter.value]

    def find(self, parameter: Parameter, find: Callable[[str], Path], name: str) -> Path | None:
        try:
            return find(name)
        except NoFile as error:
            if not self._is_accidental(parameter):
                self.missing.append((parameter, str(error)))
            return None

    def _is_accidental(self, parameter: Parameter) -> bool:
        """Whether it comes from a way through `cgi=` that no form takes: an empty field, or two lines run together."""
        siblings = (other.value for other in self.parameters if other.place == parameter.place and other != parameter)
        emptied = parameter.value in (value.replace(UNKNOWN, "") for value in siblings)
        return emptied or bool(re.match(rf"@\.\w|[^'\"|]*{parameter.name}=", parameter.value))

    def databases(self) -> Iterator[SurveyedDatabase]:
        """The tables count only for the databases that it searches."""
        tables = [
            next(filter(None, (found(self.files.file, line.value) for line in reversed(self.given(name)))), None)
            for name in ("actab", "uctab")
        ]
        for master, name in (self.consulted | self.shown).items():
            fst, stopwords, groups = (self._companion(name, master, suffix) for suffix in (".fst", ".stw", ".any"))
            alphabet, uppercase = tables if master in self.shown else (None, None)
            yield SurveyedDatabase(master, fst, stopwords, groups, alphabet, uppercase)

    def _companion(self, name: str, master: Path, suffix: str) -> Path | None:
        folders = self._application.folders
        return found(self.files.file, name + suffix) or found(folders.file, str(master.with_suffix(suffix)))

    def _read(self, path: Path) -> None:
        if path not in self._opened:
            self._opened.add(path)
            lines = self._application.parameter_file(path)
            self.parameters += [line._replace(value=plain(line.value)) for line in lines]

    def _follow(self, parameter: Parameter) -> None:
        folders = self._application.folders
        if parameter.name == "cgi":
            for surveyed in self._formats(parameter):
                if surveyed not in self.formats:
                    self.formats.append(surveyed)
                    self.parameters += _possible_parameters(surveyed.tree) if surveyed.tree else []
        elif path := self.find(parameter, folders.file, parameter.value):
            if parameter.name == "in":
                self._read(path)
            else:
                self.files = Files(folders, f"{self.files.cipar}\n{folders.read(path)}")

    def _formats(self, parameter: Parameter) -> list[SurveyedFormat]:
        value, folders = parameter.value, self._application.folders
        if not value.startswith("@") or "," in value:
            if UNKNOWN in value or self._is_accidental(parameter):
                return []
            return [self._examine(parameter.name, value, parameter.place)]
        if UNKNOWN in value:
            listed = folders.settings.formats
            paths = [found(self.files.format, name) for name in listed]
            if any("*" in name for name in listed):
                paths += [path for path in sorted(folders.working.rglob("*")) if folders.matches(path, listed)]
        else:
            paths = [self.find(parameter, self.files.format, value[1:])]
        files = (path for path in dict.fromkeys(paths) if path and path.is_file())
        return [self._examine(parameter.name, self._application.text(path), Place(str(path), 1, 1)) for path in files]

    def _examine(self, role: str, source: str, place: Place) -> SurveyedFormat:
        key = role, source, place, self.files.cipar
        if key not in self._seen:
            examined = parse_and_check(source, place, self.files.resolver(), lambda name: True, allow_cat=True)
            self._seen[key] = SurveyedFormat(role, *examined)
        return self._seen[key]

    def _databases(self, parameter: Parameter) -> dict[str, Path]:
        if UNKNOWN not in parameter.value:
            master = self.find(parameter, self.files.database, parameter.value)
            return {parameter.value: master} if master else {}
        # The unknown part may be the library's own after all, from a variable or from `get=`.
        texts = [text for one in self.formats if one.role == "cgi" and one.tree for text in nodes.literals(one.tree)]
        texts += [pair.partition("=")[2] for line in self.given("get") for pair in line.value.split("&")]
        names = (parameter.value.replace(UNKNOWN, text) for text in dict.fromkeys(texts) if text)
        guessed = {name: master for name in names if (master := found(self.files.database, name))}
        return guessed | self.files.public_databases()

    def _consulted(self) -> Iterator[tuple[Path, str]]:
        """The databases that `ref`, `l` and `npost` name."""
        for tree in (surveyed.tree for surveyed in self.formats if surveyed.tree):
            for call in nodes.walk(tree):
                if isinstance(call, nodes.Call) and call.database:
                    for name, _ in _possible_lines(call.database):
                        for known, master in self._databases(Parameter(f"{call.name}()", name, call.place)).items():
                            yield master, known


def surveys(application: Application) -> list[Survey]:
    """That of the settings' own parameter file first."""
    first = application.settings.path
    if not first.is_file():
        raise OpacError(f"{first}: there is no such parameter file")
    seen: dict[object, SurveyedFormat] = {}
    entries = dict.fromkeys([first.resolve(), *application.folders.entries()])
    return [Survey(application, entry, seen) for entry in entries]


def _possible_parameters(tree: nodes.Sequence) -> list[Parameter]:
    parameters = (read_line(text, place) for text, place in _possible_lines(tree))
    return [parameter for parameter in parameters if parameter]


def _possible_lines(tree: nodes.Sequence) -> list[_Line]:
    """Each line that the format can write, with the place of its first literal."""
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
    """A search can be built in thousands of ways, and none of them matters here."""
    name, equals, _ = line.partition("=")
    return name + equals + UNKNOWN if equals and name in OPEN_TO_VISITORS else line
