"""An index of release 0.1.1 is rebuilt by itself, and harvesters notice nothing.

That release wrote the ledger, the manifest and the records in tests/data/index-0.1.1. It indexed four records on
1 January 2001. Record 2 was edited the next day, and record 3 was removed the day after.
"""

import shutil
import sys
from pathlib import Path

import pytest

import opac
from opac.profiles.profile import Profile
from opac.refresh import index_jobs, refresh
from opac.settings import load_settings
from tests.web.answers import ask

RELEASED = Path(__file__).parent.parent / "data" / "index-0.1.1"
DATES = {1: "2001-01-01", 2: "2001-01-02", 3: "2001-01-03 deleted", 4: "2001-01-01"}

pytestmark = pytest.mark.skipif(sys.byteorder != "little", reason="the ledger was written on a little-endian machine")


def datestamps(settings):
    root = ask(opac.create_app(settings).test_client(), "/oai", verb="ListIdentifiers", metadataPrefix="oai_dc")
    return {
        int(header[0].text.rpartition("/")[2]): f"{header[1].text[:10]} {header.get('status', '')}".strip()
        for header in root.findall(".//{*}header")
    }


def released_site(folder, index):
    settings = folder / "param.ini"
    settings.write_text(f"[opac]\n{index}\n[database main]\npath = main.id\nprofile = unr\n", "utf-8")
    shutil.copy(RELEASED / "main.id", folder)
    generation = load_settings(settings).index_folder / "generation-00000003-00000000"
    generation.mkdir(parents=True)
    shutil.copy(RELEASED / "manifest.json", generation)
    shutil.copy(RELEASED / "records", generation)
    shutil.copy(RELEASED / "ledger", generation.parent)
    return settings


@pytest.mark.parametrize("index", ["index = index", ""], ids=["named folder", "cache"])
def test_datestamps_and_deletions_outlive_the_upgrade_and_a_forced_build(tmp_path, index):
    settings = released_site(tmp_path, index)
    assert datestamps(settings) == DATES
    assert refresh(index_jobs(load_settings(settings))[0], print, force=True)
    assert datestamps(settings) == DATES


def test_they_move_out_of_the_cache_which_can_then_be_emptied(tmp_path):
    settings = released_site(tmp_path, "")
    (job,) = index_jobs(load_settings(settings))
    refresh(job, print)
    shutil.rmtree(job.folder)
    assert datestamps(settings) == DATES


def test_a_record_that_is_only_described_differently_keeps_its_date(tmp_path, monkeypatch):
    describe = Profile.describe
    monkeypatch.setattr(Profile, "describe", lambda *arguments: describe(*arguments)._replace(edition="Better"))
    settings = released_site(tmp_path, "index = index")
    assert datestamps(settings) == DATES
    assert refresh(index_jobs(load_settings(settings))[0], print, force=True)
    assert datestamps(settings) == DATES


def test_a_record_with_a_newly_private_field_is_dated_anew(tmp_path):
    settings = released_site(tmp_path, "index = index")
    settings.write_text(settings.read_text("utf-8") + "private = 10\n", "utf-8")
    assert [mfn for mfn, date in datestamps(settings).items() if date > "2020"] == [1, 2, 4]


@pytest.mark.parametrize("damaged", [b"", b"abc", b"\xff" * 64])
def test_a_damaged_old_index_does_not_stop_the_upgrade(tmp_path, damaged):
    settings = released_site(tmp_path, "index = index")
    next(tmp_path.glob("index/generation-*/records")).write_bytes(damaged)
    assert datestamps(settings) == DATES


def test_a_record_edited_since_the_last_old_build_is_dated_anew(tmp_path):
    settings = released_site(tmp_path, "index = index")
    database = tmp_path / "main.id"
    database.write_bytes(database.read_bytes().replace(b"Le riz", b"Le manioc"))
    dates = datestamps(settings)
    assert dates.pop(4) > "2020"
    assert dates.items() < DATES.items()
