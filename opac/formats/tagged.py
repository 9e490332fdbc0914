"""TAGGED: a record field by field, as cataloguers read it."""

import re
import unicodedata

from opac.records.marc import MarcField, leader, marc_fields
from opac.records.record import Record
from opac.text import CONTROL_CHARACTERS

_NON_SORTING = str.maketrans({"\x88": "<<", "\x98": "<<", "\x89": ">>", "\x9c": ">>"})
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def tagged(record: Record, *, is_marc: bool) -> list[list[tuple[str, bool]]]:
    """Return each line in pieces. A right-to-left piece is flagged, so that the page can keep the next code apart."""
    if is_marc:
        lines = [["LDR ", leader(record).replace(" ", "#")], *map(_pieces, marc_fields(record))]
    else:
        lines = [[f"{tag:03} ", *re.split(r"(\^.)", text)] for tag, text in record.fields]
    return [[(_printable(piece), bool(_RIGHT_TO_LEFT.search(piece))) for piece in line] for line in lines]


def _pieces(field: MarcField) -> list[str]:
    if field.data is not None:
        return [f"{field.tag} ", field.data]
    subfields = [piece for code, value in field.subfields for piece in (f"${code}", value)]
    return [f"{field.tag} {field.indicators.replace(' ', '#')}", *subfields]


def _printable(text: str) -> str:
    return CONTROL_CHARACTERS.sub(" ", unicodedata.normalize("NFC", text).translate(_NON_SORTING))
