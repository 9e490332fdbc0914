"""Code pages that nobody names. Each line of titles.tsv has code pages, then invented titles."""

import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from opac import read_records
from opac.records.database import open_database
from tests.records.samples import ROOT, marc_bytes, saved, write_master

LINES = [line.split("\t") for line in Path(__file__).with_name("titles.tsv").read_text("utf-8").splitlines()]
CASES = [(code_page, titles) for code_pages, *titles in LINES for code_page in code_pages.split()]
RUSSIAN = next(titles for code_page, titles in CASES if code_page == "cp1251")


def encoded(title, code_page):
    if code_page == "cp1258":  # it has the tone marks apart from their letters
        parts = [unicodedata.normalize("NFD", letter) for letter in title]
        tones = ["".join(mark for mark in part if mark in "\u0300\u0301\u0303\u0309\u0323") for part in parts]
        title = "".join(unicodedata.normalize("NFC", p.replace(t, "")) + t for p, t in zip(parts, tones, strict=True))
    return title.encode(code_page)


def master_of(tmp_path, fields):
    write_master(tmp_path / "a.mst", [[(24, field), (70, b"Smith, J.")] for field in fields])
    return open_database(tmp_path / "a.mst")


@pytest.mark.parametrize(("code_page", "titles"), CASES, ids=[code_page for code_page, _ in CASES])
@pytest.mark.parametrize("kind", ["master", "marc", "csv"])
def test_a_few_titles_show_their_code_page(kind, code_page, titles, tmp_path):
    fields = [encoded(title, code_page) for title in titles]
    if kind == "master":
        database, tag, start = master_of(tmp_path, fields), 24, ""
    elif kind == "marc":  # whose leader says MARC-8
        data = b"".join(marc_bytes(b"24510$a" + field, coding=b" ") for field in fields)
        database, tag, start = open_database(saved(tmp_path / "a.mrc", data)), 245, "10^a"
    else:
        data = b"Title;Year\r\n" + b"".join(field + b";1990\r\n" for field in fields)
        database, tag, start = open_database(saved(tmp_path / "a.csv", data)), 1, ""
    assert [record.by_tag[tag][0] for record in database.records()] == [start + f.decode(code_page) for f in fields]


def test_a_large_database_is_detected_despite_stray_bytes_and_records_in_utf8(tmp_path):
    fields = [f"^a{title}^b{number}".encode("cp1251") for number in range(700) for title in RUSSIAN]
    database = master_of(tmp_path, [b"\x98\x98", *fields, RUSSIAN[0].encode()])
    assert (database.encoding, database.charset, database.warning) == ("cp1251", "cp1251", None)
    assert list(database.records())[-1].fields[0] == (24, RUSSIAN[0])


def test_in_doubt_the_warning_shows_a_title_in_each_reading(tmp_path):
    titles = ["Dějiny české knihy", "Příručka včelaře", "Zvířata v přírodě", "Les élèves", "La mère et le père"]
    database = master_of(tmp_path, [title.encode("cp1250" if at < 3 else "cp1252") for at, title in enumerate(titles)])
    assert 'cp1250 gives "Dějiny české knihy"; cp1252 gives "Dìjiny èeské knihy"' in database.warning
    assert open_database(database.path, "cp1250").warning is None


def test_one_odd_word_does_not_make_western_text_portuguese(tmp_path):
    titles = ["Nîmes", "¡A sembrar! Guía práctica de la huerta"]
    assert master_of(tmp_path, [title.encode("cp850") for title in titles]).encoding == "cp850"


def test_a_script_that_is_not_known_gets_a_warning(tmp_path):
    fields = [bytes(range(start, 256, 11)) for start in range(128, 139)]
    assert "the encoding is uncertain" in master_of(tmp_path, fields).warning


def test_a_marc_file_in_one_code_page_names_it_for_its_other_files(tmp_path):
    data = b"".join(marc_bytes(b"2001 $a" + title.encode("koi8-r"), coding=b" ") for title in RUSSIAN)
    plain = marc_bytes(b"2001 $aPlain", coding=b" ") * 300
    assert open_database(saved(tmp_path / "a.mrc", plain + data)).charset == "koi8-r"
    assert list(read_records(tmp_path / "a.mrc"))[-1].by_tag[200] == ["1 ^a" + RUSSIAN[-1]]


def test_a_western_database_does_not_load_the_detector():
    code = "import opac, sys; list(opac.read_records('demo/unr.mst')); print('chardet' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "False\n"
