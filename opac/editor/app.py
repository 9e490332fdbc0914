"""Put the editor's Flask app together, and keep other sites out of it."""

import secrets
from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from flask import Flask, Response, request
from werkzeug.exceptions import Forbidden

from opac.editor import views
from opac.editor.editor import Editor
from opac.errors import N_, OpacError, RequestError
from opac.settings import Settings
from opac.web import error_pages, responses
from opac.web.state import AppState
from opac.web.urls import PublicUrlMiddleware

if TYPE_CHECKING:
    from _typeshed.wsgi import WSGIApplication, WSGIEnvironment

MAX_UPLOAD = 200 * 1024 * 1024
_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


def create_editor(editor: Editor, settings: Settings, url: str = "") -> Flask:
    """Return the app. `url` is its public URL behind a web server, which must ask for a password."""
    app = Flask("opac.editor", static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=MAX_UPLOAD, MAX_FORM_MEMORY_SIZE=MAX_UPLOAD, MAX_FORM_PARTS=100)
    # The catalogue's page frame, without its links and without the library's own templates.
    frame = settings._replace(name=editor.file.path.name, databases=(), templates=None, notice="", ascii=False)
    app.extensions.update(opac=AppState(frame), editor=editor, token=secrets.token_hex(), saved={}, imports={})
    for path, view, *methods in views.ROUTES:
        app.add_url_rule(path, view.__name__, _with_the_file(editor, view), methods=methods or ["GET"])
    app.before_request(lambda: _check_origin(app.extensions["token"]))
    app.register_error_handler(Exception, _handle_error)
    app.after_request(_finalize)
    app.wsgi_app = _known_hosts_only(app.wsgi_app, url.rstrip("/"))  # type: ignore[method-assign,assignment]
    return app


def _with_the_file(editor: Editor, view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def locked(**values: Any) -> Any:
        with editor.file.lock:
            if view is not views.submit:  # which keeps what was typed, even if the file is gone
                editor.file.refresh()
            return view(**values)

    return locked


def _known_hosts_only(app: "WSGIApplication", url: str) -> "WSGIApplication":
    """Refuse any other Host header, since another site can point its own name at 127.0.0.1 (DNS rebinding)."""
    public = PublicUrlMiddleware(app, url)

    def checked(environ: "WSGIEnvironment", start_response: Any) -> Iterable[bytes]:
        host = environ.get("HTTP_HOST", "").lower()
        name, _, port = host.rpartition(":")
        if url and host == urlsplit(url).netloc.lower():
            return public(environ, start_response)
        if host in _LOOPBACK or (name in _LOOPBACK and port.isdecimal()):
            return app(environ, start_response)
        refusal = Forbidden("The editor does not answer to this host name. Behind a web server, start it with --url.")
        return refusal(environ, start_response)

    return checked


def _check_origin(token: str) -> None:
    """Refuse a POST from another site. Old browsers send no Origin, so forms also hold a token."""
    # Reading the form here also keeps it from the catalogue's parser, whose limits are too low for a record.
    sent = request.form.get("token", "")
    if request.method != "POST":
        return
    if request.origin is None:
        is_ours = secrets.compare_digest(sent.encode(), token.encode())
    else:
        is_ours = request.origin.lower() == f"{request.scheme}://{request.host}".lower()
    if not is_ours:
        raise RequestError(N_("This form did not come from the editor, so it was refused."), status=403)


def _handle_error(error: Exception) -> Response:
    """Unlike a reader, a cataloguer is told what is wrong with a file."""
    if isinstance(error, OpacError | OSError) and not isinstance(error, RequestError):
        error = RequestError("%(error)s", status=500, error=error)
    return error_pages.handle_error(error)


def _finalize(response: Response) -> Response:
    response.headers["Cache-Control"] = "no-store"  # the pages show private fields
    response.headers["Content-Security-Policy"] = responses.POLICY + ";frame-ancestors 'none'"
    return responses.finalize_response(response)
