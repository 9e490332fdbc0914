"""Syntax errors, includes, refusals and limits."""

import pytest

from opac import Format, OpacError, Record
from opac.pft.check import check_format
from opac.pft.includes import Included

BOOK = Record(7, [(1, "Title"), (2, "Gload=/etc/passwd")])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("v1,\r\n  if p(v1) then v1", "line 2, column 19: expected 'fi' for the 'if' of line 2"),
        ("'a\nb' v1 fi", "line 2, column 7: this 'fi' belongs to nothing"),
        ("v1,'open\nv2", "line 1, column 4: this ' is never closed"),
        ("v1 /* open", "line 1, column 4: this /* is never closed"),
        ("if v1=1 then fi", "line 1, column 7: expected text, found a number"),
        ("val(v1)", "line 1, column 1: val gives a number"),
        ("v1(v2)", "line 1, column 4: expected an indent"),
        ("(v1,(v2))", "line 1, column 5: a repeatable group cannot stand inside another"),
        ("{b,v1", "line 1, column 1: this { is never closed"),
        ("v1,‘Title’", "line 1, column 4: ‘ is a typographic quote; type a plain ' instead"),
        ("“by ”v1", 'line 1, column 1: “ is a typographic quote; type a plain " instead'),
        ("'Title’,v1/\nv2", "this ' is never closed; on line 1, ’ is a typographic quote"),
        ("v1/\n'Title’,v1,' by ',v2\nv3", "on line 2, ’ is a typographic quote"),
        ('"Title”v1/\n" by "v2\nv3', "on line 1, ” is a typographic quote"),
        ("s(" * 5000, "nested too deeply"),
        ("v" + "9" * 5000, "this number is too large"),
    ],
    ids=lambda value: value[:20],
)
def test_a_syntax_error_names_file_line_and_column(source, message):
    with pytest.raises(OpacError, match=r"^book\.pft, line") as caught:
        Format(source, name="book.pft")
    assert message in str(caught.value)


def test_a_typographic_quote_is_named_only_where_it_was_meant_to_close_a_literal():
    assert "’ is a typographic quote" in str(check_format("v1,'Title’")[0])
    assert "typographic" not in str(check_format("'L’an ',v1 fi")[0])
    assert Format("'L’an “x” ',v1").render(BOOK) == "L’an “x” Title"


@pytest.mark.parametrize("source", ["system('ls')", "if 1=2 then procx('x') fi", "s(cat('param.ini'))", "core", "_1"])
def test_what_reaches_the_system_is_refused_when_compiled(source):
    with pytest.raises(OpacError, match="is refused"):
        Format(source)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("proc(v2)", "is refused"),
        ("proc('d1 Xcreate=x')", "is refused"),
        ("proc('Rusers,1')", "is refused"),
        ("proc('a1#x#d2')", "deletions must come before additions"),
        ("proc('a1#x')", "expected a proc command"),
        ("f(1/0)", "division by zero"),
        ("f(1,999999999,0)", "at most 1000 digits"),
        ("while 1=1 ()", "steps"),
        ("(v1,proc('a1#x#'),continue)", "steps"),
        ("s1:=('x'),while 1=1 (s1:=(s1,s1))", "characters"),
        ("s1:=('xx'),while 1=1 (s1:=(replace(s1,'x',s1)))", "characters"),
        ("x999999999", "characters"),
        ("v1(999999999)", "characters"),
        ("newline(x200)", "at most 100 characters"),
    ],
)
def test_a_format_that_fails_on_a_record_names_the_record(source, message):
    with pytest.raises(OpacError, match=rf"line 1, column \d+: .*{message}.*\(MFN 7\)"):
        Format(source).render(BOOK)


def test_includes_are_found_by_their_windows_names(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts/HEAD.PFT").write_bytes("'é\r\n',@last.pft\x1a".encode("cp850"))
    (tmp_path / "last.pft").write_text("v1", "utf-16")
    assert Format(r"@parts\head.pft,'.'", tmp_path, encoding="cp850").render(BOOK) == "é\nTitle."


def test_includes_stay_inside_the_folder(tmp_path):
    (tmp_path / "formats").mkdir()
    (tmp_path / "secret.pft").write_text("'secret'")
    for name in ("../secret.pft", r"..\SECRET.pft", tmp_path / "secret.pft", ".", "a\0", "a" * 5000):
        with pytest.raises(OpacError, match="no such file in the format's folder"):
            Format(f"@{name}", tmp_path / "formats")
    with pytest.raises(OpacError, match="no folder"):
        Format("@secret.pft")


def test_a_mistake_in_an_included_file_is_reported_there():
    files = {"bad": "\nv1;", "loop": "@loop"}
    for name, message in (("bad", "bad.pft, line 2, column 3"), ("loop", "include itself")):
        with pytest.raises(OpacError, match=message):
            Format(f"@{name}", resolver=lambda name: Included(f"{name}.pft", files[name]))


def test_check_lists_all_that_will_not_work():
    source = "system('x')\nproc('Gdump=x'),proc('d1')\nref->users(1,cat('x'))\nlink(('a'),'CMD x'),link(('a'),'GOTO 1')"
    problems = check_format(source, name="a.pft", is_database=lambda name: name == "books")
    assert [(problem.place.line, problem.reason[:14]) for problem in problems] == [
        (1, "system() is re"),
        (2, "the proc comma"),
        (3, "'users' is not"),
        (3, "cat() is refus"),
        (4, "a CMD link is "),
    ]
    assert check_format("v1") == []
    assert "never closed" in check_format("v1,'</p>")[0].reason
    assert [problem.place for problem in check_format("\nfi", name="a.pft")] == [("a.pft", 2, 1)]
