"""The WSGI app of this site, for waitress (`waitress-serve wsgi:application`), mod_wsgi and CGI."""

import os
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


def retry_catalogue(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Try to load the catalogue on each request, so that correcting the settings needs no restart.

    The error names files of the server, so it goes to the log and not to the reader.
    """
    try:
        app = catalogue()
    except opac.OpacError as error:
        environ["wsgi.errors"].write(f"isis-opac: {error}\n")
        start_response("503 Service Unavailable", [("Content-Type", "text/plain"), ("Cache-Control", "no-store")])
        return [OUT_OF_ORDER]
    return app(environ, start_response)


if __name__ == "__main__":
    from opac.cgi_script import run

    run(__file__, warm=False)

try:
    application = catalogue()
except opac.OpacError:
    application = retry_catalogue
