"""Look terms up in the two key spaces: our keys, made from Descriptions, and a library's own, made by its FST."""

from collections.abc import Iterable, Iterator
from itertools import product

from pyroaring import BitMap

from opac.expression import Term
from opac.index import keys
from opac.index.blobs import BlobFile
from opac.index.evaluation import Budget, Documents
from opac.index.key_normalizer import KeyNormalizer
from opac.index.ordering import Ordering
from opac.index.places import (
    Place,
    Places,
    by_place,
    documents_of,
    merged,
    moved,
    narrowed,
    occurrence_and_count,
    pairs_at,
    rows_of,
)
from opac.index.postings import Dictionaries, TermInfo
from opac.text import fold, in_word, split

OURS = "k"

# Costs, in the steps of a Budget.
_LOOKUP = 150  # of the documents of a key or prefix. None costs much more, since costly sets are stored
_READ = 10  # of the postings of a key, and one more for so many postings
_POSTINGS_READ, _POSTINGS_GROUPED = 50, 8

WantedKey = tuple[str, bool]  # a key, and whether it is truncated


def field_name(space: str, number: int) -> str:
    """Return the Whoosh field of a field ID. ID 0 gathers the others, so that a search in any field is one lookup."""
    return f"{space}_{number}"


def gathering_field(field: str) -> str | None:
    """Return the field of ID 0 that also holds this field's keys, if any. Our codes and headings are left out."""
    space, _, number = field.partition("_")
    return field_name(space, keys.ANY) if space != OURS or int(number) in keys.WORD_IDS else None


def fst_space(database: int) -> str:
    return f"fst{database}"


_ANY_FIELD = field_name(OURS, keys.ANY)


