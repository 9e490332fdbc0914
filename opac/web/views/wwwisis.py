"""Answer the URLs of a WWWISIS application: its program, under any name, and its static pages."""

import logging
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from flask import Flask, Response, abort, current_app, request, send_file
from markupsafe import Markup
from werkzeug.exceptions import MethodNotAllowed

from opac.errors import N_, RequestError
from opac.settings import Settings
from opac.web.parameters import decode_form, decode_text, encoded_forms
from opac.web.state import RequestState

if TYPE_CHECKING:
    from opac.wwwisis.application import Application
    from opac.wwwisis.pages import Pages

# Old pages load scripts, frames and pictures from anywhere, so our own strict policy would break them.
POLICY = "object-src 'self';base-uri 'self'"
_MAX_PARAMETER_FILES = 8
_NOTICE = Markup('<p role="alert" style="clear:both;border:2px solid;padding:.5em">{}</p>')

log = logging.getLogger("opac")


def register(app: Flask, settings: Settings) -> None:
    view = _View(settings).answer
    app.add_url_rule("/<path:url_path>", "wwwisis", view, methods=["GET", "POST"])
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

    def answer(self, url_path: str = "") -> Response:
        from opac.wwwisis.pages import CALL

        if names := CALL.findall(url_path):
            response = self._run(url_path, names)
        elif page := self._pages.find(url_path):
            response = self._send(page)
        elif first := self._pages.first_page(url_path and url_path.rstrip("/") + "/"):
            response = Response(status=302, headers={"Location": f"{self._root}/{quote(first)}"})
        elif self._is_old_form(url_path):
            response = Response(status=302, headers={"Location": f"{self._root}/"})
        elif self._pages.script_page(url_path):
            raise RequestError(N_("This page was a program on the old server, and does not run here."), status=404)
        elif current_app.url_map.bind("").match(request.path, "GET")[0] != request.endpoint:
            raise MethodNotAllowed(["GET", "HEAD"])  # a POST to one of our own pages that only answers GET
        else:
            abort(404)
        response.headers["Content-Security-Policy"] = POLICY
        return response

    def _is_old_form(self, url_path: str) -> bool:
        """Return True if our own form can replace this page: an ASP or PHP search form, or a missing first page."""
        from opac.wwwisis.pages import has_form

        if not self._settings.databases:
            return False
        if page := self._pages.script_page(url_path):
            return page.stem.lower() in ("default", "index") or has_form(page)
        return bool(url_path) and self._pages.is_top(url_path.rstrip("/") + "/")

    def _run(self, url_path: str, names: list[str]) -> Response:
        from opac.web.legacy_form import decode_references
        from opac.wwwisis.errors import Refusal
        from opac.wwwisis.form import cgi_variables
        from opac.wwwisis.reply import answer

        application, program = self._application, url_path.partition("[")[0]
        entries = list(filter(None, map(application.folders.entry, names[:_MAX_PARAMETER_FILES])))
        if len(entries) < len(names):
            abort(404)
        script = {
            "SCRIPT_NAME": self._root + quote(f"/{program}").rstrip("/"),
            "PATH_INFO": f"/{url_path[len(program) :]}",
        }
        body, query = encoded_forms(request)
        # As in the old program, a POST's query string is not read.
        pairs = decode_form(body if request.method == "POST" else query, application.settings.encoding)
        pairs = [(name, decode_references(value)) for name, value in pairs]
        environ = {name: decode_text(text) for name, text in (request.environ | script).items() if type(text) is str}
        try:
            reply = answer(application, entries, pairs, cgi_variables(environ))
        except Refusal as refusal:
            log.log(logging.ERROR if refusal.status >= 500 else logging.WARNING, "%s", refusal.detail)
            raise
        if reply.error:
            log.error("%s", reply.error)
        body = self._pages.with_prefix(self._root, reply.body) if "html" in reply.content_type else reply.body
        for database, error in reply.damaged.items():
            log.error("%s", error)
            if "html" in reply.content_type:
                body = _with_notice(body, database, error)
        return Response(body, reply.status, reply.headers, content_type=reply.content_type)

    def _send(self, page: Path) -> Response:
        from opac.wwwisis.pages import TEXTS, TYPES

        media_type = TYPES[page.suffix.lower()]
        if page.suffix.lower() not in TEXTS:
            return send_file(page, media_type, max_age=3600)
        data = page.read_bytes()
        body = self._pages.with_prefix(self._root, data) if media_type == "text/html" else data
        return Response(body, content_type=f"{media_type}; charset={self._pages.charset(data)}")


def _with_notice(page: bytes, database: str, error: str) -> bytes:
    """Say at the end of the page that a side database is damaged. A fragment for a script has no </body>, and stays."""
    from opac.wwwisis.errors import unreadable

    problem = unreadable(database, error)
    notice = _NOTICE.format(RequestState.current().translate(problem.message) % problem.values)
    ends = list(re.finditer(rb"(?i)</body", page))
    if not ends:
        return page
    return page[: ends[-1].start()] + notice.encode("ascii", "xmlcharrefreplace") + page[ends[-1].start() :]
