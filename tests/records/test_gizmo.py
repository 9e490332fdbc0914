import html
import pickle
from pathlib import Path

import pytest

from opac import Gizmo, OpacError
from opac.records.gizmo import read_gizmo
from tests.records.samples import LAYOUTS, ROOT, json_lines, saved, write_master


@pytest.mark.parametrize("case", json_lines(Path(__file__).with_name("gizmo.jsonl")), ids=lambda case: case["id"])
def test_a_gizmo_replaces_as_cisis_does(case):
    assert Gizmo(case["pairs"]).apply(case["text"]) == case["expected"]


def test_an_empty_gizmo_changes_nothing():
    assert Gizmo([("", "x")]).apply("text") == "text"


def test_replacements_can_be_told_from_untouched_text_in_another_process():
    gizmo = pickle.loads(pickle.dumps(Gizmo([("é", "&eacute;")])))
    assert list(gizmo.pieces("é<té")) == [("&eacute;", True), ("<t", False), ("&eacute;", True)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_can_say_anything_in_notepad(encoding, tmp_path):
    lines = [
        "# Mes règles",
        "",
        "e' = é",
        "  a`=à  # grave",
        '" ;"\t=\t;',
        "<i> =",
        "</i> = #gone",
        '"#=""" = U+00A0U+0041',
    ]
    gizmo = read_gizmo(saved(tmp_path / "a.txt", "\r\n".join(lines).encode(encoding)))
    assert gizmo.pairs == [("e'", "é"), ("a`", "à"), (" ;", ";"), ("<i>", ""), ("</i>", ""), ('#="', "\xa0A")]


@pytest.mark.parametrize("line", ["no sign", "two words = x", "= x", '"" = x', '"open = x', "a = b = c"])
def test_a_bad_line_is_named(line, tmp_path):
    with pytest.raises(OpacError, match=r"a\.txt, line 2: expected text = replacement"):
        read_gizmo(saved(tmp_path / "a.txt", f"a = b\n{line}".encode()))


@pytest.mark.parametrize("name", ["entities", "ENTITIES.MST"])
def test_a_gizmo_database_is_read(name):
    assert read_gizmo(LAYOUTS / "gizmo" / name).apply("¿<<año & café") == "&laquo;a&ntilde;o &amp; caf&eacute;"


def test_a_gizmo_database_may_write_its_texts_as_codes(tmp_path):
    coded = [[(1, b"130032"), (11, b"asc"), (2, b"6521"), (21, b"HEX")], [(1, b"034"), (11, b"asc"), (2, b"&quot;")]]
    write_master(tmp_path / "g.mst", coded)
    assert read_gizmo(tmp_path / "g.mst", "cp850").pairs == [("é ", "e!"), ('"', "&quot;")]


@pytest.mark.parametrize(
    ("fields", "message"),
    [([(1, b"300"), (11, b"asc")], "MFN 1, field 1: expected asc codes"), ([(24, b"Title")], "not a gizmo")],
)
def test_a_bad_gizmo_database_is_refused(fields, message, tmp_path):
    write_master(tmp_path / "g.mst", [fields])
    with pytest.raises(OpacError, match=message):
        read_gizmo(tmp_path / "g.mst")


def test_the_shipped_tables_agree_with_html():
    to_html, from_html = read_gizmo(ROOT / "gizmo/html.txt"), read_gizmo(ROOT / "gizmo/entities.txt")
    assert all(not letter.isascii() and html.unescape(entity) == letter for letter, entity in to_html.pairs)
    assert all(html.unescape(entity) == letter for entity, letter in from_html.pairs)
    assert to_html.apply("<b>Œuvre à Noël</b>") == "<b>&OElig;uvre &agrave; No&euml;l</b>"
    assert from_html.apply("&OElig;uvre &#224; No&euml;l &amp;eacute;") == "Œuvre à Noël &eacute;"


def test_the_example_accent_codes_leave_ordinary_text_alone():
    assert read_gizmo(ROOT / "gizmo/accents.txt").apply(r"L'\'et\'e d'un gar\,con") == "L'été d'un garçon"


@pytest.mark.parametrize(
    ("line", "pair"),
    [
        ("“ ;” = “;”", (" ;", ";")),
        ("“s.d.” = “sans date”", ("s.d.", "sans date")),
        ("„a=b“ = “”", ("a=b", "")),
        ("“ = ”", ("“", "”")),
        ("“=”", ("“", "”")),
        ("« = &laquo;", ("«", "&laquo;")),
        ('"“x”" = x', ("“x”", "x")),
    ],
)
def test_a_pair_of_curly_quotes_quotes_a_side(line, pair, tmp_path):
    assert read_gizmo(saved(tmp_path / "a.txt", line.encode())).pairs == [pair]


@pytest.mark.parametrize(("saved_in", "beside", "letter"), [("cp1251", "cp1251", "ё"), ("cp1252", "cp850", "é")])
def test_a_gizmo_is_read_in_its_databases_code_page_unless_that_is_western(saved_in, beside, letter, tmp_path):
    write_master(tmp_path / "g.mst", [[(1, b"e"), (2, letter.encode(saved_in))]])
    for path in (tmp_path / "g.mst", saved(tmp_path / "g.txt", f"e = {letter}".encode(saved_in))):
        assert read_gizmo(path, beside=beside).pairs == [("e", letter)]
