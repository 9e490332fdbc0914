"""Serve the library's own pages under /site/, search them, and answer their request forms."""

import re
from pathlib import Path
from urllib.parse import quote

from flask import Response, abort, request, send_file

from opac.bundle import BUNDLE
from opac.errors import N_, RequestError
from opac.expression import Term
from opac.formats.highlight import Highlighter
from opac.text import words
from opac.web.state import RequestState
from opac.web.static_site.branding import branding_of
from opac.web.static_site.files import TEXT_TYPES, TYPES, extension, public_file
from opac.web.static_site.frame import finished_text

_MOST_WORDS = 20
_MOST_MATCHES = 30
# A librarian's page may show a map from elsewhere, or hold a script. One that holds none is allowed none.
_SCRIPTED = re.compile(r"(?i)<script|javascript:|\son[a-z]+\s*=")
_POLICY = "base-uri 'self'"


def page(name: str = "") -> Response:
    """Send a file of the site. `search` and `request` have no extension, so Apache passes them on to this view."""
    state = RequestState.current()
    folder = state.settings.site or abort(404)
    if name == "search":
        return _search(state, folder)
    if name == "request" and request.method == "POST":
        return _slip(state)
    if request.method == "POST":
        abort(405, ["GET", "HEAD"])
    if name == "request":  # a bookmarked slip, whose content was never stored
        return _redirect(state, "")
    if not name or name.endswith("/"):
        response = _send(state, _home(folder, name, state.language) or abort(404))
        response.vary.add("Accept-Language")
        return response
    if path := public_file(folder, name):
        return _send(state, path)
    return _redirect(state, f"{name}/") if _home(folder, f"{name}/", state.language) else abort(404)


def _redirect(state: RequestState, name: str) -> Response:
    return Response(status=302, headers={"Location": state.addresses.page(state.addresses.path(f"site/{name}"))})


def _home(folder: Path, inside: str, language: str) -> Path | None:
    names = (f"index.{language}.html", "index.html", "index.htm")
    return next(filter(None, (public_file(folder, inside + name) for name in names)), None)


def _read(state: RequestState, path: Path) -> str:
    is_demo = state.settings.databases[0].path.is_relative_to(BUNDLE / "demo")
    return finished_text(path, branding_of(state.settings), demo_records=is_demo, examples=is_demo)


def _send(state: RequestState, path: Path) -> Response:
    kind, policy = extension(path), _POLICY
    if kind in TEXT_TYPES:
        text = _read(state, path)
        response = Response(text, mimetype=TYPES[kind])
        policy += "" if _SCRIPTED.search(text) else ";script-src 'none'"
    else:
        response = send_file(path, TYPES[kind])
    response.headers["Content-Security-Policy"] = policy
    return response


def _search(state: RequestState, folder: Path) -> Response:
    from opac.web.static_site.search import search_site

    typed = state.parameter("q").strip()
    wanted = words(typed)
    if len(wanted) > _MOST_WORDS:
        raise RequestError(N_("Search this site for %(limit)d words at most."), limit=_MOST_WORDS)
    matches = search_site(folder, wanted, state.language, lambda path: _read(state, path))
    mark = Highlighter(Term(word, truncated=True) for word in wanted)
    return state.render("site/search.html", typed=typed, total=len(matches), matches=matches[:_MOST_MATCHES], mark=mark)


def _slip(state: RequestState) -> Response:
    """Answer a request form with an e-mail link and a slip to print.

    Each field's name is its label, so a librarian can add a field or a form in HTML alone.
    """
    filled = [(label, " ".join(value.split())) for label, value in state.parameters if value.strip()]
    subject = dict(filled).get("subject") or state.translate(N_("Request to the library"))
    lines = [(label, value) for label, value in filled if label not in ("subject", "lang")]
    if not lines:
        raise RequestError(N_("The form is empty. Go back and fill it in."))
    body = "".join(f"{label}: {value}\r\n" for label, value in lines)
    # Everything is percent-encoded, so nothing that was typed can add a header or a recipient.
    mailto = f"mailto:{quote(state.settings.email, '@')}?subject={quote(subject, '')}&body={quote(body, '')}"
    return state.render("site/slip.html", subject=subject, lines=lines, mailto=mailto)
