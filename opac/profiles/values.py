"""Read dates, links, subfields and document types, however they were written."""

import re
from datetime import date
from functools import lru_cache

from opac.profiles.vocabulary import meaning

_YEAR = re.compile(r"(?<![0-9])(1[0-9]{3}|20[0-9]{2})(?:[0-9]{2}){0,2}(?![0-9])")
_YEAR_FIRST = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})(?:[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{2})([0-9]{2}))")
_URL = re.compile(r"https?://\S", re.IGNORECASE)
_SHORT = re.compile("([0-9]{2})([0-9]{2})([0-9]{2})")
_DAY_FIRST = re.compile(r"(?<![0-9])([0-9]{1,2})[-/. ]([0-9]{1,2})[-/. ]([0-9]{4}|[0-9]{2})(?![0-9])")


def years_in(text: str) -> list[str]:
    return _YEAR.findall(text)


def web_links(lines: list[str]) -> tuple[str, ...]:
    """Keep only http(s) URLs. Any other could run a script, or names a file that we do not serve."""
    links = (f"http://{line}" if line.lower().startswith("www.") else line for line in lines)
    return tuple(dict.fromkeys(link for link in links if _URL.match(link)))


def subfields(text: str) -> dict[str, str]:
    """Return the first value of each subfield code that has one."""
    return {part[0].lower(): value for part in text.split("^")[:0:-1] if (value := part[1:].strip())}


def document_type(catalogued: str) -> str:
    return meaning("types", catalogued) or "DIVER"


@lru_cache(maxsize=8192)
def iso_date(text: str) -> str:
    """Return YYYY-MM-DD, or "" if the text holds no date. An ambiguous date is read with the day first."""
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
