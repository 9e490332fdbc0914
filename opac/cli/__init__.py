"""The `opac` command. Each subcommand is the `command` of the module that has its name."""

import sys
from importlib import import_module
from typing import Any

import click

from opac import __version__
from opac.errors import OpacError

COMMANDS = ("serve", "index", "search", "check", "init", "convert", "edit", "stats")


class Commands(click.Group):
    """A group of commands that prints an OpacError as one line."""

    def main(self, *args: Any, **options: Any) -> Any:
        # On Windows click would expand `*` and `$` in arguments, and search expressions use both.
        return super().main(*args, windows_expand_args=False, **options)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A console in a legacy code page cannot show every title.
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except OpacError as error:
            raise click.ClickException(str(error)) from None


class _LazyCommands(Commands):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"opac.cli.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=_LazyCommands)
@click.version_option(__version__, prog_name="isis-opac")
def main() -> None:
    """Put a CDS/ISIS or MARC catalogue on the web.

    PATH is a param.ini, the folder of a site, a database or its folder, or a WWWISIS parameter file.
    """
