import pytest

from opac import OpacError, read_records
from opac.records.database import open_database
from opac.records.textfile import read_text
from tests.records.samples import saved, write_master

TEXTS = [
    "Économie du café à Madagascar",
    "Política económica y educación en España",
    "Administração pública em São Tomé",
    "Über die Bevölkerung Äthiopiens",
    "RÉPUBLIQUE DU SÉNÉGAL",
    "CONSTITUIÇÃO DA SUÍÇA",
    "¿Quién mató al niño?",
    "Côte d'Ivoire, n° 3",
    "Bogotá",
    "María",
]


def database_of(tmp_path, *fields, encoding=None):
    write_master(tmp_path / "a.mst", [[(24, field)] for field in fields])
    database = open_database(tmp_path / "a.mst", encoding)
    return database.encoding, [record.fields[0][1] for record in database.records()]


@pytest.mark.parametrize("encoding", ["utf-8", "cp850", "cp1252"])
@pytest.mark.parametrize("text", TEXTS)
def test_one_title_is_enough_to_detect_the_encoding(text, encoding, tmp_path):
    assert database_of(tmp_path, text.encode(encoding)) == (encoding, [text])
    assert open_database(tmp_path / "a.mst").warning is None


@pytest.mark.parametrize(
    ("text", "encoding"), [("The farmer’s “green” book – 1990", "cp1252"), ("Résistance ≥ 3 Ω, précision ≤ 2", "cp437")]
)
def test_signs_tell_the_code_page_too(text, encoding, tmp_path):
    assert database_of(tmp_path, text.encode(encoding)) == (encoding, [text])


def test_the_only_accent_may_be_in_the_last_record(tmp_path):
    encoding, texts = database_of(tmp_path, *[b"Plain"] * 5000, "Société".encode("cp1252"))
    assert (encoding, texts[-1]) == ("cp1252", "Société")


@pytest.mark.parametrize(("most", "few"), [("utf-8", "cp1252"), ("utf-8", "cp850"), ("cp1252", "utf-8")])
def test_records_pasted_from_another_encoding_read_correctly(most, few, tmp_path):
    fields = [text.encode(most) for text in TEXTS] + ["Société générale".encode(few)]
    assert database_of(tmp_path, *fields) == (most, [*TEXTS, "Société générale"])


def test_a_character_cut_in_two_spoils_only_itself(tmp_path):
    assert database_of(tmp_path, "Éléments d'été".encode()[:-1]) == ("utf-8", ["Éléments d'étÃ"])


def test_a_set_encoding_wins_and_its_undefined_bytes_are_kept(tmp_path):
    assert database_of(tmp_path, b"\xc3\xa9\x81", encoding="ANSI") == ("cp1252", ["Ã©\x81"])


@pytest.mark.parametrize("name", ["klingon", "utf-16", "base64", "rot13", "unicode_escape", "cp037", "idna", "a\0"])
def test_an_unusable_encoding_is_refused_by_name(name, tmp_path):
    with pytest.raises(OpacError, match="unknown encoding"):
        read_records(saved(tmp_path / "a.id", b"!ID 1\n!v1!a\n"), name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_a_text_file_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    text = "[opac]\nname = Bibliothèque générale\n"
    assert read_text(saved(tmp_path / "a", (text.replace("\n", line_end) + "\x1a").encode(encoding))) == text


def test_a_named_code_page_applies_to_a_text_file_unless_it_is_utf8(tmp_path):
    assert read_text(saved(tmp_path / "a", "Книга".encode("cp1251")), "cp1251") == "Книга"
    assert read_text(saved(tmp_path / "a", "Книга".encode()), "cp1251") == "Книга"


def test_a_missing_text_file_is_named(tmp_path):
    with pytest.raises(OpacError, match=r"gone\.pft: cannot be read"):
        read_text(tmp_path / "gone.pft")
