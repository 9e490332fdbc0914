"""The codes and readings that several of these fields share, and the lists of proper names kept beside them."""

from functools import cache
from pathlib import Path

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, Codes, Reading, in_words
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

NOT_APPLICABLE = {"x": N_("not applicable")}
NO_ANSWER = UNKNOWN_OR_OTHER | NOT_APPLICABLE
MIXED = {"v": N_("mixed")}
# The same four, in a list of two-letter codes.
DOUBLED = {code * 2: words for code, words in (NO_ANSWER | MIXED).items()}


def number_or(codes: Codes) -> Reading:
    def reading(value: str, _: Translate, names: Names) -> str:
        return str(int(value)) if value.isdecimal() else in_words(value, codes, _)

    return reading


def named_in(list_name: str, translated: Codes) -> Reading:
    """A datum, a grid or a musical form keeps its own name. Its country is in the reader's language."""

    def reading(value: str, _: Translate, names: Names) -> str:
        row = proper_names(list_name).get(value.strip().lower())
        if not row:
            return in_words(value.strip(), translated, _)
        name, *countries = row
        return f"{name} ({', '.join(map(names.country, countries))})" if countries else name

    return reading


@cache
def proper_names(list_name: str) -> dict[str, list[str]]:
    """A list that is the same in every language: the other columns of each row, by its code."""
    lines = (Path(__file__).parent / "names" / f"{list_name}.tsv").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {code: columns for code, *columns in rows}
