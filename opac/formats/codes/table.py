"""Load the tables of coded fields. Each field has a file in `tables/`, which is read when a record needs it.

[$a/17-19 Audience]         positions 17 to 19 of subfield a, and their label
a = young people            a code, and its meaning
b = "Mercator"              a meaning in quotes is the same in every language
also = unknown or other     more codes, from a [list NAME] of this file or of shared.ini

[$b Scale]                  a whole subfield
reading = ratio             a function of `readings.py`, for a value that no list can hold
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from opac.ini import Section, read_ini, unquote

TABLES = Path(__file__).parent / "tables"
NAMES = Path(__file__).parent / "names"
_LONGEST_VALUE = 40

Codes = dict[str, str]


class Position(NamedTuple):
    start: int
    length: int
    label: str
    codes: Codes
    reading: str

    @property
    def code_width(self) -> int:
        """Return the length of one code. A longer position holds several codes."""
        return len(next(iter(self.codes)))


@cache
def table_names() -> frozenset[str]:
    """Return the names of the tables, such as "unimarc-100"."""
    return frozenset(path.stem for path in TABLES.glob("*.ini"))


def positions(table: str, part: str) -> list[Position]:
    """Return the positions of one part of a field, such as "$a" or "ind1". The list is empty if it is not coded."""
    return _parts(table).get(part, []) if table in table_names() else []


def positions_of_008(leader: str) -> list[Position]:
    """Return the positions of MARC 21's field 008, which depend on the kind of material."""
    if leader[6] in "at":
        parts = ["serial", "text"] if leader[7] in "bis" else ["book", "text", "audience"]
    else:
        parts = [] if leader[6] in "efp" else ["audience"]
    found = [position for part in ["any", *parts] for position in positions("marc21-008", part)]
    return sorted(found, key=lambda position: position.start)


def code_list(table: str, name: str) -> Codes:
    """Return the codes of a table's `[list NAME]`, or none if there is no such list."""
    return _lists(table).get(name, {}) if table in table_names() else {}


@cache
def proper_names(list_name: str) -> dict[str, list[str]]:
    """Return a list of `names/`, which is not translated: the other columns of each row, by its code."""
    lines = (NAMES / f"{list_name}.tsv").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {code: columns for code, *columns in rows}


@cache
def _sections(table: str) -> list[Section]:
    return read_ini(TABLES / f"{table}.ini")


@cache
def _lists(table: str) -> dict[str, Codes]:
    return {section.name: _codes(table, section) for section in _sections(table) if section.kind == "list"}


@cache
def _parts(table: str) -> dict[str, list[Position]]:
    parts: dict[str, list[Position]] = {}
    for section in _sections(table):
        if section.kind == "list":
            continue
        part, _, span = section.kind.partition("/")
        bounds = [int(number) for number in span.split("-")] if span else [0, _LONGEST_VALUE - 1]
        reading = section.values["reading"].text if "reading" in section.values else ""
        position = Position(bounds[0], bounds[-1] - bounds[0] + 1, section.name, _codes(table, section), reading)
        parts.setdefault(part, []).append(position)
    return parts


def _codes(table: str, section: Section) -> Codes:
    codes = {code: unquote(value.text) for code, value in section.values.items() if code != "reading"}
    if "also" not in codes:
        return codes
    name = codes.pop("also")
    sections = [*_sections(table), *_sections("shared")]
    return _codes(table, next(other for other in sections if (other.kind, other.name) == ("list", name))) | codes
