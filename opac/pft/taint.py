"""Track who wrote each character of a text, so that it can be escaped at the last moment.

A `TaintedText` is a `str` with one origin for each character. Slicing, `+`, `translate` and this module's `join` and
`substitute` keep the origins. Any other operation gives a plain `str`, which counts as record text and is escaped.
So a mistake can escape too much, but never too little.

    title = join(["Caf", mark("&eacute;", Origin.MARKUP)])      # a field's text, after a gizmo
    Record(1, [(10, title), (2001, mark(typed, Origin.VISITOR))])

`Format.render` does not track origins, and so is faster.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from typing import Any, SupportsIndex

from markupsafe import escape


class Origin(Enum):
    MARKUP = "m"  # the library's own: literals, gizmo output, fields that hold HTML
    RECORD = "r"
    VISITOR = "v"


_SEGMENT = re.compile("m+|r+|v+|p+")
_ORIGINS = {"p": Origin.RECORD} | {origin.value: origin for origin in Origin}  # p: see `pin`


class TaintedText(str):
    origins: str

    def __getitem__(self, key: SupportsIndex | slice) -> str:
        return _tainted(str.__getitem__(self, key), self.origins[key])

    def __add__(self, other: str) -> str:
        return join((self, other))

    def __radd__(self, other: str) -> str:
        return join((other, self))

    def translate(self, table: Any) -> str:
        return join(mark(text.translate(table), origin) for text, origin in segments(self))


def _tainted(text: str, origins: str) -> TaintedText:
    tainted = TaintedText(text)
    tainted.origins = origins
    return tainted


def _origins(text: str) -> str:
    return text.origins if isinstance(text, TaintedText) else "r" * len(text)


def mark(text: str, origin: Origin) -> str:
    """Return the text with the same origin for every character."""
    return _tainted(text, origin.value * len(text))


def trust(text: str) -> str:
    """Mark record text as markup, for a field that holds HTML. A visitor's text stays a visitor's."""
    return _tainted(text, _origins(text).replace("r", "m"))


def pin(text: str) -> str:
    """Protect record text from `trust`, so that `proc` cannot make it markup by moving it to an HTML field."""
    return _tainted(text, text.origins.replace("r", "p")) if isinstance(text, TaintedText) else text


def from_visitor(text: str) -> bool:
    return isinstance(text, TaintedText) and "v" in text.origins


def is_markup(text: str) -> bool:
    """Return True if the library wrote every character."""
    return not _origins(text).strip("m")


def segments(text: str) -> Iterator[tuple[str, Origin]]:
    """Split the text wherever its origin changes, and yield each plain string with its origin."""
    for found in _SEGMENT.finditer(_origins(text)):
        yield str.__getitem__(text, slice(*found.span())), _ORIGINS[found[0][0]]


def join(pieces: Iterable[str]) -> str:
    pieces = list(pieces)
    return _tainted("".join(pieces), "".join(map(_origins, pieces)))


def joiner(text: str) -> Callable[[Iterable[str]], str]:
    """Return the cheapest join function that keeps this text's origins."""
    return join if isinstance(text, TaintedText) else "".join


def split(text: str, separator: str) -> list[str]:
    pieces, start = [], 0
    for piece in text.split(separator):
        pieces.append(text[start : start + len(piece)])
        start += len(piece) + len(separator)
    return pieces


def substitute(pattern: re.Pattern[str], replacement: Callable[[re.Match[str]], str], text: str) -> str:
    """Like `pattern.sub`. Each replacement takes the origin of the first character that it replaces."""
    if not isinstance(text, TaintedText):
        return pattern.sub(replacement, text)
    pieces: list[str] = []
    start = 0
    for found in pattern.finditer(text):
        pieces += text[start : found.start()], mark(replacement(found), _ORIGINS[text.origins[found.start()]])
        start = found.end()
    return join([*pieces, text[start:]]) if pieces else text


def to_html(text: str) -> str:
    """Escape record text and visitors' text, and leave markup as it is."""
    html: list[str] = []
    for segment, origin in segments(text):
        if origin is not Origin.MARKUP:
            # Old formats write titles into scripts, which know &quot; at best and would show an apostrophe's &#39;.
            escaped = str(escape(segment)).replace("&#34;", "&quot;")
            html.append(escaped if origin is Origin.VISITOR else escaped.replace("&#39;", "'"))
        elif segment.endswith("<"):  # in `|<|v69|>|` the field would name a tag
            html.append(segment[:-1] + "&lt;")
        else:
            html.append(segment)
    return "".join(html)
