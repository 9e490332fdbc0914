"""The site that ships with the catalogue."""

import re
from functools import cache
from urllib.parse import urldefrag, urljoin, urlsplit

import pytest
from click.testing import CliRunner

import opac
from opac.bundle import BUNDLE
from opac.cli import main
from tests.support import Page, served, write_id

STATIC = BUNDLE / "static"
NAMES = sorted(path.name for path in STATIC.glob("*.html"))
SITE = "http://localhost/opac/site/"


def broken_links(client):
    """Follows every link and form of every page, under a prefix."""

    @cache
    def fetch(address):
        return client.get(address.removeprefix("http://localhost/opac"), base_url="http://localhost/opac")

    @cache
    def read(address):
        return Page(fetch(address))

    broken, followed = [], 0
    for name in NAMES:
        for element in read(SITE + name).elements:
            target = element.get("href") or element.get("action")
            if not target or urlsplit(target).scheme or element.get("method") == "post":
                continue
            address, anchor = urldefrag(urljoin(SITE + name, target))
            followed += 1
            reached = address.startswith("http://localhost/opac/") and fetch(address).status_code == 200
            if not reached or (anchor and anchor not in [other.get("id") for other in read(address).elements]):
                broken.append((name, target))
    assert followed > 10 * len(NAMES)
    return broken


def invented_facts(client):
    in_source = r'"demo"|"sample"|d[eé]monstration|medicale|\d&nbsp;(record|notice|week|semaine)|20:00|20.h'
    in_text = "Dewey|Saturday|Samedi|Medical library|Head librarian|late return|Tours for|renewed|Example (hours|rules)"
    pages = {name: Page(client.get(f"/site/{name}")) for name in NAMES}
    return [name for name, page in pages.items() if re.search(in_source, page.html) or re.search(in_text, page.text)]


def test_every_link_and_anchor_leads_somewhere(demo):
    assert broken_links(demo) == []


def test_the_site_of_a_real_library_says_nothing_of_the_demo_and_has_no_broken_link(tmp_path):
    database = write_id(tmp_path / "books.id", [{1: "LIVRE", 10: "Un seul livre"}])
    CliRunner().invoke(main, ["init", str(tmp_path / "site"), str(database)])
    client = opac.create_app(tmp_path / "site").test_client()
    assert broken_links(client) == []
    assert invented_facts(client) == []


def test_the_bundled_pages_follow_the_settings_and_show_their_examples_with_the_demo_alone(demo, catalogue):
    assert "8:00–20:00" in Page(demo.get("/site/information.en.html")).text
    client = catalogue([{10: "Un livre"}], opac=f"site = {STATIC}\nname = Eau & Forêts\ncolour = #1a5c38")
    assert invented_facts(client) == []
    assert Page(client.get("/site/news.fr.html")).texts("title") == ["Actualités et demandes – Eau & Forêts"]
    assert "--banner: #1a5c38;" in client.get("/site/style.css").text
    assert "20:00" not in client.get("/site/search?q=hours").text
    assert client.get("/site/frame.jinja").status_code == 404


@pytest.mark.parametrize("name", NAMES)
def test_a_page_is_light_has_no_script_and_links_to_its_translation(demo, name):
    response = demo.get(f"/site/{name}")
    page = Page(response)
    assert len(response.data) < 12_000
    assert "script-src 'none'" in response.headers["Content-Security-Policy"]
    assert not [element for element in page.elements if "src" in element]
    (language,), (other,) = page.all("html"), [link for link in page.all("a") if "hreflang" in link]
    translation = Page(demo.get(f"/site/{other['href']}"))
    assert {language["lang"], translation.all("html")[0]["lang"]} == {"fr", "en"}
    assert translation.all("a", hreflang=language["lang"])[0]["href"] == name
    assert [one.get("id") for one in page.all("h2")] == [one.get("id") for one in translation.all("h2")]


def test_the_site_maps_list_every_page(demo):
    listed = {
        link["href"] for language in ("fr", "en") for link in Page(demo.get(f"/site/sitemap.{language}.html")).all("a")
    }
    assert listed >= set(NAMES)


