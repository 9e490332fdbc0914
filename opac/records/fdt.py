"""Read a field definition table (.fdt), as WinISIS or ABCD writes it."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from opac.errors import OpacError
from opac.records.paths import DataFile, bare_stem, locate
from opac.records.textfile import read_text

_WINISIS_NUMBERS = re.compile(r"(?:^|\s)(\d{1,5})\s+\d+\s+(\d)\s+(\d)\s*$")
_WINISIS_NAME = 30
_WINISIS_SUBFIELDS = 50
_PATTERN_TYPE = "3"
_ABCD_WITH_TABS = re.compile(r"[A-Z]{1,3}\t\d*\t[^\t]*\t\d?\t\d?\t[^\t]*\t")
_ABCD_COLUMNS = 6


@dataclass(frozen=True)
class FieldDefinition:
    tag: int
    label: str
    repeatable: bool = False
    subfields: dict[str, str] = field(default_factory=dict)
    """Each subfield's code, in lower case, and its label, which is empty where the table gives none."""


def read_fdt(path: DataFile, encoding: str | None = None) -> list[FieldDefinition]:
    """Return the fields, in the table's order."""
    lines = read_text(path, encoding).replace("\xa0", " ").split("\n")
    # ABCD's table may have been through a spreadsheet, which saves its columns with tabs.
    lines = [line.replace("\t", "|") if _ABCD_WITH_TABS.match(line) else line for line in lines]
    is_abcd = any(line.count("|") >= _ABCD_COLUMNS - 1 for line in lines)
    definitions = list(_abcd(lines) if is_abcd else _winisis(lines, path))
    if not definitions and not is_abcd and any(map(str.strip, lines)) and "***" not in map(str.strip, lines):
        raise OpacError(f"{path}: no field is defined here; expected a field definition table of WinISIS or ABCD")
    return definitions


def find_fdt(database_path: Path, language: str | None = None) -> Path | None:
    """Find the table beside the database, or else ABCD's `../def/LANGUAGE/NAME.fdt`, preferring `language`."""
    database = database_path.absolute()
    name = bare_stem(database) + ".fdt"
    definitions = locate("def", database.parent.parent)
    try:
        others = sorted(definitions.iterdir())
    except OSError:
        others = []
    preferred = [definitions / code for code in (language, "en", "fr", "es", "pt") if code]
    candidates = (locate(name, folder) for folder in (database_path.parent, *preferred, *others))
    return next((candidate for candidate in candidates if os.path.isfile(candidate)), None)


def _winisis(lines: list[str], path: DataFile) -> Iterator[FieldDefinition]:
    header = next((number for number, line in enumerate(lines, 1) if line.strip() == "***"), 0)
    for number, line in enumerate(lines[header:], header + 1):
        if "\t" in line:
            line = _in_columns(line)
        # Full columns touch the tag. Otherwise the numbers are read from the right, since editors shift columns.
        numbers = _WINISIS_NUMBERS.match(line[_WINISIS_SUBFIELDS:])
        if numbers and not re.match(r" \d\d", line[_WINISIS_SUBFIELDS - 2 :]):
            words = line[:_WINISIS_SUBFIELDS]
        elif numbers := _WINISIS_NUMBERS.search(line):
            words = line[: numbers.start()]
        elif header and line.strip():
            raise OpacError(f"{path}, line {number}: expected a field's name, then its tag, length, type and 0 or 1")
        else:
            continue
        tag, kind, repeatable = numbers.groups()
        codes = "" if kind == _PATTERN_TYPE else words[_WINISIS_NAME:]
        yield FieldDefinition(int(tag), words[:_WINISIS_NAME].strip(), repeatable != "0", _unlabelled(codes))


def _in_columns(line: str) -> str:
    """Lay out a line in which tabs separate the columns, or stand for runs of blanks."""
    numbers = _WINISIS_NUMBERS.search(line)
    if numbers is None:
        return line
    words = line[: numbers.start()].strip()
    name, _, codes = words.rpartition("\t")
    # A name of 30 characters touches its subfields, and a name may itself hold a tab.
    if not name or not re.fullmatch(r"[0-9a-z]+|[0-9A-Z]+|[9AX\W]+", codes.strip()):
        name, codes = words[:_WINISIS_NAME], words[_WINISIS_NAME:]
    name = " ".join(name.split())
    return f"{name[:_WINISIS_NAME]:{_WINISIS_NAME}}{codes.strip():20}{' '.join(numbers[0].split())}"


def _abcd(lines: list[str]) -> Iterator[FieldDefinition]:
    current = None
    for line in lines:
        kind, tag, label, _, repeatable, codes, *_ = (column.strip() for column in (line + "|" * 5).split("|"))
        if kind == "S":
            if current and codes[:1].isalnum():
                current.subfields[codes[0].lower()] = label
        elif re.fullmatch(r"[0-9]{1,5}", tag) and kind not in ("H", "L"):
            current = FieldDefinition(int(tag), label, repeatable == "1", _unlabelled(codes))
            yield current
        elif kind:
            current = None


def _unlabelled(codes: str) -> dict[str, str]:
    return {code: "" for code in codes.lower() if code.isalnum()}
