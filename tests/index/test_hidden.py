"""Hidden records and private fields reach no reader, by any route."""

import os
import re
from html import unescape

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import opac
from opac.cli import main
from opac.settings import load_settings
from opac.web.app import assemble
from tests.index.marc_files import book, publish, titles, write_marc
from tests.support import write_site

MARKER = "Zanzibar"
RULES = "private = 599-590 ; 500^b, 700^a\nhide = if v984:'staff' then 'hide' fi"
HIDING = ["LDR dam", "942   $cBK$n1", "984   $aFor staff only"]
MARKED = [
    *(f"{tag} 1 $a{MARKER}" for tag in (100, 246, 490, 500, 520, 650, 710)),
    f"260   $a{MARKER}$b{MARKER}$c1666",
    f"852   $h{MARKER}",
    f"856 4 $uhttp://{MARKER}.example/",
]
PRIVATE = [
    *(f"{tag}   $a{MARKER}" for tag in (541, 583, 595, 700, 990)),
    f"500   $aNote$b{MARKER}",
    f"852   $hQ1$x{MARKER}",
    f"880   $6595-01$a{MARKER}",
    f"952   $oQ1$x{MARKER}",
]
# Requests that no link leads to. Some come close to the marker, to draw it out as a correction or a neighbour.
STARTS = [
    "/",
    *(f"/search?q1=$&format={format}" for format in ("BIB", "COMPLET", "SIMPLIFIE", "TAGGED")),
    *(f"/search.{extension}?q1=$" for extension in ("json", "ris", "bib", "csv", "mrc", "xml")),
    *(f"/search{json}?q1={near}" for json in ("", ".json") for near in ("zanzibat", "zanz$", "open+zanzibat")),
    *(f"/browse?list={name}&from=z" for name in ("author", "title", "subject", "shelfmark")),
    *(f"/{page}?q1=$" for page in ("top", "print", "cards")),
    *(f"/record/main/{mfn}{extension}" for mfn in range(1, 8) for extension in ("", ".xml")),
    *(f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "marcxml")),
    *(f"/sru?query=cql.allRecords%3D1&recordSchema={schema}" for schema in ("dc", "marcxml")),
    "/sru?scanClause=z",
    *("/new", "/new/bulletin", "/new.atom", "/opensearch.xml", "/robots.txt", "/sitemap.xml"),
]


def visit_all(client):
    """Return the text at each URL of STARTS, and at one URL of each other kind that those link to."""
    pages = {url: client.get(url).text for url in STARTS}
    links = {unescape(link) for text in pages.values() for link in re.findall('href="(/[^"#]*)', text)}
    kinds = {re.sub("=[^&]*", "", link): link for link in sorted(links)}
    return pages | {url: client.get(url).text for url in kinds.values()}


SHOWN = st.lists(st.sampled_from(PRIVATE), max_size=5).map(lambda rows: [book("Open book", "001 open", *rows)])
HIDDEN = st.builds(
    lambda reason, rows: [
        book(f"Open {MARKER}", "001 secret", reason, *rows),
        ["LDR nx ", "004 secret", f"852   $h{MARKER}"],
        book("Open article", "LDR nab", "773 0 $wsecret"),
    ],
    st.sampled_from(HIDING),
    st.lists(st.sampled_from(MARKED), min_size=3),
)


@settings(derandomize=True, deadline=None, max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.tuples(SHOWN, HIDDEN, SHOWN).flatmap(st.permutations), st.booleans())
def test_a_marker_in_a_private_field_or_a_hidden_record_appears_at_no_route(tmp_path_factory, groups, was_public):
    folder, records = tmp_path_factory.mktemp("site"), [record for group in groups for record in group]
    client = publish(folder, [[row for row in rows if not was_public or row not in HIDING] for rows in records], RULES)
    if was_public:
        assert MARKER in client.get("/search?q1=$").text
        write_marc(folder / "main.mrc", records)
        client = opac.create_app(folder).test_client()
    assert [url for url, text in visit_all(client).items() if MARKER.lower() in text.lower()] == []
    answer = client.get(f"/search.json?q1={MARKER}").json
    assert (answer["total"], answer.get("nearest", [])) == (0, [])
    assert len(titles(client)) == 3


def test_that_property_covers_every_route_that_reads_the_index(tmp_path):
    client = publish(tmp_path, [book("Open book")])
    urls = client.application.url_map
    visited = {urls.bind("").match(url.partition("?")[0])[0] for url in visit_all(client)}
    assert {rule.rule for rule in urls.iter_rules() if rule.endpoint not in visited} <= {
        "/site/",
        "/site/<path:name>",
        "/logo",
    }


