"""Find the closest records when none has all the words, correcting typing mistakes on the way."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pyroaring import BitMap

from opac.errors import RequestError
from opac.expression import AND, OR, Node, Term, join, wanted_terms
from opac.index import keys
from opac.index.freetext.lexicon import stop_words
from opac.index.freetext.rows import Wanted
from opac.query import Search, parse_rows
from opac.search.ranking import Ranking
from opac.search.results import Finder, Results
from opac.search.weights import word_family
from opac.text import fold, shape, words

_SHORTLIST = 100  # records
_MOST_CORRECTED = 4  # words of a search
_MOST_GUESSES = 5  # for each of them
_SHORTEST_CORRECTED, _SHORTEST_WITH_TWO_MISTAKES = 4, 7  # letters
_LONGEST_LIKELY_TITLE = 8  # words; a longer title comes first without help
_SHORTEST_TELLING_NUMBER = 8  # an ISSN or an ISBN, but not a year or a page


class Nearest(NamedTuple):
    documents: list[int]
    corrections: dict[str, str]  # each mistyped word, and the word that was searched in its place
    left_out: list[str]  # the words that the first record lacks
    terms: list[Term]  # to highlight


def nearest(results: Results) -> Nearest:
    """Return one page of the records that are closest to a search that found nothing.

    The words become optional. Filters, the expert box, and whatever follows "but not" still apply.
    """
    with suppress(RequestError):  # the search used up its budget
        return _nearest(results.finder, results)
    return Nearest([], {}, [], [])


def _nearest(finder: Finder, results: Results) -> Nearest:
    search, rows, run = results.search, results.rows, finder.evaluation.run
    if any('"' in row.text for row in search.rows):
        rows = parse_rows(_without_quotes(search), finder)
    if not rows:
        return Nearest([], {}, [], [])
    guesses = _guesses(finder, rows.wanted)
    wanted = [_corrected(finder, one, guesses[one]) if one in guesses else one for one in rows.wanted]
    telling = [one for one in wanted if _is_telling(one.typed)]
    close = BitMap().union(*(run(one.node) or run(word_family(one.typed) or one.node) for one in telling))
    close &= finder.search(search.changed(rows=())).found
    for node in rows.excluded:
        close -= run(node)
    ranking = Ranking(
        finder.catalog, finder.evaluation, wanted, close, _likely_titles(search, guesses), by_nearness=True
    )
    ranking.shortlist(max(search.size, _SHORTLIST))
    documents = list(islice(ranking.walk(), search.size))

    def first_holder(node: Node) -> int:
        """Return the position of the first record shown that matches, or else their number."""
        holders = run(node)
        return next((at for at, document in enumerate(documents) if document in holders), len(documents))

    as_typed = {fold(word): word for row in search.rows for word in _typed_words(row.text)}
    corrections, left_out = {}, []
    for one, widened in zip(rows.wanted, wanted, strict=True):
        text = " ".join(as_typed.get(word, word) for word in words(one.typed.text))
        if one in guesses:
            guess = min(guesses[one], key=first_holder)
            if not documents or first_holder(guess) < first_holder(one.node):
                corrections[text] = guess.text.lower()
        if first_holder(widened.node) and one.typed.text not in stop_words():
            left_out.append(corrections.get(text, text))
    terms = [term for one in telling for term in wanted_terms(one.node)]
    return Nearest(documents, corrections, list(dict.fromkeys(left_out)), terms)


def _corrected(finder: Finder, wanted: Wanted, guesses: list[Term]) -> Wanted:
    """Add the guesses to a word. If the word itself finds nothing, the first guess counts as what was typed."""
    return Wanted(wanted.typed if finder.count(wanted.node) else guesses[0], join(OR, [wanted.node, *guesses]))


def _likely_titles(search: Search, guesses: dict[Wanted, list[Term]]) -> set[str]:
    """Return the heading keys of the titles that are a short row with one word corrected, or one word too many."""
    row, *others = search.filled_rows
    typed = words(row.text)
    if others or row.field not in ("any", "title") or len(typed) > _LONGEST_LIKELY_TITLE:
        return set()
    titles = [
        [guess.text if word == one.typed.text else word for word in typed] for one in guesses for guess in guesses[one]
    ]
    if not guesses:
        shorter = (typed[:at] + typed[at + 1 :] for at in range(len(typed)))
        titles += [title for title in shorter if len(set(title) - stop_words()) > 1]
    return set(map(" ".join, titles))


def _without_quotes(search: Search) -> Search:
    """Unquote the phrases that are wanted. Those that are excluded stay exact."""
    first = search.filled_rows[0]
    rows = (
        row
        if (row.operator == "NOT" and row is not first) or " NOT " in row.text
        else row._replace(text=row.text.replace('"', " "))
        for row in search.rows
    )
    return search.changed(rows=tuple(rows))


def _typed_words(text: str) -> Iterator[str]:
    return (text[found.start() : found.end()] for found in re.finditer("a+|u", shape(text)))


def _is_telling(term: Term) -> bool:
    """Return whether this word alone makes a record close. A stop word, an initial or a year does not."""
    if not keys.WORD_IDS.issuperset(term.ids) or term.text in stop_words():
        return False
    if term.text.replace(" ", "").isdigit():
        return len(term.text) >= _SHORTEST_TELLING_NUMBER and term.ids != (keys.DATE,)
    return len(term.text) > 1 or not term.text.isascii()


def _guesses(finder: Finder, wanted: list[Wanted]) -> dict[Wanted, list[Term]]:
    """Return likely corrections for the words that find nothing.

    If every word of a short search finds something, a mistake may have made another real word. A correction then
    counts only if some record holds it together with all the other words.
    """
    plain = [one for one in dict.fromkeys(wanted) if _may_be_mistyped(one.typed)]
    missing = sorted((one for one in plain if not finder.count(one.node)), key=lambda one: -len(one.typed.text))
    is_short = len(plain) <= _MOST_CORRECTED  # in a longer search, the other words are enough to find the record
    guesses = {one: _similar_words(finder, one.typed, is_short) for one in missing[:_MOST_CORRECTED]}
    if is_short and not missing and len(set(wanted)) > 1:
        for one in plain:
            others = [other.node for other in wanted if other != one]
            if finder.count(join(AND, others)):
                similar = _similar_words(finder, one.typed, is_thorough=True)
                guesses[one] = [guess for guess in similar if finder.count(join(AND, [guess, *others]))]
    return {one: similar[:_MOST_GUESSES] for one, similar in guesses.items() if similar}


def _may_be_mistyped(term: Term) -> bool:
    is_word = not term.truncated and not re.search("[ 0-9]", term.text) and keys.WORD_IDS.issuperset(term.ids)
    return is_word and len(term.text) >= _SHORTEST_CORRECTED and term.text not in stop_words()


def _similar_words(finder: Finder, term: Term, is_thorough: bool) -> list[Term]:
    """Return the words of the term's field that are one mistake away or, failing that, two; commonest first.

    Unless `is_thorough`, only one mistake is allowed, and not in the first letter.
    """
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    word = term.text
    for most in (1, 2) if is_thorough and len(word) >= _SHORTEST_WITH_TWO_MISTAKES else (1,):
        similar = []
        for length in range(len(word) - most, len(word) + most + 1):
            known = finder.catalog.keys.vocabulary(length, "" if is_thorough else word[0])
            matches = extract(word, known, scorer=OSA.distance, score_cutoff=most, limit=20)
            similar += [Term(other, ids=term.ids) for other, distance, _ in matches if distance == most]
        if found := sorted(filter(finder.count, similar), key=lambda other: (-finder.count(other), other.text)):
            return found
    return []
