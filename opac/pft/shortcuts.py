"""Run simple formats without the full evaluator.

Profiles run dozens of formats such as `(v70/)` on every record. Without this module, describing a record takes from a
tenth longer (UNIMARC) to twice as long (a profile made only of formats). A property test checks that both evaluators
give the same lines.
"""

from collections.abc import Callable
from typing import Any

from opac.pft import nodes
from opac.pft.fields import part_reader
from opac.pft.functions import OPERATORS
from opac.pft.modes import MODES
from opac.pft.nodes import Node

ByTag = dict[int, list[str]]
Direct = Callable[[ByTag], str]

_NEW_LINE = nodes.Command("/")


def needs_a_field(node: Node) -> bool:
    """Return True if the node is sure to write nothing for a record that has none of its tags."""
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
    """Compile the node to a function of `Record.by_tag`, or return None if it is not simple enough.

    The function's text may differ from the full evaluator's in its blank lines only.
    """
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
    """Compile a condition, or one of its operands, if it uses only fields and literals."""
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
    """Compile a selector to a function that joins its non-empty values with `separator`."""
    tag, read = selector.tag, part_reader(selector)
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
    """Compile a group that writes one line for each pass, such as `(v10^a,|, |v10^b/)`."""
    columns = []
    for field in fields:
        match field:
            case nodes.Field(nodes.Selector(range=None) as selector, (), before, after, None, (0, 0)):
                if (before and before.between) or (after and after.between):
                    return None
                columns.append(
                    (selector.tag, part_reader(selector), before.text if before else "", after.text if after else "")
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
