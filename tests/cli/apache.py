"""Debian's Apache on a loopback port, and an installation of the catalogue that its user can read."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from importlib import metadata
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import pytest

from opac.bundle import BUNDLE
from tests.support import program

MODULES = Path("/usr/lib/apache2/modules")
VERSION = "{}.{}".format(*sys.version_info)
WEB_USER = "www-data"
IS_ROOT = os.name == "posix" and os.geteuid() == 0

# As open as Debian's /var/www, and with the sites inside it: their own configurations have to close them.
_MAIN = """
ServerName 127.0.0.1
Listen 127.0.0.1:{port}
PidFile httpd.pid
DefaultRuntimeDir .
ErrorLog error.log
{modules}
{user}
StartServers 1
TypesConfig /etc/mime.types
AddDefaultCharset ISO-8859-1
DocumentRoot "{documents}"
<Directory />
    Require all denied
</Directory>
<Directory "{documents}">
    Options Indexes FollowSymLinks
    Require all granted
</Directory>
"""
_ALWAYS = ("mpm_event", "authz_core", "alias", "mime", "autoindex")


def need(path):
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is not installed")
    return path


def install(folder):
    """A virtual environment of the system's Python, which mod_wsgi embeds, with copies of what the tests run on.

    The tests' own Python may be in a home folder, where Apache's user cannot go. Gives the new one.
    """
    subprocess.run([need(Path(f"/usr/bin/python{VERSION}")), "-m", "venv", "--without-pip", folder], check=True)
    packages = folder / "lib" / f"python{VERSION}" / "site-packages"
    for distribution in _dependencies("isis-opac").values():
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            _copy(distribution.locate_file(top), packages / top)
    _copy(BUNDLE / "opac", packages / "opac")
    for name in ("config", "demo", "gizmo", "static", "wsgi.py"):
        _copy(BUNDLE / name, packages / "opac" / "bundled" / name)
    subprocess.run(["chmod", "-R", "a+rX", folder], check=True)
    return folder / "bin" / "python"


def _dependencies(name):
    found = {}
    for requirement in metadata.requires(name) or ():
        if "extra ==" not in requirement:
            for distribution in metadata.distributions(name=re.match(r"[\w.-]+", requirement)[0]):
                found |= {distribution.name: distribution, **_dependencies(distribution.name)}
    return found


def _copy(source, target):
    (shutil.copytree if source.is_dir() else shutil.copy2)(source, target)


class Answer(NamedTuple):
    status_code: int
    headers: object
    data: bytes

    @property
    def text(self):
        return self.data.decode(errors="replace")


class Server(NamedTuple):
    port: int
    log: Path

    def ask(self, address, form=None):
        """Send the URL exactly as written, and follow no redirect. A form that is a list is sent in chunks."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            if form is None:
                connection.request("GET", address)
            else:
                body = form if isinstance(form, str | list) else urlencode(form)
                connection.request("POST", address, body, {"Content-Type": "application/x-www-form-urlencoded"})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def apache(folder, documents, modules, configuration, port=None):
    """`folder` is new, for the server's own files."""
    binary, port = program("apache2"), port or free_port()
    loads = [f"LoadModule {name}_module {need(MODULES / f'mod_{name}.so')}" for name in (*_ALWAYS, *modules)]
    user = f"User {WEB_USER}\nGroup {WEB_USER}" if IS_ROOT else ""
    folder.mkdir()
    folder.chmod(0o755)
    main = _MAIN.format(port=port, modules="\n".join(loads), user=user, documents=documents)
    (folder / "httpd.conf").write_text(main + configuration, "utf-8")
    # In a session of its own, because Apache stops by signalling its whole process group.
    process = subprocess.Popen(
        [binary, "-d", folder, "-f", "httpd.conf", "-D", "FOREGROUND"],
        env={"LANG": "C", "PATH": "/usr/bin:/bin"},
        start_new_session=True,
    )
    try:
        _wait_for(port, process)
        yield Server(port, folder / "error.log")
    finally:
        process.terminate()
        process.wait(30)


def _wait_for(port, process):
    deadline = time.monotonic() + 30
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    pytest.fail("Apache did not start")
