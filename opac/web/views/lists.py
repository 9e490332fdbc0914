"""Show the alphabetical lists and the new acquisitions."""

from datetime import datetime
from itertools import groupby

from flask import Response

from opac.index.datestamps import instant
from opac.query import SIZES, one_of
from opac.search.browse import LISTS, browse_page, key_before, starting_key
from opac.text import code_key
from opac.web.state import RequestState

_BULLETIN_SIZE = 50


def browse() -> Response:
    """Show a list from the text `from`, around the heading `near`, or from the key `at`, as paging links give it."""
    state = RequestState.current()
    name = one_of("list", state.parameter("list").lower() or "author", LISTS)
    near = state.parameter("near").strip()
    typed = near or state.parameter("from").strip()
    start = state.parameter("at") or starting_key(state.catalog, name, typed)
    stretch = browse_page(state.catalog, name, key_before(state.catalog, name, start) if near else start)
    current = next((heading for heading in stretch.headings if code_key(heading.shown) == code_key(near)), None)
    return state.render("browse.html", name=name, typed=typed, stretch=stretch, current=current, lists=LISTS)


def new() -> Response:
    return _acquisitions("new.html", SIZES[0])


def bulletin() -> Response:
    return _acquisitions("bulletin.html", _BULLETIN_SIZE)


def feed() -> Response:
    return _acquisitions("new.atom.xml", _BULLETIN_SIZE, "application/atom+xml")


def _acquisitions(template: str, size: int, mimetype: str = "text/html") -> Response:
    state = RequestState.current()
    search = state.search if state.parameter("size") else state.search._replace(size=size)
    results = state.finder.search(search._replace(sort="entered"))
    hits = state.hits(results.page(), results.window.start)
    months = [(_month(month, state), list(some)) for month, some in groupby(hits, lambda hit: hit.about.entered[:7])]
    values = {"search": search, "results": results, "hits": hits, "months": months, "instant": instant}
    return state.render(template, 200, mimetype, **values)


def _month(month: str, state: RequestState) -> str:
    """Format 1999-03 as "March 1999", in the reader's language."""
    if not month:
        return ""
    from babel.dates import format_skeleton

    name = format_skeleton("yMMMM", datetime.fromisoformat(f"{month}-01"), locale=state.language)
    return name[0].upper() + name[1:]
