"""Bytes that were not edited stay, saves are atomic, and every change can be taken back."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from opac.editor import history, record_file
from tests.editor.cataloguer import book, editor_app, isis, iso, retitled, stored, visit

MARC21 = b"00000nam  2200000 a 4500"
ODD = [b"300   $a two\r\nlines\x00 ^ $$$A$", b"301 no subfield", b"302 ", b"CAT   $aawa", b"010 x$a<b>\xff", b"003  x "]
# A record, the tag of its title, and a field as it must be after " é" is typed at the end of the title.
RECORDS = {
    "odd": (book(1, "Riz", *ODD), "200", None),
    "marc-8": (
        iso([b"245 10$aCaf\xe2e$b\x1b(NwOJNA\x1b(B", b"500   $a\xe1a \x1b$1!0!\x1b(B"], MARC21),
        "245",
        b"245 10$aCaf\xe2e \xe2e$b\x1b(NwOJNA\x1b(B",
    ),
    "iso5426": (
        iso([b"100   $a20200101d1999    u  y0frey0103    ba", b"200 1 $a\x88Le \x89th\xc2e$e\xc9uber"]),
        "200",
        b"200 1 $a\x88Le \x89th\xc2e \xc2e$e\xc9uber",
    ),
    "decomposed": (book(1, "The\u0301$fe\u0301"), "200", "200 1 $aThé é$fe\u0301".encode()),
    "two code pages": (
        isis([b"070 P\x82rez, Andr\x82", b"024 Caf\x82\r\n10^3 ^^zfr", "050 Thé".encode(), b"026 ^A Paris^b"]),
        "24",
        b"024 Caf\x82\r\n10 \x82^3 ^^zfr",
    ),
    "keyed MARC": (isis([b"700 1^aBa", b"200 ##^aRiz", b"100 20100927d2007", b"101 0^afre"], b"\n"), "200", None),
}


@pytest.mark.parametrize("name", RECORDS)
def test_saving_unchanged_changes_nothing_and_an_edit_changes_one_field(start, path, name):
    record, tag, expected = RECORDS[name]
    sheet = start(record).follow("Edit")
    (before,) = stored(path)
    assert "Nothing was changed" in sheet.press("Save").text
    assert path.read_bytes() == record
    assert "Corrected" in retitled(sheet, sheet[tag, "Title"] + (" é" if expected else "s"), tag).text
    (after,) = stored(path)
    ((old, new),) = ((old, new) for old, new in zip(before, after, strict=True) if old != new)
    assert new == (expected or old + b"s")
    assert (path.read_bytes()[5:12], path.read_bytes()[17:24]) == (record[5:12], record[17:24])


def test_one_coded_position_changes_and_the_others_keep_their_fill(start, path):
    sheet = start(book(1, "Riz", b"105   $a||##q   00|||")).follow("Edit")
    sheet["105", "Index"] = "yes"
    sheet.press("Save")
    assert stored(path)[0][-1] == b"105   $a||##q   001||"


def test_an_ascii_record_takes_the_encoding_of_its_file(start, path):
    retitled(start(RECORDS["marc-8"][0], iso([b"245 10$aTea"], MARC21)).follow("Edit"), "Thé", "245")
    assert stored(path)[1] == [b"245 10$aTh\xe2e"]


def test_other_records_and_what_lies_between_them_are_never_touched(start, path):
    authority = iso([b"001 A1", b"200  1$aBa"], b"00000nx   2200000   450 ")
    holdings = iso([b"004 1", b"852   $jA 1"], b"00000nx   2200000   450 ")
    head = b"\xef\xbb\xbf" + authority + b"\r\n" + book(9, "Cut")[:70] + b"\x1d" + holdings
    tail = book(8, "Short")[:50] + b"\x1a"
    first = start(head + book(1, "Riz") + tail, profile="unimarc")
    assert "Damaged records, which stay in the file as they are: 2" in first.text
    retitled(first.follow("Edit"), "Mil")
    assert path.read_bytes() == head + book(1, "Mil") + tail
    retitled(first.follow("Book"), "Thé")
    assert path.read_bytes().startswith(head + book(1, "Mil")) and path.read_bytes().endswith(tail)
    assert len(stored(path)) == 4
    plain = first.follow("Edit", 2)
    plain["200", "Subfield"] = "Bâ"
    plain.press("Save")
    assert stored(path)[0] == [b"001 A1", "200  1$aBâ".encode()]


def test_a_new_isis_record_has_the_files_line_ends(start, path):
    old = isis([b"024 " + b"x" * 100], b"\n")
    retitled(start(old.rstrip(), profile="cds").follow("Book"), "y" * 100, "24")
    assert path.read_bytes() == old + isis([b"024 " + b"y" * 100], b"\n")


def test_a_deleted_record_returns_to_its_place_and_its_number_is_never_reused(start, path):
    records = [book(1, "Riz"), book(3, "Mil"), book(2, "Thé")]
    deleted = start(*records).follow("Mil").press("Delete")
    assert path.read_bytes() == records[0] + records[2]
    added = retitled(start().follow("Book"), "Café")
    assert stored(path)[-1][0] == b"001 4"
    added.press("Undo")
    deleted.press("Undo")
    assert path.read_bytes() == b"".join(records)
    assert deleted.press("Undo").status == 409


def test_an_earlier_version_is_restored_after_a_restart(start, path):
    first = retitled(start(book(1, "Riz")).follow("Edit"), "Mil")
    retitled(first.follow("Edit"), "Thé")
    assert "has changed since" in first.press("Undo").text
    start().follow("Thé").press("Restore this version", occurrence=1)
    assert path.read_bytes() == book(1, "Riz")
    start().follow("History").press("Undo")
    assert path.read_bytes() == book(1, "Thé")


def test_the_history_is_bounded(start, monkeypatch):
    monkeypatch.setattr(history, "CHANGES_KEPT", 2)
    page = start(book(1, "0"))
    for title in "123":
        page = retitled(page.follow("Edit"), title)
    assert len(page.page.all("details")) == 2


def test_one_of_two_identical_records_is_edited(start, path):
    retitled(start(book(1, "Riz"), book(1, "Riz")).follow("Edit"), "Mil")
    assert path.read_bytes() == book(1, "Riz") + book(1, "Mil")


def test_a_double_click_saves_once(start, path):
    sheet = start(profile="unimarc").follow("Book")
    assert ["Added" in retitled(sheet, "Riz").text for _ in range(2)] == [True, True]
    assert len(stored(path)) == 1
    retitled(sheet, "Mil")
    assert len(stored(path)) == 2


@pytest.mark.parametrize("editors", [1, 2])
def test_the_later_of_two_saves_is_told_and_overwrites_nothing(start, path, editors):
    first = start(book(1, "Riz"))
    mine, theirs = first.follow("Edit"), (first if editors == 1 else start()).follow("Edit")
    retitled(theirs, "Mil")
    told = retitled(mine, "Thé")
    assert (told.status, told["200", "Title"], path.read_bytes()) == (409, "Thé", book(1, "Mil"))
    assert "The file now has this version:" in told.text and "$aMil" in told.text
    assert told.press("Save").status == 409
    assert "$aMil" in told.press("Save mine in its place").text  # among the earlier versions
    assert path.read_bytes() == book(1, "Thé")


def test_editors_that_add_at_once_lose_no_record(start, path):
    sheets = [start(profile="unimarc").follow("Book") for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(retitled, sheets, "abcd"))
    assert sorted(record[0] for record in stored(path)) == [b"001 1", b"001 2", b"001 3", b"001 4"]


def test_another_programs_change_is_seen_even_with_the_same_size_and_time(start, path):
    sheet = start(book(1, "Riz")).follow("Edit")
    status = path.stat()
    path.write_bytes(book(1, "Mil"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    told = retitled(sheet, "Thé")
    assert (told.status, path.read_bytes()) == (409, book(1, "Mil"))
    told.press("Save mine in its place")
    assert path.read_bytes() == book(1, "Thé")


def test_a_record_that_was_deleted_meanwhile_can_be_saved_as_a_new_one(start, path):
    page = start(book(1, "Riz")).follow("Riz")
    sheet = page.follow("Edit")
    page.press("Delete")
    retitled(sheet, "Thé").press("Save mine as a new record")
    assert path.read_bytes() == book(2, "Thé")


def test_another_programs_change_to_other_records_is_kept_and_told(start, path):
    sheet = start(book(1, "Riz")).follow("Edit")
    path.write_bytes(book(2, "Mil") + book(1, "Riz"))
    assert "Another program changed the file" in retitled(sheet, "Thé").text
    assert path.read_bytes() == book(2, "Mil") + book(1, "Thé")


def test_a_change_during_the_save_is_not_overwritten(start, path, monkeypatch):
    sheet = start(book(1, "Riz")).follow("Edit")
    monkeypatch.setattr(os, "fsync", lambda _: path.write_bytes(book(1, "Maïs")))
    assert (retitled(sheet, "Thé").status, path.read_bytes()) == (409, book(1, "Maïs"))


@pytest.mark.parametrize("replacement", [None, b"not records"])
def test_the_form_survives_a_file_that_is_gone(start, path, replacement):
    sheet = start(book(1, "Riz")).follow("Edit")
    path.write_bytes(replacement) if replacement else path.unlink()
    told = retitled(sheet, "Thé")
    assert "books.iso:" in told.text
    path.write_bytes(book(1, "Riz"))
    assert "Corrected" in told.press("Save").text


def test_a_full_disk_loses_nothing(start, path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    sheet = start(book(1, "Riz")).follow("Edit")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        told = retitled(sheet, "Thé")
    assert "No space left" in told.text
    assert (path.read_bytes(), list(path.parent.glob("*.part"))) == (book(1, "Riz"), [])
    assert "Corrected" not in told.follow("History").text
    told.press("Save")
    assert path.read_bytes() == book(1, "Thé")


def test_a_save_waits_while_windows_will_not_replace_the_file(start, path, monkeypatch):
    sheet, refusals, replace = start(book(1, "Riz")).follow("Edit"), [1, 2], Path.replace

    def busy(source, target):
        if refusals and refusals.pop():
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", busy)
    monkeypatch.setattr(record_file.time, "sleep", lambda seconds: None)
    retitled(sheet, "Thé")
    assert (refusals, path.read_bytes()) == ([], book(1, "Thé"))


def test_a_kill_during_a_save_leaves_the_file_whole(start, path):
    path.write_bytes(book(1, "Riz"))
    code = """if True:
        import os, sys
        from tests.editor.cataloguer import editor_app, retitled, visit
        sheet = visit(editor_app(sys.argv[1]).test_client()).follow("Edit")
        os.fsync = lambda descriptor: os._exit(9)
        retitled(sheet, "Mil")
    """
    assert subprocess.run([sys.executable, "-c", code, path], cwd=Path(__file__).parents[2]).returncode == 9
    assert (path.read_bytes(), len(list(path.parent.glob("*.part")))) == (book(1, "Riz"), 1)
    assert "Corrected" not in start().follow("History").text
    assert list(path.parent.glob("*.part")) == []


@pytest.mark.skipif(os.name != "posix", reason="modes and symbolic links are POSIX")
def test_a_save_keeps_the_files_mode_and_a_link_to_it(path):
    path.write_bytes(book(1, "Riz"))
    path.chmod(0o640)
    link = path.with_name("link.iso")
    link.symlink_to(path)
    retitled(visit(editor_app(link).test_client()).follow("Edit"), "Mil")
    assert (link.is_symlink(), path.read_bytes()) == (True, book(1, "Mil"))
    assert {file.stat().st_mode & 0o777 for file in (path, Path(f"{path}.history"))} == {0o640}


def test_a_form_that_is_sent_again_after_an_undo_is_saved_again(start, path):
    sheet = start(book(1, "Riz")).follow("Edit")
    retitled(sheet, "Mil").press("Undo")
    sheet.press("Save")
    assert path.read_bytes() == book(1, "Mil")
