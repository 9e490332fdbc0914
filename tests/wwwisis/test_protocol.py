import os

import pytest

from tests.wwwisis.site import PROGRAM

ECHO = "cgi=''\nprolog="


@pytest.mark.parametrize(
    "address",
    [
        "/cgi-bin/www.exe/%5Bin=param.in%5D",
        "/[in~PARAM.IN]",
        "/x/wwwisis.exe/skipped[hello]text[in=param.in][args][bool=sorgho][ctttype=text/plain][out=x]more",
    ],
)
def test_the_program_answers_under_any_name_and_only_in_counts(site, address):
    response = site("bool=cafe").post(address=address)
    assert (response.text, response.mimetype) == ("1 2 4 ", "text/html")


def test_get_reads_the_address_and_post_the_body_alone(site):
    app = site("cgi='bool=',v2001")
    assert app.client.get(PROGRAM + "?q^t2001=sorgho").text == "3 "
    assert app.page(("q^t2001", "the"), address=PROGRAM + "?q^t2001=sorgho") == "2 "
    assert app.client.post(PROGRAM, data={"q^t2001": "the"}, content_type="multipart/form-data").text == "2 "


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("in=more.in\nbool=cafe", "3 "),
        ("bool=the\r\nbool=cafe\r\n", "1 2 4 "),
        ("bool=the\n bool=cafe\n; a comment\nBOOL=cafe\nNew", "2 "),
        ("cgi='bool=the'\nbool=cafe", "2 "),
        ("cgi='in=more.in'/'bool=the'", "3 "),
        ("bool=cafe or sorgho AND mugabo", "1 2 3 4 "),
        ("bool=caf$/(10) and not uwera", "2 4 "),
        ("bool=cafe\nh1=2\nh2=2", "2 "),
        ("bool=cafe\nh1=x\nh2=0", "1 2 4 "),
        ("bool=cafe\nh1=3\nh2=2\nepilog=v1091", "0"),
        ("bool=$\ncount=2\nstep=2", "1 3 "),
        ("bool=$\nh2=3\nreverse", "3 2 1 "),
        ("from=2\nto=3\nh1=2", "2 3 "),
        ("from=3\nreverse", "4 3 "),
        ("bool=sorgho\nfrom=1\nto=2", "3 1 2 "),
        ("prolog='start'\nepilog='end'", "start"),
        ("bool=$\nprolog='<p>'\nstop='halt'\nepilog='end'", "<p>halt"),
        ("bool=$\nquitpft=if mfn=3 then 'x' fi\nepilog='end'", "1 2 end"),
        ("bool=sorgho\nproc='d10a10#',v10,v1001,'!#'\npft=v10,v1001", "Sorgho!1"),
        ("bool=sorgho\nproc='a9#v12#'\npfttag=9", "Mugabo"),
        ("bool=sorgho\npftgen='v','14'", "1999"),
        ("bool=$\nfreq=(v12/)\npft=v1,'=',v2,' '", "Keza=3 Mugabo=1 Uwera=1 "),
        ("bool=$\nfreq=(v12/)\nfreqv=v14*3\nfreqs=v3\npft=v1,'=',v3,' '", "Keza=11 Mugabo=9 Uwera=9 "),
        ("bool=$\nfreq=(v12/)\nfreqs=v2\npft=v1,' '", "Mugabo Uwera Keza "),
        ("k1=café\nk2=keza\npft=v1,|:|v2,v1031,|-|v1032,' '", "CAFE:4 DU:1 KEZA:3 CAFE-KEZA "),
        ("k1=k\ncount=2\nposttag=12\nnotermtail\ntck=7\npft=v7,' '", "KEZA MUGABO "),
        ("k1=keza\nk2=keza\nposting=2\npft=v3", "^i1^m1^t12^o2^c1^i2^m2^t12^o1^c1"),
        ("bool=sorgho\npft=ref(l('uwera'),v14),f(npost('cafe'),2,0),ref(['users.id']1,v10)", "1999 4secret"),
        ("prolog=putenv('a=1')\nbool=sorgho\npft=getenv('a'),getenv('SCRIPT_NAME')", "1/wwwisis/wwwisis.exe"),
    ],
)
def test_parameters_do_what_they_did(site, lines, expected):
    assert site(lines, {"more.in": "bool=sorgho"}).page() == expected


