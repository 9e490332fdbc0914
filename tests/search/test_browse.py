"""Facets, links, highlighting, the lists, and what follows an empty search."""

import re

import pytest

from opac.expression import Term
from opac.formats.highlight import Highlighter
from tests.index.marc_files import book, publish
from tests.support import Page, mfns

BOOKS = [
    {1: "LIVRE", 2: "10-1", 10: "Le paludisme", 12: "MUGABO, Éric", 14: "1994", 15: "FRE", 17: "Santé", 54: "616.9"},
    {1: "THESE", 2: "20-1", 10: "Paludisme et grossesse", 12: "Mugabo, Eric", 14: "2001", 15: ["fra", "ENG"]},
    {1: "LIVRE", 2: ["10-2", "20-2"], 10: "Sorgho", 12: "MUGABO, Éric-Luc", 14: "1999", 17: ["Santé", "Santé animale"]},
    {1: "LIVRE", 2: "10-3", 10: "Café", 12: "<de la >Tour, Anne", 103: "Cultures ; 2", 17: "US$"},
]


@pytest.fixture(scope="module")
def books(shared_catalogue):
    return shared_catalogue(BOOKS)


def total(page):
    return int(page.texts("h1")[0].split()[0])


def test_facets_count_exactly(books):
    assert books.get("/search.json?q1=mugabo").json["facets"] == {
        "type": {"LIVRE": 2, "THESE": 1},
        "library": {"centrale": 2, "medicale": 2},
        "language": {"fr": 2, "en": 1},
        "decade": {"2000": 1, "1990": 2},
    }


def test_each_facet_narrows_to_its_count_and_can_be_removed(demo):
    page = Page(demo.get("/search?q1=rwanda&sort=title&lang=en&h1=11"))
    facets = [link for link in page.all("a") if re.search("&(type|library|language|decade)=", link["href"])]
    assert len(facets) > 10
    assert any(link["text"].startswith("Kinyarwanda") for link in facets)
    for link in facets:
        narrowed = Page(demo.get(link["href"]))
        assert total(narrowed) == int(link["text"].split()[-1])
        assert narrowed.link("×") == "/search?q1=rwanda&sort=title&lang=en"


def test_the_top_subjects_and_authors_are_a_click_away(books):
    top = Page(books.get(Page(books.get("/search?q1=mugabo")).link("Subjects and authors")))
    assert top.texts("li") == ["Santé2", "Santé animale1", "MUGABO, Éric2", "MUGABO, Éric-Luc1"]
    assert total(Page(books.get(top.link("Santé")))) == 2


@pytest.mark.parametrize(
    ("mfn", "text", "expected"),
    [(1, "MUGABO", [2, 1]), (1, "Santé", [3, 1]), (4, "Tour", [4]), (4, "Cultures", [4]), (4, "US$", [4])],
)
def test_a_heading_links_to_the_records_that_have_that_very_heading(books, mfn, text, expected):
    address = Page(books.get(f"/record/main/{mfn}")).link(text)
    assert [record["mfn"] for record in books.get(address.replace("?", ".json?")).json["records"]] == expected


@pytest.mark.parametrize(
    ("terms", "text", "marked"),
    [
        ([Term("ETE")], "L'été, Été & étéphile", "L&#39;<mark>été</mark>, <mark>Été</mark> &amp; étéphile"),
        ([Term("ETE")], "e\u0301te\u0301", "<mark>e\u0301te\u0301</mark>"),
        ([Term("OEUV", True)], "<Œuvres>", "&lt;<mark>Œuvres</mark>&gt;"),
        ([Term("AMP"), Term("MARK")], "a & mark", "a &amp; <mark>mark</mark>"),
        ([Term("MICROBACIAS")], "micro-bacias do sul", "<mark>micro-bacias</mark> do sul"),
        ([Term("EAU")], "<a>\u00a0eau &", "&lt;a&gt;\u00a0<mark>eau</mark> &amp;"),
        ([Term("FAO")], "la F.A.O.", "la <mark>F.A.O</mark>."),
        ([Term("图 书")], "图中国图书馆", "图中国<mark>图书</mark>馆"),
        ([Term("LIVRE", ids=(1,)), Term("", True)], "livre", "livre"),
    ],
)
def test_matched_words_are_marked(terms, text, marked):
    assert Highlighter(terms)(text) == marked


