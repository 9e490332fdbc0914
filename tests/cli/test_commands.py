"""`opac serve`, `opac index` and `opac search`, as a librarian meets them."""

import json
import os
import queue
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.request import ProxyHandler, build_opener

import pytest
from click.testing import CliRunner

from opac.bundle import BUNDLE
from opac.cli import main
from opac.index.build.writer import BATCH
from tests.support import write_id, write_site


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_index_says_what_it_detected_and_writes_nothing_beside_the_database():
    before = {path: path.stat().st_mtime_ns for path in (BUNDLE / "demo").iterdir()}
    said = run("index", BUNDLE / "demo" / "UNR.MST").output
    assert said.lower().startswith("unr.mst: ")  # Windows finds the file under the capitals that were typed
    assert ": 80 records; ISIS master file, encoding cp850 (detected), profile unr (detected)" in said
    assert "up to date" in run("index", BUNDLE / "demo" / "UNR.MST").output
    assert {path: path.stat().st_mtime_ns for path in (BUNDLE / "demo").iterdir()} == before


def test_a_folder_with_one_database_stands_for_it():
    assert run("search", BUNDLE / "demo", "$", "--limit", 0).output == "80 records\n"


@pytest.mark.parametrize("command", ["index", "check"])
def test_an_update_copied_under_other_capitals_is_named(tmp_path, command):
    settings = write_site(tmp_path, [{10: "Eau"}])
    run("index", settings)
    if (tmp_path / "MAIN.ID").exists():
        pytest.skip("letter case does not count on this file system")
    os.utime(write_id(tmp_path / "MAIN.ID", [{10: "Feu"}]), (time.time() + 5,) * 2)
    assert "MAIN.ID is newer than main.id, which is the file that is read" in run(command, settings).output


def test_search_lists_the_records(tmp_path):
    settings = write_site(tmp_path, [{10: "Eau", 12: "KAMANZI, A.", 14: "1990"}, {10: "Feu"}, {10: "Eau vive"}])
    assert run("search", settings, "eau ^ vive").output == "1 record\nmain/1\tKAMANZI, A. — Eau. — 1990.\n"
    assert run("search", tmp_path, "$", "--limit", 1).output.count("\n") == 2


@pytest.mark.parametrize("command", ["serve", "index"])
@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.mst", None, "gone.mst: no such file"),
        ("gone.ini", None, "gone.ini: cannot be read"),
        ("letter.doc", "Dear colleague", "letter.doc: not a file of records; expected an ISIS master file"),
        (
            "param.ini",
            "[opac]\nnmae = x\n[database]\npath = a.id",
            "line 2: unknown setting 'nmae'; did you mean 'name'",
        ),
        ("param.ini", "[database]\npath = a.id\nprofile = urn", "unknown profile 'urn'; did you mean 'unr'"),
        ("param.ini", "[database]\npath = a.id\nencoding = klingon", "klingon"),
        ("param.ini", "[database]\npath = a.id\n\ntitle = if v1", "param.ini, line 4, column"),
        ("param.ini", "[database]\npath = a.id\ngizmo = none.txt", "none.txt"),
        ("param.ini", "[opac]\nindex = a.id/index\n[database]\npath = a.id", "the index cannot be written"),
        ("", None, "this folder holds 2 databases (a.id, b.id); name the one to use"),
        ("empty", None, "this folder holds no param.ini and no database"),
    ],
)
def test_a_fault_is_one_line_and_status_1(tmp_path, command, name, content, cause):
    write_id(tmp_path / "a.id", [{10: "Eau"}])
    write_id(tmp_path / "b.id", [{10: "Eau"}])
    (tmp_path / "empty").mkdir()
    if content:
        (tmp_path / name).write_text(content)
    result = run(command, tmp_path / name)
    assert (result.exit_code, result.output.count("\n")) == (1, 1)
    assert cause in result.output


def test_a_bad_expression_and_a_busy_port_are_one_line_too(tmp_path):
    settings = write_site(tmp_path, [{10: "Eau"}])
    assert (
        run("search", settings, "(eau").output
        == "Error: search expression, column 1: this parenthesis is never closed\n"
    )
    with socket.create_server(("127.0.0.1", 0)) as busy:
        result = run("serve", settings, "--port", busy.getsockname()[1])
    assert result.exit_code == 1
    assert result.output.splitlines()[-1].startswith("Error: cannot listen on 127.0.0.1")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminal module")
def test_a_build_on_a_terminal_shows_progress_and_several_processes_make_a_sound_index(tmp_path):
    settings = write_site(tmp_path, [{10: f"Tome {number}"} for number in range(2 * BATCH + 5)])
    ours, theirs = os.openpty()
    with subprocess.Popen([sys.executable, "-m", "opac", "index", settings], stderr=theirs, stdout=theirs):
        os.close(theirs)
        shown = b""
        with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
            while chunk := terminal.read(4096):
                shown += chunk
    assert re.search(rb"Indexing.* [1-9]\d%.*100%", shown, re.DOTALL)
    found = run("search", settings, f"TOME * (0 + {BATCH} + {2 * BATCH + 4})").output
    assert re.findall(r"main/(\d+)", found) == ["1", str(BATCH + 1), str(2 * BATCH + 5)]


@contextmanager
def serving(*arguments, folder):
    command = [sys.executable, "-u", "-m", "opac", "serve", *arguments, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as server:
        try:
            said = ""
            while "Serving on" not in said:
                said += next(server.stdout)
            address = re.search(r"http://127\.0\.0\.1:\d+/", said)[0]
            opener = build_opener(ProxyHandler({}))
            yield said, lambda text: json.load(opener.open(f"{address}search.json?q1={text}"))["total"]
        finally:
            server.terminate()


def test_serve_alone_shows_the_demo_and_says_that_it_is_invented(tmp_path):
    with serving(folder=tmp_path) as (said, total):
        assert "invented" in said
        assert total("$") == 80


def test_serve_opens_the_browser_and_says_who_can_connect(tmp_path, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.open", opened.put)
    monkeypatch.setattr("waitress.server.BaseWSGIServer.run", lambda server: server.close())
    monkeypatch.setattr("opac.cli.serve.watch", lambda *arguments: None)
    said = run("serve", write_site(tmp_path, [{10: "Eau"}]), "--port", 0, "--open").output
    assert f"Serving on {opened.get(timeout=30)} " in said
    assert "Only this computer can open it. To let the library's other computers connect, add --host" in said


def test_serve_follows_a_replaced_database_without_a_failed_search(tmp_path):
    with serving(write_site(tmp_path, [{10: "Eau"}]), folder=tmp_path) as (_, total):
        write_id(tmp_path / "main.id", [{10: "Eau"}, {10: "Eau vive"}])
        totals = [total("eau")]
        while totals[-1] == 1 and len(totals) < 600:
            time.sleep(0.1)
            totals.append(total("eau"))
    assert (totals[0], totals[-1]) == (1, 2)
