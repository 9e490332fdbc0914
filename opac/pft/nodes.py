"""The tree that the parser builds and the compiler reads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from opac.pft.errors import Place

LAST = -1  # in a range, the last occurrence
NOWHERE = Place("", 0, 0)


class Selector(NamedTuple):
    """`v26[1..2]^a*3.4`"""

    tag: int
    subfield: str = ""
    range: tuple[int, int] | None = None
    offset: int = 0
    length: int | None = None
    place: Place = NOWHERE


class Literal(NamedTuple):
    text: str
    place: Place = NOWHERE


class Command(NamedTuple):
    """`/`, `#`, `%`, `x3`, `c10`, a mode, `mfn(4)`, `break` or `continue`."""

    name: str
    number: int = 0


class Graphic(NamedTuple):
    """A WinISIS command: `b`, `fs24`, `{`, `link(…)`."""

    name: str
    place: Place
    arguments: tuple[Node, ...] = ()


class Repeatable(NamedTuple):
    """`|; |`. With a `+`, it is written only between occurrences."""

    text: str
    between: bool


class Field(NamedTuple):
    selector: Selector
    prefix: tuple[Node, ...] = ()  # conditional literals and commands
    before: Repeatable | None = None
    after: Repeatable | None = None
    suffix: str | None = None
    indent: tuple[int, int] = (0, 0)


class Dummy(NamedTuple):
    """`"…"d10`, or `"…"n10` when not `present`."""

    selector: Selector
    prefix: tuple[Node, ...]
    present: bool


class Sequence(NamedTuple):
    """A format: elements that are written in order. As an operand, it stands for their text."""

    elements: tuple[Node, ...]


class Group(NamedTuple):
    body: Sequence
    place: Place


class If(NamedTuple):
    condition: Node
    then: Sequence
    otherwise: Sequence


class While(NamedTuple):
    condition: Node
    body: Sequence
    place: Place


class Select(NamedTuple):
    subject: Node
    cases: tuple[tuple[Node, Sequence], ...]
    otherwise: Sequence


class Variable(NamedTuple):
    name: str  # s0 to s9, e0 to e9


class Assignment(NamedTuple):
    name: str
    value: Node


class Number(NamedTuple):
    value: float


class Operation(NamedTuple):
    """Operators of equal precedence, applied from the left: `1+2-3`, `a and b`, `v1='x'`."""

    first: Node
    rest: tuple[tuple[str, Node], ...]
    place: Place


class Call(NamedTuple):
    name: str
    arguments: tuple[Node, ...]
    place: Place
    database: Sequence | None = None


class Substring(NamedTuple):
    """`s(…)*2.3`"""

    body: Sequence
    offset: int
    length: int | None


Node: TypeAlias = (
    Selector
    | Literal
    | Command
    | Graphic
    | Field
    | Dummy
    | Sequence
    | Group
    | If
    | While
    | Select
    | Variable
    | Assignment
    | Number
    | Operation
    | Call
    | Substring
)


def walk(node: Node, within_groups: bool = True) -> Iterator[tuple[object, ...]]:
    """Yield the node and everything inside it, in source order."""
    pending: list[tuple[object, ...]] = [node]
    while pending:
        current = pending.pop()
        yield current
        if within_groups or not isinstance(current, Group):
            pending += [part for part in reversed(current) if isinstance(part, tuple) and not isinstance(part, Place)]


def selectors(node: Node, within_groups: bool = True) -> list[Selector]:
    return [part for part in walk(node, within_groups) if isinstance(part, Selector)]


def literals(node: Node) -> Iterator[str]:
    for part in walk(node):
        if isinstance(part, Literal | Repeatable):
            yield part.text
        elif isinstance(part, Field) and part.suffix:
            yield part.suffix