class _Space:
    def __init__(self, name: str, dictionaries: Dictionaries, by_mfn: Ordering) -> None:
        self._name, self._dictionaries, self._by_mfn = name, dictionaries, by_mfn

    def _entries(self, number: int, start: str, backwards: bool = False) -> Iterator[TermInfo]:
        field, dictionaries = field_name(self._name, number), self._dictionaries
        return (
            TermInfo(key, field, dictionaries, self._by_mfn.first) for key in dictionaries.keys(field, start, backwards)
        )

    def _places(
        self, ids: Iterable[int], wanted: list[WantedKey], candidates: Documents, budget: Budget, respelled: bool = True
    ) -> Places:
        """Return the places of any of these keys in any of these fields."""
        found: list[tuple[Place, Documents]] = []
        for number, (key, truncated) in product(ids, wanted):
            postings = self._dictionaries.postings(field_name(self._name, number), key, truncated)
            budget.spend(_READ + len(postings.documents) // _POSTINGS_READ)
            postings = postings if truncated else narrowed(postings, candidates)
            budget.spend(len(postings.documents) // _POSTINGS_GROUPED)
            found += by_place(number, postings, respelled)
        return merged(found)


class ProfileSpace(_Space):
    """Our keys. A term of several words is a phrase, which is also how it matches a whole name or subject."""

    def __init__(self, dictionaries: Dictionaries, by_mfn: Ordering, vocabulary: BlobFile) -> None:
        super().__init__(OURS, dictionaries, by_mfn)
        self._vocabulary = vocabulary

    def has_word(self, word: str) -> bool:
        return self._dictionaries.has(_ANY_FIELD, word)

    def keyed(self, number: int, key: str, truncated: bool = False) -> Documents:
        return self._dictionaries.documents(field_name(OURS, number), key, truncated)

    def entries(self, number: int, start: str = "", backwards: bool = False) -> Iterator[TermInfo]:
        """Yield a field's keys from `start` on, or those before it, nearest first."""
        return self._entries(number, start, backwards)

    def vocabulary(self, length: int, initial: str = "") -> list[str]:
        """Return the sorted words of this many letters that start with `initial`."""
        if not 0 <= length < len(self._vocabulary):
            return []
        words, mark = b" %b " % self._vocabulary[length], b" " + initial.encode()
        start = words.find(mark)
        return words[start : words.find(b" ", words.rfind(mark) + 1)].decode().split() if start >= 0 else []

    def documents(self, term: Term, budget: Budget) -> Documents:
        found = []
        anywhere = (keys.ANY, keys.BARCODE, keys.SHELFMARK) if term.text else (keys.DATABASE,)  # $ is every record
        for number in term.ids or anywhere:
            budget.spend(_LOOKUP)
            if number in keys.CODE_IDS or number in keys.HEADING_IDS:
                found.append(self.keyed(number, _whole_key(number, term), term.truncated))
            else:
                found.append(self._phrase(number, _words(term), budget))
        return found[0] if len(found) == 1 else BitMap.union(*found)

    def places(self, term: Term, candidates: Documents, budget: Budget) -> Places:
        ids, words = frozenset(term.ids or (*keys.WORD_IDS, keys.BARCODE, keys.SHELFMARK)), _words(term)
        code = _whole_key(keys.BARCODE, term), term.truncated
        codes = self._places(ids & keys.CODE_IDS, [code], candidates, budget)
        if len(words) < 2:
            return codes | self._places(ids & keys.WORD_IDS, words, candidates, budget)
        ends = self._phrase_ends(ids & keys.WORD_IDS, words, candidates, budget)
        budget.spend(len(ends) * len(words))
        return codes | merged((moved(end, -back), some) for end, some in ends.items() for back in range(len(words)))

    def _phrase(self, number: int, words: list[WantedKey], budget: Budget) -> Documents:
        if not words:
            return BitMap()
        candidates = self.keyed(number, *words[-1])
        for word in set(words[:-1]):
            budget.spend(_LOOKUP)
            candidates = candidates and candidates & self.keyed(number, *word)
        if len(words) == 1 or not candidates:
            return candidates
        ids = keys.WORD_IDS if number == keys.ANY else [number]
        return candidates & documents_of(self._phrase_ends(ids, words, candidates, budget))

    def _phrase_ends(self, ids: Iterable[int], words: list[WantedKey], candidates: Documents, budget: Budget) -> Places:
        """Return the places of the phrase's last word."""
        # The longest word is likely to be the rarest, and so to rule most fields out.
        longest, truncated = max(words, key=lambda word: len(word[0]))
        ids = [number for number in ids if truncated or self._dictionaries.has(field_name(OURS, number), longest)]
        ends = self._places(ids, words[:1], candidates, budget, respelled=False)
        for word in words[1:]:
            budget.spend_on(ends)
            following = self._places({number for number, *_ in ends}, [word], candidates, budget, respelled=False)
            ends = merged(pairs_at(ends, following, 1))
        return ends


def _whole_key(number: int, term: Term) -> str:
    key = keys.whole_key(number, term.text)
    return key + " " if term.truncated and term.text.endswith(" ") else key


def _words(term: Term) -> list[WantedKey]:
    """Return the term's words. Only the last can be truncated."""
    folded = fold(term.text)
    if not folded:
        return [("", True)] if term.truncated else []
    words, truncated = split(folded), term.truncated and in_word(folded[-1])
    return [(word, truncated and count == len(words)) for count, word in enumerate(words, 1)]


class FstSpace(_Space):
    """A library's own keys. A term is one key, as in CISIS.

    An FST may use ID 0 like any other, so each of its IDs is stored one higher.
    """

    def __init__(
        self,
        name: str,
        dictionaries: Dictionaries,
        by_mfn: Ordering,
        normalizer: KeyNormalizer,
        groups: dict[str, list[str]],
    ) -> None:
        super().__init__(name, dictionaries, by_mfn)
        self.normalizer = normalizer
        self._groups = {normalizer.key(f"ANY {name}"): members for name, members in groups.items()}
        stored = (field.partition("_") for field in dictionaries.fields)
        self._ids = sorted({int(number) for space, _, number in stored if space == name} - {keys.ANY})

    def entries(self, start: str = "") -> Iterator[TermInfo]:
        """Yield the dictionary from the key `start` on."""
        return self._entries(keys.ANY, start)

    def keyed(self, key: str, number: int = keys.ANY, truncated: bool = False) -> Documents:
        return self._dictionaries.documents(field_name(self._name, number), key, truncated)

    def documents(self, term: Term, budget: Budget) -> Documents:
        numbers, wanted = [number + 1 for number in term.ids] or [keys.ANY], self._keys(term)
        budget.spend(_LOOKUP * len(numbers) * len(wanted))
        return BitMap().union(*(self.keyed(key, number, truncated) for key, truncated in wanted for number in numbers))

    def places(self, term: Term, candidates: Documents, budget: Budget) -> Places:
        return self._places([number + 1 for number in term.ids] or self._ids, self._keys(term), candidates, budget)

    def postings_of(self, key: str, documents: Iterable[int]) -> Iterator[tuple[int, int, int, int]]:
        """Yield the key's `(document, id, occ, cnt)` in each of these documents in turn."""
        read = ((number, self._dictionaries.postings(field_name(self._name, number), key)) for number in self._ids)
        fields = [(number, postings) for number, postings in read if postings.documents]
        for document in documents:
            for number, postings in fields:
                places = (occurrence_and_count(postings.places[row]) for row in rows_of(postings, document))
                yield from sorted((document, number - 1, *place) for place in places)

    def _keys(self, term: Term) -> list[WantedKey]:
        group = None if term.truncated else self._groups.get(" ".join(self.normalizer.key(term.text).split()))
        terms = [Term(one.removesuffix("$"), one.endswith("$")) for one in group] if group else [term]
        wanted = []
        for one in terms:
            key = self.normalizer.key(one.text)
            if one.truncated:
                wanted.append((key, True))
            if not one.truncated or key.endswith(" "):  # CISIS pads keys with spaces, so `PLANT $` finds PLANT too
                wanted.append((key.rstrip(" "), False))
        return wanted
