"""Arabic pages, with records in both directions."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support import Page, served

RECORDS = [
    {1: "LIVRE", 10: "الزراعة في مصر (FAO)", 12: "مصطفى، أحمد", 14: "1995", 15: "ARA", 17: "Agriculture"},
    *({1: "THESE", 10: f"Agriculture {number} (Maroc)", 14: "2005", 17: "الزراعة"} for number in range(11)),
]


@pytest.fixture(scope="module")
def client(shared_catalogue):
    return shared_catalogue(RECORDS)


def test_only_an_arabic_page_is_right_to_left(client):
    arabic = Page(client.get("/search?q1=agriculture", headers={"Accept-Language": "ar-EG,en;q=0.5"}))
    assert (arabic.all("html")[0]["lang"], arabic.all("html")[0]["dir"]) == ("ar", "rtl")
    assert arabic.link("العربية 1") == "/search?q1=agriculture&language=ar"
    english = Page(client.get(arabic.link("English")))
    assert "dir" not in english.all("html")[0]
    assert english.link("العربية") == "/search?q1=agriculture&lang=ar"


@pytest.mark.parametrize(("last", "counted"), [(1, "1 تسجيلة"), (2, "2 تسجيلتان"), (3, "3 تسجيلات"), (11, "11 تسجيلة")])
def test_a_count_takes_its_plural_form(client, last, counted):
    ticked = [f"main/{mfn}" for mfn in range(1, last + 1)]
    assert counted in Page(client.get("/print", query_string={"r": ticked, "lang": "ar"})).texts("p")


def test_on_a_phone_each_script_keeps_its_direction_and_nothing_scrolls_sideways(client, browser):
    options = {"viewport": {"width": 360, "height": 640}, "locale": "ar", "bypass_csp": True}
    with served(client.application) as url, browser.new_context(**options, base_url=url) as context:
        page = context.new_page()
        for path in (
            "/",
            "/record/main/1",
            "/browse",
            "/new",
            "/cards?q1=$",
            "/search?expr=(",
            "/search?q1=agriculture",
        ):
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert Axe().run(page).response["violations"] == []
        for query, starts_at_left in (("agriculture 3", True), ("الزراعة مصر", False)):
            page.goto(f"/search?q1={query}")
            first, second = (mark.bounding_box()["x"] for mark in page.locator("li .t mark").all())
            assert (first < second) == starts_at_left
