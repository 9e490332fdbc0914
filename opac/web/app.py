"""Create the Flask app, and list its routes."""

import logging
import os
import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from flask import Flask, Response, request

from opac.settings import Settings, load_settings
from opac.web import error_pages, responses
from opac.web.parameters import MAX_BODY
from opac.web.state import AppState
from opac.web.urls import PublicUrlMiddleware

# The URL rule, then the view as module.function in this package. All answer GET; those marked also answer POST.
ROUTES = (
    ("/", "views.search.home"),
    ("/search", "views.search.search", "POST"),
    ("/search.json", "views.search.search_json", "POST"),
    ("/search.<extension>", "views.exports.search", "POST"),
    ("/top", "views.search.top"),
    ("/record/<database>/<int:mfn>", "views.record.record"),
    ("/record/<database>/<int:mfn>.<extension>", "views.exports.record"),
    ("/<any(print, cards):layout>", "views.record.printout", "POST"),
    ("/browse", "views.lists.browse"),
    ("/new", "views.lists.new"),
    ("/new/bulletin", "views.lists.bulletin"),
    ("/new.atom", "views.lists.feed"),
    ("/site/", "static_site.views.page", "POST"),
    ("/site/<path:name>", "static_site.views.page", "POST"),
    ("/sru", "sru.views.answer", "POST"),
    ("/oai", "oai.views.answer", "POST"),
    ("/logo", "views.discovery.logo"),
    ("/opensearch.xml", "views.discovery.opensearch"),
    ("/robots.txt", "views.discovery.robots"),
    ("/sitemap.xml", "views.discovery.sitemap"),
)
_MAY_BE_OLD_LINK = re.compile("(?i)IsisScript|wxis|/iah|buscar_integrada")

log = logging.getLogger("opac")


def create_app(path: str | Path | None = None) -> Flask:
    """Return the app for a `param.ini`, a database file or a WWWISIS parameter file. Without a path, it is the demo.

    An index that is missing or out of date is built first, but never under CGI, where no request could wait for it.
    """
    settings = load_settings(path)
    if not os.environ.get("GATEWAY_INTERFACE", "").startswith("CGI/"):
        from opac.refresh import ensure, index_jobs

        for job in index_jobs(settings):
            ensure(job, log.info, log.warning)
    return assemble(settings)


def assemble(settings: Settings) -> Flask:
    """Return the app for these settings, without building or checking the index."""
    app = Flask("opac", static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY
    app.extensions["opac"] = AppState(settings)
    views = {view: _lazy_view(view) for _, view, *_ in ROUTES}
    for rule, view, *methods in ROUTES if settings.databases else ():
        app.add_url_rule(rule, view, views[view], methods=["GET", *methods])
    if settings.databases:
        app.before_request(_redirect_old_link)
    if settings.wwwisis:
        from opac.web.views.wwwisis import register

        register(app, settings)
    app.register_error_handler(Exception, error_pages.handle_error)
    app.after_request(responses.finalize_response)
    if settings.statistics:
        from opac.web.statistics import count_request

        app.after_request(count_request)  # runs before finalize_response, which may turn a page into a 304
    if settings.url:
        app.wsgi_app = PublicUrlMiddleware(app.wsgi_app, settings.url)  # type: ignore[method-assign]
    return app


def _redirect_old_link() -> Response | None:
    """Redirect a link made for iAH or ABCD, whatever its path. Other requests do not pay for the import."""
    if not _MAY_BE_OLD_LINK.search(f"{request.path}?{request.query_string.decode('latin-1')}"):
        return None
    from opac.web.views.old_links import redirect_old_link

    return redirect_old_link()


def _lazy_view(view: str) -> Callable[..., Any]:
    """Return a view that imports its module when it is called, so that a CGI request imports only what it needs."""
    module, function = view.rsplit(".", 1)
    return lambda **values: getattr(import_module(f"opac.web.{module}"), function)(**values)
