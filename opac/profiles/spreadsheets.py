"""Tidy the cells of a spreadsheet's row, in which one cell may list several authors or subjects."""

import re

from opac.profiles.copies import status_of
from opac.records.record import Record

_LIST = r";|\|+| / "
# A comma belongs to a name ("Okoro, Ben"), and an ampersand to a body's.
_SEPARATORS = {
    "authors": re.compile(f"{_LIST}| & | and "),
    "bodies": re.compile(_LIST),
    "subjects": re.compile(_LIST),
    "links": re.compile(r"[;|, ]+(?=https?://|www\.)"),
} | dict.fromkeys(("languages", "isbn", "issn", "barcodes", "inventory"), re.compile(f"{_LIST}|,"))
_BORROWER = re.compile(r"\s+(?:to|by|à|a|au|par|para|por|ao)\s.*|\s*[-–:(,].*", re.IGNORECASE)

TIDIED_ROLES = (*_SEPARATORS, "availability")


def tidy_cells(record: Record, roles: dict[int, str]) -> Record:
    """Return the record with a field for each value of a list, and with "Lent to Awa Ba" cut to "Lent".

    `roles` gives the role of each column that is to be tidied.
    """
    fields = []
    for tag, text in record.fields:
        values = _values(text, roles[tag]) if tag in roles else [text]
        fields += [(tag, value.strip()) for value in values if value.strip()]
    return Record(record.mfn, fields)


def _values(text: str, role: str) -> list[str]:
    if role == "availability":
        return [_BORROWER.sub("", text) if status_of(text) in ("on loan", "lost") else text]
    values = _SEPARATORS[role].split(text)
    return text.split(",") if role == "subjects" and len(values) == 1 else values
