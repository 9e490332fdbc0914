"""`opac stats`: print the counts of searches and record views, and the searches that found nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import Path

import click

from opac.cli.terminal import warn
from opac.errors import OpacError
from opac.formats.spreadsheet import csv_line, usual_separator
from opac.settings import load_settings, settings_here
from opac.text import CONTROL_CHARACTERS
from opac.web.statistics import Counts, DamagedCounts, day_files, read_counts

_NAME_LENGTHS = {"day": len("2026-01-31"), "month": len("2026-01"), "year": len("2026")}
_DAY = click.DateTime(["%Y-%m-%d"])

Table = list[Sequence[str]]


@click.command("stats")
@click.argument("path", required=False)
@click.option("--by", type=click.Choice(list(_NAME_LENGTHS)), default="day", show_default=True, help="One line each.")
@click.option("--from", "first", type=_DAY, metavar="YYYY-MM-DD", help="The first day to count.")
@click.option("--until", "last", type=_DAY, metavar="YYYY-MM-DD", help="The last day to count.")
@click.option("--top", type=click.IntRange(0), default=50, show_default=True, help="How many failed searches to list.")
@click.option("--csv", "csv_path", type=Path, metavar="FILE", help="Write a spreadsheet too, with every failed search.")
def command(
    path: str | None, by: str, first: datetime | None, last: datetime | None, top: int, csv_path: Path | None
) -> None:
    """Print how many searches and record views there were, and which searches found nothing.

    They are counted once 'statistics = FOLDER' is set under [opac].
    """
    settings = load_settings(path or settings_here())
    if not settings.statistics:
        raise OpacError(f"{settings.source}: nothing is counted; set 'statistics = FOLDER' under [opac] in param.ini")
    periods: dict[str, Counts] = defaultdict(Counts)
    total = Counts()
    for day, counts in _days(settings.statistics, (first or datetime.min).date(), (last or datetime.max).date()):
        periods[day.isoformat()[: _NAME_LENGTHS[by]]].add(counts)
        total.add(counts)
    if not periods:
        click.echo(f"{settings.statistics} has no counts{' for these days' if first or last else ' yet'}.")
    figures: Table = [(by.capitalize(), "Searches", "Found nothing", "Record views")]
    for name, counts in (*periods.items(), ("Total", total)):
        figures.append((name, str(counts.searches), str(counts.found_nothing), str(counts.record_views)))
    failed: Table = [("Times", "Search that found nothing")]
    failed += [(str(times), CONTROL_CHARACTERS.sub(" ", text)) for text, times in total.not_found.most_common()]
    for row in figures:
        click.echo("{:10}  {:>8}  {:>13}  {:>12}".format(*row))
    if top and total.not_found:
        click.echo()
        for row in failed[: top + 1]:
            click.echo("{:>6}  {}".format(*row))
    if csv_path:
        _write_csv(csv_path, figures, failed, usual_separator(settings.language))


def _days(folder: Path, first: date, last: date) -> Iterator[tuple[date, Counts]]:
    try:
        for day, path in day_files(folder).items():
            if first <= day <= last:
                try:
                    yield day, read_counts(path)
                except DamagedCounts as error:
                    warn(f"{error}, so that day is left out")
    except OSError as error:
        raise OpacError(f"{error.filename}: cannot be read ({error.strerror})") from None


def _write_csv(path: Path, figures: Table, failed: Table, separator: str) -> None:
    if path.suffix.lower() != ".csv":  # so that a mistyped command cannot overwrite a database
        raise OpacError(f"{path}: expected a name that ends in .csv")
    # `csv_line` keeps what readers typed as text, but a spreadsheet should read the days as dates.
    lines = [*(separator.join(row) + "\r\n" for row in figures), "\r\n", *(csv_line(row, separator) for row in failed)]
    try:
        path.write_bytes("".join(lines).encode("utf-8-sig"))
    except OSError as error:
        raise OpacError(f"{path}: cannot be written ({error.strerror})") from None
