import pytest

from opac.index.keys import filed_title
from opac.profiles.languages import language_tags
from opac.profiles.marks import headings, read_marks
from opac.profiles.values import iso_date
from tests.profiles.samples import BABINAT, CDS, CEPAL, UNR, describe, isbd


def test_a_cepal_book():
    assert (
        isbd("cepal", CEPAL)
        == "El café de altura. — Mérida : Ceiba, 1992. — 88 p. ; 23 cm. — (Cuadernos del agro ; 3)."
    )
    about = describe("cepal", CEPAL)
    assert (about.authors, about.shelfmarks, about.inventory) == (("Rojas, Inés",), ("633.73 R741",), ("0201", "0202"))


def test_a_cepal_chapter_has_its_own_authors_and_the_book_as_host():
    record = CEPAL | {6: "am", 10: "Paz^bLuis", 12: "La roya", 14: "p. 5-9", 22: [], 42: []}
    assert isbd("cepal", record) == "La roya. — In: El café de altura / Inés Rojas. — Mérida : Ceiba, 1992. — p. 5-9."
    assert (describe("cepal", record).authors, describe("cepal", record).type) == (("Paz, Luis",), "ARTIC")


def test_a_cepal_article_and_its_journal():
    issue = {4: "S", 30: "Agro", 31: "6", 32: "2", 43: "ene.", 44: "19870100"}
    assert (
        isbd("cepal", issue | {6: "as", 12: "La roya", 14: "5-9"})
        == "La roya. — In: Agro, vol. 6, no. 2, 1987, p. 5-9."
    )
    assert isbd("cepal", issue | {6: "s"}) == "Agro. — vol. 6, no. 2. — 1987."
    assert describe("cepal", issue | {6: "s"}).type == "PERIO"


def test_a_babinat_book():
    assert isbd("babinat", BABINAT) == (
        "Les sols salés : diagnostic / A.B. Sarr, O. Kane (ed.). — Dakar : Baobab, 1988. — 214 p."
    )
    about = describe("babinat", BABINAT)
    assert about.creators == ("Sarr, A.B.", "Kane, O.", "Institut des sols (ISAS), Thiès, SN")
    assert (about.subjects, about.language_tags) == (("SOL SALIN", "RIZ"), ("fr", "wo"))


@pytest.mark.parametrize(
    ("changes", "type", "ending"),
    [
        (
            {102: "2", 210: "Sow, A. (ed.)", 213: "Céréales", 252: "p. 55-78"},
            "ARTIC",
            "In: Céréales / A. Sow (ed.). — Dakar : Baobab, 1988. — p. 55-78.",
        ),
        (
            {102: "3", 220: "Cahiers du Sahel (SN)", 221: "12", 222: "3", 252: "p. 7-15"},
            "ARTIC",
            "In: Cahiers du Sahel, vol. 12, no. 3, 1988, p. 7-15.",
        ),
        (
            {102: "4", 220: "Notes - Institut (SN)", 222: "17", 223: "1019-4452"},
            "LIVRE",
            "(Notes, ISSN 1019-4452 ; 17).",
        ),
        ({221: "3 v."}, "LIVRE", "— 3 v. (214 p.)."),
        ({104: "U; Z", 255: "Thèse : 1988"}, "THESE", "— 214 p. — Thèse : 1988."),
        ({104: "K", 260: "Atelier", 261: "3", 262: "Kara (TG)"}, "CONGR", "— Atelier (no. 3 ; Kara)."),
    ],
)
def test_babinat_levels(changes, type, ending):
    assert isbd("babinat", BABINAT | changes).endswith(ending)
    assert describe("babinat", BABINAT | changes).type == type


def test_a_cds_book():
    about = describe("cds", CDS)
    assert isbd("cds", CDS) == "The deltas of the tropics. — Paris : Unesco, 1966. — 88 p. : maps."
    assert (filed_title(about), about.subjects) == ("deltas of the tropics", ("deltas", "floods", "rain"))


def test_a_unr_reference_keeps_every_element():
    record = UNR | {13: "A. Uwase", 102: "2", 101: "2e éd.", 105: ["Butare", "Kigali"], 104: "UNR", 106: "120"}
    record |= {107: "ill.", 58: "1 carte", 103: "Études", 19: "1011-2235", 49: "Bibliogr.", 18: "2-9504321-0-7"}
    record |= {301: "Journées du thé", 302: "Butare", 303: "ISAR", 304: "3", 305: "1994"}
    assert isbd("unr", record) == (
        "Le thé au Rwanda. Vol. 2 / A. Uwase ; ISAR. — 2e éd. — Butare ; Kigali : UNR, 1995. — "
        "120 p. : ill. + 1 carte. — "
        "(Études, ISSN 1011-2235). — Journées du thé (no. 3 ; 1994 ; Butare). — Bibliogr. — ISBN 2-9504321-0-7."
    )


def test_marks_typed_at_the_ends_of_fields_are_not_doubled():
    record = UNR | {
        10: "Le thé :",
        105: "Butare,",
        104: ": UNR.",
        103: "(Études)",
        18: "ISBN 2-9504321-0-7",
        49: "Bibliogr. ;",
    }
    assert isbd("unr", record) == "Le thé. — Butare : UNR., 1995. — (Études). — Bibliogr. — ISBN 2-9504321-0-7."


@pytest.mark.parametrize(
    ("text", "shown", "filed"),
    [
        ("<Le >cacao", "Le cacao", "cacao"),
        ("<L'>eau", "L'eau", "eau"),
        ("<100=Cent> jours", "100 jours", "Cent jours"),
        ("<Les ><100=Cent> jours", "Les 100 jours", "Cent jours"),
        ("<mil><riz>", "mil; riz", "mil; riz"),
        ("<mil> <riz>", "mil riz", "mil riz"),
        ("Ferme^bKara", "Ferme, Kara", "Ferme, Kara"),
        ("<p>Caf&eacute; <b>vert</b></p><p>&#160;</p>", "Café vert", "Café vert"),
    ],
)
def test_marks_never_show(text, shown, filed):
    assert read_marks(text) == (shown, filed)


@pytest.mark.parametrize(
    "text", ["Enfants < 5 ans", "pH<7 et T>20", "a < b > c", "x <= 3", "10^3 kg", "La balise <b>x</b>"]
)
def test_signs_that_are_not_marks_show(text):
    assert read_marks(text) == (text, text)


def test_a_marked_list_is_several_headings():
    assert describe("unr", UNR | {12: "<Ba, A.><Sy, O.>"}).authors == ("Ba, A.", "Sy, O.")
    assert headings("<Les ><100=Cent> jours") == ["<Les ><100=Cent> jours"]


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("FRE", ("fr",)),
        ("Français", ("fr",)),
        ("poresp", ("pt", "es")),
        ("engund", ("en",)),
        ("fr, en", ("fr", "en")),
        ("pt-BR", ("pt",)),
        ("Gikuria", ("gikuria",)),
        ("u", ()),
        ("|||", ()),
        ("Tipos de letra: gótica, cortesana y humanística", ()),
    ],
)
def test_languages(text, tags):
    assert language_tags(text) == tags


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("19980312", "1998-03-12"),
        ("980312", "1998-03-12"),
        ("070312", "2007-03-12"),
        ("12/03/98", "1998-03-12"),
        ("0741", ""),
    ],
)
def test_entry_dates(text, date):
    assert iso_date(text) == date
