import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import opac
from opac.bundle import BUNDLE
from opac.cli import main
from opac.settings import SECTIONS, load_settings
from tests.support import mfns, write_id

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no file modes")


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def site(tmp_path):
    return tmp_path / "ma bibliothèque"


@pytest.fixture
def data(tmp_path):
    return Path(shutil.copytree(BUNDLE / "demo", tmp_path / "données 100%"))


def test_with_no_database_the_site_is_the_demo_and_can_be_moved(site, monkeypatch):
    assert "opac index" in run("init", site).output
    moved = site.rename(site.with_name("elsewhere"))
    monkeypatch.chdir(moved)
    assert run("index").exit_code == run("check").exit_code == 0
    assert list((moved / "index").glob("generation*"))
    client = opac.create_app(moved).test_client()
    assert mfns(client, q1="nutrition", library="medicale", type="LIVRE") == [17]
    assert client.get("/site/").status_code == 200


def test_what_was_detected_is_written_and_every_setting_is_explained(site, data, monkeypatch):
    before = contents(data)
    monkeypatch.chdir(data)
    assert "encoding cp850 (detected), profile unr (detected)" in run("init", site, "UNR").output
    assert contents(data) == before
    settings = load_settings(site)
    (database,) = settings.databases
    assert (database.path, database.encoding, database.profile) == (data / "unr.mst", "cp850", "unr")
    assert (settings.language, settings.libraries, settings.email) == ("fr", {}, "")
    assert settings.index_folder.resolve() == site / "index"
    text = settings.source.read_text("utf-8")
    assert all(setting.help.replace("`", "") in text for kind in ("opac", "database") for setting in SECTIONS[kind])


def test_every_example_in_the_settings_works_once_its_semicolon_is_removed(site, data):
    run("init", site, data / "unr.mst")
    file = site / "config" / "param.ini"
    lines = file.read_text("utf-8").splitlines()
    file.write_text("\n".join(line if line.startswith("; ") else line.removeprefix(";") for line in lines), "utf-8")
    client = opac.create_app(site).test_client()
    assert mfns(client, q1="haricot volubile", library="central") == [13]


def test_guessed_roles_are_written_out_and_can_be_corrected(site, tmp_path):
    records = [{7: f"The tale number {n}", 8: f"Tale-{n}", 9: f"19{n}0"} for n in range(4)]
    assert "guessed roles" in run("init", site, write_id(tmp_path / "tales.id", records)).output
    file = site / "config" / "param.ini"
    text = file.read_text("utf-8")
    file.write_text(text.replace("title = v7[1]", "title = v8").replace("date = v9[1]", "date ="), "utf-8")
    first = opac.create_app(site).test_client().get("/search.json?q1=1900").json["records"][0]
    assert (first["title"], first["year"]) == ("Tale-0", None)


@pytest.mark.parametrize("titles", [[b"No accent"], [b"\x82t\x82 \x85 la for\x88t"] * 3 + ["Été à la mer".encode()]])
def test_an_encoding_that_is_not_certain_is_left_to_detection(site, tmp_path, titles):
    (tmp_path / "books.id").write_bytes(b"".join(b"!ID %07d\n!v010!%s\n" % pair for pair in enumerate(titles, 1)))
    run("init", site, tmp_path / "books.id")
    assert load_settings(site).databases[0].encoding is None


def test_the_columns_of_a_spreadsheet_are_found_again_in_each_export(site, tmp_path):
    sheet = tmp_path / "books.csv"
    sheet.write_text("Title,Author\nEau vive,Kamanzi\nÉté,Uwase\n", "cp1252")
    run("init", site, sheet)
    sheet.write_text("Year,Title,Author\n1990,Été,Uwase\n1991,Eau vive,Kamanzi\n", "utf-8")
    assert opac.create_app(site).test_client().get("/search.json?q1=uwase").json["records"][0]["title"] == "Été"


def test_a_wwwisis_application_whose_form_is_an_asp_page_gets_ours(site, tmp_path):
    old = Path(shutil.copytree(BUNDLE / "tests" / "data" / "legacy-site", tmp_path / "old"))
    for page in [*old.rglob("*.htm"), *old.rglob("*.html")]:
        page.rename(page.with_suffix(".asp"))
    assert "gives readers our form" in run("init", site, old / "param.in").output
    assert mfns(opac.create_app(site).test_client(), q1="volubile") == [13]


def test_a_wwwisis_application_gets_a_site_to_which_the_new_catalogue_can_be_added(site):
    run("init", site, BUNDLE / "tests" / "data" / "legacy-site" / "param.in")
    file = site / "config" / "param.ini"
    assert not load_settings(site).databases
    file.write_text(file.read_text("utf-8").replace(";[database main]\n;path", "[database main]\npath"), "utf-8")
    client = opac.create_app(site).test_client()
    old = client.post("/wwwisis/wwwisis.exe/[in=param.in]", data={"texte^t2001^r13": "VOLUBILE"})
    assert b"haricot volubile" in old.data
    assert mfns(client, q1="volubile") == [13]


