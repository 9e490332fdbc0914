"""Escape a record's text, and mark the words that the search matched."""

import re
from collections.abc import Iterable
from itertools import groupby
from unicodedata import normalize

from markupsafe import Markup, escape

from opac.expression import Term
from opac.index import keys
from opac.text import fold, is_unspaced, shape, split, words

_WORD = re.compile("a+")
# Matches, in a text's shape, a dotted acronym, or words joined by hyphens and apostrophes.
_COMPOUND = re.compile(r"(?<!a)(?:aa?\.)+aa?(?!a)|a+(?:[-‐‑'’]a+)*")


class Highlighter:
    """Call it with a text to get HTML in which the words of `terms` are marked."""

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        self._words: set[str] = set()
        self._runs: set[str] = set()  # of an unspaced script
        prefixes = set()
        for term in terms:
            # An author's initial is searched as a prefix, which would mark every word that starts with that letter.
            is_initial = term.truncated and len(term.text) == 1 and term.ids == (keys.AUTHOR,)
            if keys.WORD_IDS.issuperset(term.ids) and not is_initial and (found := words(term.text)):
                self._runs.update("".join(run) for unspaced, run in groupby("".join(found), is_unspaced) if unspaced)
                if term.truncated:
                    prefixes.add(found.pop())
                self._words.update(found)
        self._prefixes = tuple(prefixes)
        self._needles = (*self._words, *prefixes)

    def __call__(self, text: str) -> Markup:
        if not self._needles:
            return escape(text)
        # Most text holds no match, and this test is far cheaper than going word by word.
        folded = fold(text)
        bare = folded.replace("-", "").replace("'", "").replace(".", "")
        needles = [needle for needle in self._needles if needle in bare]
        if not needles:
            return escape(text)
        if self._runs or folded.count(" ") != text.count(" "):  # folding can turn another character into a space
            return Markup(self._marked(text))
        pieces, chunks = str.split(escape(text), " "), text.split(" ")
        for at, (chunk, bare_chunk) in enumerate(zip(folded.split(" "), bare.split(" "), strict=True)):
            if chunk.isalnum():
                if chunk in self._words or chunk.startswith(self._prefixes):
                    pieces[at] = f"<mark>{pieces[at]}</mark>"
            elif any(map(bare_chunk.__contains__, needles)):
                pieces[at] = self._marked(chunks[at])
        return Markup(" ".join(pieces))

    def _marked(self, text: str) -> str:
        parts, at = [], 0
        for start, end in sorted(self._spans(text)):
            if start >= at:
                parts += [escape(text[at:start]), "<mark>", escape(text[start:end]), "</mark>"]
                at = end
        return "".join([*parts, escape(text[at:])])

    def _spans(self, text: str) -> Iterable[tuple[int, int]]:
        outline = shape(text)
        for compound in _COMPOUND.finditer(outline):
            folded = fold(text[compound.start() : compound.end()])
            if not folded.isalnum():
                spans = [word.span() for word in _WORD.finditer(outline, *compound.span())]
                spans = [(start, end) for start, end in spans if self._matches(fold(text[start:end]))]
                yield from spans
                folded = "" if spans else "".join(split(folded))
            if self._matches(folded):
                yield compound.span()
        if self._runs:
            yield from self._run_spans(text)

    def _run_spans(self, text: str) -> Iterable[tuple[int, int]]:
        """Yield the matches in an unspaced script. Folding can change the length of Thai ำ or of half-width kana."""
        pieces = [normalize("NFD", fold(character)) for character in text]
        places = [at for at, piece in enumerate(pieces) for _ in piece]
        letters = "".join(pieces)
        for run in self._runs:
            for found in re.finditer(re.escape(normalize("NFD", run)), letters):
                yield places[found.start()], places[found.end() - 1] + 1

    def _matches(self, word: str) -> bool:
        return word in self._words or word.startswith(self._prefixes)
