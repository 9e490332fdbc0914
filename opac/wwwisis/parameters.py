"""Read parameters from parameter files and from the output of the `cgi=` format."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opac.pft import taint
from opac.pft.errors import Place
from opac.wwwisis.errors import value_refused, write_refused

FORMATS = ("cgi", "pft", "prolog", "epilog", "proc", "freq", "freqs", "freqv", "stop", "quitpft", "pftgen")
# Where a format names a file: @short.pft, ref(['books']…) or ref->books(…).
NAME_IN_FORMAT = re.compile(r"@(?P<format>[^\s,]+)|(?:\[\s*'|->\s*)(?P<database>[^\s'(\]]+)")
# The parameters that give a field another tag, and the default tag of each.
MOVABLE_TAGS = (
    {"tpo": 1001, "ttt": 1002, "trp": 1003, "tpm": 1011, "tbo": 1021, "tt1": 1031, "tt2": 1032}
    | {"tui": 1041, "tpa": 1042, "tdb": 1051}
    | {"tck": 1, "tpt": 2, "tps": 3, "tfe": 1, "tfq": 2, "tfs": 3}
)
OPEN_TO_VISITORS = frozenset(
    {"bool", "h1", "h2", "count", "step", "from", "to", "k1", "k2", "posting", "posttag", "user", "pass"}
    | {"reverse", "notermtail", "hlbool", "hltags", "hltext"}
)
UNSUPPORTED = frozenset(
    {"next", "callflag", "decod", "cipchange", "hlbool", "hltags", "hltext", "nomaster"} | {"args", "hello", "menu"}
)
KNOWN = frozenset(
    {"ctttype", "in", "tcg", "pfxtag", "get", "env", "db", "gizmo", "cipar", "pfttag", "tnq", "uctab", "actab"}
    | {*FORMATS, *MOVABLE_TAGS, *OPEN_TO_VISITORS, *UNSUPPORTED}
)
_REFUSED = {
    "writes a file": re.compile(
        r"out|outapp|log|logapp|searchlog|slogfu|tmpf|pend|create|createmst|createinv|p101|gizad|files"
        r"|(?:export|import)(?:\.\S*)?|copy\.\S*"
    ),
    "locks or updates records": re.compile("new|read|write|reread|unlock|fst|stw|maxlk|tul|tus|tum"),
    "runs a command": re.compile("cmd"),
}
_NUMBER = re.compile(r" *\+?0*([0-9]+)")
_LARGEST = 2**31 - 1


class Parameter(NamedTuple):
    name: str
    value: str  # with its origins
    place: Place  # of the value
    exact: bool = True  # whether the name was in lower case, the only spelling that WWWISIS read

    @property
    def label(self) -> str:
        """`db=`, or `ref()` where a function stands in for a parameter."""
        return self.name if self.name.endswith("()") else f"{self.name}="

    def __str__(self) -> str:
        return f"{self.place.file}, line {self.place.line}: {self.label}"


def why_refused(name: str) -> str | None:
    return next((reason for reason, names in _REFUSED.items() if names.fullmatch(name)), None)


def read_line(line: str, place: Place) -> Parameter | None:
    """Parse one line, without trimming it. Return None for a comment, which is any line that names no parameter."""
    written, equals, _ = line.partition("=")
    start = len(written) + len(equals)
    name = "ctttype" if written.lower() == "cttype" else written.lower()
    exact = written == name or name in ("ctttype", "gizmo")
    if taint.from_visitor(line[:start]) or not (exact or equals) or not (name in KNOWN or why_refused(name)):
        return None
    return Parameter(name, line[start:], place._replace(column=place.column + start), exact)


def read_file(text: str, name: str) -> list[Parameter]:
    lines = enumerate(taint.split(taint.mark(text, taint.Origin.MARKUP), "\n"), 1)
    return list(filter(None, (read_line(line, Place(name, number, 1)) for number, line in lines)))


def read_output(output: str, name: str) -> Iterator[Parameter]:
    """Parse what a `cgi=` format wrote. A line end inside a field's text does not start a new parameter."""
    ends = [found.start() for found in re.finditer("\n", output) if taint.is_markup(output[found.start()])]
    for number, (start, end) in enumerate(zip([-1, *ends], [*ends, len(output)], strict=True), 1):
        if parameter := read_line(output[start + 1 : end], Place(f"the output of {name}", number, 1)):
            yield parameter


def tags_in(text: str) -> frozenset[int]:
    """Parse a list of tags such as `10,12,20/29`."""
    spans = re.findall("([0-9]{1,5})(?:/([0-9]{1,5}))?", text)[:50]
    return frozenset(tag for low, high in spans for tag in range(int(low), int(high or low) + 1))


class Parameters:
    """A request's parameters. The last value wins, but a name in capitals never overrides one in lower case."""

    def __init__(self) -> None:
        self._by_name: dict[str, list[Parameter]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def extend(self, parameters: Iterable[Parameter]) -> None:
        for parameter in parameters:
            name = parameter.name
            if reason := why_refused(name):
                raise write_refused(name, f"{parameter} is refused, because it {reason}")
            # These may hold the name of a listed file, which is checked when the file is opened.
            may_name_a_file = name == "db" or name in FORMATS[1:]
            if taint.from_visitor(parameter.value) and not may_name_a_file and name not in OPEN_TO_VISITORS:
                raise value_refused(name, f"{parameter} is refused, because it holds a visitor's text")
            self._by_name.setdefault(name, []).append(parameter)

    def all(self, name: str) -> list[Parameter]:
        return self._by_name.get(name, [])

    def last(self, name: str) -> Parameter | None:
        given = [parameter for parameter in self.all(name) if parameter.exact] or self.all(name)
        return given[-1] if given else None

    def text(self, name: str) -> str:
        return parameter.value if (parameter := self.last(name)) else ""

    def number(self, name: str, default: int = _LARGEST) -> int:
        """Return the value as a number, or `default` if it is empty, zero or not a number."""
        found = _NUMBER.match(self.text(name))
        return min(int(found[1][:11]), _LARGEST) or default if found else default

    def tag(self, name: str) -> int:
        """Return the tag of the field that the parameter `name` can move."""
        return self.number(name, MOVABLE_TAGS[name])
