"""Translate the controls of the original WWWISIS form, such as `texte^t2001^r13`, to our own parameters."""

import re
from collections.abc import Mapping

from opac.expression import parse
from opac.query import FIELDS, Pairs
from opac.records.description import TYPES
from opac.settings import Library

_PARAMETERS = {
    **{2001 + 10 * row: f"q{row + 1}" for row in range(4)},
    **{2002 + 10 * row: f"f{row + 1}" for row in range(4)},
    **{2000 + 10 * row: f"op{row + 1}" for row in range(1, 4)},
    2050: "format",
    2500: "library",
    2900: "type",
    3000: "size",
    3011: "h1",
    3012: "h2",
    3021: "h1",
    3022: "h2",
}
_FIELDS = {f"/({number})": name for name, field in FIELDS.items() for number in field.ids}
_TYPES = {f"{code}/(1)": code for code in TYPES}


def decode_references(text: str) -> str:
    """Replace `&#603;` by its letter. A browser sends a letter that way if the page's code page lacks it."""

    def letter(reference: re.Match[str]) -> str:
        character = chr(int(reference[1]))
        return character if not character.isascii() and character.isprintable() else reference[0]

    return re.sub("&#([0-9]{3,6});", letter, text)


def translate_controls(pairs: Pairs, libraries: Mapping[str, Library]) -> Pairs:
    translated = []
    for name, value in pairs:
        tag = re.search(r"\^t([0-9]{4})(?![0-9])", name)
        if not tag:
            translated.append((name, value))
        elif int(tag[1]) in _PARAMETERS and value.strip():
            translated.append(_translate(_PARAMETERS[int(tag[1])], value.strip(), libraries))
    return translated


def _translate(name: str, value: str, libraries: Mapping[str, Library]) -> tuple[str, str]:
    if name.startswith("q"):
        return name, decode_references(value)
    if name in ("f1", "f2", "f3", "f4"):
        return name, _FIELDS.get(value, value)
    if name not in ("type", "library"):
        return name, value
    # These two hold a piece of the expression, such as " and 10$/(2)".
    expression = re.sub(r"(?i)^(and\s|\*)\s*", "", value)
    if expression.upper() in _TYPES:
        return "type", _TYPES[expression.upper()]
    tree = parse(expression)
    same = (("library", code) for code, library in libraries.items() if parse(library.expression) == tree)
    return next(same, ("within", expression))
