"""Whatever a request holds, it gets an answer or a clear refusal."""

from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opac.bundle import BUNDLE
from opac.index import evaluation
from opac.query import FIELDS, HEADINGS
from tests.support import Page


@pytest.mark.parametrize(
    ("request_", "status", "reason"),
    [
        ({"method": "POST", "data": {"q1": "a" * 70_000}}, 413, "larger than 65536 bytes"),
        ({"query_string": "x=" + "a" * 17_000}, 414, "longer than 16384 characters"),
        ({"query_string": "a=1&" * 500}, 400, "more than 400 parameters"),
        ({"query_string": {"q1": "a" * 2001}}, 400, "“q1” is longer than 2000 characters"),
        ({"query_string": {"expr": "a+" * 600 + "a"}}, 400, "more than 500 terms"),
        ({"query_string": {"expr": "(" * 31 + "a" + ")" * 31}}, 400, "nested more than 30 deep"),
        ({"query_string": "r=main/1&" * 201}, 400, "more than 200"),
        ({"query_string": "subject=a&" * 13}, 400, "more than 12"),
        ({"method": "PUT"}, 405, "does not answer"),
    ],
)
def test_a_request_over_a_limit_is_told_which(demo, request_, status, reason):
    page = Page(demo.open("/search", headers={"Accept-Language": "en"}, **request_))
    assert page.status == status
    assert reason in page.text


def test_too_much_work_is_refused_before_it_is_done(demo, monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_WORK", 2000)
    assert demo.get("/search?q1=eau").status_code == 200
    response = demo.get("/search.json", query_string={"expr": "$ (G) $", "lang": "en"})
    assert (response.status_code, response.json["error"][:34]) == (422, "This search asks for too much work")


def test_the_longest_rows_are_within_the_limits(demo):
    rows = {f"q{row}": " ".join(f"{chr(97 + row)}{n}" for n in range(400))[:2000] for row in range(1, 5)}
    assert demo.get("/search", query_string=rows).status_code == 200
    assert (
        demo.get("/search", query_string={"q1": "(" * 30 + "eau AND l'a-b" + ")" * 30, "type": "LIVRE"}).status_code
        == 200
    )


PATHS = ["/", "/search", "/search.json", "/top", "/print", "/cards", "/browse", "/new", "/new/bulletin", "/new.atom"]
PATHS += ["/record/main/1", "/search.ris", "/search.xml", "/search.csv"]
NAMES = [f"{name}{row}" for name in ("q", "q", "f", "op") for row in range(1, 5)] + list(HEADINGS)
NAMES += "expr expr type library within format size h1 h2 sort lang r list from at".split()  # noqa: SIM905
NAMES += [f"x^t{tag}^r13" for tag in (2001, 2002, 2010, 2011, 2050, 2500, 2900, 3000, 3011, 3022)]
PIECES = [
    *"$*\"'()/+^.,-%<&\\\n\0 é图ß²٣\u0301\u00ad\u202e",
    " AND ",
    " OR ",
    " . ",
    " $ ",
    "(G)",
    "/(10)",
    "/(2)",
    "/(912)",
]
PIECES += ["eau", "rwanda", "1990", "9" * 30, "0", "-1", "main/1", "LIVRE", "NOT", "centrale", "COMPLET", *FIELDS]
_values = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=5).map(lambda pieces: "".join(pieces).encode()),
    st.text(max_size=12).map(str.encode),
    st.binary(max_size=6),
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.sampled_from(PATHS), st.lists(st.tuples(st.sampled_from(NAMES), _values), max_size=4), st.booleans())
def test_no_value_gives_a_500_or_shows_a_path(demo_app, path, pairs, post):
    query, client = "&".join(f"{name}={quote(value)}" for name, value in pairs), demo_app.test_client()
    response = client.post(path, data=query) if post and "search" in path else client.get(path, query_string=query)
    assert response.status_code in (200, 400)
    for folder in (BUNDLE, demo_app.extensions["opac"].settings.index_folder):
        assert str(folder) not in response.text


@pytest.mark.parametrize("header", ["Host", "Accept-Language", "Accept-Encoding", "If-None-Match", "Content-Type"])
@pytest.mark.parametrize("value", ["", '"><u>', "é;q=x,,*", "multipart/form-data"])
def test_no_header_gives_a_500(demo, header, value):
    key = f"HTTP_{header}".upper().replace("-", "_").replace("HTTP_CONTENT", "CONTENT")
    for method, path in (("GET", "/record/main/1"), ("POST", "/search")):
        response = demo.open(path, method=method, data="q1=eau", environ_overrides={key: value})
        assert response.status_code < 500
        assert b"<u>" not in response.data
