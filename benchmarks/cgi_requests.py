"""Time whole CGI requests, with and without the warm process, beside Python importing Flask and Whoosh."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.processes import seconds
from opac.bundle import BUNDLE
from opac.cli.init.config_files import cgi_script


class CgiTimes(NamedTuple):
    """Medians, in seconds."""

    warm: float
    plain: float
    imports: float


def cgi_medians(settings: Path, searches: Sequence[str]) -> CgiTimes:
    """Ask for each search's results page in both ways. The three commands take turns, so they share any noise.

    The warm process ends by itself within seconds, because its script is deleted.
    """
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        warm, plain = Path(folder, "opac.cgi"), Path(folder, "wsgi.py")
        warm.write_text(cgi_script(), "utf-8")
        plain.write_bytes((BUNDLE / "wsgi.py").read_bytes())
        server = {
            "GATEWAY_INTERFACE": "CGI/1.1",
            "SERVER_NAME": "localhost",
            "SERVER_PORT": "80",
            "REQUEST_METHOD": "GET",
            "PATH_INFO": "/search",
            "HTTP_ACCEPT_ENCODING": "gzip",
            "OPAC_CONFIG": os.fspath(settings.resolve()),
            "TMPDIR": folder,
        }
        commands: list[list[str | Path]] = [
            [sys.executable, warm],
            [sys.executable, plain],
            [sys.executable, "-c", "import flask, whoosh.index"],
        ]
        # This starts the warm process. An error page, or an answer without that process, would spoil the figures.
        for command in commands[:2]:
            done = subprocess.run(command, cwd=folder, env=server | {"QUERY_STRING": "q1=$"}, capture_output=True)
            if done.stderr or not done.stdout.startswith(b"Status: 200"):
                raise RuntimeError(f"{command}: {done.stdout[:30]!r} {done.stderr!r}")
        times = []
        for text in searches:
            environment = server | {"QUERY_STRING": urlencode({"q1": text})}
            times.append([seconds(command, Path(folder), environment) for command in commands])
    return CgiTimes(*map(median, zip(*times, strict=True)))
