"""`opac index`"""

import time

import click

from opac.cli.terminal import PROCESSES, progress_bar, warn
from opac.refresh import index_jobs, refresh, report
from opac.settings import load_settings, settings_here


@click.command("index")
@click.argument("path", required=False)
@click.option("--force", is_flag=True, help="Build it all again, even if most of the records have gone.")
def command(path: str | None, force: bool) -> None:
    """Bring the index up to date.

    It returns at once when nothing has changed, so it can run on a timer. Running servers pick up the new index.
    """
    from opac.web.state import AppState

    settings = load_settings(path or settings_here())
    for job in index_jobs(settings):
        started = time.monotonic()
        built = refresh(job, warn, force=force, processes=PROCESSES, progress=progress_bar)
        report(job, click.echo, warn)
        if built:
            click.echo(f"Indexed in {time.monotonic() - started:.1f} s, into {job.folder}")
        else:
            click.echo(f"The index in {job.folder} is up to date.")
    AppState(settings).compile_all()
