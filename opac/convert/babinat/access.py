"""The access points (6XX, 7XX) and the record's source (801)."""

import re
from collections.abc import Iterator

from opac.convert.babinat.fields import Subfield, each, field, joined
from opac.convert.babinat.names import Body, Person, authors_and_editors, bodies
from opac.convert.babinat.source import GENERIC, SPECIFIC, Source, city_of, country_of
from opac.records.marc import MarcField

_AUTHOR, _EDITOR, _FUNDER, _OTHER = "070", "340", "400", "570"
_SUBJECTS = (310, 311, 312, 313, 314, 330, 331)
_PLACES = (312, 313)
_SECONDARY_BODIES = {_AUTHOR: (212,), _FUNDER: (304,), _OTHER: (201, 211, 302, 303)}


def access_points(source: Source) -> Iterator[MarcField]:
    run = source.parameters
    yield field("801", "#0", ("a", run.locag), ("b", run.nomag), ("c", run.date), ("g", "AFNOR" if source.full else ""))
    if not source.full:
        return
    yield field("610", "0#", *each("a", _subjects(source)))
    if source.is_monograph:
        yield field("620", "##", ("a", run.country_name(source.country)), ("d", source.city))
    is_conference = "K" in source.indicators and bool(source.text(260))
    if is_conference:
        yield _conference(source)
    persons = list(_persons(source, is_conference))
    yield from persons
    yield from _bodies(source, has_main_entry=is_conference or any(person.tag == "700" for person in persons))


def _subjects(source: Source) -> list[str]:
    subjects: dict[str, str] = {}
    for tag in _SUBJECTS:
        initials = r"^.|(?<=[ '’-])." if tag in _PLACES else "^."
        for item in map(str.lower, source.items(tag)):
            subjects.setdefault(item, re.sub(initials, lambda initial: initial[0].upper(), item))
    return list(subjects.values())


def _conference(source: Source) -> MarcField:
    place = source.text(262)
    where = joined(", ", city_of(place), source.parameters.country_name(country_of(place)))
    details = [detail for detail in (("d", source.text(261)), ("e", where), ("f", source.text(263))) if detail[1]]
    punctuated = (
        (code, ("(" if rank == 1 else "") + text + (")" if rank == len(details) else " ;"))
        for rank, (code, text) in enumerate(details, 1)
    )
    return field("710", "12", ("a", source.text(260).upper()), *punctuated)


def _persons(source: Source, is_conference: bool) -> Iterator[MarcField]:
    def heading(tag: str, person: Person, role: str) -> MarcField:
        return field(tag, "#1", ("a", person.surname), ("b", person.initials), ("4", role))

    authors, editors = authors_and_editors(source, SPECIFIC)
    host_authors, host_editors = authors_and_editors(source, GENERIC)
    if len(authors) in (2, 3):
        yield from (heading("701", author, _AUTHOR) for author in authors)
    elif authors:
        yield heading("701", authors[0], _AUTHOR) if is_conference else heading("700", authors[0], "")
    yield from (heading("702", editor, _EDITOR) for editor in (editors + host_editors)[:3])
    if len(host_authors) <= 3:
        yield from (heading("702", author, _AUTHOR) for author in host_authors)


def _bodies(source: Source, has_main_entry: bool) -> Iterator[MarcField]:
    authors = bodies(source, SPECIFIC + 2)
    is_shared = len(authors) in (2, 3)
    tag, role = ("711", _AUTHOR) if is_shared or has_main_entry else ("710", "")
    for heading in filter(None, map(_heading, authors if is_shared else authors[:1])):
        yield field(tag, "02", *heading, ("4", role))
    for role, tags in _SECONDARY_BODIES.items():
        headings = dict.fromkeys(_heading(body) for each_tag in tags for body in bodies(source, each_tag))
        for heading in list(filter(None, headings))[:3]:
            yield field("712", "02", *heading, ("4", role))


def _heading(body: Body) -> tuple[Subfield, ...]:
    """Return the body's heading, which is empty if it has no name."""
    name, place = body.name or body.acronym, joined(", ", body.city, body.country)
    return (("a", name.upper()), ("b", body.department), ("c", place and f"({place})")) if name else ()
