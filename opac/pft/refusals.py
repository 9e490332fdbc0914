"""What a format may not do on a web server."""

from collections.abc import Iterator

from opac.pft import nodes
from opac.pft.errors import FormatError

_REFUSED = {
    "system": "system() is refused, because it runs a command on the server",
    "procx": "procx() is refused, because it runs another program",
    "cat": "cat() is refused, because it reads any file; use @name for a file in the format's folder",
    "core": "core is refused, because it describes the server",
    "_": "_ is refused, because it reads the server's standard input",
}


def refused_calls(tree: nodes.Sequence, allow_cat: bool = False) -> Iterator[FormatError]:
    for node in nodes.walk(tree):
        if isinstance(node, nodes.Call) and node.name in _REFUSED and not (allow_cat and node.name == "cat"):
            yield FormatError(node.place, _REFUSED[node.name], f"{node.name}()")
