"""Profiles that look alike, and what happens when the detected one yields little."""

import pytest
from click.testing import CliRunner

import opac
from opac.cli import main
from tests.index.marc_files import book, publish, titles
from tests.profiles.samples import CDS, CEPAL, LILACS, PHL, UNIMARC, describe, isbd
from tests.profiles.test_choice import chosen, text_of
from tests.profiles.test_privacy import SECRET, assert_hidden
from tests.support import mfns, write_site

ARTICLE = {
    2: "7",
    5: "S",
    6: "as",
    10: "Lima, Rui^1Universidade do Sul^pBrasil",
    12: ["Dengue^ipt", "Dengue fever^ien"],
}
ARTICLE |= {14: "^f7^l15", 30: "Rev. saúde", 31: "3", 32: "4", 64: "dez. 2009", 87: ["^dDengue^sepidemiol", "^d3727"]}
ARTICLE |= {8: "Internet^ihttp://a.example/?a=1&amp;b=2^lpt.pdf"}
NUMBERED = [{5: "S", 6: "s", 30: f"11{n}", 68: f"a {SECRET} {n}", 100: f"Revista de solos {n}"} for n in range(3)]


def test_a_lilacs_book_and_article():
    assert isbd("lilacs", LILACS) == "Manual de vigilância. — Recife : Sol, 1999. — 88 p."
    assert isbd("lilacs", ARTICLE) == "Dengue. — In: Rev. saúde, vol. 3, no. 4, dez. 2009, p. 7-15."
    about = describe("lilacs", ARTICLE)
    assert (about.authors, about.subjects, about.year) == (("Lima, Rui",), ("Dengue -- epidemiol",), 2009)
    assert (about.other_titles, about.links) == (("Dengue fever",), ("http://a.example/?a=1&b=2",))
    assert [item[:4] for item in describe("lilacs", LILACS).items] == [("BR1.1", "", "WA100 S729m", "1001")]


def test_lilacs_fields_read_well_and_its_id_is_one_code(catalogue):
    client = catalogue([ARTICLE, LILACS], database="")
    assert "Lima, Rui (Universidade do Sul, Brasil)" in text_of(client)
    assert mfns(client, q1="universidade") == [1]
    assert "Title Dengue Dengue fever Journal or series Rev. saúde Volume 3 Issue 4 Pages 7-15" in text_of(client)
    assert (mfns(client, expr="7/(4)"), mfns(client, expr="100002/(4)")) == ([1], [2])


@pytest.mark.parametrize("dropped", [(), (4,), (4, 64, 65), (4, 64, 65, 87)])
def test_lilacs_is_known_by_any_of_its_signs(tmp_path, dropped):
    assert chosen(tmp_path, [{tag: text for tag, text in LILACS.items() if tag not in dropped}])[0].name == "lilacs"


def test_a_database_that_may_be_either_keeps_the_staff_fields_of_both_private(catalogue):
    record = {6: "m", 18: "Suelos", 61: SECRET, 68: SECRET, 92: SECRET}
    assert_hidden(catalogue([record], database="", opac="email = a@b.example"))


def test_phl_numbers_its_codes_and_hides_some_records(catalogue):
    about = describe("phl", PHL)
    assert (about.title, about.type, about.language_tags) == ("Solos : um guia", "LIVRE", ("pt",))
    assert about.shelfmarks == ("631.4 L732s",)
    assert mfns(catalogue([PHL, PHL | {90: "C"}, PHL | {90: "r"}], database=""), q1="solos") == [1]


def test_an_untitled_cepal_book_keeps_its_author():
    about = describe("cepal", {tag: text for tag, text in CEPAL.items() if tag != 18})
    assert (about.authors, about.type) == (("Rojas, Inés",), "LIVRE")


def test_a_profile_that_finds_only_numbers_gives_way_but_its_private_fields_stay_private(tmp_path):
    profile, notes = chosen(tmp_path, NUMBERED)
    assert (profile.name, profile.roles["title"].text, 68 in profile.private) == ("generic", "v100[1]", True)
    assert "Warning: the profile cepal finds no title, or only digits, in 100% of the records, so generic" in notes


def test_a_field_that_plainly_holds_years_becomes_the_date(tmp_path):
    profile, notes = chosen(tmp_path, [CDS | {26: "^aParis^bUnesco", 27: f"199{n}"} for n in range(3)])
    assert (profile.name, profile.roles["date"].text) == ("cds", "v27[1]")
    assert "though field 27 holds years" in notes


