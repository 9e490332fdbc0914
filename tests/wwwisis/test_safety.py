import html
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opac.wwwisis import transaction
from tests.support import Page
from tests.wwwisis.site import PROGRAM

WRITERS = """out=x log=x outapp=x tmpf=x pend=x create createmst createinv export=x export.iso=x import=x import.tag=1
copy.to=x logapp=x searchlog=x slogfu=x p101=x gizad=x files=x new read=1 write=1 reread unlock=1 fst=x stw=x
maxlk=1 tul=1 tus=1 tum=1 cmd=echo OUT=x"""
CLOSED_TO_VISITORS = "pft prolog epilog proc freq stop quitpft pftgen next in cipar ctttype gizmo uctab pfttag tpo"


def test_what_writes_locks_or_runs_is_refused_with_its_name(site):
    app = site("bool=$\ncgi=select v1 " + " ".join(f"case '{line}': '{line}'" for line in WRITERS.split()) + " endsel")
    assert app.page() == "1 2 3 4 "
    before = sorted(app.server.rglob("*.*"))
    for line in WRITERS.split():
        response = app.post(("^t1", line))
        assert response.status_code == 403, line
        assert f"“{line.partition('=')[0].lower()}” is refused" in response.text
    assert [path for path in sorted(app.server.rglob("*.*")) if "compiled" not in path.parts] == before


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("prolog=system('echo')", "system()"),
        ("proc='Xappend=copy'", "proc()"),
        ("pft=proc('Gload=books.fst')", "proc()"),
        ("proc='Gdump=copy'", "proc()"),
        ("proc='Rusers,1'", "proc()"),
        ("pft=cat('users.id')", "cat()"),
        ("pft=cat('param.in')", "cat()"),
    ],
)
def test_a_format_cannot_reach_the_system(site, line, name):
    response = site(f"bool=$\n{line}").post()
    assert response.status_code == 403
    assert f"“{name}” is refused" in response.text


def test_cat_inserts_the_applications_own_pages(site):
    files = {"Top.htm": "<h1>é</h1>".encode("cp1252"), "../outside.htm": "secret"}
    assert site("prolog=cat('top.htm'),cat('lost.htm'),cat('../outside.htm')", files).page() == "<h1>é</h1>"


def test_formats_see_the_requests_variables_and_not_the_servers(site, monkeypatch):
    monkeypatch.setenv("SECRET", "secret")
    app = site(
        "cgi=''\nenv=SECRET=2001\nprolog=v2001,getenv('SECRET'),getenv('PATH_TRANSLATED'),getenv('a'),putenv('a=1'),getenv('HTTP_X')"
    )
    for _ in range(2):
        assert (
            app.client.get(PROGRAM, headers={"X": "<b>"}, environ_base={"SECRET": "s", "PATH_TRANSLATED": "/srv"}).text
            == "&lt;b&gt;"
        )


@pytest.mark.parametrize(
    "name",
    [
        "../outside.in",
        "..\\outside.in",
        "sub/../param.in",
        "books.fst",
        "lost.in",
        "c:param.in",
        "a%00.in",
        "x" * 5000 + ".in",
        "staff.in",
    ],
    ids=lambda name: name[:20],
)
def test_an_address_names_only_a_public_parameter_file(site, name):
    files = {"../outside.in": "prolog='secret'", "staff.in": "prolog='secret'", "sub/open.in": "prolog='open'"}
    app = site("", files, "parameter_files = sub/*.in")
    assert app.post(address=f"{PROGRAM}[in={name}]").status_code == 404
    assert app.page(address=f"{PROGRAM}[in=sub/open.in]") == "open"


