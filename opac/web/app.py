"""Put the app together."""

import logging
import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from flask import Flask
from werkzeug.routing import Rule

from opac.settings.load import load_settings
from opac.settings.model import Settings
from opac.web import failures, wire
from opac.web.addresses import PublicAddress
from opac.web.parameters import MAX_BODY
from opac.web.visit import Service

# Address, then the view as module.function in this package. All answer GET; those marked also answer POST.
ROUTES = (
    ("/", "searching.home"),
    ("/search", "searching.search", "POST"),
    ("/search.json", "searching.search_json", "POST"),
    ("/search.<extension>", "exports.search", "POST"),
    ("/top", "searching.top"),
    ("/record/<database>/<int:mfn>", "records.record"),
    ("/record/<database>/<int:mfn>.<extension>", "exports.record"),
    ("/<any(print, cards):layout>", "records.printout", "POST"),
    ("/browse", "lists.browse"),
    ("/new", "lists.new"),
    ("/new/bulletin", "lists.bulletin"),
    ("/new.atom", "lists.feed"),
    ("/site/", "site.page", "POST"),
    ("/site/<path:name>", "site.page", "POST"),
    ("/sru", "sru.answer", "POST"),
    ("/oai", "oai.answer", "POST"),
    ("/opensearch.xml", "discovery.opensearch"),
    ("/robots.txt", "discovery.robots"),
    ("/sitemap.xml", "discovery.sitemap"),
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
        from opac.indexing.refresh import ensure, plans

        for plan in plans(settings):
            ensure(plan, log.info, log.warning)
    return assemble(settings)


def assemble(settings: Settings) -> Flask:
    """The app, over whatever index there is."""
    app = Flask("opac", static_folder=None)
    app.url_rule_class = _Rule
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY
    app.extensions["opac"] = Service(settings)
    views = {view: _imported_when_asked_for(view) for _, view, *_ in ROUTES}
    for address, view, *methods in ROUTES if settings.databases else ():
        app.add_url_rule(address, view, views[view], methods=["GET", *methods])
    if settings.wwwisis:
        from opac.web.wwwisis import register

        register(app, settings)
    app.register_error_handler(Exception, failures.explain)
    app.after_request(wire.finish)
    if settings.url:
        app.wsgi_app = PublicAddress(app.wsgi_app, settings.url)  # type: ignore[method-assign]
    return app


def _imported_when_asked_for(view: str) -> Callable[..., Any]:
    """A CGI request then pays for its own view's imports alone."""
    module, function = view.split(".")
    return lambda **values: getattr(import_module(f"opac.web.{module}"), function)(**values)
