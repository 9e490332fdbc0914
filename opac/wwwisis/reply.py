"""Run a request, and turn what the formats wrote into the response's status, headers and body."""

import re
from pathlib import Path
from typing import NamedTuple

from opac.errors import N_, OpacError
from opac.pft import taint
from opac.pft.errors import FormatError
from opac.pft.run import Environment
from opac.records.encoding import UTF8, encoding_named
from opac.wwwisis.application import Application
from opac.wwwisis.errors import NO_DB, NO_PFT, ApplicationError, Refusal, value_refused, write_refused
from opac.wwwisis.files import untainted
from opac.wwwisis.form import Pairs
from opac.wwwisis.transaction import Transaction

_HEADER = re.compile(r"([A-Za-z-]+): *([^\n]*)(?:\n|\Z)")
_FIRST_HEADER = re.compile(
    r"\s*(?:HTTP/1\.[01] [^\n]*\n)?(?=(?:content-[a-z]+|location|status|set-cookie|pragma|expires|cache-control):)",
    re.IGNORECASE,
)
_PASSED_ON = ("content-type", "content-disposition", "location")
_MEDIA_TYPE = re.compile(r"\s*([\w.+-]+/[\w.+-]+)", re.ASCII)
_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE | re.ASCII)
# These types are not escaped: no browser runs them, and an entity would show as it is written.
_NOT_MARKUP = re.compile(
    "text/(?:plain|csv|tab-separated-values)|application/(?:octet-stream|marc|x-bibtex|x-research-info-systems)"
)


class Reply(NamedTuple):
    status: int
    content_type: str
    headers: dict[str, str]
    body: bytes
    error: str  # for the log
    damaged: dict[str, str]  # the side databases that could not be read, each with the cause


def answer(application: Application, entries: list[Path], pairs: Pairs, variables: Environment) -> Reply:
    """Run the request. Raise Refusal if it fails and the application's epilog writes no page about that."""
    transaction = Transaction(application, variables)
    try:
        transaction.run(entries, pairs)
    except ApplicationError as error:
        raise _failed(error) from None
    except FormatError as error:
        if error.refused:
            raise write_refused(error.refused, str(error)) from None
        # The format compiled, so the request made it fail: for example, with a number that makes a loop too long.
        raise Refusal(N_("The catalogue’s formats cannot answer this request."), str(error), 422) from None
    headers, text = {"content-type": untainted(transaction.parameters.text("ctttype"))}, transaction.output
    if not headers["content-type"]:
        headers, text = _own_headers(text)
    failure = transaction.failure
    if failure and not text.strip():
        raise _failed(failure)
    content_type, body = _encoded(text, headers.pop("content-type", ""))
    status = _status(failure) if failure else 302 if "location" in headers else 200
    return Reply(status, content_type, headers, body, str(failure or ""), transaction.damaged)


def _status(failure: ApplicationError) -> int:
    """Return 400 if `db=` or `pft=` is missing, which usually means an incomplete form, and else 500."""
    return 400 if failure.code in (NO_DB, NO_PFT) else 500


def _failed(failure: ApplicationError) -> Refusal:
    message = N_("The catalogue could not answer (code %(code)d). The server’s log says why.")
    return Refusal(message, str(failure), _status(failure), code=failure.code)


def _own_headers(text: str) -> tuple[dict[str, str], str]:
    """Split the text into headers and body. Without `ctttype=`, the prolog writes the headers."""
    headers: dict[str, str] = {}
    first = _FIRST_HEADER.match(text)
    if not first or not taint.is_markup(text[: first.end() + 1]):
        return headers, text
    at = first.end()
    while line := _HEADER.match(text, at):
        name, at = line[1].lower(), line.end()
        if name in _PASSED_ON:
            if taint.from_visitor(text[line.start() : at]):
                raise value_refused(name, f"the header {name} is refused, because it holds a visitor's text")
            headers[name] = re.sub("[^ -~]", "_", untainted(line[2]).strip())
    return headers, text[at + text.startswith("\n", at) :]


def _encoded(text: str, declared: str) -> tuple[str, bytes]:
    """Return the content type and the body. The default is UTF-8, and the header overrides an old `<meta>`."""
    media_type = found[1].lower() if (found := _MEDIA_TYPE.match(declared)) else "text/html"
    charset = found[1] if (found := _CHARSET.search(declared)) else UTF8
    try:
        encoding = encoding_named(charset)
    except OpacError:
        charset = encoding = UTF8
    if _NOT_MARKUP.fullmatch(media_type):
        return f"{media_type}; charset={charset}", text.encode(encoding, "replace")
    return f"{media_type}; charset={charset}", taint.to_html(text).encode(encoding, "xmlcharrefreplace")
