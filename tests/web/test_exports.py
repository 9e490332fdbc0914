import csv
import io
import re
import subprocess

import pybtex.database
import pymarc
import pytest
import rispy
from hypothesis import given, settings
from hypothesis import strategies as st

import opac
from opac.formats import spreadsheet
from opac.formats.bibtex import bibtex
from opac.formats.marc21 import marc21_record
from opac.formats.ris import ris
from opac.records.description import Description
from opac.records.marc import to_pymarc
from opac.web.views import exports
from tests.support import Page, mfns, program

EXTENSIONS = ("ris", "bib", "csv", "mrc", "xml")
BOOK = {
    1: "LIVRE",
    2: ["10-001", "20-002"],
    10: "Le café : 50% de P&D",
    12: ["MUKAMA, Éric", "Roy, Ana, 1950-, dir."],
    14: "c1987",
    15: ["FRA", "Swahili"],
    17: ["Café", "Rwanda"],
    18: "2-7068-1234-6 (br.)",
    54: "633.70",
    60: "SECRET-PRICE",
    103: "Terres ; 4",
    104: "Karthala",
    105: "Paris",
    106: "190",
}
ARTICLE = {1: "ARTIC", 10: "Thé", 14: "1999", 19: "1234-5679", 201: "Revue", 202: "7", 203: "2", 204: "5-29"}
THESIS = {1: "THESE", 10: "Paludisme", 12: "Uwera, A.", 401: "UNR", 501: "Mémoire"}


@pytest.fixture
def library(catalogue):
    return catalogue([BOOK, ARTICLE, THESIS])


def everything(client, extension, **parameters):
    return client.get(f"/search.{extension}", query_string={"q1": "$", "sort": "mfn", **parameters})


def exported(client, **parameters):
    """The MFNs in an export, in order."""
    response = client.get("/search.ris", query_string=parameters)
    assert response.status_code == 200
    return [int(entry["urls"][-1].rpartition("/")[2]) for entry in rispy.loads(response.text)]


def rows(text, separator=","):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline=""), delimiter=separator))


def test_a_reference_manager_reads_the_ris(library):
    book, article, thesis = rispy.loads(everything(library, "ris").text)
    assert (book["type_of_reference"], book["title"], book["year"]) == ("BOOK", BOOK[10], "1987")
    assert (book["authors"], book["keywords"], book["publisher"]) == (BOOK[12][:1], BOOK[17], "Karthala")
    assert book["urls"] == ["http://localhost/record/main/1"]
    place = ("type_of_reference", "secondary_title", "volume", "number", "start_page", "end_page")
    assert [article[name] for name in place] == ["JOUR", "Revue", "7", "2", "5", "29"]
    assert (thesis["type_of_reference"], thesis["publisher"]) == ("THES", "UNR")


def test_a_bibtex_parser_reads_the_bibtex(library):
    entries = pybtex.database.parse_string(everything(library, "bib").text, "bibtex").entries
    assert list(entries) == ["mukama1987-main-1", "the1999-main-2", "uwera-main-3"]
    book, article, thesis = entries.values()
    assert (book.type, book.fields["title"]) == ("book", r"{Le café : 50\% de P\&D}")
    assert [person.last_names for person in book.persons["author"]] == [["MUKAMA"]]
    assert [str(person) for person in book.persons["editor"]] == ["Roy, Ana"]
    assert (article.type, article.fields["journal"], article.fields["pages"]) == ("article", "Revue", "5--29")
    assert (thesis.type, thesis.fields["school"], thesis.fields["type"]) == ("mastersthesis", "UNR", "Mémoire")


@pytest.mark.parametrize(
    ("fields", "in_ris", "in_bibtex"),
    [
        ({"host": "Recueil", "publishers": ("Karthala",)}, "CHAP", "@incollection"),
        ({"host": "Actes", "meeting": "Assises"}, "CPAPER", "@inproceedings"),
        ({"host": "Deserts: proceedings of a symposium"}, "CPAPER", "@inproceedings"),
        ({"host": "Proceedings of the Academy", "host_issue": "2"}, "JOUR", "@article"),
        ({"type": "CONGR"}, "CONF", "@proceedings"),
        ({"type": "PERIO"}, "JFULL", "@misc"),
        ({}, "BOOK", "@book"),
    ],
)
def test_each_kind_of_work_keeps_its_kind(fields, in_ris, in_bibtex):
    about = Description("main", 1, title="Titre", **fields)
    assert ris(about, "").startswith(f"TY  - {in_ris}\r\n")
    assert bibtex(about, "").startswith(in_bibtex + "{")


