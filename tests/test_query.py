"""The four rows, the filters and the expert box."""

from itertools import product
from urllib.parse import urlencode

import pytest

from tests.support import Page, mfns

BOOKS = [
    {1: "LIVRE", 2: "10-001", 10: "Culture du sorgho", 12: "KAMANZI, Aline", 14: "1994", 17: "Agriculture", 15: "FRE"},
    {1: "THESE", 2: "20-001", 10: "Le paludisme en altitude", 12: "MUGABO, Éric", 14: "1998", 17: "Santé publique"},
    {1: "ARTIC", 2: ["10-002", "20-002"], 10: "Sorgho et nutrition", 12: "MUGABO, Éric", 14: "1998", 17: "Nutrition"},
    {1: "LIVRE", 2: "20-1034", 10: "Hommage à Kamanzi", 14: "2001", 17: "Sorgho", 103: "Mémoires ; 4", 104: "Urumuri"},
]


@pytest.fixture(scope="module")
def books(shared_catalogue):
    return shared_catalogue(BOOKS)


WORDS = ("alpha", "beta", "gamma", "delta")


@pytest.fixture(scope="module")
def subsets(shared_catalogue):
    """Record n + 1 holds the words whose bits are set in n."""
    titles = [" ".join(word for bit, word in enumerate(WORDS) if number >> bit & 1) for number in range(16)]
    return shared_catalogue([{10: f"livre {title}"} for title in titles])


@pytest.mark.parametrize("filled", [rows for rows in product((False, True), repeat=4) if any(rows)])
def test_filled_rows_are_joined_from_top_to_bottom(subsets, filled):
    for operators in product(("AND", "OR", "NOT"), repeat=3):
        parameters = {f"op{number}": operator for number, operator in enumerate(operators, 2)}
        expected = None
        for row in (row for row in range(4) if filled[row]):
            parameters[f"q{row + 1}"] = WORDS[row]
            holders = {number + 1 for number in range(16) if number >> row & 1}
            join = {"AND": set.__and__, "OR": set.__or__, "NOT": set.__sub__}[operators[row - 1]]
            expected = holders if expected is None else join(expected, holders)
        assert mfns(subsets, **parameters, size=25, sort="mfn") == sorted(expected), parameters


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"q1": "sorgho"}, [1, 3, 4]),
        ({"q1": "sorgho", "f1": "title"}, [1, 3]),
        ({"q1": "sorgho", "f1": "subject"}, [4]),
        ({"q1": "eric MUGABO", "f1": "author"}, [2, 3]),
        ({"q1": "199$", "f1": "date"}, [1, 2, 3]),
        ({"q1": "urumuri", "f1": "publisher"}, [4]),
        ({"q1": "memoires", "f1": "series"}, [4]),
        ({"q1": "sorgho mugabo"}, [3]),
        ({"q1": "20-1034"}, [4]),
        ({"q1": "1034"}, []),
        ({"q1": "livre"}, []),
        ({"q1": "fre"}, []),
        ({"q1": "$"}, [1, 2, 3, 4]),
        ({"type": "LIVRE"}, [1, 4]),
        ({"library": "centrale"}, [1, 3]),
        ({"q1": "culture", "op2": "OR", "q2": "paludisme", "type": "these"}, [2]),
        ({"q1": "culture", "op2": "OR", "q2": "hommage", "library": "medicale"}, [4]),
        ({"q1": "culture OR paludisme"}, [1, 2]),
        ({"q1": "culture or paludisme"}, []),
        ({"q1": "sorgho culture OR altitude paludisme"}, [1, 2]),
        ({"q1": "sorgho AND NOT nutrition", "f1": "title"}, [1]),
        ({"q1": "sorgho/(17) OR kamanzi", "f1": "author"}, [1, 4]),
        ({"q1": "cult* AND sorgho"}, [1]),
        ({"q1": "sorgho (G) mugabo"}, []),
        ({"q1": "LIVRE/(1) AND 10$/(2)"}, [1]),
        ({"q1": "(sorgho AND"}, []),
        ({"expr": "MUGABO$/(12) ^ SORGHO"}, [2]),
        ({"expr": '"MUGABO, ERIC"/(12)'}, [2, 3]),
        ({"expr": "santé pub$"}, [2]),
        ({"expr": "FRE/(15)"}, [1]),
        ({"expr": "CULTURE . . SORGHO"}, [1]),
        ({"expr": "CULTURE . SORGHO"}, []),
        ({"expr": "SORGHO $ $ NUTRITION"}, [3]),
        ({"expr": "SORGHO (F) NUTRITION"}, [3]),
        ({"expr": "CULTURE DU . SORGHO"}, [1]),
        ({"expr": "CULTURE + PALUDISME", "q1": "1998", "library": "medicale"}, [2]),
        ({}, []),
    ],
)
def test_a_search_finds(books, parameters, expected):
    assert mfns(books, **parameters, sort="mfn") == expected


