"""The codes that several of these fields have in common, and the lists of proper names kept beside them."""

from functools import cache
from pathlib import Path

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER

NOT_APPLICABLE = {"x": N_("not applicable")}
NO_ANSWER = UNKNOWN_OR_OTHER | NOT_APPLICABLE
MIXED = {"v": N_("mixed")}
# The same four, in a list of two-letter codes.
DOUBLED = {code * 2: words for code, words in (NO_ANSWER | MIXED).items()}
POLARITY = {"a": N_("positive"), "b": N_("negative"), **NO_ANSWER}


@cache
def proper_names(list_name: str) -> dict[str, list[str]]:
    """A list that is the same in every language: the other columns of each row, by its code."""
    lines = (Path(__file__).parent / "names" / f"{list_name}.tsv").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {code: columns for code, *columns in rows}
