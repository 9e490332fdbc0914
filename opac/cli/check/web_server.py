"""Check that Apache could run a site that `opac init` wrote. These are warnings, as the site may not use Apache."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from opac.cli.check.findings import WARNING, Finding, some
from opac.cli.permissions import RUN, WRITE, closed_to_web_server, python_out_of_reach, web_user_name
from opac.settings import Settings
from opac.web.static_site.files import TYPES, extension

_WRITE_AGAIN = "Delete opac.cgi, and run 'opac init' on the site's folder to write it again."


def site_folder(settings: Settings) -> Path | None:
    """Return the folder that `opac init` wrote, if these settings belong to one."""
    folder = settings.source.parent.parent
    is_site = (folder / "opac.cgi").is_file() or (folder / "apache" / "opac-wsgi.conf").is_file()
    return folder if is_site and settings.source.parent.name.lower() == "config" else None


def check_web_server(folder: Path, settings: Settings) -> Iterator[Finding]:
    script = folder / "opac.cgi"
    if os.name == "posix" and script.is_file():
        yield from _check_script(script)
    if above := closed_to_web_server([folder], RUN):
        message = f"{above} is closed to other users, so Apache could not read the site"
        yield Finding(WARNING, message, f"For Apache, run: chmod a+x {shlex.quote(str(above))}")
        return
    found = (closed_to_web_server([path]) for path in _files_read(folder, settings))
    if closed := list(dict.fromkeys(str(path) for path in found if path)):
        message = f"{some(closed)}: closed to other users, so Apache could not read that"
        yield Finding(WARNING, message, f"For Apache, run: chmod a+rX {shlex.join(closed[:40])}")
    if settings.statistics:
        yield from _check_statistics(settings.statistics)


def _files_read(folder: Path, settings: Settings) -> Iterator[Path]:
    yield from (settings.source, folder / "wsgi.py", folder / "opac.cgi")
    yield from (database.profile for database in settings.databases if isinstance(database.profile, Path))
    yield from (own.path for own in settings.formats.values())
    if settings.logo:
        yield settings.logo
    if settings.wwwisis:
        yield settings.wwwisis.path
    if settings.templates:
        yield from (settings.templates, *sorted(settings.templates.rglob("*")))
    if settings.site:
        yield settings.site
        for path in sorted(settings.site.rglob("*")):
            if extension(path) in TYPES and "/." not in f"/{path.relative_to(settings.site)}":
                yield path


def _check_script(script: Path) -> Iterator[Finding]:
    if not script.stat().st_mode & 0o111 or closed_to_web_server([script], RUN) == script.resolve():
        message = f"{script} is not executable, so Apache could not run it"
        yield Finding(WARNING, message, f"For CGI, run: chmod a+rx {shlex.quote(str(script))}")
    if not os.access(script, os.R_OK):
        return
    text = os.fsdecode(script.read_bytes())
    # The two ways in which `opac init` names Python.
    named = re.match(r"#!/bin/sh\n'''exec' (.*) \"\$0\"|#! *(\S+)(\r)?", text)
    if not named or named[3]:
        yield Finding(WARNING, f"{script}: its first line is damaged, or has a Windows line end", _WRITE_AGAIN)
        return
    python = Path(shlex.split(named[1])[0] if named[1] else named[2])
    if problem := python_out_of_reach(python):
        yield Finding(WARNING, problem, _WRITE_AGAIN)
    elif not os.path.exists(python):
        yield Finding(WARNING, f"{script} names the Python {python}, which is not there", _WRITE_AGAIN)


def _check_statistics(folder: Path) -> Iterator[Finding]:
    # The catalogue makes the folder if it can.
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    if closed_to_web_server([nearest], WRITE):
        name = shlex.quote(str(folder))
        remedy = f"For Apache, run: sudo mkdir -p {name} && sudo chown -R {web_user_name()} {name}"
        yield Finding(WARNING, f"{folder}: Apache could not write its statistics there", remedy)
