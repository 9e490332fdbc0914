"""`opac search`"""

from itertools import islice

import click

from opac.cli.terminal import PROCESSES, progress_bar, warn
from opac.errors import OpacError
from opac.expression import parse
from opac.formats.isbd import reference
from opac.index.catalog import Catalog
from opac.profiles.marks import shown
from opac.refresh import ensure, index_jobs
from opac.settings import load_settings


@click.command("search")
@click.argument("path")
@click.argument("expression")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Show only the first N records.")
def command(path: str, expression: str, limit: int | None) -> None:
    """List the records that an ISIS expression finds, as the expert box would."""
    parse(expression)  # a syntax error should not wait for a build
    settings = load_settings(path)
    job = next(iter(index_jobs(settings)), None)
    if not job:
        raise OpacError(f"{settings.source}: no database is named")
    ensure(job, lambda line: None, warn, processes=PROCESSES, progress=progress_bar)
    catalog = Catalog.open(job.folder)
    hits = catalog.search(expression)
    click.echo("1 record" if len(hits) == 1 else f"{len(hits)} records")
    for document in islice(hits.documents(), limit):
        about, record = catalog.description(document), catalog.record(document)
        if about.database:
            text = " — ".join([*about.creators[:1], str(reference(about, str)), *about.shelfmarks[:1]])
        else:
            text = " | ".join(shown(text) for _, text in record.fields[:6])
        click.echo(f"{about.database}/{record.mfn}\t{text}".lstrip("/"))
