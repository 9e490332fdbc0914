"""Lay out a record's copies as a table."""

from collections.abc import Sequence
from typing import NamedTuple

from opac.formats.isbd import Translate
from opac.records.description import STATUSES, Item


class Cell(NamedTuple):
    text: str
    detail: str = ""  # in small print under the text
    is_strong: bool = False


def copies_table(items: Sequence[Item], _: Translate) -> tuple[list[str], list[tuple[Cell, ...]]]:
    """Return the headings and the rows. Lost copies come last, and a column that no copy fills is left out."""
    items = sorted(items, key=lambda item: item.status == "lost")
    columns = {
        _("Library"): [Cell(item.library, item.place) if item.library else Cell(item.place) for item in items],
        _("Shelf mark"): [Cell(item.shelfmark, item.note, item.status != "lost") for item in items],
        _("Barcode"): [Cell(item.barcode) for item in items],
        _("Status"): [_status(item, _) for item in items],
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cell.text or cell.detail for cell in cells)}
    return list(filled), list(zip(*filled.values(), strict=True))


def _status(item: Item, _: Translate) -> Cell:
    due = _("until %s") % item.due if item.due and item.status == "on loan" else ""
    return Cell(_(STATUSES[item.status]) if item.status in STATUSES else item.status, due, item.status == "available")
