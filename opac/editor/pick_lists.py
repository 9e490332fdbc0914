"""Turn a coded value into form controls, one for each code, and read it back from them."""

from functools import cache
from typing import NamedTuple

from opac.formats.codes.table import NAMES, Position, code_list, proper_names
from opac.formats.isbd import Translate
from opac.profiles.languages import Names, language_name
from opac.records.language_codes import marc_language_code
from opac.text import fold

WHOLE = 40  # the length of a position that fills its subfield


class Control(NamedTuple):
    position: Position
    values: list[str]  # a position such as Illustrations holds several codes
    choices: dict[str, str]  # empty for a text box


def control(position: Position, text: str, _: Translate, language: str) -> Control:
    values = [*_codes_in(position, text), "", ""]
    most = position.length // _width(position)
    return Control(position, values[: min(most, max(2, len(values) - 1))], _choices(position, _, language))


def with_choice(text: str, position: Position, chosen: list[str]) -> str:
    """Return the coded value with this position set. If the choice is what it holds, return it as it is."""
    chosen = [code.strip() for code in chosen if code.strip()]
    if chosen == _codes_in(position, text):
        return text
    value = "".join(code.ljust(_width(position)) for code in chosen)
    if position.length == WHOLE:
        return value.rstrip()
    end = position.start + position.length
    return text[: position.start].ljust(position.start) + value.ljust(position.length)[: position.length] + text[end:]


def _width(position: Position) -> int:
    return position.code_width if position.codes and not position.reading else position.length


def _codes_in(position: Position, text: str) -> list[str]:
    value, width = text[position.start : position.start + position.length], _width(position)
    return [code for at in range(0, len(value), width) if (code := value[at : at + width].strip(" #"))]


def _choices(position: Position, _: Translate, language: str) -> dict[str, str]:
    own = {code: _(meaning) for code, meaning in sorted(position.codes.items())}
    list_name = position.reading.replace(" ", "-")
    if not position.reading:
        return own
    if position.reading in ("language", "country", "ISO country"):
        return _named(position.reading, language)
    if position.reading.endswith("relators"):
        relators = code_list("relators", position.reading.split()[0])
        return _by_name({code: _(role or "author") for code, role in relators.items()})
    if (NAMES / f"{list_name}.tsv").is_file():
        return _by_name(own | {code: row[0] for code, row in proper_names(list_name).items()})
    return {}


@cache
def _named(kind: str, language: str) -> dict[str, str]:
    """Return the codes of all languages or countries, with their names in `language`."""
    from babel import Locale

    if kind == "language":
        tags = sorted(Locale(language).languages, key=len, reverse=True)  # "fr" names fre better than "fra" does
        return _by_name({code: language_name(tag, language) for tag in tags if (code := marc_language_code(tag))})
    countries = {code: row[0] for code, row in proper_names("marc-countries").items() if code not in ("uk", "us", "cn")}
    countries |= {"xxk": "GB", "xxu": "US", "xxc": "CA"}
    names = {code if kind == "country" else iso: Names(language).country(iso) for code, iso in countries.items()}
    return _by_name(names)


def _by_name(choices: dict[str, str]) -> dict[str, str]:
    return dict(sorted(choices.items(), key=lambda choice: fold(choice[1])))
