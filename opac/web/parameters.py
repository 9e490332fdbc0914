"""A request's parameters as text, in order, from the address and from a form's body."""

import re
from urllib.parse import parse_qsl, urlencode

from flask import Request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge

from opac.errors import N_, RequestError

MAX_BODY = 64 * 1024
MAX_ADDRESS = 16 * 1024
MAX_PARAMETERS = 400

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")  # HTML and XML have no place for these


def read_parameters(request: Request) -> list[tuple[str, str]]:
    """Werkzeug reads UTF-8 only, and a form on an old page is sent in windows-1252."""
    data = b"&".join(filter(None, encoded_forms(request)))
    pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    return [(_decode(name), _decode(value)) for name, value in pairs]


def encoded_forms(request: Request) -> tuple[bytes, bytes]:
    """The body and the query string, both URL-encoded, if they are within the limits."""
    if len(request.query_string) > MAX_ADDRESS:
        raise RequestError(N_("The address is longer than %(limit)d characters."), status=414, limit=MAX_ADDRESS)
    forms = _body(request) if request.method == "POST" else b"", request.query_string
    if sum(form.count(b"&") for form in forms) >= MAX_PARAMETERS:
        raise RequestError(N_("The request has more than %(limit)d parameters."), limit=MAX_PARAMETERS)
    return forms


def _body(request: Request) -> bytes:
    try:
        if request.mimetype == "multipart/form-data":
            return urlencode(list(request.form.items(multi=True))).encode()
        return request.get_data()
    except RequestEntityTooLarge:
        raise RequestError(N_("The request is larger than %(limit)d bytes."), status=413, limit=MAX_BODY) from None
    except BadRequest:
        raise RequestError(N_("This request could not be understood.")) from None


def _decode(raw: str) -> str:
    data = raw.encode("latin-1")
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return _CONTROLS.sub(" ", text)
