"""OAI-PMH 2.0: the six verbs, over the catalogue and its datestamps."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from flask import Response
from markupsafe import Markup

from opac.errors import OpacError, RequestError
from opac.index.datestamps import instant
from opac.index.evaluation import Documents
from opac.index.generations import UnusableIndex
from opac.query import MAX_SIZE, MAX_TEXT
from opac.web.metadata import host_and_port, metadata, render_xml
from opac.web.oai.harvest import HarvestError, HarvestFilter, ResumptionToken, Set, sets
from opac.web.state import RequestState

log = logging.getLogger("opac")

Given = Mapping[str, str]

# Each metadataPrefix, with its schema and its namespace.
FORMATS = {
    "oai_dc": ("http://www.openarchives.org/OAI/2.0/oai_dc.xsd", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
    "marcxml": ("http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd", "http://www.loc.gov/MARC21/slim"),
}
PAGE = MAX_SIZE
# The protocol requires an address. This domain is reserved, so no stranger gets the mail.
NO_EMAIL = "not-set@example.invalid"

# The response repeats the arguments, and its schema says what they may look like.
_WORD = r"[A-Za-z0-9\-_.!~*'()]+"
_SYNTAX = {
    "metadataPrefix": _WORD,
    "set": f"{_WORD}(:{_WORD})*",
    "identifier": r"([A-Za-z0-9\-_.!~*'();/?:@&=+$,]|%[0-9A-Fa-f]{2})+",
}


class Item(NamedTuple):
    identifier: str
    datestamp: str
    sets: list[str]
    is_withdrawn: bool
    metadata: Markup | None


def answer() -> Response:
    # Before the index is looked at: a harvester asks next time for what changed from this moment on.
    state, now = RequestState.current(), instant(int(time.time()))
    given: Given = {}
    try:
        given = _arguments(state)
        values = _VERBS[given["verb"]].run(state, given)
    except HarvestError as error:
        given, values = {} if error.code == "badArgument" else given, {"error": error}
    except Exception as error:
        return _failure(error)
    response = render_xml(state, "oai", now=now, given=given, **values)
    response.headers["Cache-Control"] = "no-store"
    return response


def _failure(error: Exception) -> Response:
    """The protocol has no code for a fault of the server's: it leaves those to HTTP."""
    log.error("%s", error, exc_info=None if isinstance(error, OpacError) else error)
    if isinstance(error, UnusableIndex):
        return Response("The catalogue has no index yet.\n", 503, {"Retry-After": "120"}, "text/plain")
    return Response("Something went wrong on our side. The server's log says what.\n", 500, mimetype="text/plain")


def _arguments(state: RequestState) -> Given:
    try:
        pairs = state.parameters
    except RequestError as error:
        raise HarvestError("badArgument", str(error)) from None
    verbs, given = [value for name, value in pairs if name == "verb"], dict(pairs)
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise HarvestError("badVerb", f"Give one verb, of these: {', '.join(_VERBS)}")
    if len(given) < len(pairs):
        raise HarvestError("badArgument", "An argument is repeated")
    verb = _VERBS[verbs[0]]
    resumes = verb.is_list and "resumptionToken" in given
    required, optional = (("resumptionToken",), ()) if resumes else (verb.required, verb.optional)
    for name, value in given.items():
        if name not in ("verb", *required, *optional):
            raise HarvestError("badArgument", f"{name[:40]} is not an argument of this request")
        if len(value) > MAX_TEXT or not re.fullmatch(_SYNTAX.get(name, "(?s).+"), value):
            raise HarvestError("badArgument", f"The value of {name} is not well formed")
    for name in required:
        if name not in given:
            raise HarvestError("badArgument", f"{name} is missing")
    return given


def _identify(state: RequestState, given: Given) -> dict[str, Any]:
    if not state.settings.email:
        log.warning("A harvester asked for the library's address: set 'email' under [opac] in param.ini")
    return {"email": state.settings.email or NO_EMAIL, "earliest": instant(state.catalog.datestamps.earliest)}


def _list_formats(state: RequestState, given: Given) -> dict[str, Any]:
    if "identifier" in given and _identified(state, given["identifier"]) not in state.catalog.everything:
        raise HarvestError("noMetadataFormats", "This record was withdrawn")
    return {"formats": FORMATS}


