"""A site as its librarian has edited it: its files, its search and its request forms."""

import os
from urllib.parse import parse_qsl, unquote, urlsplit

import pytest

from tests.support import Page

BOOK = [{1: "LIVRE", 10: "Un livre"}]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "static").mkdir()
    return tmp_path / "static"


@pytest.fixture
def client(catalogue, folder):
    return catalogue(BOOK, opac=f"site = {folder}")


def found(client, words, **more):
    page = Page(client.get("/site/search", query_string={"q": words, **more}))
    return [
        link["href"].removeprefix("/site/")
        for link in page.all("a")
        if link["href"].startswith("/site/")
        and not link["href"].startswith("/site/search")
        and link["href"] != "/site/"
    ]


@pytest.mark.parametrize(("accepted", "language"), [("fr-RW", "fr"), ("en", "en"), ("pt", "fr")])
def test_the_home_page_is_in_the_readers_language_if_there_is_one(demo, accepted, language):
    response = demo.get("/site/", headers={"Accept-Language": accepted})
    assert f'<html lang="{language}">' in response.text
    assert "Accept-Language" in response.vary


def test_a_catalogue_with_no_site_has_no_such_address(catalogue):
    client = catalogue(BOOK)
    assert [client.get(f"/site/{name}").status_code for name in ("", "search", "index.html")] == [404] * 3


def test_a_folder_of_pages_and_documents_is_served(client, folder):
    (folder / "Guides été").mkdir()
    (folder / "Guides été" / "index.htm").write_text("<h1>Guides</h1>")
    (folder / "Guides été" / "plan.PDF").write_bytes(b"%PDF-1.4\xff")
    assert client.get("/site/Guides été", follow_redirects=True).text == "<h1>Guides</h1>"
    with client.get("/site/Guides été/plan.PDF") as document:
        assert (document.mimetype, document.data) == ("application/pdf", b"%PDF-1.4\xff")
    assert client.post("/site/Guides été/").status_code == 405


@pytest.mark.parametrize(
    "name",
    [
        *("param.ini", "books.mst", "page.html.bak", "wsgi.py", ".hidden.html", ".git/page.html", "page.html/"),
        *("../secret.html", "%2e%2e/secret.html", "..%5csecret.html", "{outside}", "%2F{outside}", "link.html"),
        *("page.html%00", "x" * 300 + ".html", "%ff.html", ""),
    ],
)
def test_what_does_not_belong_to_the_site_is_neither_served_nor_searched(client, folder, name):
    outside = folder.parent / "secret.html"
    (folder / ".git").mkdir()
    for file in (outside, "param.ini", "books.mst", "page.html.bak", "wsgi.py", ".hidden.html", ".git/page.html"):
        (folder / file).write_text("confidential")
    (folder / "page.html").write_text("public")
    if os.name == "posix":
        (folder / "link.html").symlink_to(outside)
    assert client.get("/site/" + name.format(outside=outside), follow_redirects=True).status_code == 404
    assert found(client, "confidential") == []


@pytest.mark.parametrize(
    ("declared", "saved", "text"),
    [
        ("utf-8", "utf-8-sig", "Fermé l’été"),
        ("utf-8", "cp1252", "Fermé l’été"),
        ("utf-8", "utf-16", "Fermé l’été"),
        ("iso-8859-1", "cp1252", "Fermé l’été"),
        ("no-such-name", "cp1252", "Fermé l’été"),
        ("windows-1252", "utf-8", "Fermé l’été"),
        ("windows-1251", "cp1251", "Закрыто летом"),
    ],
)
def test_a_page_reads_the_same_however_it_was_saved(client, folder, declared, saved, text):
    (folder / "page.html").write_bytes(f'<meta charset="{declared}">\r\n<p>{text}</p>'.encode(saved))
    response = client.get("/site/page.html")
    assert (response.content_type, Page(response).text) == ("text/html; charset=utf-8", text)
    assert found(client, text.upper()) == ["page.html"]


def test_a_librarians_script_may_run(client, folder):
    (folder / "map.html").write_text('<script src="map.js"></script>')
    policy = client.get("/site/map.html").headers["Content-Security-Policy"]
    assert "script-src" not in policy
    assert "default-src" not in policy


