"""Links that were made for iAH or ABCD lead to the records that they meant."""

from urllib.parse import parse_qs, urlsplit

import pytest

import opac
from tests.support import write_id, write_site

IAH = "/cgi-bin/wxis.exe/iah/?IsisScript=iah/iah.xis&base=BOOKS&nextAction=lnk"
ABCD = "/opac/php/buscar_integrada.php?base=books"
BOOKS = [
    {1: "LIVRE", 2: "0503", 10: "Saúde pública no Brasil", 12: "Terra, Leonardo Augusto", 14: "1999", 17: "Malária"},
    {1: "LIVRE", 2: "1", 10: "Malária e água", 12: "Silva, Ana", 14: "2001", 17: "Saúde"},
    {1: "LIVRE", 2: "77", 10: "Terra e água", 12: "Uwera (A.)", 14: "2001", 17: "Agricultura"},
    {1: "LIVRE", 2: "78", 10: "Pública saúde", 12: "Silva, Ana", 14: "2005", 17: "Direito"},
]
NUMBERED = "profile = unr\ncontrol_number = v2"


def catalogue(folder, database=NUMBERED, more="", **options):
    return opac.create_app(write_site(folder, BOOKS, database=database, more=more, **options)).test_client()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return catalogue(tmp_path_factory.mktemp("old"), opac="old_indexes = NA -> author, UI -> id")


def found(client, link):
    """Follow the link, and return the MFNs of the records on the page that it leads to."""
    response = client.get(link)
    assert response.status_code == 301, response.text
    assert client.get(response.location).status_code == 200
    path, query = urlsplit(response.location)[2:4]
    if path.startswith("/record/"):
        return [int(path.rpartition("/")[2])]
    assert path == "/search"
    return sorted(record["mfn"] for record in client.get(f"/search.json?{query}").json["records"])


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("exprSearch=terra", [1, 3]),
        ("exprSearch=TERRA,+LEONARDO+AUGUSTO&indexSearch=AU", [1]),
        ("indexSearch=TI&exprSearch=terra", [3]),
        ("exprSearch=sa%FAde&indexSearch=MH", [2]),
        ("exprSearch=sa%C3%BAde&indexSearch=de", [2]),
        ("exprSearch=terra&indexSearch=%5EnAu%5ElAutor%5ExAU%20%5EyDATABASE", [1]),
        ("exprSearch=terra&indexSearch=^nTw^lPalavras", [1, 3]),
        ("exprSearch=terra&indexSearch=ZZ", [1, 3]),
        ("exprSearch=terra&indexSearch=NA", [1]),
        ("exprSearch=Uwera+(A.)&indexSearch=AU", [3]),
        ("exprSearch=%22saude+publica%22", [1]),
        ("exprSearch=agri$", [3]),
        ("exprSearch=$", [1, 2, 3, 4]),
        ("exprSearch=malaria+and+agua", [2]),
        ("exprSearch=malaria+or+terra&indexSearch=TI", [2, 3]),
        ("exprSearch=agua+and+not+terra", [2]),
        ("exprSearch=agua*terra", [3]),
        ("exprSearch=agua^terra", [2]),
        ("exprSearch=(direito%2Bagri$)+AND+ana+silva", [4]),
        ("exprSearch=terra/(10,18)+and+brasil", [1]),
        ("exprSearch=[AU]+(terra+or+uwera)+and+[TI]+agua", [3]),
        ("exprSearch=AU=terra+or+TI=malaria", [1, 2]),
        ("exprSearch=silva&indexSearch=AU&conectSearch=AND&exprSearch=2005&indexSearch=DA", [4]),
        ("exprSearch=silva&indexSearch=AU&conectSearch=and+not&exprSearch=2005&indexSearch=DA", [2]),
        ("conectSearch=init&exprSearch=uwera&conectSearch=and&exprSearch=&conectSearch=or&exprSearch=direito", [3, 4]),
        ("form=F&exprSearch=uwera+direito&conectSearch=or", [3, 4]),
        ("amp;exprSearch=terra&amp;indexSearch=AU", [1]),
        ("exprSearch=ID=1", [2]),
        ("exprSearch=ID%3D000503", [1]),
        ("exprSearch=77&indexSearch=ID", [3]),
        ("exprSearch=77&indexSearch=UI", [3]),
        ("exprSearch=77+OR+78&indexSearch=ID", [3, 4]),
        ("exprSearch=ID=77+and+terra", [3]),
        ("exprSearch=ID=3", []),
        ("exprSearch=MFN=3", [3]),
    ],
)
def test_an_iah_link_finds_its_records(client, parameters, expected):
    assert found(client, f"{IAH}&{parameters}") == expected


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("Opcion=libre&prefijo=TW_&Sub_Expresion=terra+agua&alcance=and", [3]),
        ("Opcion=libre&prefijo=TW_&Sub_Expresion=uwera+direito&alcance=or", [3, 4]),
        ("Opcion=detalle&prefijo=AU_&Sub_Expresion=AU_Silva,+Ana&alcance=or", [2, 4]),
        ("Opcion=directa&Expresion=TI_terra", [3]),
        ("Opcion=directa&Expresion=(TW_malaria+and+MA_saude)", [2]),
        ("Opcion=directa&Expresion=%22XY_Saude+publica%22", [1]),
        ("Opcion=directa&Expresion=CN_77", [3]),
        ("Opcion=avanzada&Sub_Expresion=silva+~~~+~~~+agua&Campos=AU_+~~~+MA_+~~~+TI_&Operadores=and+~~~+and", [2]),
        ("Opcion=avanzada&Sub_Expresion=uwera~~~direito&Campos=AU_~~~MA_&Operadores=or", [3, 4]),
    ],
)
def test_an_abcd_link_finds_its_records(client, parameters, expected):
    assert found(client, f"{ABCD}&{parameters}") == expected


