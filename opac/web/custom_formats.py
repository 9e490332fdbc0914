"""Display records with a library's own `.pft` file, which a `[format NAME]` section names."""

import logging
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import quote

from flask import request
from markupsafe import Markup

from opac.errors import N_, OpacError
from opac.formats.fragment import contained
from opac.formats.hit import Hit
from opac.index.lookups import Lookups
from opac.pft.cache import FileCache, Watch
from opac.pft.format import Format
from opac.pft.graphics import LinkUrls
from opac.pft.includes import folder_resolver
from opac.pft.run import Context
from opac.records.paths import locate
from opac.records.textfile import read_text
from opac.settings import FormatSettings, Settings
from opac.web.urls import Urls

# If the database is in one of these encodings, the format's encoding is detected, because the two often differ.
_DETECTABLE = ("utf-8", "cp850", "cp437", "cp1252")
_RECORD_LINK = Markup('<p class="s screen"><a href="{}">{}</a></p>')

_formats: FileCache[Format] = FileCache()
log = logging.getLogger("opac")


def custom_display(
    code: str, settings: Settings, to: Urls, translate: Callable[[str], str], fallback: Callable[..., str]
) -> Callable[..., Markup]:
    """Return a function that displays one hit, as a built-in format's macro does. If it fails, `fallback` is used."""
    own = settings.formats[code]
    logged = False

    def display(hit: Hit, *context: Any) -> Markup:
        nonlocal logged
        html = ""
        if own.database in ("", hit.about.database):
            try:
                html = _render(own, hit, settings, to)
            except OpacError as error:
                if not logged:
                    log.error("%s", error)
                logged = True
        if not html.strip():
            return Markup(fallback(hit, *context))
        if request.endpoint == "views.record.record":
            return Markup(html)
        return Markup(html) + _RECORD_LINK.format(to.record(hit.about), translate(N_("See the record")))

    return display


def _render(own: FormatSettings, hit: Hit, settings: Settings, to: Urls) -> str:
    catalog = hit.catalog
    database = Lookups(catalog, hit.about.database)

    def other(name: str) -> Lookups | None:
        section = section_named(name, settings)
        if section == hit.about.database:
            return database
        return Lookups(catalog, section) if section in catalog.databases else None

    links = LinkUrls(
        record=lambda mfn: to.record(hit.about._replace(mfn=mfn)) if database.record(mfn) else None,
        search=lambda key: to.page("search", expr='"{}"'.format(key.replace('"', " "))),
        picture=lambda name: _picture(name, settings, to),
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


def section_named(name: str, settings: Settings) -> str:
    """Return the `[database]` section that has this name or this file name, or "" if there is none."""
    stems = {database.path.stem.lower(): database.name for database in reversed(settings.databases)}
    names = stems | {database.name: database.name for database in settings.databases}
    return names.get(PureWindowsPath(name.strip().lower()).name.removesuffix(".mst"), "")


def _picture(name: str, settings: Settings, to: Urls) -> str | None:
    """Return the URL of a picture, which is looked for in the static site's `pictures` folder and then at its top."""
    site, file_name = settings.site, PureWindowsPath(name).name
    if not site or not 0 < len(file_name.encode()) < 200 or "\0" in file_name:
        return None
    paths = (locate(folder + file_name, site) for folder in ("pictures/", ""))
    path = next((path for path in paths if path.is_file()), None)
    return f"{to.root}site/{quote(path.relative_to(site).as_posix())}" if path else None
