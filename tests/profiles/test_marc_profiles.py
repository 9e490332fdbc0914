import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opac import Record
from opac.formats.isbd import in_original_script
from opac.index.keys import filed_title
from tests.profiles.samples import MARC21, UNIMARC, describe, fields, isbd, profile

TITLE = {245: "10^aMil"}


def test_a_marc21_book():
    assert isbd("marc21", MARC21) == (
        "Le niébé : guide pratique / Mame Diagne. — 2e éd. — Dakar : Baobab ; Paris : Savane, 1997. — "
        "214 p. : ill. ; 24 cm. — (Guides paysans, ISSN 1011-2235 ; 7). — Bibliogr. p. 201-210. — ISBN 2950123414."
    )
    about = describe("marc21", MARC21)
    assert (about.places, about.publishers, about.year) == (("Dakar", "Paris"), ("Baobab", "Savane"), 1997)
    assert (about.type, about.language_tags, about.entered) == ("LIVRE", ("fr",), "1998-03-12")
    assert about.identifiers == ("ISBN 2950123414 (br.) : 5000 F",)


def test_a_unimarc_book():
    assert isbd("unimarc", UNIMARC) == (
        "Les sols salés [Texte imprimé] : diagnostic / A. Sarr ; trad. par C. Lefèvre. — Dakar : Baobab, 1989. — "
        "132 p. : ill. ; 21 cm. — (Notes techniques ; 17). — ISBN 2-9504321-0-7."
    )
    about = describe("unimarc", UNIMARC)
    assert (about.title, about.entered) == ("Les sols salés : diagnostic", "1990-04-12")
    assert (about.authors, about.subjects) == (("Sarr, Awa (1950-)", "Lefèvre, Claire"), ("Sols -- Sénégal",))


@pytest.mark.parametrize(
    "title",
    ["10^aMil^bguide^cA. Ba", "10^aMil :^bguide /^cA. Ba.", "10^aMil: ^bguide / ^cA. Ba", "^aMil^b: guide^c/ A. Ba"],
)
def test_one_mark_at_each_joint_whatever_was_typed(title):
    assert isbd("marc21", {245: title, 260: "^c1990."}) == "Mil : guide / A. Ba. — 1990."


@pytest.mark.parametrize(
    ("name", "record", "expected"),
    [
        ("marc21", {245: "10^aMil^h[film] =^bMillet"}, "Mil [film] = Millet."),
        ("marc21", {245: "10^aFlore.^nTome 2,^pHerbes."}, "Flore. Tome 2, Herbes."),
        ("marc21", {245: "10^aPourquoi ?", 250: "^a2e éd."}, "Pourquoi ? — 2e éd."),
        ("marc21", TITLE | {490: "1#^a(Cahiers ; ^vn. 4)"}, "— (Cahiers ; n. 4)."),
        ("marc21", TITLE | {490: "1#^aCahiers^vn. 4)"}, "— (Cahiers ; n. 4)."),
        ("marc21", TITLE | {264: [" 4^c©2010", " 1^aLomé :^bHaho,^c2011."]}, "Mil. — Lomé : Haho, 2011."),
        ("marc21", TITLE | {260: "^aLomé^bHaho^c1990^e(Kara :^fPresto)"}, "Lomé : Haho, 1990 (Kara : Presto)."),
        ("marc21", TITLE | {260: "^aLomé", 8: "980312s1997"}, "Mil. — Lomé, 1997."),
        ("marc21", TITLE | {502: "##Thèse, Lomé", 697: "##"}, "— Thèse, Lomé."),
        ("unimarc", {200: "1 ^aMil^b[Ouvrage]^d= Millet^zeng"}, "Mil [Ouvrage] = Millet."),
        ("unimarc", {200: "1 ^aMil^fA. Ba^eguide"}, "Mil : guide / A. Ba."),
        ("unimarc", {200: "1 ^aMil^fA. Ba^cRiz^econtes^fO. Sy"}, "Mil / A. Ba. Riz : contes / O. Sy."),
        ("unimarc", {200: "1 ^aMil", 215: "  ^aFilm^a2 bobines^ccoul."}, "— Film, 2 bobines : coul."),
        (
            "unimarc",
            {200: "1 ^aMil", 463: " 1^12001 ^aRice^epapers^dRiz^eactes", 3007: "a"},
            "Rice : papers = Riz : actes",
        ),
        ("unimarc", {200: "1 ^aFlore^h2^iHerbes"}, "Flore. 2, Herbes."),
        ("unimarc", {200: "1 ^aMil^eE = mc⌃2"}, "Mil : E = mc^2."),
    ],
)
def test_punctuation(name, record, expected):
    assert expected in isbd(name, record)


