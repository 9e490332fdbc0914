"""A profile: one ISIS format for each role of a Description, the fields' labels, and the tags that stay private."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from opac.errors import OpacError
from opac.ini import Value, read_ini, unknown, unquote
from opac.pft.format import Format
from opac.profiles import marks
from opac.profiles.description import ROLES, Description
from opac.profiles.languages import language_tags
from opac.profiles.values import document_type, iso_date, years_in
from opac.records.record import Record
from opac.settings import kinds
from opac.settings.load import read_labels

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.ini"))}
_REPEATABLE = {role for role in ROLES if Description._field_defaults[role] == ()}


@dataclass(frozen=True)
class Profile:
    name: str
    roles: dict[str, Value]
    labels: dict[int, str] = field(default_factory=dict)
    private: frozenset[int] = frozenset()
    unsearched: frozenset[int] = frozenset()  # coded fields, which would only add noise to a search
    detect: Value | None = None  # a format that prints something for a record of this kind

    @cached_property
    def formats(self) -> dict[str, Format]:
        return {role: compile_value(value) for role, value in self.roles.items() if value.text.strip()}

    def display(self) -> dict[str, Any]:
        """What the full display needs, for the index to keep: serving reads neither the profile nor the FDT."""
        used = {role: sorted(format.tags) for role, format in self.formats.items()}
        return {"name": self.name, "labels": list(self.labels.items()), "roles": used}

    def public(self, record: Record) -> Record:
        return record if self.private.isdisjoint(record.by_tag) else record.without(self.private)

    def describe(self, record: Record, database: str = "") -> Description:
        """`record` is already public."""
        values: dict[str, Any] = {}
        filing: list[tuple[str, str]] = []
        tags = record.by_tag.keys()
        for role, lines in self._readers:
            if found := lines(record):
                if not marks.is_plain("|".join(found)):
                    found = _clean(found, role, filing)
                values[role] = tuple(dict.fromkeys(found)) if role in _REPEATABLE else " ; ".join(found)
        if unread := tags - self._read_tags:
            texts = _clean([text for tag, text in record.fields if tag in unread], "other", filing)
            values["other"] = (*values.get("other", ()), *texts)
        if values.get("type"):
            values["type"] = document_type(values["type"])
        if "entered" in values:
            values["entered"] = iso_date(values["entered"])
        if "links" in values:
            values["links"] = tuple(
                link for link in values["links"] if link.lower().startswith(("http://", "https://"))
            )
        years = years_in(values.get("date", ""))
        languages = tuple(dict.fromkeys(tag for text in values.get("languages", ()) for tag in language_tags(text)))
        return Description(database, record.mfn, int(years[0]) if years else None, languages, tuple(filing), **values)

    @cached_property
    def _readers(self) -> list[tuple[str, Any]]:
        return [(role, format.lines) for role, format in self.formats.items()]

    @cached_property
    def _read_tags(self) -> frozenset[int]:
        """The words of every other public field are searched too, as the role `other`."""
        shown = (format.tags for role, format in self.formats.items() if role != "type")
        own_type = self.formats["type"].tags if "type" in self.formats else ()
        return self.unsearched.union(*shown, own_type if len(own_type) == 1 else ())

    def __getstate__(self) -> dict[str, Any]:
        """Compiled formats are closures, which cannot travel to a worker process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


def _clean(lines: Iterable[str], role: str, filing: list[tuple[str, str]]) -> list[str]:
    if role == "subjects":
        lines = [heading for line in lines for heading in marks.headings(line)]
    texts = [marks.read_marks(line) for line in lines]
    filing.extend((shown, filed) for shown, filed in texts if shown != filed and filed)
    return [shown for shown, _ in texts if shown]


def compile_value(value: Value) -> Format:
    # A format that is one "conditional literal" would print nothing, so these quotes were put round it.
    source = unquote(value.text) if value.text.startswith('"') else value.text
    return Format(source, value.file.parent, name=str(value.file), line=value.line, column=value.column)


def read_profile(path: Path) -> Profile:
    sections = {section.kind: section for section in read_ini(path)}
    known = {"profile": ("detect", "private", "unsearched"), "roles": ROLES, "labels": ()}
    values: dict[str, dict[str, Value]] = {kind: {} for kind in known}
    for kind, section in sections.items():
        if kind not in known:
            raise OpacError(f"{section.place}: {unknown('section', kind, known)}")
        for name, value in section.values.items():
            if known[kind] and name.lower() not in known[kind]:
                raise OpacError(f"{value.place}: {unknown('setting', name, known[kind])}")
            values[kind][name.lower()] = value
    return Profile(
        name=path.stem,
        roles=values["roles"],
        labels=read_labels(sections["labels"]) if "labels" in sections else {},
        private=_tags(values["profile"].get("private")),
        unsearched=_tags(values["profile"].get("unsearched")),
        detect=values["profile"].get("detect"),
    )


def _tags(value: Value | None) -> frozenset[int]:
    try:
        return kinds.tags(value) if value and value.text else frozenset()
    except ValueError as expected:
        raise OpacError(f"{value and value.place}: expected {expected}") from None
