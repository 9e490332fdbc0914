"""Write a number in its other ways: II for 2, XIXe and 19th for 19e."""

import re
from collections.abc import Iterator

from opac.text import ROMAN_DIGITS, roman_value

_AFTER_DIGITS = "E EME IEME ER ERE RE O A RO DO TO ST ND RD TH".split()  # noqa: SIM905
_AFTER_ROMAN = ["E", "EME", "IEME", "ER", "ERE", "TH"]
_NUMBER = re.compile(rf"([1-9][0-9]{{0,3}})({'|'.join(_AFTER_DIGITS)})?|([IVXLCDM]+)({'|'.join(_AFTER_ROMAN)})?")
_LARGEST_ORDINAL = 200
# Numerals that are far more often words, initials or abbreviations: V, "vie", "dix", Li, CD.
_DOUBTFUL = re.compile("[IVX][ER]*|[VL]IER?E?|LIV?|[CDM][IVXLCDM]{1,3}(?:E.*)?")


def other_numerals(word: str) -> Iterator[tuple[str, bool]]:
    """Yield each other way to write the number, and whether it is certain.

    An uncertain one should only match next to the same neighbour, so that "Henry 5" finds "Henry V" but "5" does not
    find every V. That also holds between a number and its ordinal: "2 congreso" finds "2º congreso".
    """
    found = _NUMBER.fullmatch(word)
    if not found or found[3] in ("L", "C", "D", "M"):
        return
    value, is_ordinal = int(found[1]) if found[1] else roman_value(found[3]), bool(found[2] or found[4])
    if not 0 < value < 4000:
        return
    spellings = {str(value): _AFTER_DIGITS, _roman(value): _AFTER_ROMAN}
    for number, suffixes in spellings.items():
        if number in ("L", "C", "D", "M"):
            continue
        for suffix in ["", *suffixes] if value <= _LARGEST_ORDINAL else [""]:
            if (other := number + suffix) != word:
                is_doubtful = _DOUBTFUL.fullmatch(word) or _DOUBTFUL.fullmatch(other)
                yield other, bool(suffix) == is_ordinal and not is_doubtful


def _roman(value: int) -> str:
    text = ""
    for letter, size in reversed(ROMAN_DIGITS.items()):
        count, value = divmod(value, size)
        text += letter * count
    for long, short in zip(
        ("DCCCC", "CCCC", "LXXXX", "XXXX", "VIIII", "IIII"), ("CM", "CD", "XC", "XL", "IX", "IV"), strict=True
    ):
        text = text.replace(long, short)
    return text