@pytest.mark.parametrize(
    ("tag", "text", "heading"),
    [
        (100, "1 ^aDiagne, Mame,^eeditor.^4edt", "Diagne, Mame"),
        (100, "1 ^aSow, A. B.", "Sow, A. B."),
        (100, "1 ^aSow, Awa..", "Sow, Awa"),
        (100, "1 ^aSow, A.^q(Awa),^d1950-", "Sow, A. (Awa), 1950-"),
        (700, "12^aSow, Awa.^tContes.", "Sow, Awa"),
        (710, "1 ^aTogo.^bInstitut de Kpalimo\u0304n.", "Togo. Institut de Kpalimōn"),
        (710, "2 ^aSemences Inc.", "Semences Inc."),
        (111, "2 ^aAtelier du mil; ^n(3. : ^d1989 : ^cNiamey)", "Atelier du mil (3. : 1989 : Niamey)"),
        (111, "2 ^aAtelier du mil^d1989^cNiamey", "Atelier du mil (1989 : Niamey)"),
        (650, " 4^aMil - ^zNiger-^y1980-2006-^xPrix.", "Mil -- Niger -- 1980-2006 -- Prix"),
        (651, " 0^aNiger^y1960-^vCartes.", "Niger -- 1960- -- Cartes"),
    ],
)
def test_a_heading_has_no_role_and_no_final_mark(tag, text, heading):
    about = describe("marc21", TITLE | {tag: text})
    assert about.creators + about.subjects == (heading,)


def test_free_terms_are_a_heading_each_and_stray_indicators_are_none():
    assert describe("marc21", TITLE | {653: "0 ^aMil^aSorgho", 697: "##", 700: "1#"}).subjects == ("Mil", "Sorgho")
    assert describe("marc21", TITLE | {700: "1#"}).authors == ()
    assert describe("unimarc", {200: "1 ^aMil", 610: "0 ^aMil^aSorgho"}).subjects == ("Mil", "Sorgho")


@pytest.mark.parametrize(
    ("name", "record", "filed"),
    [
        ("marc21", {245: "14^aDie Hirse"}, "Hirse"),
        ("marc21", {245: "14^aHe\u0304 agora"}, "agora"),
        ("marc21", {245: "14^aHē agora"}, "agora"),
        ("marc21", {245: "13^aal-Qamḥ"}, "Qamḥ"),
        ("marc21", {245: "14^aAnais do congresso"}, "Anais do congresso"),
        ("unimarc", {200: "1 ^a\x88Gli \x89orti"}, "orti"),
        ("unimarc", {200: "1 ^a<<Het >>graan"}, "graan"),
        ("unimarc", {200: "14^aHet graan"}, "graan"),
    ],
)
def test_an_article_shows_but_does_not_file(name, record, filed):
    about = describe(name, record)
    assert filed_title(about) == filed
    assert about.title.endswith(filed)
    assert about.title.isprintable()
    assert "<" not in about.title


def test_a_marc21_article_is_placed_in_its_journal():
    record = TITLE | {3007: "b", 773: "0 ^tCahiers du Sahel,^gv. 10, n. 2 (mai 2005), p. 7-15.^x1011-2235"}
    assert (
        isbd("marc21", record) == "Mil. — In: Cahiers du Sahel, vol. 10, no. 2 (mai 2005), p. 7-15. — ISSN 1011-2235."
    )
    assert describe("marc21", record).type == "ARTIC"


def test_a_unimarc_chapter_is_placed_in_its_embedded_book():
    link = " 1^1010  ^a2-9504321-0-7^12001 ^aCéréales^eactes^féd. L. Garnier^1210  ^aParis^cSavane^d1987"
    assert isbd("unimarc", {200: "1 ^aLe mil", 215: "  ^ap. 55-78", 463: link, 3007: "a"}) == (
        "Le mil. — In: Céréales : actes / éd. L. Garnier. — Paris : Savane, 1987. — p. 55-78. — ISBN 2-9504321-0-7."
    )


def test_a_unimarc_article_may_link_to_both_journal_and_issue():
    record = {200: "1 ^aLe mil", 461: " 1^tCahiers du Sahel", 463: " 1^tNo 3^d1990^vp. 7-15", 3007: "a"}
    assert isbd("unimarc", record) == "Le mil. — In: Cahiers du Sahel, no. 3, 1990, p. 7-15."


def test_a_link_is_a_note_only_if_its_indicator_asks():
    about = describe("unimarc", {200: "1 ^aMil", 430: " 1^tSorgho^xISSN 1011-2235", 440: " 0^tRiz", 3007: "s"})
    assert (about.type, about.related) == ("PERIO", ((430, "Sorgho, ISSN 1011-2235"),))


@pytest.mark.parametrize(
    ("name", "record", "type"),
    [
        ("marc21", {3007: "s"}, "PERIO"),
        ("marc21", {502: "  ^aThèse"}, "THESE"),
        ("marc21", {8: "980312s1997    sg       m    000 0 fre d"}, "THESE"),
        ("marc21", {111: "2 ^aAtelier"}, "CONGR"),
        ("marc21", {3006: "g"}, "DIVER"),
        ("marc21", {773: "0 ^tCahiers"}, "ARTIC"),
        ("unimarc", {328: "  ^aThèse"}, "THESE"),
        ("unimarc", {710: "12^aAtelier"}, "CONGR"),
        ("unimarc", {3006: "l"}, "DIVER"),
        ("unimarc", {105: "  ^a    m   000yy"}, "THESE"),
        ("unimarc", {105: "##^a####m###000yy"}, "THESE"),
        ("unimarc", {105: "##a###m###000yy"}, "THESE"),
        ("unimarc", {105: "  ^a        100yy"}, "CONGR"),
        ("unimarc", {105: "##^a########100yy"}, "CONGR"),
        ("unimarc", {105: "##^a########001yy"}, "LIVRE"),
    ],
)
def test_document_type(name, record, type):
    assert describe(name, {245 if name == "marc21" else 200: "1 ^aMil"} | record).type == type


