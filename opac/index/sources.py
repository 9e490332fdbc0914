"""Turn the settings into the sources of a build: open each database, and choose its profile."""

import time
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from opac.errors import OpacError
from opac.index.build.extract import ExtractionRules
from opac.index.build.writer import IndexSource
from opac.index.fst import Fst, read_any
from opac.index.hidden import HideRules
from opac.index.jobs import IndexJob, fingerprint_of
from opac.index.linking import is_authority, is_holdings
from opac.index.privacy_guard import privacy_rules
from opac.index.published import PublishedRecords
from opac.ini_values import FieldSelection
from opac.profiles.choice import SAMPLE, choose_profile, explain
from opac.profiles.profile import BUILT_IN, Profile
from opac.records.database import SPREADSHEET, Database, database_files, open_database
from opac.records.encoding import encoding_named
from opac.records.fdt import find_fdt, read_fdt
from opac.records.folders import newer_twin
from opac.records.gizmo import Gizmo, read_gizmo
from opac.records.paths import companion
from opac.records.raw import OnLoss, ignore_loss
from opac.records.record import Record
from opac.settings import DatabaseSettings, Settings

_MOST_LOSSES = 1000


def catalogue_job(settings: Settings) -> IndexJob:
    # Built-in profiles count by content, since each installation gives the same files other times.
    profiles = [zlib.crc32(path.read_bytes()) for path in BUILT_IN.values()]
    choices = [_choices(database) for database in settings.databases], profiles

    def rule_files() -> list[Path | None]:
        return [file for database in settings.databases for file in _rule_files(database, settings.language)]

    def record_files() -> list[Path]:
        paths = (path for database in settings.databases for path in (database.path, database.authorities) if path)
        return [file for path in paths for file in database_files(path)]

    return IndexJob(
        folder=settings.index_folder,
        fingerprint=lambda: fingerprint_of(choices, [*record_files(), *rule_files()]),
        sources=lambda: [_source(database, settings) for database in settings.databases],
        data_folder=settings.data_folder,
        rules_fingerprint=lambda: fingerprint_of(choices, rule_files()),
        warnings=lambda: newer_copies(record_files()),
    )


def newer_copies(files: list[Path]) -> list[str]:
    """Return a warning for each update that was copied beside its file under other capitals, as Windows users do."""
    twins = ((file, newer_twin(file)) for file in files)
    return [
        f"{twin} is newer than {file.name}, which is the file that is read; if it is an update, rename it {file.name}"
        for file, twin in twins
        if twin
    ]


def _choices(database: DatabaseSettings) -> object:
    """Return the settings that shape the index, without folders and line numbers, which may move."""
    formats = {name: value.text for name, value in {**database.roles, "hide": database.hide}.items() if value}
    return formats, [_plain(value) for value in database._replace(place="", roles={}, gizmo=(), hide=None)]


def _plain(value: object) -> object:
    if isinstance(value, FieldSelection):
        return sorted(value.tags), sorted(value.subfields)
    return value.name if isinstance(value, Path) else value


def _rule_files(database: DatabaseSettings, language: str) -> list[Path | None]:
    """Return the files that say how a database is read: its profile, FDT, gizmos, FST and the FST's tables."""
    files: list[Path | None] = [file for path in database.gizmo for file in database_files(path)]
    files += [
        value for value in database if isinstance(value, Path) and value not in (database.path, database.authorities)
    ]
    if database.fst:
        files += [companion(database.fst, suffix) for suffix in (".stw", ".any")]
    return [*files, find_fdt(database_files(database.path)[0], language)]


