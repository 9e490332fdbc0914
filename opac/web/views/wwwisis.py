"""The addresses of a WWWISIS application: its program under any name, and its static pages."""

import logging
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from flask import Flask, Response, abort, current_app, request, send_file
from werkzeug.exceptions import MethodNotAllowed

from opac.settings import Settings
from opac.web.parameters import encoded_forms

if TYPE_CHECKING:
    from opac.wwwisis.application import Application
    from opac.wwwisis.pages import Pages

# These pages have scripts, frames and pictures from anywhere, and must go on working.
POLICY = "object-src 'self';base-uri 'self'"
_MAX_PARAMETER_FILES = 8

log = logging.getLogger("opac")


def register(app: Flask, settings: Settings) -> None:
    view = _View(settings).answer
    app.add_url_rule("/<path:address>", "wwwisis", view, methods=["GET", "POST"])
    if not settings.databases:
        app.add_url_rule("/", "wwwisis", view)


class _View:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @cached_property
    def _application(self) -> "Application":
        from opac.wwwisis.application import Application

        return Application(self._settings)

    @cached_property
    def _pages(self) -> "Pages":
        from opac.wwwisis.files import Folders
        from opac.wwwisis.pages import Pages

        return Pages(Folders(self._settings))

    @property
    def _root(self) -> str:
        return quote(request.script_root)

    def answer(self, address: str = "") -> Response:
        from opac.wwwisis.pages import CALL

        if names := CALL.findall(address):
            response = self._run(address, names)
        elif page := self._pages.find(address):
            response = self._send(page)
        elif first := self._pages.first_page(address and address.rstrip("/") + "/"):
            response = Response(status=302, headers={"Location": f"{self._root}/{quote(first)}"})
        elif current_app.url_map.bind("").match(request.path, "GET")[0] != request.endpoint:
            raise MethodNotAllowed(["GET", "HEAD"])  # one of our own pages, which fell through to here
        else:
            abort(404)
        response.headers["Content-Security-Policy"] = POLICY
        return response

    def _run(self, address: str, names: list[str]) -> Response:
        from opac.wwwisis.errors import Refusal
        from opac.wwwisis.form import cgi_variables, decode_form
        from opac.wwwisis.reply import answer

        application, program = self._application, address.partition("[")[0]
        entries = list(filter(None, map(application.folders.entry, names[:_MAX_PARAMETER_FILES])))
        if len(entries) < len(names):
            abort(404)
        script = {
            "SCRIPT_NAME": self._root + quote(f"/{program}").rstrip("/"),
            "PATH_INFO": f"/{address[len(program) :]}",
        }
        body, query = encoded_forms(request)
        # As in the old program, a POST's query string is not read.
        pairs = decode_form(body if request.method == "POST" else query, application.settings.encoding)
        try:
            reply = answer(application, entries, pairs, cgi_variables(request.environ | script))
        except Refusal as refusal:
            log.log(logging.ERROR if refusal.status >= 500 else logging.WARNING, "%s", refusal.detail)
            raise
        if reply.fault:
            log.error("%s", reply.fault)
        body = self._pages.under(self._root, reply.body) if "html" in reply.content_type else reply.body
        return Response(body, reply.status, reply.headers, content_type=reply.content_type)

    def _send(self, page: Path) -> Response:
        from opac.wwwisis.pages import TEXTS, TYPES

        media_type = TYPES[page.suffix.lower()]
        if page.suffix.lower() not in TEXTS:
            return send_file(page, media_type, max_age=3600)
        data = page.read_bytes()
        body = self._pages.under(self._root, data) if media_type == "text/html" else data
        return Response(body, content_type=f"{media_type}; charset={self._pages.charset(data)}")