AWKWARD = st.lists(
    st.sampled_from([*'{}\\%#@",;=+-~a é', " and ", "ER  - ", "\u2028", "＝", "@book{x,"]), min_size=1, max_size=8
).map(lambda parts: "".join(parts).strip() or "x")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(AWKWARD, AWKWARD)
def test_no_text_breaks_out_of_its_field(title, name):
    about = Description("main", 1, title=title, authors=(f"X{name}x",), bodies=(name,), links=(f"http://x/{title}",))
    (entry,) = pybtex.database.parse_string(bibtex(about, "http://x/"), "bibtex").entries.values()
    assert len(entry.persons["author"]) == 2
    assert set(entry.fields) == {"title", "url"}
    (reference,) = rispy.loads(ris(about, "http://x/"))
    assert reference["title"] == " ".join(title.split())
    for written in ",;":
        line = spreadsheet.row(about, "http://x/", written, str)
        for expected in ",;\t":
            (cells,) = csv.reader([line], delimiter=expected)
            assert not [cell for cell in cells if cell.startswith(tuple("=+-@＝"))]


def test_a_spreadsheet_keeps_accents_codes_and_page_ranges(library):
    response = everything(library, "csv")
    assert response.data.startswith(b"\xef\xbb\xbfType,Author,")
    book, article, _ = rows(response.text)
    assert (book["Title"], book["Author"], book["Year"]) == (BOOK[10], " | ".join(BOOK[12]), "1987")
    assert (book["Shelf mark"], article["Pages"], book["Pages"]) == ("'633.70", "'5-29", "190")


@pytest.mark.parametrize(
    ("browser", "parameters", "heading"),
    [
        ("fr-RW,fr;q=0.9,en;q=0.5", {}, "Type;Auteur;"),
        ("pt-BR", {}, "Tipo;Autor;"),
        ("es-AR", {}, "Tipo;Autor;"),
        ("es-419", {}, "Tipo;Autor;"),
        ("es-MX", {}, "Tipo,Autor,"),
        ("de-XX", {}, "Type;Auteur;"),
        ("zz", {}, "Type,Auteur,"),
        ("fr", {"lang": "en"}, "Type;Author;"),
        ("*", {"lang": "fr"}, "Type;Auteur;"),
        ("fr", {"separator": "tab"}, "Type\tAuteur\t"),
    ],
)
def test_columns_are_parted_as_the_readers_excel_expects(demo, browser, parameters, heading):
    response = demo.get("/record/main/1.csv", query_string=parameters, headers={"Accept-Language": browser})
    assert response.text.startswith("\ufeff" + heading)
    assert "Accept-Language" in response.headers["Vary"]


def test_an_isis_record_is_mapped_to_marc21(library):
    book, article, thesis = pymarc.MARCReader(everything(library, "mrc").data)
    assert [str(field) for field in book.fields] == [
        "=001  main/1",
        r"=008  000000s1987\\\\xx\|||||||||||||||||fre\d",
        r"=020  \\$a2706812346$qbr.",
        r"=041  \\$afre$aswa",
        r"=100  1\$aMUKAMA, Éric",
        "=245  13$aLe café$b50% de P&D",
        r"=260  \\$aParis$bKarthala$cc1987",
        r"=300  \\$a190 p.",
        r"=490  0\$aTerres$v4",
        r"=650  \4$aCafé",
        r"=650  \4$aRwanda",
        r"=700  1\$aRoy, Ana, 1950-, dir.",
        r"=852  \\$h633.70$p10-001",
        r"=852  \\$h633.70$p20-002",
    ]
    assert (article.leader[7], str(article["773"])) == ("a", r"=773  0\$tRevue$gVol. 7, no. 2, p. 5-29$x1234-5679")
    assert (thesis["008"].data[24], str(thesis["502"])) == ("m", r"=502  \\$bMémoire$cUNR")


def test_a_record_with_nothing_in_it_is_still_marc():
    marc = to_pymarc(marc21_record(Description(mfn=7)))
    assert [field.tag for field in marc.fields] == ["001", "008", "245"]
    assert (marc["001"].data, len(marc["008"].data)) == ("7", 40)


@pytest.mark.parametrize(("extension", "syntax"), [("mrc", "marc"), ("xml", "marcxml")])
def test_yaz_reads_the_whole_demo(demo, tmp_path, extension, syntax):
    response = everything(demo, extension)
    (tmp_path / "export").write_bytes(response.data)
    done = subprocess.run([program("yaz-marcdump"), "-i", syntax, tmp_path / "export"], capture_output=True, check=True)
    text = done.stdout.decode()
    assert len(re.findall(r"(?m)^245 ", text)) == int(response.headers["X-Total-Count"]) > 50
    assert "$a Quelle école pour demain ?" in text
    assert not re.search(r"(?m)^\(|<!--", text)  # how it complains


def marc_site(folder, marc, settings):
    (folder / "books.mrc").write_bytes(marc.as_marc())
    (folder / "param.ini").write_text(f"[opac]\nindex = index\n[database main]\npath = books.mrc\n{settings}")
    return opac.create_app(folder / "param.ini").test_client()


