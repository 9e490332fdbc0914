"""Find the problems of a format without running it: syntax errors, refused functions and unsupported commands."""

from collections.abc import Callable, Iterator
from pathlib import Path

from opac.pft import nodes
from opac.pft.errors import FormatError, Place
from opac.pft.includes import Resolver, folder_resolver
from opac.pft.lexer import tokenize, with_quote_hint
from opac.pft.parser import parse
from opac.pft.proc import REACHES_FILES

_REFUSED = {
    "system": "system() is refused, because it runs a command on the server",
    "procx": "procx() is refused, because it runs another program",
    "cat": "cat() is refused, because it reads any file; use @name for a file in the format's folder",
    "core": "core is refused, because it describes the server",
    "_": "_ is refused, because it reads the server's standard input",
}
_FOLLOWED_LINKS = ("OPENFILE", "GOTO", "LGOTO", "LAGOTO")
_LEFT_OPEN = "this literal is never closed, so it runs to the end of the line"
_IGNORED = {"bpict": "a background picture", "np": "a new page"}


def check_format(
    source: str,
    include_dir: str | Path | None = None,
    *,
    name: str = "format",
    line: int = 1,
    column: int = 1,
    encoding: str | None = None,
    resolver: Resolver | None = None,
    is_database: Callable[[str], bool] = lambda name: True,
) -> list[FormatError]:
    """Return the first syntax error, or else every refused or doubtful construct.

    The arguments are those of `Format`.
    """
    resolver = resolver or folder_resolver(include_dir, encoding)
    return parse_and_check(source, Place(name, line, column), resolver, is_database)[1]


def parse_and_check(
    source: str, start: Place, resolver: Resolver, is_database: Callable[[str], bool], allow_cat: bool = False
) -> tuple[nodes.Sequence | None, list[FormatError]]:
    """Return the format's tree (None after a syntax error) and the problems that `check_format` lists."""
    try:
        tokens = tokenize(source, start, resolver)
        tree = parse(tokens)
    except FormatError as error:
        return None, [error]
    problems = [*refused_calls(tree, allow_cat), *_runtime_problems(tree, is_database)]
    problems += [with_quote_hint(FormatError(token.place, _LEFT_OPEN), [token]) for token in tokens if token.left_open]
    return tree, sorted(problems, key=lambda problem: problem.place)


def refused_calls(tree: nodes.Sequence, allow_cat: bool = False) -> Iterator[FormatError]:
    """Yield an error for each function that must not run on a web server."""
    for node in nodes.walk(tree):
        if isinstance(node, nodes.Call) and node.name in _REFUSED and not (allow_cat and node.name == "cat"):
            yield FormatError(node.place, _REFUSED[node.name], f"{node.name}()")


def _runtime_problems(tree: nodes.Sequence, is_database: Callable[[str], bool]) -> Iterator[FormatError]:
    """Yield an error for each construct that compiles, but will fail or have no effect when it runs."""
    for node in nodes.walk(tree):
        match node:
            case nodes.Call("proc", [commands], place) if REACHES_FILES.match(text := _first_literal(commands)):
                reason = f"the proc command {text[:20]!r} is refused, because it reads or writes files"
                yield FormatError(place, reason, "proc()")
            case nodes.Call(database=nodes.Sequence([nodes.Literal(text)])) if not is_database(text):
                yield FormatError(node.place, f"{text!r} is not one of the catalogue's databases")
            case nodes.Graphic("link", place, [_, action]):
                verb = _first_literal(action).upper().replace("/", " ").split()[:1]
                if verb and verb[0] not in _FOLLOWED_LINKS:
                    yield FormatError(place, f"a {verb[0]} link is not supported: only its label is shown")
            case nodes.Graphic(name, place) if name in _IGNORED:
                yield FormatError(place, f"{name} ({_IGNORED[name]}) is not supported, and is ignored")


def _first_literal(node: nodes.Node) -> str:
    """Return the literal that the node's output is sure to start with, or "" if that is unknown."""
    match node:
        case nodes.Literal(text) | nodes.Field(prefix=(), before=nodes.Repeatable(text, False)):
            return text
        case nodes.Sequence([first, *_]) | nodes.Field(prefix=[first, *_]):
            return _first_literal(first)
        case nodes.Group(body) | nodes.If(then=body):
            return _first_literal(body)
    return ""
