"""BIB, COMPLET, SIMPLIFIE and TAGGED, as a reader meets them."""

import pytest

import opac
from opac.formats.codes.countries import iso_country
from tests.profiles.samples import BABINAT, CEPAL, MARC21, UNIMARC, UNR
from tests.support import Page, mfns, write_id

HOSTILE = "<script>alert(1)</script> & <img src=x onerror=alert(1)>"
LONG_NOTE = "Texte remanié d'un cours donné aux conseillers agricoles de la région de Thiès."
DATABASES = {
    "marc": [
        MARC21
        | {
            500: f"  ^a{LONG_NOTE}",
            653: "  ^aUn^aDeux^aTrois^aQuatre",
            780: "00^tLe haricot",
            5: "n",
            949: "##^a6216^y19821202^n6216^p0,01",
            856: "40^uhttps://a.example/n",
        },
        {
            100: "1 ^6880-02^aNūrī.",
            245: "10^6880-01^aQamḥ.",
            880: ["10^6245-01/r^aقمح.", "1 ^6100-02/r^aنوری."],
        },
        dict.fromkeys((41, 100, 245, 260, 500, 650, 852), f"  ^a{HOSTILE}")
        | {8: HOSTILE, 856: "40^ujavascript:alert(1)"},
    ],
    "unimarc": [
        UNIMARC,
        {100: "  20100511d19", 110: "  ^aaf|Q", 121: "  ^aaa a", 127: "  ^a011500", 200: "^aCourt", 3006: "a"},
    ],
    "cepal": [CEPAL],
    "babinat": [BABINAT],
    "unr": [
        UNR | {49: LONG_NOTE, 54: "633.72", 55: "UWA", 11: "3"},
        UNR | {10: "<Le >cacao < 5 ans en <100=Cent> jours", 12: [], 17: "<export><prix>", 15: "Gikuria"},
    ],
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("displays")
    sections = [
        f"[database {name}]\npath = {write_id(folder / f'{name}.id', some).name}\n" for name, some in DATABASES.items()
    ]
    (folder / "param.ini").write_text("[opac]\nindex = index\n" + "".join(sections))
    return opac.create_app(folder / "param.ini").test_client()


def rows(client, record, lang="en"):
    """COMPLET, as each label's values."""
    found = {}
    for label, values in Page(client.get(f"/record/{record}?lang={lang}")).rows():
        found.setdefault(label, []).extend(values)
    return found


def test_a_list_shortens_a_marc_reference_and_its_own_page_does_not(client):
    listed, own = Page(client.get("/search?q1=niebe")), Page(client.get("/record/marc/1?format=BIB"))
    assert "(Guides paysans, ISSN 1011-2235 ; 7). — ISBN 2950123414." in listed.text
    assert (listed.link("Quatre"), LONG_NOTE in listed.text) == (None, False)
    assert own.link("Quatre")
    assert {LONG_NOTE, "Continues: Le haricot", "ISBN 2950123414 (br.) : 5000 F"} <= set(own.texts("p"))


def test_a_unr_list_keeps_notes_shelf_mark_and_copies(client):
    text = Page(client.get("/search?q1=rwanda&lang=fr")).text
    assert LONG_NOTE in text
    assert "633.72 UWA 3 exemplaires" in text
    assert "Anonyme" in Page(client.get("/search?q1=cacao&lang=fr")).text


@pytest.mark.parametrize("format", ["BIB", "COMPLET", "SIMPLIFIE"])
def test_marks_never_show_but_a_lone_sign_does(client, format):
    page = Page(client.get(f"/search?q1=cent&format={format}"))
    assert "Le cacao < 5 ans en 100 jours" in page.text
    assert "<" not in page.text.replace("< 5", "")
    assert mfns(client, subject="prix") == [2]
    assert page.link("prix")


@pytest.mark.parametrize("format", ["BIB", "COMPLET", "SIMPLIFIE", "TAGGED"])
def test_record_text_stays_text(client, format):
    for path in ("/record/marc/3?", "/search?q1=onerror&"):
        page = Page(client.get(f"{path}format={format}"))
        assert "<script>alert(1)</script>" in page.text
        assert page.all("script") + page.all("img") == []
        assert not any(link["href"].startswith("javascript") for link in page.all("a"))


def test_an_original_script_is_searched_like_its_twin_and_runs_its_own_way(client):
    assert [mfns(client, q1="قمح", f1=field) for field in ("title", "author")] == [[2], []]
    assert mfns(client, q1="نوری", f1="author") == [2]
    page = Page(client.get("/search?q1=qamh"))
    assert (page.texts("bdi"), page.texts("p", dir="auto")) == (["نوری"], ["قمح"])
    assert rows(client, "marc/2")["Title"] == ["Qamḥ", "قمح"]
    assert Page(client.get("/record/marc/2?format=TAGGED")).texts("bdi") == ["قمح.", "نوری."]


def test_tagged_starts_with_the_leader(client):
    response = client.get("/record/unimarc/1?format=TAGGED")
    assert Page(response).texts("p")[:2] == ["LDR 00000nam##2200000###450#", "010 ##$a2-9504321-0-7$bbr."]
    assert "700 #1$aSarr$bAwa$f1950-$4070" in response.text
    assert "200 1#$a<<Les >>sols salés$bTexte imprimé" in Page(response).text


def test_tagged_shows_other_records_as_they_are(client):
    assert "016 Rojas^bInés^r1950-" in Page(client.get("/record/cepal/1?format=TAGGED")).texts("p")


@pytest.mark.parametrize(
    ("record", "lang", "expected"),
    [
        (
            "marc/1",
            "en",
            {
                "Author": ["Diagne, Mame, 1951- (author)"],
                "Other author": ["Sow, A. B. (illustrator)"],
                "Subject": ["Cowpea -- Senegal", "Un", "Deux", "Trois", "Quatre"],
                "Inventory number": ["6216"],
                "Last change": None,
                "Type of record": ["text"],
                "Entry date": ["1998-03-12"],
                "Country": ["Senegal"],
                "Illustrations": ["illustrations, maps"],
                "Language": ["French"],
            },
        ),
        (
            "unimarc/1",
            "fr",
            {
                "Titre": ["Les sols salés [Texte imprimé] : diagnostic / A. Sarr ; trad. par C. Lefèvre"],
                "Autre auteur": ["Lefèvre, Claire (traduction)"],
                "Langue originale": ["Wolof"],
                "Pays": ["Sénégal"],
                "Statut de la notice": ["nouvelle"],
                "Type de date": ["date unique"],
                "Public": ["spécialistes"],
                "Jeux de caractères": ["Unicode"],
                "Nature du contenu": ["bibliographie"],
                "Index": ["oui"],
            },
        ),
        (
            "unimarc/2",
            "en",
            {
                "First date": ["19"],
                "Second date": None,
                "Frequency": ["monthly"],
                "Regularity": None,
                "Nature of contents": ["Q"],
                "Coded data": ["121 aa a"],
                "Duration": ["01:15:00"],
            },
        ),
        ("cepal/1", "pt", {"Idioma": ["Espanhol"], "País": ["Venezuela"], "Nível bibliográfico": ["monografia"]}),
        ("babinat/1", "es", {"Idioma": ["Francés", "Wólof"], "Autor": ["Sarr, A.B.", "Kane, O. (ed.)"]}),
        ("unr/1", "es", {"Idioma": ["Francés"], "Tipo de documento": ["Libro"]}),
        ("unr/2", "en", {"Language": ["Gikuria"]}),
    ],
)
def test_the_full_display_spells_out_codes_in_the_readers_language(client, record, lang, expected):
    found = rows(client, record, lang)
    assert {label: found.get(label) for label in expected} == expected


@pytest.mark.parametrize(
    ("record", "text"),
    [
        ("marc/1", "Diagne, Mame, 1951-"),
        ("marc/1", "Cowpea -- Senegal"),
        ("marc/1", "Guides paysans"),
        ("cepal/1", "Rojas, Inés"),
        ("babinat/1", "Institut des sols"),
    ],
)
def test_a_heading_in_the_full_display_leads_back_to_the_record(client, record, text):
    address = Page(client.get(f"/record/{record}")).link(text)
    assert f"/record/{record}" in client.get(address).text


def test_marc21_countries_are_not_iso_codes():
    assert [iso_country(code) for code in ("sg", "bl", "nyu", "enk", "xx")] == ["SN", "BR", "US", "GB", ""]


def test_a_marc_record_keyed_in_abcd_reads_as_a_cataloguer_expects(catalogue):
    keyed = {key: text for key, text in MARC21.items() if key != 8} | {
        3: "Br-PaFDR",
        40: "##^aBr-PaFDR",
        90: "##^a322.42, ^bM117c, ^g1977.",
        500: "##^aAvant",
        590: "##^aAprès",
        949: ["##^a5668^y19811124^nN", "##^a5669^nN"],
        3008: "0741s1977####xx##################por#d",
    }
    client = catalogue([keyed], database="")
    page, found = Page(client.get("/record/main/1?lang=en")), rows(client, "main/1")
    assert page.texts("td") == ["322.42 M117c", "5668", "322.42 M117c", "5669"]
    assert [text.partition(" ")[0] for text in found["Inventory number"]] == ["5668", "5669"]
    assert not {"Copies", "Entry date", "Country"} & found.keys()
    assert [page.texts("dt").count(label) for label in ("Cataloguing source", "Notes")] == [1, 1]


def test_an_empty_subfield_leaves_no_comma(catalogue):
    client = catalogue([CEPAL | {36: ["^b^cPresentación", "Uno^b^cDos^d"]}], database="")
    assert rows(client, "main/1")["Contents"] == ["Presentación", "Uno, Dos"]


def test_a_unimarc_map_and_an_old_book_have_their_main_codes_in_words(catalogue):
    sheet = {120: "  ^aby ag  bdaa", 123: "1 ^aa^b50000", 124: "  ^bd", 141: "  ^abf a0ac"}
    found = rows(catalogue([UNIMARC | sheet], database=""), "main/1")
    assert [found[label] for label in ("Relief", "Scale", "Kind", "Binding", "Condition")] == [
        ["contours, spot heights"],
        ["1:50000"],
        ["map"],
        ["leather, cardboard"],
        ["worn"],
    ]
    assert "120 by ag bdaa" in found["Coded data"]


def test_a_mark_left_at_the_end_of_a_title_does_not_dangle(catalogue):
    client = catalogue([{10: "O mito /"}, {10: "<100=Cent> recettes :"}])
    assert Page(client.get("/record/main/1")).texts("h1") == ["O mito"]
    assert [hit["title"] for hit in client.get("/search.json?q1=cent").json["records"]] == ["100 recettes"]