@pytest.mark.parametrize("title_tag", ["245", "200"])
@pytest.mark.parametrize("profile", ["", "profile = generic"])
def test_a_marc_record_comes_back_as_it_is_less_private_fields(tmp_path, title_tag, profile):
    def field(tag, text):
        return pymarc.Field(tag, pymarc.Indicators("1", "0"), [pymarc.Subfield("a", text)])

    public = [pymarc.Field("001", data="x42"), field(title_tag, "E = mc^2 à Kigali"), field("699", "local")]
    client = marc_site(tmp_path, pymarc.Record(fields=[*public, field("698", "SECRET")]), f"private = 698\n{profile}")
    (from_iso,) = pymarc.MARCReader(client.get("/record/main/1.mrc").data, force_utf8=True)
    (from_xml,) = pymarc.parse_xml_to_array(io.BytesIO(client.get("/record/main/1.xml").data))
    assert list(map(str, from_iso.fields)) == list(map(str, from_xml.fields)) == list(map(str, public))


def test_tag_245_does_not_make_an_isis_record_marc(catalogue):
    (marc,) = pymarc.MARCReader(catalogue([{**THESIS, 245: "^aShelf 3"}]).get("/record/main/1.mrc").data)
    assert marc.title == "Paludisme"


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_an_export_is_a_streamed_download_without_private_fields(library, extension):
    for response, name in (
        (everything(library, extension), "records"),
        (library.get(f"/record/MAIN/1.{extension}"), "main-1"),
    ):
        assert "Content-Length" not in response.headers
        assert response.headers["Content-Disposition"] == f'attachment; filename="{name}.{extension}"'
        assert "Karthala" in response.text
        assert "SECRET" not in response.text


def test_every_hit_is_exported_in_the_order_asked_for(demo):
    for sort in ("relevance", "title", "oldest"):
        expected = mfns(demo, q1="rwanda", sort=sort, size=200)
        assert exported(demo, q1="rwanda", sort=sort) == expected
        assert len(expected) > 10


def test_ticked_records_and_ranges(demo):
    assert exported(demo, q1="$", sort="mfn", r=["main/9", "main/2"]) == [2, 9]
    assert exported(demo, q1="$", sort="mfn", h1=3, h2=5) == [3, 4, 5]
    assert exported(demo, q1="$", sort="mfn", h2=2) == [1, 2]
    assert exported(demo, q1="$", sort="mfn", h1=79, h2="x") == [79, 80]
    assert exported(demo, q1="$", h1=10**17) == exported(demo, q1="xyzzy") == exported(demo) == []


def test_a_range_may_be_longer_than_a_page(catalogue):
    client = catalogue([{10: "Titre"}] * 260)
    assert exported(client, q1="titre", sort="mfn", h1=2, h2=250) == list(range(2, 251))


def test_too_many_hits_are_offered_in_parts_and_never_cut(demo, monkeypatch):
    monkeypatch.setattr(exports, "MAX_EXPORT", 30)
    page = Page(everything(demo, "csv", lang="en", separator="tab"))
    assert page.status == 422
    assert "at most 30 records" in page.text
    parts = [demo.get(page.link(f"CSV {span}")) for span in ("1–30", "31–60", "61–80")]
    assert [int(row["Record number"]) for part in parts for row in rows(part.text, "\t")] == list(range(1, 81))
    assert "records-31-60.csv" in parts[1].headers["Content-Disposition"]
    assert everything(demo, "ris", h1=2, h2=32).status_code == 422


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/search.pdf?q1=rwanda", 404),
        ("/record/main/1.pdf", 404),
        ("/record/main/999.ris", 404),
        ("/search.ris?expr=(", 400),
        ("/search.csv?q1=rwanda&separator=x", 400),
    ],
)
def test_a_mistake_is_told_before_any_file_starts(demo, address, status):
    assert demo.get(address).status_code == status


def test_a_serials_numbering_and_a_hosts_editors_are_mapped_to_marc():
    serial = to_pymarc(marc21_record(Description(type="PERIO", title="Sic", details=("vol. 66",), medium="CD")))
    assert (serial["362"]["a"], serial["245"]["h"]) == ("vol. 66", "[CD]")
    chapter = to_pymarc(marc21_record(Description(host="Le mil", host_responsibility="A. Ba", imprint="Dakar, NEA")))
    assert (chapter["773"]["a"], chapter["260"]["b"]) == ("A. Ba", "Dakar, NEA")


@pytest.mark.parametrize("text", ["(12)", "50%", "$5", "Mar-12", "DEC 85"])
def test_a_shelf_mark_that_a_spreadsheet_would_take_for_a_number_stays_text(text):
    assert f",'{text}," in spreadsheet.row(Description(shelfmarks=(text,)), "", ",", str)
