"""Persons, corporate bodies, and the statements of responsibility made from them."""

import re
from typing import NamedTuple

from opac.convert.babinat.fields import Subfield, each, joined
from opac.convert.babinat.source import Source

_EDITOR = re.compile(r"\s*\([eé]d\.\)$", re.IGNORECASE)
_BODY_PART = re.compile(r"[/^]([1-5])")


class Person(NamedTuple):
    surname: str
    initials: str

    @property
    def display(self) -> str:
        return joined(" ", self.initials, self.surname)


class Body(NamedTuple):
    acronym: str
    name: str
    department: str
    city: str
    country: str

    @property
    def display(self) -> str:
        names = joined(", ", self.acronym, self.name, self.department, self.city)
        return joined(" ", names, self.country and f"({self.country})")


def authors_and_editors(source: Source, tag: int) -> tuple[list[Person], list[Person]]:
    authors: list[Person] = []
    editors: list[Person] = []
    for item in source.items(tag):
        name, is_editor = _EDITOR.subn("", item)
        surname, _, initials = name.partition(", ")
        if name:
            (editors if is_editor else authors).append(Person(surname.strip(), initials.strip()))
    return authors, editors


def bodies(source: Source, tag: int) -> list[Body]:
    found = []
    for item in source.items(tag):
        _, *pieces = _BODY_PART.split(item if _BODY_PART.match(item) else "/2" + item)
        parts = dict.fromkeys("12345", "")
        for code, text in zip(pieces[::2], pieces[1::2], strict=True):
            parts[code] = parts[code] or text.strip()
        parts["5"] = source.parameters.country_name(parts["5"])
        if any(parts.values()):
            found.append(Body(*parts.values()))
    return found


def responsibility(source: Source, zone: int) -> list[Subfield]:
    """$f and $g, for the specific or the generic document."""
    authors, editors = ([person.display for person in group] for group in authors_and_editors(source, zone))
    corporate = [body.display for body in bodies(source, zone + 2)]
    first = authors or corporate or editors
    if not source.minimal or not first or (len(first) > 3 and not source.full):
        return []
    others = []
    if first is not editors and (source.full or len(editors) <= 2):
        others += [f"éd. {editor}" for editor in editors]
    if first is not corporate:
        others += corporate
    kept = others if source.full else others[:2] if source.medium else []
    return [("f", ("éd. " if first is editors else "") + ", ".join(first)), *each("g", kept)]
