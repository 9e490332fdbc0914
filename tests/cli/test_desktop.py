"""What a double-click or a drop does in the Windows zip. `windows/test_zip.py` tries the real thing under Wine."""

import socket

import pytest
from click.testing import CliRunner

import opac
from opac.cli import desktop
from tests.support import mfns, write_id


@pytest.fixture
def click_on(tmp_path, monkeypatch):
    """Return a function that starts the catalogue, and returns a client of it or else what the window says."""
    served = []
    monkeypatch.setattr(desktop, "serve", lambda settings, *options: served.append(settings))

    def start(*dropped, home=tmp_path / "isis-opac"):
        result = CliRunner().invoke(desktop.main, [str(home), "catalogue", "--port", "0", *map(str, dropped)])
        return result.output if result.exit_code else opac.create_app(served[-1].source).test_client()

    return start


def test_the_demo_is_served_until_a_database_is_dropped_and_that_is_remembered(tmp_path, click_on):
    assert click_on().get("/search.json?q1=$").json["total"] == 80
    assert not (tmp_path / "isis-opac").exists()
    database = write_id(tmp_path / "Livres d'été.id", [{1: "LIVRE", 10: "Eau"}])
    assert mfns(click_on(database), q1="$") == [1]
    assert mfns(click_on(), q1="$") == [1]


def test_another_database_is_detected_afresh_and_the_librarys_settings_stay(tmp_path, click_on):
    click_on(write_id(tmp_path / "first.id", [{1: "LIVRE", 10: "Thé"}]))
    settings = tmp_path / "isis-opac/library/config/param.ini"
    text = settings.read_text("utf-8").replace("[opac]", "[opac]\nname = Centrale")
    settings.write_text(text.replace("[database main]", "[database main]\nprivate = 50"), "cp1252", "replace")
    client = click_on(write_id(tmp_path / "second.id", [{24: "Le mil", 26: "^aParis", 50: "secret"}]))
    assert client.get("/search.json?q1=mil").json["records"][0]["title"] == "Le mil"
    assert mfns(client, q1="secret") == []
    assert "Centrale" in client.get("/").text
    assert "Centrale" in client.get("/site/").text


def test_a_wrong_file_does_not_replace_the_database(tmp_path, click_on):
    click_on(write_id(tmp_path / "books.id", [{1: "LIVRE", 10: "Eau"}]))
    (tmp_path / "letter.doc").write_bytes(b"\xd0\xcf\x11\xe0\0")
    assert "letter.doc" in click_on(tmp_path / "letter.doc")
    assert mfns(click_on(), q1="eau") == [1]


def test_a_folder_that_holds_its_database_can_be_moved(tmp_path, click_on):
    (tmp_path / "isis-opac").mkdir()
    click_on(write_id(tmp_path / "isis-opac" / "books.id", [{1: "LIVRE", 10: "Eau"}]))
    (tmp_path / "isis-opac").rename(tmp_path / "stick")
    write_id(tmp_path / "stick" / "books.id", [{1: "LIVRE", 10: "Eau"}] * 2)
    assert mfns(click_on(home=tmp_path / "stick"), q1="eau") == [1, 2]


def test_a_port_in_use_is_passed_over():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert desktop._free_port("127.0.0.1", [busy.getsockname()[1], 0]) == 0