@pytest.mark.parametrize(
    ("lines", "pairs", "expected"),
    [
        ("(v2001+|;|)", [("a^t2001", "x"), ("b^t2001", ""), ("^t2001^w", " "), ("c^T2001", "y")], "x; "),
        ("(v2001+|;|)", [("a^t2001^r13", "x\r\n\r\ny\nz"), ("a^r44^t2001", "1,,2")], "x;y z;1;2"),
        ("(v100+|;|)", [("a", "x"), ("b", "")], "^na^vx;^nb^v"),
        ("(v9^v+|;|),v100\ntcg=9\nget=b=2&c=3", [("a", "1")], "1;2;3"),
        ("v2001,v100\npfxtag=T", [("T2001", "x"), ("Tx", "y")], "x^nTx^vy"),
        ("v2001,v2002\nenv=REQUEST_METHOD=2001,NONE=2002", [("forged^t2001", "x")], "POST"),
        ("v2001", [("a^t2001", "&#603; &#60;")], "ɛ &amp;#60;"),
    ],
)
def test_the_form_becomes_a_record(site, lines, pairs, expected):
    assert site(ECHO + lines).page(*pairs) == expected


def test_without_cgi_the_form_is_not_read(site):
    assert site("prolog='[',v2001,']'").page(("a^t2001", "x")) == "[]"


def test_process_fields_appear_where_they_did(site):
    fields = ",".join(f"| {tag}=|v{tag}" for tag in (1001, 1002, 1003, 1011, 1021, 1022, 1031, 1032, 1051, 1083, 1091))
    lines = "bool=café or x$\nh1=2\nh2=9\nprolog=@f.pft\npft=@f.pft\nepilog=@f.pft"
    request = "1021=café or x$ 1022=CAFE 1022=X$ 1031=2 1032=9 1051=books.id 1083=2147483647"
    assert site(lines, {"f.pft": fields + ",#"}).page().split("\n") == [
        "",
        f" 1001=2 1002=3 1003=2 1011=0 {request}",
        f" 1001=3 1002=3 1003=1 1011=2 {request}",
        f" 1002=3 {request} 1091=0",
        "",
    ]
    assert site("from=3\nto=3\ntpo=5\npft=v5,v1001,v1002,v1031").page() == "343"
    assert site('bool="the"\ntnq=5\npft=v5').page() == "&quot;the&quot;"


@pytest.mark.parametrize(
    ("lines", "status", "expected"),
    [
        ("db=books.id\npft=\nbool=zeppelin", 200, "start 7 0"),
        ("db=books.id\npft=\nbool=cafe and", 200, "start 7 0"),
        ("db=books.id\npft=\nbool= and keza/(12)", 200, "start 7 0"),
        ("db=books.id\npft=\nbool=", 200, "start 3 0"),
        ("db=books.id\npft=\nbool=(cafe", 200, "start 3 0"),
        ("db=books.id\npft=if\nbool=cafe", 500, "start 5 "),
        ("db=books.id\nbool=cafe", 400, "8 "),
        ("pft=\nbool=cafe", 400, "11 "),
        ("db=books.id\npft=@missing.pft\nbool=cafe", 500, "44 "),
        ("cgi=if", 500, "32 "),
    ],
)
def test_the_epilog_gets_the_exit_code(site, lines, status, expected):
    response = site(lines, base="prolog='start '\nepilog=v1091,' ',v1002\n").post()
    assert (response.status_code, response.text) == (status, expected)


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("db=lost\nbool=x", 1),
        ("db=users.id\nbool=x", 1),
        ("in=lost.in", 39),
        ("in=param.in", 39),
        ("pft=@lost.pft", 44),
    ],
)
def test_a_fault_is_explained_in_the_log_and_names_no_path_in_the_page(site, caplog, lines, code):
    app = site(lines)
    response = app.post()
    assert response.status_code == 500
    assert f"(code {code})" in response.text
    assert app.server.name not in response.text
    assert [record.levelname for record in caplog.records].count("ERROR") == 1


def test_windows_names_are_found_through_a_cipar_and_a_moved_folder(site):
    files = {
        "Names.PAR": "x.*=C:\\ISIS\\Data\\Old.*\r\nshort.pft=PFT\\Bref.pft\r\n",
        "../bases/OLD.id": [{10: "Igname"}],
        "../bases/old.FST": "1 4 v10",
        "pft/BREF.PFT": "v10,@pft\\end",
        "pft/end.pft": "'!'",
    }
    app = site("cipar=names.par\ndb=x.id\npft=@short.pft\nbool=igname", files, "moved = c:\\isis\\data -> bases")
    assert app.page() == "Igname!"


