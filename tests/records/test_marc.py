import random
import re
import unicodedata
from xml.etree import ElementTree

import pymarc
import pytest

from opac import OpacError, Record, read_records
from opac.records.marc import (
    MarcField,
    flavour,
    leader,
    marc_fields,
    marc_record,
    to_iso2709,
    to_marcxml,
    to_pymarc,
)
from tests.records.samples import marc_bytes, marc_file, saved, xml_file, xml_record

LEADER = "00000cam a22000007i 4500"
AWKWARD = marc_record(
    1,
    LEADER,
    [
        MarcField("001", data="a^b"),
        MarcField("FMT", data="BK"),
        MarcField("245", "10", [("a", 'x^2 ⌃ <R&D> "e\u0301"'), ("b", "")]),
        MarcField("650", " 0", [("a", "Second")]),
        MarcField("600", "1 ", [("a", "First")]),
        MarcField("CAT", "  ", [("a", "staff")]),
    ],
)


def unimarc_bytes(title, charsets):
    return marc_bytes(b"100  $a20200101d2020    m  y0frey" + charsets + b"    ba", b"2001 $a" + title, coding=b" ")


def titles(path, encoding=None):
    texts = (record.by_tag.get(245) or record.by_tag[200] for record in read_records(path, encoding))
    return [unicodedata.normalize("NFC", text[0][4:]) for text in texts]


def test_a_marc_record_takes_the_shape_that_isis_libraries_give_it(tmp_path):
    [record] = read_records(saved(tmp_path / "a.mrc", marc_bytes(b"00142", b"245 0$aTitle$cAuthor")))
    assert [field for field in record.fields if field[0] < 3000] == [(1, "42"), (245, " 0^aTitle^cAuthor")]
    assert [record.by_tag[tag] for tag in (3005, 3006, 3007, 3018)] == [["n"], ["a"], ["m"], ["a"]]


def test_each_record_is_read_in_its_true_character_set(tmp_path):
    records = [
        (marc_bytes("24510$aÉté".encode(), coding=b" "), "Été"),
        (marc_bytes(b"24510$a\xe2Et\xe2e", coding=b" "), "Été"),
        (marc_bytes(b"24510$a\xc9t\xe9 \x96 \x9cuvre", coding=b"a"), "Été – œuvre"),
        (marc_bytes(b"24510$a\x1b(NkNIGA 1\x1b(B H\x1bb2\x1bsO \x1b$1!04 !04\x1b(B", coding=b" "), "Книга 1 H₂O 中 中"),
        (marc_bytes(b"24510$a\x1b)N\xeb\x1b)!E \x88The \x89\xe2e\x8e", coding=b" "), "К \x98The \x9cé\u200c"),
        (unimarc_bytes(b"\x88L'\x89\xc2et\xc2e, \xfauvre", b"0103"), "\x98L'\x9cété, œuvre"),
        (unimarc_bytes("Été".encode(), b"0103"), "Été"),
        (unimarc_bytes(b"\x88L'\x89\xe9t\xe9", b"50  "), "\x88L'\x89été"),
    ]
    path = saved(tmp_path / "a.mrc", b"\r\n".join(data for data, _ in records) + b"\n\x1a")
    assert titles(path) == [title for _, title in records]


@pytest.mark.parametrize(
    "write", [lambda title: marc_bytes(b"24510$a" + title, coding=b" "), lambda title: unimarc_bytes(title, b"0103")]
)
def test_a_latin1_file_that_declares_a_marc_character_set_is_not_believed(write, tmp_path):
    texts = ["Educación pública en Bogotá", "Le café et la société", "São Paulo: história"]
    assert titles(saved(tmp_path / "a.mrc", b"".join(write(text.encode("latin-1")) for text in texts))) == texts


def test_a_set_encoding_wins_over_the_declaration(tmp_path):
    assert titles(saved(tmp_path / "a", unimarc_bytes("Уездное".encode("koi8-r"), b"0103")), "koi8-r") == ["Уездное"]
    assert titles(saved(tmp_path / "a", unimarc_bytes(b"\xc2et\xc2e", b"50  ")), "ISO 5426") == ["été"]


def test_lengths_counted_in_characters_are_forgiven(tmp_path):
    recoded = (marc_bytes(b"24510$a\xc9t\xe9", b"500  $aNote") * 2).decode("latin-1").encode()
    assert titles(saved(tmp_path / "a.mrc", recoded)) == ["Été", "Été"]


