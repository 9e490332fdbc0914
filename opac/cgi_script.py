"""Answer a CGI request. A site's `opac.cgi` calls `run()`, so that name must stay.

Importing Flask takes many times longer than making a page. So the script passes its request to a warm process
(`opac.web.warm_process`), and starts one if none is running. If that fails, the script answers by itself.

Every request pays for the imports at the top of this file. They are built in, or Python has loaded them already.
"""

# Importing pathlib would make each request much slower.
# ruff: noqa: PTH100, PTH101, PTH102, PTH108, PTH109, PTH118, PTH120, PTH123

import _socket  # `socket` imports enum and selectors, which take as long as the rest of a request
import io
import marshal
import os
import stat
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO, NoReturn

    from _typeshed.wsgi import WSGIApplication

PATIENCE = 10  # seconds of silence after which the warm process counts as hung
_MAX_BODY = 1 << 20  # bytes; the app refuses a much smaller body
_MAX_IN_MEMORY = 1 << 20  # bytes of a response
_STILL_WORKING = b"\xff\xff\xff\xff"  # the warm process sends this in place of a length during a slow request
_IS_WARM = "OPAC_IS_WARM_PROCESS"
# These variables can change what Python or the app does. The warm process has no others, so none from a reader.
_PROCESS_VARIABLES = ("OPAC_", "PYTHON", "XDG_", "LC_", "LD_", "LANG", "HOME", "TZ", "TMPDIR")


def run(script: str, *, warm: bool = True) -> "NoReturn":
    """Answer the request with the `wsgi.py` that is beside `script`, and end the process."""
    script = os.path.abspath(script)
    if _IS_WARM in os.environ:
        from opac.web.warm_process import serve

        serve(os.environ[_IS_WARM], _settings_path(script), lambda: _load_application(script))
        sys.exit()
    body = _read_body()
    try:
        if not (warm and _answer_warm(script, body)):
            _answer_plain(script, body)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has left
        pass
    sys.stderr.flush()
    os._exit(0)  # without freeing each object, which takes time


def _settings_path(script: str) -> str:
    return os.environ.get("OPAC_CONFIG") or os.path.join(os.path.dirname(script), "config", "param.ini")


def _load_application(script: str) -> "WSGIApplication":
    """Return the app of the site's own `wsgi.py`, which the library may have edited."""
    import runpy

    application: WSGIApplication = runpy.run_path(os.path.join(os.path.dirname(script), "wsgi.py"))["application"]
    return application


def _read_body() -> bytes:
    """Read the request's body now, because it may be needed twice."""
    length = os.environ.get("CONTENT_LENGTH", "")
    if length.isdecimal():
        return sys.stdin.buffer.read(min(int(length), _MAX_BODY))
    # The web server has joined the chunks, and closes the input after the last one.
    if os.environ.get("HTTP_TRANSFER_ENCODING", "").lower() == "chunked":
        return sys.stdin.buffer.read(_MAX_BODY)
    return b""


def _answer_plain(script: str, body: bytes) -> None:
    import gc
    from wsgiref.handlers import CGIHandler

    gc.disable()  # the process ends with the request, which collecting garbage would only slow down
    handler = CGIHandler()
    handler.stdin = io.BytesIO(body)
    handler.run(_load_application(script))


def _answer_warm(script: str, body: bytes) -> bool:
    """Send the reader the warm process's response. Return False, with nothing sent, if there is none."""
    if sys.platform == "win32" or "GATEWAY_INTERFACE" not in os.environ:
        return False
    variables = {name.decode("latin-1"): value.decode("latin-1") for name, value in os.environb.items()}
    request = marshal.dumps((variables, body))
    try:
        try:
            answer = _ask(script, request)
        except ConnectionError:  # the process has just ended, usually because a file changed
            answer = _ask(script, request)
    except OSError as error:
        sys.stderr.write(f"isis-opac: answering without the warm process: {error}\n")
        return False
    if answer is None:
        return False
    response, log = answer
    sys.stderr.buffer.write(log)
    while block := response.read(1 << 16):
        sys.stdout.buffer.write(block)
    return True


def _ask(script: str, request: bytes) -> "tuple[IO[bytes], bytes] | None":
    """Return the warm process's response and log messages, or None if the settings turn that process off."""
    path = _socket_path(script)
    try:
        connection = _connect(path)
        if connection is None and _is_wanted(script):
            connection = _start(script, path)
        if connection is None:
            return None
        try:
            connection.sendall(request)
            connection.shutdown(_socket.SHUT_WR)
            return _receive(connection)
        finally:
            connection.close()
    except (TimeoutError, BlockingIOError):  # the second means that its queue is full
        if os.path.exists(path):
            os.unlink(path)  # so that the next request starts another process, and this one ends if it wakes up
        raise TimeoutError("it does not respond") from None


