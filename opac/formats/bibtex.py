"""BibTeX, in UTF-8, with the characters that TeX would obey made harmless."""

import re
from urllib.parse import quote

from opac.formats.genres import Genre, addresses, genre
from opac.records.description import Description
from opac.text import fold

_TYPES: dict[Genre, str] = {
    "book": "book",
    "chapter": "incollection",
    "article": "article",
    "paper": "inproceedings",
    "proceedings": "proceedings",
    "thesis": "phdthesis",
    "periodical": "misc",
    "other": "misc",
}
# BibTeX counts a brace even after a backslash, so braces go by name.
_NAMES = {"\\": "backslash", "{": "braceleft", "}": "braceright", "~": "asciitilde", "^": "asciicircum"}
_NAMES |= {"<": "less", ">": "greater", "|": "bar"}
_TEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_"} | {sign: f"{{\\text{name}}}" for sign, name in _NAMES.items()}
)


def bibtex(about: Description, page: str) -> str:
    """`page` is the address of the record in the catalogue."""
    kind = genre(about)
    # The styles ignore the author of proceedings, and without one they cannot sort the entry.
    entry = "book" if kind == "proceedings" and about.creators else _TYPES[kind]
    plain = {
        "journal" if kind == "article" else "booktitle": about.host,
        "year": str(about.year or ""),
        "edition": about.edition,
        "series": " ; ".join(about.series_titles),
        "volume": about.host_volume or about.volume,
        "number": about.host_issue,
        "pages": re.sub(r"(?<=\w) ?[-–] ?(?=\w)", "--", about.pages),
        "pagetotal": about.extent,
        "eventtitle": about.meeting,
        "organization": about.organiser,
        "school": about.university,
        "type": about.subtype,
        "address": " ; ".join(about.places),
        "publisher": " ; ".join(about.publishers),
        "isbn": ", ".join(about.isbn),
        "issn": ", ".join(about.issn),
        "language": ", ".join(about.language_tags),
        "keywords": "; ".join(about.subjects),
        "abstract": about.abstract,
        "note": " ; ".join(about.notes),
    }
    fields = {
        "author": " and ".join([*map(_person, about.authors), *map(_protected, about.bodies)]),
        "title": _protected(about.title),
        **{name: text.translate(_TEX) for name, text in plain.items()},
        "url": quote([*addresses(about), page][0], safe="%/:?#[]@!$&'()*+,;="),
    }
    lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
    return f"@{entry}{{{_key(about)},\n{lines}}}\n\n"


def _protected(text: str) -> str:
    """In braces, a name is not taken apart and a title keeps its capitals."""
    return text and f"{{{text.translate(_TEX)}}}"


def _person(name: str) -> str:
    """To BibTeX, a second comma introduces "Jr", a third is an error, and "and" starts another name."""
    parts = [part.strip() for part in name.strip(", ").split(",", 1)]
    return ", ".join(_protected(part) if re.search(r"(?i),|\band\b", part) else part.translate(_TEX) for part in parts)


def _key(about: Description) -> str:
    """As in mukama1987-main-12: the same in every export, and different for each record."""
    opening = re.findall("[A-Z]+", fold([*about.creators, about.title][0]))[:1]
    database = re.sub("[^a-z0-9-]", "", quote(about.database).lower())
    return f"{''.join(opening).lower()}{about.year or ''}-{database}-{about.mfn}".lstrip("-")
