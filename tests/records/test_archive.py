import gc
import gzip
import os
import struct
import zipfile

import pytest

from opac import OpacError, read_records
from opac.records import archive
from opac.records.database import open_database
from opac.records.folders import databases_in, newer_twin
from tests.records.samples import LAYOUTS, expected_records, marc_file, saved, xml_file, zipped

BASIC = expected_records("expected/basic.jsonl")
MASTER = {
    f"DATA\\BOOKS.{suffix.upper()}": (LAYOUTS / f"packed/books.{suffix}").read_bytes() for suffix in ("mst", "xrf")
}
FDT = f"***\n{'Título':50}24 100 0 0\n".encode("cp850")


@pytest.mark.parametrize(
    ("name", "has_mfns"), [("packed/books.mst", True), ("iso/lf-cp850.iso", False), ("id/lf-cp850.id", True)]
)
@pytest.mark.parametrize("suffix", [".gz", ".zip"])
def test_a_packed_file_reads_like_the_file(name, has_mfns, suffix, tmp_path):
    data = (LAYOUTS / name).read_bytes()
    path = saved(tmp_path / f"a{suffix}", gzip.compress(data) if suffix == ".gz" else zipped({name: data}))
    database = open_database(path)
    assert (database.path, database.has_mfns) == (path, has_mfns)
    assert list(zip(database.records(), database.records(), strict=True)) == list(zip(BASIC, BASIC, strict=True))


def test_a_zipped_winisis_folder_brings_its_labels(tmp_path):
    extras = {"DATA/books.fdt": FDT, "WORK/MST.ISO": b"", "__MACOSX/._BOOKS.MST": b"", "DATA/BOOKS.IFP": bytes(512)}
    database = open_database(saved(tmp_path / "backup.zip", zipped(MASTER | extras)))
    assert list(database.records()) == BASIC
    assert [definition.label for definition in database.definitions] == ["Título"]


def test_a_bad_fdt_in_a_zip_only_costs_the_labels(tmp_path):
    database = open_database(saved(tmp_path / "a.zip", zipped(MASTER | {"DATA/BOOKS.FDT": b"Hello"})))
    assert list(database.records()) == BASIC
    assert "a.zip (DATA/BOOKS.FDT): no field is defined" in database.warning


def test_of_several_databases_the_one_named_as_the_archive_is_read(tmp_path):
    data = zipped(MASTER | {"loans.csv": b"Title,Borrower\nA,B\n"})
    with pytest.raises(OpacError, match=r"several databases .*BOOKS\.MST.*loans\.csv.*name the archive after it"):
        read_records(saved(tmp_path / "backup.zip", data))
    assert list(read_records(saved(tmp_path / "Books.zip", data))) == BASIC


def test_nothing_is_unpacked_under_a_name(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    path = saved(tmp_path / "a.zip", zipped({"../../a.mrc": marc_file(2) + bytes(9 << 20)}))
    assert len(list(read_records(path))) == 2
    gc.collect()  # on Windows, a temporary file keeps a random name until it is closed
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["a.zip", "temp"]


@pytest.mark.parametrize("name", ["a.gz", "a.zip"])
def test_an_archive_beyond_the_limit_is_refused(name, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "ALWAYS_UNPACKED", 1 << 20)
    zeros = bytes(4 << 20)
    data = zipped({"a.mrc": zeros}) if name == "a.zip" else gzip.compress(zeros)[:-4] + struct.pack("<I", 10)
    with pytest.raises(OpacError, match=r"unpacks beyond the limit \(1 MB"):
        read_records(saved(tmp_path / name, data))


def with_directory_field(data, offset, value):
    at = data.index(b"PK\1\2") + offset
    return data[:at] + value + data[at + len(value) :]


ONE = zipped({"a.mrc": marc_file(50)})
REFUSED = {
    "understated size": (with_directory_field(ONE, 24, struct.pack("<I", 10)), "damaged or cut short"),
    "password": (with_directory_field(ONE, 8, b"\1\0"), "has a password"),
    "bzip2": (with_directory_field(ONE, 10, bytes([zipfile.ZIP_BZIP2, 0])), "not Deflate"),
    "cut zip": (ONE[:-40], "damaged or cut short"),
    "cut gzip": (gzip.compress(marc_file(50))[:-40], "damaged or cut short"),
    "no database": (zipped({"letter.doc": b"Dear", "site.xml": b"<html/>"}), "holds no database"),
    "gzip in gzip": (gzip.compress(gzip.compress(b"a")), "archive inside an archive"),
    "zip in gzip": (gzip.compress(ONE), "archive inside an archive"),
    "tar": (gzip.compress(b"a".ljust(257, b"\0") + b"ustar"), "tar archive"),
    "rar": (b"Rar!\x1a\7", "RAR archive"),
    "xls": (b"\xd0\xcf\x11\xe0", "as .xlsx or CSV"),
    "ods": (zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}), "OpenDocument"),
}


@pytest.mark.parametrize(("data", "message"), REFUSED.values(), ids=REFUSED)
def test_an_archive_that_cannot_be_read_says_why(data, message, tmp_path):
    with pytest.raises(OpacError, match=message):
        read_records(saved(tmp_path / "a.zip", data))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("CDS.MST CDS.XRF CDS.FDT CDS.PFT cds.id MST.ISO CDS.zip", "CDS.MST"),
        ("CDS.mst THES.mst", "CDS.mst THES.mst"),
        ("books.xlsx books.csv ~$books.xlsx sitemap.xml", "books.xlsx"),
        ("marc.xml notes.txt", "marc.xml"),
        ("export.001 notes.txt", "export.001"),
        ("export.mrc.gz", "export.mrc.gz"),
        ("data/marc.mst", "marc.mst"),
        ("notes.txt photo.jpg", ""),
    ],
)
def test_a_folder_lists_each_database_once(names, expected, tmp_path):
    (tmp_path / "data").mkdir()
    for name in names.split():
        saved(tmp_path / name, {"marc.xml": xml_file("A").encode(), "export.001": marc_file(1)}.get(name, b"<x/>"))
    assert [path.name for path in databases_in(tmp_path)] == expected.split()


def test_an_update_whose_name_differs_only_in_case_is_named(tmp_path):
    old, new = saved(tmp_path / "CDS.mst", b"old"), saved(tmp_path / "CDS.MST", b"new")
    if old.samefile(new):
        pytest.skip("letter case does not count on this file system")
    os.utime(old, (1000, 1000))
    assert (newer_twin(old), newer_twin(new), newer_twin(tmp_path / "gone.mst")) == (new, None, None)
    assert databases_in(tmp_path) == [new]