@pytest.mark.parametrize(
    "line",
    [
        "pft=@../outside.pft",
        "pft='',@../outside.pft",
        "db=../outside.id",
        "pft=@link.pft",
        "pft=ref(['../outside.id']1,v10)",
        "cipar=out.par\npft=@x.pft",
    ],
)
def test_no_path_leads_out_of_the_application(site, line):
    files = {"../outside.pft": "'secret'", "../outside.id": [{10: "secret"}], "out.par": "x.pft=..\\outside.pft"}
    app = site(f"from=1\npft=v10\n{line}", files)
    try:
        (app.folder / "link.pft").symlink_to(app.server / "outside.pft")
    except OSError:
        pytest.skip("no links on this system")
    response = app.post()
    assert response.status_code in (422, 500)
    assert "secret" not in response.text


def test_a_form_chooses_only_listed_databases_and_formats(site):
    files = {"short.pft": "v10", "pub/long.pft": "v12", "staff.pft": "'secret'", "other.in": "db=users.id"}
    cgi = "from=3\nto=3\ncgi='db=',v2001,'.id'/'pft=@',v2002,'.pft'"
    app = site(cgi, files, "databases = books.id\nformats = short.pft, pub/*.pft")
    assert app.page(("^t2001", "BOOKS"), ("^t2002", "short")) == "Sorgho"
    assert app.page(("^t2001", "books"), ("^t2002", "pub\\long")) == "Mugabo"
    for database in (
        "users",
        "lost",
        "pub/../books",
        str(app.folder / "books"),
        "c:books",
        "\\\\host\\books",
        "books\0",
    ):
        assert app.post(("^t2001", database), ("^t2002", "short")).status_code == 403, database
    for format in ("staff", "lost", "pub/../short", "pub/../staff", "short.pft,'x',@short"):
        assert app.post(("^t2001", "books"), ("^t2002", format)).status_code == 403, format
    assert site(cgi, files).post(("^t2001", "books"), ("^t2002", "short")).status_code == 403


@pytest.mark.parametrize("lines", ["pft=ref([v2001]1,v10)", "pft=cat(v2001,'.htm')", "cgi='pft=@f',f(val(v2002),1,0)"])
def test_a_format_does_not_open_the_file_that_a_visitor_names(site, lines):
    app = site(f"from=1\ncgi=''\n{lines}", {"users.id.htm": "secret", "f1.pft": "'secret'", "other.in": "db=users.id"})
    assert app.post(("^t2001", "users.id"), ("^t2002", "1")).status_code == 403


