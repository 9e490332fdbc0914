"""A cataloguer with a keyboard and no mouse, in real Chromium."""

import pytest
from axe_playwright_python.sync_playwright import Axe

import opac
from tests.editor.cataloguer import book, editor_app, stored
from tests.editor.test_nothing_is_lost import ODD
from tests.support import served

_FOCUSED = """() => {
    const element = document.activeElement, legend = element.closest("fieldset")?.querySelector("legend");
    if (element === document.body) return "";
    return `${legend?.innerText ?? ""}: ${(element.labels?.[0] ?? element).innerText}`.replace(/\\s+/g, " ")
}"""


def tab_to(page, words):
    for _ in range(200):
        if words in page.evaluate(_FOCUSED):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {words}")


def type_in(page, words, text):
    tab_to(page, words)
    page.keyboard.type(text)


def enter(page, words=""):
    tab_to(page, words)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def assert_accessible(page):
    violations = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_unimarc_book_is_catalogued_corrected_and_found_with_the_keyboard_alone(browser, path):
    settings = path.with_name("param.ini")
    settings.write_text("[opac]\nindex = index\n[database main]\npath = books.iso\n", "utf-8")
    with served(editor_app(path, profile="unimarc")) as url, browser.new_context(locale="en") as context:
        page = context.new_page()
        page.goto(url)
        enter(page, "+ Book")
        type_in(page, "010: ISBN", "2-07-036822-9")
        type_in(page, "101: Language", "French")
        type_in(page, "200: Title", "Les sols sales")
        type_in(page, "210: Date", "1989")
        type_in(page, "606: Topic", "Sols")
        enter(page, "606: + One more")
        page.wait_for_function("document.activeElement.autofocus")
        page.keyboard.type("Sénégal")
        type_in(page, "700: Surname", "Sarr")
        enter(page)
        page.wait_for_function("document.activeElement.autofocus")
        assert_accessible(page)
        tab_to(page, ": ISBN")
        page.keyboard.press("Enter")
        page.keyboard.press("End")
        page.keyboard.press("Backspace")
        page.keyboard.type("X")
        enter(page)
        assert "Added" in page.get_by_role("status").inner_text()
        assert {b"010   $a2-07-036822-X", b"101 0 $afre", "606   $aSénégal".encode()} <= set(stored(path)[0])
        (before,) = opac.create_app(settings).test_client().get("/search.json?q1=sarr").json["records"]

        enter(page, "Edit")
        type_in(page, "200: Title", "Les sols salés du delta")
        enter(page)
        assert_accessible(page)
        (after,) = opac.create_app(settings).test_client().get("/search.json?q1=delta").json["records"]
        assert (after["title"], after["mfn"]) == ("Les sols salés du delta", before["mfn"])


def test_a_browser_changes_no_byte_and_every_page_suits_a_phone(browser, path, tmp_path):
    record = book(1, "\x98Le \x9criz\u2028", b"606   $aRiz", b"330   $a\n" + b"long\r" * 40, *ODD[:4])
    path.write_bytes(record)
    (tmp_path / "other.mrc").write_bytes(record + book(2, "Mil"))
    phone = {"viewport": {"width": 360, "height": 640}, "locale": "en", "color_scheme": "dark"}
    with served(editor_app(path)) as url, browser.new_context(**phone) as context:
        page = context.new_page()
        page.goto(url)
        assert_accessible(page)
        page.get_by_role("link", name="Edit").click()
        page.get_by_role("button", name="Find the heading").first.click()
        page.get_by_role("group", name="Headings").wait_for()
        assert_accessible(page)
        page.get_by_role("button", name="Save").first.click()
        assert page.get_by_role("status").inner_text() == "Nothing was changed."
        page.get_by_role("link", name="Import").click()
        page.get_by_label("File").set_input_files(tmp_path / "other.mrc")
        assert_accessible(page)
        page.get_by_role("button", name="Read the file").click()
        page.get_by_text("Likely duplicates").wait_for()
        assert_accessible(page)
        page.get_by_role("button", name="Add these records").click()
        page.get_by_role("link", name="History").click()
        page.get_by_role("button", name="Undo").wait_for()
        assert_accessible(page)
    assert path.read_bytes() == record + book(2, "Mil")
