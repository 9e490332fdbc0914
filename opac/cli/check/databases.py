"""Read a database through as a build would, with its profile, gizmos and FST."""

from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path

from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding, some
from opac.errors import OpacError
from opac.index.fst import Fst
from opac.index.sources import catalogue_job, open_with_profile
from opac.ini import Value
from opac.pft.check import check_format
from opac.profiles.profile import Profile, compile_value
from opac.records.database import Database
from opac.records.gizmo import read_gizmo
from opac.settings import DatabaseSettings, Settings

_LOSSES_SHOWN = 20
_COPY_AGAIN = "Close WinISIS or ABCD and copy the database again. If the fault stays, restore it from a backup."


def check_database(settings: Settings, chosen: DatabaseSettings) -> Iterator[Finding]:
    """Each part is tried alone, so that one fault does not hide the next."""
    section = f"[database {chosen.name}]"
    for path in chosen.gizmo:
        try:
            read_gizmo(path)
        except OpacError as error:
            yield Finding(ERROR, str(error), f"Correct that table, or 'gizmo' under {section}.")
    chosen = chosen._replace(roles=(yield from _sound_roles(chosen.roles)))
    try:
        database, profile, (summary, *notes) = open_with_profile(chosen, settings.language)
    except OpacError as error:
        yield Finding(ERROR, str(error), f"Correct that file, or the setting that names it under {section}.")
        return
    yield Finding(NOTE, f"{database.path.name}: {summary}")
    for line in notes:
        yield Finding(WARNING if line == database.warning or "is private" in line else NOTE, line)
    if isinstance(chosen.profile, Path):
        profile = replace(profile, roles=(yield from _sound_roles(profile.roles)))
    fst = None
    try:
        (source,) = catalogue_job(settings._replace(databases=(chosen._replace(gizmo=()),))).sources()
        fst = source.rules.fst
    except OpacError as error:
        yield Finding(ERROR, str(error), f"Correct that file, or remove 'fst' under {section} to use our keys alone.")
    try:
        yield from _read_through(database, profile, fst, chosen)
    except OpacError as error:
        yield Finding(ERROR, str(error), "Correct that format or record: no index can be built until then.")


def _sound_roles(roles: dict[str, Value]) -> Generator[Finding, None, dict[str, Value]]:
    """Gives those that compile."""
    sound = {}
    for role, value in roles.items():
        try:
            compile_value(value)
        except OpacError as error:
            yield Finding(ERROR, str(error), f"Correct the format of '{role}'. A simple one is v24, or (v70/).")
            continue
        sound[role], file = value, value.file
        for doubt in check_format(value.text, file.parent, name=str(file), line=value.line, column=value.column):
            yield Finding(WARNING, str(doubt), f"Correct the format of '{role}'.")
    return sound


def _read_through(database: Database, profile: Profile, fst: Fst | None, chosen: DatabaseSettings) -> Iterator[Finding]:
    losses: list[str] = []
    untitled: list[str] = []
    filled: Counter[str] = Counter()
    own_roles = [role for role, value in chosen.roles.items() if value.text.strip()]
    for record in map(profile.public, database.records(losses.append)):
        about = profile.describe(record)
        filled.update(["records", *(role for role in own_roles if getattr(about, role))])
        if not about.title:
            untitled.append(str(record.mfn))
        if fst and list(fst.postings(record)):
            filled["keys"] += 1

    name, count = database.path.name, filled["records"]
    yield Finding(NOTE, f"{name}: {count:,} record{'s' * (count != 1)} read")
    yield from (Finding(ERROR, loss, _COPY_AGAIN) for loss in losses[:_LOSSES_SHOWN])
    if len(losses) > _LOSSES_SHOWN:
        yield Finding(ERROR, f"{name}: and {len(losses) - _LOSSES_SHOWN:,} more losses", _COPY_AGAIN)
    if not count:
        yield Finding(WARNING, f"{name}: there is no record to show", "See that 'path' names the right file.")
        return
    for role in own_roles:
        if not filled[role]:
            message = f"{chosen.roles[role].place}: '{role}' gives nothing for any record"
            yield Finding(WARNING, message, "See in the Tagged format which tag holds it.")
    if untitled:
        remedy = f"If they have one, say where under [database {chosen.name}], as in 'title = v24'."
        message = f"{name}: no title was found for MFN {some(untitled)}"
        # A few are usual in any catalogue. Many mean that the profile looks in the wrong place.
        yield Finding(WARNING, message, remedy) if 10 * len(untitled) > count else Finding(NOTE, message)
    if fst and not filled["keys"]:
        yield Finding(WARNING, f"{chosen.fst}: it gives no key for any record", "See that it is this database's FST.")