@pytest.mark.parametrize("data", ["        d1989    k  y0frey50", "  19900412d1989    k  y0frey50"])
def test_the_coded_year_is_found_after_blanks(data):
    assert describe("unimarc", {100: f"  ^a{data}", 200: "1 ^aMil"}).year == 1989


@pytest.mark.parametrize(
    ("name", "record", "expected"),
    [
        ("marc21", {852: "0 ^bSalle^h633^iD53^p77", 82: "04^a1"}, (("633 D53",), "Salle", ("77",))),
        ("marc21", {952: ["  ^bBU^o633 D^p77", "  ^bBU^o633 D^p78"]}, (("633 D",), "BU", ("77", "78"))),
        ("marc21", {999: "  ^aSB191 .D5^i77^mSCIENCE"}, (("SB191 .D5",), "SCIENCE", ("77",))),
        ("marc21", {90: "##^a633^bD53m", 82: "04^a1"}, (("633 D53m",), "", ())),
        ("marc21", {82: "00^a633.1/7^221", 50: "00^aSB191"}, (("633.17",), "", ())),
        ("unimarc", {995: "  ^aBU^f77^k633 SAR", 676: "  ^a1"}, (("633 SAR",), "BU", ("77",))),
        ("unimarc", {676: "  ^a633^v20"}, (("633",), "", ())),
    ],
)
def test_copies_are_found_wherever_they_are_kept(name, record, expected):
    about = describe(name, {245 if name == "marc21" else 200: "1 ^aMil"} | record)
    assert (about.shelfmarks, about.location, about.barcodes) == expected


def test_staff_fields_and_subfields_are_dropped():
    staff = {
        541: "0 ^aSECRET",
        852: "0 ^h633^xSECRET",
        880: ["  ^6541-01^aSECRET", "0 ^6852-02^h٦٣٣^xSECRET"],
        949: "##^n9516^pSECRET",
        952: "  ^o633^gSECRET^eSECRET",
        980: "^d20220307^oSECRET",
        991: "SECRET",
        1101: "^iSECRET",
    }
    public = profile("marc21").public(Record(1, fields(TITLE | staff)))
    assert public.fields == [
        (245, "10^aMil"),
        (852, "0 ^h633"),
        (880, "0 ^6852-02^h٦٣٣"),
        (949, "##^n9516"),
        (952, "  ^o633"),
    ]


def test_only_web_addresses_are_links():
    links = ["40^ujavascript:alert(1)", "4 ^zNo address", "40^uhttps://a.example/mil.^zTexte", "1 ^uftp://a.example"]
    assert describe("marc21", TITLE | {856: links}).links == ("https://a.example/mil. Texte",)
    assert describe("marc21", TITLE | {856: "40^uhttp://a.example/le mil"}).links == ("http://a.example/le%20mil",)


def test_an_original_script_is_paired_with_its_twin():
    about = describe(
        "marc21",
        {
            245: "10^6880-01^aQamḥ /^cNūrī.",
            260: "  ^6880-02^aTihrān :^bNaw,^c2000.",
            700: ["1 ^aBa, Awa.", "1 ^6880-03^aNūrī."],
            880: [
                "1 ^6700-03/r^aنوری.",
                "10^6245-01/r^aقمح /^cنوری.",
                "  ^6260-02/r^aتهران :^bنو،^c2000.",
                "  ^6500-00^aملاحظة",
            ],
        },
    )
    assert in_original_script(about) == "قمح / نوری. — تهران : نو، 2000"
    assert [about.original(name) for name in about.authors] == ["", "نوری"]
    assert (about.filed("Nūrī"), about.notes) == ("Nūrī", ("ملاحظة",))


def test_unimarc_repeats_a_field_for_its_original_script():
    about = describe("unimarc", {200: ["1 ^6a01^7ba^aProso", "1 ^6a01^7ca^aПросо"]})
    assert (about.title, about.original("Proso")) == ("Proso", "Просо")


TAGS = [8, 10, 20, 100, 101, 111, 200, 210, 225, 245, 260, 264, 463, 490, 650, 700, 773, 856, 880, 952, 3007]
PIECES = ["^a", "^b", "^c", "^1", "^6", "^t", "^h", "245-01", "2001 ", "a", "1", " ", "x", *"()[].,:/-#<>^\x98²"]


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from(TAGS), st.lists(st.sampled_from(PIECES), max_size=9).map("".join))))
def test_any_muddle_of_subfields_is_described(muddle):
    for name in ("marc21", "unimarc"):
        record = {tag: [text for other, text in muddle if other == tag] for tag, _ in muddle}
        assert isbd(name, record).isprintable()
