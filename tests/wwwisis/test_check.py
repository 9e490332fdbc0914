import pytest

from opac.settings import load_settings
from opac.wwwisis.check import check_application

HOME = {"index.htm": "<p>"}


def test_a_sound_application_has_nothing_to_mend(legacy_folder):
    assert check_application(load_settings(legacy_folder / "param.in")) == ([], [])


@pytest.mark.parametrize(
    ("lines", "files", "expected"),
    [
        ("out=x", {}, "param.in, line 4: out= is refused, because it writes a file"),
        ("cgi=@a.cgi", {"a.cgi": "'h1=1'/\nif p(v1) then\n'wri','te=',v1/ fi"}, "a.cgi, line 3: write= is refused"),
        ("pft=@a.pft", {"a.pft": "v1\n system('x')"}, "a.pft, line 2, column 2: system() is refused"),
        ("epilog=if", {}, "param.in, line 4, column 10: expected"),
        (
            "cgi='pft=@',if p(v1) then 'a' else 'b' fi,'.pft'",
            {"a.pft": ""},
            "param.in, line 4: pft= there is no file 'b.pft'",
        ),
        ("gizmo=lost", {}, "param.in, line 4: gizmo= there is no file 'lost.mst'"),
        ("db=C:\\isis\\x", {}, "'C:/isis/x.mst' is outside the application; say where it is now with 'moved ='"),
        ("pft=ref->lost(1,v1)", {}, "param.in, line 4: ref() there is no file 'lost.mst'"),
        ("cgi='db=',v2001", {}, "param.in, line 4: db= is chosen by the form"),
        ("cgi=\"pft=@\"n9999,v2001,'.pft'", {}, "param.in, line 4: pft= is chosen by the form"),
        ("db=users.id\nbool=x", {}, "users.id: bool= needs users.fst"),
        ("", {"books.fst": "ten 4 v10"}, "books.fst, line 1: expected an id"),
        ("prolog=cat('param.in')", {}, "param.in, line 4: cat() is refused"),
    ],
)
def test_what_will_fail_is_listed_with_its_place(site, lines, files, expected):
    errors, _ = site(lines, files).check()
    assert len(errors) == 1, errors
    assert expected in errors[0]


@pytest.mark.parametrize(
    ("lines", "files", "expected"),
    [
        ("hlbool=x", {}, "param.in, line 4: hlbool= is not supported"),
        ("H2=5", {}, "param.in, line 4: h2= is not in lower case"),
        ("cgi='prolog=x1,',v2001", {}, "param.in, line 4: prolog= is built from a field"),
        ("", {"staff.in": "db=users.id"}, "staff.in: anyone can call this file, and it reads users.id"),
        ("", {"a.htm": "<p>\n<form action='/x/%5Bin=lost.in%5D'>"}, "a.htm, line 2: [in=lost.in] will not answer"),
        (
            "prolog=@a.pro",
            {"a.pro": "'<script>'/\n'a=\"',v2001,'\"</script>'"},
            "a.pro, line 2: a visitor's text is written inside a script",
        ),
        ("epilog='<a onclick=\"go(',v1021,')\">'", {}, "inside a script"),
        ("pft='<input value=',v1031,'>'", {}, "in a tag, outside quotes"),
        ('prolog=|<a href="|v2001|">|', {}, "at the start of a URL"),
    ],
)
def test_what_is_doubtful_is_a_warning(site, lines, files, expected):
    errors, warnings = site(lines, HOME | files).check()
    assert (errors, len(warnings)) == ([], 1), warnings
    assert expected in warnings[0]


def test_an_echo_that_escaping_protects_is_no_warning(site):
    page = "'<script>a<b;n=',f(val(v2001),1,0),v1002,'</script><a title=\"a>b\" href=\"/x?q=',v2001,'\" id=a>',v2001"
    assert site(f"epilog={page}\npft='<a id=',v10,'>'", HOME).check() == [[], []]


def test_a_format_that_shows_a_private_tag_is_a_warning(site):
    _, warnings = site("pft=v10,v14", HOME, "[database main]\npath = app/books.id\nprivate = 14").check()
    assert [
        line.partition(
            ",",
        )[2][:33]
        for line in warnings
    ] == [" line 4: v14 is private in the da"]
