import base64

import pytest

import opac
from opac.web.logo import MAX_LOGO, read_logo
from tests.support import Page, served, write_site

GIF = base64.b64decode("R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==")
SVG = b"""\xef\xbb\xbf<?xml version="1.0"?>\r\n<!-- Drawn by us -->
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="9"/>
<script>document.documentElement.id = "ran"</script></svg>"""


def app_with(folder, picture):
    if picture is not None:
        (folder / "logo.png").write_bytes(picture)
    return opac.create_app(write_site(folder, [{10: "Eau"}], opac="logo = logo.png"))


def test_every_page_shows_the_logo_from_one_url_that_changes_with_it(tmp_path):
    client = app_with(tmp_path, GIF).test_client()
    pages = [Page(client.get(path)) for path in ("/", "/search?q1=eau&lang=fr", "/record/main/1", "/nothing")]
    (url,) = {page.all("img")[0]["src"] for page in pages}
    response = client.get(url)
    assert (response.data, response.content_type, response.cache_control.max_age) == (GIF, "image/gif", 31_536_000)
    (tmp_path / "logo.png").write_bytes(SVG)
    other = Page(client.get("/")).all("img")[0]["src"]
    assert other != url
    assert client.get(other).content_type == "image/svg+xml"


@pytest.mark.parametrize(
    ("picture", "cause"),
    [
        (None, "cannot be read"),
        (b"", "not a PNG"),
        (b"[opac]\nname = <svg >", "not a PNG"),
        (GIF + bytes(MAX_LOGO), "larger than 100 KB"),
    ],
    ids=["missing", "empty", "text", "large"],
)
def test_an_unusable_logo_is_logged_once_and_left_out(tmp_path, caplog, picture, cause):
    client = app_with(tmp_path, picture).test_client()
    page = Page(client.get("/search?q1=eau"))
    assert (page.status, page.all("img"), client.get("/logo").status_code) == (200, [], 404)
    assert caplog.text.count(cause) == 1
    with pytest.raises(opac.OpacError, match=cause):
        read_logo(tmp_path / "logo.png")


def test_without_the_setting_there_is_no_logo(demo):
    assert demo.get("/logo").status_code == 404


def test_a_browser_fetches_an_svg_logo_once_and_runs_none_of_its_script(tmp_path, browser):
    app, paths = app_with(tmp_path, SVG), []

    def recording(environ, start_response):
        paths.append(environ["PATH_INFO"])
        return app(environ, start_response)

    with served(recording) as url, browser.new_context(base_url=url) as context:
        page = context.new_page()
        page.goto("/")
        page.goto("/search?q1=eau")
        assert page.locator("header img").evaluate("picture => picture.naturalWidth") > 0
        assert paths == ["/", "/logo", "/search"]
        page.goto("/logo")
        assert page.evaluate("[document.documentElement.tagName, document.documentElement.id]") == ["svg", ""]
