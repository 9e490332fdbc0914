"""A library's own `.pft` as a display format: a `[format NAME]` section."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from flask import request
from markupsafe import Markup

from opac.errors import N_, OpacError
from opac.formats.fragment import contained
from opac.formats.hit import Hit
from opac.index.lookups import Lookups
from opac.pft import nodes
from opac.pft.check import examine
from opac.pft.errors import Place
from opac.pft.format import Format
from opac.pft.graphics import Links
from opac.pft.includes import folder_resolver
from opac.pft.kept import Kept, Watch
from opac.pft.run import Context
from opac.records.paths import locate
from opac.records.textfile import read_text
from opac.settings.model import FormatSettings, Settings

if TYPE_CHECKING:
    from opac.web.visit import Visit

# Among these, a format's own letters tell its encoding better than the database's does.
_DETECTABLE = ("utf-8", "cp850", "cp437", "cp1252")
_RECORD_LINK = Markup('<p class="s screen"><a href="{}">{}</a></p>')

_formats: Kept[Format] = Kept()
log = logging.getLogger("opac")


def own_display(visit: "Visit", code: str) -> Callable[..., Markup]:
    """Shows one hit, like the macro of a built-in format. Where the format cannot, readers get BIB."""
    own, fallback = visit.settings.formats[code], visit.display("BIB")
    logged = False

    def display(hit: Hit, *context: Any) -> Markup:
        nonlocal logged
        html = ""
        if own.database in ("", hit.about.database):
            try:
                html = _render(own, hit, visit)
            except OpacError as error:
                if not logged:
                    log.error("%s", error)
                logged = True
        if not html.strip():
            return Markup(fallback(hit, *context))
        if request.endpoint == "records.record":
            return Markup(html)
        return Markup(html) + _RECORD_LINK.format(
            visit.addresses.record(hit.about), visit.translate(N_("See the record"))
        )

    return display


def _render(own: FormatSettings, hit: Hit, visit: "Visit") -> str:
    catalog, to = hit.catalog, visit.addresses
    database = Lookups(catalog, hit.about.database)

    def other(name: str) -> Lookups | None:
        section = _section_named(name, visit.settings)
        if section == hit.about.database:
            return database
        return Lookups(catalog, section) if section in catalog.databases else None

    links = Links(
        record=lambda mfn: to.record(hit.about._replace(mfn=mfn)) if database.record(mfn) else None,
        search=lambda key: to.page("search", expr='"{}"'.format(key.replace('"', " "))),
        picture=lambda name: _picture(name, visit),
    )
    encoding = database.indexed.about.get("encoding")
    compiled = _compiled(own.path, None if encoding in _DETECTABLE else encoding)
    return contained(
        compiled.render_html(hit.record, context=Context(database, other, html_tags=own.html), links=links)
    )


def _compiled(path: Path, encoding: str | None) -> Format:
    def make(watch: Watch) -> Format:
        resolver = folder_resolver(path.parent, encoding, watch)
        return Format(read_text(watch(path), encoding), name=str(path), resolver=resolver)

    return _formats.get((path, encoding), make)


def _section_named(name: str, settings: Settings) -> str:
    """The `[database]` that a format means: by its name, or else by its file's. Empty if there is none."""
    stems = {database.path.stem.lower(): database.name for database in reversed(settings.databases)}
    names = stems | {database.name: database.name for database in settings.databases}
    return names.get(PureWindowsPath(name.strip().lower()).name.removesuffix(".mst"), "")


def _picture(name: str, visit: "Visit") -> str | None:
    """Pictures are looked for by their file's name in the static site, and in its `pictures` folder."""
    site, file_name = visit.settings.site, PureWindowsPath(name).name
    if not site or not 0 < len(file_name.encode()) < 200 or "\0" in file_name:
        return None
    paths = (locate(folder + file_name, site) for folder in ("pictures/", ""))
    path = next((path for path in paths if path.is_file()), None)
    return f"{visit.addresses.root}site/{quote(path.relative_to(site).as_posix())}" if path else None


def check_format_settings(settings: Settings) -> tuple[list[str], list[str]]:
    """Errors and warnings for `opac check`, one line each."""
    errors: list[str] = []
    warnings: list[str] = []
    for own in settings.formats.values():
        try:
            source = read_text(own.path)
        except OpacError as error:
            errors.append(str(error))
            continue
        start, resolver = Place(str(own.path), 1, 1), folder_resolver(own.path.parent)
        tree, problems = examine(source, start, resolver, lambda name: bool(_section_named(name, settings)))
        for problem in problems:
            (errors if problem.refused or not tree else warnings).append(str(problem))
        warnings += _doubts(own, tree, settings) if tree else ()
    return list(dict.fromkeys(errors)), list(dict.fromkeys(warnings))


def _doubts(own: FormatSettings, tree: nodes.Sequence, settings: Settings) -> Iterator[str]:
    from opac.indexing.sources import open_with_profile

    for node in nodes.walk(tree):
        if isinstance(node, nodes.Literal) and "<script" in node.text.lower():
            yield f"{node.place}: scripts are left out of the catalogue's pages; use plain links"
    for database in settings.databases:
        if own.database not in ("", database.name):
            continue
        try:
            private = open_with_profile(database, settings.language)[1].private
        except OpacError:  # told with the database
            continue
        # A profile may hide every tag from 1000 on, which formats use as scratch fields.
        private = frozenset(tag for tag in private if tag < 1000) | database.private
        for tag, place in {one.tag: one.place for one in nodes.selectors(tree) if one.tag in private}.items():
            mend = f"'public = {tag}' under [database {database.name}] shows it"
            yield f"{place}: v{tag} is private, so it stays empty; {mend}"
