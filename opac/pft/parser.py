"""Parse tokens into a tree of elements. `operands` parses their operands."""

import re

from opac.pft import nodes
from opac.pft.errors import FormatError
from opac.pft.lexer import CONDITIONAL, DIGITS, END, LITERAL, REPEATABLE, TABLE, FormatToken, with_quote_hint
from opac.pft.modes import MODES
from opac.pft.nodes import Node
from opac.pft.operands import FUNCTIONS, Kind, OperandParser

_CLOSERS = frozenset((END, ")", "]", "else", "fi", "case", "elsecase", "endsel"))
_NOTHING = nodes.Sequence(())


def parse(tokens: list[FormatToken]) -> nodes.Sequence:
    parser = _Parser(tokens)
    try:
        return parser.format()
    except FormatError as error:
        raise with_quote_hint(error, tokens) from None


class _Parser(OperandParser):
    def __init__(self, tokens: list[FormatToken]) -> None:
        super().__init__(tokens)
        self.braces: list[FormatToken] = []

    def format(self) -> nodes.Sequence:
        tree = self.sequence()
        if self.token.kind != END:
            raise FormatError(self.token.place, f"this {self.token.text!r} belongs to nothing before it")
        if self.braces:
            raise FormatError(self.braces[-1].place, "this { is never closed")
        return tree

    def sequence(self) -> nodes.Sequence:
        elements: list[Node] = []
        with self.nested():
            while self.token.kind not in _CLOSERS:
                if self.token.kind in (CONDITIONAL, REPEATABLE, "v", "d", "n"):
                    elements += self.prefixed()
                elif not self.accept(","):
                    elements.append(self.command() or self.element())
        return nodes.Sequence(tuple(elements))

    def prefixed(self) -> list[Node]:
        """Parse a field or a dummy selector, with the conditional literals and commands before it."""
        prefix: list[Node] = []
        while True:
            if literal := self.accept(CONDITIONAL):
                prefix.append(nodes.Literal(literal.text, literal.place))
            elif command := self.command():
                prefix.append(command)
            elif not self.accept(","):
                break
        if self.token.kind not in (REPEATABLE, "v", "d", "n"):
            return [part for part in prefix if not isinstance(part, nodes.Literal)]
        owner = self.dummy() if self.token.kind in ("d", "n") else self.field()
        # Braces must pair up whether or not the field is there, so they are taken out of its prefix.
        guard = owner if isinstance(owner, nodes.Dummy) else nodes.Dummy(owner.selector, (), True)
        elements: list[Node] = []
        start = 0
        for index, part in enumerate(prefix):
            if isinstance(part, nodes.Graphic) and part.name in ("{", "}"):
                elements += guard._replace(prefix=tuple(prefix[start:index])), part
                start = index + 1
        return [*elements, owner._replace(prefix=tuple(prefix[start:]))]

    def dummy(self) -> nodes.Dummy:
        present = self.advance().kind == "d"
        return nodes.Dummy(nodes.Selector(self.integer(), self.subfield()), (), present)

    def field(self) -> nodes.Field:
        before = after = None
        if literal := self.accept(REPEATABLE):
            before = nodes.Repeatable(literal.text, bool(self.accept("+")))
            while self.accept(","):
                pass
            if self.token.kind != "v":
                raise self.unexpected("a field after the |literal|")
        selector = self.selector()
        indent = (0, 0)
        if opened := self.accept("("):
            if self.token.kind != DIGITS:
                raise self.unexpected("an indent such as (3,3), or a comma before the group")
            indent = self.integer(), self.integer() if self.accept(",") else 0
            self.expect(")", opened)
        between = bool(self.accept("+"))
        if between or self.token.kind == REPEATABLE:
            after = nodes.Repeatable(self.expect(REPEATABLE).text, between)
        suffix = self.accept(CONDITIONAL)
        return nodes.Field(selector, (), before, after, suffix.text if suffix else None, indent)

    def command(self) -> Node | None:
        """Parse a spacing, mode or graphic command. Return None if the next token is not one."""
        kind = self.token.kind
        if kind in ("/", "#", "%") or kind in MODES:
            return nodes.Command(self.advance().kind)
        if kind in ("x", "c"):
            return nodes.Command(self.advance().kind, self.integer())
        return self.graphic()

    def graphic(self) -> nodes.Graphic | None:
        token = self.token
        arguments: list[Node] = []
        match token.kind:
            case "b" | "i" | "ul" | "ql" | "qc" | "qr" | "qj":
                self.advance()
            case "{":
                self.braces.append(self.advance())
            case "}" if self.braces:
                self.advance()
                self.braces.pop()
            case "f" | "fs" | "cl" if self.peek(1).kind == DIGITS:
                self.advance()
                arguments.append(nodes.Number(self.integer()))
            case "tab" | "box" | "np" | "m":
                self.advance()
                if token.kind == "m" or (self.token.kind == "(" and self.peek(1).kind == DIGITS):
                    self.expect("(")
                    arguments.append(self.number())
                    if self.accept(","):
                        arguments.append(self.number())
                    self.expect(")", token)
            case "pict" | "bpict":
                self.advance()
                arguments.append(self.parenthesised())
            case "link":
                self.advance()
                self.expect("(")
                with self.nested():
                    arguments += self.parenthesised(), self.sequence()
                self.expect(")", token)
            case kind if kind == TABLE:
                name, _, entries = self.advance().text.partition("(")
                table = re.findall(r"\(([^()]*)\)", entries)
                return nodes.Graphic(name.strip().lower(), token.place, tuple(map(nodes.Literal, table)))
            case _:
                return None
        return nodes.Graphic(token.kind, token.place, tuple(arguments))

    def element(self) -> Node:
        token = self.token
        match token.kind:
            case "(":
                return self.group()
            case "if":
                return self.conditional()
            case "select":
                return self.select()
            case "while":
                self.advance()
                return nodes.While(self.condition(), self.parenthesised(), token.place)
            case "break" | "continue":
                return nodes.Command(self.advance().kind)
            case "mfn":
                return self.mfn()
            case "s" | "e" if self.peek(2).kind == ":=":
                name = self.variable()
                self.advance()
                return nodes.Assignment(name, self.parenthesised() if token.kind == "s" else self.number())
            case "_":
                self.advance()
                return nodes.Call("_", (nodes.Number(self.integer()),), token.place)
            case kind if kind in (LITERAL, "s") or kind in FUNCTIONS:
                node, result = self.primary()
                if result not in (Kind.TEXT, Kind.NOTHING):
                    raise FormatError(
                        token.place, f"{token.text} gives {result.value}, which cannot be written as it is"
                    )
                return node
        raise self.unexpected("a field, a literal or a command")

    def group(self) -> nodes.Group:
        place = self.token.place
        if self.in_group:
            raise FormatError(place, "a repeatable group cannot stand inside another")
        self.in_group = True
        body = self.parenthesised()
        self.in_group = False
        return nodes.Group(body, place)

    def conditional(self) -> nodes.If:
        opened = self.advance()
        condition = self.condition()
        self.expect("then", opened)
        then = self.sequence()
        otherwise = self.sequence() if self.accept("else") else _NOTHING
        self.expect("fi", opened)
        return nodes.If(condition, then, otherwise)

    def select(self) -> nodes.Select:
        opened = self.advance()
        subject, kind = self.operand(Kind.TEXT, Kind.NUMBER)
        cases: list[tuple[Node, nodes.Sequence]] = []
        while not cases or self.token.kind == "case":
            self.expect("case", opened)
            label = self.operand(kind)[0]
            self.expect(":")
            cases.append((label, self.sequence()))
        otherwise = self.sequence() if self.accept("elsecase") else _NOTHING
        self.expect("endsel", opened)
        return nodes.Select(subject, tuple(cases), otherwise)

    def mfn(self) -> nodes.Command:
        self.advance()
        digits = 6
        if opened := self.accept("("):
            digits = self.integer()
            self.expect(")", opened)
        return nodes.Command("mfn", digits)
