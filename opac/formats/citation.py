"""Describe a record to reference managers such as Zotero, with Highwire Press tags and a COinS span."""

from urllib.parse import urlencode

from opac.formats.credits import credits_of, texts
from opac.formats.genres import degree_name, genre, school
from opac.records.description import Description

Pairs = list[tuple[str, str]]

_HOST_TAGS = {"chapter": "inbook_title", "paper": "conference_title"}
_PARTS_OF_BOOKS = {"chapter": "bookitem", "paper": "proceeding"}


def meta_tags(about: Description) -> Pairs:
    first, _, last = about.pages.partition("-")
    names = credits_of(about)
    tags = {
        "title": [about.title],
        "author": texts(names.authors),
        "editor": texts(names.editors),
        "publication_date": [str(about.year or "")],
        "publisher": about.publishers[:1],
        "isbn": about.isbn,
        "issn": about.issn,
        _HOST_TAGS.get(genre(about), "journal_title"): [about.host],
        "volume": [about.host_volume],
        "issue": [about.host_issue],
        "firstpage": [first.strip()],
        "lastpage": [last.strip()],
        "dissertation_institution": [school(about)],
        "language": about.language_tags[:1],
        "keywords": about.subjects,
    }
    return [(f"citation_{name}", value) for name, values in tags.items() for value in values if value]


def coins(about: Description) -> str:
    """Return an OpenURL ContextObject. It can say that a record is a book or a thesis, but has no key for editors."""
    kind, own = _kind(about)
    authors = credits_of(about).authors
    names = [("aucorp" if name.is_body else "au", name.text) for name in authors]
    numbers = [("isbn", isbn) for isbn in about.isbn[:1]] + [("issn", issn) for issn in about.issn[:1]]
    pairs = [(f"rft.{key}", value) for key, value in (*own, *names, ("date", str(about.year or "")), *numbers) if value]
    return urlencode([("ctx_ver", "Z39.88-2004"), ("rft_val_fmt", f"info:ofi/fmt:kev:mtx:{kind}"), *pairs])


def _kind(about: Description) -> tuple[str, Pairs]:
    if about.type == "THESE":
        return "dissertation", [("title", about.title), ("inst", school(about)), ("degree", degree_name(about))]
    imprint = [("place", " ; ".join(about.places)), ("pub", " ; ".join(about.publishers))]
    if part := _PARTS_OF_BOOKS.get(genre(about)):
        titles = [("atitle", about.title), ("btitle", about.host)]
        return "book", [("genre", part), *titles, *imprint, ("pages", about.pages)]
    if about.host:
        place = [("volume", about.host_volume), ("issue", about.host_issue), ("pages", about.pages)]
        return "journal", [("genre", "article"), ("atitle", about.title), ("jtitle", about.host), *place]
    return "book", [
        ("genre", "book"),
        ("btitle", about.title),
        *imprint,
        ("edition", about.edition),
        ("series", " ; ".join(about.series_titles)),
        ("tpages", about.extent),
    ]
