import json
import re
from pathlib import Path
from urllib.parse import urlencode

import pytest

import opac
from tests.support import Page, served
from tests.wwwisis.site import PROGRAM

CASES = Path(__file__).parent.parent / "data" / "conformance" / "legacy.jsonl"


def search(client, pairs, encoding="cp1252", **options):
    data = urlencode([tuple(pair) for pair in pairs], encoding=encoding)
    return client.post(PROGRAM, data=data, content_type="application/x-www-form-urlencoded", **options)


def mfns(response):
    return [int(mfn) for mfn in re.findall(r'<a name="mfn-(\d+)"', response.text)]


def test_the_pages_are_those_that_wwwisis_gave(legacy):
    for case in map(json.loads, CASES.read_text("utf-8").splitlines()):
        response = search(legacy, case["form"])
        assert mfns(response) == case["mfns"], case["id"]
        assert [text for text in case["contains"] if text not in response.text] == [], case["id"]
        assert [text for text in case["absent"] if text in response.text] == [], case["id"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize(
    ("typed", "plain"), [("café", "cafe"), ("HÔPITAL", "hopital"), ("cœur", "coeur"), ("n’dongala$", "n'dongala$")]
)
def test_an_accented_term_finds_its_records(legacy, encoding, typed, plain):
    response = search(legacy, [("texte^t2001", typed)], encoding)
    assert mfns(response) == mfns(search(legacy, [("texte^t2001", plain)])) != []


def test_a_reader_searches_and_pages_in_a_browser(legacy_app, browser):
    with served(legacy_app) as address, browser.new_context() as context:
        page = context.new_page()
        page.goto(address)
        assert page.title().startswith("Catalogue des bibliothèques")
        box = page.locator("[name='texte^t2001^r13']")
        box.fill("café")
        box.blur()
        assert box.input_value() == "cafe"  # the page's own script ran
        box.fill("rwanda")
        page.select_option("[name='champs^t2002^r13']", label="Sujet")
        for button, shown in [
            ("Chercher", "1 à 10"),
            ("Avancer", "11 à 20"),
            ("Fin de liste", "39 à 48"),
            ("Reculer", "29 à 38"),
        ]:
            page.get_by_role("button", name=button).click()
            page.get_by_text(f"Notices {shown} sur 48").wait_for()
            assert page.locator(".ref").count() == 10
        page.get_by_role("link", name="Poser une autre question").click()
        page.get_by_role("button", name="Chercher").wait_for()


@pytest.mark.parametrize("address", ["/", "/wwwisis", "/wwwisis/", "/wwwisis/FORM.HTM", "/form.htm", "/site/form.htm"])
def test_the_form_is_found_and_keeps_its_charset(legacy, legacy_folder, address):
    response = legacy.get(address, follow_redirects=True)
    assert response.content_type == "text/html; charset=windows-1252"
    assert response.data == (legacy_folder / "form.htm").read_bytes()


def test_under_a_prefix_the_applications_links_follow(legacy):
    mounted = {"environ_overrides": {"SCRIPT_NAME": "/opac"}}
    assert legacy.get("/", **mounted).location == "/opac/wwwisis/form.htm"
    assert f'action="/opac{PROGRAM}"'.encode() in legacy.get("/wwwisis/form.htm", **mounted).data
    assert Page(search(legacy, [("^t2001", "cafe")], **mounted)).link("Poser") == "/opac/wwwisis/form.htm"


def test_only_pages_styles_and_pictures_are_served(site):
    public = {"sub/index.htm": "<p>é", "a.css": "p{color:red}", "a.js": "var a = 1;", "logo.GIF": b"GIF89a"}
    private = {
        "head.htm": "'<html>',v2001/",
        ".git/a.htm": "<p>",
        "index/a.htm": "<p>",
        "../out.htm": "<p>",
        "x.par": "",
        "a.pft": "v1",
        "x.txt": "",
    }
    app = site("", public | private, "prefix = /biblio")
    for name in public:
        with app.client.get(f"/biblio/{name}") as response:
            assert response.status_code == 200, name
    assert app.client.get("/biblio/sub", follow_redirects=True).text == "<p>é"
    for name in (
        *private,
        "param.in",
        "books.id",
        "books.fst",
        "../param.ini",
        "..%5Cout.htm",
        "books.id%00.htm",
        "x" * 300 + ".htm",
    ):
        assert app.client.get(f"/biblio/{name}").status_code == 404, name


def test_an_application_lives_beside_our_own_pages(site):
    app = site("bool=the", {"start.htm": "<p>old"}, "home = start.htm\n[database main]\npath = app/books.id")
    assert app.page() == "2 "
    assert app.client.get("/wwwisis/", follow_redirects=True).text == "<p>old"
    assert Page(app.client.get("/")).all("input", name="q1")
    assert app.client.get("/search.json?q1=sorgho").json["total"] == 1
    assert [app.client.post(address).status_code for address in ("/browse", "/nothing")] == [405, 404]


def test_a_missing_parameter_file_is_named(tmp_path):
    with pytest.raises(opac.OpacError, match=r"lost\.in: there is no such parameter file"):
        opac.create_app(tmp_path / "lost.in")
