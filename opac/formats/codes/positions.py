"""A coded field, position by position. Blanks and fill characters say nothing; an unknown code is shown as it is."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from opac.errors import N_
from opac.formats.isbd import Translate
from opac.profiles.languages import Names
from opac.profiles.values import iso_date

Codes = dict[str, str]
# Words for what no list can hold, such as a date. It is given its positions with blanks for fill.
Reading = Callable[[str, Translate, Names], str]

YES_OR_NO = {"0": N_("no"), "1": N_("yes")}
UNKNOWN_OR_OTHER = {"u": N_("unknown"), "z": N_("other")}

_FILL = re.compile("[|#]|[^ -~]")
_LONGEST_VALUE = 40


def as_written(value: str, _: Translate, names: Names) -> str:
    return value


def date(value: str, _: Translate, names: Names) -> str:
    return iso_date(value.strip())  # a template leaves "yymmdd"


def language(value: str, _: Translate, names: Names) -> str:
    return names.language(value.strip())


class Position(NamedTuple):
    start: int
    length: int
    label: str
    meaning: Codes | Reading = as_written


def whole(label: str, meaning: Reading = as_written) -> tuple[Position]:
    """A subfield that holds one value."""
    return (Position(0, _LONGEST_VALUE, label, meaning),)


def spelled_out(data: str, positions: Iterable[Position], _: Translate, names: Names) -> Iterator[tuple[str, str]]:
    """Each position that holds something: its label, and its value in words."""
    data = _FILL.sub(" ", data)
    for start, length, label, meaning in positions:
        value = data[start : start + length]
        if value.strip():
            words = _listed(value, meaning, _) if isinstance(meaning, dict) else meaning(value, _, names).strip()
            if words:
                yield _(label), words


def in_words(code: str, codes: Codes, _: Translate) -> str:
    return _(codes[code.lower()]) if code.lower() in codes else code


def _listed(value: str, codes: Codes, _: Translate) -> str:
    width = len(next(iter(codes)))
    found = (value[at : at + width].strip() for at in range(0, len(value), width))
    return ", ".join(dict.fromkeys(in_words(code, codes, _) for code in found if code))
