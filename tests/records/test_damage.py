import gzip
import json
import random
import shutil
import tracemalloc

import pytest

from opac import OpacError, read_records
from opac.records.database import open_database
from opac.records.fdt import read_fdt
from opac.records.gizmo import read_gizmo
from tests.records.samples import (
    LAYOUTS,
    ROOT,
    marc_bytes,
    marc_file,
    read_with_losses,
    saved,
    write_master,
    xml_file,
    zipped,
)

TITLES = [[(24, b"Title number %d" % mfn)] for mfn in range(1, 11)]
ISIS_ISO = (LAYOUTS / "iso/crlf-cp850.iso").read_bytes()


def overwrite(path, position, data):
    old = path.read_bytes()
    path.write_bytes(old[:position] + data + old[position + len(data) :])


def mfns(records):
    return [record.mfn for record in records]


@pytest.mark.parametrize("xrf", [True, False])
@pytest.mark.parametrize("mfn", [1, 4, 10])
@pytest.mark.parametrize(("offset", "data"), [(0, bytes(24)), (0, b"\xff" * 4), (4, b"\2\0"), (12, b"??"), (22, b"zz")])
def test_a_damaged_master_record_loses_only_itself(xrf, mfn, offset, data, tmp_path):
    path = tmp_path / "a.mst"
    overwrite(path, write_master(path, TITLES, xrf)[mfn - 1] + offset, data)
    records, [loss] = read_with_losses(path)
    assert mfns(records) == [other for other in range(1, 11) if other != mfn]
    assert f"MFN {mfn} " in loss


@pytest.mark.parametrize(("xrf", "told"), [(True, "loses MFN 8-10"), (False, "after MFN 7")])
def test_a_master_cut_short_keeps_its_first_records(xrf, told, tmp_path):
    path = tmp_path / "a.mst"
    cut = write_master(path, TITLES, xrf)[7] + 30
    records, [loss] = read_with_losses(saved(path, path.read_bytes()[:cut]))
    assert mfns(records) == list(range(1, 8))
    assert f"cut short at byte {cut}" in loss
    assert told in loss


@pytest.mark.parametrize("xrf", [b"", b"\1" * 100, (LAYOUTS / "aligned-g4/books.xrf").read_bytes()], ids=len)
def test_a_useless_xrf_is_done_without(xrf, tmp_path):
    write_master(tmp_path / "a.mst", TITLES)
    saved(tmp_path / "a.xrf", xrf)
    assert mfns(read_records(tmp_path / "a.mst")) == list(range(1, 11))


def test_a_master_that_only_lacks_its_padding_loses_nothing(tmp_path):
    path = tmp_path / "a.mst"
    write_master(path, [[(24, b"Odd")]], xrf=False)
    assert mfns(read_records(saved(path, path.read_bytes().rstrip(b"\0 ")))) == [1]


def test_a_wiped_xrf_block_hides_no_record(tmp_path):
    write_master(tmp_path / "a.mst", TITLES * 30)
    overwrite(tmp_path / "a.xrf", 512, bytes(512))
    assert mfns(read_records(tmp_path / "a.mst")) == list(range(1, 301))


def test_without_a_callback_the_error_comes_after_the_readable_records(tmp_path):
    path = tmp_path / "a.mst"
    for start in write_master(path, TITLES)[1:5]:
        overwrite(path, start, bytes(18))
    records = []
    with pytest.raises(OpacError, match=r"a\.mst: MFN 2 is damaged .*; MFN 4 .*; and 1 more$"):
        records.extend(read_records(path))
    assert mfns(records) == [1, 6, 7, 8, 9, 10]


@pytest.mark.parametrize("number", [1, 3, 5])
@pytest.mark.parametrize(("offset", "data"), [(0, bytes(30)), (0, b"?" * 30), (27, b"xxxx")])
def test_a_damaged_marc_record_loses_only_itself(number, offset, data, tmp_path):
    path = saved(tmp_path / "a.mrc", marc_file(5))
    overwrite(path, len(marc_file(number - 1)) + offset, data)
    records, [loss] = read_with_losses(path)
    assert [(record.mfn, record.by_tag[1]) for record in records] == [(n, [str(n)]) for n in range(1, 6) if n != number]
    assert f"record {number} is damaged" in loss


