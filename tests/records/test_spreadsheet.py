import datetime

import openpyxl
import pytest

from opac import OpacError, Record, read_records
from opac.records import workbook
from opac.records.database import open_database
from tests.records.samples import read_with_losses, saved, zipped

BOOKS = [
    Record(1, [(1, "Le café"), (2, "Keza, Anne"), (3, "1998")]),
    Record(2, [(1, 'Le "thé"; suite'), (2, "Morel, Paul"), (2, "Lund, Eva")]),
]
ROWS = 'Le café;Keza, Anne;1998\n"Le ""thé""; suite";"Morel, Paul\nLund, Eva";\n'
TEXTS = {
    "semicolons": "Titre;Auteur;Année\n" + ROWS,
    "commas": 'Titre,Auteur,Année\nLe café, "Keza, Anne", 1998\nLe "thé"; suite,"Morel, Paul\nLund, Eva"',
    "tabs": 'Titre\tAuteur\tAnnée\nLe café\tKeza, Anne\t="1998"\nLe "thé"; suite\t"Morel, Paul\nLund, Eva"\t\n',
    "hint": "sep=;\nTitre;Auteur;Année\n" + ROWS,
    "title rows": "Inventaire, par titre;;\nDate:;2024-01-31;\nLieu;Dakar;\n;;\nTitre;Auteur;Année\n;;\n" + ROWS,
    "padding": "Titre;Auteur;Année\n---;---;---\n" + ROWS.replace("1998", "1998.0\0").replace("e c", "e\xa0c"),
    "separator at the end": "Titre;Auteur;Année\n" + ROWS.replace("1998", "1998;").replace('";\n', '";;\n'),
    "total": "Titre;Auteur;Année\n" + ROWS + "Total;;2\n\x1a",
    "headings again": "Titre;Auteur;Année\n" + ROWS + "Titre;Auteur;Année\n",
}


def labels(database):
    return {definition.tag: definition.label for definition in database.definitions}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r")])
def test_delimited_text_reads_the_same_however_it_was_saved(text, encoding, line_end, tmp_path):
    database = open_database(saved(tmp_path / "a.txt", text.replace("\n", line_end).encode(encoding)))
    assert list(database.records()) == BOOKS
    assert (labels(database), database.warning, database.has_mfns) == (
        {1: "Titre", 2: "Auteur", 3: "Année"},
        None,
        False,
    )


def test_one_column_of_titles_is_not_split_at_its_commas(tmp_path):
    path = saved(tmp_path / "a.csv", b"Title\nSoil, water and air\nx^2\n")
    assert [record.fields for record in read_records(path)] == [[(1, "Soil, water and air")], [(1, "x⌃2")]]


@pytest.mark.parametrize("later", ['Maps,"Lund, Eva",9', 'Maps,Lund,9"', "Maps,Lund,9"])
def test_a_quote_left_open_swallows_no_other_row(later, tmp_path):
    text = f'Title,Author,Price\n"Birds,Okoro,7\nSoils,Keza,8\n{later}\n'
    titles = [record.by_tag[1] for record in read_records(saved(tmp_path / "a.csv", text.encode()))]
    assert titles == [['"Birds'], ["Soils"], ["Maps"]]


@pytest.mark.parametrize("note", [b"Torn", b""])
def test_a_row_with_shifted_cells_is_not_published(note, tmp_path):
    text = b"Title,Price,Note\nBirds,7,Good\nSoil, water,8,%s\nMaps,9,\n" % note
    records, [loss] = read_with_losses(saved(tmp_path / "a.csv", text))
    assert [record.mfn for record in records] == [1, 3]
    assert "a.csv, row 3: it has more cells than the 3 headings" in loss


def test_columns_without_a_heading_or_marked_private_are_left_out(tmp_path):
    database = open_database(saved(tmp_path / "a.csv", "Title,,Remarks (privé),Year\nBirds,x,y,1998\n".encode()))
    assert list(database.records()) == [Record(1, [(1, "Birds"), (4, "1998")])]
    assert "column 2 has no heading" in database.warning


def test_missing_or_unusual_headings_are_named(tmp_path):
    with pytest.raises(OpacError, match="expected a row of column headings"):
        read_records(saved(tmp_path / "a.csv", b"Birds,Okoro,1998\nSoils,Keza,2001\n"))
    database = open_database(saved(tmp_path / "a.csv", b"Birds,Okoro\nSoils,Keza\n"))
    assert "row 1 is taken for the column headings (Birds, Okoro)" in database.warning


def test_an_isbn_that_excel_rounded_gets_a_warning(tmp_path):
    assert "9,78014E+12" in open_database(saved(tmp_path / "a.csv", b"Title;ISBN\nBirds;9,78014E+12\n")).warning


@pytest.mark.parametrize("mark", [",", ".", " ", "\xa0", "'"])
def test_an_isbn_grouped_in_thousands_is_one_number(mark, tmp_path):
    text = "Title;ISBN;Price\nBirds;9,782,070,360,024;1,200\n".replace(",", mark, 4)
    (record,) = read_records(saved(tmp_path / "a.csv", text.encode()))
    assert record == Record(1, [(1, "Birds"), (2, "9782070360024"), (3, "1,200")])


@pytest.fixture
def excel_file(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read this first"])
    sheet = book.create_sheet("Books")
    sheet.append(["Our library"])
    sheet.append([])
    sheet.append(["Title", "ISBN", "Barcode", "Class", "Paid", "Added", "Notes"])
    sheet.append([1984, 9780140126716.0, 12, 5.1, 4500, datetime.date(2024, 1, 31), "Torn_x000D_\nSigned"])
    sheet.append(["Soils", "#N/A", None, 631.4])
    sheet["C4"].number_format, sheet["D4"].number_format = "00000", "000.00"
    sheet.column_dimensions["E"].hidden = True
    book.create_sheet("Secret").sheet_state = "hidden"
    book["Secret"].append(["Title", "Borrower"])
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_a_workbook_reads_as_excel_shows_it(excel_file, tmp_path):
    first = [
        (1, "1984"),
        (2, "9780140126716"),
        (3, "00012"),
        (4, "005.10"),
        (6, "2024-01-31"),
        (7, "Torn"),
        (7, "Signed"),
    ]
    for path in (excel_file, saved(tmp_path / "a.zip", zipped({"a.xlsx": excel_file.read_bytes()}))):
        database = open_database(path)
        assert list(database.records()) == [Record(1, first), Record(2, [(1, "Soils"), (4, "631.4")])]
        assert database.warning.endswith("only the sheet 'Books' is read, not 'Sheet'")


def test_a_workbook_that_is_too_large_or_damaged_is_refused(excel_file, monkeypatch):
    with pytest.raises(OpacError, match="this workbook cannot be read"):
        read_records(saved(excel_file.with_name("b.xlsx"), zipped({"xl/workbook.xml": b"<"})))
    monkeypatch.setattr(workbook, "ALWAYS_UNPACKED", 1000)
    with pytest.raises(OpacError, match="unpacks beyond the limit"):
        read_records(excel_file)