def _list_sets(state: RequestState, given: Given) -> dict[str, Any]:
    if "resumptionToken" in given:
        raise HarvestError("badResumptionToken", "The list of sets comes whole")
    if not (known := sets(state.finder)):
        raise HarvestError("noSetHierarchy", "This catalogue has no sets")
    return {"sets": known}


def _get_record(state: RequestState, given: Given) -> dict[str, Any]:
    number, selection = _identified(state, given["identifier"]), HarvestFilter(_offered(given["metadataPrefix"]))
    return {"items": [_item(state, number, selection, sets(state.finder), with_metadata=True)]}


def _list(state: RequestState, given: Given) -> dict[str, Any]:
    known = sets(state.finder)
    token, numbers = (_resume if "resumptionToken" in given else _begin)(state, given, known)
    end, with_metadata = token.cursor + PAGE, given["verb"] == "ListRecords"
    items = [_item(state, number, token.selection, known, with_metadata) for number in numbers[token.cursor : end]]
    return {"items": items, "token": token, "following": str(token._replace(cursor=end)) if end < token.size else ""}


def _begin(state: RequestState, given: Given, known: dict[str, Set]) -> tuple[ResumptionToken, Documents]:
    selection = HarvestFilter(*(given.get(name, "") for name in ("metadataPrefix", "set", "from", "until")))
    selection.period()  # first, because no other error may repeat a date that is not one
    _offered(selection.prefix)
    numbers = selection.items(state.finder, known)
    return ResumptionToken(state.catalog.generation, len(numbers), 0, selection), numbers


def _resume(state: RequestState, given: Given, known: dict[str, Set]) -> tuple[ResumptionToken, Documents]:
    token = ResumptionToken.read(given["resumptionToken"])
    if token and token.generation == state.catalog.generation and token.selection.prefix in FORMATS:
        with suppress(HarvestError):
            numbers = token.selection.items(state.finder, known)
            if token.cursor < token.size == len(numbers):
                return token, numbers
    raise HarvestError("badResumptionToken", "This token is not ours, or the catalogue has changed: start again")


def _offered(prefix: str) -> str:
    if prefix not in FORMATS:
        raise HarvestError("cannotDisseminateFormat", f"The formats are: {', '.join(FORMATS)}")
    return prefix


def _namespace(state: RequestState) -> str:
    """Without the scheme or port, so that identifiers outlive a move to https."""
    return f"oai:{quote(host_and_port(state)[0])}:"


def _identified(state: RequestState, identifier: str) -> int:
    if found := re.fullmatch(re.escape(_namespace(state)) + "(.+)/([1-9][0-9]{0,14})", identifier):
        database, mfn, catalog = unquote(found[1]), int(found[2]), state.catalog
        for number in (catalog.document(database, mfn), catalog.datestamps.withdrawn(database, mfn)):
            if number is not None:
                return number
    raise HarvestError("idDoesNotExist", f"There is no such record. Identifiers are {_namespace(state)}DATABASE/MFN")


def _item(
    state: RequestState, number: int, selection: HarvestFilter, known: dict[str, Set], with_metadata: bool
) -> Item:
    datestamps, is_withdrawn = state.catalog.datestamps, number not in state.catalog.everything
    database, mfn = datestamps.name(number)
    return Item(
        f"{_namespace(state)}{quote(database)}/{mfn}",
        instant(datestamps[number]),
        [spec for spec, members in known.items() if number in members.documents or spec == selection.set],
        is_withdrawn,
        metadata(state, number, selection.prefix) if with_metadata and not is_withdrawn else None,
    )


class Verb(NamedTuple):
    run: Callable[[RequestState, Given], dict[str, Any]]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    is_list: bool = False  # and so takes a resumptionToken in place of all other arguments


_LIST = Verb(_list, ("metadataPrefix",), ("from", "until", "set"), is_list=True)
_VERBS = {
    "Identify": Verb(_identify),
    "ListMetadataFormats": Verb(_list_formats, optional=("identifier",)),
    "ListSets": Verb(_list_sets, is_list=True),
    "GetRecord": Verb(_get_record, ("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
