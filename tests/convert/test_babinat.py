"""The cases in babinat.jsonl are invented records, model-labelled."""

from pathlib import Path

import pytest

from opac import OpacError, Record, babinat_to_unimarc
from tests.records.samples import json_lines

CASES = json_lines(Path(__file__).with_name("babinat.jsonl"))
AGENCY = {"lanca": "fre", "locag": "SN", "nomag": "CDA", "date": "19910916"}
BOOK = {100: "DA90N014", 102: "1", 103: "B", 203: "Titre", 541: "19900412"}


def spelled(marc):
    return [
        f"{field.tag} {field.data}"
        if field.control_field
        else f"{field.tag} {''.join(field.indicators).replace(' ', '#')}"
        + "".join(f"${code}{value}" for code, value in field.subfields)
        for field in marc.fields
    ]


def converted(fields, tags, **parameters):
    marc = babinat_to_unimarc(Record(7, list((BOOK | fields).items())), **AGENCY | parameters)
    return [line for line in spelled(marc) if line.startswith(tags)]


@pytest.mark.parametrize("case", [case for case in CASES if case["expected"]["fields"]], ids=lambda case: case["id"])
def test_whole_records_at_every_level_and_depth(case):
    marc = babinat_to_unimarc(Record(1, [tuple(field) for field in case["record"]["fields"]]), **case["parameters"])
    assert spelled(marc) == case["expected"]["fields"]
    assert {at: marc.leader[int(at)] for at in case["expected"]["leader"]} == case["expected"]["leader"]
    assert str(marc.leader)[9:12] + str(marc.leader)[17:] == " 22   450 "


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({103: "g"}, "it is a map"),
        ({100: " "}, "field 100"),
        ({203: ""}, "field 203"),
        ({102: "12"}, "field 102"),
        ({103: "BC"}, "field 103"),
    ],
)
def test_a_record_that_yields_nothing_is_refused_with_its_mfn(fields, reason):
    with pytest.raises(OpacError, match=f"MFN 7 is not converted: .*{reason}"):
        converted(fields, "")


@pytest.mark.parametrize(
    "wrong",
    [{"lanca": None}, {"locag": "SEN"}, {"date": "19911316"}, {"depth": "deep"}, {"units": "DA"}, {"deph": "full"}],
)
def test_a_bad_parameter_is_named(wrong):
    with pytest.raises(OpacError, match=next(iter(wrong))):
        converted({}, "", **wrong)


def test_volumes_with_no_collective_title_each_become_a_title():
    fields = {221: "2 v.", 203: "[Sols : étude ; Eaux. Suite]", 205: "Soils ; Water"}
    assert converted(fields, ("200", "215", "4", "5")) == [
        "200 1#$a[Sols]$b[Ouvrage]$e[étude]$a[Eaux. Suite]$dSoils$dWater$zeng$zeng",
        "215 ##$a2 vol.",
        "462 #1$12001 $a[Sols]$e[étude]$dSoils",
        "462 #1$12001 $a[Eaux. Suite]$dWater",
        "510 1#$aSoils$zeng",
        "510 1#$aWater$zeng",
        "540 1#$aSols$eétude",
        "540 1#$aEaux. Suite",
    ]


def test_a_wrong_volume_count_and_a_missing_date_are_only_warnings(caplog):
    assert converted({100: "DA07N1", 541: "1990", 221: "3 v.", 203: "A. B ; C"}, "005") == ["005 20070101000000.0"]
    assert converted({100: "DAXXN1", 541: ""}, "005") == ["005 19910916000000.0"]
    assert "MFN 7: field 221 counts 3 volumes, but the title names 2" in caplog.messages
    assert "MFN 7: field 541 holds no creation date (YYYYMMDD), so 20070101 is used" in caplog.messages


@pytest.mark.parametrize(
    ("persons", "depth", "expected"),
    [
        ("A; B; C; D; E (ed.)", "medium", ""),
        ("A; E (ed.); F (ED.); G (éd.)", "medium", "$fA$gX$gY"),
        ("A; E (ed.); F (ED.); G (éd.)", "full", "$b[Ouvrage]$fA$géd. E$géd. F$géd. G$gX$gY$gZ"),
        ("E (ed.)", "medium", "$fX, Y, Z$géd. E"),
    ],
)
def test_statements_of_responsibility_grow_with_the_depth(persons, depth, expected):
    assert converted({200: persons, 202: "X; Y; Z"}, "200", depth=depth) == ["200 1#$aTitre" + expected]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({103: "F", 253: "1 h 30 mn., Noir et Blanc, muet"}, ["115 ##$aa090ay||||||||||||||"]),
        ({103: "F", 253: "17 h, VIDÉODISQUE"}, ["115 ##$ac000|||||||||||b||||"]),
        ({103: "H", 253: "cassette, 75 min"}, ["127 ##$a011500"]),
        ({103: "T", 540: "non"}, ["105 ##$ay   z   00|yy", "106 ##$az"]),
        ({103: "P", 104: "rezwunlk", 253: "ill., 2 Cartes,"}, ["105 ##$ab   keom10|yy", "106 ##$ar"]),
    ],
)
def test_coded_fields_come_from_the_collation_and_the_indicators(fields, expected):
    assert converted(fields, ("105", "106", "11", "12")) == expected


def test_a_conference_displaces_the_corporate_main_entry():
    fields = {104: "K", 260: "Journées", 262: "Thiès (sn)", 202: "/1ISRA", 304: "/4Paris; A; A; B; C; D"}
    assert converted(fields, "7") == [
        "710 12$aJOURNÉES$e(Thiès, Sénégal)",
        "711 02$aISRA$4070",
        *(f"712 02$a{name}$4400" for name in "ABC"),
    ]


def test_the_host_book_is_read_only_for_a_chapter():
    host = {210: "Blanc, R.", 212: "École", 104: "U", 255: "Thèse"}
    assert converted(host, ("328", "4", "7")) == ["328 ##$aThèse"]
    assert converted(host | {102: "2"}, ("328", "4", "7")) == [
        "463 #1$1328  $aThèse : École",
        "702 #1$aBlanc$bR.$4070",
        "712 02$aÉCOLE$4070",
    ]


def test_pymarc_writes_the_record_in_utf8_with_a_unimarc_leader():
    record = Record(1, [(100, "DA90N014"), (102, "1"), (103, "B"), (203, "Le niébé")])
    written = babinat_to_unimarc(record, lanca="fre", locag="SN", nomag="CDA").as_marc()
    assert (written[5:12], "niébé".encode() in written) == (b"nam0 22", True)
