import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from opac import Fst, OpacError, Record
from opac.index.fst_files import read_any
from opac.index.key_normalizer import KeyNormalizer

CASES = Path(__file__).parents[1] / "data/conformance"
LATIN_1 = {"alphabet": CASES / "latin1-alphabet.tab", "uppercase": CASES / "latin1-uppercase.tab"}


def keys(fst, text):
    return [key for key, *_ in fst.postings(Record(1, [(1, text)]))]


def test_records_give_the_postings_that_cisis_gives():
    got, expected = {}, {}
    for case in map(json.loads, (CASES / "fst.jsonl").read_text("utf-8").splitlines()):
        fst = Fst(case["fst"], stopwords=case["stopwords"], encoding="latin-1", **LATIN_1)
        record = Record(case["record"]["mfn"], [tuple(field) for field in case["record"]["fields"]])
        got[case["id"]], expected[case["id"]] = sorted(map(list, fst.postings(record))), sorted(case["expected"])
    assert got == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("1 0 proc('a9#z#')\n2 0 v9", [("Z", 2, 1, 1)]),
        ("1 8 'abc d'", [("ABC", 1, 1, 1), ("D", 1, 1, 2)]),
        ("1 1 '^a'/'y'", [("Y", 1, 1, 1)]),
        ("1 5 '/P/^a^b ^cx'", [("P", 1, 1, 2), ("PX", 1, 1, 3)]),
    ],
)
def test_the_corners_of_cisis_are_kept(source, expected):
    assert list(Fst(source).postings(Record(1, []))) == expected


def test_without_tables_words_of_any_script_are_folded_and_digits_separate_them():
    fst = Fst("1 4 v1", stopwords=["à"])
    assert keys(fst, "Cafe\u0301 à Кофе, हिन्दी h2o") == ["CAFE", "КОФЕ", "हिन्दी", "H", "O"]


def test_a_utf8_database_is_folded_by_unicode_despite_tables_of_bytes():
    assert keys(Fst("1 4 v1", encoding="utf-8", **LATIN_1), "saúde кофе") == ["SAUDE", "КОФЕ"]


def test_a_spanish_table_keeps_its_letter_in_upper_case_modes(tmp_path):
    table = bytearray(bytes(range(256)).upper())
    table[164] = 165  # ñ and Ñ in cp850
    (tmp_path / "uc.tab").write_text(" ".join(f"{code:03}" for code in table))
    fst = Fst("1 0 mhu,v1", uppercase=tmp_path / "uc.tab", encoding="cp850")
    assert keys(fst, "año") == ["AÑO"]
    assert (
        KeyNormalizer.from_json(json.loads(json.dumps(fst.normalizer.to_json()))).key("an\u0303o cœur") == "AÑO COEUR"
    )


def test_tables_in_the_syntax_of_abcd_are_read(tmp_path):
    (tmp_path / "ac.tab").write_text("# letters\n049\t# 1\n097\n195 177 # ñ\n", "utf-8")
    (tmp_path / "uc.tab").write_text("097=065 # a\n195 177=195-145 # ñ\n", "utf-8")
    fst = Fst("1 4 v1", alphabet=tmp_path / "ac.tab", uppercase=tmp_path / "uc.tab", encoding="utf-8")
    assert keys(fst, "aña1 aza") == ["AÑA1", "A", "A"]


def test_a_typed_term_is_cut_as_its_key_was():
    fst = Fst("1 0 v1", key_length=10)
    assert keys(fst, "Rwandaise et autre") == [fst.normalizer.key("rwandaise et")] == ["RWANDAISE"]
    assert fst.normalizer.key(" plant ") == "PLANT "


def test_searching_does_not_load_the_formatting_language():
    code = "import sys, opac.index.key_normalizer; print([name for name in sys.modules if 'pft' in name])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"


def test_files_from_dos_are_read_and_the_fst_goes_to_a_worker_process(tmp_path):
    (tmp_path / "books.fst").write_bytes(b"/* titles */\r\n1 4 @title.pft\r\n\x1a")
    (tmp_path / "TITLE.PFT").write_bytes(b"v1")
    (tmp_path / "BOOKS.STW").write_bytes("le\r\nà\r\n\x1a".encode("cp850"))
    fst = pickle.loads(pickle.dumps(Fst.from_files(tmp_path / "books.fst", encoding="cp850")))
    assert keys(fst, "Le thé à Kigali") == ["THE", "KIGALI"]


def test_an_empty_fst_file_is_not_taken_for_an_index_without_keys(tmp_path):
    (tmp_path / "books.fst").write_text("\n")
    with pytest.raises(OpacError, match="is empty"):
        Fst.from_files(tmp_path / "books.fst", encoding="cp850")


@pytest.mark.parametrize(
    ("source", "message"),
    [("1 0 v1\n\n2 9 v1", "FST, line 3: expected an id, a technique"), ("1 0 v1\n2 0 v1;", "FST, line 2, column 7")],
)
def test_a_mistake_names_its_line(source, message):
    with pytest.raises(OpacError, match=message):
        Fst(source)


@pytest.mark.parametrize(("text", "message"), [("001 002", "found 2"), ("001\n300", "line 2"), ("abc=1", "line 1")])
def test_a_damaged_table_is_named(tmp_path, text, message):
    (tmp_path / "uc.tab").write_text(text)
    with pytest.raises(OpacError, match=rf"uc\.tab.*{message}"):
        Fst("1 0 v1", uppercase=tmp_path / "uc.tab")


def test_any_groups_are_read_in_columns_or_as_typed(tmp_path):
    path = tmp_path / "books.any"
    path.write_bytes(f"{'ANY EAST AFRICA':30}RWANDA\r\nany east africa\tSÃO TOMÉ\r\n\r\n\x1a".encode("cp850"))
    assert read_any(path, "cp850") == {"EAST AFRICA": ["RWANDA", "SÃO TOMÉ"]}
    path.write_text("RWANDA")
    with pytest.raises(OpacError, match="line 1: expected ANY"):
        read_any(path, "cp850")
