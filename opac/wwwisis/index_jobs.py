"""One index for each database of an application, made by the database's own FST."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress

from opac.errors import OpacError
from opac.index.build.extract import ExtractionRules
from opac.index.build.writer import IndexSource
from opac.index.fst import Fst, read_any
from opac.index.jobs import IndexJob, fingerprint_of
from opac.index.sources import code_page, source_of
from opac.records.database import database_files, open_database
from opac.records.fdt import find_fdt, read_fdt
from opac.records.record import Record
from opac.settings import Settings, WwwisisSettings
from opac.wwwisis.application import DATABASE, Application
from opac.wwwisis.scan import Survey, SurveyedDatabase, surveys

log = logging.getLogger("opac")


def wwwisis_jobs(settings: Settings) -> list[IndexJob]:
    application = Application(settings)
    found = surveys(application)
    index_jobs = []
    for database in databases_of(found):
        try:
            # An old folder holds forgotten databases, and a damaged one must not keep the catalogue offline.
            if database.master not in found[0].shown:
                source(application.settings, database)
        except OpacError as error:
            log.warning("This database is not indexed: %s", error)
        else:
            index_jobs.append(_plan(application, database))
    return index_jobs


def databases_of(found: Iterable[Survey]) -> list[SurveyedDatabase]:
    """Each once, with the first FST and tables that any parameter file gives it."""
    merged: dict[object, SurveyedDatabase] = {}
    for database in (database for survey in found for database in survey.databases()):
        known = merged.get(database.master, database)
        merged[database.master] = SurveyedDatabase(
            database.master, *(old or new for old, new in zip(known[1:], database[1:], strict=True))
        )
    return list(merged.values())


def _plan(application: Application, database: SurveyedDatabase) -> IndexJob:
    settings = application.settings
    files = [*database_files(database.master), *database[1:], find_fdt(database.master)]
    return IndexJob(
        application.index_folder(database.master),
        lambda: fingerprint_of((settings.database_encoding, settings.key_length), files),
        lambda: [source(settings, database)],
    )


def source(settings: WwwisisSettings, files: SurveyedDatabase) -> IndexSource:
    """Its entry in the manifest lists the tags that are the database's own: those defined, and those in use."""
    database = open_database(files.master, settings.database_encoding)
    encoding = code_page(database) or "utf-8"
    fst = None
    if files.fst:
        fst = Fst.from_files(
            files.fst,
            encoding=encoding,
            stopwords=files.stopwords,
            alphabet=files.alphabet,
            uppercase=files.uppercase,
            key_length=settings.key_length,
        )
    keys = f"keys from {files.fst.name}" if files.fst else "no FST, so it cannot be searched"
    note = (
        f"for WWWISIS, encoding {database.encoding} ({'as set' if settings.database_encoding else 'detected'}), {keys}"
    )
    made = source_of(
        database, ExtractionRules(DATABASE, fst=fst), read_any(files.groups, encoding) if files.groups else {}, [note]
    )
    tags: set[int] = set()
    with suppress(OpacError):  # WWWISIS never read the FDT, so a damaged one stops nothing
        if fdt := find_fdt(files.master):
            tags.update(field.tag for field in read_fdt(fdt, encoding))

    def noting_tags(records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            tags.update(tag for tag, _ in record.fields)
            yield record
        made.about["tags"] = sorted(tags)

    made.records = noting_tags(made.records)
    return made
