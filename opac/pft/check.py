"""List what is wrong with a format before a reader meets it."""

from collections.abc import Callable, Iterator
from pathlib import Path

from opac.pft import nodes
from opac.pft.errors import FormatError, Place
from opac.pft.includes import Resolver, folder_resolver
from opac.pft.lexer import tokenize
from opac.pft.parser import parse
from opac.pft.proc import REACHES_FILES
from opac.pft.refusals import refused_calls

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
    """The first syntax error, or else all that is refused or doubtful. The arguments are those of `Format`."""
    resolver = resolver or folder_resolver(include_dir, encoding)
    return examine(source, Place(name, line, column), resolver, is_database)[1]


def examine(
    source: str, start: Place, resolver: Resolver, is_database: Callable[[str], bool], allow_cat: bool = False
) -> tuple[nodes.Sequence | None, list[FormatError]]:
    """The tree, unless there is a syntax error, and what `check_format` lists."""
    try:
        tokens = tokenize(source, start, resolver)
        tree = parse(tokens)
    except FormatError as error:
        return None, [error]
    problems = [*refused_calls(tree, allow_cat), *_foreseen(tree, is_database)]
    problems += [FormatError(token.place, _LEFT_OPEN) for token in tokens if token.left_open]
    return tree, sorted(problems, key=lambda problem: problem.place)


def _foreseen(tree: nodes.Sequence, is_database: Callable[[str], bool]) -> Iterator[FormatError]:
    """What compiles, but will fail or have no effect when a record gets there."""
    for node in nodes.walk(tree):
        match node:
            case nodes.Call("proc", [commands], place) if REACHES_FILES.match(text := _opening(commands)):
                reason = f"the proc command {text[:20]!r} is refused, because it reads or writes files"
                yield FormatError(place, reason, "proc()")
            case nodes.Call(database=nodes.Sequence([nodes.Literal(text)])) if not is_database(text):
                yield FormatError(node.place, f"{text!r} is not one of the catalogue's databases")
            case nodes.Graphic("link", place, [_, action]):
                verb = _opening(action).upper().replace("/", " ").split()[:1]
                if verb and verb[0] not in _FOLLOWED_LINKS:
                    yield FormatError(place, f"a {verb[0]} link is not supported: only its label is shown")
            case nodes.Graphic(name, place) if name in _IGNORED:
                yield FormatError(place, f"{name} ({_IGNORED[name]}) is not supported, and is ignored")


def _opening(node: nodes.Node) -> str:
    """The literal that this surely starts with, if it writes anything."""
    match node:
        case nodes.Literal(text) | nodes.Field(prefix=(), before=nodes.Repeatable(text, False)):
            return text
        case nodes.Sequence([first, *_]) | nodes.Field(prefix=[first, *_]):
            return _opening(first)
        case nodes.Group(body) | nodes.If(then=body):
            return _opening(body)
    return ""
