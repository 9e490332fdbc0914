"""Score what only a record's text can tell: how close together the words stand, and how well they fit its title."""

import operator
from collections.abc import Sequence
from itertools import pairwise

from opac.index import keys
from opac.index.freetext.lexicon import stop_words
from opac.records.description import Description
from opac.search.weights import WeighedWord
from opac.text import words

# Points, to be multiplied by the rarity of the words. They are added to those of ranking.py.
_BESIDE_IN_HEADING = 16  # next to the word that was typed after it, in a title or a subject
_BESIDE_IN_TEXT = 12
_WHOLE_TITLE = 40  # in a title that has no other words
_TITLE_START = 16  # in a title that starts as the search does, for as long as both go on

_STOP_WORD_SIZE = 0.3  # how much of a title a stop word fills


class Nearness:
    """In this class a wanted word is known by its number, which is its position in the search."""

    def __init__(self, wanted: Sequence[WeighedWord]) -> None:
        self._rarities = [word.rarity for word in wanted]
        self._numbers: dict[str, int] = {}
        self._prefixes: dict[str, int] = {}
        for number, word in enumerate(wanted):
            for term in word.terms:
                if " " not in term.text and term.ids != (keys.AUTHOR,):
                    (self._prefixes if term.truncated else self._numbers).setdefault(term.text, number)
        self._numbers |= {word.typed.text: number for number, word in enumerate(wanted) if not word.typed.ids}
        self._any_prefix, self._stop_words = tuple(self._prefixes), stop_words()
        self._in_order = [number for number, word in enumerate(wanted) if not word.is_stop_word]
        self._pairs = {pair: min(self._rarities[one] for one in pair) for pair in pairwise(self._in_order)}

    def points(self, about: Description) -> float:
        title = words(about.title)
        texts = [(title, _BESIDE_IN_HEADING)]
        if self._pairs:
            texts += [(words(text), _BESIDE_IN_HEADING) for text in about.other_titles + about.subjects if " " in text]
            texts.append((words(about.abstract), _BESIDE_IN_TEXT))
        best: dict[tuple[int, int], float] = {}
        for text, points in texts:
            self._find_pairs(text, points, best)
        return sum(self._pairs[pair] * points for pair, points in best.items()) + self._title_points(title)

    def _numbered(self, text: list[str]) -> list[int | None]:
        """Replace each word of a text with its number, or with None if it is not wanted."""
        numbers = list(map(self._numbers.get, text))
        for at, word in enumerate(text if self._prefixes else ()):
            if numbers[at] is None and word.startswith(self._any_prefix):
                numbers[at] = next(number for prefix, number in self._prefixes.items() if word.startswith(prefix))
        return numbers

    def _find_pairs(self, text: list[str], points: int, best: dict[tuple[int, int], float]) -> None:
        """Raise in `best` the points of each pair of words that were typed side by side, divided by their distance."""
        last_seen: dict[int, int] = {}
        for position, number in enumerate(self._numbered([word for word in text if word not in self._stop_words])):
            if number is None:
                continue
            for other, before in last_seen.items():
                # Words in the reverse order count as one word further apart.
                for pair, distance in (((other, number), position - before), ((number, other), position - before + 1)):
                    if pair in self._pairs:
                        best[pair] = max(best.get(pair, 0), points / distance)
            last_seen[number] = position

    def _title_points(self, title: list[str]) -> float:
        numbers = self._numbered(title)
        sizes = [_STOP_WORD_SIZE if word in self._stop_words else 1 for word in title]
        filled = sum(size for size, number in zip(sizes, numbers, strict=True) if number is not None)
        points = _WHOLE_TITLE * (filled / (sum(sizes) or 1)) ** 4
        start = [number for number, word in zip(numbers, title, strict=True) if word not in self._stop_words]
        if all(map(operator.eq, start, self._in_order)):
            points += _TITLE_START
        return points * sum(self._rarities[number] for number in set(numbers) if number is not None)
