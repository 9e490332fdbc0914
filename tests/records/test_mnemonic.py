import unicodedata

import pytest

from opac import read_records
from tests.records.samples import marc_bytes, read_with_losses, saved

RECORD = "=LDR  00000nam\\a2200000 a 4500\n=001  m1\n=008  980101s1998\\\\fr\n=245  1\\$aCafé for {dollar}5$cx^2\n"
SAME = marc_bytes(b"001m1", b"008980101s1998  fr", "2451 $aCafé for ?5$cx^2".encode()).replace(b"?", b"$")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", " \n\n"])
@pytest.mark.parametrize("gap", ["", "\n"])
def test_marcedit_text_reads_like_its_marc_file(encoding, line_end, gap, tmp_path):
    text = (RECORD + gap + RECORD).replace("fr\n", "fr\0").replace("\n", line_end).replace("\0", line_end.strip(" "))
    expected = list(read_records(saved(tmp_path / "a.mrc", SAME * 2)))
    assert list(read_records(saved(tmp_path / "a.mrk", text.encode(encoding)))) == expected


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("Caf{acute}e, caf{eacute}, caf{E2}e", "Café, café, café"),
        ("{Lstrok}{acute}od{acute}z, Vi{dotb}{circ}et, {Scaron}", "Łódź, Việt, Š"),
        ("{lcub}acute{rcub} {bsol} {unknown} {10}", "{acute} \\ {unknown} {10}"),
        ("{esc}(NKNIGA{esc}(B", "книга"),
    ],
)
def test_names_in_braces_are_characters(written, text, tmp_path):
    path = saved(tmp_path / "a.mrk", f"=LDR  00000nam  2200000 a 4500\n=245  00$a{written}\n".encode())
    assert unicodedata.normalize("NFC", next(read_records(path)).by_tag[245][0]) == f"00^a{text}"


def test_a_wrapped_line_is_joined_and_stray_text_is_named(tmp_path):
    text = b"=001  1\n=245  00$aRiver\n birds\n\nPage 2\n\n=001  2\n=245  00$aSoils\n"
    records, [loss] = read_with_losses(saved(tmp_path / "a.mrk", text))
    assert [record.by_tag[245] for record in records] == [["00^aRiver birds"], ["00^aSoils"]]
    assert "a.mrk, line 5: expected a field" in loss
