"""Read a database through as a build would, with its profile, gizmos and FST."""

import textwrap
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path

from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding, some
from opac.errors import OpacError
from opac.formats.isbd import brief_closing, reference
from opac.index.fst import Fst
from opac.index.sources import catalogue_job, open_with_profile, published_records
from opac.ini import Value
from opac.pft.check import check_format
from opac.profiles.choice import DOUBT
from opac.profiles.fit import has_title
from opac.profiles.profile import Profile, compile_value
from opac.records.database import Database
from opac.records.description import Description
from opac.records.gizmo import read_gizmo, repaired
from opac.settings import DatabaseSettings, Settings

_EXAMPLES = 3
_LOSSES_SHOWN = 20
_COPY_AGAIN = "Close WinISIS or ABCD and copy the database again. If the fault stays, restore it from a backup."


def check_database(settings: Settings, chosen: DatabaseSettings) -> Iterator[Finding]:
    """Check each part alone, so that one fault does not hide the next."""
    section = f"[database {chosen.name}]"
    for path in chosen.gizmo:
        try:
            read_gizmo(path)
        except OpacError as error:
            chosen = chosen._replace(gizmo=())
            yield Finding(ERROR, str(error), f"Correct that table, or 'gizmo' under {section}.")
    chosen = chosen._replace(roles=(yield from _sound_roles(chosen.roles)))
    try:
        database, profile, (summary, *notes) = open_with_profile(chosen, settings.language)
    except OpacError as error:
        remedy = f"Correct that file, or the setting that names it under {section}."
        yield Finding(ERROR, str(error), "" if "close the program" in str(error) else remedy)
        return
    yield Finding(NOTE, f"{database.path.name}: {summary}")
    for line in notes:
        is_warning = line == database.warning or "is private" in line or line.startswith(DOUBT)
        yield Finding(WARNING if is_warning else NOTE, line.removeprefix(DOUBT))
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
        yield Finding(ERROR, str(error), "Correct that setting, format or record: no index can be built until then.")


def _sound_roles(roles: dict[str, Value]) -> Generator[Finding, None, dict[str, Value]]:
    """Report the faults in the roles' formats, and return the roles that compile."""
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
    examples: list[Description] = []
    own_roles = [role for role, value in chosen.roles.items() if value.text.strip() and role in Description._fields]
    gizmos = [read_gizmo(path, beside=database.charset) for path in chosen.gizmo]
    published = published_records(database, profile, chosen, losses.append)
    # The first record is often a test, so the examples are spread over the database.
    step = max(1, (database.expected or 0) // _EXAMPLES)
    for position, record in enumerate(published):
        record = profile.public(repaired(record, gizmos))
        about = profile.describe(record)
        shares = {"a title": has_title(about), "an author": about.creators, "a year": about.year}
        filled.update(["records", *filter(shares.get, shares), *(role for role in own_roles if getattr(about, role))])
        if not about.title:
            untitled.append(str(record.mfn))
        if fst and list(fst.postings(record)):
            filled["keys"] += 1
        if position < _EXAMPLES:
            examples.append(about)
        elif position % step == 0 and position // step < _EXAMPLES:
            examples[position // step] = about

    name, count = database.path.name, filled["records"]
    yield Finding(NOTE, f"{name}: {count:,} {'record' if count == 1 else 'records'} read")
    yield from (Finding(NOTE, f"{name}: {note}") for note in published.notes())
    yield from (Finding(ERROR, loss, _COPY_AGAIN) for loss in losses[:_LOSSES_SHOWN])
    if len(losses) > _LOSSES_SHOWN:
        yield Finding(ERROR, f"{name}: and {len(losses) - _LOSSES_SHOWN:,} more losses", _COPY_AGAIN)
    if not count:
        yield Finding(WARNING, f"{name}: there is no record to show", "See that 'path' names the right file.")
        return
    percentages = (f"{100 * filled[what] // count}% have {what}" for what in ("a title", "an author", "a year"))
    yield Finding(NOTE, f"{name}: {', '.join(percentages)}")
    examples.sort(key=lambda about: about.mfn)
    yield Finding(NOTE, "\n".join([f"{name}: as readers will see them:", *map(_as_shown, examples)]))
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


def _as_shown(about: Description) -> str:
    """Return a record as a list of hits shows it, in indented plain text."""
    lines = [
        " ; ".join(about.creators[:3]),
        str(reference(about, str, brief_closing(about))),
        " · ".join(about.subjects[:4]),
        " ".join([*about.shelfmarks[:3], about.location]),
    ]
    shortened = (textwrap.shorten(line, 300, placeholder=" …") for line in lines if line.strip())
    return "\n      ".join([f"    Record {about.mfn}", *shortened])
