"""Whatever the profile and the address, what is private is neither shown nor found."""

import pytest

import opac
from opac.profiles.choice import SAMPLE
from opac.records.marc import MarcField, marc_record, to_iso2709
from tests.profiles.samples import KINDS, MARC21, UNR
from tests.support import mfns

SECRET = "zanzibar"
STAMP = f"^d20120611 07:04:58^o{SECRET}"
PRIVATE = {
    "marc21": {
        **dict.fromkeys((541, 542, 561), f"0 ^a{SECRET}"),
        852: f"  ^hAGR 7^x{SECRET}",
        952: f"  ^oA^g{SECRET}",
        880: f"  ^6541-01^a{SECRET}",
    },
    "unimarc": {830: f"  ^a{SECRET}", 856: f"4 ^uhttp://a.example^x{SECRET}", 995: f"  ^kA^p{SECRET}", 990: SECRET},
    "cepal": {68: SECRET, 91: SECRET, 101: f"{SECRET}^n12^r{SECRET}"},
    "babinat": {105: SECRET, 305: SECRET, 610: SECRET},
    "lilacs": dict.fromkeys((61, 92, 93, 910), SECRET),
    "phl": dict.fromkeys((80, 89, 96, 186, 999), SECRET),
    "cds": {980: STAMP},
    "unr": dict.fromkeys((52, 56, 59, 60, 61), SECRET),
}
ADDRESSES = [
    *(f"/record/main/1?format={format}" for format in ("BIB", "COMPLET", "SIMPLIFIE", "TAGGED")),
    *(f"/record/main/1.{extension}" for extension in ("ris", "bib", "csv", "mrc", "xml")),
    *(f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "marcxml")),
    *(f"/sru?query=cql.allRecords%3D1&recordSchema={schema}" for schema in ("dc", "marcxml")),
]


def assert_hidden(client):
    for address in ADDRESSES:
        response = client.get(address)
        assert response.status_code == 200, address
        assert not any(word in response.text for word in (SECRET, "<error", "diagnostic>")), address
    assert mfns(client, q1=SECRET) == []


@pytest.mark.parametrize("name", KINDS)
def test_private_fields_and_subfields_reach_no_address(catalogue, name):
    assert_hidden(catalogue([KINDS[name] | PRIVATE[name]], database=f"profile = {name}", opac="email = a@b.example"))


def test_the_original_script_of_a_private_field_is_private_under_a_librarys_own_profile(catalogue, tmp_path):
    own = tmp_path / "own.ini"
    own.write_text("[profile]\nprepare = marc21\nprivate = 541\n[roles]\ntitle = v10245^t\n")
    record = MARC21 | {880: f"  ^6541-01^a{SECRET}"}
    assert_hidden(catalogue([record], database=f"profile = {own}", opac="email = a@b.example"))


@pytest.mark.parametrize(
    "rule",
    [
        "30^p, 30^s, 950",
        "30^ps 950",
        "v30^P^S, 999-900",
        "30$p, 30$s, 900–999",
        "30, 900 - 999",
        "950 ; 30",
        "950;30^p;30^s ; prices and suppliers",
        "950 ; the price, and also 30.",
        "950 ; prices\n  30",
        '"950, 30" ; prices',
        "20-40^ps, 950",
    ],
)
@pytest.mark.parametrize("place", ["settings", "profile"])
def test_a_private_rule_hides_all_that_it_names(catalogue, tmp_path, place, rule):
    own = tmp_path / "own.ini"
    own.write_text(f"[profile]\nprivate = {rule if place == 'profile' else ''}\n[roles]\ntitle = v10\n", "utf-8")
    database = f"profile = {own}\nprivate = {rule if place == 'settings' else ''}"
    client = catalogue([{10: "Le mil", 30: f"^cA1^p{SECRET}^s{SECRET}", 950: SECRET}], database=database)
    assert_hidden(client)
    assert mfns(client, q1="mil") == [1]


@pytest.mark.parametrize(
    ("settings", "shown"),
    [
        ("", "^oshelf^pcode"),
        ("private = 952^p", "^oshelf"),
        ("public = 952^x", "^oshelf^pcode^xnote"),
        ("public = 952\nprivate = 952^g", "^oshelf^pcode^xnote"),
        ("public = 952^x\nprivate = 952^x", "^oshelf^pcode"),
        ("public = 952^x\nprivate = 952", ""),
        ("public = 1 ; 952", "^oshelf^pcode"),
        ("public = 999-900", "^oshelf^pcode"),
    ],
)
def test_the_librarys_subfield_rules_combine_with_the_profiles(catalogue, settings, shown):
    field = "^gprice^oshelf^pcode^xnote"
    client = catalogue([MARC21 | {952: f"  {field}"}], database=f"profile = marc21\n{settings}")
    record = client.get("/record/main/1.xml").text
    assert "".join(f"^{part}" for part in field.split("^")[1:] if f">{part[1:]}<" in record) == shown


@pytest.mark.parametrize("profile", ["marc21", "generic"])
def test_a_marc_files_local_tags_are_private(tmp_path, profile):
    fields = [MarcField("245", "10", [("a", "Le mil")]), MarcField("CAT", "  ", [("a", SECRET)])]
    (tmp_path / "main.mrc").write_bytes(to_iso2709(marc_record(1, "00000nam a2200000   4500", fields)))
    settings = f"[opac]\nindex = index\nemail = a@b.example\n[database main]\npath = main.mrc\nprofile = {profile}\n"
    (tmp_path / "param.ini").write_text(settings)
    assert_hidden(opac.create_app(tmp_path / "param.ini").test_client())


@pytest.mark.parametrize(("setting", "found"), [("", []), ("public = 980", [SAMPLE + 1])])
def test_a_stamp_is_private_though_only_the_latest_records_have_one(catalogue, setting, found):
    client = catalogue([{10: "Le thé"}] * SAMPLE + [UNR | {980: STAMP}], database=f"profile = unr\n{setting}")
    assert mfns(client, q1=SECRET) == found
