"""The kind of work that a record describes, as reference managers tell them apart."""

from typing import Literal

from opac.profiles.values import document_type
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


def genre(about: Description) -> Genre:
    """A record of no stated type is taken for a book. A host is a journal, unless something says otherwise."""
    if not about.host or about.type == "THESE":
        return _BY_TYPE.get(about.type, "book")
    if about.host_issue or (about.issn and not about.isbn):
        return "article"
    if about.meeting or "CONGR" in (about.type, document_type(about.host)):
        return "paper"
    return "chapter" if about.isbn or (about.publishers and not about.host_volume) else "article"


def addresses(about: Description) -> list[str]:
    """Its links, without their captions."""
    return [link.partition(" ")[0] for link in about.links]
