"""Work out the files of a new site, and write those that are not there yet."""

import os
from pathlib import Path
from typing import NamedTuple

from opac.bundle import BUNDLE
from opac.cli.init import config_files
from opac.cli.init.detect import Detected, detect_settings
from opac.errors import OpacError
from opac.records.database import database_files
from opac.records.description import ROLES
from opac.records.paths import locate
from opac.settings import Settings, is_settings_file, load_settings
from opac.web.static_site.branding import Branding, branding_of
from opac.web.static_site.frame import FRAME, finished_text
from opac.wwwisis.proposal import Proposal

SETTINGS = "config/param.ini"
_FOLDERS = ("config", "index", "apache", "boot", "static", "gizmo")

Files = dict[str, bytes]


class NewSite(NamedTuple):
    # A part is a file, or a folder that is written whole or not at all. Each has its files, by path from the site.
    parts: dict[str, Files]
    detected: Detected | None
    warnings: list[str]  # about the new settings


def design_site(folder: Path, source: str | None, present: Settings | None = None) -> NewSite:
    """Return every file of the site. Nothing is written yet, so a database that cannot be read leaves no trace.

    `folder` is already resolved. `present` holds the site's settings if it has some.
    """
    if not str(folder).isprintable() or "${" in str(folder):
        raise OpacError(f"{str(folder)!r}: Apache cannot be given this name; choose one of letters and digits")
    if (other := locate("param.ini", folder)).is_file():
        raise OpacError(f"{other}: this folder already has settings, which new ones would hide; choose another")
    settings = load_settings(source)
    if source and is_settings_file(settings.source):
        raise OpacError(f"{settings.source}: these are settings; expected a database (.mst) or a WWWISIS .in file")
    proposal = Proposal(settings) if settings.wwwisis else None
    databases = proposal.catalogues if proposal else database_files(settings.databases[0].path)[:1]
    for file in [settings.source, *databases] if source else ():
        _refuse_to_write_beside(file, folder)
    found = detect_settings(settings.databases[0]) if settings.databases else None
    single = {
        SETTINGS: _settings_text(folder, settings, databases, found, proposal, demo=not source).encode(),
        "wsgi.py": (BUNDLE / "wsgi.py").read_bytes(),
        "opac.cgi": config_files.cgi_script().encode(),
        **{f"apache/{name}": config_files.apache_configuration(name, folder).encode() for name in config_files.APACHE},
        **{f"boot/{name}": config_files.boot_file(name, folder).encode() for name in config_files.BOOT},
    }
    parts = {name: {name: data} for name, data in single.items()}
    parts |= {"index/": {}, "gizmo/": _bundled("gizmo")}
    if present:
        is_demo = any(database.path == folder / "demo" / "unr.mst" for database in present.databases)
    else:
        is_demo = not source and not locate(SETTINGS, folder).exists()
    if is_demo:
        parts["demo/"] = _bundled("demo")
    # Apache would publish the folder even for a library that has turned its pages off.
    if not present or present.site == folder / "static":
        parts["static/"] = _static_files(branding_of(present) if present else Branding(), is_demo)
    return NewSite(parts, found, found.warnings if found else _wwwisis_warnings(proposal))


def _needs_our_form(proposal: Proposal | None) -> bool:
    return bool(proposal and proposal.script_forms and proposal.catalogues)


def _wwwisis_warnings(proposal: Proposal | None) -> list[str]:
    warnings = []
    if proposal and proposal.changed:
        names = ", ".join(proposal.changed)
        warnings.append(f"{names} under [wwwisis] were worked out from the site's files; all that they list is public")
    if _needs_our_form(proposal):
        warnings.append(
            "the old search forms are ASP or PHP pages, which do not run here, so [database main] gives readers our "
            "form; it may show fields that the old formats leave out, unless you name them in 'private'"
        )
    return warnings


def _static_files(branding: Branding, is_demo: bool) -> Files:
    return {
        name: finished_text(BUNDLE / name, branding, demo_records=is_demo, examples=False).encode()
        for name in _bundled("static")
        if name != f"static/{FRAME}"
    }


def _refuse_to_write_beside(file: Path, folder: Path) -> None:
    home = file.parent.resolve()
    if file.is_file() and (home == folder or any(home.is_relative_to(folder / name) for name in _FOLDERS)):
        raise OpacError(f"{folder}: the site's files would be mixed with {file.name}; name a new folder for the site")


def _settings_text(
    folder: Path,
    settings: Settings,
    databases: list[Path],
    found: Detected | None,
    proposal: Proposal | None,
    demo: bool,
) -> str:
    general = {"language": found.language if found else settings.language, "index": "../index", "site": "../static"}
    if demo:
        general |= {"name": settings.name, "notice": settings.notice, "email": settings.email}
    paths = [
        config_files.path_setting(folder / "demo" / path.name if demo else _plain(path), folder) for path in databases
    ]
    return config_files.settings_text(
        general=general,
        paths=paths,
        found=found,
        roles=ROLES,
        wwwisis=proposal and proposal.values(lambda path: config_files.path_setting(_plain(path), folder)),
        own_form=_needs_our_form(proposal),
        libraries=settings.libraries,
    )


def _plain(path: Path) -> Path:
    """Resolve the folder but not the file, which may be a link that the librarian points at each new copy."""
    return path.parent.resolve() / path.name


def _bundled(name: str) -> Files:
    files = (path for path in sorted((BUNDLE / name).rglob("*")) if path.is_file() and path.name[0] != ".")
    return {path.relative_to(BUNDLE).as_posix(): path.read_bytes() for path in files}


def write_site(folder: Path, site: NewSite) -> list[str]:
    """Write the missing parts, and return the names of those that were already there."""
    kept = []
    mask = os.umask(0o022)  # the web server's user has to read it all
    try:
        for part, files in site.parts.items():
            place = locate(part, folder)
            if any(place.iterdir()) if place.is_dir() else os.path.lexists(place):
                kept.append(part)
            else:
                _write_part(folder, part, files)
    except OSError as error:
        raise OpacError(f"{error.filename or folder}: cannot be written ({error.strerror})") from None
    finally:
        os.umask(mask)
    return kept


def _write_part(folder: Path, part: str, files: Files) -> None:
    """Write all of a part or none of it, because the next run would keep half a part as it is."""
    written = []
    if part.endswith("/"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    try:
        for name, data in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(data)
            if path.suffix == ".cgi":
                path.chmod(0o755)
    except OSError:
        for path in written:
            path.unlink()
        raise
