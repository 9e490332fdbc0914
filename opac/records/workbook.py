"""Read the catalogue's sheet in an Excel workbook (.xlsx)."""

import datetime
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO
from xml.etree import ElementTree

from opac.errors import OpacError
from opac.records.archive import ALWAYS_UNPACKED, MEGABYTE, archive_errors, check_member
from opac.records.paths import DataFile
from opac.records.spreadsheet import FIRST_ROWS, Row, Spreadsheet, has_usual_heading

_WORKBOOK = "xl/workbook.xml"
_MOST_COLUMNS = 999
_MOST_ROWS = 1 << 20
_ESCAPE = re.compile("_x(00[01][0-9A-F])_")  # how Excel stores a control character


def is_workbook(file: DataFile) -> bool:
    """Tell a spreadsheet from another zip file."""
    with file.open("rb") as stream, archive_errors(file), zipfile.ZipFile(stream) as archive:
        return bool({_WORKBOOK, "mimetype"} & set(archive.namelist()))


def read_workbook(file: DataFile) -> tuple[Spreadsheet, int]:
    """Return the first visible sheet that has usual headings, or else the first with data, and its number of rows."""
    with file.open("rb") as stream, archive_errors(file), zipfile.ZipFile(stream) as archive:
        _check_parts(file, archive)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                name, others, rows = _chosen_sheet(stream)
            hidden = set(_hidden_columns(archive, name))
        except OSError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part raises
            raise OpacError(f"{file}: this workbook cannot be read ({error!r}); save it again, or as CSV") from None
    sheet = Spreadsheet(str(file), lambda: rows, hidden)
    if others:
        sheet.warnings.append(f"only the sheet {name!r} is read, not {', '.join(map(repr, others))}")
    return sheet, len(rows)


def _check_parts(file: DataFile, archive: zipfile.ZipFile) -> None:
    if "mimetype" in archive.namelist():
        raise OpacError(f"{file}: this is an OpenDocument file; save the spreadsheet as .xlsx or CSV")
    if _WORKBOOK not in archive.namelist():
        raise OpacError(f"{file}: this is an archive inside an archive; unpack the outer one")
    for member in archive.infolist():
        check_member(file, member)
    if (
        sum(each.file_size for each in archive.infolist() if not each.filename.startswith("xl/media/"))
        > ALWAYS_UNPACKED
    ):
        raise OpacError(
            f"{file}: this workbook unpacks beyond the limit ({ALWAYS_UNPACKED // MEGABYTE} MB); save it as CSV"
        )


def _chosen_sheet(stream: BinaryIO) -> tuple[str, list[str], list[Row]]:
    """Return the name of the sheet to read, the names of the other sheets that have data, and the rows."""
    import openpyxl

    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tops = {sheet.title: top for sheet in visible if (top := list(islice(_rows(sheet), FIRST_ROWS)))}
    usual = [name for name, top in tops.items() if len(top) > 1 and any(has_usual_heading(row) for _, row in top[:10])]
    name = [*usual, *tops, book.sheetnames[0]][0]
    rows = list(_rows(book[name])) if tops else []
    # Unlike in delimited text, a cell to the right of the headings is no sign of a shifted row.
    width = max((len(cells) for _, cells in rows), default=0)
    for _, cells in rows:
        cells += [""] * (width - len(cells))
    return name, [other for other in tops if other != name], rows


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    for number, row in enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1):
        cells = [_text(cell) for cell in row[:_MOST_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A format of zeros restores those that Excel drops from a barcode (0012) or a class number (005.10).
        if zeros := re.fullmatch(r"0+(?:\.(0+))?", cell.number_format or ""):
            padded = f"{value:0{len(zeros[0])}.{len(zeros[1] or '')}f}"
            if float(padded) == value:
                return padded
        return f"{value:.15g}"
    return str(value)


def _hidden_columns(archive: zipfile.ZipFile, sheet_name: str) -> Iterator[int]:
    """Yield the numbers of a sheet's hidden columns, which openpyxl does not give when it streams."""
    sheets = ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind(".//{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == sheet_name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    with archive.open(posixpath.join("/xl", target).lstrip("/")) as part:
        for _, element in ElementTree.iterparse(part, ["start"]):
            if element.tag.endswith("}sheetData"):
                return
            if element.tag.endswith("}col") and element.get("hidden") in ("1", "true"):
                yield from range(int(element.attrib["min"]), min(int(element.attrib["max"]), _MOST_COLUMNS) + 1)
