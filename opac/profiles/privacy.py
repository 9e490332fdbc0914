"""What readers never see: whole fields, or some of their subfields."""

import re
from typing import NamedTuple

from opac.errors import OpacError
from opac.ini import Value
from opac.records.record import Record
from opac.settings import kinds

_SUBFIELDS = re.compile(r"v?([0-9]{1,5})\^([a-z0-9]+)", re.IGNORECASE)


class Selection(NamedTuple):
    """`52, 900-999, 852^x`."""

    tags: frozenset[int]
    subfields: dict[int, str]


class Censor(NamedTuple):
    """Of a field, only these subfields are public, or all but these."""

    codes: str
    keeps: bool

    def apply(self, text: str) -> str:
        lead, *parts = text.split("^")
        kept = [part for part in parts if part and (part[0].lower() in self.codes) == self.keeps]
        if not self.keeps:
            return "^".join([lead, *kept]) if kept or len(lead) > 2 or not parts else ""
        # More than two characters before the first subfield are data, not indicators.
        return "^".join([lead if len(lead) <= 2 else "", *kept]) if kept else ""


def read_selection(value: Value | None) -> Selection:
    if not value:
        return Selection(frozenset(), {})
    subfields = {int(tag): codes.lower() for tag, codes in _SUBFIELDS.findall(value.text)}
    whole = value._replace(text=_SUBFIELDS.sub("", value.text).strip(", \n"))
    try:
        return Selection(kinds.tags(whole) if whole.text else frozenset(), subfields)
    except ValueError:
        raise OpacError(f"{value.place}: expected tags or subfields, as in 52, 900-999, 852^x") from None


def public_part(record: Record, private: frozenset[int], censors: dict[int, Censor]) -> Record:
    fields = [field for field in record.fields if field[0] not in private]
    if censors:
        if 880 in record.by_tag:
            fields = [(tag, _public_twin(text, private, censors) if tag == 880 else text) for tag, text in fields]
        fields = [(tag, censors[tag].apply(text) if tag in censors else text) for tag, text in fields]
        fields = [(tag, text) for tag, text in fields if text or not (tag in censors or tag == 880)]
    return record if len(fields) == len(record.fields) and fields == record.fields else Record(record.mfn, fields)


def _public_twin(text: str, private: frozenset[int], censors: dict[int, Censor]) -> str:
    """MARC 21's 880 is as private as the field that it repeats in another script."""
    link = re.search(r"\^6([0-9]{3})", text)
    tag = int(link[1]) if link else 880
    if tag in private:
        return ""
    censor = censors.get(tag)
    return censor._replace(codes=censor.codes + "6" * censor.keeps).apply(text) if censor else text
