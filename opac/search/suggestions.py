"""Searches close to one that found nothing. Each is tried first, so that none leads to another empty page."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from opac.errors import RequestError
from opac.expression import Term
from opac.index import keys
from opac.index.freetext import isis_syntax
from opac.query import FIELDS, Row, Search
from opac.search.results import Finder
from opac.text import fold, shape

_MOST = 5
_TRIALS = 12  # of each kind
_NEAR_WORDS = 4


class Suggestion(NamedTuple):
    search: Search
    total: int
    respelled: bool


class _Word(NamedTuple):
    row: int
    start: int
    end: int
    key: str


def suggest(finder: Finder, search: Search) -> list[Suggestion]:
    found: list[Suggestion] = []
    with suppress(RequestError):  # the allowance of work ran out: offer what there is
        words = list(_words(search))
        missing = [word for word in words if not finder.finds(Term(word.key, ids=_ids(search, word)))]
        found += islice(_that_find(finder, _respelled(finder, search, missing, words), respelled=True), 2)
        if not found and search.filters:
            unfiltered = _respelled(finder, search.changed(filters=()), missing, words if missing else [])
            found += islice(_that_find(finder, unfiltered, respelled=True), 1)
        found += islice(_that_find(finder, _loosened(search)), _MOST - len(found))
        if not found:
            found += islice(_that_find(finder, _stripped(search, missing, words)), _MOST - 2)
    return found


def _that_find(finder: Finder, searches: Iterator[Search], respelled: bool = False) -> Iterator[Suggestion]:
    for search in dict.fromkeys(islice(searches, _TRIALS)):
        if not search.is_empty and (total := finder.search(search).total):
            yield Suggestion(search, total, respelled)


def _words(search: Search) -> Iterator[_Word]:
    for number, row in enumerate(search.rows):
        excluded = row.operator == "NOT" and any(above.text for above in search.rows[:number])
        if row.field != "shelfmark" and not excluded:
            operators = ("AND", "OR", "NOT") if isis_syntax(row.text) else ()
            for word in re.finditer(r"(?<!a)a+(?![a$*])", shape(row.text)):
                if (text := row.text[word.start() : word.end()]) not in operators:
                    yield _Word(number, word.start(), word.end(), fold(text))


def _ids(search: Search, word: _Word) -> tuple[int, ...]:
    return FIELDS[search.rows[word.row].field].ids


def _respelled(finder: Finder, search: Search, missing: list[_Word], words: list[_Word]) -> Iterator[Search]:
    """Words that are nowhere are the likely slips. If there is none, a slip may have made another real word."""
    if len(missing) > 4:
        return
    for suspects in [missing] if missing else [[word] for word in words[:4] if len(words) > 1]:
        # A word that is near to none is left out.
        for spellings in product(*(_near(finder, word.key, _ids(search, word)) or [""] for word in suspects)):
            if any(spellings):
                yield _replaced(search, dict(zip(suspects, spellings, strict=True)))


def _near(finder: Finder, word: str, ids: tuple[int, ...]) -> list[str]:
    """The nearest words of that field, and among equals the commonest."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    if len(word) < 3 or not word.isalpha():
        return []
    for reach in (1, 2) if len(word) > 4 else (1,):
        near = [
            found
            for length in range(len(word) - reach, len(word) + reach + 1)
            for found, distance, _ in extract(
                word, finder.catalog.keys.vocabulary(length), scorer=OSA.distance, score_cutoff=reach, limit=40
            )
            if distance
        ]
        counts = {found: len(finder.evaluation.run(Term(found, ids=ids or (keys.ANY,)))) for found in near}
        if best := sorted(filter(counts.get, near), key=lambda found: -counts[found]):
            return [found.lower() for found in best[:_NEAR_WORDS]]
    return []


def _replaced(search: Search, spellings: dict[_Word, str]) -> Search:
    for word in sorted(spellings, reverse=True):
        row = search.rows[word.row]
        text = row.text[: word.start] + spellings[word] + row.text[word.end :]
        search = search.with_row(word.row, row._replace(text=text))
    return search._replace(rows=tuple(row._replace(text=" ".join(row.text.split())) for row in search.rows))


def _loosened(search: Search) -> Iterator[Search]:
    """The same search with one thing less."""
    for name, value in search.filters:
        yield search.without(name, value)
    if len(search.filters) > 1:
        yield search.changed(filters=())
    for number, row in enumerate(search.rows):
        if row.text and row.field != "any":
            yield search.with_row(number, row._replace(field="any"))
        if '"' in row.text:
            yield search.with_row(number, row._replace(text=row.text.replace('"', "")))
        below = [other for other in search.rows[number + 1 :] if other.text]
        # With no row above it, a NOT row would become what is searched for.
        leaves_a_not = row.text and row is search.filled_rows[0] and below and below[0].operator == "NOT"
        if row.text and not leaves_a_not and (search.expr or len(search.filled_rows) > 1):
            yield search.with_row(number, Row())
    if search.expr and search.filled_rows:
        yield search.changed(expr="")


def _stripped(search: Search, missing: list[_Word], words: list[_Word]) -> Iterator[Search]:
    """The last resort: fewer words."""
    if len(missing) < len(words) > 1:
        for dropped in [missing] if missing else [[word] for word in sorted(words, key=lambda word: len(word.key))[:6]]:
            yield _replaced(search, dict.fromkeys(dropped, ""))
    for word in sorted(set(words) - set(missing), key=lambda word: (-len(word.key), word))[:3]:
        yield search.changed(rows=(Row(word.key.lower()), *Search().rows[1:]), expr="", filters=())
