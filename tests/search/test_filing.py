"""Numbers, volumes and shelf marks file as a librarian would file them, in results and in the lists."""

import random
from itertools import pairwise

import pytest

from opac.index import keys
from opac.records.description import Description
from tests.support import Page, mfns

SHELVES = {
    "dewey": ["004.6 TAN", "030", "641", "641 KAM", "641.5", "641.5 A848", "641.5 A85", "641.55", "641.6", "920"],
    "udc": ["53", "531", "54", "616-006", "616.9", "62", "622+669", "622", "622:3", "622(44)", "622-5", "622.3", "7"],
    "literature": ["82", "82-31", "82-4", "82.09", "821.134.3(81)-31", "821.134.3(81)-4", "94(100)", "94(44)"],
    "lc": ["Q335", "QA9", "QA 76", "QA76.73 .P98", "QA76.73 .P985 2001", "QA76.73.P99", "QA76.9", "QA300", "QA1000"],
    "local": ["TH 9", "TH 9 bis", "TH-10", "TH 100", "TH 2001/9", "TH 2001/10", "THA 1"],
    "prefixed": ["R 030 ENC", "R 641.55", "R 641.6", "REF 004"],
    "volumes": ["581 FLO v.1", "581 FLO v.2", "581 FLO v.2 c.2", "581 FLO v.10"],
    "running": ["12-9", "12-10", "13/9", "13/100", "1000", "9999", "10000"],
}
TITLES = [
    "2 contes",
    "10 contes",
    "1001 nuits",
    "Annales",
    "Annales 9",
    "Annales 10",
    "Annales 100",
    "Annales des mines",
    "Flore, tome IV : mousses",
    "Flore, tome V",
    "Flore, tome IX",
    "Flore, tome 10",
    "Louis V",
    "Louis IX",
    "Louis XIV",
    "Louisiane",
]


def shuffled(texts):
    return random.Random(1).sample(texts, len(texts))


def headings(page):
    return page.texts("a", dir="auto")


@pytest.mark.parametrize("marks", SHELVES.values(), ids=SHELVES)
def test_shelf_marks_file_as_on_the_shelf(catalogue, marks):
    mixed = shuffled(marks)
    client = catalogue([*({10: "Livre", 54: mark} for mark in mixed), {10: "Atlas"}])
    assert [[*mixed, None][mfn - 1] for mfn in mfns(client, q1="$", sort="shelfmark", size=25)] == [*marks, None]
    assert headings(Page(client.get("/browse?list=shelfmark"))) == marks
    assert headings(Page(client.get("/browse", query_string={"list": "shelfmark", "from": marks[2]}))) == marks[2:]


def test_numbers_in_titles_file_as_numbers(catalogue):
    mixed = shuffled(TITLES)
    client = catalogue([{10: title} for title in mixed])
    assert [mixed[mfn - 1] for mfn in mfns(client, q1="$", sort="title", size=25)] == TITLES
    assert headings(Page(client.get("/browse?list=title"))) == TITLES
    assert headings(Page(client.get("/browse?list=title&from=annales+10"))) == TITLES[5:]


def test_a_list_of_numbered_titles_is_paged_both_ways(catalogue):
    titles = ["Atlas", *(f"Bulletin {number}" for number in range(1, 60)), "Bulletin agricole"]
    client = catalogue([{10: title} for title in shuffled(titles)])
    pages = [Page(client.get("/browse?list=title&lang=en"))]
    while pages[-1].link("Next"):
        pages.append(Page(client.get(pages[-1].link("Next"))))
    assert [title for page in pages for title in headings(page)] == titles
    for earlier, later in pairwise(pages):
        assert headings(Page(client.get(later.link("Previous")))) == headings(earlier)


def test_the_volume_field_files_as_a_number(catalogue):
    client = catalogue([{10: "Atlas", 12: "Abel", 54: "912", 102: volume} for volume in ("v. 10", "IX", "Tome 2", "1")])
    for sort in ("title", "author", "shelfmark"):
        assert mfns(client, q1="atlas", sort=sort) == [4, 3, 2, 1]


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("O cortiço", "O cortiço"),
        ("o cort", "O cortiço"),
        ("Die Zauberflöte", "Die Zauberflöte"),
        ("Die Zau", "Die Zauberflöte"),
        ("Die hard", "Die hard"),
        ("As time", "As time goes by"),
        ("Het huis", "Het huis"),
        ("L'eau", "L'eau"),
    ],
)
def test_the_title_list_opens_at_a_title_typed_with_its_article(catalogue, typed, first):
    titles = {"O cortiço": "por", "Die Zauberflöte": "ger", "Die hard": "eng", "As time goes by": "eng"}
    titles |= {"<Het >huis": "dut", "L'eau": "fre", "Mapa": "por", "Zoo": "eng"}
    client = catalogue([{10: title, 15: language} for title, language in titles.items()])
    assert headings(Page(client.get("/browse", query_string={"list": "title", "from": typed})))[0] == first


def test_a_shelf_mark_is_shown_among_its_neighbours(catalogue):
    client = catalogue([{10: f"Thèse {number}", 54: f"TH {number}"} for number in range(1, 50)])
    page = Page(client.get("/browse?list=shelfmark&near=TH+12"))
    assert headings(page)[:7] == [f"TH {number}" for number in range(7, 14)]
    assert page.texts("li", **{"aria-current": "true"}) == ["TH 12 Thèse 121"]


def test_a_control_number_is_one_key_without_its_leading_zeros():
    assert keys.whole_keys(Description(control_number="039949"))[keys.CONTROL_NUMBER] == ["39949"]
    assert keys.whole_key(keys.CONTROL_NUMBER, "000") == "0"
    assert keys.whole_key(keys.CONTROL_NUMBER, "") == ""
