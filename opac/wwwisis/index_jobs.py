"""Plan one index for each database of an application. Its keys come from the database's own FST."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from opac.errors import OpacError
from opac.index.build.extract import ExtractionRules
from opac.index.build.writer import IndexSource
from opac.index.fst import Fst
from opac.index.fst_files import read_uppercase
from opac.index.jobs import IndexJob, fingerprint_of
from opac.index.sources import code_page, read_fst, source_of
from opac.records.database import Database, database_files, open_database
from opac.records.fdt import find_fdt, read_fdt
from opac.records.record import Record
from opac.settings import Settings
from opac.text import fold
from opac.wwwisis.application import DATABASE, Application
from opac.wwwisis.privacy import published, rules_of, sections_for
from opac.wwwisis.scan import DatabaseFiles, EntryScan, scan_entries

log = logging.getLogger("opac")


def wwwisis_jobs(settings: Settings) -> list[IndexJob]:
    application = Application(settings)
    scans = scan_entries(application)
    # An old folder holds forgotten databases. A damaged one must not keep the others offline.
    return [
        _job(application, settings, files, is_required=list(scans[0].shown) == [files.master])
        for files in databases_of(scans)
    ]


def databases_of(scans: Iterable[EntryScan]) -> list[DatabaseFiles]:
    """Return each database once, with the first FST and tables that any parameter file gives it."""
    merged: dict[Path, DatabaseFiles] = {}
    for database in (database for scan in scans for database in scan.databases()):
        known = merged.get(database.master, database)
        merged[database.master] = DatabaseFiles(
            database.master, *(old or new for old, new in zip(known[1:], database[1:], strict=True))
        )
    return list(merged.values())


def _job(application: Application, settings: Settings, files: DatabaseFiles, is_required: bool) -> IndexJob:
    sections = sections_for(files.master, settings)
    choices = _encoding(settings, files.master), application.settings.key_length, rules_of(sections)
    gizmos = [file for section in sections for path in section.gizmo for file in database_files(path)]
    watched = [*database_files(files.master), *files[1:], find_fdt(files.master), *gizmos]

    def sources() -> list[IndexSource]:
        try:
            return [index_source(settings, files)]
        except OpacError as error:
            if is_required:
                raise
            log.warning("This database is not indexed: %s", error)
            # An empty index stores the cause, so that a request can name it without opening the database.
            about = {
                "file": files.master.name,
                "notes": ["not indexed, because it cannot be read"],
                "damage": str(error),
            }
            return [IndexSource(ExtractionRules(DATABASE), [], about=about)]

    return IndexJob(application.index_folder(files.master), lambda: fingerprint_of(choices, watched), sources)


def _encoding(settings: Settings, master: Path) -> str | None:
    """Return the encoding that [wwwisis] sets, or else a [database] section for the same file."""
    assert settings.wwwisis
    named = [settings.wwwisis.database_encoding, *(section.encoding for section in sections_for(master, settings))]
    return next(filter(None, named), None)


def index_source(settings: Settings, files: DatabaseFiles) -> IndexSource:
    """Open a database for indexing. Raise OpacError if it cannot be read.

    Its entry in the manifest lists the tags that it defines or uses, so that a form cannot forge those fields.
    """
    assert settings.wwwisis
    encoding, sections = _encoding(settings, files.master), sections_for(files.master, settings)
    database = open_database(files.master, encoding)
    losses: list[str] = []
    if next(database.records(losses.append), None) is None and losses:
        raise OpacError(losses[0])
    fst, groups = _read_fst(files, database, settings.wwwisis.key_length)
    keys = f"keys from {files.fst.name}" if files.fst else "no FST, so it cannot be searched"
    note = f"for WWWISIS, encoding {database.encoding} ({'as set' if encoding else 'detected'}), {keys}"
    source = source_of(database, ExtractionRules(DATABASE, fst=fst), groups, [note])
    tags: set[int] = set()
    with suppress(OpacError):  # WWWISIS never read the FDT, so a damaged one is no error
        if fdt := find_fdt(files.master):
            tags.update(field.tag for field in read_fdt(fdt, code_page(database)))

    def collect_tags(records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            tags.update(tag for tag, _ in record.fields)
            yield record
        source.about["tags"] = sorted(tags)

    source.records = published(collect_tags(source.records), sections, database.charset)
    source.about["privacy"] = rules_of(sections)
    return source


def _read_fst(files: DatabaseFiles, database: Database, key_length: int) -> tuple[Fst | None, dict[str, list[str]]]:
    if not files.fst:
        return None, {}
    table = files.uppercase and read_uppercase(files.uppercase, code_page(database) or "utf-8")
    return read_fst(
        files.fst,
        database,
        files.groups,
        stopwords=files.stopwords,
        alphabet=files.alphabet,
        uppercase=_corrected(table) if table else None,
        key_length=key_length,
    )


def _corrected(uppercase: Mapping[str, str]) -> dict[str, str]:
    """Return the upper-case table, changed so that a letter and its capital give the same key.

    Many sites use one table for DOS records and ANSI searches. Byte 233 is é in ANSI and Ú in DOS, so such a table
    turns JÚLIO into JELIO. A letter that the table keeps on purpose, such as Ñ, stays.
    """
    table = dict(uppercase)
    for letter, key in uppercase.items():
        capital, base = letter.upper(), fold(letter)
        if letter.isascii() or capital == letter or capital not in uppercase:
            continue
        is_another_letter = key.isascii() and base.isascii() and key != base[:1]
        if is_another_letter or key != uppercase[capital]:
            is_kept = not key.isascii() and uppercase[capital] == capital
            table[letter] = table[capital] = capital if is_kept else base
    return table
