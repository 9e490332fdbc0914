import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import opac
from opac.index import evaluation
from opac.settings import load_settings
from opac.web.app import assemble
from tests.support import program, served, write_site
from tests.web.answers import ask, texts

RECORDS = [
    {1: "LIVRE", 2: "10-1", 10: "Le café du Rwanda", 12: "Mukama, Éric", 14: "1987", 15: "FRA", 17: "Café"}
    | {18: "2-7068-1234-6", 60: "SECRET", 103: "Terres hautes", 104: "Karthala"},
    {1: "ARTIC", 2: "20-2", 10: "Rwanda : thé & café", 12: "Uwera, Ana", 14: "1999", 15: "ENG", 17: "Café vert"}
    | {19: "1234-5679", 201: "Revue agricole", 204: "5-29"},
    {1: "THESE", 2: "20-3", 10: "WAR AND PEACE", 12: "Mukama, Zoé", 14: "2005", 16: "Caféiers"},
    {1: "CONGR", 10: "Quelle école pour demain ?", 301: "Assises"},
]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return opac.create_app(write_site(tmp_path_factory.mktemp("sru"), RECORDS, opac="name = Butare & <co>"))


@pytest.fixture(scope="module")
def sru(app):
    return lambda **parameters: ask(app.test_client(), "/sru", **{"version": "1.2", **parameters})


def found(root):
    assert texts(root, "diagnostic/message") == []
    return [int(name.removeprefix("main/")) for name in texts(root, "recordIdentifier")]


def diagnostic(root):
    (uri,) = texts(root, "diagnostic/uri")
    return int(uri.removeprefix("info:srw/diagnostic/1/"))


@pytest.mark.parametrize(
    ("query", "mfns"),
    [
        ("cafe", {1, 2}),
        ("CAF*", {1, 2, 3}),
        ("dc.type = TH*", {3}),
        ("bath.possessingInstitution = médic*", {2, 3}),
        ('"rwanda café"', {1, 2}),
        ("dc.title=mukama", set()),
        ("title = rwanda", {1, 2}),
        ('DC.Title ALL "café rwanda"', {1, 2}),
        ('dc.title any "thé peace"', {2, 3}),
        ('dc.title adj "café du rw*"', {1}),
        ('dc.title adj "rwanda café"', set()),
        ('dc.title exact "le cafe du rwanda"', {1}),
        ('dc.title == "café du"', set()),
        ('dc.title cql.exact "café d*"', {1}),
        ('dc.title = "^café du"', {1}),
        ('dc.title = "^caf"', set()),
        ('dc.subject = "^café^"', {1}),
        ("dc.subject = café", {1, 2}),
        ("dc.subject =/string café", {1}),
        ('dc.title = "Quelle école pour demain ?"', {4}),
        ('dc.title = "pour demain?"', {4}),
        (r"dc.title = demain\?", {4}),
        (r"dc.title = caf\*", set()),
        ("dc.title =/unmasked caf*", set()),
        ("dc.title = caf$", set()),
        ('dc.title = "PEACE OR RWANDA"', set()),
        ('dc.title = "mukama/(12)"', set()),
        (r'"peace\\" or "\"thé\""', {2, 3}),
        ("peace\u00a0or\u2003thé", {2, 3}),
        ('bath.personalName exact "Mukama, Eric"', {1}),
        ("dc.creator = mukama not dc.date = 1987", {3}),
        ("peace or rwanda and uwera", {2}),
        ("peace or (rwanda and uwera)", {2, 3}),
        ("bath.isbn = 9782706812347", {1}),
        ("bath.isbn == 2706812346", {1}),
        ("bath.issn = 12345679", {2}),
        ('dc.identifier any "1234-5679 2-7068-1234-6"', {1, 2}),
        ("dc.date < 1999", {1}),
        ("dc.date <= 1999", {1, 2}),
        ("dc.date > 1999", {3}),
        ("dc.date >= 1999", {2, 3}),
        ("dc.date > 9999", set()),
        ('dc.date within "1987 1999"', {1, 2}),
        ("dc.language = fre", {1}),
        ('dc.type any "thesis LIVRE nonsense"', {1, 3}),
        ("bath.possessingInstitution = Médicale", {2, 3}),
        ('rec.id = "main/3"', {3}),
        ("dc.publisher = karthala and bath.seriesTitle = terres", {1}),
        ("dc.source = revue or bath.conferenceName = assises or dc.description = caféiers", {2, 3, 4}),
        ("cql.allRecords = 1 not rwanda", {3, 4}),
        ('>x="info:srw/cql-context-set/1/dc-v1.1" x.title = peace', {3}),
        ('>"http://zing.z3950.org/cql/bath/2.0/" name = uwera', {2}),
        ('>x="nowhere" (>x="info:srw/cql-context-set/1/dc-v1.1" x.title = peace)', {3}),
        (" or ".join(["x"] * 240 + ["peace"]), {3}),
        ("secret", set()),
    ],
)
def test_a_query_finds(sru, query, mfns):
    assert set(found(sru(operation="searchRetrieve", query=query))) == mfns


