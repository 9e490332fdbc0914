"""Write BibTeX in UTF-8, with TeX's special characters escaped."""

import re
from urllib.parse import quote

from opac.formats.credits import Name, credits_of
from opac.formats.genres import Genre, degree, degree_name, genre, link_urls, school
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
    """Return one entry. `page` is the record's URL in the catalogue."""
    kind, names = genre(about), credits_of(about)
    # The styles ignore the author of proceedings, and without one they cannot sort the entry.
    entry = "book" if kind == "proceedings" and names.authors else _TYPES[kind]
    # BibTeX has only two kinds of thesis. Its styles print `type` in place of "PhD thesis" or "Master's thesis".
    if degree(about) in ("master", "bachelor"):
        entry = "mastersthesis"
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
        "school": school(about),
        "type": degree_name(about) or ("Thesis" if kind == "thesis" else ""),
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
        "author": _names(names.authors),
        "editor": _names(names.editors),
        "translator": _names(names.translators),
        "title": _protected(about.title),
        **{name: text.translate(_TEX) for name, text in plain.items()},
        "url": quote([*link_urls(about), page][0], safe="%/:?#[]@!$&'()*+,;="),
    }
    lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
    return f"@{entry}{{{_key(about)},\n{lines}}}\n\n"


def _names(names: list[Name]) -> str:
    return " and ".join(_protected(name.text) if name.is_body else _person(name.text) for name in names)


def _protected(text: str) -> str:
    """Put a text in braces, so that a name is not split and a title keeps its capitals."""
    return text and f"{{{text.translate(_TEX)}}}"


def _person(name: str) -> str:
    """Protect a name's further commas and its "and", which BibTeX would read as a suffix or another name."""
    parts = [part.strip() for part in name.strip(", ").split(",", 1)]
    return ", ".join(_protected(part) if re.search(r"(?i),|\band\b", part) else part.translate(_TEX) for part in parts)


def _key(about: Description) -> str:
    """Return a key such as mukama1987-main-12, which is the same in every export and differs for each record."""
    opening = re.findall("[A-Z]+", fold([*about.creators, about.title][0]))[:1]
    database = re.sub("[^a-z0-9-]", "", quote(about.database).lower())
    return f"{''.join(opening).lower()}{about.year or ''}-{database}-{about.mfn}".lstrip("-")
