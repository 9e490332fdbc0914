"""A record's URL lasts from one export to the next."""

import shutil

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import opac
from opac.cli import main
from opac.errors import OpacError
from opac.index.numbering import Identity, _match
from tests.index.marc_files import book, publish, titles, write_marc
from tests.support import write_id

A, B, C, D = (book(title) for title in "ABCD")


def numbered(title, number, *rows):
    return book(title, f"001 {number}", *rows)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        pytest.param([A, B, C], [B, C], "-BC", id="one removed"),
        pytest.param([A, B, C], [D, C, B, A], "ABCD", id="reordered, and one added"),
        pytest.param([A, B, C], [A, book("X"), C], "AXC", id="corrected between the same neighbours"),
        pytest.param([A, B], [A, book("X")], "AX", id="the last one corrected"),
        pytest.param([A, B, C], [A, book("X"), book("Y"), C], "A-CXY", id="two in the place of one"),
        pytest.param([A, B], [book("b", "500   $aNote"), book("a", "500   $aNote")], "ab", id="by title"),
        pytest.param([A, A, B], [B, A, A], "AAB", id="identical records"),
        pytest.param([numbered("A", 1), numbered("B", 2)], [numbered("Y", 2), numbered("X", 1)], "XY", id="by 001"),
        pytest.param([A, numbered("B", 2)], [A, numbered("X", 3)], "A-X", id="another 001 is another record"),
        pytest.param([numbered("A", 1), numbered("B", 2)], [numbered("B", 8), numbered("A", 9)], "AB", id="new 001s"),
        pytest.param(
            [numbered("A", 7), numbered("B", 7), C], [C, numbered("X", 7), numbered("B", 7)], "-BCX", id="shared 001"
        ),
        pytest.param(
            [book("A", "260   $c1990"), book("A", "260   $c2005", "500   $aOld"), B],
            [B, book("A", "260   $c2005", "500   $aNew")],
            "-AB",
            id="editions differ by year",
        ),
        pytest.param([book("A", "LDR dam"), B], [B, A], "AB", id="a hidden record has its number"),
    ],
)
def test_a_record_keeps_its_number(tmp_path, first, second, expected):
    publish(tmp_path, first)
    found = titles(publish(tmp_path, second))
    assert "".join(found.get(number, "-") for number in range(1, max(found) + 1)) == expected


def test_the_first_build_numbers_by_position_whatever_is_left_out(tmp_path):
    records = [book("A", "LDR dam"), B, ["LDR nx ", "852   $hQ1"], C]
    assert titles(publish(tmp_path, records)) == {2: "B", 4: "C"}


def test_a_number_is_never_given_to_another_record_and_waits_for_its_own(tmp_path):
    publish(tmp_path, [A, B, C])
    assert publish(tmp_path, [A]).get("/record/main/3").status_code == 404
    assert titles(publish(tmp_path, [A, D])) == {1: "A", 4: "D"}
    assert titles(publish(tmp_path, [C, D])) == {3: "C", 4: "D"}


def test_an_isis_export_is_not_known_by_its_field_1(tmp_path):
    def export(*records):
        source = write_id(tmp_path / "main.id", [{1: kind, 10: title} for kind, title in records])
        (tmp_path / "main.iso").unlink(missing_ok=True)
        CliRunner().invoke(main, ["convert", str(source), str(tmp_path / "main.iso")])
        return titles(opac.create_app(tmp_path / "main.iso").test_client())

    export(("LIVRE", "Acacias"), ("THESE", "Baobabs"), ("ARTIC", "Cedars"))
    assert export(("ARTIC", "Baobabs"), ("LIVRE", "Cedars")) == {2: "Baobabs", 3: "Cedars"}


def test_numbers_outlive_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    write_marc(tmp_path / "main.mrc", [A, B, C])
    opac.create_app(tmp_path / "main.mrc")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "emptied"))
    write_marc(tmp_path / "main.mrc", [C, B])
    assert titles(opac.create_app(tmp_path / "main.mrc").test_client()) == {2: "B", 3: "C"}


def test_a_damaged_table_stops_the_build_rather_than_renumber(tmp_path):
    publish(tmp_path, [A, B])
    table = tmp_path / "index" / "main.numbers"
    shutil.copy(table, tmp_path / "backup")
    table.write_bytes(table.read_bytes()[:-9])
    with pytest.raises(OpacError, match=r"main\.numbers: the table of record numbers is damaged; restore it"):
        publish(tmp_path, [B])
    shutil.copy(tmp_path / "backup", table)
    assert titles(publish(tmp_path, [B])) == {2: "B"}


ROWS = st.lists(st.builds(Identity, st.just(0), st.integers(0, 4), st.integers(1, 9), st.integers(0, 4)), max_size=8)


@settings(derandomize=True, deadline=None)
@given(ROWS, ROWS)
def test_no_two_records_get_one_number(old, new):
    places = list(_match(old, len(old), new).values())
    assert len(places) == len(set(places))
    assert _match(old, len(old), old) == {at: at for at in range(len(old))}
