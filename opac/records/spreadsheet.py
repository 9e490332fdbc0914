"""Read a spreadsheet as a database: each row is a record, column n is tag n, and the headings are the labels."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from statistics import median_low

from opac.errors import OpacError
from opac.records.fdt import FieldDefinition
from opac.records.marc import CARET
from opac.records.raw import OnLoss
from opac.records.record import Record

# A row's number in the file, and its cells.
Row = tuple[int, list[str]]

FIRST_ROWS = 50
_USUAL_HEADING = re.compile(
    r"(?i)\W*(?:\w+\W+)?(?:t[ií]t(?:le|re|ulo|el|olo)|aut(?:hor|eur|or)e?|isbn|\w{0,2}عنوان|название|заглавие)s?\b.{0,25}"
)
_PRIVATE_HEADING = re.compile(r"(?i)[(\[]\s*(?:private|priv[ée]e?|privad[oa])\s*[)\]]")
_NUMBER = re.compile(r"[^\w]*\d[\d\W]*")
_TOTAL = re.compile(r"(?i)(?:grand |sub-?|sous-)?total(?: \w+)?\W*")
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_ROUNDED = re.compile(r"\d[.,]\d+E\+1\d")
# Exports write ="0012" to stop Excel from reading a code as a number, and some write a year or an ISBN as 1998.0.
_DISGUISED = re.compile(r'="([^"]*)"|(\d{4,})\.0')
# A number format groups an ISBN's digits in thousands. The commas would split it into five.
_GROUPED_ISBN = re.compile(r"9([,. '])7[89]\d(?:\1\d{3}){3}")


class Spreadsheet:
    """Finds the headings among the first rows, and turns the rows below them into records."""

    def __init__(self, name: str, rows: Callable[[], Iterable[Row]], hidden: Iterable[int] = ()) -> None:
        """`hidden` are the numbers of columns that are never read."""
        self._name = name
        self._rows = rows
        first = list(islice(self._filled_rows(), FIRST_ROWS))
        if (found := heading_row(first)) is None:
            raise OpacError(f"{name}: expected a row of column headings, such as Title and Author, above the records")
        self._heading_number, self._headings = found
        headings = {tag: " ".join(text.split()) for tag, text in enumerate(self._headings, 1)}
        private = {*hidden, *(tag for tag, text in headings.items() if _PRIVATE_HEADING.search(text))}
        self.definitions = [
            FieldDefinition(tag, text, repeatable=True) for tag, text in headings.items() if text and tag not in private
        ]
        self.warnings = []
        if not has_usual_heading(self._headings):
            labels = ", ".join(definition.label for definition in self.definitions[:5])
            self.warnings.append(f"row {self._heading_number} is taken for the column headings ({labels})")
        below = [cells for number, cells in first if number > self._heading_number]
        # Some programs end every row but the headings with a separator.
        self._width = max(len(headings), median_low(map(len, below)) if below else 0)
        if rounded := next((text for cells in below for text in cells if _ROUNDED.fullmatch(text)), None):
            self.warnings.append(f"Excel has rounded a long number to {rounded}; save the original as .xlsx instead")
        filled = {tag for cells in below for tag, text in enumerate(cells[: len(headings)], 1) if text}
        if unnamed := sorted(tag for tag in filled - private if not headings[tag]):
            self.warnings.append(f"column {', '.join(map(str, unnamed))} has no heading, so it is left out")

    def records(self, on_loss: OnLoss) -> Iterator[Record]:
        """Yield the records, numbered from 1. A damaged row keeps its number, so that the others keep theirs."""
        tags = {definition.tag for definition in self.definitions}
        mfn = 0
        for number, cells in self._filled_rows():
            # Exports joined end to end repeat their headings.
            if number <= self._heading_number or cells == self._headings or _is_total(cells):
                continue
            mfn += 1
            # A stray separator moves every later cell to the next column, and a price could become a public note.
            if len(cells) > self._width or any(cells[len(self._headings) :]):
                on_loss(
                    f"{self._name}, row {number}: it has more cells than the {len(self._headings)} headings; "
                    "put quotes around a cell that holds the separator"
                )
                continue
            texts = (
                (tag, line.strip()) for tag, cell in enumerate(cells, 1) if tag in tags for line in cell.split("\n")
            )
            if fields := [(tag, text.replace("^", CARET)) for tag, text in texts if text]:
                yield Record(mfn, fields)

    def _filled_rows(self) -> Iterator[Row]:
        for number, cells in self._rows():
            texts = [_cell_text(cell) for cell in cells]
            if any(map(_LETTER_OR_DIGIT.search, texts)):  # not a blank row, nor a rule of dashes
                yield number, texts


def has_usual_heading(cells: list[str]) -> bool:
    return any(_USUAL_HEADING.fullmatch(" ".join(cell.split())) for cell in cells)


def heading_row(rows: list[Row]) -> Row | None:
    """Return the row of headings, which may follow a title and other short lines. Return None if there is none."""
    widths = [sum(map(bool, cells)) for _, cells in rows]
    wide = [row for row, width in zip(rows, widths, strict=True) if width * 2 > max(widths)]
    # "Title:" is a label in the lines above the table.
    usual = (row for row in wide[:5] if has_usual_heading([cell for cell in row[1] if not cell.endswith(":")]))
    found = next((row for row in usual if not _is_data(row[1])), wide[0] if wide else None)
    return None if found is None or _is_data(found[1]) else found


def _is_data(cells: list[str]) -> bool:
    """Test for numbers. Beside a usual heading, a few may be headings too, such as the years of stock checks."""
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    return numbers * 2 >= sum(map(bool, cells)) if has_usual_heading(cells) else numbers > 0


def _is_total(cells: list[str]) -> bool:
    """Test for a row that holds only the word Total and figures."""
    if not _TOTAL.fullmatch(next(filter(None, cells))):
        return False
    return sum(not _NUMBER.fullmatch(cell) for cell in cells if cell) == 1


def _cell_text(cell: str) -> str:
    text = cell.replace("\r", "").replace("\xa0", " ").strip()
    if grouped := _GROUPED_ISBN.fullmatch(text):
        return text.replace(grouped[1], "")
    disguised = _DISGUISED.fullmatch(text)
    return "".join(disguised.groups("")) if disguised else text
