"""Answer SRU's explain, searchRetrieve and scan, in version 1.1 or 1.2. Every error becomes a diagnostic."""

import re
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from flask import Response, request

from opac.errors import RequestError
from opac.query import MAX_SIZE, SIZES, Pairs, whole_number
from opac.web.error_pages import log_failure
from opac.web.metadata import host_and_port, metadata, render_xml
from opac.web.sru import cql, indexes, retrieval, scan_terms
from opac.web.sru.diagnostics import Diagnostic, Problem
from opac.web.state import RequestState

Arguments = Mapping[str, str]


class Schema(NamedTuple):
    title: str
    identifier: str
    macro: str


# The first is the default: it is what copy cataloguing needs.
SCHEMAS = {
    "marcxml": Schema("MARCXML", "info:srw/schema/1/marcxml-v1.1", "marcxml"),
    "dc": Schema("Dublin Core", "info:srw/schema/1/dc-v1.1", "srw_dc"),
}
_SCAN_SIZE = 20
_ALWAYS = {"operation", "version", "extraRequestData", "lang"}
# A server may ignore these: responses are XML, with no facets.
_HINTS_OF_VERSION_2 = re.compile("httpAccept.*|responseType|renderedBy|facet(Limit|Start|Sort|Count|Range|Low|High).*")
_REFUSED = {"stylesheet": Problem.STYLESHEETS_NOT_SUPPORTED, "recordXPath": Problem.XPATH_RETRIEVAL_UNSUPPORTED}


def answer() -> Response:
    state = RequestState.current()
    is_soap = request.method == "POST" and request.mimetype == "text/xml"
    operation, version, given = "explain", "1.2", {}
    try:
        given = {name: value for name, value in reversed(_parameters(state, is_soap)) if value.strip()}
        asked = given.get("operation") or _implied_operation(given)
        operation = asked if asked in _OPERATIONS else operation
        version = _version(given.get("version", version))
        if asked != operation:
            raise Diagnostic(Problem.UNSUPPORTED_OPERATION, asked)
        given = _without_version_2(given)
        run, known = _OPERATIONS[operation]
        for name in sorted(given.keys() - _ALWAYS - set(known.split())):
            if not name.startswith("x-"):  # an extension, which a server may ignore
                raise Diagnostic(_REFUSED.get(name, Problem.UNSUPPORTED_PARAMETER), name)
        if given.get("recordPacking", "xml") not in ("xml", "string"):
            raise Diagnostic(Problem.UNSUPPORTED_RECORD_PACKING, given["recordPacking"])
        values = run(state, given)
    except Exception as error:
        # An explain response is not complete without its record, even beside a diagnostic.
        values = {**(_explain(state, given) if operation == "explain" else {}), "diagnostic": _diagnostic(error)}
    packing = "string" if given.get("recordPacking") == "string" else "xml"
    response = render_xml(
        state, f"sru/{operation}", operation=operation, version=version, packing=packing, is_soap=is_soap, **values
    )
    if "diagnostic" in values:
        response.headers["Cache-Control"] = "no-store"
    return response


def _parameters(state: RequestState, is_soap: bool) -> Pairs:
    try:
        pairs = state.parameters  # also checks the size of the body
    except RequestError as error:
        too_long = error.status in (413, 414)
        raise Diagnostic(
            Problem.TOO_MANY_CHARACTERS_IN_QUERY if too_long else Problem.UNSUPPORTED_PARAMETER, error
        ) from None
    if not is_soap:
        return pairs
    from opac.web.sru.soap import read_envelope

    return read_envelope(request.get_data())


def _implied_operation(given: Arguments) -> str:
    return "searchRetrieve" if "query" in given else "scan" if "scanClause" in given else "explain"


def _without_version_2(given: dict[str, str]) -> dict[str, str]:
    """Return the request in the terms of SRU 1.2. A request in 2.0 need not name its version."""
    plain = {name: value for name, value in given.items() if not _HINTS_OF_VERSION_2.fullmatch(name)}
    if plain.get("recordPacking") in ("packed", "unpacked"):  # in 2.0, whether a record must follow its schema
        del plain["recordPacking"]
    if "recordXMLEscaping" in plain:
        plain["recordPacking"] = plain.pop("recordXMLEscaping")
    query_type = plain.pop("queryType", "cql").lower()
    if query_type not in ("cql", "searchterms"):
        raise Diagnostic(Problem.UNSUPPORTED_PARAMETER_VALUE, "queryType")
    if query_type == "searchterms" and "query" in plain:
        plain["query"] = '"' + re.sub(r'["\\?^]', r"\\\g<0>", plain["query"]) + '"'
    return plain


