"""Headers, compression and hosts, and how a library makes the pages its own."""

import gzip
import html
import io
import re
import socket
from urllib.parse import urlsplit

import pytest
from werkzeug import Response
from werkzeug.test import create_environ

import opac
from opac.web.colours import palette
from tests.support import Page, served, write_site

PAGES = ["/", "/search?q1=rwanda", "/search?q1=rwnada", "/top?q1=eau", "/record/main/1", "/browse", "/new", "/nothing"]
PAGES += ["/print?q1=eau", "/cards?q1=eau", "/new/bulletin", "/search?expr=("]


def test_a_page_is_compressed_only_for_those_who_ask(demo):
    plain = demo.get("/search?q1=rwanda", headers={"Accept-Encoding": "gzip;q=0, br"})
    packed = demo.get("/search?q1=rwanda", headers={"Accept-Encoding": "gzip, br"})
    assert "Content-Encoding" not in plain.headers
    assert gzip.decompress(packed.data) == plain.data
    assert packed.content_length == len(packed.data) <= 5000
    assert set(packed.vary) == set(plain.vary) == {"Accept-Encoding", "Accept-Language"}


def test_a_repeated_page_is_a_304_unless_it_differs(demo):
    first = demo.get("/search?q1=eau")
    known = {"If-None-Match": first.headers["ETag"]}
    again = demo.get("/search?q1=eau", headers=known)
    assert (again.status_code, again.data) == (304, b"")
    assert all(again.headers[name] == first.headers[name] for name in ("ETag", "Vary", "Cache-Control"))
    assert demo.get("/search?q1=eau", headers={**known, "Accept-Language": "es"}).status_code == 200


def test_errors_and_posts_are_not_cached(demo):
    assert demo.get("/nothing").cache_control.no_store
    assert demo.post("/search", data={"q1": "eau"}).cache_control.no_store


@pytest.mark.parametrize("address", PAGES)
def test_a_page_needs_nothing_else_and_allows_no_script(demo, address):
    response = demo.get(address)
    page = Page(response)
    assert [element for element in page.elements if "src" in element or element["tag"] == "script"] == []
    assert page.all("link", rel="stylesheet") == []
    assert page.all("link", rel="icon")[0]["href"].startswith("data:")
    assert page.all("link", rel="search")
    assert response.headers["Content-Security-Policy"].startswith("default-src 'none';")
    assert "script" not in response.headers["Content-Security-Policy"]
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize("address", PAGES)
def test_links_are_right_under_a_prefix(demo, address):
    page = Page(demo.get(address, base_url="http://localhost/cgi-bin/opac.cgi"))
    links = [element[name] for element in page.elements for name in ("href", "action", "formaction") if name in element]
    assert len(links) > 5
    assert [link for link in links if "/cgi-bin/opac.cgi/" not in link and link[0] != "#" and link != "data:,"] == []


@pytest.mark.parametrize("asked", ["/record/main/1", "/catalogue/record/main/1"])
def test_behind_a_proxy_links_follow_the_public_address(catalogue, asked):
    page = Page(catalogue([{10: "Eau"}], opac="url = https://library.example/catalogue/").get(asked))
    assert page.all("link", rel="canonical")[0]["href"] == "https://library.example/catalogue/record/main/1"
    assert page.link("Browse") == "/catalogue/browse"


def test_a_chosen_language_is_carried_by_every_link(demo):
    page = Page(demo.get("/search?q1=eau&lang=pt"))
    links = [link["href"] for link in page.all("a") if "lang" not in link and link["href"][0] != "#"]
    assert [link for link in links if "lang=pt" not in link] == ["/site/"]
    assert page.link("Español") == "/search?q1=eau&lang=es"


@pytest.mark.parametrize("format", ["BIB", "COMPLET", "SIMPLIFIE", "TAGGED"])
def test_text_stays_text(catalogue, format):
    hostile = "\"'><script>alert(1)</script> 2 < 3"
    client = catalogue([dict.fromkeys((2, 10, 12, 15, 17, 54, 103), hostile)])
    for path in ("/search", "/print", "/cards", "/top", "/new", "/record/main/1", "/browse"):
        for asked in ({"q1": hostile}, {"q1": f"zzz {hostile}"}, {"author": hostile}, {"expr": hostile, hostile: "x"}):
            response = client.get(path, query_string={**asked, "format": format})
            assert Page(response).all("script") == []
            assert "2 < 3" not in response.text


def test_the_ascii_setting_sends_entities(catalogue):
    records = [{10: "Été à 東京"}]
    plain, coded = (catalogue(records, opac=setting).get("/search?q1=ete") for setting in ("", "ascii = yes"))
    assert coded.data.isascii()
    assert "<mark>&Eacute;t&eacute;</mark> &agrave; &#26481;&#20140;" in coded.text
    assert html.unescape(coded.text) == html.unescape(plain.text)


