"""Record pages, printing, and new acquisitions."""

from urllib.parse import parse_qs
from xml.etree import ElementTree

import pytest

from tests.support import Page

BOOKS = [
    {1: "LIVRE", 2: "10-1", 10: "Sel & sol", 12: "KAMANZI, Aline", 14: "1994", 51: "03-02-1999", 54: "631", 17: "Sols"},
    {1: "THESE", 2: "20-1", 10: "Sol nu", 401: "UNR", 51: "01-03-1999"},
    {1: "ARTIC", 2: "10-2", 10: "Sol vert", 201: "Revue", 204: "3-9"},
    {1: "LIVRE", 2: "10-3", 10: "Sol gris", 51: "25-02-1999"},
    {1: "LIVRE", 2: "20-2", 10: "Sol noir"},
]
ATOM = "{http://www.w3.org/2005/Atom}"


@pytest.fixture(scope="module")
def books(shared_catalogue):
    return shared_catalogue(BOOKS)


def titles(page):
    return page.texts("a", **{"class": "t"})


def test_a_hit_leads_to_its_own_page(books):
    page = Page(books.get(Page(books.get("/search?q1=sel")).link("Sel & sol")))
    assert page.texts("h1") == ["Sel & sol"]
    assert "KAMANZI, Aline" in page.texts("dd")


@pytest.mark.parametrize("address", ["/record/main/6", "/record/main/0", "/record/other/1", f"/record/main/{10**30}"])
def test_a_record_that_is_not_there_is_a_404(books, address):
    assert books.get(address).status_code == 404


def test_record_pages_tell_reference_managers_what_they_are(books):
    def told(mfn):
        page = Page(books.get(f"/record/main/{mfn}"))
        meta = {tag["name"]: tag["content"] for tag in page.all("meta") if "name" in tag}
        return meta, parse_qs(page.all("span", **{"class": "Z3988"})[0]["title"])

    meta, coins = told(1)
    assert (meta["citation_title"], meta["citation_author"]) == ("Sel & sol", "KAMANZI, Aline")
    assert (coins["rft.genre"], coins["rft.btitle"], coins["rft.date"]) == (["book"], ["Sel & sol"], ["1994"])
    meta, coins = told(2)
    assert meta["citation_dissertation_institution"] == "UNR"
    assert coins["rft_val_fmt"] == ["info:ofi/fmt:kev:mtx:dissertation"]
    meta, coins = told(3)
    assert (meta["citation_journal_title"], meta["citation_lastpage"], coins["rft.genre"]) == (
        "Revue",
        "9",
        ["article"],
    )


@pytest.mark.parametrize("format", ["BIB", "COMPLET", "SIMPLIFIE"])
def test_the_ticked_records_are_printed_or_else_all(books, format):
    ticked = Page(books.get(f"/print?q1=sol&sort=title&format={format}&r=main/4&r=main/1&r=main/99&r=junk"))
    assert titles(ticked) == ["Sel & sol", "Sol gris"]
    assert ticked.all("input") == []
    assert len(titles(Page(books.get(f"/print?q1=sol&size=2&format={format}")))) == 5


def test_a_card_has_the_shelf_mark_heading_reference_and_tracings(books):
    (card,) = Page(books.get("/cards?r=main/1")).all("div", **{"class": "card"})
    assert card["text"].split() == "631KAMANZI, AlineSel & sol. — 1994.1. Sols.".split()  # noqa: SIM905


def test_new_acquisitions_go_by_entry_date_then_by_mfn(books):
    page = Page(books.get("/new"))
    assert titles(page) == ["Sol nu", "Sol gris", "Sel & sol", "Sol noir", "Sol vert"]
    assert page.texts("h2") == ["March 1999", "February 1999", "Earlier"]
    central = Page(books.get(page.link("Centrale")))
    assert titles(central) == ["Sol gris", "Sel & sol", "Sol vert"]
    assert titles(Page(books.get(central.link("bulletin")))) == titles(central)
    assert titles(Page(books.get(Page(books.get("/new?size=3")).link("Next")))) == ["Sol noir", "Sol vert"]


def test_the_feed_is_atom_with_whole_addresses(books):
    response = books.get("/new.atom?library=centrale", base_url="https://library.example/opac")
    assert response.mimetype == "application/atom+xml"
    feed = ElementTree.fromstring(response.data)
    for element in (feed, *feed.iter(f"{ATOM}entry")):
        assert all(element.findtext(f"{ATOM}{name}") for name in ("id", "title", "updated"))
    assert [(entry.findtext(f"{ATOM}id"), entry.findtext(f"{ATOM}title")) for entry in feed.iter(f"{ATOM}entry")][
        1
    ] == (
        "https://library.example/opac/record/main/1",
        "Sel & sol",
    )
