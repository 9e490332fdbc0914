"""`opac serve`"""

import logging
from typing import Any

import click

from opac.cli.terminal import PROCESSES, progress_bar, warn
from opac.errors import OpacError
from opac.refresh import ensure, index_jobs, watch
from opac.settings import DEMO, load_settings, settings_here


@click.command("serve")
@click.argument("path", required=False)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other computers connect.")
@click.option("--port", default=8080, show_default=True, type=click.IntRange(0, 65535))
def command(path: str | None, host: str, port: int) -> None:
    """Serve the catalogue, and follow changes to its databases.

    Without PATH it serves the site in this folder, or else a demo of 80 invented records.
    """
    from opac.web.app import assemble

    settings = load_settings(path or settings_here())
    if settings.source.resolve() == DEMO.resolve():
        click.echo("This is the demo: its records are invented. To serve your own, run 'opac serve DATABASE.mst'.")
    indexes = index_jobs(settings)
    for job in indexes:
        ensure(job, click.echo, warn, processes=PROCESSES, progress=progress_bar)
    server = _listen(assemble(settings), host, port)
    watch(settings.source, indexes, click.echo)
    (address, bound), *_ = getattr(server, "effective_listen", None) or [(server.effective_host, server.effective_port)]
    click.echo(f"Serving on http://{f'[{address}]' if ':' in address else address}:{bound}/ (Ctrl+C stops it)")
    server.run()


def _listen(app: Any, host: str, port: int) -> Any:
    from waitress.server import create_server

    from opac.web.parameters import MAX_BODY

    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is normal when a class searches together
    try:
        # Well above our own limit, so that the page which explains it is ours.
        return create_server(app, host=host, port=port, ident="isis-opac", max_request_body_size=16 * MAX_BODY)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise OpacError(f"cannot listen on {host}, port {port} ({reason}); try another --host or --port") from None
