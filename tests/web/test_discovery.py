import re
from xml.etree import ElementTree

import pytest

from opac.web.views import discovery
from tests.support import Page
from tests.web.answers import texts

ROOT = "https://example.org/opac"


def get(client, address):
    return client.get(address.removeprefix("https://example.org").removeprefix("/opac"), base_url=ROOT)


def test_a_browser_adds_the_search_that_a_page_links_to(catalogue):
    client = catalogue([{10: "Café"}], opac="name = Bibliothèque <R&D> de Butare")
    (link,) = Page(get(client, "/")).all("link", rel="search")
    response = get(client, link["href"])
    root = ElementTree.fromstring(response.data)
    assert response.mimetype == link["type"]
    assert (texts(root, "ShortName"), texts(root, "Description")) == (["Bibliothèque"], [link["title"]])
    addresses = {
        url.get("type"): re.sub(r"\{\w+\?\}", "", url.get("template")).replace("{searchTerms}", "cafe")
        for url in root.iterfind("{*}Url")
    }
    assert addresses["text/html"] == f"{ROOT}/search?q1=cafe"
    assert Page(get(client, addresses["text/html"])).link("Café")
    answer = get(client, addresses["application/json"])
    assert (answer.json["total"], answer.headers["Access-Control-Allow-Origin"]) == (1, "*")


def may_crawl(robots, path):
    """As RFC 9309 has it: the longest rule that matches decides."""
    rules = re.findall(r"(?m)^(Allow|Disallow): (\S+)$", robots)
    matching = [(len(rule), kind) for kind, rule in rules if re.match(re.escape(rule).replace(r"\*", ".*"), path)]
    return max(matching, default=(0, "Allow"))[1] == "Allow"


def test_crawlers_are_led_to_the_records_and_kept_out_of_the_rest(demo):
    robots = get(demo, "/robots.txt").text
    assert robots.startswith("User-agent: *\n")
    assert f"\nSitemap: {ROOT}/sitemap.xml\n" in robots
    open_paths = "/ /record/main/1 /new /site/index.html /sitemap.xml?page=2 /oai?verb=Identify"
    closed = "/search /search.ris /top /print /cards /browse /record/main/1.ris /record/main/1?format=BIB /?lang=fr"
    assert [
        path for path in f"{open_paths} {closed}".split() if may_crawl(robots, f"/opac{path}")
    ] == open_paths.split()
    assert may_crawl(robots, "/another/site?page=1")


def test_the_sitemap_lists_the_home_page_and_every_record(demo):
    root = ElementTree.fromstring(get(demo, "/sitemap.xml?lang=fr").data)
    assert texts(root, "url/loc") == [f"{ROOT}/", *(f"{ROOT}/record/main/{mfn}" for mfn in range(1, 81))]
    assert len(texts(root, "url/lastmod")) == 81


@pytest.mark.parametrize(("size", "lengths"), [(27, [27, 27, 27]), (80, [80, 1])])
def test_a_large_sitemap_comes_in_pages(demo, monkeypatch, size, lengths):
    whole = texts(ElementTree.fromstring(get(demo, "/sitemap.xml").data), "url/loc")
    monkeypatch.setattr(discovery, "SITEMAP_SIZE", size)
    listed = texts(ElementTree.fromstring(get(demo, "/sitemap.xml").data), "sitemap/loc")
    pages = [texts(ElementTree.fromstring(get(demo, address).data), "url/loc") for address in listed]
    assert [len(page) for page in pages] == lengths
    assert [address for page in pages for address in page] == whole


@pytest.mark.parametrize("page", ["0", "2", "x", "9" * 5000], ids=lambda page: page[:3])
def test_a_sitemap_page_that_is_not_there(demo, page):
    assert demo.get(f"/sitemap.xml?page={page}").status_code == 404


@pytest.mark.parametrize(
    "path",
    ["/search?q1=eau", "/search?q1=zzz", "/search", "/top?q1=eau", "/browse", "/new", "/new/bulletin", "/cards?q1=eau"],
)
def test_crawlers_neither_index_nor_follow_searches_and_lists(demo, path):
    response = demo.get(path)
    assert Page(response).all("meta", name="robots")[0]["content"] == "noindex, nofollow"
    assert response.headers["X-Robots-Tag"] == "noindex, nofollow"


@pytest.mark.parametrize("path", ["/", "/record/main/1", "/site/", "/sitemap.xml"])
def test_the_home_page_and_records_are_open_to_crawlers(demo, path):
    response = demo.get(path)
    assert Page(response).all("meta", name="robots") == []
    assert "X-Robots-Tag" not in response.headers
