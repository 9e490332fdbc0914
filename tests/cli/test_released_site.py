"""A site folder that release 0.1.1 wrote keeps working, with templates that a library wrote for that release.

The expected values are what 0.1.1 gave. If a test here fails, change the program: never the folder or the values.
"""

import html
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from opac.bundle import BUNDLE
from opac.cli import main

PAGES = {
    "/?lang=en": [
        "Demo library; en; /; library@example.org",
        "80 records; Bibliothèque de médecine",
        "#7a2331 #ffffff #7a2331 #",
        "RIS Type Title Author but not",
        "Title True Thesis True",
        "/browse?lang=en&list=author /search?author=A+B&lang=en a%20b http://localhost/",
        "Search; Español; fr",
    ],
    "/search?q1=haricot+volubile&format=SIMPLIFIE&lang=en": [
        "haricot volubile any AND 4 SIMPLIFIE relevance 10",
        " 0 True 0 en",
        "1 1 1 1 13",
        "True",
        "True &decade=1990",
        "True Bibliothèque centrale True",
        "True",
        "our display of 13",
        "our display of 13",
    ],
    "/record/main/13": [
        "main 13 Le haricot volubile : rendements et contraintes 896.3 B243 Haricot",
        "True True 0 0",
        "BIZIMUNGU-SANO, Léonidas Haricot 1 False True",
        "Le haricot volubile : rendements et contraintes True True",
        "True True 2",
        "/record/main/13.ris /record/main/13?format=BIB 2 ctx_ver COMPLET",
        "Haricot + Agriculture",
        "our display of 13",
    ],
    "/search?q1=zzzzqq": ["True Authors zzzzqq"],
    "/browse?list=author&from=m&lang=en": ["Authors m MUGIRANEZA-FAURE, Noëlla True True", "True True en"],
    "/top?q1=volubile": ["1 BIZIMUNGU-SANO, Léonidas 1"],
    "/new": ["1", "80"],
    "/print?r=main/13": ["print 1 1"],
    "/search?expr=(eau": ["True (eau 0"],
    "/site/search?q=mondays": ["mondays 1 index.html Our library hours"],
}


def printed(page):
    """Return what the library's templates printed between [[ and ]]."""
    return [html.unescape(text) for text in re.findall(r"\[\[(.*?)\]\]", page)]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released") / "site"
    shutil.copytree(Path(__file__).with_name("site-0.1.1"), folder)
    shutil.copytree(BUNDLE / "demo", folder / "demo")
    for command in ("index", "check"):
        result = CliRunner().invoke(main, [command, str(folder)], catch_exceptions=False)
        assert result.exit_code == 0, result.output
    return folder


@pytest.fixture(scope="module")
def client(site):
    return runpy.run_path(str(site / "wsgi.py"))["application"].test_client()


@pytest.mark.parametrize("url", PAGES)
def test_its_templates_get_the_same_blocks_macros_and_variables(client, url):
    found = printed(client.get(url).text)
    assert (found if url == "/?lang=en" else found[1:-1]) == PAGES[url]


@pytest.mark.parametrize("format", ["BIB", "COMPLET", "SIMPLIFIE", "TAGGED"])
@pytest.mark.parametrize("url", ["/search?q1=volubile", "/record/main/13?lang=en", "/cards?r=main/13"])
def test_our_displays_work_with_its_own_macros(client, url, format):
    answer = client.get(f"{url}&format={format}")
    assert answer.status_code == 200
    if url.startswith("/search") and format != "TAGGED":
        assert "our-holdings" in answer.text


def test_its_pages_and_request_forms_work(client, site):
    assert client.get("/site/").text == (site / "static" / "index.html").read_text("utf-8")
    slip = client.post("/site/request", data={"subject": "Loan", "Title": "Eau"})
    assert "Loan Eau mailto:library@example.org" in printed(slip.text)


def test_its_cgi_script_answers(site):
    request = {"REQUEST_METHOD": "GET", "SCRIPT_NAME": "/catalogue", "PATH_INFO": "/record/main/13"}
    server = {"GATEWAY_INTERFACE": "CGI/1.1", "SERVER_NAME": "localhost", "SERVER_PORT": "80"}
    command = [sys.executable, "-B", site / "opac.cgi"]
    answer = subprocess.run(command, env=os.environ | request | server, capture_output=True, check=True).stdout.decode()
    assert answer.startswith("Status: 200")
    assert "/catalogue/record/main/13.ris" in answer
    assert "our display of 13" in printed(answer)
