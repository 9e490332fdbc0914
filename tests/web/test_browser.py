"""A student with a 360 px phone, in real Chromium."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support import served

PHONE = {"viewport": {"width": 360, "height": 640}, "locale": "en"}
PAGES = [
    "/",
    *(f"/search?q1=eau&q2=rwanda&type=LIVRE&format={name}" for name in ("BIB", "COMPLET", "SIMPLIFIE", "TAGGED")),
    "/search?q1=rwanda&h1=11&lang=fr",
    "/search?q1=sorgo&type=THESE",
    "/search?expr=(EAU",
    "/top?q1=eau",
    "/record/main/1",
    "/browse?from=m",
    "/new",
    "/new/bulletin?library=medicale",
    "/print?q1=eau",
    "/cards?q1=eau",
    "/nothing",
]


@pytest.fixture(scope="module")
def address(demo_app):
    with served(demo_app) as address:
        yield address


@pytest.fixture
def phone(browser, address):
    with browser.new_context(**PHONE, java_script_enabled=False, base_url=address) as context:
        yield context.new_page()


def test_a_student_searches_narrows_pages_prints_and_exports_without_javascript(phone):
    phone.goto("/")
    phone.get_by_role("searchbox").fill("Rwanda")
    phone.get_by_role("searchbox").press("Enter")
    phone.wait_for_url("**/search?*")
    assert phone.locator("h1").inner_text().startswith("48 records")
    phone.locator("aside").get_by_role("link", name="Book").click()
    assert phone.locator("h1").inner_text().startswith("14 records")
    phone.get_by_role("link", name="Next").click()
    assert phone.locator("li label").all_inner_texts() == ["11", "12", "13", "14"]
    wanted = phone.locator("li .t").all_inner_texts()[1:3]
    phone.get_by_role("checkbox", name="12").check()
    phone.get_by_role("checkbox", name="13").check()
    with phone.expect_download() as download:
        phone.get_by_role("button", name="RIS").click()
    lines = download.value.path().read_text("utf-8-sig").splitlines()
    assert [line[6:] for line in lines if line.startswith("TI  - ")] == wanted
    phone.get_by_role("button", name="Print").click()
    phone.wait_for_url("**/print?*")
    phone.emulate_media(media="print")
    assert phone.locator("li .t").all_inner_texts() == wanted
    assert not phone.locator("header").is_visible()
    assert phone.pdf().startswith(b"%PDF")


def test_the_four_rows_and_filters_are_filled_in_and_sent(phone):
    phone.goto("/")
    phone.get_by_role("searchbox").fill("café")
    phone.get_by_label("Operator 3").select_option("OR")
    phone.get_by_label("Words to search for 3").fill("paludisme")
    phone.get_by_label("Field 3").select_option("title")
    phone.locator("[name=library]").select_option("medicale")
    phone.get_by_role("button", name="Search").last.click()
    phone.wait_for_url("**/search?*")
    assert "café or paludisme (Title) · Bibliothèque de médecine" in phone.locator("h1").inner_text()


def test_a_results_page_is_one_request_of_at_most_5_kb(phone):
    requests = []
    phone.on("request", lambda request: requests.append(request))
    phone.goto("/search?q1=rwanda", wait_until="networkidle")
    assert phone.locator("li .t").count() == 10
    (request,) = requests
    assert 2000 < request.sizes()["responseBodySize"] <= 5000


@pytest.mark.parametrize(("scheme", "width"), [("light", 360), ("dark", 1100)])
def test_no_kind_of_page_has_an_accessibility_fault_or_scrolls_sideways(browser, address, scheme, width):
    """axe-core is itself a script, which the pages' own policy would refuse."""
    options = {**PHONE, "viewport": {"width": width, "height": 700}, "color_scheme": scheme}
    with browser.new_context(**options, bypass_csp=True, base_url=address) as context:
        page, faults = context.new_page(), []
        for path in PAGES:
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path
            violations = Axe().run(page).response["violations"]
            faults += [(path, fault["id"], fault["nodes"][0]["html"]) for fault in violations]
        assert faults == []