def _version(asked: str) -> str:
    """Return the highest supported version that is not above the one asked for."""
    found = re.fullmatch(r"([0-9]{1,4})\.([0-9]{1,4})", asked.strip())
    number = (int(found[1]), int(found[2])) if found else (0, 0)
    if number < (1, 1):
        raise Diagnostic(Problem.UNSUPPORTED_VERSION, "1.2")
    return "1.1" if number == (1, 1) else "1.2"


def _diagnostic(error: Exception) -> Diagnostic:
    if isinstance(error, Diagnostic):
        return error
    if isinstance(error, RequestError):
        return Diagnostic(Problem.CANNOT_PROCESS_QUERY, error)
    is_temporary = log_failure(error) == 503
    return Diagnostic(Problem.SYSTEM_TEMPORARILY_UNAVAILABLE if is_temporary else Problem.GENERAL_SYSTEM_ERROR)


def _explain(state: RequestState, given: Arguments) -> dict[str, Any]:
    host, port = host_and_port(state)
    return {
        "host": host,
        "port": port,
        "context_sets": indexes.CONTEXT_SETS,
        "indexes": indexes.INDEXES,
        "sortable": retrieval.ORDERINGS,
        "relations": ("exact", *retrieval.WORD_RELATIONS, *retrieval.RANGE_RELATIONS),
        "schemas": SCHEMAS,
        "size": SIZES[0],
        "max_size": MAX_SIZE,
    }


def _search(state: RequestState, given: Arguments) -> dict[str, Any]:
    query = cql.parse(_mandatory(given, "query"))
    first, size = _number(given, "startRecord", 1, lowest=1), _number(given, "maximumRecords", SIZES[0], lowest=0)
    schema = _schema(given.get("recordSchema", "marcxml"))
    ordering = retrieval.ordering(query.sort_keys or _sort_keys(given.get("sortKeys", "")))
    found = retrieval.find(query.root, state.finder)
    if size and first > max(len(found), 1):
        return {"total": len(found), "diagnostic": Diagnostic(Problem.FIRST_RECORD_POSITION_OUT_OF_RANGE, first)}
    documents = islice(state.catalog.orderings[ordering].walk(found, first - 1), min(size, MAX_SIZE))
    records = [(hit, metadata(state, hit.document, schema.macro)) for hit in state.hits(documents, first)]
    return {"total": len(found), "schema": schema, "records": records, "following": first + len(records)}


def _schema(asked: str) -> Schema:
    for name, schema in SCHEMAS.items():
        if asked.lower() in (name, schema.identifier):
            return schema
    raise Diagnostic(Problem.UNKNOWN_SCHEMA_FOR_RETRIEVAL, asked)


def _sort_keys(text: str) -> list[cql.SortKey]:
    """Parse the `sortKeys` parameter of versions 1.1 and 2.0. Each key is `path,schema,ascending`."""
    keys = (key.split(",") for key in text.split())
    return [cql.SortKey(path, ["descending"] if more[1:2] in (["0"], ["false"]) else []) for path, *more in keys]


def _scan(state: RequestState, given: Arguments) -> dict[str, Any]:
    clause = cql.parse(_mandatory(given, "scanClause")).root
    size = _number(given, "maximumTerms", _SCAN_SIZE, lowest=1)
    position = _number(given, "responsePosition", 1, lowest=0)
    if size > MAX_SIZE:
        raise Diagnostic(Problem.TOO_MANY_TERMS_REQUESTED, MAX_SIZE)
    if position > size + 1:
        raise Diagnostic(Problem.RESPONSE_POSITION_OUT_OF_RANGE, position)
    return {"terms": scan_terms.scan(clause, position, size, state.finder)}


def _mandatory(given: Arguments, name: str) -> str:
    if name not in given:
        raise Diagnostic(Problem.MANDATORY_PARAMETER_NOT_SUPPLIED, name)
    return given[name]


def _number(given: Arguments, name: str, default: int, lowest: int) -> int:
    number = whole_number(given.get(name, str(default)))
    if number is None or number < lowest:
        raise Diagnostic(Problem.UNSUPPORTED_PARAMETER_VALUE, name)
    return number


# What each operation does, and its own parameters.
_OPERATIONS: dict[str, tuple[Callable[[RequestState, Arguments], dict[str, Any]], str]] = {
    "explain": (_explain, "recordPacking"),
    "searchRetrieve": (_search, "query startRecord maximumRecords recordPacking recordSchema resultSetTTL sortKeys"),
    "scan": (_scan, "scanClause responsePosition maximumTerms"),
}
