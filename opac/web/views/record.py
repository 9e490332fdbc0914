"""One record's page, and records laid out for printing."""

from itertools import islice

from flask import Response

from opac.formats.citation import coins, meta_tags
from opac.query import MAX_SIZE
from opac.web.state import RequestState


def record(database: str, mfn: int) -> Response:
    state = RequestState.current()
    (hit,) = state.hits([state.document(database, mfn)], first=0)
    chosen = state.parameter("format").upper() == state.search.format
    search = state.search._replace(format=state.search.format if chosen else "COMPLET")
    return state.render("record.html", search=search, hit=hit, meta=meta_tags(hit.about), coins=coins(hit.about))


def printout(layout: str) -> Response:
    """Lay out the ticked records for printing, or else the hits from `h1` on."""
    state = RequestState.current()
    results = state.results
    first = results.window.start
    count = len(results.window) if state.search.h2 else MAX_SIZE
    hits = state.hits(islice(results.documents(first - 1), count), first)
    return state.render(f"{layout}.html", search=state.search, results=results, hits=hits, layout=layout)
