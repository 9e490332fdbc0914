"""`opac serve`"""

import click

from opac.cli.server import listen, run_server
from opac.cli.terminal import PROCESSES, progress_bar, warn
from opac.refresh import ensure, index_jobs, watch
from opac.settings import DEMO, Settings, load_settings, settings_here

_ADVICE = "Only this computer can open it. To let the library's other computers connect, add --host 0.0.0.0"


@click.command("serve")
@click.argument("path", required=False)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other computers connect.")
@click.option("--port", default=8080, show_default=True, type=click.IntRange(0, 65535))
@click.option("--open", "open_browser", is_flag=True, help="Open the catalogue in your browser.")
def command(path: str | None, host: str, port: int, open_browser: bool) -> None:
    """Serve the catalogue, and follow changes to its databases.

    Without PATH it serves the site in this folder, or else a demo of 80 invented records.
    """
    settings = load_settings(path or settings_here())
    if settings.source.resolve() == DEMO.resolve():
        click.echo("This is the demo: its records are invented. To serve your own, run 'opac serve DATABASE.mst'.")
    serve(settings, host, port, open_browser, _ADVICE)


def serve(settings: Settings, host: str, port: int, open_browser: bool, advice: str) -> None:
    from opac.web.app import assemble
    from opac.web.parameters import MAX_BODY

    jobs = index_jobs(settings)
    for job in jobs:
        ensure(job, click.echo, warn, processes=PROCESSES, progress=progress_bar)
    app, sockets = assemble(settings), listen(host, port)
    watch(settings.source, jobs, click.echo)
    # waitress's limit is well above the app's, so that readers get the app's own error page.
    run_server(app, sockets, max_body=16 * MAX_BODY, open_browser=open_browser, advice=advice)
