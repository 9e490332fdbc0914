"""However a reader writes it, the record is found; and records that only look alike are not."""

import random
from itertools import product

import pytest

from tests.support import Page, mfns

# Each spelling of a family must find all the others.
FAMILIES = [
    ("micro-bacias", "micro bacias", "microbacias"),
    ("porte‑à‑faux", "porte à faux", "Porte-a-faux", "porteafaux"),
    ("COVID-19", "covid 19", "covid19"),
    ("F.A.O.", "FAO", "F. A. O."),
    ("l'O.N.U.", "ONU", "l’ONU", "O.N.U"),
    ("Ph.D.", "PhD"),
    ("EE.UU.", "EEUU"),
    ("N'Diaye", "Ndiaye", "NʼDiaye", "n’diaye"),
    ("don't", "dont", "don`t", "DON´T"),
    ("l'eau", "L’EAU", "eau"),
    ("Œuvres", "oeuvres", "ŒUVRES"),
    ("Straße", "STRASSE"),
    ("Łódź", "lodz"),
    ("Đắk", "dak"),
    ("Ƙasar", "kasar"),
    ("Işık", "isik"),
    ("ﬁnance", "finance", "fi\u00adnance"),
    ("Ελλάς", "ΕΛΛΑΣ"),
    ("Ёлка", "елка"),
    ("كِتَاب", "كتاب", "کتاب"),
    ("água", "a\u0301gua", "AGUA"),
    ("١٤٢٠", "1420"),
]
SPELLINGS = [spelling for family in FAMILIES for spelling in family]

RECORDS = {
    "dune": {10: "La dune"},
    "d'une": {10: "Récit d'une vie"},
    "notable": {10: "A notable year"},
    "no table": {10: "No table"},
    "phrase": {10: "Santé publique en ville"},
    "reversed": {10: "Opinion publique : santé"},
    "apart": {10: "Manuel de santé", 17: ["Publique", "Santé", "Publique ment"]},
    "library": {10: "中国图书馆事业"},
    "shuffled": {10: "中国书图馆"},
    "thai": {10: "ห้องสมุดประชาชน"},
    "hindi": {10: "हिन्दी साहित्य"},
    "isbn10": {10: "Solos", 18: "85-1234-567-5 (broch.)"},
    "isbn13": {10: "Climat", 18: "ISBN 9782070368228"},
    "issn": {10: "Revue", 19: "0378-5955"},
    "1989": {10: "Atlas", 14: "c1989", 54: "641.562", 55: "KAM"},
    "1990": {10: "Atlas", 14: "[1990]", 54: "641.3"},
    "1999": {10: "Atlas", 14: "1999", 54: "330.641"},
    "war": {10: "Guerre 1914-1918", 14: "2003"},
    "issn-reversed": {10: "Revue", 18: "5955–0378"},
    "dashes": {10: "Eaux", 18: "84 – 376 – 0494 – X", 54: "QA76.73 .P98"},
    "hyphenated": {10: "Micro-bacias do sul : don't waste", 12: ["Mc Donald, A.", "D'Souza, B."]},
    "joined": {10: "Microbacias do sul", 12: ["McDonald, A.", "Dsouza, B."]},
    "spaced": {10: "Micro bacias do sul", 16: "Mc Donald"},
    "recording": {10: "Valses", 16: "Sound recording"},
    "cent": {10: "<100=Cent> recettes"},
}


@pytest.fixture(scope="module")
def families(shared_catalogue):
    return shared_catalogue([{10: spelling} for spelling in SPELLINGS])


@pytest.fixture(scope="module")
def records(shared_catalogue):
    return shared_catalogue(list(RECORDS.values()))


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: ascii(family[0]))
def test_each_spelling_finds_its_whole_family(families, family):
    for typed, field in product(family, ("any", "title")):
        assert [SPELLINGS[mfn - 1] for mfn in mfns(families, q1=typed, f1=field, sort="mfn")] == list(family), typed


