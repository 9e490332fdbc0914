"""Find where in records a key occurs, for phrases, `(G)`, `(F)` and proximity.

Even a very common word has only a few hundred different places, such as "third word of the first title". So a term's
postings are turned into one bitmap of documents for each place, and the operators work on those bitmaps.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from pyroaring import AbstractBitMap, BitMap

from opac.index.postings import Postings

Place = tuple[int, ...]  # the field ID, the occurrence and the count of the word; or the first of these
Places = dict[Place, AbstractBitMap]  # no bitmap is empty

# A posting stores the count in its high 16 bits, and the occurrence in the low 15. The bit between them marks a key
# that is another spelling of the word in that place, and so is no part of any phrase.
RESPELLED = 1 << 15
_MOST_OCCURRENCES, _MOST_WORDS = RESPELLED - 1, (1 << 16) - 1

_BISECTION_COST = 20  # in postings grouped


def stored_place(occurrence: int, count: int) -> int:
    return min(count, _MOST_WORDS) << 16 | min(occurrence, _MOST_OCCURRENCES)


def occurrence_and_count(stored: int) -> tuple[int, int]:
    return stored & _MOST_OCCURRENCES, stored >> 16


def rows_of(postings: Postings, document: int) -> range:
    """Return where a document is in the postings of one key, which are sorted by document."""
    return range(bisect_left(postings.documents, document), bisect_right(postings.documents, document))


def narrowed(postings: Postings, candidates: AbstractBitMap) -> Postings:
    """Return only the candidates' postings of one key, if they are few enough for that to save time."""
    if len(candidates) * _BISECTION_COST > len(postings.documents):
        return postings
    rows = [row for document in candidates for row in rows_of(postings, document)]
    return Postings(*(array("I", map(column.__getitem__, rows)) for column in postings))


def by_place(number: int, postings: Postings, respelled: bool) -> Iterator[tuple[Place, AbstractBitMap]]:
    """Yield the documents in each place of some postings of field `number`."""
    grouped: defaultdict[int, array[int]] = defaultdict(array("I").__copy__)
    # This is `grouped[place].append(document)` for each posting, with the loop in C.
    deque(map(array.append, map(grouped.__getitem__, postings.places), postings.documents), maxlen=0)
    for stored, documents in grouped.items():
        if respelled or not stored & RESPELLED:
            yield (number, *occurrence_and_count(stored)), BitMap(documents, optimize=False)


def merged(*sources: Iterable[tuple[Place, AbstractBitMap]]) -> Places:
    """Unite the documents that are given for the same place, and drop the places that have none."""
    gathered = defaultdict(list)
    for source in sources:
        for place, documents in source:
            if documents:
                gathered[place].append(documents)
    return {place: some[0] if len(some) == 1 else BitMap().union(*some) for place, some in gathered.items()}


def documents_of(places: Places) -> AbstractBitMap:
    return BitMap().union(*places.values())


def moved(place: Place, words: int) -> Place:
    number, occurrence, count = place
    return number, occurrence, count + words


def pairs_at(left: Places, right: Places, distance: int) -> Iterator[tuple[Place, AbstractBitMap]]:
    """Yield the places of `right`, with the documents in which a place of `left` is `distance` words before."""
    for place, documents in left.items():
        if (other := moved(place, distance)) in right:
            yield other, documents & right[other]
