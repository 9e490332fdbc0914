"""Parse the ISIS search language into a tree, and write a tree back as an expression."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, NoReturn

from opac.errors import N_, RequestError

MAX_TERMS = 500
MAX_DEPTH = 30

OR, AND, NOT, FIELD, OCCURRENCE = "OR", "AND", "AND NOT", "(G)", "(F)"


class Term(NamedTuple):
    text: str
    truncated: bool = False
    ids: tuple[int, ...] = ()  # empty for any field
    quoted: bool = False


class Chain(NamedTuple):
    """Operands joined from left to right. An operator is one of the names above, or n dots, or n dollars."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


Node = Term | Chain


class ExpressionError(RequestError):
    def __init__(self, message: str, expression: str, position: int, **values: Any) -> None:
        super().__init__(message, **values)
        self.expression, self.position = expression, position

    def __str__(self) -> str:
        return f"search expression, column {self.position + 1}: {super().__str__()}"


def parse(expression: str) -> Node:
    """Return an expression's tree, or raise `ExpressionError` with the position of the mistake."""
    return _Parser(expression).whole()


def join(operator: str, operands: Iterable[Node]) -> Node:
    """Join one or more operands with an operator, dropping duplicates."""
    first, *others = dict.fromkeys(operands)
    return Chain(first, tuple((operator, operand) for operand in others)) if others else first


def qualify(node: Node, ids: tuple[int, ...]) -> Node:
    """Limit each term to `ids`. A term with a qualifier of its own keeps the ids that are in both."""
    if isinstance(node, Chain):
        return Chain(qualify(node.first, ids), tuple((operator, qualify(other, ids)) for operator, other in node.rest))
    common = tuple(number for number in node.ids if number in ids) if node.ids else ids
    return node._replace(ids=common or (_NO_FIELD,))


def wanted_terms(node: Node) -> Iterator[Term]:
    """Yield the terms that a hit may hold: all but those after AND NOT."""
    if isinstance(node, Term):
        yield node
        return
    yield from wanted_terms(node.first)
    for operator, operand in node.rest:
        if operator != NOT:
            yield from wanted_terms(operand)


def spell(node: Node) -> str:
    """Write a tree as an expression that parses to a tree of the same meaning."""
    if isinstance(node, Term):
        text = f"{node.text}$" if node.truncated else node.text
        needs_quotes = (node.text and not node.text.isalnum()) or node.text.upper() in ("AND", "OR", "NOT", "WITH")
        # The language cannot escape a quotation mark, so a term that holds one stays unquoted.
        if (node.quoted or needs_quotes) and '"' not in text:
            text = f'"{text}"'
        return f"{text}/({','.join(map(str, node.ids))})" if node.ids else text
    text, rank = _operand(node.first), len(_RANKS)
    for operator, operand in node.rest:
        if _rank(operator) > rank:
            text = f"({text})"
        rank = _rank(operator)
        text += f" {' '.join(operator) if operator[0] in '.$' else operator} {_operand(operand)}"
    return text


def _operand(node: Node) -> str:
    if isinstance(node, Term):
        # A lone $ between spaces would be read as an operator.
        return '"$"' if node == Term("", True) else spell(node)
    return f"({spell(node)})"


_NO_FIELD = 2**31  # no key has this id
_RANKS = {OR: 0, AND: 1, NOT: 1, FIELD: 2, OCCURRENCE: 3, ".": 4, "$": 5}
_SYMBOLS = {"+": OR, "*": AND, "^": NOT, "WITH": OCCURRENCE}