def test_a_library_sets_its_name_colour_links_and_templates(tmp_path):
    (tmp_path / "mine" / "formats").mkdir(parents=True)
    home = '{% extends "opac/home.html" %}\r\n{% block main %}<p>Fermé le lundi</p>{{ super() }}{% endblock %}'
    (tmp_path / "mine" / "home.html").write_text(home, "utf-16")
    brief = "{% macro display(hit, visit, to, _, mark) %}<em>{{ hit.about.title }}</em>{% endmacro %}"
    (tmp_path / "mine" / "formats" / "SIMPLIFIE.html").write_text(brief)
    general = "name = Sel & Cie\ncolour = #FE0\ntemplates = mine"
    settings = write_site(tmp_path, [{10: "Eau"}], opac=general, more="[links]\nL'université = https://u.example/?a=1")
    client = opac.create_app(settings).test_client()
    page = Page(client.get("/"))
    assert page.texts("title") == ["Sel & Cie"]
    assert page.link("L'université") == "https://u.example/?a=1"
    assert "Fermé le lundi Search the catalogue" in page.text
    assert "--banner:#ffee00;--on:#000000" in page.html
    assert Page(client.get("/search?q1=eau&format=SIMPLIFIE")).texts("em") == ["Eau"]


def test_links_stay_readable_whatever_the_colour():
    assert palette("#fff").light_link < "#5a5a5a"
    assert palette("#000").dark_link > "#a0a0a0"


def with_template(folder, name, source):
    (folder / "mine").mkdir()
    (folder / "mine" / name).write_text(source, "utf-8")
    return opac.create_app(write_site(folder, [{10: "Eau"}], opac="templates = mine")).test_client()


def test_a_comment_of_several_lines_stays_out_of_the_page(tmp_path):
    source = "<p>\n  {# <b>Old notice</b>\n  <i>Secret</i>\n  {{ draft }}\n #}\n  <b>Open</b>\n  today\n</p>"
    assert with_template(tmp_path, "home.html", source).get("/").text == "<p><b>Open</b>\n  today\n</p>"


def test_jinjas_own_filters_and_functions_work_in_a_librarys_template(tmp_path):
    source = "{% for n in range(2) %}\n  {{ ['<', n]|join }}\n  {{ loop.cycle('a', 'b') }}\n{% endfor %}"
    assert with_template(tmp_path, "home.html", source).get("/").text == "&lt;0a&lt;1b"


@pytest.mark.parametrize(("setting", "host"), [("", "srv_biblio:8080"), ("url = http://srv_biblio:8080", "other")])
def test_a_host_name_may_have_an_underscore(catalogue, setting, host):
    client = catalogue([{10: "Eau"}], opac=setting)
    identify = client.get("/oai?verb=Identify", headers={"Host": host})
    assert "<baseURL>http://srv_biblio:8080/oai</baseURL>" in identify.text
    assert client.get("/site", headers={"Host": host}).location == "http://srv_biblio:8080/site/"


def test_a_host_header_that_is_no_name_is_not_repeated(demo):
    assert "Sitemap: http://localhost/sitemap.xml" in demo.get("/robots.txt", headers={"Host": 'a_b/"<'}).text


@pytest.mark.parametrize(("body", "status"), [(b"q1=rwanda", 200), (b"q1=" + b"a" * 70_000, 413)], ids=["small", "big"])
def test_a_chunked_post_under_cgi_is_read(demo_app, body, status):
    """Apache joins the chunks, and gives the script no length."""
    environ = create_environ("/search.json", method="POST", content_type="application/x-www-form-urlencoded")
    environ.pop("CONTENT_LENGTH", None)
    environ |= {"GATEWAY_INTERFACE": "CGI/1.1", "HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": io.BytesIO(body)}
    response = Response.from_app(demo_app, environ)
    assert (response.status_code, response.json.get("total", 48)) == (status, 48)


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_head_of_an_export_gives_its_length_and_nothing_after_the_headers(demo_app, encoding):
    headers = {"Accept-Encoding": encoding, "Connection": "close"}
    request = "HEAD /search.ris?q1=eau HTTP/1.1\r\nHost: localhost\r\n"
    request += "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    with served(demo_app) as url, socket.create_connection(("127.0.0.1", urlsplit(url).port), 30) as connection:
        connection.sendall(f"{request}\r\n".encode())
        head, _, rest = b"".join(iter(lambda: connection.recv(4096), b"")).partition(b"\r\n\r\n")
    assert rest == b""
    assert b"Content-Length: %d" % len(demo_app.test_client().get("/search.ris?q1=eau", headers=headers).data) in head


def test_the_cached_part_of_the_form_shows_each_reader_only_their_own_choices(demo):
    choices = {"f1": "title", "op2": "OR", "q3": "thé", "f4": "author", "type": "THESE", "library": "medicale"}
    choices |= {"format": "COMPLET", "size": "25", "expr": "EAU", "lang": "pt"}
    forms = [demo.get("/", query_string=dict([choice])).text for choice in choices.items()]
    forms = [re.search("<summary>.*</details>", page)[0] for page in (demo.get("/").text, *forms)]
    assert len(set(forms)) == len(forms)


def test_visitors_cannot_fill_the_caches_of_the_form(catalogue):
    client = catalogue([{10: "Eau"}])
    for size in range(1, 70):
        client.get(f"/?size={size}")
    assert len(client.application.extensions["opac"].fragments) <= 64
