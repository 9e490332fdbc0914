"""Find a word's other forms in the catalogue: singular, plural and gender, and spellings that sound alike.

A word's language is unknown, so the rules of every language are tried, and the catalogue's dictionary decides.
A stemmer would not do: it also joins different words, such as "universe" and "university".
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import islice, product

from opac.index.freetext.lexicon import read_table, stop_words

HasWord = Callable[[str], bool]

_LONGEST_WORD, _LONGEST_ENDING = 40, 6
_MOST_SPELLINGS = 400
_SHORTEST_ARABIC_STEM = 3
_FEMININE = "ه"  # ة, folded


def inflections(word: str, has_word: HasWord) -> list[str]:
    """Return the other forms of a folded word that the catalogue holds."""
    if word in stop_words() or not word.isalpha() or len(word) > _LONGEST_WORD:
        return []
    forms = _arabic_forms(word, has_word) if "\u0600" <= word[0] <= "\u06ff" else _latin_forms(word)
    return [form for form in dict.fromkeys(forms) if form != word and form not in stop_words() and has_word(form)]


def same_sounds(word: str, has_word: HasWord) -> list[str]:
    """Return the catalogue's other spellings of an Amharic or Hindi word."""
    if word.isascii():
        return []
    pattern, alike = _sounds()
    choices = [alike.get(piece, [piece]) for piece in pattern.split(word)]
    spellings = map("".join, islice(product(*choices), _MOST_SPELLINGS))
    return [spelling for spelling in spellings if spelling != word and has_word(spelling)]


@lru_cache(maxsize=4096)
def _latin_forms(word: str) -> list[str]:
    forms = list(_irregular().get(word, ()))
    for length in range(min(len(word), _LONGEST_ENDING + 1)):
        stem, ending = word[: len(word) - length], word[len(word) - length :]
        for pattern, endings in _rules().get(ending, ()):
            if re.search(pattern, stem):
                forms += [stem + one for one in endings if one != ending and not _are_unrelated(word, stem + one)]
    return forms


def _are_unrelated(word: str, other: str) -> bool:
    pairs = _unrelated()
    return (word, other) in pairs or (word.removesuffix("S"), other.removesuffix("S")) in pairs


def _arabic_forms(word: str, has_word: HasWord) -> Iterator[str]:
    articles, particles, paradigms = _arabic()

    def is_noun(text: str) -> bool:
        """Return whether the text occurs after an article, which shows that its first letter is no particle."""
        return any(has_word(article + text) for article in articles)

    def without(prefixes: list[str], shortest: int) -> list[str]:
        return [word[len(one) :] for one in prefixes if word.startswith(one) and len(word) - len(one) >= shortest]

    bare = without(articles, 2)[:1] or [word]
    if bare == [word] and not is_noun(word):
        bare += without(particles, _SHORTEST_ARABIC_STEM)
    nouns = dict.fromkeys(bare)
    for noun, endings in product(bare, paradigms):
        for stem in (noun.removesuffix(ending) for ending in endings if noun.endswith(ending)):
            # مكتبات is the plural of مكتبة (library), so not of مكتب (office).
            is_rival = "" in endings and (has_word(stem + _FEMININE) or is_noun(stem + _FEMININE))
            if len(stem) >= _SHORTEST_ARABIC_STEM and not (is_rival and "ات" in endings):
                nouns.update(dict.fromkeys(stem + ending for ending in endings))
    for noun in nouns:
        yield from (article + noun for article in ("", *articles))
        if len(noun) >= _SHORTEST_ARABIC_STEM:
            yield from (one + noun for one in particles if has_word(one + noun) and not is_noun(one + noun))


def _endings(written: list[str]) -> list[str]:
    return [ending.strip("-") for ending in written]


@cache
def _rules() -> dict[str, list[tuple[str, list[str]]]]:
    """Return, for each ending, the patterns of the stems that take it, each with all the endings of those stems."""
    rules: dict[str, list[tuple[str, list[str]]]] = {}
    for pattern, *written in read_table("endings"):
        for ending in (endings := _endings(written)):
            rules.setdefault(ending, []).append((f"{pattern}$", endings))
    return rules


@cache
def _irregular() -> dict[str, list[str]]:
    forms: dict[str, list[str]] = {}
    for line in read_table("irregular"):
        for word in line:
            forms.setdefault(word, []).extend(line)
    return forms


@cache
def _unrelated() -> set[tuple[str, str]]:
    return {pair for first, second in read_table("unrelated") for pair in ((first, second), (second, first))}


@cache
def _sounds() -> tuple[re.Pattern[str], dict[str, list[str]]]:
    alike = {spelling: line for line in read_table("sounds") for spelling in line}
    return re.compile(f"({'|'.join(sorted(alike, key=len, reverse=True))})"), alike


@cache
def _arabic() -> tuple[list[str], list[str], list[list[str]]]:
    articles, particles, *paradigms = (line[1:] for line in read_table("arabic"))
    return articles, particles, [_endings(endings) for endings in paradigms]
