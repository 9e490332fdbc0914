"""Read SRU over SOAP, once called SRW, which YAZ clients send unless told otherwise."""

from xml.etree import ElementTree

from opac.query import Pairs
from opac.web.sru.diagnostics import Diagnostic, Problem

_ENVELOPE = "{http://schemas.xmlsoap.org/soap/envelope/}"


def read_envelope(body: bytes) -> Pairs:
    """Return the parameters that the same request would have as a GET."""
    text = body.decode("utf-8-sig", "replace")
    try:
        # SOAP allows no DTD, and without one there is no entity to expand.
        call = None if "<!DOCTYPE" in text or "\0" in text else ElementTree.fromstring(text).find(f"{_ENVELOPE}Body/*")
    except (ElementTree.ParseError, ValueError):
        call = None
    if call is None:
        raise Diagnostic(Problem.UNSUPPORTED_OPERATION, "the body is not a SOAP 1.1 envelope")
    parameters = [(_local_name(child), child.text or "") for child in call]
    return [("operation", _local_name(call).removesuffix("Request")), *parameters]


def _local_name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
