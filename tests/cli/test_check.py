import os
import re
import shutil

import pytest
from click.testing import CliRunner

from opac.bundle import BUNDLE
from opac.cli import main
from tests.support import write_id, write_site

BOOKS = [{1: "LIVRE", 2: f"{branch}-1", 10: "Un livre", 60: "12 F"} for branch in (10, 20)]
URL = "url = https://library.example"

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no file modes")


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def faults(settings):
    """Each error or warning, with the line that follows it."""
    result = run("check", settings)
    lines = result.output.splitlines()
    found = [f"{line}\n{lines[at + 1]}" for at, line in enumerate(lines) if line.startswith(("Error", "Warning"))]
    assert result.exit_code == any(fault.startswith("Error") for fault in found)
    return found


def test_a_sound_site_has_no_fault_and_checking_writes_nothing(tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / "base.html").write_text('{% extends "opac/base.html" %}')
    settings = write_site(tmp_path, BOOKS, opac=f"templates = templates\n{URL}")
    before = set(tmp_path.rglob("*"))
    (fault,) = faults(settings)
    assert fault.startswith("Warning")
    assert "not built yet" in fault
    assert set(tmp_path.rglob("*")) == before
    run("index", settings)
    assert [fault for fault in faults(settings) if "closed to other users" not in fault] == []


def test_the_demo_has_no_fault():
    run("index")
    assert faults(BUNDLE / "config" / "param.ini") == []


@pytest.mark.parametrize(
    ("settings", "files", "expected"),
    [
        ({"opac": "nmae = X"}, {}, ["Error", "line 3", "did you mean 'name'"]),
        ({"more": "[database two]\npath = gone.mst"}, {}, ["Error", "gone.mst: no such file", "[database two]"]),
        ({"database": "encoding = klingon"}, {}, ["Error", "unknown encoding"]),
        ({"database": "profile = urn"}, {}, ["Error", "did you mean 'unr'"]),
        ({"database": "profile = my.ini"}, {"my.ini": "[roles]\ntitle = v10\ndate = (v1"}, ["Error", "my.ini, line 3"]),
        ({"database": "profile = unr\nedition = if v1"}, {}, ["Error", "line 7, column", "'edition'"]),
        ({"database": "profile = unr\nedition = v777"}, {}, ["Warning", "'edition' gives nothing"]),
        ({"database": "profile = unr\nnotes = v60"}, {}, ["Warning", "60, which is private", "public = 60"]),
        ({"database": "profile = cds"}, {}, ["Warning", "no title was found for MFN 1, 2"]),
        ({"database": "gizmo = gone.txt"}, {}, ["Error", "gone.txt", "'gizmo'"]),
        ({"database": "fst = own.fst"}, {"own.fst": "10 4 v10\n12 x v12"}, ["Error", "own.fst, line 2"]),
        ({"database": "fst = own.fst"}, {"own.fst": "24 4 v24"}, ["Warning", "no key for any record"]),
        ({"more": "[format own]\npath = own.pft"}, {"own.pft": "v10/\nif v1"}, ["Error", "own.pft, line 2", "Correct"]),
        ({"more": "[format own]\npath = own.pft"}, {"own.pft": "v60"}, ["Warning", "v60 is private"]),
        ({"more": "[wwwisis]\npath = old/a.in"}, {"old/a.in": "db=gone\npft=v1"}, ["Error", "a.in, line 1"]),
        ({"opac": "templates = gone"}, {}, ["Error", "no such folder", "'templates'"]),
        ({"opac": "templates = t"}, {"t/home.html": "\n{% if %}"}, ["Error", "home.html, line 2"]),
        ({"opac": "templates = t"}, {"t/home.html": "{{ 1 | lowr }}"}, ["Error", "lowr"]),
        ({"opac": "templates = t"}, {"t/base.html": '{% extends "base.html" %}'}, ["Error", '"opac/base.html"']),
        ({"opac": "templates = t"}, {"t/home.html": '{% extends "bas.html" %}'}, ["Error", "mean 'base.html'"]),
        ({"opac": "templates = t"}, {"t/hom.html": ""}, ["Warning", "never used", "mean 'home.html'"]),
        ({"opac": "site = gone"}, {}, ["Error", "no such folder", "'site'"]),
        ({"opac": "site = s"}, {"s/home.html": ""}, ["Warning", "no home page"]),
        ({"opac": "site = s"}, {"s/index.html": "<meta charset=utf-8>été"}, ["Warning", "accents of index.html"]),
        ({"opac": "site = s"}, {"s/index.html": '<form action="request">'}, ["Warning", "Set 'email'"]),
        ({"opac": "site = s"}, {"s/index.html": '<p class="sample">'}, ["Warning", "invented examples", "index.html"]),
        ({"opac": "logo = logo.png"}, {"logo.png": "text"}, ["Warning", "not a PNG", "'logo'"]),
        ({}, {}, ["Warning", "OAI-PMH identifiers", "set 'url'"]),
        ({}, {"index": ""}, ["Error", "needs a folder"]),
    ],
)
def test_each_fault_is_named_with_its_remedy(tmp_path, settings, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "cp1252")
    found = faults(write_site(tmp_path, BOOKS, **settings))
    assert any(all(part in fault for part in expected) for fault in found), found


