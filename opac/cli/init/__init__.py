"""`opac init`"""

from pathlib import Path

import click

from opac.cli.init.site_folder import SETTINGS, design_site, write_site
from opac.cli.permissions import closed_to_web_server, python_out_of_reach
from opac.cli.terminal import warn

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
}
_NEXT = """
Next:
  1. Put the library's name and e-mail address in {settings}{roles}.
  2. cd "{folder}"
  3. opac index    builds the index
  4. opac check    says what is still to mend
  5. opac serve    shows the catalogue at http://127.0.0.1:8080/
To publish it with Apache, follow the first lines of either file in apache/."""


@click.command("init")
@click.argument("folder", type=click.Path(file_okay=False, resolve_path=True, path_type=Path))
@click.argument("database", required=False)
def command(folder: Path, database: str | None) -> None:
    """Write a site for a database into FOLDER.

    DATABASE may also be a WWWISIS parameter file; without it the site shows the demo. Nothing is overwritten.
    """
    site = design_site(folder, database)
    kept = write_site(folder, site)
    found = None if SETTINGS in kept else site.survey
    if found:
        click.echo(found.summary)
    click.echo(f"In {folder}:")
    for part, purpose in _PURPOSES.items():
        if part in site.parts:
            click.echo(f"  {part:<23}{'already there, and kept as it is' if part in kept else purpose}")
    roles = ", and look over the guessed roles there" if found and found.guessed_roles else ""
    click.echo(_NEXT.format(settings=SETTINGS, roles=roles, folder=folder))
    if database and SETTINGS in kept:
        warn(f"{SETTINGS} was kept; if it does not name {database}, change its 'path'")
    if found and found.warning:
        warn(found.warning)
    if closed := closed_to_web_server([folder]):
        warn(f"Apache will not be able to read this site, because {closed} is closed to other users; /srv is open")
    if problem := python_out_of_reach():
        warn(problem)
