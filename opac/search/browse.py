"""Page through the alphabetical lists of authors, titles, subjects and shelf marks."""

import heapq
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from opac.errors import N_
from opac.index import filing, keys
from opac.index.catalog import Catalog
from opac.index.postings import TermInfo
from opac.profiles.marks import without_article
from opac.query import HEADINGS
from opac.search.facets import Heading
from opac.text import code_key, heading_key

LISTS = {"author": N_("Authors"), "title": N_("Titles"), "subject": N_("Subjects"), "shelfmark": N_("Shelf marks")}
PAGE = 25
_NEIGHBOURS_BEFORE = 5
# The field ids whose keys are merged to make each list.
_SOURCES = {
    "author": (keys.AUTHORS, keys.SEE_AUTHORS),
    "title": (keys.TITLES, keys.NUMBERED_TITLES),
    "subject": (keys.SUBJECTS, keys.SEE_SUBJECTS),
    "shelfmark": (keys.SHELF_ORDER,),
}


class BrowsePage(NamedTuple):
    headings: list[Heading]
    previous: str | None  # the keys at which the neighbouring pages start
    next: str | None


def starting_key(catalog: Catalog, name: str, typed: str) -> str:
    """Return the key at which a list opens for what a reader typed."""
    if name == "shelfmark":
        return filing.shelf_key(code_key(typed))
    return filing.title_key(_title_as_filed(catalog, typed)) if name == "title" else heading_key(typed)


def _title_as_filed(catalog: Catalog, typed: str) -> str:
    """Drop a leading article, unless the list files a title under it, as it does "As time goes by"."""
    key = heading_key(typed)
    if catalog.keys.keyed(keys.TITLES, key):
        return key
    if found := catalog.keys.keyed(keys.TITLE_FORMS, key):
        return heading_key(keys.filed_title(catalog.description(next(catalog.orderings["title"].walk(found)))))
    if any(entry.key.startswith(key) for entry in islice(catalog.keys.entries(keys.TITLES, key), 1)):
        return key
    shortest = min((without_article(typed, language) for language in ("pt", "de", "it")), key=len)
    return heading_key(shortest)


def key_before(catalog: Catalog, name: str, start: str) -> str:
    """Return the key a few headings before `start`, so that a page shows its neighbours on both sides."""
    earlier = list(islice(_entries(catalog, name, start, backwards=True), _NEIGHBOURS_BEFORE))
    return earlier[-1][1].key if earlier else start


def browse_page(catalog: Catalog, name: str, start: str) -> BrowsePage:
    """Return the headings from the key `start` on or, past the end of the list, its last headings."""
    ahead = list(islice(_entries(catalog, name, start), PAGE + 1))
    behind = list(islice(_entries(catalog, name, start, backwards=True), PAGE if ahead else 2 * PAGE))
    if not ahead:
        ahead, behind = behind[:PAGE][::-1], behind[PAGE:]
    return BrowsePage(
        [_heading(catalog, name, number, entry) for number, entry in ahead[:PAGE]],
        behind[-1][1].key if behind else None,
        ahead[PAGE][1].key if ahead[PAGE:] else None,
    )


def _entries(catalog: Catalog, name: str, start: str, backwards: bool = False) -> Iterator[tuple[int, TermInfo]]:
    """Yield the list's keys from `start` on, or those before it, each with its field id."""

    def source(number: int) -> Iterator[tuple[int, TermInfo]]:
        if number == keys.TITLES:
            return ((number, entry) for entry in _titles_without_numbers(catalog, start, backwards))
        return ((number, entry) for entry in catalog.keys.entries(number, start, backwards))

    return heapq.merge(*map(source, _SOURCES[name]), key=lambda pair: pair[1].key, reverse=backwards)


def _titles_without_numbers(catalog: Catalog, start: str, backwards: bool) -> Iterator[TermInfo]:
    """Skip the titles that NUMBERED_TITLES files. One jump passes all the issues of "Bulletin 1" to "Bulletin 900"."""
    entries = catalog.keys.entries(keys.TITLES, start, backwards)
    while entry := next(entries, None):
        if digit := re.search("[0-9]", entry.key):
            beyond_digits = entry.key[: digit.start()] + ("0" if backwards else ":")
            entries = catalog.keys.entries(keys.TITLES, beyond_digits, backwards)
        elif not filing.has_number(entry.key):
            yield entry


def _heading(catalog: Catalog, name: str, number: int, entry: TermInfo) -> Heading:
    if number in (keys.SEE_AUTHORS, keys.SEE_SUBJECTS):
        about = catalog.description(entry.first_document)
        form, used = keys.see_references(about, number)[entry.key]
        return Heading(form, about.filed(used), entry.records, see=used)
    heading = as_catalogued(catalog, HEADINGS[name].ids[0], entry)
    return heading._replace(title=catalog.description(entry.first_document).title) if name == "shelfmark" else heading


def as_catalogued(catalog: Catalog, number: int, entry: TermInfo) -> Heading:
    """Return a key's heading with its case and accents, from the first record that has it."""
    headings = keys.HEADINGS[number](catalog.description(entry.first_document))
    key = entry.key.rpartition(filing.END)[2]  # after a filing key comes the heading's own key
    shown, filed = next(heading for heading in headings if keys.whole_key(number, heading[1]) == key)
    return Heading(shown, filed, entry.records)
