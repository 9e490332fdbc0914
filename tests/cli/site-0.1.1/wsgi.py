"""The entry for waitress (`waitress-serve wsgi:application`), mod_wsgi and CGI alike."""

import gc
import os
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import opac

SETTINGS = os.environ.get("OPAC_CONFIG") or Path(__file__).parent / "config" / "param.ini"
OUT_OF_ORDER = b"The catalogue is out of order. The librarian should run 'opac check', and 'opac index'.\n"

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]


@cache
def catalogue() -> Application:
    return opac.create_app(SETTINGS)


def until_mended(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Each request tries again, so no restart is needed. The cause names files, so only the log gets it."""
    try:
        app = catalogue()
    except opac.OpacError as error:
        environ["wsgi.errors"].write(f"isis-opac: {error}\n")
        start_response("503 Service Unavailable", [("Content-Type", "text/plain"), ("Cache-Control", "no-store")])
        return [OUT_OF_ORDER]
    return app(environ, start_response)


def run_cgi() -> None:
    """The process lives for one request. Tidying its memory, as it goes and at its end, would add a fifth to that."""
    from wsgiref.handlers import CGIHandler

    gc.disable()
    CGIHandler().run(until_mended)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)


if __name__ == "__main__":
    run_cgi()

try:
    application = catalogue()
except opac.OpacError:
    application = until_mended
