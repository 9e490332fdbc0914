"""Run every check, in the order in which faults are best corrected."""

from collections.abc import Iterator
from pathlib import Path

from opac.cli.check.databases import check_database
from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding, some
from opac.cli.check.formats import check_format_settings, check_wwwisis
from opac.cli.check.index import check_index
from opac.cli.check.pages import check_logo, check_site, check_templates
from opac.cli.check.web_server import check_web_server, site_folder
from opac.cli.permissions import RUN, closed_to_web_server
from opac.errors import OpacError
from opac.ini import read_ini
from opac.refresh import index_jobs
from opac.settings import DEMO, Settings, is_settings_file, load_settings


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
        yield from check_wwwisis(settings)
    if settings.templates:
        yield from check_templates(settings.templates, settings)
    if settings.site and settings.databases:
        yield from check_site(settings.site, settings)
    if settings.logo:
        yield from check_logo(settings.logo)
    folder = site_folder(settings)
    if folder:
        yield from check_web_server(folder, settings)
    yield from _check_indexes(settings, folder)
    if settings.databases and not settings.url and settings.source != DEMO:
        # A database that is only being tried out has no harvesters yet.
        level = WARNING if is_settings_file(settings.source) else NOTE
        message = "OAI-PMH identifiers follow each request's Host header, because 'url' is not set"
        yield Finding(level, message, "Before anyone harvests the catalogue, set 'url' under [opac] to its public URL.")


def _graded(errors: list[str], warnings: list[str], remedy: str) -> list[Finding]:
    return [*(Finding(ERROR, line, remedy) for line in errors), *(Finding(WARNING, line) for line in warnings)]


def _check_indexes(settings: Settings, site: Path | None) -> Iterator[Finding]:
    shared = _sets_index_folder(settings.source)
    if site and not shared:
        message = "the index is in your own cache folder, where Apache would not look"
        yield Finding(WARNING, message, "Set 'index = ../index' under [opac].")
    if site and closed_to_web_server([site], RUN):
        shared = False  # already reported
    # A WWWISIS application has an index for each database, so what several have in common is said once.
    folders: dict[Finding, list[str]] = {}
    try:
        for job in index_jobs(settings):
            for finding in check_index(job, settings, shared):
                message = finding.message.removeprefix(f"{job.folder}: ")
                names = folders.setdefault(finding._replace(message=message), [])
                if message != finding.message:
                    names.append(str(job.folder))
    except OpacError as error:
        folders[Finding(ERROR, str(error), "Correct that, and check again: the index depends on it.")] = []
    for finding, names in folders.items():
        yield finding._replace(message=f"{some(names, 1)}: {finding.message}") if names else finding


def _sets_index_folder(source: Path) -> bool:
    sections = read_ini(source) if is_settings_file(source) else []
    return any(name.lower() == "index" and value.text for one in sections for name, value in one.values.items())