@pytest.mark.parametrize(
    "path", ["/", "/search", "/cgi-bin/wxislind.exe/iah/online/", "/iah/scripts/", "/site/a.html", "/wwwisis/[in=a.in]"]
)
def test_any_path_redirects_also_beside_a_static_site_and_a_wwwisis_application(tmp_path, path):
    (tmp_path / "a.html").write_text("<p>static")
    (tmp_path / "a.in").write_text("db=main.id\npft=v10")
    client = catalogue(tmp_path, opac="site = .", more="[wwwisis]\npath = a.in")
    assert found(client, f"{path}?exprSearch=uwera&isisscript=iah%2Fiah.xis") == [3]


def test_an_old_search_box_may_post(client):
    response = client.post("/cgi-bin/wxis.exe/iah/", data={"IsisScript": "iah/iah.xis", "exprSearch": "uwera"})
    assert (response.status_code, response.location) == (303, "/search?q1=uwera")


def test_other_requests_are_not_redirected(client):
    assert client.get("/search?q1=IsisScript%3Diah.xis").status_code == 200
    assert client.get("/cgi-bin/wxis.exe?IsisScript=other.xis").status_code == 404


@pytest.mark.parametrize(("old", "new"), [("p", "pt"), ("E", "es"), ("i", "en"), ("fr", "fr"), ("pt_BR", "pt")])
def test_without_a_search_a_link_leads_to_the_form_in_its_language(client, old, new):
    assert client.get(f"{IAH}&lang={old}&form=A").location == f"/?lang={new}"
    assert client.get(f"{ABCD}&lang=xx&Opcion=libre").location == "/"


@pytest.mark.parametrize("link", [f"{IAH}&exprSearch=$&isisFrom=3", f"{ABCD}&Expresion=$&desde=3"])
def test_a_link_keeps_its_first_hit(client, link):
    assert len(found(client, link)) == 2


def test_the_id_is_the_key_of_the_librarys_fst_or_else_the_mfn(tmp_path):
    assert found(catalogue(tmp_path, "profile = unr"), f"{IAH}&exprSearch=ID=3") == [3]
    (tmp_path / "own.fst").write_text("2 5 '/ID_/',v2")
    client = catalogue(tmp_path, "profile = unr\nfst = own.fst")
    assert [found(client, f"{IAH}&exprSearch=ID={number}") for number in (77, 3)] == [[3], []]


def test_a_hidden_record_is_not_found_by_its_id(tmp_path):
    client = catalogue(tmp_path, f"{NUMBERED}\nhide = if v2='77' then 'x' fi")
    assert [found(client, f"{IAH}&exprSearch={search}") for search in ("ID=77", "MFN=3")] == [[], []]


def test_base_chooses_among_several_databases(tmp_path):
    write_id(tmp_path / "Theses.id", [{1: "THESE", 2: "77", 10: "Terra"}])
    client = catalogue(tmp_path, more=f"[database other]\npath = Theses.id\n{NUMBERED}")
    link = "/iah?IsisScript=iah.xis&base={}&exprSearch={}"
    assert client.get(link.format("THESES^dlibrary", "ID=77")).location == "/record/other/1"
    assert [found(client, link.format(base, "terra")) for base in ("main", "theses", "")] == [[1, 3], [1], [1, 1, 3]]


@pytest.mark.parametrize(
    "value", ["//example.org", "https://example.org", "%0D%0ALocation:+x", "\\\\x", '"((', "ID=", "%00"]
)
def test_a_redirect_stays_under_our_prefix(client, value):
    parameters = "&".join(f"{name}={value}" for name in ("base", "lang", "exprSearch", "indexSearch", "isisFrom"))
    response = client.get(f"/x//example.org/?IsisScript=iah.xis&{parameters}", base_url="http://localhost/catalogue")
    scheme, host, path, query, _ = urlsplit(response.location)
    assert (scheme, host) == ("", "")
    assert path in ("/catalogue/", "/catalogue/search")
    assert parse_qs(query).keys() <= {"q1"}
    assert client.get(response.location.removeprefix("/catalogue")).status_code == 200
