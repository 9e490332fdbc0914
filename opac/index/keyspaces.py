"""Look terms up in the two key spaces: our keys, made from Descriptions, and a library's own, made by its FST."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from pyroaring import BitMap

from opac.expression import Term
from opac.index import keys
from opac.index.blobs import BlobFile
from opac.index.evaluation import PLACES_PER_STEP, Budget, Documents
from opac.index.key_normalizer import KeyNormalizer
from opac.index.ordering import Ordering
from opac.index.places import (
    Candidates,
    Locator,
    batches,
    by_document,
    documents_of,
    occurrence_and_count,
    places_in,
    rows_of,
    shifted,
)
from opac.index.postings import Dictionaries, Postings, TermInfo
from opac.text import fold, in_word, split

OURS = "k"

# Costs, in the steps of a Budget.
_LOOKUP = 150  # of the documents of a key or prefix. None costs much more, since costly sets are stored
_READ, _SORT_POSTING = 15, 2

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

    def _postings(self, number: int, wanted: WantedKey, candidates: Documents, budget: Budget) -> Postings:
        """Return postings sorted by document. Those of documents that are not candidates may be left out."""
        postings = self._dictionaries.postings(field_name(self._name, number), *wanted)
        budget.spend(_READ + len(postings.documents) // PLACES_PER_STEP)
        if not wanted[1]:
            return postings
        rows = rows_of(postings, candidates)
        budget.spend(_SORT_POSTING * len(rows))
        return by_document(postings, rows)

    def _locator(self, ids: Iterable[int], wanted: list[WantedKey], candidates: Documents, budget: Budget) -> Locator:
        """Return the locator of any of these keys in any of these fields."""
        read = ((number, self._postings(number, key, candidates, budget)) for number in ids for key in wanted)
        found = [(number, postings) for number, postings in read if postings.documents]
        return lambda some: set().union(*(places_in(postings, number, some) for number, postings in found))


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

    def vocabulary(self, length: int) -> list[str]:
        """Return the words of this many letters, sorted."""
        return self._vocabulary[length].decode().split() if 0 <= length < len(self._vocabulary) else []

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

    def locator(self, term: Term, candidates: Documents, budget: Budget) -> Locator:
        ids = frozenset(term.ids or (*keys.WORD_IDS, keys.BARCODE, keys.SHELFMARK))
        code = _whole_key(keys.BARCODE, term), term.truncated
        codes = self._locator(ids & keys.CODE_IDS, [code], candidates, budget)
        words = _words(term)
        if len(words) < 2:
            word = self._locator(ids & keys.WORD_IDS, words, candidates, budget)
            return lambda some: word(some) | codes(some)
        last_words = self._phrase_ends(ids & keys.WORD_IDS, words, candidates, budget)

        def locate(some: Candidates) -> set[int]:
            ends = last_words(some)
            return codes(some).union(*(shifted(ends, -back) for back in range(len(words))))

        return locate

    def _phrase(self, number: int, words: list[WantedKey], budget: Budget) -> Documents:
        if not words:
            return BitMap()
        candidates = self.keyed(number, *words[-1])
        for word in set(words[:-1]):
            budget.spend(_LOOKUP)
            candidates = candidates and candidates & self.keyed(number, *word)
        if len(words) == 1 or not candidates:
            return candidates
        locate = self._phrase_ends(keys.WORD_IDS if number == keys.ANY else [number], words, candidates, budget)
        return BitMap().union(*(BitMap(documents_of(locate(some))) for some in batches(candidates)))

    def _phrase_ends(
        self, ids: Iterable[int], words: list[WantedKey], candidates: Documents, budget: Budget
    ) -> Locator:
        """Return the locator of the phrase's last word."""
        fields = {}
        for number in ids:
            postings = {}
            # The longest word is likely to be the rarest, and so to rule the field out.
            for word in sorted(set(words), key=lambda word: (word[1], -len(word[0]))):
                postings[word] = self._postings(number, word, candidates, budget)
                if not postings[word].documents:
                    break
            else:
                fields[number] = [postings[word] for word in words]

        def locate(some: Candidates) -> set[int]:
            found: set[int] = set()
            for number, (first, *others) in fields.items():
                ends = places_in(first, number, some, respelled=False)
                for following in others:
                    budget.spend(len(ends) // PLACES_PER_STEP)
                    ends = ends and places_in(following, number, some, respelled=False).intersection(shifted(ends, 1))
                found |= ends
            return found

        return locate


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

    def locator(self, term: Term, candidates: Documents, budget: Budget) -> Locator:
        return self._locator([number + 1 for number in term.ids] or self._ids, self._keys(term), candidates, budget)

    def postings_of(self, key: str, documents: Iterable[int]) -> Iterator[tuple[int, int, int, int]]:
        """Yield the key's `(document, id, occ, cnt)` in each of these documents in turn."""
        read = ((number, self._dictionaries.postings(field_name(self._name, number), key)) for number in self._ids)
        fields = [(number, postings) for number, postings in read if postings.documents]
        for document in documents:
            for number, (holders, places) in fields:
                own = places[bisect_left(holders, document) : bisect_right(holders, document)]
                yield from sorted((document, number - 1, *occurrence_and_count(place)) for place in own)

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