def test_only_wanted_words_are_marked_on_the_page(books):
    page = Page(books.get("/search?q1=sante+AND+NOT+grossesse&op2=OR&q2=cafe&op3=NOT&q3=sorgho"))
    assert sorted(page.texts("mark")) == ["Café", "Santé"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ["MUGABO, Éric2", "MUGABO, Éric-Luc1", "de la Tour, Anne1"]),
        ("?from=t", ["de la Tour, Anne1"]),
        ("?list=title&from=Le+P", ["Le paludisme1", "Paludisme et grossesse1", "Sorgho1"]),
        ("?list=subject&from=SANTÉ+a", ["Santé animale1", "US$1"]),
        ("?list=shelfmark&from=zzz", ["616.9 Le paludisme1"]),
    ],
)
def test_the_lists_start_anywhere_and_show_headings_as_catalogued(books, query, expected):
    assert Page(books.get(f"/browse{query}")).texts("li") == expected


@pytest.mark.parametrize("name", ["author", "title", "subject", "shelfmark"])
def test_a_list_is_walked_both_ways_and_its_counts_are_true(demo, name):
    pages = [Page(demo.get(f"/browse?list={name}&lang=en"))]
    while pages[-1].link("Next ›"):
        pages.append(Page(demo.get(pages[-1].link("Next ›"))))
    assert len(pages) > 1
    assert pages[0].link("‹ Previous") is None
    assert Page(demo.get(pages[-1].link("‹ Previous"))).texts("li") == pages[-2].texts("li")
    links = [link["href"] for link in pages[1].all("a", dir="auto")]
    assert [str(demo.get(link.replace("?", ".json?")).json["total"]) for link in links] == pages[1].texts("small")


@pytest.mark.parametrize(
    ("query", "offered"),
    [
        ("q1=paludsime", "/search?q1=paludisme"),
        ("q1=Paludisme+et+grosese", "/search?q1=Paludisme+et+grossesse"),
        ("q1=mugbo&f1=author&q2=sorgo", "/search?q1=mugabo&f1=author&q2=sorgho"),
        ("q1=sorgho&type=THESE", "/search?q1=sorgho"),
        ("q1=sorgho&q2=volcan", "/search?q1=sorgho"),
        ("q1=sorgho&f1=author", "/search?q1=sorgho"),
        ("q1=%22grossesse+paludisme%22", "/search?q1=grossesse+paludisme"),
        ("q1=sorgo&type=THESE", "/search?q1=sorgho"),
    ],
)
def test_no_hits_offers_a_search_that_finds_something(books, query, offered):
    page = Page(books.get(f"/search?{query}"))
    assert page.texts("h1")[0].startswith("No record for")
    offers = [
        link["href"] for link in page.all("a") if link["href"].startswith("/search?q") and link["text"][-1] != "×"
    ]
    offers = [address for address in offers if "lang=" not in address]
    assert offered in offers
    assert all(total(Page(books.get(address))) for address in offers)


def test_with_nothing_to_offer_the_lists_are_at_hand(books):
    assert mfns(books, q1="zzzzzz") == []
    assert Page(books.get(Page(books.get("/search?q1=zzzzzz")).link("Authors"))).texts("li")


def test_the_form_keeps_the_filters_that_links_set(catalogue):
    client = catalogue([{10: "Sorgho", 12: "KAMANZI, Aline", 14: "1994"}])
    page = Page(client.get("/search?author=KAMANZI,+Aline&decade=1990&within=sorgho"))
    ticked = {box["name"]: box["value"] for box in page.all("input", type="checkbox") if "checked" in box}
    assert ticked == {"author": "KAMANZI, Aline", "decade": "1990", "within": "sorgho"}


def test_a_see_form_finds_its_heading_and_stands_in_the_list_but_not_among_the_top(tmp_path):
    pen_name = ["LDR nz ", "100 1 $aTwain, Mark", "400 1 $aClemens, Samuel"]
    manioc = ["LDR nz ", "150   $aCassava", "450   $aManioc"]
    books = [book("Tales", "100 1 $aTwain, Mark", "650  0$aCassava"), book("Odes", "100 1 $aDove, Rita")]
    client = publish(tmp_path, [*books, pen_name, manioc])
    for typed, field in (("clemens", "author"), ("S. Clemens", "any"), ("manioc", "subject"), ("manioc", "any")):
        assert mfns(client, q1=typed, f1=field) == [1]
    assert mfns(client, q1="manioc", f1="author") == []
    authors = Page(client.get("/browse?list=author"))
    assert authors.texts("li") == ["Clemens, Samuel see Twain, Mark1", "Dove, Rita1", "Twain, Mark1"]
    assert total(Page(client.get(authors.link("Twain")))) == 1
    assert Page(client.get("/browse?list=subject&from=m")).texts("li") == ["Manioc see Cassava1"]
    assert Page(client.get("/top?q1=clemens")).texts("li") == ["Cassava1", "Twain, Mark1"]
