"""Remove the fields and subfields that readers must not see."""

import re
from typing import NamedTuple

from opac.ini_values import FieldSelection
from opac.records.record import Record

# How ABCD notes who saved or locked a record, whatever the kind of database.
ABCD_STAMP = re.compile(r"\^d[0-9]{8} [0-9: ]+\^o[^^]+|\^i[^^]+\^t[0-9]{12}\^x[0-9]+")


class PrivacyFilter(NamedTuple):
    """The rule for a field that is private in part: keep only these subfields, or all but these."""

    codes: frozenset[str]
    keeps: bool

    def apply(self, text: str) -> str:
        lead, *parts = text.split("^")
        kept = [part for part in parts if part and (part[0].lower() in self.codes) == self.keeps]
        # More than two characters before the first subfield are data, not indicators. MARC displays show them as $a.
        has_data = len(lead) > 2 or not parts
        if has_data and (self.keeps or "a" in self.codes):
            lead, has_data = "", False
        return "^".join([lead, *kept]) if kept or has_data else ""


Filters = dict[int, PrivacyFilter]


def publishing(public: FieldSelection, private: frozenset[int], filters: Filters) -> tuple[frozenset[int], Filters]:
    """Return the private tags and the filters, less the exceptions that `public` makes."""
    filters = {tag: rule for tag, rule in filters.items() if tag not in public.tags}
    for tag, codes in _by_tag(public).items():
        old = filters.get(tag, PrivacyFilter(frozenset(), keeps=True))
        if tag not in public.tags:
            filters[tag] = old._replace(codes=old.codes | codes if old.keeps else old.codes - codes)
    return private - public.tags - _by_tag(public).keys(), filters


def hiding(hidden: FieldSelection, private: frozenset[int], filters: Filters) -> tuple[frozenset[int], Filters]:
    """Return the private tags and the filters, with the rules of `hidden` added."""
    filters = dict(filters)
    for tag, codes in _by_tag(hidden).items():
        old = filters.get(tag, PrivacyFilter(frozenset(), keeps=False))
        filters[tag] = old._replace(codes=old.codes - codes if old.keeps else old.codes | codes)
    return private | hidden.tags, filters


def _by_tag(selection: FieldSelection) -> dict[int, frozenset[str]]:
    codes: dict[int, frozenset[str]] = {}
    for tag, code in selection.subfields:
        codes[tag] = codes.get(tag, frozenset()) | {code}
    return codes


def public_part(record: Record, private: frozenset[int], filters: Filters, opened: frozenset[int]) -> Record:
    """Return the record without its private fields and subfields.

    ABCD's "last edited by" fields are removed too, unless their tag is in `opened`.
    """
    fields = []
    for field in record.fields:
        tag, text = field
        if tag in private:
            continue
        if "^" in text and tag not in opened and ABCD_STAMP.fullmatch(text):
            continue
        if tag == 880 or tag in filters:
            text = _public_twin(text, private, filters) if tag == 880 else text
            if not (text := filters[tag].apply(text) if tag in filters else text):
                continue
            field = tag, text
        fields.append(field)
    return record if len(fields) == len(record.fields) and fields == record.fields else Record(record.mfn, fields)


def _public_twin(text: str, private: frozenset[int], filters: Filters) -> str:
    """Apply to a MARC 21 field 880 the rule of the field that it repeats in another script."""
    link = re.search(r"\^6([0-9]{3})", text)
    tag = int(link[1]) if link else 880
    if tag in private:
        return ""
    if not (rule := filters.get(tag)):
        return text
    return (rule._replace(codes=rule.codes | {"6"}) if rule.keeps else rule).apply(text)
