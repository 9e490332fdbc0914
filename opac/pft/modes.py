"""Proof, heading and data modes, and upper case."""

import re
from collections.abc import Mapping

from opac.pft.taint import joiner, substitute
from opac.text import CharacterTable

# A mode's name gives its style (proof, heading, data) and whether it is upper case.
MODES = {f"m{style}{case}": (style, case == "u") for style in "phd" for case in "lu"}

UpperCase = Mapping[int, str]
"""A table for `str.translate`."""

_BRACKETED = re.compile(r"<[^=]*(=[^>]*)?")  # as in CISIS, the = counts even after the bracket has closed
_FILING_MARK = re.compile(r"><|[<>]")
_SUBFIELD_MARK = re.compile(r"\^.?", re.DOTALL)
_PUNCTUATION = {"a": "; ", **dict.fromkeys("bcdefghi", ", ")}


def _capital(letter: str) -> str:
    """Return a letter's capital. Western letters without an entry in CISIS's default table stay as they are."""
    western = "\x7f" < letter <= "\xff" or letter in "œšžƒ"
    return letter if western or len(letter.upper()) > 1 else letter.upper()


_ACCENTED = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞ"
_UNACCENTED = "AAAAAAÆCEEEEIIIIÐNOOOOOOUUUUYÞ"
CAPITALS: UpperCase = CharacterTable(
    _capital, dict(zip(map(ord, _ACCENTED + _ACCENTED.lower() + "ÿ"), _UNACCENTED * 2 + "Y", strict=True))
)
ACCENTED_CAPITALS: UpperCase = CharacterTable(lambda letter: letter.upper() if len(letter.upper()) == 1 else letter)


def drop_filing_marks(text: str) -> str:
    """`<20=vingt> ans` → `20 ans`, `<a><b>` → `a; b`."""
    if "<" not in text and ">" not in text:
        return text
    if "=" in text:
        cuts = [0, *(edge for found in _BRACKETED.finditer(text) if found[1] for edge in found.span(1)), len(text)]
        text = joiner(text)([text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)])
    return substitute(_FILING_MARK, lambda found: "; " if found[0] == "><" else "", text)


def full_stop(text: str) -> str:
    """Return what data mode adds after this text."""
    return "  " if text.endswith((".", ",", ";", ":", "!", "?")) else ".  "


def punctuate_subfields(text: str) -> str:
    return substitute(_SUBFIELD_MARK, _punctuation, text) if "^" in text else text


def _punctuation(found: re.Match[str]) -> str:
    return _PUNCTUATION.get(found[0][1:].lower(), ". ") if found.start() else ""
