"""Cut text into words, the same way for indexing and searching."""

import re
import unicodedata
from itertools import pairwise

from opac.index.folding import fold
from opac.records.characters import CharacterTable

# Scripts that put no space between words. Each character counts as a word, and a run of them as a phrase.
_UNSPACED = (
    range(0x0E00, 0x10A0),  # Thai, Lao, Tibetan, Burmese
    range(0x1780, 0x1800),  # Khmer
    range(0x3005, 0x3100),  # kana
    range(0x3400, 0xA000),  # Han
    range(0xAC00, 0xD7B0),  # Hangul, whose particles are written onto the word
    range(0x20000, 0x40000),  # rare Han
)
# Before an apostrophe these are words of their own: "d'une" is not another spelling of "dune".
ELIDED = frozenset("L D QU J C S UN JUSQU LORSQU PUISQU QUOIQU ALL DALL DELL NELL SULL".split())  # noqa: SIM905

WORDLESS = "?"

_COMPOUND = re.compile(r"(?<![^\W_])[^\W_]+(?:['-][^\W_]+)+")
# F.A.O, Ph.D and EE.UU; or single letters with blanks between, of which the s of "women's. A" is not one.
ACRONYM = re.compile(r"\b(?:(?:[^\W\d_]{1,2}\.)+[^\W\d_]{1,2}|(?<!\w\w')(?:[^\W\d_]\. ?)+[^\W\d_])(?!\w)")


def in_word(character: str) -> bool:
    return unicodedata.category(character)[0] in "LMN"


def is_unspaced(character: str) -> bool:
    return not character.isascii() and any(ord(character) in script for script in _UNSPACED)


def _separated(character: str) -> str:
    return " " if not in_word(character) else f" {character} " if is_unspaced(character) else character


def _shaped(character: str) -> str:
    if in_word(character):
        return "u" if is_unspaced(character) else "a"
    # Folding drops a soft hyphen, so it does not end a word.
    return character if fold(character) else "a"


_SEPARATORS, _SHAPES = CharacterTable(_separated), CharacterTable(_shaped)


def shape(text: str) -> str:
    """The text with `a` for each character of a word, or `u` in an unspaced script: `\\w` leaves out vowel signs."""
    return text.translate(_SHAPES)


def split(folded: str) -> list[str]:
    return folded.translate(_SEPARATORS).split()


def words(text: str) -> list[str]:
    return split(fold(text))


def joinable(first: str, second: str) -> bool:
    """Whether two neighbours may also be written as one word. Pages 1-2 are not page 12."""
    return not (first[-1].isdigit() and second[0].isdigit()) and not (is_unspaced(first[-1]) or is_unspaced(second[0]))


def joined_spellings(folded: str) -> list[str]:
    """MICROBACIAS for "micro-bacias", DONT for "don't", FAO for "F.A.O."."""
    spellings = ["".join(split(found)) for found in ACRONYM.findall(folded)] if "." in folded else []
    if "-" in folded or "'" in folded:
        for compound in _COMPOUND.findall(folded):
            article, apostrophe, rest = compound.partition("'")
            parts = split(rest if apostrophe and article in ELIDED else compound)
            pairs = [first + second for first, second in pairwise(parts) if joinable(first, second)]
            spellings += pairs
            if len(pairs) == len(parts) - 1 > 1:
                spellings.append("".join(parts))
    return spellings


def heading_key(text: str) -> str:
    """A whole name or title as one key, blind to punctuation. Those that have nothing else share one key."""
    return " ".join(words(text)) or (WORDLESS if text.strip() else "")


def code_key(text: str) -> str:
    """A barcode or shelf mark as one key. Its punctuation counts, but a search could not quote `"`."""
    return " ".join(fold(text).replace('"', " ").split())