def _receive(connection: _socket.socket) -> "tuple[IO[bytes], bytes]":
    """Read the whole response before the reader gets any of it, since the process may be killed halfway.

    The response and then the log come as blocks, each after its length. An empty block ends the response.
    """
    response: IO[bytes] = io.BytesIO()
    while block := _receive_block(connection):
        response.write(block)
        if isinstance(response, io.BytesIO) and response.tell() > _MAX_IN_MEMORY:
            from tempfile import TemporaryFile

            start, response = response.getvalue(), TemporaryFile()  # noqa: SIM115 (it is returned)
            response.write(start)
    response.seek(0)
    return response, bytes(_receive_block(connection))


def _receive_block(connection: _socket.socket) -> bytearray:
    length = _receive_exactly(connection, 4)
    while length == _STILL_WORKING:
        length = _receive_exactly(connection, 4)
    return _receive_exactly(connection, int.from_bytes(length, "big"))


def _receive_exactly(connection: _socket.socket, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (part := connection.recv(size - len(data))):
            raise ConnectionError("it ended during the request")
        data += part
    return data


def _process_environment() -> dict[str, str]:
    return {name: os.environ[name] for name in sorted(os.environ) if name.startswith(_PROCESS_VARIABLES)}


def _socket_path(script: str) -> str:
    """Return the path of the socket. Requests share it only if their scripts would run the same app."""
    identity = ascii((script, sys.executable, os.getcwd(), os.getegid(), _process_environment()))
    digest = int.from_bytes(identity.encode(), "big") % (2**64 - 59)  # a prime; hashlib is slow to import
    temporary = os.environ.get("TMPDIR", "")
    if not 0 < len(os.fsencode(temporary)) <= 60:  # a socket's whole path has room for about 100 bytes
        temporary = "/tmp"
    return f"{os.path.realpath(temporary)}/isis-opac-{os.geteuid()}/{digest:016x}"


def _check_private(folder: str) -> None:
    """Raise OSError unless only this user can enter the folder, and no other user can put another in its place."""
    status = os.lstat(folder)
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.geteuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not a private folder of this user")
    while folder != "/":
        folder = os.path.dirname(folder)
        status = os.lstat(folder)
        # In a sticky folder such as /tmp, everybody may add a name but only its owner may remove it.
        is_shared = status.st_mode & 0o022 and not status.st_mode & stat.S_ISVTX
        if is_shared or status.st_uid not in (0, os.geteuid()):
            raise PermissionError(f"other users can change {folder}")


def _connect(path: str) -> _socket.socket | None:
    """Connect to the warm process, or return None if there is none."""
    connection = _socket.socket(_socket.AF_UNIX)
    connection.settimeout(PATIENCE)
    try:
        _check_private(os.path.dirname(path))
        connection.connect(path)
    except (FileNotFoundError, ConnectionRefusedError, PermissionError):  # `_start` reports a bad folder
        connection.close()
        return None
    return connection


def _is_wanted(script: str) -> bool:
    from opac.errors import OpacError
    from opac.settings import load_settings

    try:
        return load_settings(_settings_path(script)).warm_process
    except OpacError:  # wsgi.py reports it
        return False


def _start(script: str, path: str) -> _socket.socket | None:
    """Start the warm process, unless another request just did, and connect to it.

    The socket is opened here and passed on, so requests wait in its queue while the process loads.
    """
    import fcntl
    import subprocess
    from contextlib import closing, suppress

    folder = os.path.dirname(path)
    with suppress(FileExistsError):
        os.mkdir(folder, 0o700)
    _check_private(folder)
    with open(f"{path}.lock", "wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if connection := _connect(path):
            return connection
        with suppress(FileNotFoundError):
            os.unlink(path)
        with closing(_socket.socket(_socket.AF_UNIX)) as listener:
            listener.bind(path)
            os.chmod(path, 0o600)
            listener.listen(1024)
            # Python's own options are kept. The script's arguments are not: CGI takes them from the URL.
            options = sys.orig_argv[1 : -len(sys.argv)]
            # The web server waits until every process has closed the script's pipes, so this one gets none.
            subprocess.Popen(
                [sys.executable, *options, script],
                stdin=listener.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**_process_environment(), "GATEWAY_INTERFACE": "CGI/1.1", _IS_WARM: path},
                start_new_session=True,
            )
            return _connect(path)