@pytest.mark.parametrize(
    ("rows", "is_shown"),
    [
        (["LDR dam"], False),
        (["LDR cam"], True),
        (["942   $n1"], False),
        (["942   $nyes"], False),
        (["942   $n0", "942   $n1"], False),
        (["942   $cBK$n0"], True),
        (["942   $cBK$n"], True),
    ],
)
@pytest.mark.parametrize("title", ["245 00$aTitle", "200 1 $aTitle"])
@pytest.mark.parametrize("profile", ["", "generic"])
def test_deleted_and_suppressed_records_are_hidden_under_any_profile(tmp_path, profile, title, rows, is_shown):
    assert list(titles(publish(tmp_path, [[title], [title, *rows]], f"profile = {profile}"))) == [1, 2][: 1 + is_shown]


def test_field_942_means_nothing_in_a_database_that_is_not_marc(catalogue):
    assert list(titles(catalogue([{10: "Eau", 942: "^n1"}]))) == [1]


def test_the_hide_format_reads_private_fields(catalogue):
    client = catalogue([{10: "Eau"}, {10: "Thé", 60: "x"}], database="profile = unr\nhide = v60")
    assert titles(client) == {1: "Eau"}


def test_a_profile_can_hide_records_too(catalogue, tmp_path):
    (tmp_path / "own.ini").write_text("[profile]\nhide = v90\n[roles]\ntitle = v10")
    records = [{10: "Eau"}, {10: "Thé", 60: "x"}, {10: "Mil", 90: "x"}]
    assert titles(catalogue(records, database="profile = ../own.ini\nhide = v60")) == {1: "Eau"}


def test_an_error_in_the_hide_format_names_its_line(catalogue):
    with pytest.raises(opac.OpacError, match=r"param\.ini, line 7, column \d+"):
        catalogue([{10: "Eau"}], database="profile = unr\nhide = v60='x'")


def test_opac_index_says_how_many_were_left_out_and_why(tmp_path):
    write_marc(tmp_path / "main.mrc", [book("A"), *(book("B", reason) for reason in (*HIDING, HIDING[0]))])
    (tmp_path / "param.ini").write_text(f"[opac]\nindex = index\n[database main]\npath = main.mrc\n{RULES}")
    output = CliRunner().invoke(main, ["index", str(tmp_path)]).output
    assert "main.mrc: 1 record;" in output
    assert "Left out 2 records: marked as deleted (leader/05): 2, 5\n" in output
    assert "Left out 1 record: suppressed (942 $n): 3\n" in output
    assert "Left out 1 record: selected by 'hide': 4\n" in output


def test_harvesters_learn_that_a_record_was_hidden_and_nothing_of_one_that_always_was(tmp_path):
    publish(tmp_path, [book("A"), book("B"), book("C", "942   $n1")])
    client = publish(tmp_path, [book("A"), book("B", "942   $n1"), book("C", "942   $n1")])
    text = client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text
    assert re.findall(r'<header( status="deleted")?>\s*<identifier>[^<]*/(\d)', text) == [
        ("", "1"),
        (' status="deleted"', "2"),
    ]


RECORDS = [{1: "LIVRE", 10: "Eau", 49: MARKER, 60: "Old note"}]


@pytest.mark.parametrize(
    ("built", "now", "status"),
    [
        ("", "private = 49", 503),
        ("private = 49^a", "private = 49^ab", 503),
        ("public = 60", "", 503),
        ("", "hide = v49", 503),
        ("hide = v48", "hide = v49", 503),
        ("profile = generic", "", 503),
        ("", "profile = generic", 503),
        ("private = 49, 50", "private = 49", 200),
        ("", "public = 60", 200),
        ("hide = v48", "", 200),
        ("", "title = v49", 200),
    ],
)
def test_an_index_built_under_looser_rules_is_not_served(tmp_path, built, now, status):
    path = write_site(tmp_path, [RECORDS[0], {1: "LIVRE", 10: "Thé"}], database=built)
    running = opac.create_app(path).test_client()
    assert running.get("/record/main/1").status_code == 200
    path.write_text(path.read_text("utf-8").replace(f"main.id\n{built}", f"main.id\n{now}\n; changed"), "utf-8")
    for client in (assemble(load_settings(path)).test_client(), running):  # as under CGI, and as under waitress
        assert client.get("/record/main/1").status_code == status
        if status == 503:
            assert [url for url in STARTS if MARKER in client.get(url).text] == []
    opac.create_app(path)
    assert running.get("/search.json?q1=$").status_code == 200


def test_nor_is_one_built_under_a_looser_profile_or_with_another_database(tmp_path):
    profile = tmp_path / "own.ini"
    profile.write_text("[profile]\nprivate = 60\n[roles]\ntitle = v10")
    path = write_site(tmp_path, RECORDS, database="profile = own.ini", more="[database more]\npath = main.id")
    client = opac.create_app(path).test_client()
    profile.write_text("[profile]\nprivate = 49\n[roles]\ntitle = v10")
    os.utime(profile, (1, 1))
    assert client.get("/record/main/1").status_code == 503
    opac.create_app(path)
    assert client.get("/record/main/1").status_code == 200
    write_site(tmp_path, RECORDS, database="profile = own.ini", more="")
    assert client.get("/record/more/1").status_code == 503
