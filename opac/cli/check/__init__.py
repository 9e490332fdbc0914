"""`opac check`: look for faults in a catalogue, and say how to correct them."""

import sys
from collections import Counter

import click

from opac.cli.check.findings import ERROR, WARNING
from opac.cli.check.installation import check_installation
from opac.settings import settings_here


@click.command("check")
@click.argument("path", required=False)
def command(path: str | None) -> None:
    """Look for faults, and say how to correct each.

    It reads the settings, databases, formats, pages and index, and changes nothing. It fails if it finds an error.
    """
    counts: Counter[str] = Counter()
    said = set()
    for level, message, remedy in check_installation(path or settings_here()):
        if message in said:  # two parts may need the same broken file
            continue
        said.add(message)
        counts[level] += 1
        label = click.style(f"{level}: ", fg="red" if level == ERROR else "yellow") if level else ""
        click.echo(label + message + (f"\n    {remedy}" if remedy else ""))
    click.echo(f"Found {_count(counts[ERROR], 'error')} and {_count(counts[WARNING], 'warning')}.")
    sys.exit(1 if counts[ERROR] else 0)


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number or 'no'} {noun}s"
