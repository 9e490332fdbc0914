"""RIS, which Zotero, Mendeley and EndNote import."""

import re
from collections.abc import Sequence

from opac.formats.genres import Genre, addresses, genre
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
    """`page` is the address of the record in the catalogue."""
    kind = genre(about)
    span = re.fullmatch(r"(\w+) ?[-–] ?(\w+)", about.pages)
    first_page, last_page = span.groups() if span else (about.pages or about.extent, "")
    tags: dict[str, Sequence[str]] = {
        "TY": [_TYPES[kind]],
        "TI": [about.title],
        # The final comma keeps a body's last word from being taken for a surname.
        "AU": [*about.authors, *(body if "," in body else f"{body}," for body in about.bodies)],
        "T2": [about.host or (about.meeting if kind in ("paper", "proceedings") else "")],
        "T3": about.series_titles[:1],
        "PY": [str(about.year or "")],
        "ET": [about.edition],
        "VL": [about.host_volume or about.volume],
        "IS": [about.host_issue],
        "SP": [first_page],
        "EP": [last_page],
        "CY": [" ; ".join(about.places)],
        "PB": [" ; ".join(about.publishers) or about.university],
        "M3": [about.subtype],
        "SN": about.isbn + about.issn,
        "LA": [", ".join(about.language_tags)],
        "KW": about.subjects,
        "AB": [about.abstract],
        "N1": about.notes,
        "CN": [" ; ".join(about.shelfmarks)],
        "UR": [*addresses(about), page],
    }
    lines = [f"{tag}  - {' '.join(text.split())}" for tag, texts in tags.items() for text in texts if text]
    return "\r\n".join([*lines, "ER  - ", "", ""])
