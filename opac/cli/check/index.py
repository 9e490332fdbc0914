"""Check each index, and the `[library]` sections, which need one."""

from collections.abc import Iterator

from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding
from opac.cli.permissions import closed_to_web_server
from opac.errors import OpacError
from opac.expression import parse
from opac.index.catalog import Catalog
from opac.index.generations import UnusableIndex, complete_generations
from opac.index.jobs import IndexJob
from opac.refresh import load_valid_manifest
from opac.search.results import Finder
from opac.settings import Settings


def check_index(job: IndexJob, settings: Settings, shared: bool) -> Iterator[Finding]:
    """Check one index. With `shared`, Apache must be able to read it too."""
    folder, build = job.folder, f'Run: opac index "{settings.source}"'
    ignored_files = job.warnings()
    yield from (Finding(WARNING, line) for line in ignored_files)
    if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        yield Finding(ERROR, f"{file}: this is a file, and the index needs a folder", "Correct 'index' under [opac].")
        return
    try:
        if not (generations := complete_generations(folder)):
            yield Finding(WARNING, f"{folder}: the index is not built yet", build)
            return
        manifest = load_valid_manifest(job)
    except UnusableIndex as error:
        yield Finding(ERROR, str(error), build)
        return
    newest = folder / generations[0]
    if shared and (closed := closed_to_web_server([folder, newest, *newest.iterdir()])):
        remedy = f'chmod -R a+rX "{folder}"' if closed.is_relative_to(folder.resolve()) else f'chmod a+x "{closed}"'
        message = f"{closed} is closed to other users, so Apache could not read the index"
        yield Finding(WARNING, message, f"For Apache, run: {remedy}")
    if manifest.get("stamp") != job.fingerprint():
        yield Finding(WARNING, f"{folder}: the index is out of date, as a database or a setting has changed", build)
        return
    yield Finding(NOTE, f"{folder}: the index is sound" + ("" if ignored_files else " and up to date"))
    if settings.databases and folder == settings.index_folder:
        yield from _check_libraries(Catalog.open(folder), settings)


def _check_libraries(catalog: Catalog, settings: Settings) -> Iterator[Finding]:
    for code, library in settings.libraries.items():
        remedy = "Correct its 'expression': 10$/(2) finds the records with a barcode that starts with 10."
        try:
            if not Finder(catalog, settings.libraries).count(parse(library.expression)):
                yield Finding(WARNING, f"[library {code}]: {library.expression} finds no record", remedy)
        except OpacError as error:
            yield Finding(ERROR, f"[library {code}]: {error}", remedy)
