"""Weigh each word of a search by its rarity in the catalogue."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from opac.expression import Term, wanted_terms
from opac.index import keys
from opac.index.evaluation import Documents, Evaluation
from opac.index.freetext.lexicon import stop_words
from opac.index.freetext.rows import Wanted

_STOP_WORD = 0.05  # a stop word's rarity is multiplied by this
_SHORTEST_ROOT, _LONGEST_ROOT, _LONGEST_SUFFIX = 5, 8, 3  # letters


class WeighedWord(NamedTuple):
    typed: Term
    terms: list[Term]  # its forms and spellings
    holders: Documents
    rarity: float  # BM25's inverse document frequency, times the number of times the word was typed
    is_stop_word: bool


def weigh(wanted: Sequence[Wanted], found: Documents, total: int, evaluation: Evaluation) -> list[WeighedWord]:
    """Weigh the words that the catalogue holds. `found` are the records to rank, out of `total`."""
    weighed = []
    for (typed, node), times in Counter(wanted).items():
        terms = [term for term in wanted_terms(node) if term.text and keys.WORD_IDS.issuperset(term.ids)]
        if not terms:
            continue
        holders, is_stop_word = evaluation.run(node), typed.text in stop_words() and not typed.truncated
        # Where the word is optional, a record that lacks it may still have a word of its family.
        if not found.issubset(holders) and (family := word_family(typed)):
            terms = [*(term for term in terms if not term.text.startswith(family.text)), family]
            holders = holders | evaluation.run(family)
        if holders:
            rarity = times * math.log(1 + (total - len(holders) + 0.5) / (len(holders) + 0.5))
            weighed.append(
                WeighedWord(typed, terms, holders, rarity * _STOP_WORD if is_stop_word else rarity, is_stop_word)
            )
    return weighed


def word_family(term: Term) -> Term | None:
    """Return the word cut to its root, RETRIE$ for "retrieval". Unlike a stemmer, this needs no language."""
    if len(term.text) < _SHORTEST_ROOT or term.truncated or not term.text.isalpha() or term.text in stop_words():
        return None
    if term.ids == (keys.AUTHOR,):
        return None
    return Term(term.text[: min(max(len(term.text) - _LONGEST_SUFFIX, _SHORTEST_ROOT), _LONGEST_ROOT)], True, term.ids)
