"""Plain text. Expected values are those of CISIS 5.7f, except where a test says otherwise."""

import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from opac import Format, OpacError, Record
from opac.pft.run import Context, Environment

CASES = Path(__file__).parents[1] / "data/conformance/format.jsonl"
BOOK = Record(1, [(1, "BK-0417"), (10, "^aNunez^bJose"), (10, "^aOkafor"), (69, "Mangroves"), (69, "Mer"), (69, "Sel")])


class Shelf:
    def __init__(self, name, *records):
        self.name, self.records, self.max_mfn = name, {record.mfn: record for record in records}, len(records)

    def record(self, mfn):
        return self.records.get(mfn)

    def having(self, term):
        return [mfn for mfn, record in self.records.items() if term.upper() in record.by_tag[1]]

    def first_mfn(self, term):
        return min(self.having(term), default=0)

    def count_postings(self, term):
        return len(self.having(term))


def test_formats_give_the_text_that_cisis_gives():
    cases = [json.loads(line) for line in CASES.read_text("utf-8").splitlines()]
    got = {}
    for case in cases:
        record = Record(case["record"]["mfn"], [tuple(field) for field in case["record"]["fields"]])
        try:
            got[case["id"]] = Format(case["format"]).render(record, case["width"])
        except OpacError:
            got[case["id"]] = None
    assert got == {case["id"]: case.get("expected") for case in cases}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("v1,'</table>\n", "BK-0417</table>"),
        ("f(val('A-B-5'),1,0),f(ravr('4 -'),1,0)", "02"),
        ("f(0.3)", "3.0000001192E-01"),
        ("f(2,0-5,1),'|'", "2.0  |"),
        ("'a',s('b',break,'c'),'d'", "ab"),
        ("(v69,ref(1,break)),'.'", "Mangroves."),
        ("(if p(v69[2]) then '*' fi)", "***"),
        ('("a"#v99[1],v10^a)', "\nNunez\nOkafor"),
        ("(s('a'),\"x\"d69)", "ax"),
        ('mhl,v1" <a>b=c"', "BK-0417 ab"),
        ("lw(12),mdl,v69[1]||,c11,'x'", "Mangroves  x"),
        ("proc('d1'),ref(1,v1),'|',v1", "BK-0417|"),
        ("proc('h9 3 a#b =7'),v9,mfn(1)", "a#b7"),
        ("proc('<9>a<b>c</9><9 0><b></9>'),v9", "ac<b>"),
        ("proc('a9#a; b;;#'),proc('Gsplit/clean=9=;'),v9+|/|", "a/b"),
        ("f(type('a9x','b1-'),1,0),f(type(5,'1e5'),1,0),f(type(3,'1.5'),1,0)", "110"),
        ("citype('-1.5'),citype('é b'),citype('a1'),citype(v99),citype(' 1'),citype(v99,mfn)", "NAXXN"),
    ],
)
def test_the_corners_of_cisis_are_kept(source, expected):
    assert Format(source).render(BOOK) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", ""),
        ("f(-3*-2,1.0,0)", "6"),
        ("if not (v1='x' or ((mfn=2) and p(v1))) then 'y' fi", "y"),
        ("/* a **/if p(v1) then 'a' fi\nif p(v1) then 'b' fi", "ab"),
        ("mdl,v1,mpl,v69[2]|;|", "BK-0417.  Mer;"),
        ("while e1<2 (v1.2,e1:=e1+1)", "BKBK"),
        ("mpu,'кофе é'", "КОФЕ E"),
        ("{b,fs30,v1},tab,link((v69[2]),'GOTO 1')", "BK-0417Mer"),
    ],
)
def test_what_cisis_gets_wrong_reads_the_natural_way(source, expected):
    assert Format(source).render(BOOK) == expected


def test_a_format_looks_up_records_in_its_own_and_another_database():
    copies = Shelf("copies", *(Record(n, [(1, "BK-0417"), (2, f"copy {n}")]) for n in (1, 2)))
    context = Context(Shelf("books", BOOK), {"copies": copies}.get)
    source = "ref->copies(l->copies(v1),v2,' in ',mstname),x1,f(npost(['copies']v1),1,0),x1,ref(l('bk-0417'),db)"
    assert Format(source).render(BOOK, context=context) == "copy 1 in copies 2 books"
    assert Format("ref(9,'[',v1,']'),ref(l('none'),'x'),f(maxmfn,1,0)").render(BOOK, context=context) == "[]2"
    with pytest.raises(OpacError, match=r"column 4: '\.\./users' is not one of the catalogue's databases"):
        Format("v1,ref(['../users']1,v1)").render(BOOK, context=context)


def test_variables_of_the_environment_are_never_those_of_the_process(monkeypatch):
    monkeypatch.setenv("SECRET", "x")
    remember = Format("getenv('SECRET'),getenv('A'),putenv('A=',v1),getenv('A')")
    assert [remember.render(BOOK), remember.render(BOOK)] == ["BK-0417"] * 2
    request = Context(environment=Environment(A="old "))
    assert remember.render(BOOK, context=request) == "old BK-0417"
    assert Format("getenv('A')").render(BOOK, context=request) == "BK-0417"


def test_dates_go_to_seconds_and_back():
    assert Format("datex(seconds('20000301 010203'))").render(BOOK) == "20000301 010203 3  60"
    assert re.fullmatch(r"\d{8} \d{6} .*\|\d\d/\d\d/\d\d", Format("date,'|',date(DATEONLY)").render(BOOK))


def test_proc_leaves_the_callers_record_alone():
    assert Format("proc('d*'),v1").render(BOOK) == ""
    assert BOOK.by_tag[1] == ["BK-0417"]


def test_threads_share_a_format():
    shared = Format("while e1<50 (e1:=e1+1,s1:=(s1,v1)),s1")
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(lambda n: shared.render(Record(n, [(1, str(n))])), range(100)))
    assert texts == [str(n) * 50 for n in range(100)]


def test_tags_lists_every_field_read():
    assert Format('"x"d5,if p(v6) then (v7,s(v8)) fi,f(nocc(v9),1,0)').tags == {5, 6, 7, 8, 9}


def test_a_serial_with_thousands_of_holdings_is_within_the_limits():
    serial = Record(1, [(9, f"^a{n}") for n in range(2000)])
    text = Format("(\"Issues: \"d9,v9^a,if iocc<nocc(v9) then ',' fi)").render(serial)
    assert text == "Issues: " + ",".join(map(str, range(2000)))


def test_an_error_comes_back_whole_from_a_worker_process():
    with pytest.raises(OpacError) as caught:
        Format("v1;")
    assert str(pickle.loads(pickle.dumps(caught.value))) == "format, line 1, column 3: unexpected ';' outside a literal"


def test_type_with_one_argument_is_read_as_wwwisis_applications_use_it():
    source = "if type(mid(v1,4,size(v1)))='N' then type(v69[1]),type(v1) fi,f(type(3,v1),1,0)"
    assert Format(source).render(BOOK) == "AX0"
