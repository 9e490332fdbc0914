import pytest

from opac import OpacError
from opac.records.fdt import FieldDefinition, find_fdt, read_fdt
from tests.records.samples import saved

WINISIS = f"""W:BOOKS
F:BOOKS
***
{"Éditeur et année":30}{"aBc":20}26 300 0 0
{"Auteurs du volume 2":50}70 100 0 1
{"Date":30}{"9999-99":20}5 7 3 0
{"A name that fills its columns!":30}abcdefghijklmnopqrst100 10 0 0
Shifted by an editor 101 10 0 0

"""
ABCD = """H||General|0|0||||
T|245|Título|1|0|12ab||X|
S||Indicador 1|0|0|1||X|
S||Título propio|0|0|a||X|
F |700 |Autores|0|1|||X|
LDR||Cabecera|0|0||||
S||Orphan|0|0|z||X|
"""


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "utf-16"])
def test_a_winisis_table_is_read_by_its_columns(encoding, tmp_path):
    assert read_fdt(saved(tmp_path / "a.fdt", WINISIS.replace("\n", "\r\n").encode(encoding))) == [
        FieldDefinition(26, "Éditeur et année", False, {"a": "", "b": "", "c": ""}),
        FieldDefinition(70, "Auteurs du volume 2", True),
        FieldDefinition(5, "Date"),
        FieldDefinition(100, "A name that fills its columns!", False, dict.fromkeys("abcdefghijklmnopqrst", "")),
        FieldDefinition(101, "Shifted by an editor"),
    ]


def test_an_abcd_table_labels_its_subfields(tmp_path):
    assert read_fdt(saved(tmp_path / "a.fdt", ABCD.encode("cp1252"))) == [
        FieldDefinition(245, "Título", False, {"1": "Indicador 1", "2": "", "a": "Título propio", "b": ""}),
        FieldDefinition(700, "Autores", True),
    ]


@pytest.mark.parametrize(("text", "message"), [(b"***\nTitle 24\n", "line 2: expected"), (b"Hello", "no field")])
def test_a_bad_table_says_what_was_expected(text, message, tmp_path):
    with pytest.raises(OpacError, match=message):
        read_fdt(saved(tmp_path / "a.fdt", text))


def test_the_table_is_found_beside_the_database_or_where_abcd_keeps_it(tmp_path):
    database = tmp_path / "data/books.mst"
    for folder in ("data", "def/am", "def/en", "def/es"):
        (tmp_path / folder).mkdir(parents=True)
    assert find_fdt(database) is None
    for name in ("def/am/books.fdt", "def/es/Books.fdt", "def/en/books.fdt"):
        assert saved(tmp_path / name, b"").samefile(find_fdt(database))
    assert find_fdt(database, "es").parent.name == "es"
    assert saved(tmp_path / "data/BOOKS.FDT", b"").samefile(find_fdt(database))


@pytest.mark.parametrize(
    "line",
    [
        "Éditeur et année\tabc\t26\t300\t0\t0",
        "Éditeur et année\t      abc\t\t  26 300 0 0",
        "Éditeur et année\t\tabc\t26 300 0 0",
        "Éditeur et année              abc\t26 300 0 0",
        "T\t26\tÉditeur et année\t0\t0\tabc\t\tX\t",
    ],
)
def test_tabs_may_stand_between_the_columns(line, tmp_path):
    assert read_fdt(saved(tmp_path / "a.fdt", f"***\n{line}\n".encode())) == [
        FieldDefinition(26, "Éditeur et année", False, {"a": "", "b": "", "c": ""})
    ]


def test_a_table_with_tabs_may_have_no_subfields(tmp_path):
    text = b"***\nTitle\t24\t500\t0\t0\nPrice paid\t\t90 10 0 1\n"
    assert read_fdt(saved(tmp_path / "a.fdt", text)) == [
        FieldDefinition(24, "Title"),
        FieldDefinition(90, "Price paid", True),
    ]
