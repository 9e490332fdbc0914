"""Text that remembers, character by character, who wrote it, so that it can be escaped at the last moment.

A `TaintedText` is a `str` with one origin for each character. Slicing, `+`, `translate` and this module's `join` and
`substitute` keep the origins. Any other operation gives a plain `str`, which counts as record text and is escaped:
so text can lose the right to be markup by accident, but never gain it.

    title = join(["Caf", mark("&eacute;", Origin.MARKUP)])      # a field's text, after a gizmo
    Record(1, [(10, title), (2001, mark(typed, Origin.VISITOR))])

Plain rendering makes no `TaintedText`, and pays nothing for it.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from typing import Any, SupportsIndex


class Origin(Enum):
    MARKUP = "m"  # the library's own: literals, gizmo output, fields that hold HTML
    RECORD = "r"
    VISITOR = "v"


_RECORD_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_ESCAPES = {Origin.RECORD: _RECORD_ESCAPES, Origin.VISITOR: {**_RECORD_ESCAPES, ord("'"): "&#39;"}}
_STRETCH = re.compile("m+|r+|v+|p+")
_ORIGINS = {"p": Origin.RECORD} | {origin.value: origin for origin in Origin}  # p: see `pin`


class TaintedText(str):
    origins: str

    def __getitem__(self, key: SupportsIndex | slice) -> str:
        return _traced(str.__getitem__(self, key), self.origins[key])

    def __add__(self, other: str) -> str:
        return join((self, other))

    def __radd__(self, other: str) -> str:
        return join((other, self))

    def translate(self, table: Any) -> str:
        return join(mark(text.translate(table), origin) for text, origin in stretches(self))


def _traced(text: str, origins: str) -> TaintedText:
    traced = TaintedText(text)
    traced.origins = origins
    return traced


def _origins(text: str) -> str:
    return text.origins if isinstance(text, TaintedText) else "r" * len(text)


def mark(text: str, origin: Origin) -> str:
    """The text, all of it from one origin."""
    return _traced(text, origin.value * len(text))


def trust(text: str) -> str:
    """The text of a field that holds HTML: record text becomes markup, but not what a visitor put there."""
    return _traced(text, _origins(text).replace("r", "m"))


def pin(text: str) -> str:
    """Text that `trust` will leave as it is, whichever field it has been moved to."""
    return _traced(text, text.origins.replace("r", "p")) if isinstance(text, TaintedText) else text


def from_visitor(text: str) -> bool:
    return isinstance(text, TaintedText) and "v" in text.origins


def is_markup(text: str) -> bool:
    """Whether the library wrote every character."""
    return not _origins(text).strip("m")


def stretches(text: str) -> Iterator[tuple[str, Origin]]:
    """The text cut wherever its origin changes, as plain strings."""
    for found in _STRETCH.finditer(_origins(text)):
        yield str.__getitem__(text, slice(*found.span())), _ORIGINS[found[0][0]]


def join(pieces: Iterable[str]) -> str:
    pieces = list(pieces)
    return _traced("".join(pieces), "".join(map(_origins, pieces)))


def joiner(text: str) -> Callable[[Iterable[str]], str]:
    """The cheapest way to put pieces of this text together again."""
    return join if isinstance(text, TaintedText) else "".join


def split(text: str, separator: str) -> list[str]:
    pieces, start = [], 0
    for piece in text.split(separator):
        pieces.append(text[start : start + len(piece)])
        start += len(piece) + len(separator)
    return pieces


def substitute(pattern: re.Pattern[str], replacement: Callable[[re.Match[str]], str], text: str) -> str:
    """`pattern.sub`, where each replacement takes the origin of the first character it replaces."""
    if not isinstance(text, TaintedText):
        return pattern.sub(replacement, text)
    pieces: list[str] = []
    start = 0
    for found in pattern.finditer(text):
        pieces += text[start : found.start()], mark(replacement(found), _ORIGINS[text.origins[found.start()]])
        start = found.end()
    return join([*pieces, text[start:]]) if pieces else text


def to_html(text: str) -> str:
    """Escape each character as its origin requires."""
    html = []
    for stretch, origin in stretches(text):
        if origin is not Origin.MARKUP:
            html.append(stretch.translate(_ESCAPES[origin]))
        elif stretch.endswith("<"):  # in `|<|v69|>|` the field would name a tag
            html.append(stretch[:-1] + "&lt;")
        else:
            html.append(stretch)
    return "".join(html)
