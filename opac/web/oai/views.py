"""Answer the six verbs of OAI-PMH 2.0."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from flask import Response
from markupsafe import Markup

from opac.errors import RequestError
from opac.index.datestamps import instant
from opac.query import MAX_SIZE, MAX_TEXT
from opac.web.error_pages import log_failure
from opac.web.metadata import host_and_port, metadata, render_xml
from opac.web.oai.harvest import HarvestError, HarvestFilter, HarvestSet, ResumptionToken, sets
from opac.web.state import RequestState

log = logging.getLogger("opac")

Arguments = Mapping[str, str]

# Each metadataPrefix, with its schema and its namespace.
FORMATS = {
    "oai_dc": ("http://www.openarchives.org/OAI/2.0/oai_dc.xsd", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
    "marcxml": ("http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd", "http://www.loc.gov/MARC21/slim"),
}
PAGE = MAX_SIZE
# The protocol requires an e-mail address. This domain is reserved, so no stranger gets the mail.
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
    # Read the time before the index: the harvester's next request asks for what changed since this moment.
    state, now = RequestState.current(), instant(int(time.time()))
    given: Arguments = {}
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
    """Answer with an HTTP error, because OAI-PMH has no code for a fault of the server."""
    if log_failure(error) == 503:
        return Response("The catalogue has no usable index.\n", 503, {"Retry-After": "120"}, "text/plain")
    return Response("Something went wrong on our side. The server's log says what.\n", 500, mimetype="text/plain")


def _arguments(state: RequestState) -> Arguments:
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


def _identify(state: RequestState, given: Arguments) -> dict[str, Any]:
    if not state.settings.email:
        log.warning("A harvester asked for the library's e-mail address: set 'email' under [opac] in param.ini")
    return {"email": state.settings.email or NO_EMAIL, "earliest": instant(state.catalog.datestamps.earliest)}


def _list_formats(state: RequestState, given: Arguments) -> dict[str, Any]:
    if "identifier" in given and _find_item(state, given["identifier"]) not in state.catalog.everything:
        raise HarvestError("noMetadataFormats", "This record was withdrawn")
    return {"formats": FORMATS}


def _list_sets(state: RequestState, given: Arguments) -> dict[str, Any]:
    if "resumptionToken" in given:
        raise HarvestError("badResumptionToken", "The list of sets comes whole")
    if not (known := sets(state.finder)):
        raise HarvestError("noSetHierarchy", "This catalogue has no sets")
    return {"sets": known}


def _get_record(state: RequestState, given: Arguments) -> dict[str, Any]:
    number, selection = _find_item(state, given["identifier"]), HarvestFilter(_check_format(given["metadataPrefix"]))
    return {"items": [_item(state, number, selection, sets(state.finder), with_metadata=True)]}


def _list(state: RequestState, given: Arguments) -> dict[str, Any]:
    known, datestamps = sets(state.finder), state.catalog.datestamps
    token = _resume(given["resumptionToken"]) if "resumptionToken" in given else _begin(given)
    matching = token.selection.items(state.finder, known)
    rest = datestamps.walk(matching, token.last)
    numbers = list(islice(rest, PAGE))
    if not numbers:
        raise HarvestError("noRecordsMatch", "No record matches")
    sent, following = token.cursor + len(numbers), ""
    size = sent
    if next(rest, None) is not None:
        following = str(token._replace(cursor=sent, last=datestamps.name(numbers[-1])))
        # A rebuild may have shortened the list, and some harvesters stop when they have this many.
        size = max(len(matching), sent + 1)
    items = [_item(state, number, token.selection, known, given["verb"] == "ListRecords") for number in numbers]
    return {"items": items, "cursor": token.cursor, "size": size, "following": following}


def _begin(given: Arguments) -> ResumptionToken:
    selection = HarvestFilter(*(given.get(name, "") for name in ("metadataPrefix", "set", "from", "until")))
    selection.period()  # checked first, because the response to any other error repeats the dates
    _check_format(selection.prefix)
    return ResumptionToken(selection)


def _resume(text: str) -> ResumptionToken:
    token = ResumptionToken.read(text)
    if token and token.selection.prefix in FORMATS:
        with suppress(HarvestError):
            token.selection.period()
            return token
    raise HarvestError("badResumptionToken", "This token did not come from this catalogue: start again")


def _check_format(prefix: str) -> str:
    if prefix not in FORMATS:
        raise HarvestError("cannotDisseminateFormat", f"The formats are: {', '.join(FORMATS)}")
    return prefix


def _namespace(state: RequestState) -> str:
    """Return the start of every identifier. It has no scheme or port, so identifiers survive a move to HTTPS."""
    return f"oai:{quote(host_and_port(state)[0])}:"


def _find_item(state: RequestState, identifier: str) -> int:
    if found := re.fullmatch(re.escape(_namespace(state)) + "(.+)/([1-9][0-9]{0,14})", identifier):
        number = state.catalog.datestamps.item(unquote(found[1]), int(found[2]))
        if number is not None:
            return number
    raise HarvestError("idDoesNotExist", f"There is no such record. Identifiers are {_namespace(state)}DATABASE/MFN")


def _item(
    state: RequestState, number: int, selection: HarvestFilter, known: dict[str, HarvestSet], with_metadata: bool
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
    run: Callable[[RequestState, Arguments], dict[str, Any]]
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
