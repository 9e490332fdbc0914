import pytest

import opac
from opac.cli.check.formats import check_format_settings
from opac.formats.fragment import contained
from opac.settings import load_settings
from tests.support import Page, write_id, write_site

RECORDS = [
    {1: "LIVRE", 10: "Café <b> & thé", 16: "<em>noir</em>", 17: "Rwanda", 777: "secret"},
    {1: "LIVRE", 10: "Sorgho", 17: "Rwanda"},
]
OTHER = "[database people]\npath = Staff.id\nprofile = unr\nprivate = 777\n"


@pytest.fixture
def library(tmp_path):
    def make(source, more=""):
        (tmp_path / "own.pft").write_text(source, "utf-8")
        write_id(tmp_path / "Staff.id", [{1: "LIVRE", 10: "Uwera", 777: "secret"}])
        sections = f"{OTHER}[format OWN]\npath = own.pft\n{more}"
        return write_site(tmp_path, RECORDS, database="profile = unr\nprivate = 777", more=sections)

    return make


def shown(settings, query="q1=cafe"):
    return Page(opac.create_app(settings).test_client().get(f"/search?format=own&{query}"))


def test_literals_are_markup_and_record_text_is_not(library):
    page = shown(library("'<h3>',v10,'</h3>',v16,v777", "html = 16"))
    assert (page.texts("h3"), page.texts("em")) == (["Café <b> & thé"], ["noir"])
    assert page.link("See the record") == "/record/main/1"
    assert "secret" not in page.html


def test_a_desktop_formats_links_lead_to_records_and_searches(library):
    settings = library("{b,v10}/link(('next'),'GOTO 2'),link(('gone'),'GOTO 9'),link((v17),'LAGOTO ',v17)")
    page = shown(settings)
    assert (page.link("next"), page.link("gone")) == ("/record/main/2", None)
    address = next(a["href"] for a in page.all("a") if "expr=" in a["href"])
    assert "Sorgho" in opac.create_app(settings).test_client().get(address).text


def test_ref_reaches_the_configured_databases_but_no_private_tag(library):
    source = (
        "'<h3>',ref(l('sorgho'),v10),f(npost('rwanda'),2,0),ref->people(1,x1,v10,v777),ref(['STAFF']1,x1,v10),'</h3>'"
    )
    assert shown(library(source)).texts("h3") == ["Sorgho 2 Uwera Uwera"]


@pytest.mark.parametrize(("source", "more"), [("'<h3>x'", "database = people"), ("if", ""), ("v999", "")])
def test_a_record_that_the_format_cannot_show_is_shown_in_bib(library, source, more):
    page = shown(library(source, more))
    assert page.link("Café") == "/record/main/1"
    assert "x" not in page.texts("h3")


def test_an_edit_shows_without_a_restart(library, tmp_path):
    (tmp_path / "part.pft").write_text("'one'")
    client = opac.create_app(library("'<h3>',@part.pft")).test_client()
    assert Page(client.get("/record/main/1?format=own")).texts("h3") == ["one"]
    (tmp_path / "part.pft").write_text("'three'")
    assert Page(client.get("/record/main/1?format=own")).texts("h3") == ["three"]


def test_old_presentational_html_is_kept_and_scripts_are_not():
    kept = (
        '<style>p>b{color:red}</style><center><font face="Arial" size="2" color="red">é &amp;</font></center>'
        '<table border="1"><tbody><tr><td bgcolor="#eee" style="width:50%"><img src="/a.gif" alt=""></td></tr></tbody>'
        '</table><a href="https://example.org/?a=1&amp;b=2" target="_blank">x</a>'
    )
    assert contained(kept) == kept
    assert (
        contained('<body><b onclick="a()">x<!-- c --><script>a<b</script><a href="javascript:a()">y')
        == "<b>x<a>y</a></b>"
    )
    assert contained("<tr><td>a<td>b") == "<table><tbody><tr><td>a</td><td>b</td></tr></tbody></table>"


UNRULY = [
    "<ul><li>a<li>b</ul>",
    "<li>a<li>b",
    "<div><li>a</div>",
    "<dd>a<dt>b",
    "a</li></ol></div></form></main></body></html>",
    "<table><tr><td>a",
    "<table><div>a</table></div>",
    "<li>a<form><li>b</li></form></li>",
    "<li><object><li>a</li></object></li>",
    "<b><i>a</b><p>b",
    '<a href="x">a<table><a href="y">b',
    "a<textarea>b",
    "a<plaintext>b",
    "a<xmp>b",
    "a<style>b",
    "a<title>b",
    "a<select><option>b",
    "a<noscript><iframe>b",
    "a<template><svg><style></li>",
    "a<svg><desc><li>b<script>",
    "<select><script></script><input></select><form><form>",
    "<pre>&#10;&#10;a</pre><frameset>",
    "a<!-- b",
    'a<span title="b',
]


def test_no_format_changes_the_page_around_it_in_a_browser(library, tmp_path, browser):
    client = opac.create_app(library("")).test_client()
    # The page as the browser built it, with each hit's display emptied.
    outline = """() => {
        document.querySelectorAll("input[name=r]").forEach(box => box.closest("li").lastElementChild.replaceChildren());
        return document.body.innerHTML;
    }"""
    with browser.new_context() as context:
        page = context.new_page()

        def frame(html):
            (tmp_path / "own.pft").write_text(f"'<hr>{html}'", "utf-8")
            page.set_content(client.get("/search?format=own&q1=rwanda").text)
            assert page.locator("ol > li > div hr").count() == 2, html
            return page.evaluate(outline)

        expected = frame("plain text")
        for number, html in enumerate(UNRULY):
            # Each size differs, so that the edit is noticed however coarse the file's time is.
            assert frame(html.ljust(60 + number)) == expected, html


def test_check_tells_what_will_not_work(library):
    errors, warnings = check_format_settings(
        load_settings(library("system('x')\nv777,ref->lost(1,v1)", "database = main"))
    )
    assert [line.partition("own.pft, ")[2][:36] for line in errors + warnings] == [
        "line 1, column 1: system() is refuse",
        "line 2, column 6: 'lost' is not one ",
        "line 2, column 1: v777 is private, s",
    ]
