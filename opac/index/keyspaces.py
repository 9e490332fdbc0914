"""The two key spaces: our keys, made from Descriptions, and a library's own, made by its FST."""

import marshal
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pyroaring import BitMap

from opac.expression import Term
from opac.index import keys
from opac.index.blobs import BlobFile
from opac.index.evaluation import Budget, Documents, Locator, Place, Posting
from opac.index.key_normalizer import KeyNormalizer
from opac.index.postings import Dictionary, TermInfo
from opac.text import fold, in_word, split

OURS = "k"
_LOOKUP = 150  # the most steps that one key or prefix takes, since costlier sets are stored


def field_name(space: str, number: int) -> str:
    """The Whoosh field of one field id. Id 0 gathers the others, so that a search in any field is one lookup."""
    return f"{space}_{number}"


def fst_space(database: int) -> str:
    return f"fst{database}"


class Dictionaries:
    """Every field's keys. The fields are shared among a few dictionaries, which can be written side by side."""

    def __init__(self, folder: Path, names: Sequence[str]) -> None:
        dictionaries = [Dictionary(folder, name) for name in names]
        self._homes = {field: dictionary for dictionary in dictionaries for field in dictionary.fields}

    def has(self, field: str, key: str) -> bool:
        return field in self._homes and self._homes[field].has(field, key)

    def documents(self, field: str, key: str, truncated: bool = False) -> Documents:
        if field not in self._homes:
            return BitMap()
        home = self._homes[field]
        return home.documents_from(field, key) if truncated else home.documents(field, key)

    def entries(self, field: str, start: str = "", backwards: bool = False) -> Iterator[TermInfo]:
        return self._homes[field].entries(field, start, backwards) if field in self._homes else iter(())

    def stored(self, field: str, label: str) -> bytes | None:
        return self._homes[field].stored(label) if field in self._homes else None


class ProfileSpace:
    """Here a term of several words is a phrase, which is also how it matches a whole name or subject."""

    def __init__(self, dictionaries: Dictionaries, wordings: BlobFile) -> None:
        self._dictionaries, self._wordings = dictionaries, wordings

    def has_word(self, word: str) -> bool:
        return self._dictionaries.has(field_name(OURS, keys.ANY), word)

    def keyed(self, number: int, key: str, truncated: bool = False) -> Documents:
        return self._dictionaries.documents(field_name(OURS, number), key, truncated)

    def entries(self, number: int, start: str = "", backwards: bool = False) -> Iterator[TermInfo]:
        return self._dictionaries.entries(field_name(OURS, number), start, backwards)

    def vocabulary(self, length: int) -> list[str]:
        """The words of this many letters."""
        return (self._dictionaries.stored(field_name(OURS, keys.ANY), f"words {length}") or b"").decode().split()

    def documents(self, term: Term, budget: Budget) -> Documents:
        found = []
        anywhere = (keys.ANY, keys.BARCODE, keys.SHELFMARK) if term.text else (keys.DATABASE,)  # $ is every record
        for number in term.ids or anywhere:
            budget.spend(_LOOKUP)
            if number in keys.CODE_IDS or number in keys.HEADING_IDS:
                found.append(self.keyed(number, _whole_key(number, term), term.truncated))
            else:
                found.append(self._phrase(number, *_words(term), budget))
        return found[0] if len(found) == 1 else BitMap.union(*found)

    def _phrase(self, number: int, words: list[str], truncated: bool, budget: Budget) -> Documents:
        if not words:
            return BitMap()
        found = self.keyed(number, words[-1], truncated)
        if len(words) == 1:
            return found
        for word in set(words[:-1]):
            budget.spend(_LOOKUP)
            found = found and found & self.keyed(number, word)
        budget.spend(len(found))
        needle = f" {' '.join(words)}{'' if truncated else ' '}".encode()
        holders = self._wordings.containing(needle, found)
        if number == keys.ANY:
            return BitMap(holders)
        in_field = re.compile(rb"\n%d:[^\n\t]*%b" % (number, re.escape(needle))).search
        return BitMap(document for document in holders if in_field(self._wordings[document]))

    def postings(self, document: int) -> Sequence[Posting]:
        return keys.read_wording(self._wordings[document])

    def locator(self, term: Term) -> Locator:
        ids = frozenset(term.ids or (*keys.WORD_IDS, keys.BARCODE, keys.SHELFMARK))
        words, truncated = _words(term)
        codes = _key_locator([(_whole_key(keys.BARCODE, term), term.truncated)], ids & keys.CODE_IDS)
        each = [
            _key_locator([(word, truncated and at == len(words))], ids - keys.CODE_IDS)
            for at, word in enumerate(words, 1)
        ]

        def places(postings: Sequence[Posting]) -> set[Place]:
            found = [locate(postings) for locate in each]
            if len(found) < 2:
                return codes(postings).union(*found)
            runs = ([(number, occ, cnt + at) for at in range(len(found))] for number, occ, cnt in found[0])
            return codes(postings).union(*(run for run in runs if all(map(set.__contains__, found, run))))

        return places


