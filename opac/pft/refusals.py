"""What a format may not do on a web server."""

from collections.abc import Iterator

from opac.pft import nodes
from opac.pft.errors import FormatError
from opac.pft.proc import REACHES_FILES

_REFUSED = {
    "system": "system() is refused, because it runs a command on the server",
    "procx": "procx() is refused, because it runs another program",
    "cat": "cat() is refused, because it reads any file; use @name for a file in the format's folder",
    "core": "core is refused, because it describes the server",
    "_": "_ is refused, because it reads the server's standard input",
}


def refused_calls(tree: nodes.Sequence) -> Iterator[FormatError]:
    for node in nodes.walk(tree):
        if isinstance(node, nodes.Call) and node.name in _REFUSED:
            yield FormatError(node.place, _REFUSED[node.name])


def foreseen_faults(tree: nodes.Sequence) -> Iterator[FormatError]:
    """What compiles, but will be refused when a record gets there."""
    for node in nodes.walk(tree):
        match node:
            case nodes.Call("proc", [nodes.Sequence([nodes.Literal(text), *_])], place) if REACHES_FILES.match(text):
                yield FormatError(place, f"the proc command {text[:20]!r} is refused, because it reads or writes files")
