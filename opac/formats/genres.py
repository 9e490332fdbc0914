"""Work out the kind of work that a record describes, as reference managers tell them apart."""

import re
from typing import Literal

from opac.profiles.values import document_type
from opac.profiles.vocabulary import meaning
from opac.records.description import Description

Genre = Literal["book", "chapter", "article", "paper", "proceedings", "thesis", "periodical", "other"]

_BY_TYPE: dict[str, Genre] = {
    "LIVRE": "book",
    "ARTIC": "article",
    "CONGR": "proceedings",
    "THESE": "thesis",
    "PERIO": "periodical",
    "DIVER": "other",
}
_DEGREES = {"doctor": "Doctoral thesis", "master": "Master's thesis", "bachelor": "Bachelor's thesis"}
# "Thesis (M.A.)--Hill University, 1998."
_SCHOOL = re.compile(r"(?:\) ?[-–]|--|—)-? ?(.+?)(?:,? \[?[0-9]{4}.*|\.)?$")


def genre(about: Description) -> Genre:
    """Return the genre. A record of no stated type counts as a book, and a host as a journal by default."""
    if not about.host or about.type == "THESE":
        return _BY_TYPE.get(about.type, "book")
    if about.host_issue or (about.issn and not about.isbn):
        return "article"
    if about.meeting or "CONGR" in (about.type, document_type(about.host)):
        return "paper"
    return "chapter" if about.isbn or (about.publishers and not about.host_volume) else "article"


def degree(about: Description) -> str:
    """Return "doctor", "master" or "bachelor" for a thesis that names its degree. MARC does so in its first note."""
    if about.type != "THESE":
        return ""
    return meaning("degrees", about.subtype) or meaning("degrees", "".join(about.notes[:1]))


def degree_name(about: Description) -> str:
    return about.subtype or _DEGREES.get(degree(about), "")


def school(about: Description) -> str:
    found = _SCHOOL.search(about.notes[0]) if about.type == "THESE" and about.notes else None
    return about.university or (found[1] if found else "")


def link_urls(about: Description) -> list[str]:
    """Return the URLs of the record's links, without their captions."""
    return [link.partition(" ")[0] for link in about.links]
