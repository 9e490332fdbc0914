"""Weigh each word of a search by its rarity in the catalogue."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from opac.expression import Term, wanted_terms
from opac.index import keys
from opac.index.evaluation import Documents, Evaluation
from opac.index.freetext.lexicon import stop_words
from opac.index.freetext.rows import Wanted

# When many records are ranked, only the rarest third of a long search is looked up field by field, to save time.
MANY_RECORDS, _FEWEST_DETAILED = 5000, 6
_STOP_WORD = 0.05  # a stop word's rarity is multiplied by this
_INITIAL_OR_PAGE = re.compile("[A-Z]|[0-9]{1,3}")  # of a pasted reference, which other records hold by chance
_SHORTEST_ROOT, _LONGEST_ROOT, _LONGEST_SUFFIX = 5, 8, 3  # letters


class WeighedWord(NamedTuple):
    typed: Term
    terms: list[Term]  # its forms and spellings
    holders: Documents
    rarity: float  # BM25's inverse document frequency, times the number of times the word was typed
    is_stop_word: bool
    is_detailed: bool  # whether its field counts


def weigh(wanted: Sequence[Wanted], found: Documents, total: int, evaluation: Evaluation) -> list[WeighedWord]:
    """Weigh the words that the catalogue holds. `found` are the records to rank, out of `total`."""
    counts = Counter(wanted)
    by_rarity = sorted(filter(_is_no_stop_word, counts), key=lambda one: len(evaluation.run(one.node)) or total)
    detailed = set(by_rarity[: max(_FEWEST_DETAILED, len(by_rarity) // 3)] if len(found) > MANY_RECORDS else by_rarity)
    weighed = []
    for one, times in counts.items():
        terms = [term for term in wanted_terms(one.node) if term.text and keys.WORD_IDS.issuperset(term.ids)]
        if not terms:
            continue
        holders, is_stop_word = evaluation.run(one.node), not _is_no_stop_word(one)
        # Where the word is optional, a record that lacks it may still have a word of its family.
        if (one in detailed or not holders) and not found.issubset(holders) and (family := word_family(one.typed)):
            terms = [*(term for term in terms if not term.text.startswith(family.text)), family]
            holders = holders | evaluation.run(family)
        if holders:
            rarity = times * math.log(1 + (total - len(holders) + 0.5) / (len(holders) + 0.5))
            if is_stop_word:
                rarity *= _STOP_WORD
            elif _INITIAL_OR_PAGE.fullmatch(one.typed.text) and not found.issubset(holders):
                rarity /= 3
            weighed.append(
                WeighedWord(one.typed, terms, holders, rarity, is_stop_word, one in detailed or not detailed)
            )
    return weighed


def _is_no_stop_word(wanted: Wanted) -> bool:
    return wanted.typed.truncated or wanted.typed.text not in stop_words()


def word_family(term: Term) -> Term | None:
    """Return the word cut to its root, RETRIE$ for "retrieval". Unlike a stemmer, this needs no language."""
    if len(term.text) < _SHORTEST_ROOT or term.truncated or not term.text.isalpha() or term.text in stop_words():
        return None
    if term.ids == (keys.AUTHOR,):
        return None
    return Term(term.text[: min(max(len(term.text) - _LONGEST_SUFFIX, _SHORTEST_ROOT), _LONGEST_ROOT)], True, term.ids)
