"""Work out the Gregorian year of publication from a date as it was catalogued."""

import re
from datetime import date
from functools import lru_cache

_FIRST_PRINTING = 1450
_LATEST = date.today().year + 2

_NUMBER = re.compile(r"(?<!\d)(\d{4})(?:\d{2}){0,2}(?!\d)")
_DECADE = re.compile(r"(?<!\d)(1\d\d|20\d)(?:[-–_?uxX.#](?!\d)| *$)")
# "1987 [i.e. 1978]", or the cataloguer's conversion: "1420 [1999 or 2000]".
_CORRECTED = re.compile(r"(?:\bi\. ?e\.?|c\.-[àa]-d\.?|\bou seja|\bo sea)\D{0,4}(\d{4})|\d[^\[,]*\[(\d{4})[^\]p]*\]")
_ROMAN = re.compile(r"\bM[MDCLXVI. ]*[MDCLXVIJ]\b", re.IGNORECASE)
_ROMAN_VALUES = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1, "J": 1}
# The marks that follow a year of another calendar, and the Gregorian year as a factor and an offset.
_CALENDARS = (
    (re.compile(r"\b(?:E\.? ?C|A\.? ?M)\b|ዓ[./ ]*ም"), 1, 8),  # Ethiopian
    (re.compile(r"\b[BV]\.? ?S\b|(?i:samvat)|सं"), 1, -57),  # Vikram
    (re.compile(r"(?i:\b[sś]aka\b)|शक"), 1, 78),
    (re.compile(r"\b(?:S\.? ?H|H\.? ?Sh?)\b|ش"), 1, 621),  # Solar Hijri
    (re.compile(r"(?<![^\W\d])(?:A\.? ?)?[Hh]\b|ه"), 0.970224, 622.06),  # Hijri
)
# The coded year less the printed one, in the Ethiopian, Vikram and Saka calendars, whose years look Gregorian.
_LOOKALIKE_OFFSETS = (7, 8, -56, -57, 78, 79)


@lru_cache(maxsize=4096)
def publication_year(text: str, coded: str = "") -> int | None:
    """Return the year of a date such as "c1998", "1420 [1999]", "MDCCCL" or "[199-?]". A decade gives its first year.

    `coded` is the year in the record's coded field, such as "1999" or "199u". It decides between the years of the
    text, and stands in for a missing one. It does not overrule a plain year, since it is often a stale copy.
    """
    witness = int(coded) if len(coded) == 4 and coded.isdecimal() and _is_possible(int(coded)) else None
    numbers = [int(number) for number in _NUMBER.findall(text)]
    for corrected, converted in _CORRECTED.findall(text):
        if _FIRST_PRINTING <= int(corrected or converted) <= _LATEST and (corrected or witness not in numbers):
            return int(corrected or converted)
    if witness and numbers and _confirms(witness, numbers):
        return witness
    return _gregorian(text, numbers) or witness or _roman(text) or _decade(text) or _decade(coded)


def _is_possible(year: int) -> bool:
    return 1000 <= year <= _LATEST


def _confirms(witness: int, numbers: list[int]) -> bool:
    """Return whether the coded year is one of the numbers, or the first of them in another calendar."""
    if witness in numbers:
        # The coded field too may hold the year of another calendar.
        return witness >= _FIRST_PRINTING
    if not _FIRST_PRINTING <= numbers[0] <= _LATEST:
        return True
    return numbers[0] > 1900 and witness > 1950 and witness - numbers[0] in _LOOKALIKE_OFFSETS


def _gregorian(text: str, numbers: list[int]) -> int | None:
    if not numbers:
        return None
    first = numbers[0]
    converted = next((int(first * factor + offset) for mark, factor, offset in _CALENDARS if mark.search(text)), None)
    if 2400 <= first <= _LATEST + 543:  # Buddhist
        converted = first - 543
    elif 5300 <= first <= _LATEST + 3760:  # Hebrew
        converted = first - 3760
    if converted and _is_possible(converted):
        return next((number for number in numbers if abs(number - converted) <= 1), converted)
    possible = [number for number in numbers if _is_possible(number)]
    # In "1420/1999" the first is a Hijri year; in "1420-1425" it may be a manuscript's.
    modern = [number for number in possible if number > 1800] if first < _FIRST_PRINTING else []
    return next(iter(modern or possible), None)


def _roman(text: str) -> int | None:
    for numeral in _ROMAN.findall(text):
        values = [_ROMAN_VALUES[letter] for letter in numeral.upper() if letter.isalpha()]
        year = sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))
        # "MD" is more often Maryland than 1500.
        if _FIRST_PRINTING <= year <= _LATEST and (len(values) > 2 or numeral == "MM"):
            return year
    return None


def _decade(text: str) -> int | None:
    found = _DECADE.search(text)
    return int(found[1]) * 10 if found and _FIRST_PRINTING <= int(found[1]) * 10 <= _LATEST else None
