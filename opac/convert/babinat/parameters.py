"""The parameters of one run."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

from opac.errors import OpacError

DEPTHS = ("mandatory", "minimal", "medium", "full")


@dataclass(frozen=True)
class Parameters:
    lanca: str
    locag: str
    nomag: str
    date: str
    depth: str
    countries: Mapping[str, str]
    units: Mapping[str, str]
    tag_manu: int
    tag_dacrea: int
    tag_format: int

    def country_name(self, code: str) -> str:
        return self.countries.get(code.upper(), code.upper())


def parameters_from(given: Mapping[str, Any]) -> Parameters:
    """Check the parameters, and fill in the defaults for those that are absent or None."""
    names = [field.name for field in fields(Parameters)]
    for name in given:
        if name not in names:
            raise OpacError(f"unknown BABINAT parameter {name!r}: expected one of {', '.join(names)}")

    def text(name: str, pattern: str, expected: str, default: str = "") -> str:
        value = default if given.get(name) is None else str(given[name]).strip()
        if not re.fullmatch(pattern, value, re.IGNORECASE | re.ASCII):
            fault = f"cannot be {value!r}" if value else "is required"
            raise OpacError(f"the BABINAT parameter {name} {fault}: expected {expected}")
        return value

    def tag(name: str, default: str) -> int:
        return int(text(name, r"[1-9]\d{0,4}", "a tag", default))

    def table(name: str) -> dict[str, str]:
        entries = given.get(name) or {}
        if not isinstance(entries, Mapping):
            raise OpacError(f"the BABINAT parameter {name} cannot be {entries!r}: expected codes and their names")
        return {str(code).strip().upper(): str(label).strip() for code, label in entries.items()}

    today = datetime.date.today().strftime("%Y%m%d")
    return Parameters(
        lanca=text("lanca", "[a-z]{3}", "the language of cataloguing in three letters, such as fre").lower(),
        locag=text("locag", "[a-z]{2}", "the agency's country in two letters, such as SN").upper(),
        nomag=text("nomag", ".+", "the name or code of the cataloguing agency"),
        date=text("date", r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", "YYYYMMDD", today),
        depth=text("depth", "|".join(DEPTHS), "one of " + ", ".join(DEPTHS), "full").lower(),
        countries=_french_country_names() | table("countries"),
        units=table("units"),
        tag_manu=tag("tag_manu", "540"),
        tag_dacrea=tag("tag_dacrea", "541"),
        tag_format=tag("tag_format", "542"),
    )


@cache
def _french_country_names() -> dict[str, str]:
    """Return the names that countries had when BABINAT was in use, by ISO 3166 code."""
    lines = Path(__file__).with_name("countries.tsv").read_text("utf-8").splitlines()
    return dict(line.split("\t") for line in lines)
