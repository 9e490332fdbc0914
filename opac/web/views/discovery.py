"""Serve the logo and the OpenSearch description to browsers, and `robots.txt` and the sitemap to crawlers."""

import textwrap
from itertools import chain, islice

from flask import Response, abort

from opac.index.datestamps import instant
from opac.query import whole_number
from opac.records.description import Description
from opac.web.metadata import render_xml
from opac.web.state import RequestState

SITEMAP_SIZE = 50_000  # the most URLs that the sitemap protocol allows in a file
_SHORT_NAME = 16  # characters, in OpenSearch
# An SVG picture can hold a script, which would run if its URL were opened as a page.
_LOGO_POLICY = "default-src 'none';style-src 'unsafe-inline';img-src data:;font-src data:;sandbox"


def logo() -> Response:
    state = RequestState.current()
    picture = state.logo or abort(404)
    response = Response(picture.data, content_type=picture.media_type)
    response.headers["Content-Security-Policy"] = _LOGO_POLICY
    seconds = 365 * 24 * 3600 if state.parameter("v") == picture.version else 3600
    response.headers["Cache-Control"] = f"max-age={seconds}"
    return response


def opensearch() -> Response:
    state = RequestState.current()
    short_name = "".join(textwrap.wrap(state.name, _SHORT_NAME)[:1])
    return render_xml(state, "opensearch", "application/opensearchdescription+xml", short_name=short_name)


def robots() -> Response:
    return RequestState.current().render("protocols/robots.txt", mimetype="text/plain")


def sitemap() -> Response:
    """List the home page and every record. If that takes several files, the URL without `page` lists the files."""
    state = RequestState.current()
    catalog, urls, asked = state.catalog, state.addresses.absolute(), state.parameter("page")
    built, datestamps = instant(catalog.manifest["built"]), catalog.datestamps
    pages = range(1, len(catalog.everything) // SITEMAP_SIZE + 2)
    if not asked and len(pages) > 1:
        entries = [(urls.page("sitemap.xml", page=page, lang=""), built) for page in pages]
        return render_xml(state, "sitemap", "application/xml", root="sitemapindex", element="sitemap", entries=entries)
    page = whole_number(asked or "1") or 0
    if page not in pages:
        abort(404)

    def entry(document: int | None) -> tuple[str, str]:
        if document is None:
            return urls.root, built
        return urls.record(Description(*datestamps.name(document)), lang=""), instant(datestamps[document])

    home_then_records = chain([None], datestamps.walk(catalog.everything))
    entries = list(map(entry, islice(home_then_records, (page - 1) * SITEMAP_SIZE, page * SITEMAP_SIZE)))
    return render_xml(state, "sitemap", "application/xml", root="urlset", element="url", entries=entries)