@pytest.mark.parametrize("control", ["q^t2001", "q^t2001^r13", "q^t2001^r10"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\x85", "\u2028"])
def test_a_line_end_adds_no_parameter(site, control, end):
    app = site("epilog=v1091\ncgi='bool=',(v2001/)")
    assert app.page((control, f"sorgho{end}bool=cafe")) in ("7", "3 0")


def test_a_visitor_cannot_spell_a_parameters_name(site):
    app = site("bool=sorgho\ncgi=v2001/'bo',v2002,'=cafe'/'bool',v2003/lw(20),'user=',v2004")
    assert (
        app.page(("^t2001", "bool=cafe"), ("^t2002", "ol"), ("^t2003", "=cafe"), ("^t2004", "x" * 13 + " bool=cafe"))
        == "3 "
    )


def test_a_visitors_text_is_never_compiled_nor_taken_for_a_setting(site):
    names = CLOSED_TO_VISITORS.split()
    app = site("bool=$\ncgi=select v1 " + " ".join(f"case '{name}': '{name}='" for name in names) + " endsel,v2")
    for name in names:
        assert app.post(("^t1", name), ("^t2", "v10")).status_code == 403, name
    for lines in ("pfttag=2001", "pftgen=v2001", "proc='a9#',v2001,'#'\npfttag=9"):
        assert site(f"bool=$\ncgi=''\n{lines}").post(("^t2001", "v10")).status_code == 403, lines


def test_a_visitor_adds_no_proc_command_and_no_header(site):
    assert site("bool=sorgho\ncgi=''\nproc='a9#',v2001,'#'\npft=v10").page(("^t2001", "x#a10#y")) == "Sorgho"
    app = site("cgi=''\nprolog='Location: ',v2001/#", base="db=books.id\npft=\n")
    assert app.post(("^t2001", "elsewhere")).status_code == 403


def test_controls_cannot_forge_process_fields_or_a_records_own(site):
    fdt = f"***\n{'Note':50}49 100 0 0\n"
    app = site("bool=sorgho\ncgi=v1031\npft=v10,v49,v1031,v1399,v2001", {"books.fdt": fdt})
    assert app.page(*[(f"x^t{tag}", "!") for tag in (10, 49, 1031, 1399, 2001)]) == "Sorgho!"


def test_requests_and_pages_are_capped(site, monkeypatch):
    app = site("cgi='bool=',v2001/'h2=999'\nepilog=v1091", settings="max_records = 2")
    assert app.page(("^t2001", "$")) == "1 2 0"
    assert app.page(("^t2001", "a+" * 600 + "a")) == "3"
    assert app.post(("^t2001", "a" * 9000)).status_code == 422
    assert app.post(("^t2001^r44", "a," * 2000)).status_code == 422
    assert app.post(*[("a", "")] * 500).status_code == 400
    assert app.post(("a", "x" * 70_000)).status_code == 413
    assert app.client.get(f"{PROGRAM}?{'x' * 20_000}").status_code == 414
    monkeypatch.setattr(transaction, "MAX_PAGE", 3)
    assert app.post(("^t2001", "$")).status_code == 422
    assert site("cgi=''\nprolog=while e1<val(v2001) (e1:=e1+1)").post(("^t2001", "1e9")).status_code == 422


def test_text_is_escaped_once_as_it_is_written(site):
    lines = "cgi='bool=the or ',v2001\npft=v10\n"
    lines += "epilog='|',if v2001='<a>&' then mpu,v2001 fi,'|',mpl,v2002,'|',v1021,'|',v1022"
    assert site(lines).page(("^t2001", "<a>&"), ("^t2002", "'\"")).split("|") == [
        "Thé &amp; &quot;café&quot; &lt;b&gt; l'an",
        "&lt;A&gt;&amp;",
        "&#39;&quot;",
        "the or &lt;a&gt;&amp;",
        "THE&lt;A&gt;&amp;",
    ]
    assert "<b>" in site("bool=the\npft=v10", settings="html = 10").page()


TAGS = (10, 1002, 2001, 2002, 2010, 2011, 2050, 2500, 2900, 3000, 3011, 3012, 3021, 3022)
PIECES = [
    '<x-evil y="',
    '"><x-evil>',
    "' x-evil='",
    "\r\n",
    "\n",
    "db=",
    "pft=@",
    "../",
    "\0",
    "(",
    ")",
    "/(12)",
    "$",
    " and ",
    "^",
    "rwanda",
    "1",
    "-1",
    "9" * 30,
    "1e999",
    "é",
    "%",
    "&#55296;",
]
VALUES = st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=4).map("".join)
NAMES = st.builds("c^t{}{}".format, st.sampled_from(TAGS), st.sampled_from(["", "^r13", "^r0", "^r999"])) | VALUES


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.lists(st.tuples(NAMES, VALUES), max_size=6), st.sampled_from(["utf-8", "cp1252"]), st.booleans())
def test_no_form_gives_a_server_error_markup_or_a_path(legacy_app, legacy_folder, pairs, encoding, with_hits):
    start = [("c^t2001", "rwanda"), ("c^t3000", "2")] * with_hits
    data = urlencode(start + pairs, encoding=encoding, errors="replace")
    response = legacy_app.test_client().post(PROGRAM, data=data, content_type="application/x-www-form-urlencoded")
    assert response.status_code == 200
    assert not any("x-evil" in name for element in Page(response).elements for name in (element["tag"], *element))
    assert str(legacy_folder.parent) not in html.unescape(response.text)
