"""Quick answers for the simple formats that profiles and FSTs run on every record of a database."""

from collections.abc import Callable

from opac.pft import nodes
from opac.pft.fields import reader
from opac.pft.modes import MODES
from opac.pft.nodes import Node

Direct = Callable[[dict[int, list[str]]], str]

_NEW_LINE = nodes.Command("/")


def needs_a_field(node: Node) -> bool:
    """Whether this surely writes nothing for a record that has none of its tags."""
    match node:
        case nodes.Field() | nodes.Dummy(present=True):
            return True
        case nodes.Command(name):
            return name == "/" or name in MODES
        case nodes.Sequence(elements):
            return all(map(needs_a_field, elements))
        case nodes.Group(body):
            return needs_a_field(body)
        case nodes.If(nodes.Call(name="p"), _, otherwise):
            return needs_a_field(otherwise)
    return False


def direct(node: Node) -> Direct | None:
    """A function from `Record.by_tag` to the format's text, give or take blank lines. None if it is not that simple."""
    match node:
        case nodes.Command("/"):
            return lambda by_tag: "\n"
        case nodes.Literal(text):
            return lambda by_tag: text
        case nodes.Field(selector) if node == nodes.Field(selector):
            return _occurrences(selector, "")
        case nodes.Group(nodes.Sequence([nodes.Field(selector) as field, end])):
            if field == nodes.Field(selector) and end == _NEW_LINE:
                return _occurrences(selector, "\n")
        case nodes.If(nodes.Call("p" | "a" as test, [nodes.Selector() as selector])):
            present, absent = (node.then, node.otherwise) if test == "p" else (node.otherwise, node.then)
            value, then, otherwise = _occurrences(selector, ""), direct(present), direct(absent)
            if value and then and otherwise:
                return lambda by_tag: then(by_tag) if value(by_tag) else otherwise(by_tag)
        case nodes.Sequence(elements):
            parts = [part for part in map(direct, elements) if part]
            if len(parts) == len(elements):
                return parts[0] if len(parts) == 1 else _joined(parts)
    return None


def _joined(parts: list[Direct]) -> Direct:
    def text(by_tag: dict[int, list[str]]) -> str:
        joined = ""
        for part in parts:
            joined += part(by_tag)
        return joined

    return text


def _occurrences(selector: nodes.Selector, end: str) -> Direct | None:
    """Each value followed by `end`. As in a group, an absent field still writes one `end`."""
    tag, read = selector.tag, reader(selector)
    if selector.range:
        return None
    if read is None:
        return lambda by_tag: end.join(by_tag[tag]) + end if tag in by_tag else end

    def text(by_tag: dict[int, list[str]]) -> str:
        values = by_tag.get(tag)
        if values is None:
            return end
        return (read(values[0]) if len(values) == 1 else end.join(map(read, values))) + end

    return text
