"""The figures for the annual report: what is counted, what is stored, and `opac stats`."""

import csv
import subprocess
import sys
from collections import Counter
from datetime import date, timedelta

import pytest
from click.testing import CliRunner

import opac
from opac.cli.stats import command
from opac.web.statistics import MAX_LENGTH, MAX_TEXTS, Counts, add_counts, day_files, read_counts
from tests.support import write_site

DAY = date(2001, 1, 31)


@pytest.fixture
def site(tmp_path):
    return write_site(tmp_path, [{10: f"Eau {number}"} for number in range(12)], opac="statistics = counts")


@pytest.fixture
def client(site):
    return opac.create_app(site).test_client()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "counts"


def counted(folder):
    total = Counts()
    for path in day_files(folder).values():
        total.add(read_counts(path))
    return total


def stats(*arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    return [" ".join(line.split()) for line in result.output.splitlines()]


def test_searches_and_record_views_are_counted(client, folder):
    first = client.get("/search?q1=eau")
    assert client.get("/search?q1=eau", headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
    client.post("/search", data={"q1": "Sorgho"})
    client.get("/search?q1=sorgho", headers={"Referer": "http://localhost/search?q1=eau"})
    client.get("/search?q1=eau&type=THESE", headers={"Referer": "http://localhost/search?q1=eau"})
    client.get(
        "/record/main/1", headers={"Referer": "http://localhost/search?q1=eau", "User-Agent": "Android; CUBOT X"}
    )
    assert counted(folder) == Counts(5, 3, 1, Counter({"sorgho": 2, "eau [type: these]": 1}))


@pytest.mark.parametrize(
    ("method", "url", "headers"),
    [
        ("GET", "/search?q1=eau&h1=11", {}),
        ("GET", "/search?q1=eau&sort=title", {"Referer": "http://localhost/search?q1=eau&q2=&f2=title&h1=11"}),
        ("GET", "/record/main/1?format=BIB", {"Referer": "http://localhost/record/main/1"}),
        ("GET", "/record/main/1", {"User-Agent": "Mozilla/5.0 (compatible; Googlebot/2.1)"}),
        ("GET", "/search?q1=eau", {"Sec-Purpose": "prefetch;prerender"}),
        ("HEAD", "/search?q1=eau", {}),
        *(("GET", url, {}) for url in ("/", "/search", "/search?expr=(", "/record/main/99", "/search.json?q1=eau")),
    ],
)
def test_paging_crawlers_and_errors_do_not_inflate_the_figures(client, folder, caplog, method, url, headers):
    client.open(url, method=method, headers=headers)
    assert (counted(folder), caplog.text) == (Counts(), "")


def test_nothing_that_is_stored_identifies_a_reader(client, folder):
    for text in ("ana@example.org", "zz +250 788 123 456", "zz 1 1990 8 0012345 0 12", "2-7068-1234-6", "zz 1990-1999"):
        client.get("/search", query_string={"q1": text}, environ_base={"REMOTE_ADDR": "192.0.2.7"})
    assert list(counted(folder).not_found) == ["2-7068-1234-6", "zz +…", "zz 1990-1999", "zz …", "…"]
    assert not any(b"192.0.2" in path.read_bytes() or b"Werkzeug" in path.read_bytes() for path in folder.iterdir())


def test_the_texts_are_bounded_and_forgotten_but_the_counts_stay(client, folder):
    add_counts(folder, DAY, Counts(500, 500, 0, Counter(f"word{number}" for number in range(500))))
    assert len(counted(folder).not_found) == MAX_TEXTS
    client.get("/search", query_string={"q1": "z" * 1000})
    assert counted(folder) == Counts(501, 501, 0, Counter(["z" * MAX_LENGTH]))


def test_many_processes_lose_no_count(folder):
    script = (
        "import sys, datetime, pathlib; from opac.web.statistics import *; input()\n"
        "for _ in range(50): add_counts(pathlib.Path(sys.argv[1]), datetime.date(2001, 1, 31), Counts(searches=1))"
    )
    processes = [subprocess.Popen([sys.executable, "-c", script, folder], stdin=subprocess.PIPE) for _ in range(3)]
    for process in processes:
        with process.stdin:
            process.stdin.write(b"\n")
    assert [process.wait() for process in processes] == [0] * 3
    assert counted(folder).searches == 150


def test_a_folder_that_cannot_be_written_fails_no_page(client, folder, caplog):
    folder.touch()
    assert client.get("/search?q1=eau").status_code == 200
    assert "not counted in the statistics" in caplog.text


@pytest.mark.parametrize("damage", [b"", b"\0" * 70, b"[]", b'{"searches": "many", "not_found": {}}'])
def test_a_damaged_file_costs_only_its_day(site, client, folder, damage):
    add_counts(folder, DAY, Counts(searches=7))
    for day in (DAY + timedelta(1), date.today()):
        (folder / f"{day}.json").write_bytes(damage)
    client.get("/search?q1=eau")
    said = stats(site)
    assert "Total 8 0 0" in said
    assert "2001-02-01.json: this file of statistics is damaged" in said[0]


def test_stats_adds_up_the_days_of_a_period(site, folder):
    for offset in range(4):
        add_counts(folder, DAY + timedelta(offset), Counts(10, 2, 5, Counter(["mil", f"sorgho {offset}"])))
    assert stats(site)[1] == "2001-01-31 10 2 5"
    assert stats(site, "--by", "month", "--from", "2001-01-31", "--until", "2001-02-02", "--top", 2) == [
        "Month Searches Found nothing Record views",
        "2001-01 10 2 5",
        "2001-02 20 4 10",
        "Total 30 6 15",
        "",
        "Times Search that found nothing",
        "3 mil",
        "1 sorgho 0",
    ]


def test_what_readers_typed_stays_text(site, folder, tmp_path):
    add_counts(folder, DAY, Counts(2, 2, 0, Counter(["=1+1", "\x1b[2Jété, {0}"])))
    assert "1 [2Jété, {0}" in stats(site, "--csv", tmp_path / "report.csv")
    with (tmp_path / "report.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[1] == ["2001-01-31", "2", "2", "0"]
    assert rows[-2:] == [["1", "[2Jété, {0}"], ["1", "'=1+1"]]
    with pytest.raises(opac.OpacError, match="ends in"):
        stats(site, "--csv", tmp_path / "main.id")


def test_without_the_setting_stats_says_how_to_start(tmp_path):
    with pytest.raises(opac.OpacError, match="set 'statistics = FOLDER'"):
        stats(write_site(tmp_path, []))
