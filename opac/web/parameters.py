"""A request's parameters as text, in order, from the address and from a form's body."""

import re
from urllib.parse import parse_qsl

from flask import Request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge

from opac.errors import N_, RequestError

MAX_BODY = 64 * 1024
MAX_ADDRESS = 16 * 1024
MAX_PARAMETERS = 400

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")  # HTML and XML have no place for these


def read_parameters(request: Request) -> list[tuple[str, str]]:
    """Werkzeug reads UTF-8 only, and a form on an old page is sent in windows-1252."""
    if len(request.query_string) > MAX_ADDRESS:
        raise RequestError(N_("The address is longer than %(limit)d characters."), status=414, limit=MAX_ADDRESS)
    body, multipart = _body(request) if request.method == "POST" else (b"", [])
    data = b"&".join(filter(None, [body, request.query_string]))
    if data.count(b"&") + len(multipart) >= MAX_PARAMETERS:
        raise RequestError(N_("The request has more than %(limit)d parameters."), limit=MAX_PARAMETERS)
    pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    decoded = multipart + [(_decode(name), _decode(value)) for name, value in pairs]
    return [(_CONTROLS.sub(" ", name), _CONTROLS.sub(" ", value)) for name, value in decoded]


def _body(request: Request) -> tuple[bytes, list[tuple[str, str]]]:
    try:
        if request.mimetype == "multipart/form-data":
            return b"", list(request.form.items(multi=True))
        return request.get_data(), []
    except RequestEntityTooLarge:
        raise RequestError(N_("The request is larger than %(limit)d bytes."), status=413, limit=MAX_BODY) from None
    except BadRequest:
        raise RequestError(N_("This request could not be understood.")) from None


def _decode(raw: str) -> str:
    data = raw.encode("latin-1")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
