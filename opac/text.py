"""Fold case and accents, and split text into words. Indexing and searching share these rules."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from itertools import pairwise

# What a page or an XML document must not hold: controls, line separators, lone surrogates and non-characters.
CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")

_MAX_CACHED = 20_000  # more characters than any catalogue uses; the limit stops a visitor from filling the memory


class CharacterTable(dict[int, str]):
    """A table for `str.translate` that applies `rule` to each character when it is first met.

    Building the table for all of Unicode would add a second to every CGI request.
    """

    def __init__(self, rule: Callable[[str], str], given: Mapping[int, str] | None = None) -> None:
        super().__init__(given or {})
        self._rule = rule

    def __missing__(self, code: int) -> str:
        replacement = self._rule(chr(code))
        if len(self) < _MAX_CACHED:
            self[code] = replacement
        return replacement


# Letters that Unicode does not decompose, and signs that are typed in several ways. Keys are upper case.
_SPELLED = {
    **dict(zip("ÆŒÞŊẞ", ("AE", "OE", "TH", "NG", "SS"), strict=True)),
    **dict(zip("ØĐÐƉŁĦŦƁƊƘƳƝƐƏƎƆƑƔƖƗƱƲɄƷ", "ODDDLHTBDKYNEEEOFGIIUVUZ", strict=True)),
    **dict(zip("ٱىیکةە", "اييكهه", strict=True)),
    **dict(zip("ךםןףץ", "כמנפצ", strict=True)),
    **dict.fromkeys("’‘‛`´ʼʻʹʾʿˈ′＇Ꞌ׳", "'"),
    **dict.fromkeys("‐‑‒−", "-"),
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("™®©", " "),  # or "Java™" would become JAVATM
    "♯": "#",
    "\u200b": " ",
    "ـ": "",  # the Arabic tatweel only stretches a word
}

# Marks that are accents or optional vowel points. Elsewhere (India, Thailand, kana) a mark is part of the spelling.
_ACCENTS = (
    range(0x0300, 0x0370),
    range(0x0483, 0x048A),
    range(0x0591, 0x0750),
    range(0x1AB0, 0x1B00),
    range(0x1DC0, 0x1E00),
    range(0x20D0, 0x2100),
    range(0xFE00, 0xFE30),
)
_NON_SORTING = "\x88\x89\x98\x9c"


def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _SPELLED:
        return _SPELLED[character]
    if category == "Cf" or character in _NON_SORTING:
        return ""
    if category in ("Cc", "Cs") or character.isspace():
        return " "
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category == "Mn" and any(ord(character) in block for block in _ACCENTS):
        return ""
    simpler = unicodedata.normalize("NFKD", character).upper()
    return character if simpler == character else "".join(map(_fold_character, simpler))


_TABLE = CharacterTable(_fold_character)
# Most text is Latin-1, and bytes are translated ten times faster. 0 marks what does not fold to one byte, like ß.
_BYTES = bytes(ord(one) if len(one) == 1 and one <= "\xff" else 0 for one in map(_TABLE.__getitem__, range(256)))


def fold(text: str) -> str:
    """Return the text in capitals with no accents. Punctuation stays, and control characters become spaces."""
    folded = text.encode("latin-1", "ignore").translate(_BYTES)
    if len(folded) == len(text) and 0 not in folded:
        return folded.decode("latin-1")
    return unicodedata.normalize("NFC", text.translate(_TABLE))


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

WORDLESS = "?"  # the key of a heading that holds only punctuation

_COMPOUND = re.compile(r"(?<![^\W_])[^\W_]+(?:['-][^\W_]+)+")
# Matches F.A.O, Ph.D, EE.UU and F. A. O, but not the "s. A" of "women's. A".
ACRONYM = re.compile(r"\b(?:(?:[^\W\d_]{1,2}\.)+[^\W\d_]{1,2}|(?<!\w\w')(?:[^\W\d_]\. ?)+[^\W\d_])(?!\w)")
# C++, C# and F# are words of their own, different from C and F.
SIGNED_LETTER = re.compile(r"((?<![^\W_])[A-Za-z](?:\+\+|[#♯])(?![^\W\d_]))")
_ROMAN_NUMERAL = re.compile("M{0,3}(?:CM|CD|D?C{0,3})(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
ROMAN_DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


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
_ASCII_SEPARATORS = bytes(code if chr(code).isalnum() else ord(" ") for code in range(256))  # bytes are quicker


def shape(text: str) -> str:
    """Replace each character of a word with `a`, or with `u` in an unspaced script.

    Regular expressions find words in the result, because `\\w` does not match the vowel signs of Indian scripts.
    """
    if "+" in text or "#" in text or "♯" in text:
        text = SIGNED_LETTER.sub(lambda found: "a" * len(found[0]), text)
    return text.translate(_SHAPES)


def split(folded: str) -> list[str]:
    """Split folded text into words."""
    if "+" in folded or "#" in folded:
        pieces = enumerate(SIGNED_LETTER.split(folded))
        return [word for at, piece in pieces for word in ([piece] if at % 2 else piece.translate(_SEPARATORS).split())]
    if folded.isascii():
        return folded.encode().translate(_ASCII_SEPARATORS).decode().split()
    return folded.translate(_SEPARATORS).split()


def words(text: str) -> list[str]:
    return split(fold(text))


def joinable(first: str, second: str) -> bool:
    """Return whether two neighbours may also be written as one word. Pages 1-2 are not page 12."""
    return not (first[-1].isdigit() and second[0].isdigit()) and not (is_unspaced(first[-1]) or is_unspaced(second[0]))


def joined_spellings(folded: str) -> list[str]:
    """Return compounds and acronyms as single words: MICROBACIAS for MICRO-BACIAS, DONT for DON'T, FAO for F.A.O."""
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


def roman_value(word: str) -> int:
    """Return the value of a Roman numeral in capitals, or 0 for any other word."""
    if not _ROMAN_NUMERAL.fullmatch(word):
        return 0
    values = [ROMAN_DIGITS[letter] for letter in word]
    return sum(-value if value < following else value for value, following in pairwise([*values, 0]))


def heading_key(text: str) -> str:
    """Return a whole name or title as one key, without its punctuation."""
    return " ".join(words(text)) or (WORDLESS if text.strip() else "")


def code_key(text: str) -> str:
    """Return a barcode or shelf mark as one key. Punctuation stays, except `"`, which an expression cannot quote."""
    return " ".join(fold(text).replace('"', " ").split())
