"""Count the records of a result by type, library, language, decade, subject and author."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from opac.errors import N_
from opac.expression import parse
from opac.index import keys
from opac.index.evaluation import Documents
from opac.query import HEADINGS
from opac.search.results import Finder, Results

FACETS = {"type": N_("Type"), "library": N_("Library"), "language": N_("Language"), "decade": N_("Decade")}
_MOST_LANGUAGES = 8
_SAMPLE = 1000


class FacetValue(NamedTuple):
    value: str
    records: int


def facets(results: Results) -> dict[str, list[FacetValue]]:
    """Return, for each facet that is not yet a filter, its values and their counts in the result."""
    found, chosen = {}, {name for name, _ in results.search.filters}
    for name in FACETS:
        counts = ((value, results.found.intersection_cardinality(some)) for value, some in _sets(results, name))
        choices = [FacetValue(value, records) for value, records in counts if records]
        if name == "decade":
            choices.reverse()
        elif name != "library":
            choices.sort(key=lambda choice: -choice.records)
        if choices and name not in chosen:
            found[name] = choices[:_MOST_LANGUAGES] if name == "language" else choices
    return found


def _sets(results: Results, name: str) -> list[tuple[str, Documents]]:
    cache = results.catalog.filters
    if name not in cache:
        cache[name] = list(_read_sets(results.finder, name))
    return cache[name]


def _read_sets(finder: Finder, name: str) -> Iterator[tuple[str, Documents]]:
    if name == "library":
        for value, library in finder.libraries.items():
            yield value, finder.evaluation.run(parse(library.expression))
        return
    (number,) = (keys.TYPE,) if name == "type" else HEADINGS[name].ids
    for entry in finder.catalog.keys.entries(number):
        yield entry.key.lower() if name == "language" else entry.key, finder.catalog.keys.keyed(number, entry.key)


class Heading(NamedTuple):
    shown: str
    filed: str
    records: int
    see: str = ""  # in a cross-reference, the heading that is used instead of `shown`
    title: str = ""  # of the first record at a shelf mark


def top_headings(results: Results, name: str, count: int = 20) -> list[Heading]:
    """Return the commonest subjects or authors. A large result is sampled to find them, but counts are exact."""
    (number,) = HEADINGS[name].ids
    seen: Counter[str] = Counter()
    spelling: dict[str, tuple[str, str]] = {}
    # Document numbers change when the index is updated, so the sample is taken from an ordering.
    documents = results.catalog.orderings["mfn"].walk(results.found)
    for document in islice(documents, 0, None, results.total // _SAMPLE + 1):
        for shown, filed in keys.HEADINGS[number](results.catalog.description(document)):
            key = keys.whole_key(number, filed)
            seen[key] += 1
            spelling.setdefault(key, (shown, filed))
    headings = [
        Heading(*spelling[key], results.found.intersection_cardinality(results.catalog.keys.keyed(number, key)))
        for key in sorted(key for key, _ in seen.most_common(5 * count))
    ]
    return sorted(headings, key=lambda heading: -heading.records)[:count]
