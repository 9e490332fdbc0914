"""Records come in from other files, and go out to WinISIS and Koha."""

import io
import subprocess

import pytest

import opac
from tests.editor.cataloguer import Sheet, book, isis, iso, retitled, stored, visit
from tests.support import program

ISBN = b"010   $a2-07-036822-X"


def upload(page, data, name="other.mrc"):
    sent = {"file": (io.BytesIO(data), name)}
    return Sheet(page.client, page.client.post("/import", data=sent, headers={"Origin": "http://localhost"}))


def yaz(path):
    """What yaz-marcdump prints. With -n that is its complaints alone."""
    run = [subprocess.run([program("yaz-marcdump"), *flags, path], capture_output=True) for flags in (["-n"], [])]
    assert (run[0].returncode, run[0].stdout, run[0].stderr) == (0, b"", b"")
    return run[1].stdout.decode()


def test_an_import_warns_of_duplicates_gives_free_numbers_and_is_undone(start, path):
    ours = book(1, "Riz", ISBN) + book(2, "Le thé")
    holdings = iso([b"001 H1", b"004 1", b"852   $jA 1"], b"00000nx   2200000   450 ")
    theirs = (
        book(7, "Rice", b"010   $a9782070368228") + book(8, "LE THE.") + book(1, "Mil") + holdings + book(3, "Maïs")
    )
    preview = upload(start(ours), theirs)
    assert "New records: 3" in preview.text and "Likely duplicates: 2" in preview.text
    assert path.read_bytes() == ours
    next(control for control in preview.controls if control["name"] == "also")["checked"] = True
    added = preview.press("Add these records")
    assert [record[0][4:] for record in stored(path)] == [b"1", b"2", b"7", b"4", b"H1", b"3"]
    assert stored(path)[4][1] == b"004 4"
    assert preview.press("Add these records").status == 409
    added.press("Undo")
    assert path.read_bytes() == ours


def test_an_import_is_written_in_the_files_encoding_and_names_what_is_lost(start, path):
    preview = upload(start(isis([b"024 Caf\x82 ol\x82"]), profile="cds"), "!ID 1\n!v024!Thé Łódź\n".encode(), "a.id")
    assert "cp850 has no Ł" in preview.text
    preview.press("Add these records")
    assert stored(path)[1] == [b"024 Th\x82 L\xa2dz"]


def test_records_of_another_kind_are_mapped_to_marc21_and_refused_elsewhere(start, path):
    assert "whose tags differ" in upload(start(profile="cds"), book(1, "Riz")).text
    upload(start(profile="marc21"), book(5, "Riz")).press("Add these records")
    assert "245 00 $a Riz" in yaz(path)


def test_a_file_that_cannot_be_read_is_named(start):
    refused = upload(start(profile="cds"), b"\0\1\2", "photo.jpg")
    assert (refused.status, "photo.jpg: not a file of records" in refused.text) == (400, True)


def test_yaz_reads_the_file_and_the_download_for_koha(start, path, tmp_path):
    page = retitled(start(profile="unimarc").follow("Book"), "Thé").follow("All records")
    (tmp_path / "koha.mrc").write_bytes(page.press("Koha").data)
    assert "200 1  $a Thé" in yaz(path)
    assert yaz(tmp_path / "koha.mrc") == yaz(path)


def test_isis_records_go_to_koha_as_marc21(start, tmp_path):
    page = start(isis([b"024 Caf\x82 ol\x82", b"070 Ba, A."]), profile="cds")
    (tmp_path / "koha.mrc").write_bytes(page.press("Koha").data)
    assert "$a Café olé" in yaz(tmp_path / "koha.mrc")


def test_a_download_for_winisis_has_the_ticked_or_found_records_and_warns_first(start, tmp_path):
    def titles(response):
        (tmp_path / "out.iso").write_bytes(response.data)
        return [record.by_tag[200][0][4:] for record in opac.read_records(tmp_path / "out.iso", "cp850")]

    page = start(book(1, "Thé vert"), book(2, "Łódź"), book(3, "Thé noir"))
    assert titles(visit(page.client, "/?q=the").press("cp850")) == ["Thé vert", "Thé noir"]
    [control for control in page.controls if control["name"] == "r"][1]["checked"] = True
    warned = page.press("cp850")
    assert "cp850 has no Ł" in warned.text
    assert titles(page.client.get(warned.page.link("Download anyway"))) == ["Lódz"]


@pytest.mark.parametrize(("browser", "line_end"), [("Mozilla (Windows NT 10.0)", b"\r\n"), ("Mozilla (X11)", b"\n")])
def test_an_isis_download_has_the_line_ends_of_the_browsers_computer(start, browser, line_end):
    fields = [b"024 " + b"x" * 100]
    response = start(isis(fields)).client.get("/download?for=winisis", headers={"User-Agent": browser})
    assert response.data == isis(fields, line_end)


def test_an_import_into_latin1_that_claims_to_be_unicode_is_not_read_as_marc8(start, path):
    leader = b"00000nam a2200000 a 4500"
    page = start(iso([b"001 1", b"245 10$aCaf\xe9 \xe0 l'\xe9cole"], leader))
    upload(page, iso(["245 10$aRécolte".encode()], leader)).press("Add these records")
    assert list(opac.read_records(path))[1].by_tag[245] == ["10^aRécolte"]
