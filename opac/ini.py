"""Read an INI file as people type it.

`configparser` does not fit: it keeps no line numbers, and reads an indented setting as part of the one above.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.records.textfile import read_text

_SECTION = re.compile(r"\[\s*([^\s\]:]+)[\s:]*([^\]]*?)\s*\]\s*(?:[;#].*)?")
_INDENTED_SETTING = re.compile(r"\s+(?:[A-Za-z_-]+|[0-9]+)\s*=")
_QUOTES = {'"': '"', "'": "'", "“": "”", "«": "»"}


class Value(NamedTuple):
    text: str
    file: Path
    line: int
    column: int = 1

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"


class Section(NamedTuple):
    """`[kind name]` and its settings, by name as written."""

    kind: str
    name: str
    place: str
    values: dict[str, Value]


def read_ini(path: Path) -> list[Section]:
    sections: list[Section] = []
    last = ""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        text, place = line.strip(), f"{path}, line {number}"
        if not text or text[0] in ";#":
            continue
        if heading := _SECTION.fullmatch(text):
            sections.append(Section(heading[1].lower(), unquote(heading[2]), place, {}))
            last = ""
            continue
        if not sections:
            raise OpacError(f"{place}: expected a section, such as [opac], before this line")
        values = sections[-1].values
        if last and line[0].isspace() and not _INDENTED_SETTING.match(line):
            value = values[last]
            gap = "\n" * (number - value.line - value.text.count("\n"))
            values[last] = value._replace(text=value.text + gap + line.rstrip())
            continue
        name, equals, rest = line.rstrip().partition("=")
        last = name.strip()
        if not equals or not last:
            raise OpacError(f"{place}: expected 'name = value' or a [section], not {text[:40]!r}")
        if earlier := next((value for other, value in values.items() if other.lower() == last.lower()), None):
            raise OpacError(f"{place}: '{last}' is already set on line {earlier.line}; keep one of the two")
        values[last] = Value(rest.lstrip(), path, number, len(line.rstrip()) - len(rest.lstrip()) + 1)
    return sections


def unquote(text: str) -> str:
    """Remove enclosing quotes. Windows adds them to a copied path, and people add them to a name."""
    text = text.strip()
    closing = _QUOTES.get(text[:1])
    enclosed = closing is not None and len(text) > 1 and text.find(closing, 1) == len(text) - 1
    return text[1:-1].strip() if enclosed else text


def unknown(what: str, word: str, known: Iterable[str]) -> str:
    """Return the error message for a mistyped word, which suggests the nearest known one."""
    from difflib import get_close_matches

    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, 1, 0.5)
    advice = f"did you mean '{nearest[0]}'?" if nearest else f"expected one of {', '.join(choices)}"
    return f"unknown {what} '{word}'; {advice}"
