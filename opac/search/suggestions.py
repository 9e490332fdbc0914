"""Suggest searches close to one that found nothing. Each is tried first, so none leads to another empty page."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from opac.errors import RequestError
from opac.query import Row, Search
from opac.search.nearest import Nearest
from opac.search.results import Finder
from opac.text import shape

_MOST = 5


class Suggestion(NamedTuple):
    search: Search
    total: int
    respelled: bool


def suggest(finder: Finder, search: Search, near: Nearest) -> list[Suggestion]:
    """Return the search with its spelling corrected, and the search with one filter, field, quote or row less."""
    found: list[Suggestion] = []
    corrected = []
    if near.corrections and not near.left_out:
        # If the filters leave no close record, the corrected words can only be found without them.
        corrected.append(_respelled(search if near.documents else search.changed(filters=()), near.corrections))
    with suppress(RequestError):  # the search used up its budget, so offer what there is
        for other in dict.fromkeys([*corrected, *_loosened(search)]):
            if len(found) < _MOST and not other.is_empty and (total := finder.search(other).total):
                found.append(Suggestion(other, total, other in corrected))
    return found


def _respelled(search: Search, corrections: Mapping[str, str]) -> Search:
    def corrected(text: str) -> str:
        pieces = (text[found.start() : found.end()] for found in re.finditer("a+|[^a]+", shape(text)))
        return "".join(corrections.get(piece, piece) for piece in pieces)

    return search.changed(rows=tuple(row._replace(text=corrected(row.text)) for row in search.rows))


def _loosened(search: Search) -> Iterator[Search]:
    for name, value in search.filters:
        yield search.without(name, value)
    if len(search.filters) > 1:
        yield search.changed(filters=())
    for number, row in enumerate(search.rows):
        if row.text and row.field != "any":
            yield search.with_row(number, row._replace(field="any"))
        if '"' in row.text:
            yield search.with_row(number, row._replace(text=row.text.replace('"', "")))
        below = [other for other in search.rows[number + 1 :] if other.text]
        # With no row above it, a NOT row would become what is searched for.
        leaves_a_not = row.text and row is search.filled_rows[0] and below and below[0].operator == "NOT"
        if row.text and not leaves_a_not and (search.expr or len(search.filled_rows) > 1):
            yield search.with_row(number, Row())
    if search.expr and search.filled_rows:
        yield search.changed(expr="")
