"""`opac init`: write a site folder, or change the name, logo or colour of one."""

from pathlib import Path
from textwrap import shorten

import click

from opac.cli.init.identity import Identity, read_identity, update_pages, update_settings
from opac.cli.init.site_folder import SETTINGS, NewSite, design_site, write_site
from opac.cli.permissions import closed_to_web_server, python_out_of_reach
from opac.cli.terminal import warn
from opac.errors import OpacError
from opac.records.paths import locate
from opac.settings import Settings, load_settings

_PURPOSES = {
    SETTINGS: "the settings, each explained",
    "static/": "the library's own pages, to edit",
    "gizmo/": "tables that repair accents",
    "demo/": "80 invented records",
    "index/": "where 'opac index' puts the index",
    "wsgi.py": "the entry for waitress and mod_wsgi",
    "opac.cgi": "the entry for CGI",
    "apache/opac-cgi.conf": "for Apache with CGI",
    "apache/opac-wsgi.conf": "for Apache with mod_wsgi",
    "boot/opac.service": "starts the catalogue at boot, on Linux",
    "boot/start-at-boot.bat": "starts it at boot, on Windows",
    "boot/serve.bat": "what Windows then runs",
}
_NEXT = """
Next:
  1. Put the library's e-mail address in {settings}{roles}.
  2. cd "{folder}"
  3. opac index    builds the index
  4. opac check    says what is still to correct
  5. opac serve    shows the catalogue at http://127.0.0.1:8080/
To keep it running, follow the first lines of a file in boot/, or in apache/ if you have Apache."""


@click.command("init")
@click.argument("folder", type=click.Path(file_okay=False, resolve_path=True, path_type=Path))
@click.argument("database", required=False)
@click.option("--name", metavar="TEXT", help="The library's name, for the catalogue and the site's pages.")
@click.option("--logo", type=click.Path(path_type=Path), metavar="FILE", help="A PNG, JPEG, GIF, WebP or SVG picture.")
@click.option("--colour", "--color", "colour", metavar="RRGGBB", help="The banner's colour, such as 1a5c38.")
def command(folder: Path, database: str | None, name: str | None, logo: Path | None, colour: str | None) -> None:
    """Write a site for a database into FOLDER.

    DATABASE may also be a WWWISIS parameter file; without it the site shows the demo.

    In a site that exists, it writes only the missing files. The options then change the name, logo or colour in the
    settings and the pages, and all your other edits are kept.
    """
    identity = read_identity(name, logo, colour)
    present = _present_settings(folder, needed=any(identity))
    site = design_site(folder, database, present)
    kept = write_site(folder, site)
    is_new = SETTINGS not in kept
    if is_new and site.detected:
        click.echo(site.detected.summary)
    click.echo(f"In {folder}:")
    for part, purpose in _PURPOSES.items():
        if part in site.parts and not (part in kept and any(identity)):
            click.echo(f"  {part:<24}{'already there, and kept as it is' if part in kept else purpose}")
    if any(identity):
        _apply(identity, folder, is_new)
    if is_new:
        _say_next_steps(folder, site, identity)
    elif database:
        warn(f"{SETTINGS} was kept; if it does not name {database}, change its 'path'")
    if closed := closed_to_web_server([folder]):
        warn(f"Apache will not be able to read this site, because {closed} is closed to other users; /srv is open")
    if problem := python_out_of_reach():
        warn(problem)


def _present_settings(folder: Path, needed: bool) -> Settings | None:
    """Return the settings of the site that is already there, if any. Bad ones are an error only if `needed`."""
    file = locate(SETTINGS, folder)
    try:
        return load_settings(file) if file.is_file() else None
    except OpacError:
        if needed:
            raise
        return None


def _apply(identity: Identity, folder: Path, is_new: bool) -> None:
    file = locate(SETTINGS, folder)
    try:
        update_settings(file, folder, identity)
        pages = load_settings(file).site
        left = update_pages(pages, identity) if pages else []
    except OSError as error:
        raise OpacError(f"{error.filename or folder}: cannot be changed ({error.strerror})") from None
    changed = ", ".join(option for option, value in identity._asdict().items() if value)
    click.echo(f"  Set in {SETTINGS}{' and in the pages' if pages else ''}: {changed}")
    if not is_new:
        click.echo("Restart 'opac serve' or Apache's mod_wsgi to see the change. CGI shows it at once.")
    if left:
        warn(f"{shorten(', '.join(left), 200)}: not changed, as the banner or colours are your own")


def _say_next_steps(folder: Path, site: NewSite, identity: Identity) -> None:
    found = site.detected
    roles = ", and look over the guessed roles there" if found and found.guessed_roles else ""
    click.echo(_NEXT.format(settings=SETTINGS, roles=roles, folder=folder))
    if not identity.name:
        click.echo(f'To name the library on every page, run: opac init "{folder}" --name "Its name"')
    for warning in site.warnings:
        warn(warning)
