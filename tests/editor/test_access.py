"""Only the editor's own pages can use it, on this computer or behind Apache's password."""

import base64
import hashlib
import re
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import pytest

from tests.cli.apache import apache, free_port
from tests.cli.conftest import open_folder  # noqa: F401
from tests.editor.cataloguer import book, editor_app
from tests.support import served

MANUAL = Path(__file__).parents[2] / "docs" / "editor.md"


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8081", 200),
        ("127.0.0.1", 200),
        ("[::1]:8081", 200),
        ("other.example", 403),
        ("localhost.other.example:8081", 403),
        ("localhost:1@other.example", 403),
        ("", 403),
    ],
)
def test_only_loopback_names_are_answered(start, host, status):
    response = start(book(1, "Secret")).client.get("/", environ_overrides={"HTTP_HOST": host})
    assert (response.status_code, "Secret" in response.text) == (status, status == 200)


@pytest.mark.parametrize("origin", ["http://other.example", "http://localhost:8080", "https://localhost", "null", None])
def test_a_post_from_another_site_is_refused(start, path, origin):
    first = start(book(1, "Riz"))
    url, headers = first.page.link("Riz") + "/delete", {"Origin": origin} if origin else {}
    assert first.client.post(url, headers=headers, data={"token": "é"}).status_code == 403
    assert first.client.get(url).status_code == 405
    assert path.read_bytes() == book(1, "Riz")
    assert first.client.post(url, headers={"Origin": "http://localhost"}).status_code == 303


@pytest.mark.parametrize("url", ["/", "/new", "/history", "/download?for=koha", "/nothing"])
def test_no_page_is_cached_or_framed(start, url):
    headers = start(book(1, "Riz")).client.get(url).headers
    assert headers["Cache-Control"] == "no-store"
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "wrong",
    [{"row": "@99"}, {"row": ""}, {"row": "é\x1e"}, {"original": "AAAA"}, {"7.0.a": "x"}, {"action": "use 0 {}"}],
    ids=str,
)
def test_a_malformed_worksheet_is_a_bad_request(start, path, wrong):
    form = {"original": "", "replaces": "", "seen": "", "id": "", "row": "200", "0.0.a": "Mil"} | wrong
    response = start(book(1, "Riz")).client.post("/worksheet", data=form, headers={"Origin": "http://localhost"})
    assert (response.status_code, path.read_bytes()) == (400, book(1, "Riz"))


def test_the_manuals_apache_asks_for_a_password_and_the_checks_still_hold(path, open_folder):  # noqa: F811
    path.write_bytes(book(1, "Riz"))
    port = free_port()
    origin = f"http://library.example:{port}"
    users = open_folder / "cataloguers"
    users.write_text("awa:{SHA}" + base64.b64encode(hashlib.sha1(b"secret").digest()).decode() + "\n", "ascii")
    users.chmod(0o644)

    def ask(method, url, password="secret", form=None, **headers):
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        headers = {"Host": origin[7:], "Content-Type": "application/x-www-form-urlencoded", **headers}
        headers["Authorization"] = "Basic " + base64.b64encode(f"awa:{password}".encode()).decode()
        try:
            connection.request(method, url, urlencode(form or {}), headers)
            response = connection.getresponse()
            return response.status, response.getheader("Location") or response.read().decode()
        finally:
            connection.close()

    modules = ("proxy", "proxy_http", "auth_basic", "authn_core", "authn_file", "authz_user")
    with served(editor_app(path, url=f"{origin}/edit")) as editor:
        configuration = re.search(r"(?s)```apache\n(.*?)```", MANUAL.read_text("utf-8"))[1]
        configuration = configuration.replace("http://127.0.0.1:8081", editor).replace("/etc/apache2", str(open_folder))
        with apache(open_folder / "server", open_folder, modules, configuration, port):
            assert ask("GET", "/edit/", password="guess")[0] == 401
            assert ask("GET", "/edit/", Host="other.example")[0] == 403
            delete = re.search('href="(/edit/record/\\w+)"', ask("GET", "/edit/")[1])[1] + "/delete"
            assert ask("POST", delete, password="guess", Origin=origin)[0] == 401
            assert ask("POST", delete, Origin="http://other.example")[0] == 403
            assert path.read_bytes() == book(1, "Riz")
            assert ask("POST", delete, Origin=origin) == (303, "/edit/?done=1")
            assert path.read_bytes() == b""
