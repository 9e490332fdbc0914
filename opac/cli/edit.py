"""`opac edit`"""

import re
from pathlib import Path

import click

from opac.cli.server import listen, run_server
from opac.errors import OpacError
from opac.records.paths import locate
from opac.settings import DatabaseSettings, Settings, load_settings, settings_here


@click.command("edit")
@click.argument("file")
@click.option("--profile", metavar="NAME", help="unimarc, marc21, cds, cepal, babinat, unr, or your own .ini file.")
@click.option("--encoding", metavar="NAME", help="Of the file. Detected by default; UTF-8 for a new file.")
@click.option("--authorities", type=click.Path(path_type=Path), help="MARC authority records, to offer their headings.")
@click.option("--port", default=8081, show_default=True, type=click.IntRange(0, 65535))
@click.option("--url", default="", help="The editor's public URL, behind a web server that asks for a password.")
@click.option("--open", "open_browser", is_flag=True, help="Open the editor in your browser.")
def command(
    file: str,
    profile: str | None,
    encoding: str | None,
    authorities: Path | None,
    port: int,
    url: str,
    open_browser: bool,
) -> None:
    """Add and correct the records of an ISO 2709 file, in your browser.

    FILE is an ISIS or MARC file, the name of a new one, or a param.ini that names one.
    """
    from opac.editor.app import MAX_UPLOAD, create_editor
    from opac.editor.editor import Editor

    if url and not re.fullmatch(r"https?://[^/?#@\s]+[^?#\s]*", url):
        raise OpacError(f"--url is {url!r}; expected a URL such as https://library.example/edit")
    settings, database = _settings_of(locate(file).absolute())
    if profile:
        chosen = Path(profile) if Path(profile).suffix else profile.lower()
        database = database._replace(profile=chosen, place="--profile")
    database = database._replace(
        encoding=encoding or database.encoding, authorities=authorities or database.authorities
    )
    editor = Editor(database, settings.language)
    for note in editor.notes:
        click.echo(note)
    app = create_editor(editor, settings, url)
    run_server(app, listen("127.0.0.1", port), max_body=2 * MAX_UPLOAD, open_browser=open_browser)


def _settings_of(path: Path) -> tuple[Settings, DatabaseSettings]:
    """Return the settings of the site that publishes the file, if it is in this folder; otherwise the defaults."""
    if here := settings_here():
        settings = load_settings(here)
        for database in settings.databases:
            if database.path.resolve() == path.resolve():
                return settings, database
    settings = load_settings(path)
    if len(settings.databases) != 1:
        raise OpacError(f"{path}: expected one [database] section; run 'opac edit FILE' in the site's folder instead")
    return settings, settings.databases[0]