def test_undated_records_and_a_title_such_as_1984_raise_no_doubt(tmp_path):
    undated = CDS | {26: "^aParis^bUnesco"}
    assert chosen(tmp_path, [undated, undated, undated | {24: "1984"}])[0].doubts == ()


def test_a_named_profile_is_not_replaced_but_a_better_one_is_suggested(tmp_path):
    profile, notes = chosen(tmp_path, [LILACS], database="profile = cepal")
    assert (profile.name, {61, 92} <= profile.private) == ("cepal", True)
    assert "as in 'profile = lilacs'" in notes


def test_a_marc_file_with_few_titles_keeps_its_local_fields_private(tmp_path):
    assert_hidden(publish(tmp_path, [["100 1 $aOkoro, Ben", f"952   $pB1$x{SECRET}", f"970   $aa {SECRET}"]]))


def test_the_check_shows_three_records_and_the_shares(tmp_path):
    records = [UNIMARC | {200: f"1 ^aSols {n}"} for n in range(9)] + [{101: "0 ^afre", 200: "1 ^a12"}]
    output = CliRunner().invoke(main, ["check", str(write_site(tmp_path, records, database="", more=""))]).output
    assert "90% have a title, 90% have an author, 90% have a year" in output
    assert output.count("    Record ") == 3
    assert "Sarr, Awa (1950-) ; Lefèvre, Claire\n      Sols 0. — Dakar : Baobab, 1989." in output


def test_the_check_warns_of_a_poor_fit(tmp_path):
    output = CliRunner().invoke(main, ["check", str(write_site(tmp_path, NUMBERED, database="", more=""))]).output
    assert "\nWarning: the profile cepal finds no title" in output


def test_signs_in_a_marc_file_are_text_but_for_filing_marks(tmp_path):
    texts = ["When x<y and a>b", "The <p> tag, and </p>", "a << b >> c", "<<The >>deltas"]
    client = publish(tmp_path, [book(text, "650  0$a<a><b>") for text in texts])
    assert list(titles(client, sort="mfn").values()) == [*texts[:3], "The deltas"]
    assert "Title When x<y and a>b Subject <a><b>" in text_of(client)
    assert next(iter(titles(client, sort="title").values())) == "a << b >> c"


def test_a_cancelled_number_finds_its_record_but_is_not_cited(tmp_path):
    client = publish(
        tmp_path, [book("Wrong", "020   $z8512345675 (pbk.)"), book("Old", "022   $y1011-2235$z0378-5955")]
    )
    assert titles(client, "85-1234-567-5", f1="isbn") == {1: "Wrong"}
    assert titles(client, "10112235") == titles(client, "0378-5955") == {2: "Old"}
    assert "SN  -" not in client.get("/search.ris?q1=$").text
    assert describe("unimarc", UNIMARC | {10: "  ^z85-1234-567-5"}).cancelled_isbn == ("85-1234-567-5",)


@pytest.mark.parametrize(
    "headings",
    [
        "Book name,Author(s),Year,Keywords,Call No.,Acc. No.,Status,Price (KES),Issued to,Donated by,",
        "Intitulé,Auteur,Date de parution,Mots-clés,Cote,N° d'inventaire,Statut,Coût,Prêté à,Don de,",
        "Nombre del libro,Autor/a,Año,Materia,Signatura,Código de barras,Estado,Valor,Nombre del lector,Donante,",
        "Obra,Autoria,Ano,Assunto,Cota,Tombo,Situação,Preço,Aluno,Telefone,",
        "book_title,author_name,pub_year,Tags,CallNumber,barcode,availability,book_value,Source,librarian_notes,",
    ],
)
def test_a_spreadsheets_roles_come_from_its_headings(tmp_path, headings):
    row = f'"x<y and\na>b","Okoro, Ben; Lund, Eva",1998,"Birds, Rivers",A 1,B1; B2,Lent to {SECRET}' + f",{SECRET}" * 4
    (tmp_path / "main.csv").write_text(f"{headings}\n{row}\n", "utf-8")
    (tmp_path / "param.ini").write_text(
        "[opac]\nindex = index\nemail = a@b.example\n[database main]\npath = main.csv\n"
    )
    client = opac.create_app(tmp_path).test_client()
    (found,) = client.get("/search.json?q1=lund").json["records"]
    assert (found["title"], found["authors"], found["year"]) == ("x<y and a>b", ["Okoro, Ben", "Lund, Eva"], 1998)
    assert found["subjects"] == ["Birds", "Rivers"]
    assert found["items"] == [{"shelfmark": "A 1", "barcode": code, "status": "on loan"} for code in ("B1", "B2")]
    assert_hidden(client)
