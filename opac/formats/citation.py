"""What a record's page tells reference managers such as Zotero: Highwire Press tags, and a COinS span."""

from urllib.parse import urlencode

from opac.records.description import Description

Pairs = list[tuple[str, str]]


def meta_tags(about: Description) -> Pairs:
    first, _, last = about.pages.partition("-")
    tags = {
        "title": [about.title],
        "author": about.creators,
        "publication_date": [str(about.year or "")],
        "publisher": about.publishers[:1],
        "isbn": about.isbn,
        "issn": about.issn,
        "journal_title": [about.host],
        "volume": [about.host_volume],
        "issue": [about.host_issue],
        "firstpage": [first.strip()],
        "lastpage": [last.strip()],
        "dissertation_institution": [about.university],
        "language": about.language_tags[:1],
        "keywords": about.subjects,
    }
    return [(f"citation_{name}", value) for name, values in tags.items() for value in values if value]


def coins(about: Description) -> str:
    """An OpenURL ContextObject, which unlike the tags above can say that a record is a book or a thesis."""
    kind, own = _kind(about)
    shared = {"au": about.authors, "aucorp": about.bodies, "date": [str(about.year or "")]}
    numbers = {"isbn": about.isbn[:1], "issn": about.issn[:1]}
    pairs = [(f"rft.{name}", value) for name, value in own]
    pairs += [(f"rft.{name}", value) for name, values in (shared | numbers).items() for value in values]
    context = [("ctx_ver", "Z39.88-2004"), ("rft_val_fmt", f"info:ofi/fmt:kev:mtx:{kind}")]
    return urlencode(context + [(name, value) for name, value in pairs if value])


def _kind(about: Description) -> tuple[str, Pairs]:
    if about.type == "THESE":
        return "dissertation", [("title", about.title), ("inst", about.university), ("degree", about.subtype)]
    if about.host:
        place = [("volume", about.host_volume), ("issue", about.host_issue), ("pages", about.pages)]
        return "journal", [("genre", "article"), ("atitle", about.title), ("jtitle", about.host), *place]
    return "book", [
        ("genre", "book"),
        ("btitle", about.title),
        ("place", " ; ".join(about.places)),
        ("pub", " ; ".join(about.publishers)),
        ("edition", about.edition),
        ("series", " ; ".join(about.series_titles)),
        ("tpages", about.extent),
    ]
