"""Find where in a record a key occurs, for phrases, `(G)`, `(F)` and proximity.

A place is one integer, so that sets of places are compared at the speed of C. From the lowest bit up it holds the
document (32 bits), the field ID (32), the occurrence (16) and the count of the word. A posting stores the last two.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Set
from itertools import compress
from typing import NamedTuple

from pyroaring import AbstractBitMap

from opac.index.postings import Postings

# Masks that leave what two places share if they are in the same record, field or occurrence.
SAME_RECORD, SAME_FIELD, SAME_OCCURRENCE = (1 << 32) - 1, (1 << 64) - 1, (1 << 79) - 1
NEXT_WORD = 1 << 80

# This bit of a stored place marks a key that is another spelling of the word there. It is no part of any phrase.
RESPELLED = 1 << 15
_MOST_OCCURRENCES, _MOST_WORDS = RESPELLED - 1, (1 << 16) - 1

_BATCH = 4096  # documents whose places are in memory at once
_BISECTION_COST = 30  # in postings scanned


def stored_place(occurrence: int, count: int) -> int:
    return min(count, _MOST_WORDS) << 16 | min(occurrence, _MOST_OCCURRENCES)


def occurrence_and_count(stored: int) -> tuple[int, int]:
    return stored & _MOST_OCCURRENCES, stored >> 16


class Candidates(NamedTuple):
    """Some of the documents that hold all the terms."""

    members: Set[int]
    first: int
    last: int


Locator = Callable[[Candidates], set[int]]  # returns the places of a term in those documents


def batches(documents: AbstractBitMap) -> Iterator[Candidates]:
    ordered = documents.to_array()
    for at in range(0, len(ordered), _BATCH):
        some = ordered[at : at + _BATCH]
        yield Candidates(set(some), some[0], some[-1])


def rows_of(postings: Postings, documents: AbstractBitMap) -> "array[int]":
    """Return the indexes of the postings that are in these documents."""
    return array("I", compress(range(len(postings.documents)), map(documents.__contains__, postings.documents)))


def by_document(postings: Postings, rows: "array[int]") -> Postings:
    """Return these rows of the postings of several keys, sorted by document as those of one key are."""
    ordered = sorted(rows, key=postings.documents.__getitem__)
    return Postings(*(array("I", map(column.__getitem__, ordered)) for column in postings))


def places_in(postings: Postings, number: int, candidates: Candidates, respelled: bool = True) -> set[int]:
    """Return the places in the candidates of some postings, which are of field `number` and sorted by document."""
    documents, places = postings
    members, field = candidates.members, number << 32
    low, high = bisect_left(documents, candidates.first), bisect_right(documents, candidates.last)
    pairs: Iterator[tuple[int, int]]
    if len(members) * _BISECTION_COST < high - low:
        spans = (
            range(bisect_left(documents, one, low, high), bisect_right(documents, one, low, high)) for one in members
        )
        pairs = ((documents[row], places[row]) for span in spans for row in span)
    else:
        pairs = zip(documents[low:high], places[low:high], strict=True)
    if respelled:
        return {(place & ~RESPELLED) << 64 | field | one for one, place in pairs if one in members}
    return {place << 64 | field | one for one, place in pairs if one in members and not place & RESPELLED}


def documents_of(places: set[int]) -> Iterator[int]:
    return map(SAME_RECORD.__and__, places)


def shifted(places: set[int], words: int) -> Iterator[int]:
    """Yield the places that are this many words further on."""
    return map((words * NEXT_WORD).__add__, places)
