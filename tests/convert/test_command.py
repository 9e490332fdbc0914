import os
import re
import shutil
import subprocess
import unicodedata
from dataclasses import replace

import pymarc
import pytest
from click.testing import CliRunner

from opac import OpacError, Record, read_records
from opac.cli.convert import command
from opac.convert.targets import TARGETS
from opac.records.jsonlines import json_line
from opac.records.marc import marc_fields
from tests.profiles.samples import BABINAT, CEPAL, MARC21, fields
from tests.records.samples import LAYOUTS, ROOT, marc_bytes, marc_file, saved

BOOKS = LAYOUTS / "packed-cp850/books.mst"
AGENCY = ["--from", "babinat", "--to", "unimarc", "--lanca", "fre", "--locag", "SN", "--nomag", "CDA"]
MARC = marc_bytes(b"0011", "24510$aÉté x^2 久保 #1$cAnon.".encode(), b"650 0$aB", b"6001 $aA") + marc_file(2)


def run(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).output


def file_of(folder, *records):
    return saved(folder / "in.jsonl", "\n".join(map(json_line, records)).encode())


def babinat_file(folder):
    book = [(100, "DA90N014"), (102, "1"), (203, "Le niébé"), (241, "Douala (CM)")]
    return file_of(folder, Record(3, [*book, (103, "G")]), Record(5, [*book, (103, "B")]))


@pytest.mark.parametrize("suffix", [".iso", ".id", ".jsonl"])
def test_an_isis_database_goes_through_each_isis_format_unchanged(suffix, tmp_path):
    output = tmp_path / f"out{suffix}"
    assert "Wrote" in run(BOOKS, output)
    assert list(read_records(output)) == list(read_records(BOOKS))


@pytest.mark.parametrize("suffix", [".iso", ".id", ".jsonl", ".xml", ".mrc"])
def test_a_marc_file_comes_back_byte_for_byte_from_every_format(suffix, tmp_path):
    run(saved(tmp_path / "in.mrc", MARC), tmp_path / f"middle{suffix}")
    run(tmp_path / f"middle{suffix}", tmp_path / "back.mrc")
    assert (tmp_path / "back.mrc").read_bytes() == MARC


@pytest.mark.parametrize(
    ("sample", "line_ends"), [("iso/lf-full-lines.iso", "lf"), ("iso/crlf-cp850.iso", "crlf"), ("id/lf-cp850.id", "lf")]
)
def test_exports_are_the_very_bytes_that_cisis_writes(sample, line_ends, tmp_path):
    output = tmp_path / sample.split("/")[1]
    run(LAYOUTS / sample, output, "--line-ends", line_ends)
    assert output.read_bytes() == (LAYOUTS / sample).read_bytes()


def test_the_leader_of_marc_keyed_in_isis_survives_an_isis_export(tmp_path):
    record = Record(1, [(3005, "n"), (3006, "a"), (3008, "0"), (3017, "#"), (200, "1 ^aTitre")])
    run(file_of(tmp_path, record), tmp_path / "out.iso")
    assert list(read_records(tmp_path / "out.iso")) == [record]


def test_whatever_the_target_cannot_hold_is_told_once_with_its_records(tmp_path):
    records = [Record(mfn, [(24, "Œuvre ő 久"), (1101, "x")]) for mfn in (1, 2, 3, 9)]
    told = run(file_of(tmp_path, *records), tmp_path / "out.iso", "--encoding", "cp850").splitlines()
    assert told[1:-1] == [
        "MFN 1-3, 9: cp850 has no Œ (U+0152), so OE stands for it",
        "MFN 1-3, 9: cp850 has no ő (U+0151), so o stands for it",
        "MFN 1-3, 9: cp850 has no 久 (U+4E45), so ? stands for it",
        "MFN 1-3, 9: tag 1101 has more than the three digits of ISO 2709, so it is left out",
        "ISIS ISO 2709 holds no MFN, so the records are numbered again from 1.",
    ]
    assert list(read_records(tmp_path / "out.iso"))[-1] == Record(4, [(24, "OEuvre o ?")])


