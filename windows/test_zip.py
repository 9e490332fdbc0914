"""Use the zip under Wine as a librarian would. Run `python3 run.py bundle` first."""

import json
import re
import shutil
import subprocess
import time
import zipfile
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

import pytest

from opac.settings import LANGUAGES
from tests.support import write_id
from windows.bundle import ZIP
from windows.runtime import BUILD, ROOT
from windows.wine import start_wine


class Computer:
    """A Windows with the zip extracted in a folder that has spaces, accents and parentheses."""

    def __init__(self, folder):
        self.environment = start_wine(BUILD / "wine")
        self.folder, self.home = folder, folder / "isis-opac"
        self.extract()
        # Python runs the browser that BROWSER names. This one notes the URL that it was given.
        (folder / "browser.bat").write_text('@echo %1> "%~dp0opened.txt"\r\n')
        self.environment["BROWSER"] = windows_path(folder / "browser.bat")

    def extract(self):
        with zipfile.ZipFile(ZIP) as archive:
            archive.extractall(self.folder)

    def start(self, name, *arguments):
        command = ["wine", "cmd", "/c", name, *arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(command, cwd=self.home, env=self.environment, text=True, errors="replace", **pipes)

    def run(self, name, *arguments):
        with self.start(name, *arguments) as window:
            return window.communicate("\n", timeout=120)[0]

    @contextmanager
    def window(self, name, *arguments):
        """Yield the running server's URL and what its window says, and then close the window."""
        with self.start(name, *arguments) as window:
            try:
                said = ""
                while "Serving on" not in said:
                    said += (line := window.stdout.readline())
                    assert line, said
                    assert "Error" not in line, said
                url = re.search(r"Serving on (\S+)", said)[1]
                yield url, said if name == "Edit-records.bat" else said + window.stdout.readline()
            finally:
                self.shut_down()

    def shut_down(self):
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self.environment, check=False)


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


def get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
        return response.read().decode()


def total(url, text):
    return json.loads(get(f"{url}search.json?q1={text}"))["total"]


def eventually(condition):
    deadline = time.monotonic() + 90
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.2)
    return condition()


@pytest.fixture(scope="module")
def computer(tmp_path_factory):
    return Computer(tmp_path_factory.mktemp("windows") / "Bibliothèque d'été (1)")


def test_the_zip_has_a_guide_in_each_language_and_the_licence_of_each_package():
    with zipfile.ZipFile(ZIP) as archive:
        names, guide = archive.namelist(), archive.read("isis-opac/Guide.html").decode()
    assert [language for language in LANGUAGES if f'<section id="{language}"' not in guide] == []
    assert all(f"isis-opac/{name}" in names for name in re.findall(r"<code>([\w-]+\.bat)", guide))
    licensed = {
        re.sub("[-_.]", "", name.split("/")[2].lower()) for name in names if name.startswith("isis-opac/licences/")
    }
    packages = {
        re.sub("[-_.]", "", found[1].lower()) for name in names if (found := re.search(r"([^/]+)\.dist-info/$", name))
    }
    assert len(packages) > 10
    assert packages <= licensed
    assert not any(name.startswith("isis-opac/library") for name in names)


def test_a_double_click_serves_the_demo_and_opens_the_browser(computer):
    with computer.window("Catalogue.bat") as (url, said):
        assert "This is the demo" in said
        assert "Only this computer can open it" in said
        assert total(url, "$") == 80
        for language in LANGUAGES:
            assert f'<html lang="{language}"' in get(f"{url}search?q1=rwanda&lang={language}")
            assert "<h2" in get(f"{url}new?lang={language}")
        opened = computer.folder / "opened.txt"
        assert eventually(lambda: opened.exists() and url in opened.read_text())
        port = url.rstrip("/").rpartition(":")[2]
        assert "cannot listen" in computer.run("opac.bat", "serve", "--port", port)


def test_a_dropped_database_is_served_followed_and_remembered_after_an_upgrade(computer):
    database = computer.folder / "Mes données" / "LIVRES.MST"
    database.parent.mkdir()
    for suffix in (".MST", ".XRF"):
        shutil.copy(ROOT / "tests/data/layouts/packed-cp850" / f"books{suffix.lower()}", database.with_suffix(suffix))
    with computer.window("Catalogue.bat", windows_path(database)) as (url, _):
        assert total(url, "$") == 13
        for suffix in (".MST", ".XRF"):
            shutil.copy(ROOT / "demo" / f"unr{suffix.lower()}", database.with_suffix(suffix))
        assert eventually(lambda: total(url, "$") == 80)
        assert total(url, "caf%C3%A9") > 0

    settings = computer.home / "library" / "config" / "param.ini"
    settings.write_text(settings.read_text("utf-8").replace("[opac]", "[opac]\nnotice = Fermé lundi"), "utf-8")
    computer.extract()
    with computer.window("Share-on-network.bat") as (url, said):
        assert "The library's other computers can open http://" in said
        assert "Fermé lundi" in get(url)
        assert total(url, "$") == 80


def test_the_editor_starts_on_a_dropped_file(computer):
    database = write_id(computer.folder / "livres.id", [{1: "LIVRE", 10: "Le café"}])
    computer.run("opac.bat", "convert", windows_path(database), "livres.iso")
    with computer.window("Edit-records.bat", "livres.iso") as (url, _):
        assert "Le café" in get(url)


def test_the_script_for_starting_at_boot_serves_the_site(computer):
    computer.run("opac.bat", "init", "Site d'été")
    script = computer.home / "Site d'été" / "boot" / "serve.bat"
    script.write_bytes(script.read_bytes().replace(b"--host 0.0.0.0 --port 8080", b"--port 0"))
    log = computer.home / "Site d'été" / "opac.log"
    with computer.start("call", windows_path(script)):  # cmd /c would strip the quotes from a path with parentheses
        try:
            assert eventually(lambda: log.exists() and "Serving on" in log.read_text("utf-8"))
            assert total(re.search(r"Serving on (\S+)", log.read_text("utf-8"))[1], "$") == 80
        finally:
            computer.shut_down()


def test_the_window_stays_open_on_an_error(computer):
    (computer.folder / "letter.doc").write_bytes(b"\xd0\xcf\x11\xe0\0\0")
    said = computer.run("Catalogue.bat", windows_path(computer.folder / "letter.doc"))
    assert re.search(r"(?s)Error: .*letter\.doc.*Press any key", said)


def test_a_search_expression_is_not_expanded_to_file_names(computer):
    database = write_id(computer.folder / "main.id", [{1: "LIVRE", 10: "Py thon"}, {1: "LIVRE", 10: "Temp"}])
    assert "1 record\nmain/1" in computer.run("opac.bat", "search", windows_path(database), "py*thon")