# Words, dots and dollars are operators only between spaces.
_SPACED = r"(?<= )(?:AND NOT|AND|OR|WITH|\.(?: +\.)*|\$(?: +\$)*)(?= )"
_OPERATOR = re.compile(rf"[+*^]|\([GF]\)|{_SPACED}", re.IGNORECASE | re.ASCII)
_OPEN_QUALIFIER = re.compile(r"/ *\((?![GFgf]\))")  # before (G) or (F), a slash ends a key, as in many MARC titles
_END_OF_TERM = re.compile(rf"[+*^()]|{_OPEN_QUALIFIER.pattern}|{_SPACED}|\Z", re.IGNORECASE | re.ASCII)
_QUALIFIER = re.compile(r"/ *\(([ ,0-9]*)\)")


def _rank(operator: str) -> int:
    return _RANKS[operator[0] if operator[0] in ".$" else operator]


class _Parser:
    def __init__(self, expression: str) -> None:
        self.text = re.sub(r"[\s\x00-\x1f]", " ", expression).rstrip()
        self.at = self.depth = self.terms = 0

    def whole(self) -> Node:
        node = self.chain(0)
        if self.text.startswith(")", self.at):
            self.fail(N_("this parenthesis closes nothing"))
        if self.at < len(self.text):
            self.fail(N_("an operator (AND, OR, AND NOT) is expected here"))
        return node

    def chain(self, lowest: int) -> Node:
        """Parse operators of rank `lowest` or above, by precedence climbing."""
        first, rest = self.item(), []
        while found := _OPERATOR.match(self.text, self.at):
            written = found[0].upper()
            operator = written.replace(" ", "") if written[0] in ".$" else _SYMBOLS.get(written, written)
            if _rank(operator) < lowest:
                break
            self.at = found.end()
            rest.append((operator, self.chain(_rank(operator) + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def item(self) -> Node:
        self.skip_blanks()
        node = self.group() if self.text.startswith("(", self.at) else self.term()
        self.skip_blanks()
        if _OPEN_QUALIFIER.match(self.text, self.at):
            found = _QUALIFIER.match(self.text, self.at)
            numbers = found[1].replace(",", " ").split() if found else []
            if not found or not numbers or max(map(len, numbers)) > 10:
                self.fail(N_("field numbers are expected here, as in /(10) or /(10,17)"))
            node = qualify(node, tuple(dict.fromkeys(map(int, numbers))))
            self.at = found.end()
            self.skip_blanks()
        return node

    def group(self) -> Node:
        opening = self.at
        if _OPERATOR.match(self.text, opening):
            self.fail(N_("a search term is expected here"))
        if self.depth == MAX_DEPTH:
            self.fail(N_("parentheses are nested more than %(limit)d deep"), limit=MAX_DEPTH)
        self.at += 1
        self.depth += 1
        node = self.chain(0)
        self.depth -= 1
        if self.at == len(self.text):
            self.at = opening
            self.fail(N_("this parenthesis is never closed"))
        if self.text[self.at] != ")":
            self.fail(N_("an operator (AND, OR, AND NOT) is expected here"))
        self.at += 1
        return node

    def term(self) -> Term:
        self.terms += 1
        if self.terms > MAX_TERMS:
            self.fail(N_("there are more than %(limit)d terms"), limit=MAX_TERMS)
        quoted = self.text.startswith('"', self.at)
        if quoted:
            end = self.text.find('"', self.at + 1)
            if end < 0:
                self.fail(N_("this quotation mark is never closed"))
            text, end = self.text[self.at + 1 : end].strip(), end + 1
        else:
            # Where a term is due, $ is the term that matches every key, not proximity.
            start = self.at + self.text.startswith("$", self.at)
            end = next(_END_OF_TERM.finditer(self.text, start)).start()
            text = self.text[self.at : end].strip()
        if not text:
            self.fail(N_("a search term is expected here"))
        self.at = end
        return Term(text.removesuffix("$"), text.endswith("$"), quoted=quoted)

    def skip_blanks(self) -> None:
        while self.text.startswith(" ", self.at):
            self.at += 1

    def fail(self, message: str, **values: object) -> NoReturn:
        raise ExpressionError(message, self.text, self.at, **values)