def test_a_line_break_cannot_forge_a_field_in_id_text(tmp_path):
    assert "line break in field 24" in run(file_of(tmp_path, Record(1, [(24, "a\n!v070!b")])), tmp_path / "out.id")
    assert list(read_records(tmp_path / "out.id")) == [Record(1, [(24, "a !v070!b")])]


def test_a_long_field_is_repeated_in_an_isis_export(tmp_path):
    text = "été " * 4000
    assert "split in 3" in run(file_of(tmp_path, Record(1, [(24, text)])), tmp_path / "out.iso")
    assert "".join(next(read_records(tmp_path / "out.iso")).by_tag[24]) == text


@pytest.mark.parametrize(("encoding", "tag"), [("marc-8", 245), ("iso5426", 200)])
def test_marc_is_written_in_its_older_character_sets_and_says_so(encoding, tag, tmp_path):
    record = Record(1, [(100, "  ^a" + "0" * 26 + "50      ba"), (tag, "1 ^aŒuvre à Łódź, Phương"), (3006, "a")])
    run(file_of(tmp_path, record), tmp_path / "out.mrc", "--encoding", encoding)
    assert b"\xc3\xa0" not in (tmp_path / "out.mrc").read_bytes()
    assert unicodedata.normalize("NFC", next(read_records(tmp_path / "out.mrc")).by_tag[tag][0]) == record.fields[1][1]


def test_a_damaged_record_is_told_and_the_others_are_written(tmp_path):
    told = run(saved(tmp_path / "in.mrc", marc_file(3)[:-9]), tmp_path / "out.xml")
    assert "record 3 is damaged or cut short" in told
    assert "Wrote 2 records" in told
    assert len(pymarc.parse_xml_to_array(str(tmp_path / "out.xml"))) == 2


def test_babinat_becomes_unimarc_and_each_skipped_record_is_told(tmp_path):
    told = run(babinat_file(tmp_path), tmp_path / "out.iso", *AGENCY, "--date", "19910916", "--country", "cm=Cameroon")
    assert "MFN 3 is not converted: it is a map" in told
    assert "MFN 5: field 541 holds no creation date" in told
    marc = pymarc.Record((tmp_path / "out.iso").read_bytes(), force_utf8=True)
    assert (marc["200"]["a"], marc["620"]["a"], marc["801"]["c"]) == ("Le niébé", "Cameroon", "19910916")
    assert (marc.leader[9], marc["100"]["a"][26:]) == (" ", "50  ||||ba")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.doc"], "cannot tell what to write"),
        (["out.xml", "--encoding", "cp850"], "utf-8 only"),
        (["out.id", "--encoding", "klingon"], "unknown encoding 'klingon'"),
        (["out.mst", "--to", "id"], "master files are never written"),
        (["in.jsonl"], "this is the input"),
        (["nowhere/out.id"], "cannot be written"),
        ([".", "--to", "id"], "not a folder"),
        (["out.mrc", "--to", "unimarc"], "give both --from babinat and --to unimarc"),
        (["out.mrc", "--depth", "full"], "give both --from babinat and --to unimarc"),
        (["out.mrc", *AGENCY[:-2]], "nomag is required"),
    ],
)
def test_a_mistake_gets_one_clear_line_and_writes_nothing(arguments, message, tmp_path):
    source = babinat_file(tmp_path)
    before = source.read_bytes()
    with pytest.raises(OpacError, match=message):
        run(source, tmp_path / arguments[0], *arguments[1:])
    assert (list(tmp_path.iterdir()), source.read_bytes()) == ([source], before)


def test_no_file_is_written_when_no_record_can_be_converted(tmp_path):
    with pytest.raises(OpacError, match="no record could be converted"):
        run(BOOKS, tmp_path / "out.mrc", *AGENCY)
    assert list(tmp_path.iterdir()) == []


def test_a_full_disk_leaves_the_earlier_output_whole(tmp_path, monkeypatch):
    def write(record, style, on_loss):
        if record.mfn > 2:
            raise OSError(28, "No space left on device")
        return b"partial"

    monkeypatch.setitem(TARGETS, "id", replace(TARGETS["id"], write=write))
    output = saved(tmp_path / "out.id", b"earlier")
    with pytest.raises(OpacError, match=r"out\.id: cannot be written \(No space left on device\)"):
        run(BOOKS, output)
    assert (list(tmp_path.iterdir()), output.read_bytes()) == ([output], b"earlier")


