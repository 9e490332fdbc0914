"""Write RIS, which Zotero, Mendeley and EndNote import."""

import re
from collections.abc import Sequence

from opac.formats.credits import Name, credits_of
from opac.formats.genres import Genre, degree_name, genre, link_urls, school
from opac.records.description import Description

_TYPES: dict[Genre, str] = {
    "book": "BOOK",
    "chapter": "CHAP",
    "article": "JOUR",
    "paper": "CPAPER",
    "proceedings": "CONF",
    "thesis": "THES",
    "periodical": "JFULL",
    "other": "GEN",
}


def ris(about: Description, page: str) -> str:
    """Return one reference. `page` is the record's URL in the catalogue."""
    kind, names = genre(about), credits_of(about)
    span = re.fullmatch(r"(\w+) ?[-–] ?(\w+)", about.pages)
    first_page, last_page = span.groups() if span else (about.pages or about.extent, "")
    tags: dict[str, Sequence[str]] = {
        "TY": [_TYPES[kind]],
        "TI": [about.title],
        "AU": _names(names.authors),
        "ED": _names(names.editors),
        "A4": _names(names.translators),
        "T2": [about.host or (about.meeting if kind in ("paper", "proceedings") else "")],
        "T3": about.series_titles[:1],
        "PY": [str(about.year or "")],
        "ET": [about.edition],
        "VL": [about.host_volume or about.volume],
        "IS": [about.host_issue],
        "SP": [first_page],
        "EP": [last_page],
        "CY": [" ; ".join(about.places)],
        "PB": [" ; ".join(about.publishers) or school(about)],
        "M3": [degree_name(about)],
        "SN": about.isbn + about.issn,
        "LA": [", ".join(about.language_tags)],
        "KW": about.subjects,
        "AB": [about.abstract],
        "N1": about.notes,
        "CN": [" ; ".join(about.shelfmarks)],
        "UR": [*link_urls(about), page],
    }
    lines = [f"{tag}  - {' '.join(text.split())}" for tag, texts in tags.items() for text in texts if text]
    return "\r\n".join([*lines, "ER  - ", "", ""])


def _names(names: list[Name]) -> list[str]:
    """Return the names. A final comma keeps a body's last word from being taken for a surname."""
    return [f"{name.text}," if name.is_body and "," not in name.text else name.text for name in names]