def test_nothing_is_overwritten_and_what_is_missing_is_written(site, data):
    run("init", site)
    for name in ("config/param.ini", "wsgi.py", "static/index.html", "gizmo/accents.txt", "apache/opac-cgi.conf"):
        (site / name).write_text("mine")
    (site / "static" / "news.fr.html").unlink()
    before = contents(site)
    (site / "opac.cgi").unlink()
    result = run("init", site, data / "unr.mst")
    assert contents(site) == before
    assert result.exit_code == 0
    assert "config/param.ini was kept" in result.output


@pytest.mark.parametrize(
    ("folder", "database", "complaint"),
    [
        ("data", "data/unr.mst", "mixed with unr.mst"),
        ("data", "data/unr", "mixed with unr.mst"),
        (".", "static/unr.mst", "mixed with unr.mst"),
        ("site", "data/none.mst", "no such file"),
        ("site", "data/none.in", "none.in"),
        ("site", "data/unr.fdt", "not a file of records"),
        ("site", "old/param.ini", "these are settings"),
        ("site", "a ;b/unr.mst", "cannot hold this name"),
        ("old", "data/unr.mst", "already has settings"),
        ("data/unr.fdt", "data/unr.mst", "is a file"),
        ("data/unr.fdt/site", "data/unr.mst", "cannot be written"),
        ("${site}", "data/unr.mst", "Apache cannot"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(tmp_path, monkeypatch, folder, database, complaint):
    for name in ("data", "static", "a ;b"):
        shutil.copytree(BUNDLE / "demo", tmp_path / name)
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "param.ini").write_text("[database]\npath = ../data/unr.mst")
    before = contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    result = run("init", folder, database)
    assert result.exit_code != 0
    assert complaint in result.output
    assert contents(tmp_path) == before


def test_after_a_full_disk_the_next_run_finishes_the_site(site, monkeypatch):
    real_open = Path.open

    def failing(path, mode="r", *arguments, **options):
        if mode == "xb" and path.name == "news.fr.html":
            raise OSError(28, "No space left on device")
        return real_open(path, mode, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", failing)
        assert "No space left" in run("init", site).output
    run("init", site)
    assert len(list((site / "static").iterdir())) == 35


@posix_only
def test_other_users_can_read_the_site_whatever_the_umask(site):
    mask = os.umask(0o077)
    try:
        run("init", site)
    finally:
        os.umask(mask)
    for path in [site, *site.rglob("*")]:
        assert path.stat().st_mode & 0o777 == (0o755 if path.is_dir() or path.suffix == ".cgi" else 0o644)


@pytest.mark.parametrize("script", ["opac.cgi", "wsgi.py"])
def test_either_script_answers_as_plain_cgi(site, script):
    run("init", site)
    settings = site / "config" / "param.ini"
    settings.write_bytes(settings.read_bytes().replace(b"[opac]", b"[opac]\nwarm_process = no"))
    run("index", site)
    request = {"REQUEST_METHOD": "GET", "SCRIPT_NAME": "/cgi-bin/opac.cgi", "PATH_INFO": "/record/main/13"}
    server = {"GATEWAY_INTERFACE": "CGI/1.1", "SERVER_NAME": "localhost", "SERVER_PORT": "80"}
    done = subprocess.run([sys.executable, site / script], env=os.environ | request | server, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(b"Status: 200")
    assert b'href="/cgi-bin/opac.cgi/browse"' in done.stdout


@posix_only
def test_systemd_accepts_the_unit_and_its_command_serves_the_site(tmp_path):
    site = tmp_path / "ma bibliothèque 100% $HOME"
    run("init", site)
    unit = site / "boot" / "opac.service"
    values = dict(re.findall(r"(?m)^(\w+)=(.*)", unit.read_text("utf-8").replace("%%", "%")))
    command = [*shlex.split(values["ExecStart"]), "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(command, cwd=values["WorkingDirectory"], stdout=subprocess.PIPE, text=True) as server:
        serving = next((line for line in server.stdout if "http://" in line), "")
        server.terminate()
    assert "127.0.0.1" in serving
    assert list(site.glob("index/generation*"))
    if analyzer := shutil.which("systemd-analyze"):
        copy = shutil.copy(unit, tmp_path)
        verified = subprocess.run([analyzer, "verify", copy], capture_output=True, text=True)
        assert (verified.returncode, "opac.service" in verified.stderr) == (0, False), verified.stderr


def test_the_windows_boot_files_find_the_site_wherever_it_is(site):
    run("init", site)
    serve, register = ((site / "boot" / name).read_bytes() for name in ("serve.bat", "start-at-boot.bat"))
    assert b'cd /d "%~dp0.."\r\n' in serve
    assert b"-m opac serve config\\param.ini" in serve
    assert b"%~dp0serve.bat" in register
    assert register.isascii()
