"""Print notes, warnings and a progress bar while a command indexes."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

# More processes would wait for the one process that reads the database, and each takes memory.
PROCESSES = min(os.cpu_count() or 1, 4)


def note(message: str) -> None:
    click.echo(message, err=True)


def warn(message: str) -> None:
    note(f"Warning: {message}")


@contextmanager
def progress_bar(expected: int) -> Iterator[Callable[[int], None]]:
    if not sys.stderr.isatty():
        yield lambda records: None
        return
    # The last part of the bar stands for the merge, which follows the last record.
    with click.progressbar(length=expected * 5 // 4 + 1, label="Indexing", file=sys.stderr) as bar:
        yield bar.update
        bar.update(max((bar.length or 0) - bar.pos, 0))
