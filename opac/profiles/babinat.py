"""Prepare a BABINAT record, whose lists are in one field and whose corporate bodies have numbered parts."""

import re

from opac.profiles.preparation import PARTS, RELATOR, REST, TEXT, Wanted
from opac.profiles.punctuation import punctuate
from opac.records.record import Record

_PERSONS = (200, 210)
_BODIES = (201, 202, 211, 212, 302, 303, 304)
_LISTS = frozenset((*_PERSONS, *_BODIES, 230, 231, 240, 241, 242, 310, 311, 312, 313, 314, 320, 330, 331))
_BODY_PART = re.compile(r"[/^]([1-5])")
_EDITOR = re.compile(r"\s*\([eé]d\.\)$", re.IGNORECASE)
_COUNTRY = re.compile(r"\s*\([A-Za-z]{2}\)")


def prepare(record: Record, wanted: Wanted) -> list[Record]:
    added = []
    for tag, text in record.fields:
        for item in items(tag, text):
            if TEXT + tag in wanted.tags:
                added.append((TEXT + tag, _heading(tag, item)))
            if PARTS + tag in wanted.tags:
                added.append((PARTS + tag, f"^a{_in_a_statement(item) if tag in _PERSONS else item}"))
            if tag == 200 and RELATOR in wanted.tags and _EDITOR.search(item):
                added.append((RELATOR, f"{_heading(tag, item)}^reditor"))
            if tag not in wanted.settled:
                added.append((REST + tag // 100 * 100, item))
    return [Record(record.mfn, [*record.fields, *added])]


def items(tag: int, text: str) -> list[str]:
    """Return the items of a list field, as they are shown."""
    found = [item.strip() for item in (text.split("; ") if tag in _LISTS else [text]) if item.strip()]
    return [_body(item) for item in found] if tag in _BODIES else found


def _body(item: str) -> str:
    _, *pieces = _BODY_PART.split(item if _BODY_PART.match(item) else "/2" + item)
    parts = {code: text.strip() for code, text in zip(pieces[::2], pieces[1::2], strict=True)}
    acronym, name, department, city, country = (parts.get(code, "") for code in "12345")
    place = punctuate(("", city), (", ", country.upper()))
    named = f"{name} ({acronym})" if name and acronym else name or acronym
    return punctuate(("", named), (". ", department), (", ", place))


def _heading(tag: int, item: str) -> str:
    if tag in _PERSONS:
        return _EDITOR.sub("", item)
    if tag == 220:
        return _COUNTRY.sub("", item).partition(" - ")[0]
    return _COUNTRY.sub("", item) if tag in (241, 262) else item


def _in_a_statement(person: str) -> str:
    """Turn "Kane, O. (ed.)" into "O. Kane (ed.)"."""
    name = _EDITOR.sub("", person)
    surname, _, initials = name.partition(", ")
    return f"{initials} {surname}".strip() + person[len(name) :]
