"""One record's page, and records laid out for printing."""

from itertools import islice

from flask import Response

from opac.formats.citation import coins, meta_tags
from opac.query import MAX_SIZE
from opac.web.state import Visit


def record(database: str, mfn: int) -> Response:
    visit = Visit.now()
    (hit,) = visit.hits([visit.document(database, mfn)], first=0)
    chosen = visit.parameter("format").upper() == visit.search.format
    search = visit.search._replace(format=visit.search.format if chosen else "COMPLET")
    return visit.render("record.html", search=search, hit=hit, meta=meta_tags(hit.about), coins=coins(hit.about))


def printout(layout: str) -> Response:
    """The ticked records; if none is ticked, the hits from `h1` on."""
    visit = Visit.now()
    results = visit.results
    first = results.window.start
    count = len(results.window) if visit.search.h2 else MAX_SIZE
    hits = visit.hits(islice(results.documents(first - 1), count), first)
    return visit.render(f"{layout}.html", search=visit.search, results=results, hits=hits, layout=layout)
