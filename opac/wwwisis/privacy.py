"""Apply `private =` and `hide =` to an application's database, if a [database] section names the same file."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from opac.records.database import database_files
from opac.records.record import Record
from opac.settings import DatabaseSettings, Settings


def sections_for(master: Path, settings: Settings) -> list[DatabaseSettings]:
    return [section for section in settings.databases if database_files(section.path)[0].resolve() == master]


def rules_of(sections: Iterable[DatabaseSettings]) -> list[str]:
    """Return the sections' rules as text, so that an index can record the rules that it was built with."""
    rules: set[str] = set()
    for section in sections:
        rules.update(map(str, section.private.tags))
        rules.update(f"{tag}^{code}" for tag, code in section.private.subfields)
        if section.hide:
            rules.add(f"hide = {section.hide.text}")
    return sorted(rules)


def published(records: Iterable[Record], sections: list[DatabaseSettings], charset: str | None) -> Iterator[Record]:
    """Yield the records that are not deleted, suppressed or hidden, without their private fields.

    A profile's own list of private fields does not apply, because the application's formats decide what to show.
    """
    from opac.index.hidden import HideRules
    from opac.profiles.privacy import Filters, hiding, public_part
    from opac.records.gizmo import read_gizmo

    hide_rules = [HideRules()]
    private: frozenset[int] = frozenset()
    filters: Filters = {}
    for section in sections:
        private, filters = hiding(section.private, private, filters)
        if section.hide:
            gizmos = [read_gizmo(path, beside=charset) for path in section.gizmo]
            hide_rules.append(HideRules(section.hide, gizmos))
    for record in records:
        if not any(rules.reason(record) for rules in hide_rules):
            yield public_part(record, private, filters, frozenset()) if private or filters else record
