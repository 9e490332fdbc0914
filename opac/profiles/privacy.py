"""What readers never see: whole fields, or some of their subfields."""

import re
from typing import NamedTuple

from opac import ini_values
from opac.errors import OpacError
from opac.ini import Value
from opac.records.record import Record

_SUBFIELDS = re.compile(r"v?([0-9]{1,5})\^([a-z0-9]+)", re.IGNORECASE)
# How ABCD notes who saved or locked a record, whatever the kind of database.
ABCD_STAMP = re.compile(r"\^d[0-9]{8} [0-9: ]+\^o[^^]+|\^i[^^]+\^t[0-9]{12}\^x[0-9]+")


class FieldSelection(NamedTuple):
    """`52, 900-999, 852^x`."""

    tags: frozenset[int]
    subfields: dict[int, str]


class PrivacyFilter(NamedTuple):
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


def read_selection(value: Value | None) -> FieldSelection:
    if not value:
        return FieldSelection(frozenset(), {})
    subfields = {int(tag): codes.lower() for tag, codes in _SUBFIELDS.findall(value.text)}
    whole = value._replace(text=_SUBFIELDS.sub("", value.text).strip(", \n"))
    try:
        return FieldSelection(ini_values.tags(whole) if whole.text else frozenset(), subfields)
    except ValueError:
        raise OpacError(f"{value.place}: expected tags or subfields, as in 52, 900-999, 852^x") from None


def public_part(
    record: Record, private: frozenset[int], censors: dict[int, PrivacyFilter], opened: frozenset[int]
) -> Record:
    """A stamp is private under any tag but those that the library has `opened`."""
    fields = []
    for field in record.fields:
        tag, text = field
        if tag in private:
            continue
        if "^" in text and tag not in opened and ABCD_STAMP.fullmatch(text):
            continue
        if tag == 880 or tag in censors:
            text = _public_twin(text, private, censors) if tag == 880 else text
            if not (text := censors[tag].apply(text) if tag in censors else text):
                continue
            field = tag, text
        fields.append(field)
    return record if len(fields) == len(record.fields) and fields == record.fields else Record(record.mfn, fields)


def _public_twin(text: str, private: frozenset[int], censors: dict[int, PrivacyFilter]) -> str:
    """MARC 21's 880 is as private as the field that it repeats in another script."""
    link = re.search(r"\^6([0-9]{3})", text)
    tag = int(link[1]) if link else 880
    if tag in private:
        return ""
    censor = censors.get(tag)
    return censor._replace(codes=censor.codes + "6" * censor.keeps).apply(text) if censor else text
