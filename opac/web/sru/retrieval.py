"""Run a CQL query, and choose the ordering that its `sortBy` asks for."""

import operator
import re

from pyroaring import BitMap

from opac.expression import OR, Node, Term, join
from opac.index.evaluation import Documents
from opac.index.freetext.rows import parse_row
from opac.profiles.languages import language_tags
from opac.query import Search, filter_tree
from opac.records.description import TYPES
from opac.search.results import Finder
from opac.text import heading_key
from opac.web.sru import indexes
from opac.web.sru.cql import Booleans, Clause, SortKey
from opac.web.sru.diagnostics import Diagnostic, Problem

WORD_RELATIONS = ("=", "all", "any", "adj")
RANGE_RELATIONS = ("<", "<=", ">", ">=", "within")
# For each index, the names of its ascending and descending orderings.
ORDERINGS = {indexes.TITLE: ("title", ""), indexes.AUTHOR: ("author", ""), indexes.DATE: ("oldest", "newest")}

_BOOLEANS = {"and": operator.and_, "or": operator.or_, "not": operator.sub}
_FIRST_YEAR, _LAST_YEAR = 1000, 2099  # those that a record can have


def find(node: Clause | Booleans, finder: Finder) -> Documents:
    if isinstance(node, Clause):
        return _matches(node, finder)
    found = find(node.first, finder)
    for boolean, operand in node.rest:
        found = _BOOLEANS[boolean](found, find(operand, finder))
    return found


def ordering(sort_keys: list[SortKey]) -> str:
    if not sort_keys:
        return "newest"
    (name, modifiers), *others = sort_keys
    if others:
        raise Diagnostic(Problem.TOO_MANY_SORT_KEYS_TO_SORT, 1)
    try:
        up, down = ORDERINGS[indexes.find_index(name)]
    except (Diagnostic, KeyError):
        raise Diagnostic(Problem.UNSUPPORTED_PATH_FOR_SORT, name) from None
    if unsupported := {*modifiers} - {"ascending", "descending", "ignorecase", "ignoreaccents"}:
        raise Diagnostic(Problem.UNSUPPORTED_SORT_SEQUENCE, min(unsupported))
    if "descending" in modifiers and not down:
        raise Diagnostic(Problem.UNSUPPORTED_DIRECTION_VALUE, "descending")
    return down if "descending" in modifiers else up


def _matches(clause: Clause, finder: Finder) -> Documents:
    index, relation, term = clause
    if index is indexes.EVERYTHING:
        return finder.catalog.everything
    if relation not in ("==", *WORD_RELATIONS, *RANGE_RELATIONS):
        raise Diagnostic(Problem.UNSUPPORTED_RELATION, relation)
    if relation in RANGE_RELATIONS and index is not indexes.DATE:
        raise _unsuitable(clause)
    if not term.strip():
        raise Diagnostic(Problem.EMPTY_TERM_UNSUPPORTED)
    if relation in ("any", "all") and index.words is None:
        first, *others = (Clause(index, "=", word) for word in term.split())
        return find(Booleans(first, [("or" if relation == "any" else "and", other) for other in others]), finder)
    masks = "".join(re.findall(r"\\.|([*?])", term))
    if masks and index in (indexes.RECORD, indexes.LANGUAGE):
        raise Diagnostic(Problem.MASKING_CHARACTER_NOT_SUPPORTED, masks[0])
    if index is indexes.RECORD:
        return finder.search(Search(ticked=(term.lower(),))).found
    trees = _codes(clause, finder) if index.words is None else _words(clause, index.words, finder)
    found = finder.evaluation.run(join(OR, trees)) if trees else BitMap()
    if not found and "?" in masks:
        # It was read as the end of a question. The client may have meant a mask, and then zero would be untrue.
        raise Diagnostic(Problem.MASKING_CHARACTER_NOT_SUPPORTED, "?")
    return found


