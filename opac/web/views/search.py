"""Show the search form, and its results as a page or as JSON."""

from flask import Response, jsonify

from opac.formats.highlight import Highlighter
from opac.search.facets import facets, top_headings
from opac.search.nearest import nearest
from opac.web.state import RequestState


def home() -> Response:
    state = RequestState.current()
    return state.render("home.html", search=state.search, records=len(state.catalog.everything))


def search() -> Response:
    state = RequestState.current()
    if state.search.is_empty:
        return home()
    results = state.results
    if not results.total:
        return _nothing_found(state)
    return state.render(
        "results.html",
        search=state.search,
        results=results,
        hits=state.hits(results.page(), results.window.start),
        facets=facets(results),
        mark=Highlighter(results.terms()),
    )


def _nothing_found(state: RequestState) -> Response:
    from opac.search.browse import LISTS
    from opac.search.suggestions import suggest

    near = nearest(state.results)
    return state.render(
        "nothing.html",
        search=state.search,
        nearest=near,
        hits=state.hits(near.documents),
        mark=Highlighter(near.terms),
        suggestions=suggest(state.finder, state.search, near),
        lists=LISTS,
    )


def top() -> Response:
    state = RequestState.current()
    lists = {name: top_headings(state.results, name) for name in ("subject", "author")}
    return state.render("top.html", search=state.search, results=state.results, lists=lists)


def search_json() -> Response:
    state = RequestState.current()
    results, addresses = state.results, state.addresses.absolute()

    def as_json(documents: list[int]) -> list[dict[str, object]]:
        descriptions = map(state.catalog.description, documents)
        return [{**about.to_json(), "url": addresses.record(about)} for about in descriptions]

    near = {} if results.total else {"nearest": as_json(nearest(results).documents)}
    response = jsonify(
        total=results.total,
        h1=results.window.start if results.total else 0,
        h2=results.window.stop - 1,
        expression=results.expression,
        records=as_json(results.page()),
        facets={name: dict(choices) for name, choices in facets(results).items()},
        **near,
    )
    response.access_control_allow_origin = "*"
    return response
