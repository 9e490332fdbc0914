"""Sites made by `opac init`, under the Apache configurations that it wrote."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import opac
from opac.bundle import BUNDLE
from tests.cli.apache import IS_ROOT, WEB_USER, apache, free_port, install
from tests.cli.warm import DOWNLOAD, WarmProcesses, add_probe, wait_until
from tests.support import Page, program, served, write_id, write_site

LEGACY = BUNDLE / "tests" / "data" / "legacy-site"
MODULES = {"cgi": ["cgid"], "wsgi": ["wsgi"]}

cgi_only = pytest.mark.parametrize("gateway", ["cgi"], indirect=True)
root_only = pytest.mark.skipif(not IS_ROOT, reason="only root can run Apache as another user")


@pytest.fixture(scope="module")
def root(request):
    program("apache2")
    folder = request.getfixturevalue("open_folder")
    (folder / "www").mkdir()
    (folder / "www").chmod(0o755)
    return folder


@pytest.fixture(scope="module")
def run(root):
    python = install(root / "mon python é")

    def run_opac(*arguments, folder=root):
        """With a strict umask, which must not shut Apache out."""
        done = subprocess.run(
            [python, "-m", "opac", *arguments], cwd=folder, capture_output=True, text=True, umask=0o077
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run_opac


@pytest.fixture(scope="module")
def sites(root, run):
    """By prefix. One Apache serves them all, as it might for several libraries."""
    www = root / "www"
    sites = {
        "/faculte/ancien": www / "wwwisis",
        "/unbuilt": www / "unbuilt",
        "/changing": www / "changing",
        "/catalogue": www / "Bibliothèque [centrale] & $1",  # the last gives the host its robots.txt
    }
    assert "Warning" not in run("init", sites["/catalogue"])
    shutil.copytree(LEGACY, root / "legacy")
    subprocess.run(["chmod", "-R", "a+rX", root / "legacy"], check=True)
    run("init", sites["/faculte/ancien"], root / "legacy" / "param.in")
    (root / "librarian").mkdir(mode=0o700)
    run("init", sites["/changing"], write_id(root / "librarian" / "books.id", [{1: "LIVRE", 10: "Premier"}]))
    run("init", sites["/unbuilt"])
    for prefix in sites.keys() - {"/unbuilt"}:
        run("index", folder=sites[prefix])
    for site in sites.values():
        add_probe(site)

    static = sites["/catalogue"] / "static"
    (static / ".git").mkdir()
    for name in ("param.ini", "books.mst", "index.html.bak", ".hidden.html", ".git/page.html"):
        (static / name).write_text("[opac]")
    (static / "link.html").symlink_to(static.parent / "config" / "param.ini")
    (static / "été 1252.html").write_bytes('<meta charset="windows-1252">Fermé'.encode("cp1252"))
    (static / "été 1252.html").chmod(0o644)
    return sites


@pytest.fixture(scope="module", params=MODULES)
def gateway(request):
    return request.param


@pytest.fixture(scope="module")
def processes(root):
    return WarmProcesses(root / "tmp")


@pytest.fixture(scope="module")
def server(root, sites, gateway, processes):
    configuration = "WSGISocketPrefix wsgi\n" if gateway == "wsgi" else f"SetEnv TMPDIR {processes.folder}\n"
    for prefix, site in sites.items():
        written = (site / "apache" / f"opac-{gateway}.conf").read_text("utf-8")
        # As its comments say to do for another URL, and for old links.
        configuration += re.sub(r'(?<=["^!])/catalogue', prefix, written)
    configuration += "".join(re.findall(r"(?m)^#(RedirectMatch.*\n)", written))
    with apache(root / gateway, root / "www", [*MODULES[gateway], "env"], configuration) as started:
        yield started
        print(started.log.read_text())  # shown if a test fails
    processes.kill()


def titles(server, prefix):
    answer = server.ask(f"{prefix}/search.json?q1=$")
    assert answer.status_code == 200
    return [record["title"] for record in json.loads(answer.text)["records"]]


def test_a_reader_searches_with_accents_and_follows_links_under_the_prefix(server):
    by_get = Page(server.ask("/catalogue/search?q1=%C3%A9conomie+caf%C3%A9&f1=title"))
    by_post = Page(server.ask("/catalogue/search", {"q1": "économie café", "f1": "title"}))
    assert "L'économie du café au Rwanda" in by_get.text
    assert by_post.text == by_get.text
    assert all(link["href"].startswith(("/catalogue/", "#")) for link in by_get.all("a"))
    assert "Célestin" in server.ask(by_get.link("économie du café")).text


def test_apache_sends_the_site_and_the_catalogue_answers_its_forms(server, sites):
    written = sites["/catalogue"] / "static" / "course-3.fr.html"
    page = server.ask("/catalogue/site/course-3.fr.html")
    assert (page.data, page.headers["Content-Type"]) == (written.read_bytes(), "text/html")
    assert server.ask("/catalogue/site/%C3%A9t%C3%A9%201252.html").data.endswith(b"Ferm\xe9")
    assert "Bienvenue" in server.ask("/catalogue/site/").text
    found = Page(server.ask("/catalogue/site/search?q=ferm%C3%A9"))
    assert found.link("été 1252") == "/catalogue/site/%C3%A9t%C3%A9%201252.html"
    assert "body=Titre%3A%20%C3%89t%C3%A9" in server.ask("/catalogue/site/request", {"Titre": "Été"}).text


def test_an_old_wwwisis_form_still_gets_its_answer(server):
    address = "/faculte/ancien/wwwisis/wwwisis.exe/[in=param.in]"
    answer = server.ask(address, {"texte^t2001^r13": "PALUDISME", "champs^t2002^r13": "/(10)"})
    assert answer.status_code == 200
    assert "Lutter contre le paludisme" in answer.text


def test_crawlers_get_our_robots_txt_unless_the_host_has_its_own(server, root):
    ours = server.ask("/robots.txt")
    assert (ours.status_code, ours.data) == (200, server.ask("/catalogue/robots.txt").data)
    assert "Disallow: /catalogue/" in ours.text
    own = root / "www" / "robots.txt"
    own.write_text("User-agent: *")
    own.chmod(0o644)
    try:
        assert server.ask("/robots.txt").text == "User-agent: *"
    finally:
        own.unlink()


@pytest.mark.parametrize(
    "url",
    [
        "/cgi-bin/wxis.exe/iah/?IsisScript=iah/iah.xis&base=unr&lang=e&exprSearch=paludisme",
        "/cgi-bin/wxislind.exe/iah/online/?exprSearch=paludisme&IsisScript=iah/iah.xis",
        "/opac/php/buscar_integrada.php?base=unr&Opcion=libre&Sub_Expresion=paludisme",
    ],
)
def test_a_link_made_for_iah_or_abcd_leads_to_the_same_search(server, url):
    while (answer := server.ask(url)).status_code != 200:
        url = answer.headers["Location"].removeprefix(f"http://127.0.0.1:{server.port}")
    assert url.startswith("/catalogue/search?")
    assert "Lutter contre le paludisme" in Page(answer).text


def test_a_head_request_gets_headers_and_nothing_after_them(server):
    with socket.create_connection(("127.0.0.1", server.port)) as connection, connection.makefile("rb") as answer:
        connection.sendall(b"HEAD /catalogue/search.ris?q1=eau HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
        head, _, rest = answer.read().partition(b"\r\n\r\n")
    assert (head[:12], rest) == (b"HTTP/1.1 200", b"")
    assert b"Content-Length: 0" not in head


@cgi_only
def test_a_form_may_be_sent_in_chunks(server):
    assert json.loads(server.ask("/catalogue/search.json", [b"q1=palu", b"disme"]).text)["total"] == 5
    assert server.ask("/catalogue/search.json", [b"q1=" + b"a" * 70_000]).status_code == 413


@cgi_only
def test_twenty_readers_start_one_warm_process_which_may_be_killed_in_mid_request(server, processes):
    processes.kill()
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(server.ask, ["/catalogue/search?q1=eau"] * 20))
        (pid,) = processes.running()
        assert {(answer.status_code, answer.data) for answer in answers} == {(200, answers[0].data)}
        assert server.ask("/catalogue/").headers["X-Process"] == str(pid)
        waiting = pool.submit(server.ask, "/catalogue/download?60")
        wait_until(processes.stalled.exists)
        os.kill(pid, signal.SIGTERM)  # which Apache's own threads block
        assert waiting.result().data == DOWNLOAD


def test_nothing_else_is_exposed(server):
    by_document_root = ["", "config/param.ini", "demo/unr.mst", "index/", "wsgi.py", "opac.cgi", "static/index.html"]
    by_the_catalogue = [
        "config/param.ini",
        "site/../config/param.ini",
        "site/%2e%2e/demo/unr.mst",
        "site/..%2fconfig%2fparam.ini",
        *(f"site/{name}" for name in ("param.ini", "param.ini/x.html", "books.mst", "index.html.bak", "link.html")),
        *(f"site/{name}" for name in (".hidden.html", ".git/page.html")),
    ]
    folder = "/Biblioth%C3%A8que%20%5Bcentrale%5D%20&%20$1"
    statuses = {server.ask(f"{folder}/{name}").status_code for name in by_document_root}
    assert statuses == {403}
    assert {server.ask(f"/catalogue/{name}").status_code for name in by_the_catalogue} <= {403, 404}


@root_only
def test_the_index_belongs_to_another_user_and_is_only_read(server, sites):
    index = sites["/catalogue"] / "index"
    refused = subprocess.run(["touch", index / "test"], user=WEB_USER, group=WEB_USER, capture_output=True)
    assert refused.returncode != 0
    assert len(titles(server, "/catalogue")) == 10
    assert {path.owner() for path in sites["/catalogue"].rglob("*")} == {"root"}


def test_a_new_index_shows_with_no_restart_and_the_database_may_stay_private(server, sites, root, run, gateway):
    assert len(titles(server, "/changing")) == 1
    write_id(root / "librarian" / "books.id", [{1: "LIVRE", 10: f"Nouveau {gateway}"}])
    run("index", folder=sites["/changing"])
    assert titles(server, "/changing") == [f"Nouveau {gateway}"]


@cgi_only
def test_under_cgi_a_missing_index_says_what_to_run_and_is_not_built(server, sites):
    index = sites["/unbuilt"] / "index"
    index.chmod(0o777)  # so that it is not for want of permission
    answer = server.ask("/unbuilt/search?q1=eau")
    index.chmod(0o755)
    assert answer.status_code == 503
    assert "opac index" in Page(answer).text.replace("\xa0", " ")
    assert not list(index.glob("generation*"))


@pytest.mark.parametrize("gateway", ["wsgi"], indirect=True)
@root_only
def test_under_mod_wsgi_an_index_that_it_may_not_build_says_what_to_run(server):
    answer = server.ask("/unbuilt/search?q1=eau")
    assert answer.status_code == 503
    assert "opac index" in answer.text


def test_broken_settings_show_no_path_log_one_line_and_mend_with_no_restart(server, sites, root):
    site = sites["/changing"]
    settings = site / "config" / "param.ini"
    sound = settings.read_text("utf-8")
    settings.write_text(sound.replace("\nlanguage =", "\nlangage ="), "utf-8")
    os.utime(site / "wsgi.py", (0, (site / "wsgi.py").stat().st_mtime + 2))  # which makes mod_wsgi load it again
    before = len(server.log.read_text())
    try:
        answer = server.ask("/changing/")
    finally:
        settings.write_text(sound, "utf-8")
    assert answer.status_code == 503
    assert "opac check" in answer.text
    assert root.name not in answer.text
    assert len(titles(server, "/changing")) == 1
    # Once mended, mod_wsgi also notes that it cannot look at this site's private database.
    (line,) = [line for line in server.log.read_text()[before:].splitlines() if "books.id" not in line]
    assert re.search(r"param\.ini, line \d+: unknown setting 'langage'; did you mean 'language'", line)


def test_behind_the_documented_proxy_every_link_has_the_public_address(root, tmp_path):
    guide = (BUNDLE / "docs" / "deployment.md").read_text("utf-8")
    (lines,) = re.findall(r"(?s)```apache\n(ProxyPass.*?)```", guide)
    port = free_port()
    public = f"http://127.0.0.1:{port}/catalogue"
    records = [{1: "LIVRE", 10: "L'économie du café"}]
    settings = write_site(tmp_path, records, opac=f"url = {public}\nsite = {BUNDLE / 'static'}")
    with (
        served(opac.create_app(settings)) as inner,
        apache(
            root / "proxy", root / "www", ["proxy", "proxy_http"], lines.replace("http://127.0.0.1:8080", inner), port
        ) as server,
    ):
        page = Page(server.ask("/catalogue/search", {"q1": "économie café", "f1": "title"}))
        assert all(link["href"].startswith(("/catalogue/", "#")) for link in page.all("a"))
        record = Page(server.ask(page.link("économie du café")))
        assert record.all("link", rel="canonical")[0]["href"] == f"{public}/record/main/1"
        feed = server.ask("/catalogue/new.atom").text
        assert f"{public}/record/" in feed
        assert inner not in feed
        assert server.ask("/catalogue").headers["Location"] == f"{public}/"
        assert server.ask("/catalogue/site").headers["Location"] == f"{public}/site/"
