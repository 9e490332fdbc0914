"""TAGGED: a record field by field, as cataloguers read it."""

import re
import unicodedata

from opac.records.marc import MarcField, leader, marc_fields
from opac.records.record import Record

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NON_SORTING = str.maketrans({"\x88": "<<", "\x98": "<<", "\x89": ">>", "\x9c": ">>"})


def tagged(record: Record, *, is_marc: bool) -> list[tuple[str, str]]:
    """Each line as its opening (tag, and indicators) and its text."""
    if is_marc:
        lines = [("LDR ", leader(record).replace(" ", "#")), *map(_line, marc_fields(record))]
    else:
        lines = [(f"{tag:03} ", text) for tag, text in record.fields]
    return [(_printable(opening), _printable(text)) for opening, text in lines]


def _line(field: MarcField) -> tuple[str, str]:
    if field.data is not None:
        return f"{field.tag} ", field.data
    subfields = "".join(f"${code}{value}" for code, value in field.subfields)
    return f"{field.tag} {field.indicators.replace(' ', '#')}", subfields


def _printable(text: str) -> str:
    return _CONTROLS.sub(" ", unicodedata.normalize("NFC", text).translate(_NON_SORTING))
