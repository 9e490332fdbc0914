import shutil

import pytest

from opac import OpacError, Record, read_records
from opac.records.database import database_files, open_database
from tests.records.samples import LAYOUTS, expected_records, json_lines, saved, write_master

CASES = json_lines(LAYOUTS / "cases.jsonl")
BASIC = expected_records("expected/basic.jsonl")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_every_layout_gives_its_active_records(case):
    assert list(read_records(LAYOUTS / case["path"], case["encoding"])) == expected_records(case["expected"])


@pytest.mark.parametrize("name", ["books", "books.mst", "Books.Xrf", "BOOKS.XRF"])
def test_a_master_is_found_by_any_of_its_names(name):
    folder = LAYOUTS / "upper-case-names"
    assert [file.name.upper() for file in database_files(folder / name)] == ["BOOKS.MST", "BOOKS.XRF"]
    assert list(read_records(str(folder / name))) == BASIC


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("packed/books.mst", "ISIS master file"),
        ("iso/lf-cp850.iso", "ISIS ISO 2709 file"),
        ("id/lf-cp850.id", ".id text"),
    ],
)
def test_the_kind_is_told_from_the_content_and_records_can_be_read_twice(name, kind, tmp_path):
    database = open_database(shutil.copy(LAYOUTS / name, tmp_path / "export.txt"))
    assert (database.kind, database.expected) == (kind, len(BASIC))
    assert list(database.records()) == list(database.records()) == BASIC
    assert [file.name for file in tmp_path.iterdir()] == ["export.txt"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("gone.mst", None, "gone.mst: no such file"),
        ("gone.xrf", None, "gone.mst: no such file"),
        ("empty.iso", b"", "empty.iso: the file is empty"),
        ("notes.txt", b"Dear colleague,\n" * 9, "notes.txt: not a file of records; expected an ISIS master"),
        ("page.xml", b"<html><p>Hello</p></html>", "page.xml: not a file of records"),
        ("zipped.mst", b"PK\3\4" * 200, "zipped.mst: this archive is damaged"),
        ("other.mst", b"\1\2\3\4" * 200, "other.mst: not an ISIS master file"),
    ],
)
def test_the_wrong_file_gets_one_clear_line(name, content, message, tmp_path):
    if content is not None:
        saved(tmp_path / name, content)
    with pytest.raises(OpacError, match=message):
        read_records(tmp_path / name)


def test_a_folder_is_not_a_database(tmp_path):
    with pytest.raises(OpacError, match="this is a folder"):
        read_records(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_id_text_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    text = "\n!ID 7\n!v024!Les rivières \nsouterraines\n!v1101!\n\n!ID 0000009\n!v070!Noël\n\x1a"
    path = saved(tmp_path / "a.id", text.replace("\n", line_end).encode(encoding))
    assert list(read_records(path)) == [
        Record(7, [(24, "Les rivières souterraines"), (1101, "")]),
        Record(9, [(70, "Noël")]),
    ]


def test_id_zero_takes_the_next_mfn(tmp_path):
    path = saved(tmp_path / "a.id", b"!ID 0\n!v1!a\n!ID 5\n!v1!b\n!ID 0\n!v1!c\n")
    assert [record.mfn for record in read_records(path)] == [1, 5, 6]


@pytest.mark.parametrize(
    ("name", "old", "new"), [("crlf-cp1252.iso", "cp1252", "utf-8-sig"), ("lf-cp850.iso", "cp850", "utf-8")]
)
def test_an_isis_export_that_an_editor_saved_as_utf8_is_still_read(name, old, new, tmp_path):
    path = saved(tmp_path / name, (LAYOUTS / "iso" / name).read_bytes().decode(old).encode(new))
    assert list(read_records(path)) == list(read_records(LAYOUTS / "iso" / name, old))


def test_an_isis_export_with_terminators_of_the_users_choice_is_read(tmp_path):
    path = saved(tmp_path / "a.iso", (LAYOUTS / "iso/lf-full-lines.iso").read_bytes().replace(b"#", b"~"))
    assert list(read_records(path)) == expected_records("expected/full-lines.jsonl")


def test_an_isis_export_without_line_breaks_is_read(tmp_path):
    path = saved(tmp_path / "a.iso", (LAYOUTS / "iso/lf-cp850.iso").read_bytes().replace(b"\n", b""))
    assert list(read_records(path)) == BASIC


@pytest.mark.parametrize("xrf", [True, False])
def test_a_master_of_many_blocks_is_read_in_mfn_order(xrf, tmp_path):
    write_master(tmp_path / "a.mst", [[(1, b"%d" % mfn * (mfn % 40))] for mfn in range(1, 1001)], xrf)
    expected = [Record(mfn, [(1, str(mfn) * (mfn % 40))]) for mfn in range(1, 1001)]
    assert list(read_records(tmp_path / "a.mst")) == expected
