"""The form, and its answers as a page or as JSON."""

from typing import Any

from flask import Response, jsonify

from opac.formats.highlight import Highlighter
from opac.records.description import Description
from opac.search.facets import facets, top_headings
from opac.web.state import Visit


def home() -> Response:
    visit = Visit.now()
    return visit.render("home.html", search=visit.search, records=len(visit.catalog.everything))


def search() -> Response:
    visit = Visit.now()
    if visit.search.is_empty:
        return home()
    results = visit.results
    if not results.total:
        from opac.search.browse import LISTS
        from opac.search.suggestions import suggest

        suggestions = suggest(visit.finder, visit.search)
        return visit.render("nothing.html", search=visit.search, suggestions=suggestions, lists=LISTS)
    return visit.render(
        "results.html",
        search=visit.search,
        results=results,
        hits=visit.hits(results.page(), results.window.start),
        facets=facets(results),
        mark=Highlighter(results.terms()),
    )


def top() -> Response:
    visit = Visit.now()
    lists = {name: top_headings(visit.results, name) for name in ("subject", "author")}
    return visit.render("top.html", search=visit.search, results=visit.results, lists=lists)


def search_json() -> Response:
    visit = Visit.now()
    results, addresses = visit.results, visit.addresses.absolute()
    descriptions = map(visit.catalog.description, results.page())
    response = jsonify(
        total=results.total,
        h1=results.window.start if results.total else 0,
        h2=results.window.stop - 1,
        expression=results.expression,
        records=[{**_as_json(about), "url": addresses.record(about)} for about in descriptions],
        facets={name: dict(choices) for name, choices in facets(results).items()},
    )
    response.access_control_allow_origin = "*"
    return response


def _as_json(about: Description) -> dict[str, Any]:
    always = ("database", "mfn", "title", "authors", "year")
    return {name: value for name, value in about._asdict().items() if name in always or (value and name != "filing")}