def _codes(clause: Clause, finder: Finder) -> list[Node]:
    """Return a tree for each language, type or library that the term names, by its code or its name."""
    if clause.target is indexes.LANGUAGE:
        return [filter_tree("language", tag, {}) for tag in language_tags(clause.term)]
    libraries = {code: library.name for code, library in finder.libraries.items()}
    facet, names = ("type", TYPES) if clause.target is indexes.TYPE else ("library", libraries)
    term = _phrase(_unescaped(clause.term), ())
    matches = str.startswith if term.truncated else operator.eq
    key = heading_key(term.text)
    codes = [code for code, name in names.items() if matches(heading_key(code), key) or matches(heading_key(name), key)]
    return [filter_tree(facet, code, finder.libraries) for code in codes]


def _words(clause: Clause, ids: tuple[int, ...], finder: Finder) -> list[Node]:
    """Return the trees for a clause on a word index. A record must match one of them."""
    index, relation, term = clause
    if relation in RANGE_RELATIONS:
        years = _years(relation, term)
        return [parse_row(f"{years[0]}-{years[-1]}", ids, finder).tree] if years else []
    if relation == "any":
        return [tree for word in term.split() for tree in _words(Clause(index, "=", word), ids, finder)]
    text = _unescaped(term)
    # A year or a standard number is one word, so it is always matched whole.
    if text.startswith("^") or (relation == "==" and index is not indexes.DATE and index not in indexes.NUMBERS):
        return _headings(clause, text)
    if "^" in text:
        raise Diagnostic(Problem.ANCHORING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
    if relation == "adj":
        return [_phrase(text, ids)]
    # Lower the case and break up qualifiers, so that the term is never read as ISIS syntax.
    return [parse_row(text.lower().replace("/(", "/ ("), ids, finder).tree] if text else []


def _headings(clause: Clause, text: str) -> list[Node]:
    """Match a whole heading or, if the term starts with ^, its first words."""
    ids, inner = clause.target.headings, text.removeprefix("^").removesuffix("^")
    if "^" in inner or (text != inner and not ids):
        raise Diagnostic(Problem.ANCHORING_CHARACTER_IN_UNSUPPORTED_POSITION, clause.term)
    if not ids:
        raise _unsuitable(clause)
    whole = _phrase(inner, ids)
    if whole.truncated or clause.relation == "==" or text.endswith("^"):
        return [whole]
    return [whole, Term(f"{inner} ", True, ids)]


def _phrase(text: str, ids: tuple[int, ...]) -> Term:
    if "*" in text.rstrip("*"):
        raise Diagnostic(Problem.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, text)
    return Term(text.rstrip("*"), text.endswith("*"), ids)


def _unescaped(term: str) -> str:
    """Replace escaped signs with spaces, since keys hold no punctuation. Keep ^, and * at the end of a word."""
    text = " ".join(re.sub(r'\\[*?^"\\]|[$"\\]', " ", term).split())
    # Clients send titles as they are, and a question ends in a question mark.
    text = re.sub(r"(?<= )\?|(?<=\w)\?(?= :)", "", text.rstrip("?") if " " in text else text).strip()
    if "?" in text:
        raise Diagnostic(Problem.MASKING_CHARACTER_NOT_SUPPORTED, "?")
    if re.search(r"\*\w", text):
        raise Diagnostic(Problem.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
    return text


def _years(relation: str, term: str) -> range:
    found = re.fullmatch("([0-9]{4}) ([0-9]{4})" if relation == "within" else "([0-9]{4})", term.strip())
    if not found:
        raise Diagnostic(Problem.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, term)
    first, last = int(found[1]), int(found.groups()[-1])
    if relation[0] == "<":
        first, last = _FIRST_YEAR, last - (relation == "<")
    elif relation[0] == ">":
        first, last = first + (relation == ">"), _LAST_YEAR
    return range(max(first, _FIRST_YEAR), min(last, _LAST_YEAR) + 1)


def _unsuitable(clause: Clause) -> Diagnostic:
    name = clause.target.names.split()[0]
    return Diagnostic(Problem.UNSUPPORTED_COMBINATION_OF_RELATION_AND_INDEX, f"{name} {clause.relation}")
