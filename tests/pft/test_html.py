"""Escaping by origin, and the graphic commands of WinISIS."""

import json
import re
from pathlib import Path

import pytest

from opac import Format, Record, read_records
from opac.pft import taint
from opac.pft.graphics import LinkUrls
from opac.pft.run import Context
from opac.pft.taint import Origin, mark
from opac.records.gizmo import read_gizmo
from opac.records.textfile import read_text

DATA = Path(__file__).parents[1] / "data"
BOOK = Record(1, [(1, "<i>&\"l'"), (2, "<em>ok</em>"), (3, "a"), (3, "b")])
ESCAPED = "&lt;i&gt;&amp;&quot;l'"
LINKS = LinkUrls("/record/{}".format, "/search?q={}".format, "/pictures/{}".format)


def desktop(source, record=BOOK):
    html = Format(source).render_html(record, links=LINKS)
    return re.fullmatch('<div style="white-space:pre-wrap">(.*)</div>', html)[1]


@pytest.mark.parametrize(
    "source",
    [
        "'<b>',v1",
        "|<b>|v1",
        "s(s('<b>',v1))",
        "s1:=('<b>',v1),left(s1,4),mid(s1,5,2),right(s1,4)",
        "replace('<b>?','?',v1)",
        "replace(s('?',v1),'?','<b>')",
        "ref(1,'<b>',v1)",
        "proc('a9#<b>',v1,'#'),v9",
        "putenv('A=<b>',v1),getenv('A')",
        "if v1:'<i>&' and size(v1)=7 then '<b>',v1.2,v1*2 fi",
    ],
)
def test_record_text_is_escaped_once_and_literals_never(source):
    assert Format(source).render_html(BOOK) == f"<b>{ESCAPED}"


def test_upper_case_and_heading_mode_come_before_escaping():
    assert Format("'<p>',mhu,v1").render_html(BOOK) == "<p>I&amp;&quot;L'"


def test_a_field_cannot_name_a_tag():
    assert Format("'<p>',|<|v3|>|").render_html(BOOK) == "<p>&lt;a>&lt;b>"


def test_only_the_listed_fields_hold_html():
    context = Context(html_tags={2})
    assert Format("'<p>',v2,v1").render_html(BOOK, context=context) == f"<p><em>ok</em>{ESCAPED}"
    assert Format("'<p>',proc('d2 a2#',v1,'#'),v2").render_html(BOOK, context=context) == f"<p>{ESCAPED}"
    edited = Format("'d2 a2#',v1,'#'").edit(BOOK, context=context)
    assert Format("'<p>',v2").render_html(edited, context=context) == f"<p>{ESCAPED}"


def test_visitor_text_stays_text_wherever_it_goes():
    record = Record(1, [(1, "kept"), (2, mark("'#d*a1#<b>", Origin.VISITOR))])
    source = "proc('a9#',v2,'#'),'<p>',v1,v9,v2.1"
    html = Format(source).render_html(record, context=Context(html_tags={2, 9}))
    assert html == "<p>kept&#39;#d*a1#&lt;b&gt;&#39;"


def test_a_cgi_format_tells_which_characters_the_visitor_typed():
    traced = Format("mhu,'bool=',v2").trace(Record(0, [(2, mark("é^a<b>", Origin.VISITOR))]))
    assert list(taint.segments(traced)) == [("BOOL=", Origin.MARKUP), ("E; B", Origin.VISITOR)]


def test_the_pages_of_a_wwwisis_application_match_the_originals():
    site = DATA / "legacy-site"
    gizmo = read_gizmo(site / "gizmo/gizmo", "cp850")
    fields = {
        record.mfn: [
            (tag, taint.join(mark(text, Origin.MARKUP) if new else text for text, new in gizmo.pieces(value)))
            for tag, value in record.fields
        ]
        for record in read_records(site / "data/unr.mst", "cp850")
    }
    formats = {path.name: Format(read_text(path)) for path in site.glob("*.*") if path.suffix not in (".htm", ".in")}
    cases = [json.loads(line) for line in (DATA / "conformance/legacy.jsonl").read_text("utf-8").splitlines()]
    for case in filter(lambda case: case["mfns"], cases):
        form = [
            (int(tag[1]), mark(line, Origin.VISITOR))
            for name, value in case["form"]
            for line in value.split("\r\n")
            if line and (tag := re.search(r"\^t(\d+)", name))
        ]
        settings = dict(line.split("=", 1) for line in formats["unr.cgi"].lines(Record(0, form)))
        totals = [*form, (1002, str(case["total"])), (1031, settings["h1"]), (1032, settings["h2"]), (1091, "0")]
        page = [formats["head.pro"].trace(Record(0, form))]
        for position, mfn in enumerate(case["mfns"], int(settings["h1"])):
            page.append(formats[settings["pft"][1:]].trace(Record(mfn, [*fields[mfn], *totals, (1001, str(position))])))
        html = taint.to_html(taint.join([*page, formats["tail.epi"].trace(Record(0, totals))]))
        assert [text for text in case["contains"] if text not in html] == [], case["id"]
        assert [text for text in case["absent"] if text in html] == [], case["id"]


def test_a_dos_format_keeps_its_lines_and_its_angle_brackets():
    assert desktop("(|<|v3|>|/),#,x2,'R & D'/##") == "&lt;a&gt;<br>&lt;b&gt;<br><br>  R &amp; D"
    assert Format("'<p>',(v3/)").render_html(BOOK) == "<p>a\nb\n"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("{b,'x',{i,'y'}},'z'", "<b>x</b><b><i>y</i></b>z"),
        ("ul,(v3/)", "<u>a</u><br><u>b</u>"),
        ("{b,\"Note: \"}v9,'x'", "x"),
        ("\"Note: \"{b,v3},'x'", "Note: <b>a</b><b>b</b>x"),
        ("{qc,'x'/},'y'", '<div style="text-align:center;">x</div>y'),
        ("m(480,-240),'x'", '<div style="margin-left:2em;text-indent:-1em;">x</div>'),
        ("fs9999,'x'", '<span style="font-size:200%;">x</span>'),
        ("cols((0,0,0),(255,0,9999)),cl1,'x',cl7,'y'", '<span style="color:#ff00ff;">x</span>y'),
        ("fonts((nil,\"><script>),(swiss,Arial)),f0,'x',f1,'y'", 'x<span style="font-family:sans-serif;">y</span>'),
        ("f(size(b,'x'),1,0),s(i,'y'),tab,np,!esc!'z'", "1y\u2003z"),
        (r"'{\b Title}\par ',v3", "Title<br>ab"),
        ("(link((v3),'LAGOTO/3 ',v3),' ')", '<a href="/search?q=a">a</a> <a href="/search?q=b">b</a> '),
        ("link(('x'),'GOTO ',mfn)", '<a href="/record/1">x</a>'),
        ("link(('x'),'OPENFILE https://example.org/',v1*3.2)", '<a href="https://example.org/&amp;&#34;">x</a>'),
        ("link(('x'),'OPENFILE javascript:alert(1)'),link(('y'),'CMD format c:')", "xy"),
        ("pict(v1*4.1)", '<img src="/pictures/&#34;" alt="" loading="lazy" style="max-width:100%">'),
    ],
)
def test_graphic_commands_become_balanced_html(source, expected):
    assert desktop(source) == expected
