"""Write a Description as simple Dublin Core."""

from collections.abc import Sequence

from opac.formats.credits import credits_of, texts
from opac.formats.genres import degree_name, link_urls, school
from opac.formats.marc21 import place_in_host
from opac.profiles.punctuation import punctuate
from opac.records.description import TYPES, Description


def dublin_core(about: Description, page: str) -> list[tuple[str, str]]:
    """Return each element's name and text. `page` is the record's URL in the catalogue."""
    names = credits_of(about)
    contributors = texts(names.editors + names.translators + names.contributors)
    numbers = [f"ISBN {number}" for number in about.isbn] + [f"ISSN {number}" for number in about.issn]
    elements: dict[str, Sequence[str]] = {
        "title": [about.title, about.original(about.title), *about.other_titles],
        "creator": texts(names.authors),
        "contributor": [*contributors, about.organiser, school(about), about.meeting],
        "subject": about.subjects,
        "description": [about.abstract, about.edition, *about.notes],
        "publisher": about.publishers,
        "date": [str(about.year or about.date)],
        "type": [TYPES.get(about.type, ""), degree_name(about), about.medium],
        "format": [f"{about.extent} p." if about.extent.isdecimal() else about.extent],
        # An article's standard numbers are those of its host.
        "identifier": [page, *link_urls(about), *(() if about.host else numbers)],
        "source": [punctuate(("", about.host), (", ", place_in_host(about))), *numbers] if about.host else [],
        "language": about.language_tags,
        "relation": about.series,
    }
    return [(name, text) for name, values in elements.items() for text in dict.fromkeys(values) if text]
