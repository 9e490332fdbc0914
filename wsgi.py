"""The entry for waitress (`waitress-serve wsgi:application`), mod_wsgi and CGI alike."""

import os
from pathlib import Path

from opac import create_app

application = create_app(os.environ.get("OPAC_CONFIG") or Path(__file__).parent / "config" / "param.ini")

if __name__ == "__main__":
    from wsgiref.handlers import CGIHandler

    CGIHandler().run(application)
