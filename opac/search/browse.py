"""Walk the lists of authors, titles, subjects and shelf marks."""

from itertools import islice
from typing import NamedTuple

from opac.errors import N_
from opac.index import keys
from opac.index.catalog import Catalog
from opac.index.postings import TermInfo
from opac.profiles.marks import without_article
from opac.query import HEADINGS
from opac.search.facets import Heading

LISTS = {"author": N_("Authors"), "title": N_("Titles"), "subject": N_("Subjects"), "shelfmark": N_("Shelf marks")}
PAGE = 25


class BrowsePage(NamedTuple):
    headings: list[Heading]
    previous: str | None  # the keys that the neighbouring stretches start at
    next: str | None


def starting_key(name: str, typed: str) -> str:
    return keys.whole_key(HEADINGS[name].ids[0], without_article(typed, "en") if name == "title" else typed)


def browse_page(catalog: Catalog, name: str, start: str) -> BrowsePage:
    """The headings from the key `start` on; past the end of the list, its last ones."""
    (number,) = HEADINGS[name].ids
    ahead = list(islice(catalog.keys.entries(number, start), PAGE + 1))
    behind = list(islice(catalog.keys.entries(number, start, backwards=True), PAGE * (1 if ahead else 2)))
    if not ahead:
        ahead, behind = behind[:PAGE][::-1], behind[PAGE:]
    return BrowsePage(
        [as_catalogued(catalog, number, entry) for entry in ahead[:PAGE]],
        behind[-1].key if behind else None,
        ahead[PAGE].key if ahead[PAGE:] else None,
    )


def as_catalogued(catalog: Catalog, number: int, entry: TermInfo) -> Heading:
    """A key has lost its case and accents, so the heading is taken from the first record that has it."""
    headings = keys.HEADINGS[number](catalog.description(entry.first_document))
    shown, filed = next(heading for heading in headings if keys.whole_key(number, heading[1]) == entry.key)
    return Heading(shown, filed, entry.records)