@pytest.mark.parametrize(
    ("typed", "field", "expected"),
    [
        ("dune", "any", ["dune"]),
        ("notable", "any", ["notable"]),
        ('"santé publique"', "any", ["phrase"]),
        ("« sante publique » ville", "title", ["phrase"]),
        ('"santé publique"', "subject", []),
        ('"sante pub*"', "any", ["phrase"]),
        ('santé "publique', "title", ["phrase", "reversed"]),
        ("图书馆", "any", ["library"]),
        ("中国", "title", ["library", "shuffled"]),
        ("สมุด", "any", ["thai"]),
        ("साहित्य", "any", ["hindi"]),
        ("सह", "any", []),
        ("8512345675", "any", ["isbn10"]),
        ("ISBN: 978-85-1234-567-3", "any", ["isbn10"]),
        ("2 07 036822 x", "isbn", ["isbn13"]),
        ("978-2-07$", "isbn", ["isbn13"]),
        ("03785955", "isbn", ["issn"]),
        ("ISSN 0378-5955", "any", ["issn"]),
        ("1989", "date", ["1989"]),
        ("1990-1999", "date", ["1990", "1999"]),
        ("1990 – 1985", "date", ["1989", "1990"]),
        ("1989-90", "date", ["1989", "1990"]),
        ("1989 à 1990", "date", ["1989", "1990"]),
        ("1999-", "date", ["1999", "war"]),
        ("<1990", "date", ["1989"]),
        ("atlas 1985-1995", "any", ["1989", "1990"]),
        ("1914-1918", "any", ["war"]),
        ("641.5", "shelfmark", ["1989"]),
        ("641", "shelfmark", ["1989", "1990"]),
        ("641.562  kam", "shelfmark", ["1989"]),
        ("641.5", "any", ["1989"]),
        ("64", "any", []),
        ("atl*", "any", ["1989", "1990", "1999"]),
        ("ISBN8512345675", "any", ["isbn10"]),
        ("ISBN 13: 978–85–1234–567–3", "any", ["isbn10"]),
        ("9788437604947", "isbn", ["dashes"]),
        ("0378-5955", "isbn", ["issn"]),
        ("59550378", "any", ["issn-reversed"]),
        ("de 1989 à 1990", "date", ["1989", "1990"]),
        ("between 1989 and 1990", "date", ["1989", "1990"]),
        ("1989 and 1990", "date", []),
        ("641.562KAM", "shelfmark", ["1989"]),
        ("qa 76.73.p9", "shelfmark", ["dashes"]),
        ("64 1", "shelfmark", []),
        ('"microbacias do sul"', "title", ["hyphenated", "joined"]),
        ('"micro-bacias do sul"', "any", ["hyphenated", "joined", "spaced"]),
        ('"dont waste"', "any", ["hyphenated"]),
        ('"no table"', "any", ["no table"]),
        ('"sante pub"*', "any", ["phrase"]),
        ("opin* sante OR dune", "any", ["dune", "reversed"]),
        ("mcdonald", "author", ["hyphenated", "joined"]),
        ("dsouza", "author", ["hyphenated", "joined"]),
        ("d'souza", "author", ["hyphenated", "joined"]),
        ("Valses [sound recording]", "title", ["recording"]),
        ("Valses [[sound] recording]", "title", ["recording"]),
        ("Valses sound recording", "title", []),
        ("100 recettes", "title", ["cent"]),
        ("cent recettes", "title", ["cent"]),
    ],
)
def test_a_row_finds(records, typed, field, expected):
    assert [list(RECORDS)[mfn - 1] for mfn in mfns(records, q1=typed, f1=field, sort="mfn")] == expected


@pytest.mark.parametrize("rows", [{"q1": "dune", "q2": "?"}, {"q1": "-", "q3": "dune"}])
def test_a_row_of_signs_alone_does_not_spoil_the_others(records, rows):
    assert mfns(records, **rows) == [1]


def test_a_run_is_marked_where_folding_changes_its_length(catalogue):
    page = Page(catalogue([{10: "ภัยน้ำท่วม ｶﾞｲﾄﾞ"}]).get("/search?q1=น้ำ+ガイド"))
    assert page.texts("mark") == ["น้ำ", "ｶﾞｲﾄﾞ"]


def test_a_dotted_abbreviation_is_marked_whole(catalogue):
    assert Page(catalogue([{10: "Guide du Ph.D."}]).get("/search?q1=phd")).texts("mark") == ["Ph.D"]


def test_a_long_row_is_respelled_in_its_first_words_and_found_whole(catalogue):
    words = " ".join(f"mot{number}" for number in range(200))
    client = catalogue([{10: f"Micro bacias {words}"}])
    assert mfns(client, q1=f"microbacias {words}") == [1]


TITLES = [
    "Programmer en C++ (2e édition)",
    "LOVE AND NOT WAR",
    "TO BE OR NOT TO BE",
    "Sols : étude (1re partie) / carte",
    'Le "miracle" rwandais, 1962-1994',
    "50 $ par jour * taxes",
    "M*A*S*H",
    "???",
    "Annexe (F) au rapport",
    "Qu'est-ce que l'O.N.U. ?",
    "ISBN 2-07-036822-X, and after",
    "a_b ½ x² №5",
]


def test_a_title_pasted_with_its_punctuation_comes_first(catalogue):
    client = catalogue([{10: title} for title in TITLES])
    for mfn, title in enumerate(TITLES, 1):
        assert mfns(client, q1=title)[:1] == mfns(client, q1=title, f1="title")[:1] == [mfn], title


PIECES = [*"ab1 -'.\"$*()/+,:é图", " AND ", " OR ", " AND NOT ", "(G)", "/(10)", "1990", "l'", "ISBN ", "0378-5955"]


def test_any_title_finds_its_own_record(catalogue):
    chance = random.Random(3)
    titles = [title for _ in range(300) if (title := "".join(chance.choices(PIECES, k=chance.randint(1, 9))).strip())]
    client = catalogue([{10: title} for title in titles])
    assert [title for mfn, title in enumerate(titles, 1) if not mfns(client, q1=title, r=f"main/{mfn}")] == []


def test_the_expression_of_any_row_finds_the_same_records(catalogue):
    chance = random.Random(4)
    pieces = [*PIECES, " ", " ", "&", "c++", " and ", "II", "2e", "sols", "sol", "Sol, A.", "ü", "ue"]
    texts = [text for _ in range(250) if (text := "".join(chance.choices(pieces, k=chance.randint(1, 7))).strip())]
    client = catalogue([{10: text, 12: chance.choice(texts), 54: chance.choice(texts)} for text in texts])
    for text in texts:
        search = {"q1": text, "f1": chance.choice(["any", "any", "author", "title", "shelfmark"])}
        answer = client.get("/search.json", query_string={**search, "sort": "mfn"}).json
        again = client.get("/search.json", query_string={"expr": answer["expression"], "sort": "mfn"}).json
        assert (again.get("total"), again.get("records")) == (answer["total"], answer["records"]), search