def test_a_search_leads_to_the_passage_and_marks_the_words(demo):
    assert found(demo, "HORAIRE ouverture", lang="fr")[0] == "information.fr.html#hours"
    assert found(demo, "pret", lang="fr")[0] == "interlibrary-loan.fr.html"
    assert found(demo, "plagia$", lang="en") == ["course-8.en.html", "course-8.fr.html"]
    assert found(demo, "plagia$", lang="fr") == ["course-8.fr.html", "course-8.en.html"]
    assert "Prêt" in Page(demo.get("/site/search?q=pret")).texts("mark")


def test_a_search_sees_a_page_as_soon_as_it_is_edited(client, folder):
    page = folder / "actualités 2.html"
    page.write_text(
        "<nav>Menu</nav><script>variable</script><![if x]><![word]><p>Ferm&eacute; le <b>l</b>undi", "utf-8"
    )
    assert found(client, "ferme lundi") == ["actualit%C3%A9s%202.html"]
    assert found(client, "menu") == found(client, "variable") == found(client, "ferme mardi") == []
    page.write_text("<p>Ouvert", "utf-8")
    assert found(client, "ferme") == []
    page.unlink()
    assert found(client, "ouvert") == []


def test_what_is_typed_or_found_stays_text(client, folder):
    (folder / "page.html").write_text("<title>&lt;u&gt;</title><p>&lt;u&gt;tag")
    page = Page(client.get("/site/search", query_string={"q": '"><u>tag'}))
    assert "<u>tag" in page.text
    assert not page.all("u")
    assert client.get("/site/search", query_string={"q": "word " * 21}).status_code == 400


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("name", ["suggestion", "feedback", "interlibrary-loan"])
def test_a_request_form_gives_an_email_and_a_slip_with_every_field(demo, name, language):
    form = Page(demo.get(f"/site/{name}.{language}.html"))
    hidden = {field["name"]: field["value"] for field in form.all("input", type="hidden")}
    labels = [field["name"] for field in form.elements if field["tag"] in ("input", "textarea") and "type" not in field]
    typed = {label: f"réponse n° {number} & 50 %" for number, label in enumerate(labels)}
    response = demo.post("/site/" + form.all("form", method="post")[0]["action"], data=hidden | typed)
    slip = Page(response)
    assert dict(zip(slip.texts("dt"), slip.texts("dd"), strict=True)) == typed
    assert slip.all("html")[0]["lang"] == language
    mail = urlsplit(slip.all("a", **{"class": "send"})[0]["href"])
    body = "".join(f"{label}: {value}\r\n" for label, value in typed.items())
    assert (mail.scheme, mail.path) == ("mailto", "library@example.org")
    assert parse_qsl(mail.query) == [("subject", hidden["subject"]), ("body", body)]
    assert response.headers["Cache-Control"] == "no-store"
    assert not [link for link in slip.all("a") if "ponse" in link["href"] and not link["href"].startswith("mailto:")]


def test_nothing_typed_can_add_a_recipient_a_header_or_markup(demo):
    typed = "x\r\nBcc: a@example.org&cc=b@example.org?to=c%0A<u>"
    slip = Page(demo.post("/site/request", data={"subject": typed, "cc": typed, typed: "1"}))
    mail = urlsplit(slip.all("a", **{"class": "send"})[0]["href"])
    headers = dict(pair.split("=") for pair in mail.query.split("&"))
    assert (mail.path, list(headers)) == ("library@example.org", ["subject", "body"])
    assert unquote(headers["subject"]) == typed.replace("\r\n", " ")
    assert not slip.all("u")


def test_with_no_address_there_is_a_slip_alone_and_nothing_is_stored(client, tmp_path):
    slip = client.post("/site/request", data={"Title": "A very private wish"})
    assert "A very private wish" in slip.text
    assert "mailto:" not in slip.text
    assert "Set-Cookie" not in slip.headers
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"private wish" in path.read_bytes()]


def test_an_empty_request_or_a_bookmarked_slip_leads_back(demo):
    assert demo.post("/site/request", data={"subject": "Feedback", "Message": " "}).status_code == 400
    assert demo.get("/site/request").location == "/site/"


def test_the_address_without_its_last_slash_gets_a_whole_redirection(demo):
    response = demo.get("/site", headers={"Accept-Encoding": "gzip"})
    assert response.location.endswith("/site/")
    assert response.content_length in (None, len(response.data))
