"""The entry for waitress (`waitress-serve wsgi:application`), mod_wsgi and CGI alike."""

import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from opac import OpacError, create_app

SETTINGS = os.environ.get("OPAC_CONFIG") or Path(__file__).parent / "config" / "param.ini"
OUT_OF_ORDER = b"The catalogue is out of order. The librarian should run 'opac check', and 'opac index'.\n"

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]


@cache
def catalogue() -> Application:
    return create_app(SETTINGS)


def until_mended(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Each request tries again, so no restart is needed. The cause names files, so only the log gets it."""
    try:
        app = catalogue()
    except OpacError as error:
        environ["wsgi.errors"].write(f"isis-opac: {error}\n")
        start_response("503 Service Unavailable", [("Content-Type", "text/plain"), ("Cache-Control", "no-store")])
        return [OUT_OF_ORDER]
    return app(environ, start_response)


try:
    application = catalogue()
except OpacError:
    application = until_mended

if __name__ == "__main__":
    from wsgiref.handlers import CGIHandler

    CGIHandler().run(application)