def test_the_expression_of_a_search_finds_the_same_in_the_expert_box(books):
    search = {
        "q1": "l'altitude",
        "op2": "OR",
        "q2": "sorgho culture",
        "op3": "NOT",
        "q3": "2001",
        "library": "centrale",
    }
    expression = books.get("/search.json", query_string=search).json["expression"]
    assert expression == "((ALTITUDE OR (SORGHO AND CULTURE)) AND NOT 2001) AND 10$/(2)"
    assert mfns(books, expr=expression) == mfns(books, **search) == [1]


@pytest.mark.parametrize("wrong", ["f1=colour", "op2=XOR", "type=DVD", "library=nowhere"])
def test_a_value_that_would_change_the_answer_is_refused_by_name(books, wrong):
    page = Page(books.get(f"/search?q1=sorgho&{wrong}"))
    assert page.status == 400
    assert f"“{wrong.split('=')[0]}” cannot be" in page.text
    assert books.get(f"/search.json?q1=sorgho&{wrong}").status_code == 400


def test_a_value_that_only_shapes_the_page_falls_back(books):
    assert books.get("/search?q1=sorgho&format=X&sort=y&lang=z&size=-1&h1=abc&h2=1e9").text.count("<li>") == 3


def test_a_bad_expression_is_pointed_at_and_kept_in_the_form(books):
    page = Page(books.get("/search", query_string={"expr": "SORGHO * (RIZ + <b>"}))
    assert page.status == 400
    assert page.texts("mark") == ["("]
    assert "At character 10: this parenthesis is never closed." in page.text
    assert page.all("input", name="expr")[0]["value"] == "SORGHO * (RIZ + <b>"
    assert books.get("/search.json?expr=A+*").json == {"error": "a search term is expected here", "column": 4}


def test_the_page_says_what_was_searched_and_keeps_the_form_filled(books):
    query = "q1=sorgho&f1=title&op3=NOT&q3=riz&f3=subject&type=LIVRE&library=centrale&format=COMPLET&size=25"
    page = Page(books.get(f"/search?{query}"))
    assert page.texts("h1") == ["1 record for sorgho (Title) but not riz (Subject) · Book × · Centrale ×"]
    assert [box["value"] for box in page.all("input") if box["name"][0] == "q" and box.get("type") != "hidden"] == [
        "sorgho",
        "",
        "riz",
        "",
    ]
    chosen = [option["value"] for option in page.all("option") if "selected" in option]
    assert chosen == ["title", "AND", "any", "NOT", "subject", "AND", "any", "LIVRE", "centrale", "COMPLET", "25"]
    assert "open" in page.all("details")[0]


def test_post_answers_like_get(books):
    assert books.post("/search", data={"q1": "santé"}).text == books.get("/search?q1=santé").text


OLD_FORM = {
    "texte^t2001^r13": "santé",
    "champs^t2002^r13": "/(17)",
    "bool^t2010^r13": "AND",
    "texte^t2011^r13": "",
    "champs^t2012^r13": " ",
    "bool^t2020^r13": "OR",
    "texte^t2021^r13": "sorgho",
    "champs^t2022^r13": " ",
    "bool^t2030^r13": "AND NOT",
    "texte^t2031^r13": "nutrition",
    "champs^t2032^r13": "/(10)",
    "Type^t2900^r13": " ",
    "Bib^t2500^r13": " and 20$/(2)",
    "Affiche^t3000^r13": "25",
    "Format^t2050": "SIMPLIFIE",
    "B4": "Chercher",
}


def post_old_form(client, path, encoding="cp1252", **changes):
    body = urlencode(OLD_FORM | changes, encoding=encoding)
    return client.post(path, data=body, content_type="application/x-www-form-urlencoded")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_the_original_form_only_needs_a_new_action(books, encoding):
    page = Page(post_old_form(books, "/search", encoding))
    assert page.texts("h1") == ["2 records for santé (Subject) or sorgho but not nutrition (Title) · Médicale ×"]


def test_the_original_form_filters_and_pages_without_any_library_being_set(catalogue):
    client = catalogue(BOOKS, more="")
    paging = {"H1^t3011^r13": "2", "H2^t3012^r13": "2"}
    assert [hit["mfn"] for hit in post_old_form(client, "/search.json", **paging).json["records"]] == [4]
    assert post_old_form(client, "/search.json", **{"Type^t2900^r13": " and THESE/(1)"}).json["total"] == 1