def open_with_profile(settings: DatabaseSettings, language: str = "en") -> tuple[Database, Profile, list[str]]:
    """Return the database, its profile, and the lines that say what was detected."""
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
    books = (record for record in database.records(ignore_loss) if not is_holdings(record) and not is_authority(record))
    profile = choose_profile(
        settings, definitions, list(islice(books, SAMPLE)), is_spreadsheet=database.kind == SPREADSHEET
    )
    encoding = f"{database.encoding} ({'as set' if settings.encoding else 'detected'})"
    chosen = f"{profile.name} ({'as set' if settings.profile else 'detected'})"
    summary = f"{database.kind}, encoding {encoding}, profile {chosen}"
    return database, profile, [summary, *notes, *explain(profile, settings)]


def code_page(database: Database) -> str | None:
    """Return the encoding of the files that go with a database, if it has a single one."""
    try:
        return encoding_named(database.encoding)
    except OpacError:
        return None


def published_records(
    database: Database, profile: Profile, settings: DatabaseSettings, on_loss: OnLoss, numbers: Path | None = None
) -> PublishedRecords:
    """Return the records that a build would index. Nothing is stored unless `numbers` is given."""
    hide = HideRules(settings.hide, _gizmos(settings, database), profile.hide)
    authorities = open_database(settings.authorities).records(on_loss) if settings.authorities else None
    return PublishedRecords(database.lazy_records(on_loss), profile, hide, authorities, numbers)


def _gizmos(settings: DatabaseSettings, database: Database) -> tuple[Gizmo, ...]:
    return tuple(read_gizmo(path, beside=database.charset) for path in settings.gizmo)


def read_fst(path: Path, database: Database, groups: Path | None, **options: Any) -> tuple[Fst, dict[str, list[str]]]:
    """Return an FST and its ANY groups, which are in `groups` or beside it. `options` go to `Fst.from_files`."""
    encoding, groups = code_page(database) or "utf-8", groups or companion(path, ".any")
    return Fst.from_files(path, encoding=encoding, **options), read_any(groups, encoding) if groups else {}


def _source(chosen: DatabaseSettings, settings: Settings) -> IndexSource:
    database, profile, notes = open_with_profile(chosen, settings.language)
    fst = None
    groups: dict[str, list[str]] = {}
    if chosen.fst:
        tables = {"stopwords": chosen.stopwords, "alphabet": chosen.alphabet, "uppercase": chosen.uppercase}
        fst, groups = read_fst(chosen.fst, database, chosen.any, key_length=chosen.key_length, **tables)
    rules = ExtractionRules(chosen.name, profile, fst, _gizmos(chosen, database))
    about = _about(database, notes)
    about["privacy"] = privacy_rules(chosen, profile.name)
    numbers = None if database.has_mfns else settings.data_folder / f"{chosen.name}.numbers"
    published = published_records(database, profile, chosen, _keeping(about["losses"], database), numbers)

    def records() -> Iterator[Record]:
        yield from published
        about["notes"] += published.notes()
        about["hidden"] = sum(map(len, published.left_out.values()))

    return IndexSource(rules, records(), database.expected, groups, about)


def source_of(
    database: Database, rules: ExtractionRules, groups: dict[str, list[str]], notes: list[str]
) -> IndexSource:
    """Return a source of all the database's records."""
    about = _about(database, notes)
    return IndexSource(rules, database.records(_keeping(about["losses"], database)), database.expected, groups, about)


def _about(database: Database, notes: list[str]) -> dict[str, Any]:
    """Return a database's entry in the manifest. Its notes and losses are repeated for as long as the index lasts."""
    dated = time.strftime("%Y-%m-%d", time.localtime(database.path.stat().st_mtime))
    return {"file": database.path.name, "encoding": code_page(database), "dated": dated, "notes": notes, "losses": []}


def _keeping(losses: list[str], database: Database) -> OnLoss:
    """Return a function that lists the first losses, and counts the others."""
    count = 0

    def keep(loss: str) -> None:
        nonlocal count
        count += 1
        if count > _MOST_LOSSES:
            losses[_MOST_LOSSES:] = [f"{database.path}: and {count - _MOST_LOSSES} more losses"]
        else:
            losses.append(loss)

    return keep