def test_two_damaged_records_running_are_counted_as_two(tmp_path):
    path = saved(tmp_path / "a.mrc", marc_file(4))
    for number in (1, 2):
        overwrite(path, len(marc_file(number)) + 27, b"xxxx")
    records, losses = read_with_losses(path)
    assert (mfns(records), len(losses)) == ([1, 4], 2)


def test_a_line_lost_from_an_isis_export_loses_one_record(tmp_path):
    whole = list(read_records(LAYOUTS / "iso/crlf-cp850.iso"))
    records, [loss] = read_with_losses(saved(tmp_path / "a.iso", ISIS_ISO[:82] + ISIS_ISO[164:]))
    assert records == whole[1:]
    assert "record 1 is damaged (bytes 0 to" in loss


@pytest.mark.parametrize(
    "data", [ISIS_ISO, marc_file(5), xml_file("A", "B", "C").encode()], ids=["isis", "marc", "xml"]
)
def test_an_export_cut_short_loses_its_last_record(data, tmp_path):
    whole = list(read_records(saved(tmp_path / "a", data)))
    records, [loss] = read_with_losses(saved(tmp_path / "a", data[:-30]))
    assert records == whole[:-1]
    assert f"record {len(whole)} is" in loss
    assert "cut short" in loss


def test_marcxml_cut_between_two_records_is_noticed(tmp_path):
    text = xml_file("A", "B").removesuffix("</collection>")
    records, [loss] = read_with_losses(saved(tmp_path / "a.xml", text.encode()))
    assert mfns(records) == [1, 2]
    assert "cut short after record 2" in loss


@pytest.mark.parametrize("title", ["R & D", "<i>Open", "<!-- open", "<![CDATA[ open"])
def test_bad_xml_loses_only_its_record(title, tmp_path):
    records, [loss] = read_with_losses(saved(tmp_path / "a.xml", xml_file("A", title, "C").encode()))
    assert mfns(records) == [1, 3]
    assert "line 3: record 2 is damaged" in loss


@pytest.mark.parametrize("line", [b"!ID two", b"?ID 0000002"])
def test_a_bad_id_line_loses_only_its_record(line, tmp_path):
    records, [loss] = read_with_losses(saved(tmp_path / "a.id", b"!ID 1\n!v1!a\n%s\n!v1!b\n!ID 3\n!v1!c\n" % line))
    assert [(record.mfn, record.fields) for record in records] == [(1, [(1, "a")]), (3, [(1, "c")])]
    assert "line 3: expected !ID and an MFN" in loss


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 8))):
        # Half of the changes go to the first bytes, which decide how the rest is read.
        at = chance.randrange(min(len(data), chance.choice((100, len(data)))) + 1)
        noise = chance.choice((chance.randbytes(chance.randint(1, 6)), b"\xff\xff\xff\x7f", bytes(4), b"99999", b"\n"))
        action = chance.choice(("overwrite",) * 4 + ("insert", "delete", "cut"))
        end = {"overwrite": at + len(noise), "insert": at, "delete": at + len(noise), "cut": len(data)}[action]
        data[at:end] = noise if action in ("overwrite", "insert") else b""
    return data


def read_all(path):
    records, losses = read_with_losses(path)
    assert all("\n" not in loss for loss in losses)
    assert all(type(tag) is int and text.encode() is not None for record in records for tag, text in record.fields)


def file_of(name):
    return (LAYOUTS / name).read_bytes()


