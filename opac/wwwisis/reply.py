"""From what the formats wrote to the bytes and headers of an answer."""

import re
from pathlib import Path
from typing import NamedTuple

from opac.errors import N_, OpacError
from opac.pft import taint
from opac.pft.errors import FormatError
from opac.pft.run import Environment
from opac.records.encoding import UTF8, encoding_named
from opac.wwwisis.application import Application
from opac.wwwisis.errors import NO_DB, NO_PFT, Exit, Refusal, not_read_only, not_the_visitors
from opac.wwwisis.files import plain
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
# No browser runs these, and an entity in them would be read as it stands.
_NOT_MARKUP = re.compile(
    "text/(?:plain|csv|tab-separated-values)|application/(?:octet-stream|marc|x-bibtex|x-research-info-systems)"
)


class Reply(NamedTuple):
    status: int
    content_type: str
    headers: dict[str, str]
    body: bytes
    fault: str  # for the log


def answer(application: Application, entries: list[Path], pairs: Pairs, variables: Environment) -> Reply:
    """Raises a Refusal where the application has no page of its own to explain a failure."""
    transaction = Transaction(application, variables)
    try:
        transaction.run(entries, pairs)
    except Exit as failure:
        raise _failed(failure) from None
    except FormatError as error:
        if error.refused:
            raise not_read_only(error.refused, str(error)) from None
        # A format that compiled fails on what it was given, such as a number that makes a loop too long.
        raise Refusal(N_("The catalogue’s formats cannot answer this request."), str(error), 422) from None
    headers, text = {"content-type": plain(transaction.parameters.text("ctttype"))}, transaction.output
    if not headers["content-type"]:
        headers, text = _own_headers(text)
    fault = transaction.failure
    if fault and not text.strip():
        raise _failed(fault)
    content_type, body = _encoded(text, headers.pop("content-type", ""))
    status = _status(fault) if fault else 302 if "location" in headers else 200
    return Reply(status, content_type, headers, body, str(fault or ""))


def _status(failure: Exit) -> int:
    """A form that leaves out its database or format is the usual cause of those two."""
    return 400 if failure.code in (NO_DB, NO_PFT) else 500


def _failed(failure: Exit) -> Refusal:
    message = N_("The catalogue could not answer (code %(code)d). The server’s log says why.")
    return Refusal(message, str(failure), _status(failure), code=failure.code)


def _own_headers(text: str) -> tuple[dict[str, str], str]:
    """Without `ctttype=`, the prolog writes the headers."""
    headers: dict[str, str] = {}
    first = _FIRST_HEADER.match(text)
    if not first or not taint.is_markup(text[: first.end() + 1]):
        return headers, text
    at = first.end()
    while line := _HEADER.match(text, at):
        name, at = line[1].lower(), line.end()
        if name in _PASSED_ON:
            if taint.from_visitor(text[line.start() : at]):
                raise not_the_visitors(name, f"the header {name} is refused, because it holds a visitor's text")
            headers[name] = re.sub("[^ -~]", "_", plain(line[2]).strip())
    return headers, text[at + text.startswith("\n", at) :]


def _encoded(text: str, declared: str) -> tuple[str, bytes]:
    """UTF-8 holds any record, and the header overrides what an old page says in its `<meta>`."""
    media_type = found[1].lower() if (found := _MEDIA_TYPE.match(declared)) else "text/html"
    charset = found[1] if (found := _CHARSET.search(declared)) else UTF8
    try:
        encoding = encoding_named(charset)
    except OpacError:
        charset = encoding = UTF8
    if _NOT_MARKUP.fullmatch(media_type):
        return f"{media_type}; charset={charset}", text.encode(encoding, "replace")
    return f"{media_type}; charset={charset}", taint.to_html(text).encode(encoding, "xmlcharrefreplace")
