"""Observe and stop the warm processes of a test's site, through lines added to its `wsgi.py`."""

import os
import signal
import time
from contextlib import suppress

# Each warm process holds a lock on a file named after its ID for as long as it lives.
# `/download?SECONDS` makes the first warm process that gets it wait halfway through its response.
_PROBE = """
import fcntl, sys, time

IS_WARM = "OPAC_IS_WARM_PROCESS" in os.environ
if IS_WARM:
    sys.lock = open(f"{os.environ['TMPDIR']}/pids/{os.getpid()}", "w")
    fcntl.flock(sys.lock, fcntl.LOCK_EX)
unprobed = application


def download(stall):
    yield b"a" * 1_500_000
    if stall and IS_WARM and not os.path.exists(marker := f"{os.environ['TMPDIR']}/pids/stalled"):
        open(marker, "w").close()
        time.sleep(stall)
    yield b"b" * 1_500_000


def application(environ, start_response):
    def start(status, headers):
        return start_response(status, [*headers, ("X-Process", str(os.getpid()) if IS_WARM else "plain")])

    if environ["PATH_INFO"] == "/download":
        start("200 OK", [("Content-Type", "text/plain")])
        return download(float(environ.get("QUERY_STRING") or 0))
    if environ["PATH_INFO"] == "/environment":
        start("200 OK", [("Content-Type", "text/plain")])
        return [ascii((environ, dict(os.environ))).encode()]
    return unprobed(environ, start)
"""
DOWNLOAD = b"a" * 1_500_000 + b"b" * 1_500_000


def add_probe(site):
    with (site / "wsgi.py").open("a", encoding="utf-8") as file:
        file.write(_PROBE)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class WarmProcesses:
    """The processes of every script that has `folder` as its TMPDIR."""

    def __init__(self, folder):
        self.folder = folder
        self.stalled = folder / "pids" / "stalled"
        (folder / "pids").mkdir(parents=True)
        folder.chmod(0o1777)
        (folder / "pids").chmod(0o777)

    def started(self):
        return [int(path.name) for path in (self.folder / "pids").glob("[0-9]*")]

    def running(self):
        return [pid for pid in self.started() if self._is_running(pid)]

    def _is_running(self, pid):
        import fcntl

        with (self.folder / "pids" / str(pid)).open("rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

    def kill(self):
        for pid in self.running():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        wait_until(lambda: not self.running())