@pytest.mark.parametrize(
    ("query", "number"),
    [
        ("café rwanda", 10),
        ("(café", 10),
        ('"café', 10),
        ("a" * 2001, 12),
        ("a" * 17_000, 12),
        ("(" * 31 + "a" + ")" * 31, 13),
        ("marc.245 = a", 15),
        ('>dc="nowhere" dc.title = a', 15),
        ("dc.rights = a", 16),
        ("dc.title encloses a", 19),
        ("dc.date <> 1999", 19),
        ("dc.title =/stem a", 20),
        ("dc.title > a", 22),
        ("dc.publisher exact a", 22),
        ('dc.title = ""', 27),
        ("wom?n", 28),
        ('dc.title = "du caf?"', 28),
        ("dc.type = THES?", 28),
        ("dc.language = fr*", 28),
        ('rec.id = "main/1*"', 28),
        ('>x="nowhere" a sortBy x.title', 15),
        ("dc.title = end^", 32),
        ("dc.date > soon", 36),
        (" or ".join("a" * 300), 38),
        ("a prox b", 39),
        ("a and/rel.combine=sum b", 46),
        ("*tion", 49),
        ("cql.resultSetId = 1", 50),
        ("a sortby dc.title/sort.missingHigh", 82),
        ("a sortby dc.title dc.date", 84),
        ("a sortby dc.subject", 88),
        ("a sortby dc.title/sort.descending", 90),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_query_that_cannot_be_run_gets_its_diagnostic_and_logs_nothing(sru, caplog, query, number):
    assert diagnostic(sru(operation="searchRetrieve", query=query)) == number
    assert not caplog.records


@pytest.mark.parametrize(
    ("parameters", "number"),
    [
        ({"operation": "update"}, 4),
        ({"query": "a", "version": "1.0"}, 5),
        ({"query": "a", "startRecord": "0"}, 6),
        ({"query": "a", "maximumRecords": "-1"}, 6),
        ({"operation": "searchRetrieve"}, 7),
        ({"operation": "scan"}, 7),
        ({"query": "a", "colour": "red"}, 8),
        ({"query": "a", "queryType": "xquery"}, 6),
        ({"query": "a", "recordXMLEscaping": "json"}, 71),
        ({"query": "rwanda", "startRecord": "3"}, 61),
        ({"query": "a", "recordSchema": "mods"}, 66),
        ({"query": "a", "recordPacking": "json"}, 71),
        ({"query": "a", "recordXPath": "/"}, 72),
        ({"query": "a", "stylesheet": "/x.xsl"}, 110),
        ({"scanClause": "a or b"}, 10),
        ({"scanClause": "dc.type = a"}, 16),
        ({"scanClause": "dc.date > 1999"}, 19),
        ({"scanClause": "a", "maximumTerms": "2", "responsePosition": "4"}, 120),
        ({"scanClause": "a", "maximumTerms": "201"}, 121),
    ],
)
def test_a_bad_parameter_gets_its_diagnostic(sru, parameters, number):
    assert diagnostic(sru(**parameters)) == number


def test_the_allowance_of_work_applies(sru, monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_WORK", 100)
    assert diagnostic(sru(query="rwanda")) == 47


def test_a_missing_index_is_a_diagnostic_that_names_no_file(tmp_path):
    root = ask(assemble(load_settings(write_site(tmp_path, RECORDS))).test_client(), "/sru", query="a")
    assert (diagnostic(root), texts(root, "details")) == (2, [])


@pytest.mark.parametrize(("assignment", "key"), [("t=", "t.title"), ("", "title"), ("bath=", "bath.title")])
def test_a_prefix_assignment_covers_the_sort_key(sru, assignment, key):
    query = f'>{assignment}"info:srw/cql-context-set/1/dc-v1.1" cql.allRecords = 1 or {key} = a sortBy {key}'
    assert found(sru(query=query)) == [1, 4, 2, 3]


def test_the_parameters_of_version_2_are_understood(sru):
    hints = {"httpAccept": "application/sru+xml", "renderedBy": "client", "facetLimit": "10", "facetStart:dc.date": "1"}
    root = sru(version="2.0", query="cafe", queryType="cql", recordPacking="packed", recordXMLEscaping="xml", **hints)
    assert (found(root), texts(root, "version")) == ([2, 1], ["1.2"])
    escaped = sru(version="2.0", query="cafe", recordPacking="unpacked", recordXMLEscaping="string")
    assert texts(escaped, "recordData")[0].startswith("<record")
    assert found(sru(version="2.0", queryType="searchTerms", query='war and "peace"?')) == [3]


@pytest.mark.parametrize("path", ["/sru", "/oai", "/search.json"])
def test_a_browser_may_post_from_another_site(app, path):
    asked = {"Origin": "https://a.example", "Access-Control-Request-Method": "POST"}
    response = app.test_client().options(path, headers=asked)
    assert response.access_control_allow_origin == "*"
    assert {"GET", "POST"} <= set(response.access_control_allow_methods)
    assert {"Content-Type", "SOAPAction"} <= set(response.access_control_allow_headers)


def test_pages_and_orders(sru):
    query = "cql.allRecords = 1"
    assert found(sru(query=query)) == [3, 2, 1, 4]
    assert found(sru(query=f"{query} sortBy dc.title")) == [1, 4, 2, 3]
    assert found(sru(query=f"{query} sortby dc.date/sort.ascending")) == [1, 2, 3, 4]
    assert found(sru(query=query, sortKeys="date,,0")) == [3, 2, 1, 4]
    middle = sru(query=query, startRecord=2, maximumRecords=2, **{"x-other": "ignored"})
    assert [texts(middle, name) for name in ("recordPosition", "nextRecordPosition")] == [["2", "3"], ["4"]]
    assert texts(sru(query=query, startRecord=4), "nextRecordPosition") == []
    counted = sru(query=query, maximumRecords=0)
    assert (texts(counted, "numberOfRecords"), found(counted)) == (["4"], [])


def test_a_page_is_no_longer_than_those_of_search(catalogue):
    root = ask(catalogue([{10: "Titre"}] * 205), "/sru", query="titre", maximumRecords=1000, recordSchema="dc")
    assert (len(found(root)), texts(root, "nextRecordPosition")) == (200, ["201"])


@pytest.mark.parametrize(("asked", "answered"), [("1.1", "1.1"), ("1.2", "1.2"), ("2.0", "1.2"), ("", "1.2")])
def test_the_version_is_never_above_the_one_asked_for(sru, asked, answered):
    root = sru(query="peace", version=asked)
    assert (texts(root, "version"), len(texts(root, "recordIdentifier"))) == ([answered], answered == "1.2")


def test_records_come_in_both_schemas_and_packings(sru):
    assert "Le café du Rwanda" in texts(sru(query="karthala"), "datafield/subfield")
    (packed,) = texts(
        sru(query="uwera", recordSchema="info:srw/schema/1/dc-v1.1", recordPacking="string"), "recordData"
    )
    assert [(element.tag.partition("}")[2], element.text) for element in ElementTree.fromstring(packed)] == [
        ("title", "Rwanda : thé & café"),
        ("creator", "Uwera, Ana"),
        ("subject", "Café vert"),
        ("date", "1999"),
        ("type", "Article"),
        ("identifier", "http://localhost/record/main/2"),
        ("source", "Revue agricole, p. 5-29"),
        ("source", "ISSN 1234-5679"),
        ("language", "en"),
    ]


@pytest.mark.parametrize("schema", ["dc", "marcxml"])
def test_other_origins_may_read_all_but_private_fields(app, schema):
    response = app.test_client().post("/sru", data={"query": "karthala", "recordSchema": schema})
    assert response.headers["Access-Control-Allow-Origin"] == "*"
    assert "Karthala" in response.text
    assert "SECRET" not in response.text


@pytest.mark.parametrize(
    ("term", "position", "values", "places"),
    [
        ("mukama", 1, ["MUKAMA", "UWERA"], ["inner", "inner"]),
        ("mukama", 0, ["UWERA", "ZOE"], ["inner", "last"]),
        ("n", 0, ["UWERA", "ZOE"], ["inner", "last"]),
        ("mukama", 2, ["ERIC", "MUKAMA"], ["inner", "inner"]),
        ("mukama", 3, ["ANA", "ERIC"], ["first", "inner"]),
        ('""', 2, ["ANA"], ["first"]),
        ("zz", 1, [], []),
    ],
)
def test_scan_puts_the_term_where_it_is_asked_for(sru, term, position, values, places):
    root = sru(operation="scan", scanClause=f"dc.creator = {term}", responsePosition=position, maximumTerms=2)
    assert (texts(root, "value"), texts(root, "whereInList")) == (values, places)


def test_scan_of_headings_shows_them_as_catalogued(sru):
    root = sru(scanClause="dc.creator exact muk")
    assert texts(root, "displayTerm") == ["Mukama, Éric", "Mukama, Zoé", "Uwera, Ana"]


def test_explain_tells_the_truth_about_each_index(app, sru):
    root = ElementTree.fromstring(app.test_client().get("/sru", base_url="https://example.org/opac").data)
    assert [texts(root, name) for name in ("host", "port", "database")] == [["example.org"], ["443"], ["opac/sru"]]
    assert texts(root, "databaseInfo/title") == ["Butare & <co>"]
    indexes = root.findall(".//{*}index")
    assert len(indexes) > 10
    for index in indexes:
        for name in index.iterfind(".//{*}name"):
            assert not texts(sru(query=f"{name.get('set')}.{name.text} = a"), "diagnostic")
        clause = f"{name.get('set')}.{name.text} = "
        scanned = sru(scanClause=clause + '""')
        assert bool(texts(scanned, "term")) == (index.get("scan") == "true")
        for value, count in zip(texts(scanned, "value"), texts(scanned, "numberOfRecords"), strict=True):
            assert len(found(sru(query=f'{clause}"{value}"'))) == int(count)


@pytest.mark.parametrize("body", [b"", b"<a>", b"<a/>", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', b"\xff\xfe<\0"])
def test_a_body_that_is_not_soap_is_a_diagnostic(app, body):
    response = app.test_client().post("/sru", data=body, content_type="text/xml")
    assert diagnostic(ElementTree.fromstring(response.data)) == 4


PIECES = [*'()"\\*?^/=<>$&\0\ufffe', "==", "and", "or", "not", "any", "exact", "adj", "within", "sortby", "1999", "é"]
WORDS = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=6)
INDEXES = ["dc.title", "dc.date", "dc.type", "dc.language", "bath.isbn", "rec.id", "cql.anywhere"]
CLAUSES = st.builds(
    '{} {} "{}"'.format,
    st.sampled_from(INDEXES),
    st.sampled_from(["=", "==", "any", "all", "adj", "<", "within"]),
    WORDS.map("".join),
)
OTHERS = "version operation startRecord maximumRecords recordSchema recordPacking sortKeys responsePosition \x01"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.sampled_from(["query", "scanClause"]),
    CLAUSES | WORDS.map(" ".join),
    st.dictionaries(st.sampled_from(OTHERS.split()), st.text(max_size=4) | st.integers().map(str), max_size=1),
)
def test_no_request_gives_a_fault_or_ill_formed_xml(sru, name, value, others):
    assert "info:srw/diagnostic/1/1" not in texts(sru(**{name: value, **others}), "diagnostic/uri")


@pytest.mark.parametrize(("transport", "version"), [("get", "1.2"), ("post", "1.1"), ("soap", "1.2")])
def test_zoomsh_finds_shows_and_scans(app, transport, version):
    with served(app) as address:
        commands = [f"set sru {transport}", f"set sru_version {version}", f"connect {address}/sru"]
        commands += ['search cql:dc.title="café" and dc.date<1990', "show 0 1", "scan cql:dc.creator=muk"]
        commands += ["search cql:dc.rights=x", "quit"]
        done = subprocess.run([program("zoomsh"), *commands], capture_output=True, encoding="utf-8", timeout=30)
    assert ": 1 hits" in done.stdout
    assert '<subfield code="a">Le café du Rwanda</subfield>' in done.stdout
    assert "MUKAMA 2" in done.stdout
    assert "Unsupported index" in done.stdout
