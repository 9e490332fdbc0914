"""Parse CQL, the query language of SRU, into clauses and the booleans between them."""

import re
from collections.abc import Mapping
from functools import cache
from threading import Lock
from typing import Any, NamedTuple, NoReturn

from cql._vendor.ply.yacc import NullLogger
from cql.lexer import CQLLexer
from cql.parser import CQLParser12, CQLTriple

from opac.expression import MAX_DEPTH, MAX_TERMS
from opac.query import MAX_TEXT
from opac.web.sru.diagnostics import Diagnostic, Problem
from opac.web.sru.indexes import Index, find_index, set_named

_SYNONYMS = {"scr": "=", "exact": "=="}
# These modifiers ask for what every search does anyway.
_HARMLESS = {"word", "masked", "ignorecase", "ignoreaccents", "number", "isodate"}
_QUOTED = re.compile(r'"(?:\\.|[^"\\])*"')


class Clause(NamedTuple):
    target: Index
    relation: str
    term: str  # with its masks and backslashes


class Booleans(NamedTuple):
    """Joined from left to right by "and", "or" and "not": CQL gives none of them precedence."""

    first: "Clause | Booleans"
    rest: list[tuple[str, "Clause | Booleans"]]


class SortKey(NamedTuple):
    name: str  # of an index
    modifiers: list[str]


class Query(NamedTuple):
    root: Clause | Booleans
    sort_keys: list[SortKey]


def parse(text: str) -> Query:
    _check_limits(text)
    with _PARSING:
        root = _parser().parse(" ".join(text.split())).root
    keys = [SortKey(_index_name(key.index.name, _assigned(root)), _modifiers(key)) for key in root.sortSpecs]
    return Query(_read(root, {}), keys)


def _check_limits(text: str) -> None:
    if len(text) > MAX_TEXT:
        raise Diagnostic(Problem.TOO_MANY_CHARACTERS_IN_QUERY, MAX_TEXT)
    if len(re.findall(r"\w+", text)) > MAX_TERMS:
        raise Diagnostic(Problem.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, MAX_TERMS)
    depth = 0
    for character in _QUOTED.sub("", text):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if depth > MAX_DEPTH:
            raise Diagnostic(Problem.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, f"nested more than {MAX_DEPTH} deep")


def _read(node: Any, prefixes: Mapping[str, str]) -> Clause | Booleans:
    """Convert the parser's tree. A long query is deep on its left side, so that side is walked in a loop."""
    rest: list[tuple[str, Clause | Booleans]] = []
    while True:
        prefixes = {**prefixes, **_assigned(node)}
        if not isinstance(node, CQLTriple):
            first = _clause(node, prefixes)
            return Booleans(first, rest[::-1]) if rest else first
        if node.operator.value.lower() == "prox":
            raise Diagnostic(Problem.PROXIMITY_NOT_SUPPORTED)
        if modifiers := _modifiers(node.operator):
            raise Diagnostic(Problem.UNSUPPORTED_BOOLEAN_MODIFIER, modifiers[0])
        rest.append((node.operator.value.lower(), _read(node.right, prefixes)))
        node = node.left


def _clause(node: Any, prefixes: Mapping[str, str]) -> Clause:
    if node.index is None:
        return Clause(find_index("cql.serverChoice"), "=", node.term)
    relation, term = node.relation.comparitor.name.lower().removeprefix("cql."), node.term
    relation = _SYNONYMS.get(relation, relation)
    for modifier in _modifiers(node.relation):
        if modifier == "unmasked":
            term = re.sub(r"[*?^\\]", r"\\\g<0>", term)
        elif modifier == "string" and relation in ("=", "=="):
            relation = "=="
        elif modifier not in _HARMLESS:
            raise Diagnostic(Problem.UNSUPPORTED_RELATION_MODIFIER, modifier)
    return Clause(find_index(_index_name(node.index.name, prefixes)), relation, term)


def _assigned(node: Any) -> dict[str, str]:
    """Return the context set that each prefix is assigned at this node. The parser lists the innermost first."""
    return {(each.prefix or "").lower(): each.uri for each in reversed(node.prefixes)}


def _index_name(written: str, prefixes: Mapping[str, str]) -> str:
    """Return an index's name, with our own prefix in place of one that the query assigned."""
    prefix, _, name = written.rpartition(".")
    return f"{set_named(prefixes[prefix.lower()])}.{name}" if prefix.lower() in prefixes else written


def _modifiers(node: Any) -> list[str]:
    return [modifier.name.name.lower().rpartition(".")[2] for modifier in node.modifiers or ()]


class _Lexer(CQLLexer):
    """Corrects cql-parser's lexer, which runs on after an escaped backslash and logs every visitor's mistake."""

    def t_CHAR_STRING2(self, tok: Any) -> Any:
        tok.value = tok.value[1:-1]
        return tok

    t_CHAR_STRING2.regex = _QUOTED.pattern  # type: ignore[attr-defined]

    def t_error(self, tok: Any) -> NoReturn:
        raise Diagnostic(Problem.QUERY_SYNTAX_ERROR, "a quotation mark is never closed")


class _Parser(CQLParser12):
    def p_error(self, p: Any) -> NoReturn:
        raise Diagnostic(Problem.QUERY_SYNTAX_ERROR, f"{p.value} is not expected" if p else "the query ends too soon")


_PARSING = Lock()  # the parser is not thread-safe, and is too slow to build for each request


@cache
def _parser() -> Any:
    lexer, parser = _Lexer(), _Parser()
    lexer.build()
    parser.build(lexer, errorlog=NullLogger())  # type: ignore[arg-type]
    return parser
