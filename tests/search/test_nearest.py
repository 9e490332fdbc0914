"""When no record has all the words, the same page shows the closest records."""

import pytest

from tests.support import Page, mfns

BOOKS = [
    {1: "LIVRE", 10: "Le paludisme en altitude", 12: "MUGABO, Éric", 14: "1998", 104: "Presses du Lac"},
    {1: "THESE", 10: "Le paludisme urbain", 12: "MUGABO, Rose", 14: "2003"},
    {1: "LIVRE", 10: "Paludisme et grossesse", 14: "1998", 18: "85-1234-567-5"},
    {1: "LIVRE", 10: "Sorgho", 12: "KAMANZI, A.", 17: "Agriculture"},
    {1: "LIVRE", 10: "Cartes marines"},
    {1: "LIVRE", 10: "Tartes fines"},
    {1: "LIVRE", 10: "हिन्दी साहित्य"},
]


@pytest.fixture(scope="module")
def books(shared_catalogue):
    return shared_catalogue(BOOKS)


def nearest(client, **parameters):
    answer = client.get("/search.json", query_string=parameters).json
    assert (answer["total"], answer["records"]) == (0, [])
    return [record["mfn"] for record in answer["nearest"]]


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("Mugabo, E. (1998). Le paludisme en altitude (2e éd., pp. 12-30). Butare : Presses du Lac.", 1),
        ('MUGABO R. "Le paludisme urbain", thèse, 2003, 120 p.', 2),
        ("livre sur le paludisme urbain", 2),
        ("paludsme urbian", 2),
        ("PALUDISME AND GROSESE", 3),
        ('"urbain paludisme"', 2),
        ("Un autre titre. ISBN 9788512345673", 3),
        ("sorgo", 4),
        ("agricultural", 4),
        ("tartes marines fines", 6),
        ("cartes fines tartes", 6),
        ("साहत्य", 7),
    ],
)
def test_the_closest_record_comes_first(books, typed, first):
    assert nearest(books, q1=typed)[0] == first


@pytest.mark.parametrize(
    "typed", ["zzzz qqqq", "le zzzz et la qqqq", "zzzz 1998", "zzzz a", "9782070368228", "?", "東京"]
)
def test_nonsense_finds_nothing(books, typed):
    assert nearest(books, q1=typed) == []
    assert "closest" not in Page(books.get("/search", query_string={"q1": typed})).text


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"type": "THESE"}, [2]),
        ({"author": "Mugabo, Eric"}, [1]),
        ({"expr": "1998 ^ MUGABO"}, [3]),
        ({"op2": "NOT", "q2": "mugabo"}, [3]),
        ({"q1": "paludisme zzzz AND NOT mugabo"}, [3]),
        ({"r": "main/2"}, [2]),
        ({"f1": "author"}, []),
        ({"size": 1, "q1": "paludisme urbain zzzz"}, [2]),
    ],
)
def test_filters_fields_and_exclusions_still_apply(books, more, expected):
    assert nearest(books, **{"q1": "paludisme zzzz", **more}) == expected


def test_the_page_says_what_was_corrected_and_left_out(books):
    page = Page(books.get("/search?q1=Paludsme+urbain+à+Béjaïa"))
    assert page.texts("h1") == ["No record for Paludsme urbain à Béjaïa"]
    assert "The closest records Spelling corrected: paludisme (Paludsme) Not in the first record: Béjaïa" in page.text
    assert page.texts("mark")[:2] == ["paludisme", "urbain"]
    assert page.link("Le paludisme urbain") == "/record/main/2"


@pytest.mark.parametrize("typed", ["anual report", "annual report zzzz"])
def test_the_title_that_was_meant_comes_before_many_that_score_more(catalogue, typed):
    others = [{10: f"Annual report, {name}", 17: "Annual report"} for name in range(1000, 1040)]
    assert nearest(catalogue([*others, {10: "Annual report"}]), q1=typed)[0] == 41


def test_a_large_catalogue_is_cut_to_a_shortlist(catalogue, monkeypatch):
    for module in ("ranking", "weights"):
        monkeypatch.setattr(f"opac.search.{module}.MANY_RECORDS", 10)
    others = [{10: f"Paludisme {word}", 105: "Butare"} for word in ["urbain", "rural", "infantile"] * 100]
    reference = "Mugabo, E. (1998). Le paludisme en altitude, urbain ou rural, infantile. Butare : Presses du Lac."
    assert nearest(catalogue([*others, BOOKS[0]]), q1=reference)[0] == 301


def test_a_search_with_hits_has_no_nearest(books):
    assert mfns(books, q1="sorgho") == [4]
    assert "nearest" not in books.get("/search.json?q1=sorgho").json


@pytest.mark.parametrize("path", ["/search.ris?q1=sorgo", "/print?q1=sorgo", "/sru?query=sorgo"])
def test_exports_and_sru_give_no_near_matches(books, path):
    assert "KAMANZI" not in books.get(path).text
    assert "KAMANZI" in books.get(path.replace("sorgo", "sorgho")).text