def test_the_documented_form_searches_from_another_site(demo_app, browser):
    form = re.search(r"(?s)```html\n(<form.*?)```", (BUNDLE / "docs" / "site.md").read_text("utf-8"))[1]
    with served(demo_app) as address, browser.new_page() as page:
        page.set_content(form.replace("https://library.example/catalogue", address))
        page.fill("[name=q1]", "café")
        page.click("button")
        assert page.inner_text("h1").startswith("5 ")


def test_a_reader_uses_the_forms_with_no_script(demo_app, browser):
    with served(demo_app) as address, browser.new_page(java_script_enabled=False) as page:
        page.goto(f"{address}/site/index.html")
        page.fill("[name=q1]", "paludisme")
        page.click("main button")
        assert page.inner_text("h1").startswith("5 notices")

        page.goto(f"{address}/site/resources.en.html")
        page.fill("[name=q1]", "nutrition")
        page.select_option("[name=op4]", "NOT")
        page.fill("[name=q4]", "Pemberly")
        page.select_option("[name=f4]", "author")
        page.select_option("[name=type]", "LIVRE")
        page.click("main button")
        assert page.inner_text("h1").startswith("2 records")

        page.goto(f"{address}/site/course-2.en.html")
        answer = page.locator("details a").first
        assert not answer.is_visible()
        page.click("summary")
        assert answer.is_visible()

        page.goto(f"{address}/site/suggestion.fr.html")
        page.get_by_label("Titre").fill("Économie & société")
        page.get_by_label("Nom").fill("Une lectrice")
        page.click("main button")
        page.emulate_media(media="print")
        printed = page.inner_text("body")
        assert "Suggestion d’achat" in printed
        assert "Économie & société" in printed
        assert "courriel" not in printed


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_pages_are_accessible_and_fit_a_small_phone(demo_app, browser, scheme):
    from axe_playwright_python.sync_playwright import Axe

    # An audit is slow, and a translation has the same markup: so each page once, in turn in each language and scheme.
    language, turn = ("fr", 0) if scheme == "light" else ("en", 1)
    names = [name for name in NAMES if (".en." in name) == (language == "en")][turn::2]
    phone = {"viewport": {"width": 360, "height": 700}, "color_scheme": scheme}
    axe, faults = Axe(), []
    with served(demo_app) as address, browser.new_page(**phone) as page:

        def audit():
            page.evaluate("document.querySelectorAll('details').forEach(answer => answer.open = true)")
            faults.extend((page.url, violation["id"]) for violation in axe.run(page).response["violations"])
            faults.extend([(page.url, "too wide")] * (page.evaluate("document.documentElement.scrollWidth") > 360))

        for name in [*names, "search?q=nutrition"]:
            page.goto(f"{address}/site/{name}")
            audit()
        page.goto(f"{address}/site/feedback.{language}.html")
        page.fill("textarea", "Merci")
        page.click("main button")
        page.wait_for_selector(".slip")
        audit()
    assert faults == []


def test_the_documented_replacements_leave_no_link_behind_on_another_server(demo):
    guide = (BUNDLE / "docs" / "site.md").read_text("utf-8").partition("## The site on another server")[2]
    for name in NAMES:
        text = demo.get(f"/site/{name}").text
        for old, new in re.findall(r"\| `(.*)` \| `(.*)` \|", guide):
            text = text.replace(old, new)
        targets = {urldefrag(target).url for target in re.findall(r'(?:href|action)="([^"]*)"', text)}
        assert {target for target in targets if target and not urlsplit(target).scheme} <= {*NAMES, "style.css"}


def test_every_page_fits_the_narrowest_phone(demo_app, browser):
    widths = {}
    with served(demo_app) as address, browser.new_page(viewport={"width": 320, "height": 600}) as page:
        for name in NAMES:
            page.goto(f"{address}/site/{name}")
            widths[name] = page.evaluate("document.documentElement.scrollWidth")
    assert {name: width for name, width in widths.items() if width > 320} == {}
