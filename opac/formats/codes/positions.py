"""A coded field, position by position. Blanks and fill characters say nothing; an unknown code is shown as it is."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from opac.errors import N_
from opac.formats.isbd import Translate
from opac.profiles.languages import Names
from opac.profiles.values import iso_date

Codes = dict[str, str]

YES_OR_NO = {"0": N_("no"), "1": N_("yes")}
UNKNOWN_OR_OTHER = {"u": N_("unknown"), "z": N_("other")}

_FILL = " |#"


class Position(NamedTuple):
    start: int
    length: int
    label: str
    meaning: Codes | Literal["text", "date", "duration", "ratio", "language", "country", "marc country"] = "text"


def spelled_out(data: str, positions: Iterable[Position], _: Translate, names: Names) -> Iterator[tuple[str, str]]:
    """Each position that holds something: its label, and its value in words."""
    for start, length, label, meaning in positions:
        value = data[start : start + length]
        if isinstance(meaning, dict):
            width = len(next(iter(meaning)))
            codes = (value[at : at + width].strip(_FILL) for at in range(0, len(value), width))
            words = ", ".join(dict.fromkeys(_(meaning[code]) if code in meaning else code for code in codes if code))
        else:
            words = _plain(value.strip(_FILL), meaning, names)
        if words:
            yield _(label), words


def _plain(value: str, meaning: str, names: Names) -> str:
    if not value or meaning == "text":
        return value
    if meaning == "date":
        return iso_date(value)  # a template leaves "yymmdd"
    if meaning == "duration":
        return f"{value[:2]}:{value[2:4]}:{value[4:]}" if len(value) == 6 else value
    if meaning == "ratio":
        return f"1:{value}"
    if meaning == "language":
        return names.language(value)
    if meaning == "marc country":
        from opac.formats.codes.countries import iso_country

        return "" if value == "xx" else names.country(iso_country(value)) or value  # xx: no place, or unknown
    return names.country(value) or value
