"""`opac init --name --logo --colour`, on a new site and on one that the librarian has edited."""

import os
import shutil
from urllib.parse import urljoin

import pytest
from click.testing import CliRunner

import opac
from opac.cli import main
from opac.settings import load_settings
from tests.support import Page, write_id

LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle cx="4" cy="4" r="4"/></svg>'
PAGE = """<!doctype html>\r
<meta charset="{charset}"><title>Été – {name}</title>\r
<header>\r
  <a href="index.html">{name}</a></header><p>La bibliothèque est fermée.</p>\r
"""


def init(*arguments):
    return CliRunner().invoke(main, ["init", *map(str, arguments)], catch_exceptions=False)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def logo(tmp_path):
    (tmp_path / "mon logo.SVG").write_bytes(LOGO)
    return tmp_path / "mon logo.SVG"


@pytest.fixture
def site(tmp_path):
    init(tmp_path / "site", write_id(tmp_path / "books.id", [{1: "LIVRE", 10: "Un livre"}]))
    return tmp_path / "site"


def test_the_catalogue_and_every_page_get_the_name_the_colour_and_one_cached_logo(tmp_path, logo):
    site, name = tmp_path / "site", "L'Eau <b> & {{ Forêts }}"
    assert init(site, "--name", name, "--logo", logo, "--colour", "F2C200").exit_code == 0
    logo.unlink()
    client = opac.create_app(site).test_client()
    names = [path.name for path in (site / "static").glob("*.html")]
    assert len(names) == 34
    logos = set()
    for url in ["/", *(f"/site/{name}" for name in names)]:
        page = Page(client.get(url))
        assert page.texts("title")[0].endswith(name)
        assert page.texts("header")[0].startswith(name)
        logos.add(urljoin(url, *(picture["src"] for picture in page.all("img"))))
    picture = client.get(*logos)
    assert (picture.data, picture.cache_control.max_age > 86400) == (LOGO, True)
    assert "--banner:#f2c200" in client.get("/").text
    assert "--on-banner: #000000" in client.get("/site/style.css").text
    assert (site / "static" / "news.en.html").read_bytes().startswith(b"<!doctype html>")


@pytest.mark.parametrize(
    "name", ['"Quoted"', "«Fonds»", "A ; b # c", "; [x] = y", r"100% \1 \g<0>", "مكتبة\u200c الجامعة", '"A" and "B"']
)
def test_any_name_survives_the_settings_file_and_a_later_change(site, name):
    init(site, "--name", name)
    assert load_settings(site).name == name
    init(site, "--name", "Next")
    assert b"<title>Feedback \xe2\x80\x93 Next</title>" in (site / "static" / "feedback.en.html").read_bytes()


def test_running_it_again_changes_only_what_was_asked_for(site, logo):
    init(site, "--name", "First", "--logo", logo)
    page = site / "static" / "news.en.html"
    page.write_bytes(page.read_bytes().replace(b"</main>", b"<p>First floor closed</p></main>"))
    (site / "static" / "mine.html").write_text("<h1>First</h1>")
    (site / "static" / "course.fr.html").unlink()
    before = contents(site)
    assert "mine.html: not changed" in init(site, "--name", "Second").output
    renamed = {name: data.replace(b"Second", b"First") for name, data in contents(site).items()}
    assert renamed == before
    assert page.read_bytes().count(b"Second") == 2
    logo.write_bytes(LOGO + b"\n")
    init(site, "--logo", logo)
    assert (load_settings(site).logo.read_bytes(), contents(site)["config/logo.svg"]) == (LOGO + b"\n", LOGO)
    assert (page.read_bytes().count(b"Second"), page.read_bytes().count(b"<img")) == (2, 1)


@pytest.mark.parametrize(
    ("charset", "encoding", "name"),
    [("utf-8", "utf-8-sig", "Ñ 館"), ("utf-8", "utf-16", "Ñ 館"), ("windows-1252", "cp1252", "&#209; &#39208;")],
)
def test_a_page_keeps_its_encoding_and_line_ends(site, charset, encoding, name):
    page = site / "static" / "index.html"
    page.write_bytes(PAGE.format(charset=charset, name="La bibliothèque").encode(encoding))
    init(site, "--name", "Ñ 館")
    assert page.read_bytes() == PAGE.format(charset=charset, name=name).encode(encoding)


@pytest.mark.parametrize("start", ["", "[OPAC]\r\n", "[opac]\r\nColor=#111\r\nName = A long\r\n  name\r\n"])
def test_settings_that_were_typed_in_notepad_keep_their_other_lines(site, start):
    rest = "; Réglages\r\n[database main]\r\npath = ../../books.id\r\n[library a]\r\nname = Année\r\nexpression = a"
    (site / "config" / "param.ini").write_bytes((start + rest).encode("cp1252"))
    init(site, "--name", "Médiathèque", "--color", "#123456")
    settings = load_settings(site)
    assert (settings.name, settings.colour) == ("Médiathèque", "#123456")
    assert rest.encode() in settings.source.read_bytes()


def test_deleted_pages_come_back_with_the_settings_and_nothing_of_the_demo(site):
    init(site, "--name", "Annexe", "--colour", "123456")
    before = contents(site)
    shutil.rmtree(site / "static")
    init(site)
    assert contents(site) == before


def test_an_older_style_sheet_keeps_a_banner_that_is_dark_enough_for_its_white_text(site):
    (site / "static" / "style.css").write_text(":root { --banner: #7a2331; --link: #7a2331 }")
    init(site, "--colour", "ff0")
    assert (site / "static" / "style.css").read_text().startswith(":root { --banner: #5b5b00; --link: #5b5b00")


@pytest.mark.skipif(os.name != "posix", reason="Windows has no file modes")
def test_changed_files_keep_their_permissions_whatever_the_umask(site, logo):
    (site / "config" / "param.ini").chmod(0o640)
    mask = os.umask(0o077)
    try:
        init(site, "--name", "Annexe", "--logo", logo)
    finally:
        os.umask(mask)
    modes = [
        (site / name).stat().st_mode & 0o777 for name in ("config/param.ini", "config/logo.svg", "static/index.html")
    ]
    assert modes == [0o640, 0o644, 0o644]


@pytest.mark.parametrize(
    ("option", "value", "complaint"),
    [
        ("--name", " ", "--name is ''"),
        ("--name", "a\x1ab", "--name"),
        ("--colour", "green", "hexadecimal"),
        ("--logo", "gone.png", "gone.png: the logo cannot be read"),
        ("--logo", __file__, "not a PNG"),
    ],
)
def test_a_bad_option_is_explained_before_anything_is_written(tmp_path, option, value, complaint):
    result = init(tmp_path / "site", option, value)
    assert (result.exit_code, complaint in result.output, list(tmp_path.iterdir())) == (1, True, [])
