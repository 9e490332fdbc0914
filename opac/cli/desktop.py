"""What the `.bat` files of the Windows zip run. The library's site is kept beside them, in the folder `library`."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from opac.cli import Commands
from opac.cli.edit import command as edit_command
from opac.cli.init.identity import read_identity, update_pages
from opac.cli.init.site_folder import SETTINGS, design_site, write_site
from opac.cli.serve import serve
from opac.cli.server import listen
from opac.errors import OpacError
from opac.ini import read_ini
from opac.records.atomic import atomic_write
from opac.records.database import open_database
from opac.records.textfile import read_text
from opac.settings import Settings, is_settings_file, load_settings

_CATALOGUE_PORTS, _EDITOR_PORTS = range(8080, 8090), range(8090, 8100)
_ADVICE = (
    "Only this computer can open it. To let the library's other computers use it,\n"
    "close this window and double-click Share-on-network.bat."
)


@click.group(cls=Commands)
@click.argument("home", type=click.Path(resolve_path=True, path_type=Path))
@click.pass_context
def main(context: click.Context, home: Path) -> None:
    context.obj = home / "library"


@main.command()
@click.argument("dropped", nargs=-1)
@click.option("--host", default="127.0.0.1")
@click.option("--port", type=click.IntRange(0, 65535))
@click.pass_obj
def catalogue(site: Path, dropped: tuple[str, ...], host: str, port: int | None) -> None:
    """Serve the database that was dropped on the file, or else the last one, or else the demo."""
    if dropped:
        settings = _adopt(site, dropped)
    elif (site / SETTINGS).is_file():
        settings = load_settings(site)
    else:
        settings = load_settings()
        click.echo("This is the demo: its records are invented. To publish your own, close this window")
        click.echo("and drag your database (its .MST file, or an export) onto Catalogue.bat.")
    if settings.source.is_relative_to(site):
        _rename_pages(settings)
        click.echo(f"The library's name and other settings are in {settings.source}")
    click.echo("Keep this window open: the catalogue stops when you close it.")
    serve(settings, host, _free_port(host, _CATALOGUE_PORTS) if port is None else port, True, _ADVICE)


@main.command()
@click.argument("dropped", required=False, type=click.Path(resolve_path=True, path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535))
@click.pass_context
def edit(context: click.Context, dropped: Path | None, port: int | None) -> None:
    """Edit the file that was dropped, or else the library's database, or else a new file."""
    site = context.obj
    if (site / SETTINGS).is_file():
        os.chdir(site)  # the editor takes the profile and the library's name from the site in its folder
        dropped = dropped or next((database.path for database in load_settings(site).databases), None)
    file = dropped or site.parent / "records.iso"
    click.echo(f"Keep this window open while you edit. To publish the records, drag {file.name} onto Catalogue.bat.")
    port = _free_port("127.0.0.1", _EDITOR_PORTS) if port is None else port
    context.invoke(edit_command, file=str(file), port=port, open_browser=True)


def _rename_pages(settings: Settings) -> None:
    """Carry a name, logo or colour that was typed in the settings over to the site's pages."""
    with suppress(OSError):
        if settings.site and settings.source.stat().st_mtime > (settings.site / "index.html").stat().st_mtime:
            update_pages(settings.site, read_identity(settings.name or None, settings.logo, settings.colour))


def _adopt(site: Path, dropped: tuple[str, ...]) -> Settings:
    """Make a dropped database the library's own. Dropped settings, or a WWWISIS application, are only served."""
    # People select all of a database's files, and drag them together.
    name = next((name for name in dropped if name.lower().endswith(".mst")), dropped[0])
    settings = load_settings(name)
    if not settings.databases or is_settings_file(settings.source):
        return settings
    database = open_database(settings.databases[0].path).path  # a wrong file must not replace the right one
    is_new = not (site / SETTINGS).exists()
    if is_new:
        write_site(site, design_site(site, str(database)))
    _set_path(site / SETTINGS, database, site.parent, detect_again=is_new)
    return load_settings(site)


def _set_path(path: Path, database: Path, home: Path, *, detect_again: bool) -> None:
    """Change the first database's `path`, and keep the library's other settings, its privacy rules above all.

    `detect_again` comments out what `opac init` detected, which would be wrong for the next database dropped.
    """
    section = next((section for section in read_ini(path) if section.kind == "database"), None)
    if not section:
        raise OpacError(f"{path}: there is no [database] section to name {database.name} in")
    old = read_text(path).split("\n")
    # A relative path still holds when the whole folder is moved, or its USB stick gets another letter.
    written = os.path.relpath(database, path.parent) if database.is_relative_to(home) else database
    lines = list(old)
    for name, value in section.values.items():
        if name.lower() == "path":
            lines[value.line - 1] = f'path = "{written}"'
        elif detect_again:
            lines[value.line - 1] = f";{lines[value.line - 1]}"
    if lines != old:
        try:
            with atomic_write(path, readable_like=path) as file:
                file.write(os.linesep.join(lines).encode())
        except OSError as error:
            raise OpacError(f"{path}: cannot be written ({error.strerror})") from None


def _free_port(host: str, ports: Sequence[int]) -> int:
    """Return the first port that no other program uses, since a double-click cannot choose one."""
    for port in ports:
        with suppress(OpacError):
            for bound in listen(host, port):
                bound.close()
            return port
    return ports[0]


if __name__ == "__main__":
    main()