def _whole_key(number: int, term: Term) -> str:
    key = keys.whole_key(number, term.text)
    return key + " " if term.truncated and term.text.endswith(" ") else key


def _words(term: Term) -> tuple[list[str], bool]:
    """The term's words, and whether the last is truncated."""
    folded = fold(term.text)
    if not folded:
        return [""] * term.truncated, True
    return split(folded), term.truncated and in_word(folded[-1])


class FstSpace:
    """Here a term is one key, as in CISIS."""

    def __init__(
        self,
        dictionaries: Dictionaries,
        name: str,
        postings: BlobFile,
        normalizer: KeyNormalizer,
        groups: dict[str, list[str]],
    ) -> None:
        self._dictionaries, self._name, self._postings, self.normalizer = dictionaries, name, postings, normalizer
        self._groups = {normalizer.key(f"ANY {name}"): members for name, members in groups.items()}

    def entries(self, start: str = "") -> Iterator[TermInfo]:
        """The dictionary, from the key `start` on."""
        return self._dictionaries.entries(field_name(self._name, keys.ANY), start)

    def keyed(self, key: str, number: int = keys.ANY, truncated: bool = False) -> Documents:
        return self._dictionaries.documents(field_name(self._name, number), key, truncated)

    def documents(self, term: Term, budget: Budget) -> Documents:
        # An FST may use id 0 like any other, so each of its ids is stored one higher.
        numbers, wanted = [number + 1 for number in term.ids] or [keys.ANY], self._keys(term)
        budget.spend(_LOOKUP * len(numbers) * len(wanted))
        return BitMap().union(*(self.keyed(key, number, truncated) for key, truncated in wanted for number in numbers))

    def postings(self, document: int) -> Sequence[Posting]:
        postings: list[Posting] = marshal.loads(self._postings[document])
        return postings

    def postings_of(self, key: str, documents: Iterable[int]) -> Iterator[tuple[int, int, int, int]]:
        """Yield the key's `(document, id, occ, cnt)` in each of these documents in turn."""
        for document in documents:
            yield from sorted((document, *each[1:]) for each in self.postings(document) if each[0] == key)

    def locator(self, term: Term) -> Locator:
        return _key_locator(self._keys(term), frozenset(term.ids) or None)

    def _keys(self, term: Term) -> list[tuple[str, bool]]:
        group = None if term.truncated else self._groups.get(" ".join(self.normalizer.key(term.text).split()))
        terms = [Term(one.removesuffix("$"), one.endswith("$")) for one in group] if group else [term]
        wanted = []
        for one in terms:
            key = self.normalizer.key(one.text)
            if one.truncated:
                wanted.append((key, True))
            if not one.truncated or key.endswith(" "):  # CISIS pads keys with blanks, so `PLANT $` finds PLANT too
                wanted.append((key.rstrip(" "), False))
        return wanted


def _key_locator(wanted: list[tuple[str, bool]], ids: frozenset[int] | None) -> Locator:
    exact = {key for key, truncated in wanted if not truncated}
    prefixes = tuple(key for key, truncated in wanted if truncated)

    def places(postings: Sequence[Posting]) -> set[Place]:
        return {
            (number, occ, cnt)
            for key, number, occ, cnt in postings
            if (key in exact or (prefixes and key.startswith(prefixes))) and (ids is None or number in ids)
        }

    return places
