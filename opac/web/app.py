"""Put the app together."""

import logging
import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from flask import Flask
from werkzeug.routing import Rule

from opac.settings import Settings, load_settings
from opac.web import error_pages, responses
from opac.web.parameters import MAX_BODY
from opac.web.state import AppState
from opac.web.urls import PublicUrlMiddleware

# Address, then the view as module.function in this package. All answer GET; those marked also answer POST.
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
    ("/opensearch.xml", "views.discovery.opensearch"),
    ("/robots.txt", "views.discovery.robots"),
    ("/sitemap.xml", "views.discovery.sitemap"),
)

log = logging.getLogger("opac")


class _Rule(Rule):
    """Werkzeug compiles two link builders for each rule, a tenth of a CGI request. Only `url_for` needs them."""

    def _compile_builder(self, append_unknown: bool = True) -> Callable[..., tuple[str, str]]:
        return lambda rule, **values: Rule._compile_builder(rule, append_unknown)(rule, **values)


def create_app(path: str | Path | None = None) -> Flask:
    """The catalogue of a `param.ini`, a database file or a WWWISIS parameter file; without one, the demo.

    An index that is missing or out of date is built first, but never under CGI, where no request could wait for it.
    """
    settings = load_settings(path)
    if not os.environ.get("GATEWAY_INTERFACE", "").startswith("CGI/"):
        from opac.refresh import ensure, index_jobs

        for job in index_jobs(settings):
            ensure(job, log.info, log.warning)
    return assemble(settings)


def assemble(settings: Settings) -> Flask:
    """The app, over whatever index there is."""
    app = Flask("opac", static_folder=None)
    app.url_rule_class = _Rule
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY
    app.extensions["opac"] = AppState(settings)
    views = {view: _imported_when_asked_for(view) for _, view, *_ in ROUTES}
    for address, view, *methods in ROUTES if settings.databases else ():
        app.add_url_rule(address, view, views[view], methods=["GET", *methods])
    if settings.wwwisis:
        from opac.web.views.wwwisis import register

        register(app, settings)
    app.register_error_handler(Exception, error_pages.handle_error)
    app.after_request(responses.finalize_response)
    if settings.url:
        app.wsgi_app = PublicUrlMiddleware(app.wsgi_app, settings.url)  # type: ignore[method-assign]
    return app


def _imported_when_asked_for(view: str) -> Callable[..., Any]:
    """A CGI request then pays for its own view's imports alone."""
    module, function = view.rsplit(".", 1)
    return lambda **values: getattr(import_module(f"opac.web.{module}"), function)(**values)
