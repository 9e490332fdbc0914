"""Add security headers, cache headers and compression to every response."""

import zlib
from collections.abc import Iterable, Iterator
from functools import cache

from flask import Response, request

from opac.bundle import BUNDLE
from opac.records.gizmo import Gizmo, read_gizmo
from opac.web.urls import request_origin

# The catalogue's pages have no script. A library's static and WWWISIS pages set a policy of their own.
POLICY = "default-src 'none';style-src 'unsafe-inline' 'self';img-src 'self' data:;form-action 'self';base-uri 'none'"
_SECURITY = {"Content-Security-Policy": POLICY, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}
# Scripts of any site may call these views. Before some requests, such as SOAP's, the browser asks with OPTIONS.
_CROSS_ORIGIN = ("sru.views.answer", "oai.views.answer", "views.search.search_json")
_PREFLIGHT = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Headers": "Content-Type, SOAPAction, *",
    "Access-Control-Max-Age": "86400",
}
_FRESH = "max-age=60"  # seconds: enough for the Back button, and a new index soon shows
_GZIP = 16 + zlib.MAX_WBITS
_SHORTEST_GZIPPED = 300


def finalize_response(response: Response) -> Response:
    headers, method = response.headers, request.method
    repeatable = method in ("GET", "HEAD") and response.status_code in (200, 304)
    defaults = {**_SECURITY, "Cache-Control": _FRESH if repeatable else "no-store"}
    if method == "OPTIONS" and request.endpoint in _CROSS_ORIGIN:
        defaults |= {**_PREFLIGHT, "Access-Control-Allow-Methods": headers.get("Allow", "")}
    present = set(headers.keys(lower=True))  # `setdefault` raises and catches an exception for each
    headers.extend([(name, value) for name, value in defaults.items() if name.lower() not in present])
    if response.status_code == 308 and not request.host:  # Werkzeug's redirect to a final slash lacks the host too
        response.location = request_origin(request) + response.location.partition("://")[2]
    if response.direct_passthrough or response.status_code == 304:  # a file, which has its own ETag
        return response
    headers["Vary"] = ", ".join([*headers.getlist("Vary"), "Accept-Encoding"])
    compress = _is_text(response.mimetype or "") and request.accept_encodings["gzip"]
    if response.is_streamed:
        if compress:
            del headers["Content-Length"]
            response.response, headers["Content-Encoding"] = _gzipped(response.iter_encoded()), "gzip"
        if method == "HEAD":
            # Without a length, waitress would end the empty body with a last chunk, which HEAD does not allow.
            response.content_length = sum(map(len, response.iter_encoded()))
        return response
    body = response.get_data()
    if repeatable:
        # Weak, because the same tag stands for the page compressed or not.
        response.set_etag(f"{zlib.crc32(body):x}", weak=True)
        if "HTTP_IF_NONE_MATCH" in request.environ and response.make_conditional(request).status_code == 304:
            return response
    if compress and len(body) >= _SHORTEST_GZIPPED:
        end_of_style = max(body.find(b"</style>"), 0)
        response.set_data(b"".join(_gzipped([body[:end_of_style], body[end_of_style:]])))
        headers["Content-Encoding"] = "gzip"
    return response


def as_ascii(page: str) -> str:
    """Return the page with HTML entities for all its non-ASCII characters, as the `ascii` setting asks."""
    return _named_entities().apply(page).encode("ascii", "xmlcharrefreplace").decode()


@cache
def _named_entities() -> Gizmo:
    return read_gizmo(BUNDLE / "gizmo" / "html.txt")


def _is_text(mimetype: str) -> bool:
    return not mimetype.startswith(("image/", "audio/", "video/")) or mimetype.endswith("+xml")


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Compress each chunk as a block with its own code table, which makes a page of CSS and HTML smaller."""
    compressor = zlib.compressobj(level=7, wbits=_GZIP, memLevel=7)  # on a page, smaller and quicker than the defaults
    yield from filter(None, (compressor.compress(chunk) + compressor.flush(zlib.Z_BLOCK) for chunk in chunks))
    yield compressor.flush()
