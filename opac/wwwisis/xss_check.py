"""Find where a format writes a visitor's text in a place that escaping does not protect."""

import re
from collections.abc import Callable

from opac.pft import nodes
from opac.pft.errors import Place
from opac.pft.flow import Flow

_SCRIPT, _UNQUOTED, _URL = "inside a script", "in a tag, outside quotes", "at the start of a URL"

# The page so far is reduced to a short text that leaves an HTML parser in the same state: "" between tags.
_CLOSED = re.compile(
    r"""(?isx) [^<]+ | <(?=[^a-z/!]) | <!--.*?--> | <(script|style)\b.*?</\1\s*>
    | <(?!script\b|style\b|!--)[a-z/!] (?: =\s*"[^"]*" | =\s*'[^']*' | =(?!\s*["']) | [^>=] )* >"""
)
_OPEN_ATTRIBUTE = re.compile(r"""(?s)([\w-]{0,30})\s*=\s*(?:"([^"]*)("?)|'([^']*)('?))""")
_URL_ATTRIBUTES = ("href", "src", "action")


def unsafe_echoes(tree: nodes.Sequence, is_visitors: Callable[[int], bool]) -> list[tuple[Place, str]]:
    """Return each such place, with a description such as "inside a script"."""
    found: dict[tuple[Place, str], None] = {}

    def advance(state: str, piece: nodes.Node) -> str:
        if isinstance(piece, nodes.Literal):
            return _reduced(state + piece.text)
        if (danger := _danger(state)) and (place := _echo(piece, is_visitors)):
            found[place, danger] = None
        return _reduced(state + "x")

    Flow(tree, advance).ends("")
    return list(found)


def _echo(piece: nodes.Node, is_visitors: Callable[[int], bool]) -> Place | None:
    if isinstance(piece, nodes.Call) and piece.name in ("f", "date", "datex"):
        return None
    for part in nodes.walk(piece):
        if isinstance(part, nodes.Selector) and is_visitors(part.tag):
            return part.place
        if isinstance(part, nodes.Call) and part.name == "getenv":
            return part.place
    return None


def _reduced(html: str) -> str:
    at = 0
    while closed := _CLOSED.match(html, at):
        at = closed.end()
    rest = html[at:].lower()
    if opening := re.match(r"<!--|<script\b|<style\b", rest):
        return opening[0] + " "
    for attribute in _OPEN_ATTRIBUTE.finditer(rest):
        if not attribute[3] and not attribute[5]:
            quote, value = ('"', attribute[2]) if attribute[4] is None else ("'", attribute[4])
            if value.strip():
                value = "javascript:" if value.lstrip().startswith("javascript:") else "x"
            return f"<a {attribute[1]}={quote}{value.strip()}"
    unfinished = re.search(r"[\w-]{1,30}\s*=\s*\Z", rest)
    return rest if len(rest) < 2 else f"<a {unfinished[0] if unfinished else ''}"


def _danger(state: str) -> str | None:
    if state.startswith(("<script", "<style")):
        return _SCRIPT
    if not state.startswith("<a "):
        return None
    if not (attribute := _OPEN_ATTRIBUTE.search(state)):
        return _UNQUOTED
    if attribute[1].startswith("on") or state.endswith("javascript:"):
        return _SCRIPT
    return _URL if attribute[1] in _URL_ATTRIBUTES and not state.endswith("x") else None
