"""Parse selectors, conditions, numbers and function calls. `parser` adds the rest of the language."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from opac.pft import nodes
from opac.pft.errors import FormatError
from opac.pft.lexer import CONDITIONAL, DATABASE, DIGITS, END, LITERAL, REPEATABLE, SUBFIELD, TABLE, FormatToken
from opac.pft.nodes import Node

MAX_NESTING = 150
_MAX_DIGITS = 9


class Kind(Enum):
    TEXT = "text"
    NUMBER = "a number"
    TRUTH = "a condition"
    NOTHING = "a command"


# Each function's result and arguments: F is a format, T text, N a number, V a selector, ? text or a number.
# An argument in lower case is optional.
FUNCTIONS = {
    "f": (Kind.TEXT, "Nnn"),
    "left": (Kind.TEXT, "TN"),
    "right": (Kind.TEXT, "TN"),
    "mid": (Kind.TEXT, "TNN"),
    "ss": (Kind.TEXT, "NNT"),
    "replace": (Kind.TEXT, "TTT"),
    "ref": (Kind.TEXT, "NF"),
    "datex": (Kind.TEXT, "N"),
    "instr": (Kind.NUMBER, "TT"),
    "nocc": (Kind.NUMBER, "V"),
    "type": (Kind.NUMBER, "?F"),
    "lw": (Kind.NOTHING, "N"),
    **dict.fromkeys(("p", "a"), (Kind.TRUTH, "V")),
    **dict.fromkeys(("getenv", "cat", "citype"), (Kind.TEXT, "F")),
    **dict.fromkeys(("date", "mstname", "db", "core"), (Kind.TEXT, "")),
    **dict.fromkeys(("mfn", "iocc", "occ", "maxmfn"), (Kind.NUMBER, "")),
    **dict.fromkeys(("val", "rsum", "rmin", "rmax", "ravr", "size", "seconds"), (Kind.NUMBER, "F")),
    **dict.fromkeys(("l", "npost", "npst"), (Kind.NUMBER, "F")),
    **dict.fromkeys(("newline", "proc", "putenv", "system", "procx"), (Kind.NOTHING, "F")),
}
_OTHER_DATABASE = ("ref", "l", "npost", "npst")
_DATE_STYLES = ("datetime", "dateonly", DIGITS)

_COMPARISON, _SUM, _PRODUCT = 3, 4, 5
_RANKS = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">=", ":"), _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
}


class OperandParser(ABC):
    def __init__(self, tokens: list[FormatToken]) -> None:
        self.tokens = tokens
        self.index = 0
        self.token = tokens[0]
        self.depth = 0
        self.in_group = False

    @abstractmethod
    def sequence(self) -> nodes.Sequence: ...

    def advance(self) -> FormatToken:
        token = self.token
        self.index += 1
        self.token = self.peek(0)
        return token

    def peek(self, distance: int) -> FormatToken:
        return self.tokens[min(self.index + distance, len(self.tokens) - 1)]

    def accept(self, kind: str) -> FormatToken | None:
        return self.advance() if self.token.kind == kind else None

    def expect(self, kind: str, opened: FormatToken | None = None) -> FormatToken:
        if self.token.kind == kind:
            return self.advance()
        wanted = kind if " " in kind else repr(kind)
        raise self.unexpected(f"{wanted} for the {opened.text!r} of line {opened.place.line}" if opened else wanted)

    def unexpected(self, wanted: str) -> FormatError:
        token = self.token
        described = token.kind in (LITERAL, CONDITIONAL, REPEATABLE, SUBFIELD, DATABASE, TABLE, END)
        return FormatError(
            token.place, f"expected {wanted}, found {token.kind if described else repr(token.text[:30])}"
        )

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self.depth >= MAX_NESTING:
            raise FormatError(self.token.place, "the format is nested too deeply")
        self.depth += 1
        yield
        self.depth -= 1

    def integer(self) -> int:
        token = self.expect(DIGITS)
        digits = token.text.lstrip("0") or "0"
        if len(digits) > _MAX_DIGITS:
            raise FormatError(token.place, "this number is too large")
        return int(digits)

    def parenthesised(self) -> nodes.Sequence:
        opened = self.expect("(")
        body = self.sequence()
        self.expect(")", opened)
        return body

    def selector(self) -> nodes.Selector:
        place = self.expect("v").place
        tag = self.integer()
        occurrences = self.range()
        subfield = self.subfield()
        return nodes.Selector(tag, subfield, occurrences or self.range(), *self.extent(), place)

    def subfield(self) -> str:
        return token.text if (token := self.accept(SUBFIELD)) else ""

    def range(self) -> tuple[int, int] | None:
        if not (opened := self.accept("[")):
            return None
        low = high = self.bound()
        if self.accept(".."):
            high = nodes.LAST if self.token.kind == "]" else self.bound()
        self.expect("]", opened)
        return low, high

    def bound(self) -> int:
        return nodes.LAST if self.accept("last") else self.integer()

    def extent(self) -> tuple[int, int | None]:
        """`*offset.length`"""
        offset = self.integer() if self.accept("*") else 0
        return offset, self.integer() if self.accept(".") else None

    def variable(self) -> str:
        letter = self.advance()
        number = self.integer()
        if number > 9:
            raise FormatError(letter.place, f"variables go from {letter.kind}0 to {letter.kind}9")
        return f"{letter.kind}{number}"

    def operand(self, *allowed: Kind, rank: int = _SUM) -> tuple[Node, Kind]:
        place = self.token.place
        node, kind = self.expression(rank)
        if kind not in allowed:
            raise FormatError(place, f"expected {' or '.join(kind.value for kind in allowed)}, found {kind.value}")
        return node, kind

    def condition(self) -> Node:
        return self.operand(Kind.TRUTH, rank=1)[0]

    def number(self) -> Node:
        return self.operand(Kind.NUMBER)[0]

    def expression(self, lowest: int) -> tuple[Node, Kind]:
        """Parse operands joined by operators whose precedence is `lowest` or higher."""
        with self.nested():
            node, kind = self.primary()
            while (rank := _RANKS.get(self.token.kind, 0)) >= lowest:
                place, rest = self.token.place, []
                while _RANKS.get(self.token.kind) == rank:
                    if kind not in _joined_by(self.token.kind):
                        raise FormatError(self.token.place, f"{self.token.text!r} cannot follow {kind.value}")
                    rest.append((self.advance().kind, self.operand(kind, rank=rank + 1)[0]))
                    kind = Kind.TRUTH if rank == _COMPARISON else kind
                node = nodes.Operation(node, tuple(rest), place)
        return node, kind

    def primary(self) -> tuple[Node, Kind]:
        token = self.token
        match token.kind:
            case "v":
                return self.selector(), Kind.TEXT
            case "s" if self.peek(1).kind != DIGITS:
                self.advance()
                return nodes.Substring(self.parenthesised(), *self.extent()), Kind.TEXT
            case "s" | "e":
                return nodes.Variable(self.variable()), Kind.TEXT if token.kind == "s" else Kind.NUMBER
            case "(":
                self.advance()
                inside = self.operand(Kind.NUMBER, Kind.TRUTH, rank=1)
                self.expect(")", token)
                return inside
            case "not" if self.peek(1).kind != "not":
                self.advance()
                return nodes.Call("not", (self.operand(Kind.TRUTH, rank=_COMPARISON)[0],), token.place), Kind.TRUTH
            case "-" | "+":
                self.advance()
                signed = self.operand(Kind.NUMBER, rank=_PRODUCT + 1)[0]
                return nodes.Operation(nodes.Number(0), ((token.kind, signed),), token.place), Kind.NUMBER
            case kind if kind == LITERAL:
                literal = self.advance()
                return nodes.Literal(literal.text, literal.place), Kind.TEXT
            case kind if kind == DIGITS or (kind == "." and self.glued(1, DIGITS)):
                return self.constant(), Kind.NUMBER
            case kind if kind in FUNCTIONS:
                if kind == "type" and self.has_one_argument():
                    self.token = token._replace(kind="citype")  # the name that later CISIS gave to WWWISIS's type()
                call = self.call()
                return call, FUNCTIONS[call.name][0]
        raise self.unexpected("a field, a 'literal', a number or a function")

    def has_one_argument(self) -> bool:
        depth = 0
        for index in range(self.index + 1, len(self.tokens)):
            kind = self.tokens[index].kind
            depth += {"(": 1, ")": -1}.get(kind, 0)
            if depth <= 0 or (depth == 1 and kind == ","):
                return kind == ")"
        return False

    def glued(self, distance: int, *kinds: str) -> bool:
        return self.peek(distance).glued and self.peek(distance).kind in kinds

    def constant(self) -> nodes.Number:
        """Parse a number. The lexer cannot, because `1.5` is one number in `2*1.5` and two in `v2*1.5`."""
        text = self.advance().text
        if text != "." and self.glued(0, "."):
            text += self.advance().text
        if text.endswith(".") and self.glued(0, DIGITS):
            text += self.advance().text
        signs = 1 if self.glued(1, "+", "-") else 0
        if self.glued(0, "e") and self.glued(1 + signs, DIGITS):
            text += "".join(self.advance().text for _ in range(2 + signs))
        return nodes.Number(int(text) if text.isdigit() and len(text) < 19 else float(text))

    def call(self) -> nodes.Call:
        name = self.advance()
        signature = FUNCTIONS[name.kind][1]
        if name.kind == "date" and self.token.kind == "(" and self.peek(1).kind in _DATE_STYLES:
            self.advance()
            style = nodes.Literal(self.advance().text.lower())
            self.expect(")", name)
            return nodes.Call("date", (style,), name.place)
        if not signature:
            return nodes.Call(name.kind, (), name.place)
        database = self.open_arguments(name)
        outer = self.in_group
        self.in_group = outer and name.kind != "ref"
        arguments: list[Node] = []
        with self.nested():
            for letter in signature:
                if letter.islower() and self.token.kind == ")":
                    break
                if arguments:
                    self.expect(",")
                arguments.append(self.argument(letter.upper()))
        self.expect(")", name)
        self.in_group = outer
        return nodes.Call(name.kind, tuple(arguments), name.place, database)

    def open_arguments(self, function: FormatToken) -> nodes.Sequence | None:
        """Read `(`, and the database named by `->name(` or `(['name']`."""
        named = function.kind in _OTHER_DATABASE and self.accept(DATABASE)
        self.expect("(")
        if named:
            return nodes.Sequence((nodes.Literal(named.text, named.place),))
        if function.kind in _OTHER_DATABASE and (opened := self.accept("[")):
            name = self.sequence()
            self.expect("]", opened)
            self.accept(",")
            return name
        return None

    def argument(self, letter: str) -> Node:
        if letter == "F":
            return self.sequence()
        if letter == "V":
            return self.selector()
        return self.operand(*{"T": [Kind.TEXT], "N": [Kind.NUMBER], "?": [Kind.TEXT, Kind.NUMBER]}[letter])[0]


def _joined_by(operator: str) -> tuple[Kind, ...]:
    if operator == ":":
        return (Kind.TEXT,)
    if _RANKS[operator] == _COMPARISON:
        return Kind.TEXT, Kind.NUMBER
    return (Kind.TRUTH,) if _RANKS[operator] < _COMPARISON else (Kind.NUMBER,)
