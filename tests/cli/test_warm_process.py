"""`opac.cgi` and its warm process, with the script run as a web server would run it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from email.parser import BytesHeaderParser
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from opac.bundle import BUNDLE
from opac.cli import main
from tests.cli.warm import DOWNLOAD, WarmProcesses, add_probe, wait_until
from tests.support import write_id

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows has plain CGI only")

SETTINGS = """
[opac]
index = ../index
templates = ../templates
{}
[database main]
path = ../books.id
profile = unr

[format own]
path = ../own.pft
"""


class Answer(NamedTuple):
    status: int
    process: str
    headers: dict
    body: bytes
    log: str


class Site:
    def __init__(self, folder, processes):
        self.folder, self.processes = folder, processes
        self.variables = {"TMPDIR": str(processes.folder)}

    def configure(self, lines=""):
        self.write("config/param.ini", SETTINGS.format(lines))

    def write(self, name, text):
        (self.folder / name).write_text(text, "utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def index(self, title):
        write_id(self.folder / "books.id", [{1: "LIVRE", 10: title, 16: "Confidentiel"}])
        assert CliRunner().invoke(main, ["index", str(self.folder)]).exit_code == 0

    def ask(self, url, body=b"", **variables):
        path, _, query = url.partition("?")
        request = {"REQUEST_METHOD": "GET", "SCRIPT_NAME": "/c", "PATH_INFO": path, "QUERY_STRING": query}
        server = {"GATEWAY_INTERFACE": "CGI/1.1", "SERVER_NAME": "localhost", "SERVER_PORT": "80"}
        done = subprocess.run(
            [self.folder / "opac.cgi"],
            env=request | server | self.variables | variables,
            cwd=self.folder,
            input=body,
            capture_output=True,  # so this also waits, as Apache does, until no process holds the pipes
            check=True,
            timeout=100,
        )
        head, _, content = done.stdout.partition(b"\r\n\r\n")
        headers = dict(BytesHeaderParser().parsebytes(head))
        return Answer(int(headers["Status"][:3]), headers.pop("X-Process"), headers, content, done.stderr.decode())

    def shorten(self, constant, seconds):
        """Set a time limit of the script or of the warm process."""
        module = constant.rpartition(".")[0]
        if module == "opac.cgi_script":
            self.edit("opac.cgi", "run(__file__)", f"import {module}\n{constant} = {seconds}\nrun(__file__)")
        else:
            self.edit("wsgi.py", "import opac\n", f"import opac\nimport {module}\n{constant} = {seconds}\n")


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "ma bibliothèque"
    CliRunner().invoke(main, ["init", str(folder)])
    add_probe(folder)
    (folder / "templates" / "formats").mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir="/tmp") as temporary:
        site = Site(folder, WarmProcesses(Path(temporary)))
        site.write("own.pft", "'First: 'v10")
        site.configure()
        site.index("Été à Kigali")
        yield site
        site.processes.kill()


def test_one_process_answers_every_request_exactly_as_plain_cgi_does(site):
    form = {"REQUEST_METHOD": "POST", "CONTENT_TYPE": "application/x-www-form-urlencoded"}
    requests = [
        ("/search?q1=%C3%A9t%C3%A9", b"", {"HTTP_ACCEPT_LANGUAGE": "fr", "HTTP_ACCEPT_ENCODING": "gzip"}),
        ("/record/main/1", b"", {"HTTP_HOST": "one.example", "HTTPS": "on", "SCRIPT_NAME": "/bibliothèque"}),
        ("/search", b"q1=kigali", form | {"CONTENT_LENGTH": "9"}),
        ("/search", b"q" * 2_000_000, form | {"CONTENT_LENGTH": "2000000"}),
        ("/search.ris?q1=kigali", b"", {"REQUEST_METHOD": "HEAD"}),
        ("/nowhere", b"", {}),
    ]
    warm = [site.ask(url, body, **variables) for url, body, variables in requests]
    site.configure("warm_process = no")
    plain = [site.ask(url, body, **variables) for url, body, variables in requests]
    assert [answer.status for answer in warm] == [200, 200, 200, 413, 200, 404]
    assert [answer._replace(process="plain") for answer in warm] == plain
    assert [answer.process for answer in warm] == [str(*site.processes.started())] * len(requests)
    assert (warm[4].body, warm[4].headers.get("Content-Length") == "0") == (b"", False)
    wait_until(lambda: not site.processes.running())


def test_a_warm_request_imports_almost_nothing(site):
    def imported(log):
        return {line.rpartition("|")[2].strip() for line in log.splitlines()}

    bare = subprocess.run([sys.executable, "-X", "importtime", "-c", "pass"], capture_output=True, text=True, env={})
    site.variables["PYTHONPROFILEIMPORTTIME"] = "1"
    site.ask("/")
    assert imported(site.ask("/").log) - imported(bare.stderr) <= {"opac", "opac.cgi_script", "_socket"}


def test_twenty_first_requests_start_one_process(site):
    site.shorten("opac.cgi_script.PATIENCE", 90)  # for a busy machine
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(site.ask, ["/search?q1=kigali"] * 20))
    (pid,) = site.processes.started()
    assert {(answer.status, answer.process, answer.log) for answer in answers} == {(200, str(pid), "")}


def test_nothing_of_one_request_reaches_the_next(site):
    assert b"first-reader" in site.ask("/environment", HTTP_COOKIE="first-reader").body
    second = site.ask("/environment")
    assert (second.process, b"first-reader" in second.body) == (str(*site.processes.started()), False)


def test_other_settings_for_the_same_script_get_their_own_process(site):
    site.write("config/other.ini", SETTINGS.format("name = Annexe"))
    assert b"Annexe" not in site.ask("/").body
    assert b"Annexe" in site.ask("/", OPAC_CONFIG="config/other.ini").body
    assert len(site.processes.running()) == 2


def test_each_change_to_the_site_shows_in_the_very_next_request(site):
    def page():
        answer = site.ask("/record/main/1?format=OWN")
        assert answer.process != "plain"
        return answer.body.decode()

    assert "First: Été" in page()
    site.configure("name = Annexe")
    assert "Annexe" in page()
    before = (site.folder / "own.pft").stat()
    site.write("own.pft", "'Other: 'v10")
    os.utime(site.folder / "own.pft", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "Other: Été" in page()
    site.write("templates/record.html", "A new template")
    assert page() == "A new template"
    site.write("templates/record.html", "{{ hit.about.title }}")
    assert page() == "Été à Kigali"
    site.index("Un autre titre")
    assert page() == "Un autre titre"
    wait_until(lambda: len(site.processes.running()) == 1)


def test_a_field_that_is_made_private_is_never_shown_again(site):
    assert b"Confidentiel" in site.ask("/record/main/1").body
    site.edit("config/param.ini", "profile = unr", "profile = unr\nprivate = 16")
    assert site.ask("/record/main/1").status == 503
    site.index("Été à Kigali")
    answer = site.ask("/record/main/1")
    assert (answer.status, b"Confidentiel" in answer.body) == (200, False)


def test_writing_statistics_does_not_end_the_process(site):
    (site.folder / "statistics").mkdir()
    site.configure("statistics = ../statistics")
    site.ask("/")
    processes = {site.ask("/search?q1=kigali", HTTP_USER_AGENT="Mozilla/5.0").process for _ in range(4)}
    assert processes == {str(*site.processes.running())}
    assert list((site.folder / "statistics").glob("*.json"))


def test_a_missing_index_is_logged_with_its_request_and_never_built(site):
    assert site.ask("/search?q1=kigali").status == 200
    shutil.rmtree(site.folder / "index")
    for _ in range(2):
        answer = site.ask("/search?q1=kigali")
        assert (answer.status, answer.process != "plain") == (503, True)
        assert len(answer.log.splitlines()) == 1
        assert "index" in answer.log
    assert not list(site.folder.glob("index/generation*"))


def test_a_change_to_the_program_or_its_translations_shows_at_once(site, tmp_path):
    copy = tmp_path / "program"
    shutil.copytree(BUNDLE / "opac", copy / "opac")
    shutil.copytree(BUNDLE / "gizmo", copy / "gizmo")
    site.variables["PYTHONPATH"] = str(copy)
    assert b"Chercher" in site.ask("/?lang=fr").body
    for path in copy.glob("opac/locales/fr/*.po"):
        path.write_bytes(path.read_bytes().replace(b'"Chercher"', b'"Fouiller"'))
    assert b"Fouiller" in site.ask("/?lang=fr").body
    with (copy / "opac" / "web" / "views" / "search.py").open("a", encoding="utf-8") as file:
        file.write("\ndef home(): return 'Upgraded'\n")
    assert site.ask("/?lang=fr").body == b"Upgraded"
    assert "plain" not in site.ask("/").process


def test_caches_that_appear_in_a_watched_folder_do_not_end_the_process(site):
    first = site.ask("/").process
    for name in ("__pycache__", ".thumbnails"):
        (site.folder / name).mkdir()
    assert site.ask("/").process == first != "plain"


def test_a_process_killed_halfway_through_a_download_costs_the_reader_nothing(site):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(site.ask, "/download?60")
        wait_until(site.processes.stalled.exists)
        os.kill(*site.processes.running(), signal.SIGKILL)
        assert waiting.result().body == DOWNLOAD


def test_a_reader_who_leaves_during_a_download_puts_nothing_in_the_log(site):
    request = {"GATEWAY_INTERFACE": "CGI/1.1", "REQUEST_METHOD": "GET", "PATH_INFO": "/download"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([site.folder / "opac.cgi"], env=request | site.variables, **pipes) as script:
        assert script.stdout.read(11) == b"Status: 200"
        script.stdout.close()
        assert script.stderr.read() == b""


def test_a_hung_process_is_replaced_but_a_slow_request_is_waited_for(site):
    site.shorten("opac.cgi_script.PATIENCE", "int(__import__('os').environ.get('HTTP_PATIENCE', 60))")
    site.shorten("opac.web.warm_process._POLL", 0.2)
    first = site.ask("/").process
    slow = site.ask("/download?2.5", HTTP_PATIENCE="2")
    assert (slow.process, slow.body == DOWNLOAD) == (first, True)
    os.kill(int(first), signal.SIGSTOP)
    answer = site.ask("/search.json?q1=kigali", HTTP_PATIENCE="1")
    assert (answer.process, json.loads(answer.body)["total"]) == ("plain", 1)
    assert "does not respond" in answer.log
    assert site.ask("/").process not in ("plain", first)
    os.kill(int(first), signal.SIGCONT)
    wait_until(lambda: int(first) not in site.processes.running())


def test_an_idle_process_ends_and_the_next_request_starts_another(site):
    site.shorten("opac.web.warm_process.IDLE", 0.3)
    site.shorten("opac.web.warm_process._POLL", 0.1)
    first = site.ask("/").process
    wait_until(lambda: not site.processes.running())
    assert site.ask("/").process not in ("plain", first)


def test_a_process_that_cannot_start_leaves_the_script_to_answer(site):
    site.edit("wsgi.py", "import opac\n", "import opac\nassert 'OPAC_IS_WARM_PROCESS' not in os.environ\n")
    answer = site.ask("/search?q1=kigali")
    assert (answer.status, answer.process) == (200, "plain")
    assert "without the warm process" in answer.log


def test_only_this_user_can_open_the_socket(site):
    site.ask("/")
    (folder,) = site.processes.folder.glob("isis-opac-*")
    (socket,) = filter(Path.is_socket, folder.iterdir())
    assert (folder.stat().st_mode & 0o777, socket.stat().st_mode & 0o777) == (0o700, 0o600)


@pytest.mark.parametrize("fault", ["open", "link", "another user's", "replaceable"])
def test_a_socket_folder_that_others_could_control_is_not_used(site, fault):
    temporary = site.processes.folder
    folder = temporary / f"isis-opac-{os.geteuid()}"
    folder.mkdir(mode=0o700)
    if fault == "open":
        folder.chmod(0o777)
    elif fault == "link":
        folder.symlink_to(folder.rename(temporary / "elsewhere"))
    elif fault == "replaceable":
        temporary.chmod(0o777)
    elif os.geteuid() == 0:
        os.chown(folder, 1, 1)
    else:
        pytest.skip("only root can give a folder away")
    answer = site.ask("/search?q1=kigali")
    assert (answer.status, answer.process, list(folder.iterdir())) == (200, "plain", [])
    assert str(temporary) in answer.log
