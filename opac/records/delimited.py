"""Read the rows of CSV and tab-separated text."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from opac.records.spreadsheet import FIRST_ROWS, Row, has_usual_heading, heading_row

_SEPARATORS = "\t;,|"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_MOST_LINES_IN_A_ROW = 200


def find_separator(lines: Iterable[str]) -> str:
    """Return the separator that gives a row of headings, and rows that mostly have one length.

    `csv.Sniffer` is misled by a title above the table, and by decimal commas.
    """
    first = list(islice((line for line in lines if line.strip()), 4 * FIRST_ROWS))
    if first and (hint := _EXCEL_HINT.fullmatch(first[0])) and hint[1] in _SEPARATORS:
        return hint[1]

    def score(separator: str) -> tuple[bool, bool, int]:
        rows = [row for row in read_rows(first, separator) if any(row[1])][:FIRST_ROWS]
        if not rows:
            return False, False, 0
        _, headings = heading_row(rows) or (0, [])
        width, count = Counter(len(cells) for _, cells in rows).most_common(1)[0]
        is_regular = width > 1 and count * 2 > len(rows)
        return len(headings) > 1 and has_usual_heading(headings), is_regular, width if is_regular else len(rows[0][1])

    return max(_SEPARATORS, key=score)


def read_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Yield each row with the number of its first line. A stray quote spoils no other row."""
    source = enumerate((line.rstrip("\r").replace("\r", "\n").replace("\0", "") for line in lines), 1)
    ahead: deque[tuple[int, str]] = deque()
    width = 0
    while True:
        ahead.extend(islice(source, _MOST_LINES_IN_A_ROW - len(ahead)))
        if not ahead:
            return
        number, line = ahead[0]
        cells, used = (_quoted_row(ahead, separator, width) if '"' in line else None) or (line.split(separator), 1)
        for _ in range(used):
            ahead.popleft()
        if number > 1 or not _EXCEL_HINT.fullmatch(line):
            width = len(cells) if len(cells) > 1 else width
            yield number, cells


def _quoted_row(lines: deque[tuple[int, str]], separator: str, width: int) -> tuple[list[str], int] | None:
    """Return the cells of the row that starts these lines, and how many lines it takes. None if its quotes are text."""
    reader = csv.reader((f"{line}\n" for _, line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        cells = next(reader)
        # A quote left open, which a later row happens to close, would join the rows and publish their private cells.
        are_whole_rows = all(line.count(separator) + 1 == width for _, line in islice(lines, reader.line_num))
        if reader.line_num == 1 or width < 3 or not are_whole_rows:
            return cells, reader.line_num
    line = lines[0][1]
    if line.count(separator) + 1 != width:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if len(cells) == width:
                return cells, 1
    return None