def test_the_librarys_stop_words_tables_and_any_terms_make_its_keys(site):
    files = {
        "books.stw": "DU",
        "books.any": f"{'ANY DRINK':30}THE\n{'ANY DRINK':30}SORGHO",
        "ac.tab": " ".join(map(str, range(98, 123))),
    }
    assert site("cgi='bool=',v1", files).page(("^t1", "du or any drink")) == "2 3 "
    assert site("cgi='bool=',v1\nactab=ac.tab", files).page(("^t1", "orgho")) == "3 "


def test_a_letter_that_the_librarys_table_keeps_survives_the_upper_case_modes(site):
    capitals = dict(zip("ñéÉ".encode("cp1252"), "ÑEE".encode("cp1252"), strict=True)) | {
        code: code - 32 for code in range(97, 123)
    }
    files = {
        "uc.tab": " ".join(str(capitals.get(code, code)) for code in range(256)),
        "books.id": "!ID 1\n!v010!Peña, café\n!ID 2\n!v010!Pena, café\n".encode("cp1252"),
    }
    lines = "cgi='uctab=uc.tab'/'bool=',mhu,v1\npft=mpu,v10"
    assert site(lines, files, "database_encoding = cp1252").page(("^t1", "peña and café")) == "PEÑA, CAFE"
    assert site("cgi='bool=',mhu,v1\npft=mpu,v10/", files).page(("^t1", "peña")) == "PENA, CAFE\nPENA, CAFE\n"


def test_gizmos_add_up_and_leave_the_form_alone(site):
    files = {"one.id": [{1: "é", 2: "&eacute;"}], "two.id": [{1: "acute", 2: "grave"}, {1: "9", 2: "<i>"}]}
    app = site("cgi=''\nGIZMO=one.id\ngizmo=two.id,10\nbool=uwera\npft=v10,v14,v2001", files)
    assert app.page(("^t2001", "é")) == "Caf&egrave; du Rwanda1999é"


def test_a_gizmo_from_dos_to_windows_keeps_each_letter(site):
    files = {
        "dos.id": "!ID 1\n!v010!Café à thé\n".encode("cp850"),
        "ansi.id": b"!ID 1\n!v001!\x82\n!v002!\xe9\n!ID 2\n!v001!\x85\n!v002!\xe0\n",
        "html.id": b"!ID 1\n!v001!\xe0\n!v002!&agrave;\n",
    }
    app = site("db=dos.id\ngizmo=ansi.id\ngizmo=html.id\nfrom=1\npft=v10", files, "database_encoding = cp850")
    assert app.page() == "Café &agrave; thé"


@pytest.mark.parametrize(
    ("lines", "content_type", "body"),
    [
        ("CTTYPE=text/plain", "text/plain; charset=utf-8", "Thé &".encode()),
        ("ctttype=text/xml; charset=iso-8859-1", "text/xml; charset=iso-8859-1", b"Th\xe9 &amp;"),
        ("prolog='Content-type: text/csv'/#", "text/csv; charset=utf-8", "Thé &".encode()),
        ("", "text/html; charset=utf-8", "Thé &amp;".encode()),
    ],
)
def test_the_application_chooses_the_type_of_its_answer(site, lines, content_type, body):
    response = site(lines, base="db=books.id\nbool=the\npft=v10.5\n").post()
    assert (response.content_type, response.data) == (content_type, body)


def test_an_edited_format_or_include_shows_at_once(site):
    app = site("bool=sorgho\npft=@a.pft", {"a.pft": "v10,@b.pft", "b.pft": "'1'"})
    assert app.page() == "Sorgho1"
    (app.folder / "b.pft").write_text("'22'")
    assert app.page() == "Sorgho22"


def test_a_damaged_side_database_does_not_keep_the_catalogue_offline(site, caplog):
    assert site("bool=the", {"old.in": "db=old\npft=", "old.mst": b"\xff" * 600}).page() == "2 "
    assert "old.mst" in caplog.text


def test_under_cgi_a_missing_index_is_said_and_not_built(site, monkeypatch):
    monkeypatch.setitem(os.environ, "GATEWAY_INTERFACE", "CGI/1.1")
    assert site("bool=the").post().status_code == 503