def test_one_fault_does_not_hide_another(tmp_path):
    database = "gizmo = a.txt, b.txt\nfst = gone.fst\ntitle = (v10\ndate = if"
    found = faults(write_site(tmp_path, BOOKS, opac="site = gone", database=database))
    assert sum(fault.startswith("Error") for fault in found) == 6


def test_a_database_cut_short_is_reported_by_mfn(tmp_path):
    master = shutil.copytree(BUNDLE / "demo", tmp_path / "data") / "unr.mst"
    master.write_bytes(master.read_bytes()[:-3000])
    assert any("MFN" in fault and "copy the database again" in fault for fault in faults(master))


def test_a_library_that_finds_nothing_is_named(tmp_path):
    settings = write_site(tmp_path, BOOKS[:1])
    run("index", settings)
    assert [fault.partition(":")[2][:19] for fault in faults(settings) if "finds no" in fault] == [
        " [library medicale]"
    ]


def test_an_index_that_is_stale_is_a_warning_and_one_that_is_damaged_an_error(tmp_path):
    settings = write_site(tmp_path, BOOKS)
    run("index", settings)
    write_id(tmp_path / "main.id", BOOKS * 2)
    assert any(fault.startswith("Warning") and "out of date" in fault for fault in faults(settings))
    largest = max(tmp_path.glob("index/generation*/records*"), key=lambda path: path.stat().st_size)
    largest.write_bytes(largest.read_bytes()[::-1])
    assert any(fault.startswith("Error") and "damaged" in fault and "opac index" in fault for fault in faults(settings))


@posix_only
def test_an_index_that_apache_could_not_read_is_reported_until_the_advice_is_followed(open_folder):
    settings = write_site(open_folder, BOOKS, opac=URL)
    run("index", settings)
    next(open_folder.glob("index/generation*")).chmod(0o700)
    (fault,) = faults(settings)
    assert os.system(fault.partition("run: ")[2]) == 0
    assert faults(settings) == []


@pytest.fixture
def apache_site(open_folder):
    """A site with no fault. Its script names the system's Python, as the tests' own may be in a home folder."""
    site = open_folder / f"site {len(list(open_folder.iterdir()))}"
    run("init", site)
    for name, old, new in [
        ("config/param.ini", ";url =", "url ="),
        ("opac.cgi", "(?s).*?(?=# The catalogue)", "#!/bin/sh\n"),
    ]:
        (site / name).write_text(re.sub(old, new, (site / name).read_text("utf-8"), count=1), "utf-8")
    run("index", site)
    assert faults(site) == []
    return site


@posix_only
@pytest.mark.parametrize(
    ("name", "mode", "complaint"),
    [
        ("config/param.ini", 0o600, "could not read"),
        ("static/photo.JPG", 0o640, "could not read"),
        ("static", 0o700, "could not read"),
        ("", 0o750, "could not read the site"),
        ("opac.cgi", 0o644, "not executable"),
        ("opac.cgi", 0o744, "not executable"),
    ],
)
def test_what_apache_could_not_open_is_a_warning_until_the_advice_is_followed(apache_site, name, mode, complaint):
    (apache_site / name).touch()
    (apache_site / name).chmod(mode)
    (fault,) = faults(apache_site)
    assert fault.startswith(f"Warning: {apache_site / name}")
    assert complaint in fault
    assert os.system(fault.partition("run: ")[2]) == 0
    assert faults(apache_site) == []


@posix_only
@pytest.mark.parametrize(
    ("start", "complaint"),
    [
        ("#!/gone/python", "/gone/python, which is not there"),
        ("#!/bin/sh\n'''exec' '{home}/python' \"$0\"\n'''", "home is closed to other users"),
        ("#!/bin/sh\r", "Windows line end"),
    ],
)
def test_a_python_that_apache_could_not_start_is_a_warning(apache_site, start, complaint):
    home = apache_site / "home"
    home.mkdir(mode=0o700)
    (home / "python").symlink_to("/bin/sh")
    (apache_site / "opac.cgi").write_bytes(f"{start.format(home=home)}\n".encode())
    (fault,) = faults(apache_site)
    assert (fault.startswith("Warning"), complaint in fault) == (True, True)


@posix_only
def test_a_statistics_folder_that_apache_could_not_write_is_a_warning(apache_site):
    file = apache_site / "config" / "param.ini"
    file.write_text(file.read_text("utf-8").replace(";statistics =", "statistics ="), "utf-8")
    (fault,) = faults(apache_site)
    assert "could not write its statistics" in fault
    (apache_site / "statistics").mkdir()
    (apache_site / "statistics").chmod(0o777)
    assert faults(apache_site) == []


def test_the_many_indexes_of_a_wwwisis_application_share_one_line(tmp_path):
    for name in "abc":
        for extension in ("mst", "xrf"):
            shutil.copy(BUNDLE / "demo" / f"unr.{extension}", tmp_path / f"{name}.{extension}")
        (tmp_path / f"{name}.fst").write_text("10 4 v10")
        (tmp_path / f"{name}.in").write_text(f"db={name}\nbool=eau\npft=v10")
    (line,) = [line for line in run("check", tmp_path / "a.in").output.splitlines() if "not built" in line]
    assert "and 2 more" in line
