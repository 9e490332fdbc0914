"""Follow every branch of a format without running it, to learn what it can write."""

from collections.abc import Callable, Hashable, Iterable
from itertools import islice
from typing import Generic, TypeVar

from opac.pft import nodes
from opac.pft.nodes import Literal, Node

State = TypeVar("State", bound=Hashable)

_MAX_STATES = 200
_SILENT = ("lw", "newline", "proc", "putenv", "system", "procx")


class Flow(Generic[State]):
    """Run a state machine over all the possible outputs of a format.

    `advance(state, piece)` returns the next state. A piece is a `Literal`, or else a selector, variable or call, whose
    text is unknown.
    """

    def __init__(self, tree: nodes.Sequence, advance: Callable[[State, Node], State]) -> None:
        self._tree, self._advance = tree, advance
        absent = {id(node.selector) for node in nodes.walk(tree) if isinstance(node, nodes.Dummy) and not node.present}
        self._expected = {selector.tag for selector in nodes.selectors(tree) if id(selector) not in absent}

    def ends(self, start: State) -> list[State]:
        """Return each state that the format can end in."""
        return self._after(self._tree, [start])

    def _after(self, node: Node, states: list[State]) -> list[State]:
        match node:
            case nodes.Sequence(elements):
                return self._in_turn(elements, states)
            case nodes.If(_, then, otherwise):
                return _union(self._after(then, states), self._after(otherwise, states))
            case nodes.Select(_, cases, otherwise):
                return _union(*(self._after(body, states) for _, body in cases), self._after(otherwise, states))
            case nodes.Group(body) | nodes.While(_, body) | nodes.Substring(body, 0, None):
                return self._after(body, states)
            case nodes.Field(selector, prefix, before, after, suffix):
                texts = before and before.text, after and after.text, suffix
                first, *last = (Literal(text or "", selector.place) for text in texts)
                return _union(self._in_turn((*prefix, first, selector, *last), states), states)
            case nodes.Dummy(selector, prefix, False) if selector.tag not in self._expected:
                return self._in_turn(prefix, states)  # `"text"n9999` is an idiom for text that holds a '
            case nodes.Dummy(_, prefix):
                return _union(self._in_turn(prefix, states), states)
            case nodes.Call("ref", [_, body]):
                return self._after(body, states)
            case nodes.Command("/" | "#"):
                node = Literal("\n")
            case nodes.Command("x" | "c"):
                node = Literal(" ")
            case nodes.Command(name) if name != "mfn":
                return states
            case nodes.Call(name) if name in _SILENT:
                return states
            case nodes.Assignment() | nodes.Graphic():
                return states
        return _union([self._advance(state, node) for state in states])

    def _in_turn(self, elements: Iterable[Node], states: list[State]) -> list[State]:
        for element in elements:
            states = self._after(element, states)
        return states


def _union(*choices: list[State]) -> list[State]:
    return list(islice(dict.fromkeys(state for states in choices for state in states), _MAX_STATES))