def test_an_isis_catalogue_is_mapped_to_marc21_without_its_private_fields(tmp_path):
    told = run(ROOT / "demo/unr.mst", tmp_path / "out.mrc")
    assert "profile unr" in told
    assert "tag 52 is private" in told
    originals, written = list(read_records(ROOT / "demo/unr.mst")), list(read_records(tmp_path / "out.mrc"))
    assert len(written) == len(originals)
    assert originals[0].by_tag[12][0] in written[0].by_tag[100][0]
    assert originals[0].by_tag[52][0] not in "".join(text for _, text in written[0].fields)


@pytest.mark.skipif(
    shutil.which("yaz-marcdump") is None and os.environ.get("CI") != "true", reason="yaz-marcdump is not installed"
)
@pytest.mark.parametrize(
    ("name", "options", "yaz_options"),
    [
        ("out.mrc", [], []),
        ("out.xml", [], ["-i", "marcxml"]),
        ("out.mrc", ["--encoding", "marc-8"], ["-f", "marc8", "-t", "utf-8"]),
        ("out.mrc", AGENCY, []),
        ("out.mrc", [*AGENCY, "--encoding", "iso5426"], ["-f", "iso5426", "-t", "utf-8"]),
    ],
)
def test_yaz_reads_what_is_written(name, options, yaz_options, tmp_path):
    run(babinat_file(tmp_path) if "babinat" in options else saved(tmp_path / "in", MARC), tmp_path / name, *options)
    dump = subprocess.run(
        ["yaz-marcdump", *yaz_options, "-o", "marcxml", tmp_path / name], capture_output=True, check=True
    )
    assert b"<!--" not in dump.stdout, "yaz reports a fault in a comment"
    theirs = [marc_fields(record) for record in read_records(saved(tmp_path / "yaz.xml", dump.stdout))]
    assert theirs == [marc_fields(record) for record in read_records(tmp_path / name)] != []


def test_a_marc_catalogue_loses_its_staff_fields_only_if_its_profile_is_named(tmp_path):
    source = file_of(tmp_path, Record(1, fields(MARC21 | {541: "  ^aMinistre", 952: "  ^oAGR 7^g4500"})))
    run(source, tmp_path / "whole.xml")
    told = run(source, tmp_path / "public.xml", "--profile", "marc21")
    whole, public = ((tmp_path / name).read_text("utf-8") for name in ("whole.xml", "public.xml"))
    assert [word in whole for word in ("Ministre", ">4500<", "AGR 7", "lcsh")] == [True] * 4
    assert [word in public for word in ("Ministre", ">4500<", "AGR 7", "lcsh")] == [False, False, True, True]
    assert "MFN 1: tag 541 is private" in told
    with pytest.raises(OpacError, match="--profile serves only"):
        run(source, tmp_path / "public.iso", "--profile", "marc21")


@pytest.mark.parametrize(
    ("record", "lost"), [(BABINAT, ["100", "105"]), (CEPAL | {21: "2"}, ["101", "21", "40", "6", "68"])]
)
def test_exactly_the_tags_that_marc21_does_not_get_are_reported(tmp_path, record, lost):
    told = run(file_of(tmp_path, Record(1, fields(record))), tmp_path / "out.mrc")
    assert sorted(re.findall(r"tag (\d+)", told)) == lost


def test_a_title_in_200_does_not_pass_for_unimarc(tmp_path):
    source = file_of(tmp_path, Record(1, [(200, "^aLe mil au Niger"), (300, "^aBa^bAwa")]))
    assert "Mapping to MARC 21" in run(source, tmp_path / "out.mrc")


@pytest.mark.parametrize("name", ["records.in", "records.ini.txt", "records"])
def test_the_inputs_name_does_not_matter(tmp_path, name):
    assert "Wrote 3 records" in run(saved(tmp_path / name, MARC), tmp_path / "out.xml")