MARC8 = marc_bytes(b"24510$aCaf\xe2e \x1b(NKNIGA\x1b(B \x1b$1!0d\x1b(B", coding=b" ")
ISO5426 = marc_bytes(b"100  $a" + b"0" * 26 + b"0103", b"2001 $a\x88Le \x89caf\xc2e", coding=b" ")
MUTANTS = {
    "packed.mst": (file_of("packed-updated/books.mst"), file_of("packed-updated/books.xrf"), read_all),
    "ffi.mst": (file_of("ffi-aligned/books.mst"), file_of("ffi-aligned/books.xrf"), read_all),
    "no-xrf.mst": (file_of("aligned-updated/books.mst"), None, read_all),
    "gizmo.mst": (file_of("gizmo/entities.mst"), file_of("gizmo/entities.xrf"), read_gizmo),
    "isis.iso": (ISIS_ISO, None, read_all),
    "text.id": (file_of("id/lf-utf8.id"), None, read_all),
    "wide.id": (file_of("id/lf-utf8.id").decode().encode("utf-16"), None, read_all),
    "marc.mrc": (MARC8 + ISO5426 + marc_file(2), None, read_all),
    "marc.xml": (b'<?xml version="1.0" encoding="UTF-8"?>' + xml_file("Été", "B").encode(), None, read_all),
    "lines.jsonl": (json.dumps({"mfn": 1, "fields": [[24, "Été"]]}).encode() + b"\n", None, read_all),
    "marc.gz": (gzip.compress(marc_file(3), mtime=0), None, read_all),
    "marc.zip": (zipped({"a.mrc": marc_file(3), "a.fdt": b"***\n"}), None, read_all),
    "marc.mrk": (b"=LDR  00000nam  2200000 a 4500\n=001  1\n=245  10$aCaf{acute}e {E2}e\n\n" * 2, None, read_all),
    "sheet.csv": ('Title;Author\r\n"Été; hiver";"A\nB"\r\nC;D\r\n'.encode("cp1252"), None, read_all),
    "table.fdt": ((ROOT / "demo/unr.fdt").read_bytes(), None, read_fdt),
    "table.txt": ((ROOT / "gizmo/accents.txt").read_bytes(), None, read_gizmo),
}


def read_mutants(name, folder, seeds):
    data, xrf, read = MUTANTS[name]
    for seed in seeds:
        chance = random.Random(seed)
        path = saved(folder / name, data if xrf and seed % 4 == 0 else mutated(data, chance))
        if xrf:
            saved(path.with_suffix(".xrf"), xrf if seed % 2 else mutated(xrf, chance))
        try:
            read(path)
        except OpacError as error:
            assert name in str(error) or ".xrf" in str(error), seed
            assert "\n" not in str(error), seed


@pytest.mark.parametrize("name", MUTANTS)
def test_a_mutated_file_gives_records_or_one_clear_error(name, tmp_path):
    read_mutants(name, tmp_path, range(60))


@pytest.mark.parametrize("xrf", [True, False])
@pytest.mark.parametrize("offset", [4, 8, 64, 68, 80, 92, 96], ids=lambda offset: f"byte {offset}")
def test_a_huge_number_in_a_master_does_not_become_a_huge_allocation(xrf, offset, tmp_path):
    path = shutil.copytree(LAYOUTS / "ffi-aligned", tmp_path / "db") / "books.mst"
    if not xrf:
        path.with_suffix(".xrf").unlink()
    overwrite(path, offset, b"\xf0\xff\xff\x7f")
    tracemalloc.start()
    try:
        records, _ = read_with_losses(path)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()
    assert len(records) >= 11


def test_a_master_sent_as_text_names_that_cause(tmp_path):
    path = tmp_path / "a.mst"
    write_master(path, [[(10, b"Ten bytes\r\n.")]] * 20)
    data = path.read_bytes()
    with pytest.raises(OpacError, match=r"a\.mst: .* line ends were changed by a text transfer"):
        read_records(saved(path, data.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")))
    with pytest.raises(OpacError, match="line ends were changed by a text transfer"):
        list(read_records(saved(path, data.replace(b"\r\n", b"\n"))))


def test_an_xrf_sent_as_text_is_named_and_not_used(tmp_path):
    write_master(tmp_path / "a.mst", TITLES * 130)
    saved(tmp_path / "a.xrf", (tmp_path / "a.xrf").read_bytes().replace(b"\n", b"\r\n"))
    database = open_database(tmp_path / "a.mst")
    assert mfns(database.records()) == list(range(1, 1301))
    assert "a.xrf: this file is damaged, so it is not used: its line ends were changed" in database.warning


@pytest.mark.parametrize(("platform", "winerror"), [("linux", 32), ("linux", 33), ("win32", None)])
def test_a_file_that_another_program_holds_says_to_close_it(platform, winerror, tmp_path, monkeypatch):
    def refuse(*_):
        error = PermissionError(13, "Permission denied")
        error.winerror = winerror
        raise error

    write_master(tmp_path / "a.mst", TITLES)
    with monkeypatch.context() as patch, pytest.raises(OpacError, match="close the program that has it open"):
        patch.setattr("sys.platform", platform)
        patch.setattr("pathlib.Path.open", refuse)
        read_records(tmp_path / "a.mst")
