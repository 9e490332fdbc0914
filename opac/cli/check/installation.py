"""Every check, in the order in which faults are best mended."""

from collections.abc import Iterator
from pathlib import Path

from opac.cli.check.databases import check_database
from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding
from opac.cli.check.formats import check_format_settings
from opac.cli.check.index import check_index
from opac.cli.check.pages import check_site, check_templates
from opac.errors import OpacError
from opac.ini import read_ini
from opac.refresh import index_jobs
from opac.settings import Settings, load_settings
from opac.wwwisis.check import check_application


def check_installation(path: str | Path | None) -> Iterator[Finding]:
    try:
        settings = load_settings(path)
    except OpacError as error:
        yield Finding(ERROR, str(error), "Correct that, and check again: the rest depends on the settings.")
        return
    yield Finding(NOTE, f"Checking {settings.source}")
    for database in settings.databases:
        yield from check_database(settings, database)
    yield from _graded(*check_format_settings(settings), "Correct that format, or its [format] section.")
    if settings.wwwisis:
        yield from _graded(*check_application(settings))
    if settings.templates:
        yield from check_templates(settings.templates, settings)
    if settings.site and settings.databases:
        yield from check_site(settings.site, settings)
    yield from _check_indexes(settings)


def _graded(errors: list[str], warnings: list[str], remedy: str = "") -> list[Finding]:
    return [*(Finding(ERROR, line, remedy) for line in errors), *(Finding(WARNING, line) for line in warnings)]


def _check_indexes(settings: Settings) -> Iterator[Finding]:
    shared = _sets_index_folder(settings.source)
    if not shared and (settings.source.parent.parent / "opac.cgi").is_file():
        message = "the index is in your own cache folder, where Apache would not look"
        yield Finding(WARNING, message, "Set 'index = ../index' under [opac].")
    try:
        for job in index_jobs(settings):
            yield from check_index(job, settings, shared)
    except OpacError as error:
        yield Finding(ERROR, str(error), "Correct that, and check again: the index depends on it.")


def _sets_index_folder(source: Path) -> bool:
    sections = read_ini(source) if ".ini" in map(str.lower, source.suffixes[-2:]) else []
    return any(name.lower() == "index" and value.text for one in sections for name, value in one.values.items())
