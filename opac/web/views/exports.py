"""Download a search's hits, or one record, as a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from flask import Response, request
from werkzeug.exceptions import NotFound

from opac.formats import spreadsheet
from opac.formats.bibtex import bibtex
from opac.formats.marc21 import as_marc
from opac.formats.ris import ris
from opac.query import one_of, whole_number
from opac.records.description import Description
from opac.records.marc import MARCXML_NAMESPACE, to_iso2709, to_marcxml
from opac.web.state import RequestState

MAX_EXPORT = 10_000  # records in one file
LARGE_EXPORT = 500  # records; an export of more needs a slot
_CHUNK = 50  # records sent at a time


class ExportFormat(NamedTuple):
    """How to write one kind of file. It must not use the request, which ends before the file is sent."""

    content_type: str
    entry: Callable[[int], bytes]  # from a document
    opening: str = ""
    closing: str = ""


def search(extension: str) -> Response:
    """Export the hits. If they are too many for one file, return a page that offers them in parts."""
    state = RequestState.current()
    export = _export_format(state, extension)
    results, first = state.results, state.search.h1
    h2 = whole_number(state.parameter("h2")) or 0  # `search.h2` is limited to one page after h1
    last = min(h2, results.total) if h2 >= first else results.total
    if last - first >= MAX_EXPORT:
        parts = [(start, min(start + MAX_EXPORT - 1, last)) for start in range(first, last + 1, MAX_EXPORT)]
        response = state.render("protocols/parts.html", 422, extension=extension, parts=parts, limit=MAX_EXPORT)
    else:
        documents = list(islice(results.documents(first - 1), max(last - first + 1, 0)))
        name = "records" if len(documents) == results.total or not documents else f"records-{first}-{last}"
        slot = None
        if len(documents) > LARGE_EXPORT:
            from opac.web.export_slots import take_slot

            slot = take_slot(state.settings.index_folder)
        response = _download(export, documents, f"{name}.{extension}", slot)
    response.headers["X-Total-Count"] = str(results.total)
    return response


def record(database: str, mfn: int, extension: str) -> Response:
    state = RequestState.current()
    name = re.sub("[^a-z0-9]+", "-", f"{database.lower()}-{mfn}").strip("-")
    return _download(_export_format(state, extension), [state.document(database, mfn)], f"{name}.{extension}")


def _export_format(state: RequestState, extension: str) -> ExportFormat:
    catalog, urls = state.catalog, state.addresses.absolute()

    def described(write: Callable[[Description, str], str]) -> Callable[[int], bytes]:
        def entry(document: int) -> bytes:
            about = catalog.description(document)
            return write(about, urls.record(about, lang="")).encode()

        return entry

    match extension:
        case "ris":
            return ExportFormat("application/x-research-info-systems; charset=utf-8", described(ris))
        case "bib":
            return ExportFormat("application/x-bibtex; charset=utf-8", described(bibtex))
        case "csv":
            style = _separator(state), state.translate
            row = described(lambda about, page: spreadsheet.row(about, page, *style))
            return ExportFormat("text/csv; charset=utf-8", row, spreadsheet.heading(*style))
        case "mrc":
            return ExportFormat("application/marc", lambda document: to_iso2709(as_marc(catalog, document)))
        case "xml":
            return ExportFormat(
                "application/marcxml+xml; charset=utf-8",
                lambda document: to_marcxml(as_marc(catalog, document), namespace=False),
                f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{MARCXML_NAMESPACE}">\n',
                "</collection>\n",
            )
    raise NotFound


def _separator(state: RequestState) -> str:
    """Return the CSV separator asked for, or else the one that spreadsheets use in the browser's locale."""
    if asked := state.parameter("separator").lower():
        return spreadsheet.SEPARATORS[one_of("separator", asked, spreadsheet.SEPARATORS)]
    accepted = (tag for tag in request.accept_languages.values() if tag != "*")
    return spreadsheet.usual_separator(next(accepted, state.language))


def _download(export: ExportFormat, documents: Iterable[int], filename: str, slot: ExitStack | None = None) -> Response:
    """Stream the file. The slot is freed when the last record is written, or when the client goes away."""
    slot = slot or ExitStack()

    def chunks() -> Iterator[bytes]:
        with slot:
            yield export.opening.encode()
            entries = map(export.entry, documents)
            while chunk := b"".join(islice(entries, _CHUNK)):
                yield chunk
        yield export.closing.encode()

    headers = {"Content-Disposition": f'attachment; filename="{filename}"', "Vary": "Accept-Language"}
    response = Response(filter(None, chunks()), content_type=export.content_type, headers=headers)
    response.call_on_close(slot.close)
    return response
