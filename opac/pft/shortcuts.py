"""Quick answers for the simple formats that profiles and FSTs run on every record of a database."""

from collections.abc import Callable
from typing import Any

from opac.pft import nodes
from opac.pft.fields import reader
from opac.pft.functions import OPERATORS
from opac.pft.modes import MODES
from opac.pft.nodes import Node

ByTag = dict[int, list[str]]
Direct = Callable[[ByTag], str]

_NEW_LINE = nodes.Command("/")


def needs_a_field(node: Node) -> bool:
    """Whether this surely writes nothing for a record that has none of its tags."""
    match node:
        case nodes.Field(selector, prefix):
            return not (prefix and selector.range)
        case nodes.Dummy(present=True):
            return True
        case nodes.Command(name):
            return name == "/" or name in MODES
        case nodes.Sequence(elements):
            return all(map(needs_a_field, elements))
        case nodes.Group(body):
            return needs_a_field(body)
        case nodes.If(nodes.Call(name="p"), _, otherwise):
            return needs_a_field(otherwise)
        case nodes.If(condition, then, otherwise):
            return _test(condition) is not None and needs_a_field(then) and needs_a_field(otherwise)
    return False


def direct(node: Node) -> Direct | None:
    """A function from `Record.by_tag` to the format's text, give or take blank lines. None if it is not that simple."""
    match node:
        case nodes.Command("/"):
            return lambda by_tag: "\n"
        case nodes.Literal(text):
            return lambda by_tag: text
        case nodes.Field(selector, (), None, None, None, (0, 0)):
            return _occurrences(selector, "")
        case nodes.Field(selector, (), None, nodes.Repeatable(separator, between=True), None, (0, 0)):
            return _occurrences(selector, separator)
        case nodes.Group(nodes.Sequence([*fields, end])) if end == _NEW_LINE:
            return _rows(fields)
        case nodes.If():
            holds, then, otherwise = _test(node.condition), direct(node.then), direct(node.otherwise)
            if holds and then and otherwise:
                return lambda by_tag: then(by_tag) if holds(by_tag) else otherwise(by_tag)
        case nodes.Sequence(elements):
            parts = [part for part in map(direct, elements) if part]
            if len(parts) == len(elements):
                return parts[0] if len(parts) == 1 else _joined(parts)
    return None


def _test(node: Node) -> Callable[[ByTag], Any] | None:
    """A condition on fields and literals only, or one of its operands."""
    match node:
        case nodes.Selector():
            return _occurrences(node, "")
        case nodes.Literal():
            return direct(node)
        case nodes.Call("p" | "a" | "not" as name, [operand]) if inner := _test(operand):
            return (lambda by_tag: inner(by_tag) != "") if name == "p" else lambda by_tag: not inner(by_tag)
        case nodes.Operation(first, [(operator, second)]) if (left := _test(first)) and (right := _test(second)):
            compare = OPERATORS[operator]
            return lambda by_tag: compare(left(by_tag), right(by_tag))
    return None


def _joined(parts: list[Direct]) -> Direct:
    def text(by_tag: ByTag) -> str:
        joined = ""
        for part in parts:
            joined += part(by_tag)
        return joined

    return text


def _occurrences(selector: nodes.Selector, separator: str) -> Direct | None:
    """The values that are not empty, with `separator` between them."""
    tag, read = selector.tag, reader(selector)
    low, high = selector.range or (1, nodes.LAST)
    if low < 1:
        return None
    chosen = slice(low - 1, None if high == nodes.LAST else high)

    def text(by_tag: ByTag) -> str:
        values = by_tag.get(tag)
        if not values:
            return ""
        if len(values) == low == 1 and high:
            return read(values[0]) if read else values[0]
        return separator.join(filter(None, map(read, values[chosen]) if read else values[chosen]))

    return text


def _rows(fields: list[Node]) -> Direct | None:
    """`(v10^a,|, |v10^b/)`: a line for each pass."""
    columns = []
    for field in fields:
        match field:
            case nodes.Field(nodes.Selector(range=None) as selector, (), before, after, None, (0, 0)):
                if (before and before.between) or (after and after.between):
                    return None
                columns.append(
                    (selector.tag, reader(selector), before.text if before else "", after.text if after else "")
                )
            case _:
                return None

    def table(by_tag: ByTag) -> str:
        rows: list[str] = []
        for tag, read, before, after in columns:
            for index, occurrence in enumerate(by_tag.get(tag, ())):
                if index == len(rows):
                    rows.append("")
                if value := read(occurrence) if read else occurrence:
                    rows[index] += before + value + after
        return "\n".join(rows) + "\n"

    match columns:
        case [(tag, None, "", "")]:
            return lambda by_tag: "\n".join(by_tag[tag]) + "\n" if tag in by_tag else "\n"
        case [(tag, read, "", "")] if read:
            return lambda by_tag: "\n".join(map(read, by_tag[tag])) + "\n" if tag in by_tag else "\n"
    return table
