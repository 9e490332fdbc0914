"""From the settings to the sources of a build: open each database, and choose its profile."""

import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from opac.errors import OpacError
from opac.index.build.extract import ExtractionRules
from opac.index.build.writer import IndexSource
from opac.index.fst import Fst, read_any
from opac.index.jobs import IndexJob, fingerprint_of
from opac.profiles.choice import SAMPLE, choose_profile, explain
from opac.profiles.profile import BUILT_IN, Profile
from opac.records.database import Database, database_files, open_database
from opac.records.encoding import encoding_named
from opac.records.fdt import find_fdt, read_fdt
from opac.records.gizmo import read_gizmo
from opac.records.paths import companion
from opac.records.record import Record
from opac.settings import DatabaseSettings, Settings

_LOSSES_KEPT = 1000


def catalogue_job(settings: Settings) -> IndexJob:
    # By content, since each installation gives the same files other times.
    profiles = [zlib.crc32(path.read_bytes()) for path in BUILT_IN.values()]
    choices = [_choices(database) for database in settings.databases]

    def fingerprint() -> str:
        files = [file for database in settings.databases for file in _files(database, settings.language)]
        return fingerprint_of((choices, profiles), files)

    return IndexJob(
        settings.index_folder,
        fingerprint,
        lambda: [_source(database, settings.language) for database in settings.databases],
        settings.data_folder,
    )


def _choices(database: DatabaseSettings) -> object:
    """What shapes the index, without the folders and line numbers, which may move."""
    roles = {role: value.text for role, value in database.roles.items()}
    values = database._replace(place="", roles={}, gizmo=())
    plain = (sorted(value) if isinstance(value, frozenset) else value for value in values)
    return roles, [value.name if isinstance(value, Path) else value for value in plain]


def _files(database: DatabaseSettings, language: str) -> list[Path | None]:
    files: list[Path | None] = [file for path in (database.path, *database.gizmo) for file in database_files(path)]
    files += [value for value in database if isinstance(value, Path)]
    files += [companion(database.fst, suffix) for suffix in (".stw", ".any")] if database.fst else []
    return [*files, find_fdt(database_files(database.path)[0], language)]


def open_with_profile(settings: DatabaseSettings, language: str = "en") -> tuple[Database, Profile, list[str]]:
    """The database, its profile, and the lines that say what was detected."""
    try:
        database = open_database(settings.path, settings.encoding)
    except OpacError as error:
        if settings.encoding and settings.encoding in str(error):
            raise OpacError(f"{settings.place}: {error}") from None
        raise
    notes, definitions = [database.warning] if database.warning else [], database.definitions
    if fdt := settings.fdt or find_fdt(database.path, language):
        try:
            definitions = read_fdt(fdt, code_page(database))
        except OpacError as error:
            if settings.fdt:
                raise
            notes.append(f"Going on without its labels: {error}")
    profile = choose_profile(settings, definitions, list(islice(database.records(lambda loss: None), SAMPLE)))
    encoding = f"{database.encoding} ({'as set' if settings.encoding else 'detected'})"
    chosen = f"{profile.name} ({'as set' if settings.profile else 'detected'})"
    return (
        database,
        profile,
        [f"{database.kind}, encoding {encoding}, profile {chosen}", *notes, *explain(profile, settings)],
    )


def code_page(database: Database) -> str | None:
    """The encoding of the files that go with a database, if it has a single one."""
    try:
        return encoding_named(database.encoding)
    except OpacError:
        return None


def _source(settings: DatabaseSettings, language: str) -> IndexSource:
    database, profile, notes = open_with_profile(settings, language)
    encoding = code_page(database)
    fst, groups = None, {}
    if settings.fst:
        fst = Fst.from_files(
            settings.fst,
            encoding=encoding or "utf-8",
            stopwords=settings.stopwords,
            alphabet=settings.alphabet,
            uppercase=settings.uppercase,
            key_length=settings.key_length,
        )
        if terms := settings.any or companion(settings.fst, ".any"):
            groups = read_any(terms, encoding or "utf-8")
    rules = ExtractionRules(settings.name, profile, fst, tuple(read_gizmo(path) for path in settings.gizmo))
    return source_of(database, rules, groups, notes)


def source_of(
    database: Database, rules: ExtractionRules, groups: dict[str, list[str]], notes: list[str]
) -> IndexSource:
    """The manifest keeps the notes and the losses, so that they are said again while the index lasts."""
    losses: list[str] = []

    def records() -> Iterator[Record]:
        yield from database.records(losses.append)
        if len(losses) > _LOSSES_KEPT:
            losses[_LOSSES_KEPT:] = [f"{database.path}: and {len(losses) - _LOSSES_KEPT} more losses"]

    about = {"file": database.path.name, "encoding": code_page(database), "notes": notes, "losses": losses}
    return IndexSource(rules, records(), database.expected, groups, about)
