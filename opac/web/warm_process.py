"""The process that keeps the app loaded between CGI requests. `opac.cgi_script` starts it and talks to it.

It never reloads anything: when a file that it has read changes, it ends, and the script starts another.
"""

import io
import marshal
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from wsgiref.handlers import BaseCGIHandler

from opac.settings import load_settings
from opac.web.warm_watch import FileWatch

if TYPE_CHECKING:
    from _typeshed.wsgi import WSGIApplication

IDLE = 300  # seconds without a request after which the process ends
_POLL = 2  # seconds between checks while no request comes
_HEARTBEATS = 20  # one each `_POLL` during a slow request; after the last, the script soon gives up
_WATCHDOG = 120  # seconds for which the process may be stuck, or go on with its last requests


class _RequestLog(threading.local):
    """Stands in for `sys.stderr`, so that each request's messages reach the web server's log through its script."""

    def __init__(self) -> None:
        self.text = io.StringIO()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.text, name)


class _BlockWriter:
    """Sends each block after its length, so that the script can tell a whole response from part of one."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._finished = threading.Event()

    def write(self, data: bytes) -> int:
        if data:  # an empty block would end the response
            self._send(_block(data))
        return len(data)

    def flush(self) -> None:
        """Do nothing, as nothing is buffered."""

    def finish(self, log: str) -> None:
        self._finished.set()
        self._send(_block(b"") + _block(log.encode(errors="backslashreplace")))

    def send_heartbeats(self) -> None:
        """Tell the script that the request, such as a large export, is slow and not hung."""
        with suppress(OSError):
            for _ in range(_HEARTBEATS):
                if self._finished.wait(_POLL):
                    return
                self._send(b"\xff\xff\xff\xff")

    def _send(self, data: bytes) -> None:
        with self._lock:
            self._connection.sendall(data)


def _block(data: bytes) -> bytes:
    return len(data).to_bytes(4, "big") + data


def serve(socket_path: str, settings_path: str, load_application: Callable[[], "WSGIApplication"]) -> None:
    """Answer requests on the listening socket that is standard input, each in a thread of its own."""
    # Apache's threads block signals, and their children inherit that. SIGALRM ends even a process that is stuck.
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(_WATCHDOG)
    # Checking the files takes many system calls, and after each the thread waits this long for any that is busy.
    sys.setswitchinterval(0.0005)
    watch = FileWatch.start()
    watch.add(Path(socket_path))
    sys.stderr = log = _RequestLog()
    settings = load_settings(settings_path)
    if not settings.warm_process:  # it was turned off after the script looked
        return
    # The app looks for these files without opening them, so the watch would not notice a new one.
    for path in filter(None, (settings.logo, settings.templates)):
        for place in (path, *path.glob("**/")):
            watch.add(place)
    application = load_application()
    _accept_requests(application, watch, log)


def _accept_requests(application: "WSGIApplication", watch: FileWatch, log: _RequestLog) -> None:
    with socket.socket(fileno=0) as listener:
        listener.settimeout(_POLL)
        last_request = time.monotonic()
        while time.monotonic() - last_request < IDLE:
            signal.alarm(_WATCHDOG)
            connection = None
            with suppress(TimeoutError):
                connection, _ = listener.accept()
            # After the request has arrived, so that no change made before it is missed.
            if watch.has_changed():
                break
            if connection:
                last_request = time.monotonic()
                threading.Thread(target=_answer, args=(connection, application, log)).start()
    # A script that gets no response tries again. The listener is closed by now, so it starts a new process.
    if connection:
        connection.close()


def _answer(connection: socket.socket, application: "WSGIApplication", log: _RequestLog) -> None:
    with connection, suppress(OSError, EOFError):  # the script has gone, and its reader too
        with connection.makefile("rb") as request:
            variables, body = marshal.loads(request.read())
        output = _BlockWriter(connection)
        threading.Thread(target=output.send_heartbeats, daemon=True).start()
        handler = BaseCGIHandler(io.BytesIO(body), output, log.text, variables, multiprocess=True)  # type: ignore[arg-type]
        handler.run(application)
        output.finish(log.text.getvalue())
