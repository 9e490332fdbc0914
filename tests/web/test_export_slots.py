"""Large exports leave the server free for readers."""

import subprocess
import sys
import tempfile

import pytest

from opac.web.views import exports

LARGE, SMALL = "/search.ris?q1=$", "/search.ris?q1=$&h2=5"


@pytest.fixture
def client(catalogue, monkeypatch):
    monkeypatch.setattr(exports, "LARGE_EXPORT", 5)
    return catalogue([{10: f"Eau {number}"} for number in range(6)])


def status(client, url, method="GET"):
    with client.open(url, method=method) as response:
        return response.status_code


def test_a_third_large_export_must_wait_while_readers_are_served(client):
    with client.get(LARGE) as first, client.get(LARGE, headers={"Accept-Encoding": "gzip"}):
        refused = client.get(LARGE)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "120")
        assert "Other large downloads are in progress" in refused.text
        assert [status(client, url) for url in (SMALL, "/search?q1=eau", "/record/main/1.ris")] == [200] * 3
        assert first.text.count("TY  - ") == 6
        assert status(client, LARGE) == 200


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_client_that_goes_away_frees_its_slot(client, method):
    kept = []  # so that garbage collection frees nothing
    for _ in range(3):
        with client.open(LARGE, method=method) as response:
            kept.append(response)
    assert [response.status_code for response in kept] == [200] * 3


def test_slots_count_across_processes_and_a_killed_one_frees_its_own(client):
    script = (
        "import sys, pathlib; from opac.web.export_slots import take_slot;"
        "slot = take_slot(pathlib.Path(sys.argv[1])); print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, client.application.extensions["opac"].settings.index_folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        with client.get(LARGE) as second:
            assert (second.status_code, status(client, LARGE)) == (200, 503)
            other.kill()
            other.wait()
            assert status(client, LARGE) == 200


def test_without_a_temporary_folder_the_limit_holds_within_the_process(client, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "file" / "folder"))
    with client.get(LARGE) as first, client.get(LARGE) as second:
        assert (first.status_code, second.status_code, status(client, LARGE)) == (200, 200, 503)
