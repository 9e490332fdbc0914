"""Relevance, the other orders, and paging."""

import random
from array import array

import pytest
from pyroaring import BitMap

from opac.index import ordering
from tests.support import Page, mfns


def test_the_very_title_comes_before_newer_ones_with_an_article_or_a_subtitle(catalogue):
    titles = {"2010": "Café du sud", "2005": "Café : culture", "2001": "Le café", "1980": "Café"}
    client = catalogue([{10: title, 14: year} for year, title in titles.items()])
    assert mfns(client, q1="cafe") == [4, 2, 3, 1]


def test_a_range_of_years_in_the_row_keeps_titles_first(catalogue):
    client = catalogue([{10: "Rente", 16: "Café", 14: "1999"}, {10: "Café vert", 14: "1991"}])
    assert mfns(client, q1="cafe 1990-1999") == [2, 1]


def test_sorts_are_blind_to_case_accents_and_articles_and_put_blanks_last(catalogue):
    client = catalogue(
        [
            {17: "x"},
            {17: "x", 10: "The zebra", 12: "abel, Z.", 14: "[2003]"},
            {17: "x", 10: "Ética", 12: "ÉLIE, A.", 14: "1985"},
            {17: "x", 10: "<100=Cent> recettes", 12: "Zola, É.", 14: "c1999"},
            {17: "x", 10: "L’abeille", 14: "s.d."},
            {17: "x", 10: "<Der >Dachs", 12: "Élie, A.", 14: "1985"},
        ]
    )
    assert mfns(client, q1="x", sort="title") == [5, 4, 6, 3, 2, 1]
    assert mfns(client, q1="x", sort="author") == [2, 6, 3, 4, 5, 1]
    assert mfns(client, q1="x", sort="newest") == [2, 4, 3, 6, 1, 5]
    assert mfns(client, q1="x", sort="oldest") == [3, 6, 4, 2, 1, 5]


def test_a_body_files_without_its_article_and_a_person_with_it(catalogue):
    client = catalogue([{10: "x", 12: name} for name in ("The World Bank", "Unesco", "Le Goff, Jacques", "Halle, A.")])
    assert mfns(client, q1="x", sort="author") == [4, 3, 2, 1]


def test_any_window_of_a_large_set_agrees_with_sorting_it(tmp_path):
    chance = random.Random(1)
    keys = [chance.randrange(3000) for _ in range(3 * ordering.BAND + 7)]
    ordering.write_ordering(tmp_path / "order", keys)
    order = ordering.Ordering(tmp_path / "order")
    for size in (0, 5, 600, len(keys)):
        found = BitMap(array("I", chance.sample(range(len(keys)), size)))
        for skip in (0, 3, size // 2, max(size - 1, 0), size + 1):
            assert list(order.walk(found, skip)) == sorted(found, key=keys.__getitem__)[skip:]


@pytest.fixture(scope="module")
def bulletins(shared_catalogue):
    return shared_catalogue([{10: f"Bulletin {number}"} for number in range(1, 234)])


@pytest.mark.parametrize(
    ("window", "first", "last"),
    [
        ({}, 1, 10),
        ({"size": 25}, 1, 25),
        ({"size": 9999}, 1, 200),
        ({"h1": 4, "h2": 6}, 4, 6),
        ({"h2": 3}, 1, 3),
        ({"h1": 11, "h2": 5}, 11, 20),
        ({"h1": 2, "h2": 9999}, 2, 201),
        ({"h1": 231, "h2": 240}, 231, 233),
        ({"h1": 991}, 231, 233),
        ({"h1": 991, "size": 100}, 201, 233),
    ],
)
def test_the_window(bulletins, window, first, last):
    answer = bulletins.get("/search.json", query_string={"q1": "bulletin", **window}).json
    assert (answer["total"], answer["h1"], answer["h2"]) == (233, first, last)
    assert [record["mfn"] for record in answer["records"]] == list(range(first, last + 1))


def numbers(page):
    return [int(text) for text in page.texts("label") if text.isdigit()]


def test_a_reader_pages_through_every_hit_once(bulletins):
    page, seen = Page(bulletins.get("/search?q1=bulletin&size=50&lang=en")), []
    assert (page.link("First"), page.link("Previous")) == (None, None)
    assert numbers(Page(bulletins.get(page.link("Last")))) == list(range(201, 234))
    while seen.extend(numbers(page)) or page.link("Next"):
        page = Page(bulletins.get(page.link("Next")))
    assert seen == list(range(1, 234))
    assert page.link("Last") is None
    assert numbers(Page(bulletins.get(page.link("Previous")))) == list(range(151, 201))
    assert page.link("First") == "/search?q1=bulletin&size=50&lang=en"


def test_the_page_before_an_odd_window_does_not_overlap_it(bulletins):
    page = Page(bulletins.get("/search?q1=bulletin&h1=4&h2=6"))
    assert numbers(Page(bulletins.get(page.link("Previous")))) == [1, 2, 3]


def test_a_single_page_has_no_paging_links(bulletins):
    assert Page(bulletins.get("/search?q1=bulletin+7")).all("nav", **{"aria-label": "Pages"}) == []
