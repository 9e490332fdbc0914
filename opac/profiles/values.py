"""Years, dates, links and document types, from the many ways of writing them."""

import re
from datetime import date
from functools import lru_cache

from opac.text import fold

_YEAR = re.compile(r"(?<![0-9])(1[0-9]{3}|20[0-9]{2})(?:[0-9]{2}){0,2}(?![0-9])")
_YEAR_FIRST = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})(?:[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{2})([0-9]{2}))")
_WEB_ADDRESS = re.compile(r"https?://\S", re.IGNORECASE)
_SHORT = re.compile("([0-9]{2})([0-9]{2})([0-9]{2})")
_DAY_FIRST = re.compile(r"(?<![0-9])([0-9]{1,2})[-/. ]([0-9]{1,2})[-/. ]([0-9]{4}|[0-9]{2})(?![0-9])")

# How the names of each type begin in French, English, Spanish and Portuguese.
_TYPE_WORDS = {
    "ARTIC": "ARTI|CHAP|CAPIT|ANALY|ANALI",
    "THESE": "THES|TES[EI]|MEMOIRE|DISSERT",
    "CONGR": "CONGR|CONFER|ACTES|ACTAS|ANAIS|COLL?OQ|PROCEED|SEMIN|S[IY]MPOS",
    "PERIO": "PERIO|REVUE|REVISTA|JO?U?RNAL|SERIAL|SERIAD",
    "LIVRE": "LIVR|LIBRO|BOOK|MONOGR|OUVRAGE|MANUEL|MANUAL",
}


def years_in(text: str) -> list[str]:
    return _YEAR.findall(text)


def web_links(lines: list[str]) -> tuple[str, ...]:
    """Only http(s) addresses: any other could run a script, or names a file that we do not serve."""
    links = (f"http://{line}" if line.lower().startswith("www.") else line for line in lines)
    return tuple(dict.fromkeys(link for link in links if _WEB_ADDRESS.match(link)))


@lru_cache(maxsize=256)
def document_type(catalogued: str) -> str:
    folded = fold(catalogued)
    return next((code for code, names in _TYPE_WORDS.items() if re.search(rf"\b(?:{names})", folded)), "DIVER")


@lru_cache(maxsize=8192)
def iso_date(text: str) -> str:
    """YYYY-MM-DD, or nothing if the text holds no date. The day is taken to come before the month where it can."""
    if found := _YEAR_FIRST.search(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _DAY_FIRST.search(text):
        day, month, year = map(int, found.groups())
        day, month = (month, day) if month > 12 else (day, month)
    elif found := _SHORT.fullmatch(text):
        year, month, day = map(int, found.groups())
    else:
        return ""
    year += 0 if year > 99 else 1900 if year >= 68 else 2000  # MARC began in 1968
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return ""