def test_a_file_larger_than_the_read_buffer_loses_nothing(tmp_path):
    padding = "x" * 9000
    iso = b"".join(marc_bytes(f"24510$a{number}{padding}".encode()) for number in range(400))
    xml = xml_file(*(f"{number}<!-- </record> -->{padding}" for number in range(400))).encode()
    expected = [f"{number}{padding}" for number in range(400)]
    assert titles(saved(tmp_path / "a.mrc", iso)) == titles(saved(tmp_path / "a.xml", xml)) == expected


@pytest.mark.parametrize(
    "data",
    [
        xml_record("Été").encode(),
        xml_file("Été").encode("utf-16"),
        xml_file("&#201;t<![CDATA[é]]>").encode("utf-8-sig"),
        ('<?xml version="1.0" encoding="ISO-8859-1"?>' + xml_file("Été")).encode("latin-1"),
        ('<?xml version="1.0" encoding="ISO-8859-1"?>' + xml_file("Été")).encode(),
        xml_file("Été").replace("<", "<marc:").replace("<marc:/", "</marc:").encode(),
        f"<OAI-PMH><record><header/><metadata>{xml_record('Été')}</metadata></record><record/></OAI-PMH>".encode(),
        f"<collection><!-- {xml_record('Old')} -->{xml_record('Été')}</collection>".encode(),
    ],
    ids=["bare", "utf-16", "references", "latin-1", "false declaration", "prefix", "harvested", "comment"],
)
def test_marcxml_is_read_in_all_its_forms(data, tmp_path):
    assert titles(saved(tmp_path / "a.xml", data)) == ["Été"]


@pytest.mark.parametrize("is_external", [True, False])
def test_xml_entities_are_neither_expanded_nor_fetched(is_external, tmp_path):
    definition = f'SYSTEM "{saved(tmp_path / "secret", b"Secret").as_uri()}"' if is_external else '"Secret"'
    text = f"<!DOCTYPE collection [<!ENTITY e {definition}>]>" + xml_file("&e;", "Plain")
    records = []
    with pytest.raises(OpacError, match=r"record 1 is damaged \(undefined entity\)"):
        records.extend(read_records(saved(tmp_path / "a.xml", text.encode())))
    assert [record.by_tag[245] for record in records] == [["10^aPlain"]]


def test_a_literal_caret_opens_no_subfield():
    assert AWKWARD.by_tag[245][0].count("^") == 2
    assert marc_fields(AWKWARD)[2].values("a") == ['x^2 ⌃ <R&D> "e\u0301"']


def test_carets_local_tags_and_field_order_survive_a_round_trip(tmp_path):
    assert list(read_records(saved(tmp_path / "a", to_iso2709(AWKWARD)))) == [AWKWARD]
    # The schema of MARCXML has no local control fields.
    fields = [(3100, "FMT  ^aBK") if field == (3100, "FMTBK") else field for field in AWKWARD.fields]
    assert list(read_records(saved(tmp_path / "a", to_marcxml(AWKWARD)))) == [Record(1, fields)]


def test_pymarc_is_given_the_leader_carets_and_local_control_fields():
    marc = to_pymarc(AWKWARD)
    assert (str(marc.leader), marc["245"]["a"][:3], marc["FMT"].data) == (LEADER, "x^2", "BK")


def test_a_file_is_written_back_byte_for_byte(tmp_path):
    assert b"".join(map(to_iso2709, read_records(saved(tmp_path / "a.mrc", marc_file(3))))) == marc_file(3)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ([(245, "10^aTitle"), (200, "  ^aLocal")], "marc21"),
        ([(200, "1^aTitre")], "unimarc"),
        ([(3006, "a"), (200, "Titre")], "unimarc"),
        ([(200, "Diagne, M."), (202, "^1CRRH"), (203, "Titre")], None),
        ([(24, "Title"), (26, "^aParis")], None),
    ],
)
def test_the_flavour_is_told_by_the_title_field(fields, expected):
    assert flavour(Record(1, fields)) == expected


