"""Read a request's parameters as text, in order, from its body and its query string."""

import io
from typing import Any
from urllib.parse import parse_qsl, urlencode

from flask import Request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge

from opac.errors import N_, RequestError
from opac.text import CONTROL_CHARACTERS

MAX_BODY = 64 * 1024
MAX_URL = 16 * 1024
MAX_PARAMETERS = 400


def read_parameters(request: Request) -> list[tuple[str, str]]:
    """Return the names and values, with spaces for control characters, which HTML and XML have no place for."""
    pairs = decode_form(b"&".join(filter(None, encoded_forms(request))))
    return [(CONTROL_CHARACTERS.sub(" ", name), CONTROL_CHARACTERS.sub(" ", value)) for name, value in pairs]


def decode_form(data: bytes, code_page: str | None = None) -> list[tuple[str, str]]:
    """Parse a URL-encoded form. Werkzeug reads only UTF-8, but an old page sends its form in its own code page."""
    pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    return [(decode_text(name, code_page), decode_text(value, code_page)) for name, value in pairs]


def decode_text(raw: str, code_page: str | None = None) -> str:
    """Decode bytes that are held as Latin-1 text, as in WSGI: as UTF-8, or else in the code page or Windows-1252."""
    data = raw.encode("latin-1", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(code_page if code_page and code_page != "utf-8" else "cp1252", "replace")


def encoded_forms(request: Request) -> tuple[bytes, bytes]:
    """Return the body and the query string, both URL-encoded. Raise if they are over the limits."""
    if len(request.query_string) > MAX_URL:
        raise RequestError(N_("The address is longer than %(limit)d characters."), status=414, limit=MAX_URL)
    forms = _body(request) if request.method == "POST" else b"", request.query_string
    if sum(form.count(b"&") for form in forms) >= MAX_PARAMETERS:
        raise RequestError(N_("The request has more than %(limit)d parameters."), limit=MAX_PARAMETERS)
    return forms


def _body(request: Request) -> bytes:
    _measure_chunked_body(request.environ)
    try:
        if request.mimetype == "multipart/form-data":
            return urlencode(list(request.form.items(multi=True))).encode()
        return request.get_data()
    except RequestEntityTooLarge:
        raise RequestError(N_("The request is larger than %(limit)d bytes."), status=413, limit=MAX_BODY) from None
    except BadRequest:
        raise RequestError(N_("This request could not be understood.")) from None


def _measure_chunked_body(environ: dict[str, Any]) -> None:
    """Give a chunked POST under CGI its length. The web server joins the chunks, and ends the input after them."""
    is_cgi = environ.get("GATEWAY_INTERFACE", "").startswith("CGI/")
    if is_cgi and environ.pop("HTTP_TRANSFER_ENCODING", "") and not environ.get("CONTENT_LENGTH"):
        body = environ["wsgi.input"].read(MAX_BODY + 1)
        environ["wsgi.input"], environ["CONTENT_LENGTH"] = io.BytesIO(body), str(len(body))