def test_unimarc_keyed_in_isis_is_tidied():
    general = "20100511d1999    m  y0frey03      ba"
    fields = [(700, "1^APassot^b"), (200, "1^aBénin"), (100, "  " + general), (300, "Index"), (606, "#^aAyomi")]
    record = Record(1, [*fields, (3005, "C"), (3008, "#"), (1101, "^ioperator"), (310, "")])
    assert leader(record) == "00000cam  2200000   450 "
    assert marc_fields(record) == [
        MarcField("100", "  ", [("a", general)]),
        MarcField("200", "1 ", [("a", "Bénin")]),
        MarcField("300", "  ", [("a", "Index")]),
        MarcField("606", "  ", [("a", "Ayomi")]),
        MarcField("700", " 1", [("a", "Passot")]),
    ]
    losses = []
    written = pymarc.Record(to_iso2709(record, losses.append), force_utf8=True)
    assert (written.leader[9], written["100"]["a"][22:], written["200"]["a"]) == (" ", "frey50      ba", "Bénin")
    assert losses == ["tag 1101 has no place in MARC, so it is left out"]


def test_a_long_3008_is_the_008_and_not_the_leader():
    record = Record(1, [(3008, "0741s1987" + "#" * 24 + "por#d"), (3008, "#"), (245, "10^aTitle")])
    fixed = marc_fields(record)[0]
    assert (leader(record)[8], fixed.tag, fixed.data[7:11], fixed.data[35:]) == (" ", "008", "1987", "por d")


def test_a_field_too_long_for_iso2709_is_repeated():
    text, losses = "é mot " * 5000, []
    data = to_iso2709(Record(1, [(245, "10^aTitle"), (520, f"  ^a{text}")]), losses.append)
    assert "".join(field["a"] for field in pymarc.Record(data).get_fields("520")) == text
    assert losses == ["field 520 is too long for ISO 2709, so it is split in 4"]


def test_a_record_too_long_for_iso2709_keeps_its_short_fields():
    losses = []
    data = to_iso2709(
        Record(1, [(245, "10^aTitle"), *[(505, "  ^a" + "x" * 9000)] * 12, (700, "1 ^aLast")]), losses.append
    )
    assert int(data[:5]) == len(data)
    assert [field.tag for field in pymarc.Record(data).fields] == ["245", "500", *["505"] * 11, "700"]
    assert "1 field(s) left out (505)" in pymarc.Record(data)["500"]["a"]
    assert losses == ["a field 505 is left out, because the record is too long for ISO 2709"]


def test_control_characters_never_break_the_output():
    record = Record(1, [(245, "10^aA\x1eB\x1bC\ufffe")])
    assert pymarc.Record(to_iso2709(record))["245"]["a"] == "A B\x1bC\ufffe"
    assert ElementTree.fromstring(to_marcxml(record)).find(".//{*}subfield").text == "A B C "


def schema_faults(xml):
    """Check what MARC21slim.xsd asks of a record."""
    record = ElementTree.fromstring(xml)
    kinds = "".join(element.tag.partition("}")[2][0] for element in record)
    checks = [("lc*d*", kinds), (r"[\d ]{5}[\w ]\w[\w ]{3}22[\d ]{5}[\w ]{3}4500", record[0].text.replace("_", "?"))]
    checks += [("00[1-9A-Za-z]", field.get("tag")) for field in record.iterfind("{*}controlfield")]
    for field in record.iterfind("{*}datafield"):
        checks += [("(?!00)([0-9A-Z]{3}|[0-9a-z]{3})", field.get("tag")), ("[1-9][0-9]*", str(len(field)))]
        checks += [("[0-9a-z ]", field.get(name)) for name in ("ind1", "ind2")]
        checks += [("(?![@|])[!-~]", subfield.get("code")) for subfield in field]
    return [text for pattern, text in checks if not re.fullmatch(pattern, text, re.ASCII)]


def test_marcxml_passes_its_schema_whatever_was_keyed():
    chance = random.Random(1)
    for _ in range(300):
        tags = chance.choices((1, 8, 100, 200, 245, 3005, 3006, 3017, 3023, 3100, 3100), k=8)
        fields = [(tag, "".join(chance.choices("^^^a00Aé|\\#@ _\t", k=chance.choice((1, 4, 9))))) for tag in tags]
        assert schema_faults(to_marcxml(Record(1, fields))) == [], fields


@pytest.mark.parametrize("write", [to_iso2709, to_marcxml])
def test_a_forgotten_subfield_code_loses_no_text(write, tmp_path):
    losses = []
    data = write(Record(1, [(245, "1\\^aTitre^études")]), losses.append)
    assert next(read_records(saved(tmp_path / "a", data))).by_tag[245] == ["1 ^aTitre^aétudes"]
    assert losses == ["'é' cannot be a subfield code, so it is written at the start of a subfield a"]
