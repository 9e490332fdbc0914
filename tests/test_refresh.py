"""Builds that are killed, starved or raced, and files that are damaged: readers keep their catalogue."""

import errno
import logging
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

import opac
from opac.bundle import BUNDLE
from opac.index import generations, sources
from opac.index.build import base
from opac.refresh import SETTLE, Watcher, index_jobs, load_valid_manifest, losses, refresh
from opac.settings import load_settings
from tests.support import Page, mfns, write_id, write_site

OLD, NEW = [{10: "Eau ancienne"}] * 3, [{10: "Eau nouvelle"}] * 4


class Site:
    def __init__(self, folder):
        self.folder, self.settings = folder, write_site(folder, OLD)
        self.app = opac.create_app(self.settings)
        (self.job,) = index_jobs(load_settings(self.settings))
        self.said = []

    def replace(self, records):
        write_id(self.folder / "main.id", records)

    def refresh(self, **options):
        return refresh(self.job, self.said.append, **options)

    def titles(self):
        return [record["title"] for record in self.app.test_client().get("/search.json?q1=eau").json["records"]]

    def segments(self):
        return [segment["name"] for segment in load_valid_manifest(self.job)["segments"]]

    def generations(self):
        # Windows keeps the files that the app has open, so there a removed generation only loses its manifest.
        found = sorted((self.folder / "index").glob("generation-*"))
        return [path for path in found if sys.platform != "win32" or (path / "manifest.json").exists()]


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(params=[0.0, 1000.0], ids=["full build", "update"])
def most_changes(request, monkeypatch):
    """Makes every change a full build, or every change an update."""
    monkeypatch.setattr(base, "MOST_CHANGES", request.param)
    return request.param


def test_a_running_app_picks_up_a_new_index_and_the_old_one_is_removed(site, most_changes):
    assert not site.refresh()
    assert site.titles() == ["Eau ancienne"] * 3
    site.replace(NEW)
    assert site.refresh()
    assert site.titles() == ["Eau nouvelle"] * 4
    assert len(site.generations()) == 1
    assert site.segments() == (["base", "changes"] if most_changes else ["base"])


def test_only_settings_that_shape_the_index_rebuild_it(site):
    def rebuilds(**settings):
        text = write_site(site.folder / "draft", OLD, **settings).read_text("utf-8")
        site.settings.write_text(text, "utf-8")
        return refresh(index_jobs(load_settings(site.settings))[0], print)

    (site.folder / "draft").mkdir()
    assert not rebuilds(opac="name = Other\n\n", more="[library x]\nexpression = EAU")
    assert rebuilds(database="profile = unr\nprivate = 10")


def test_another_installation_of_the_same_version_takes_the_index_as_it_is(site, monkeypatch):
    copies = {name: Path(shutil.copy(path, site.folder)) for name, path in sources.BUILT_IN.items()}
    monkeypatch.setattr(sources, "BUILT_IN", copies)
    assert not refresh(index_jobs(load_settings(site.settings))[0], print)


# The build dies, with no chance to tidy up, at its nth step on a file of the index; step 0 is the switch.
DIE = """
import os, sys
from opac.index.build import base
from opac.refresh import index_jobs, refresh
from opac.settings import load_settings
base.MOST_CHANGES = float(sys.argv[3])
(job,), left = index_jobs(load_settings(sys.argv[1])), [int(sys.argv[2])]
def count(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    changes = writes or event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.link")
    if changes and "__pycache__" not in str(arguments[0]):
        left[0] -= 1
        if not left[0] or (event == "os.rename" and sys.argv[2] == "0"):
            os._exit(9)
sys.addaudithook(count)
refresh(job, print)
"""


def test_a_build_killed_at_any_moment_leaves_a_whole_index_and_the_next_succeeds(site, most_changes):
    answers = set()
    for step in (0, *range(3, 400, 11)):
        site.replace(OLD)
        site.refresh()
        site.replace(NEW)
        status = subprocess.call([sys.executable, "-c", DIE, site.settings, str(step), str(most_changes)])
        answers.add((status, *site.titles()))
        assert len(opac.Catalog.open(site.job.folder).search("EAU")) == len(site.titles())
        site.refresh()
        assert site.titles() == ["Eau nouvelle"] * 4
        if not status:
            break
    before, after = ["Eau ancienne"] * 3, ["Eau nouvelle"] * 4
    assert answers == {(9, *before), (9, *after), (0, *after)}
    assert len(site.generations()) == 1


def test_a_full_disk_is_named_and_the_space_is_given_back(site, monkeypatch, most_changes):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    site.replace(NEW)
    with monkeypatch.context() as patch, pytest.raises(opac.OpacError, match=r"cannot be written \(No space left"):
        patch.setattr(generations.os, "fsync", full)
        site.refresh()
    assert (site.titles(), len(site.generations())) == (["Eau ancienne"] * 3, 1)
    assert site.refresh()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a process's files")
@pytest.mark.parametrize("room", [10, 3000])
def test_writes_that_really_fail_leave_the_old_index(site, room, most_changes):
    site.replace(NEW)
    limited = (
        f"import resource as r, opac.cli as c, opac.index.build.base as b; b.MOST_CHANGES = {most_changes}; "
        f"r.setrlimit(r.RLIMIT_FSIZE, ({room}, {room})); c.main()"
    )
    result = subprocess.run([sys.executable, "-Bc", limited, "index", site.settings], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "the index cannot be written" in result.stderr
    assert (site.titles(), len(site.generations())) == (["Eau ancienne"] * 3, 1)


def test_of_two_builds_at_once_one_does_the_work(site):
    site.replace(NEW * 500)
    command = [sys.executable, "-m", "opac", "index", site.settings]
    builds = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted("up to date" in build.communicate()[0] for build in builds) == [False, True]
    assert [build.returncode for build in builds] == [0, 0]
    assert (site.titles()[0], len(site.generations())) == ("Eau nouvelle", 1)


def test_searches_through_repeated_rebuilds_never_fail_or_mix(site, most_changes):
    done = threading.Event()

    def search(afresh):
        seen = set()
        while not done.is_set():
            # As CGI does, one reader opens the index anew each time.
            titles = (
                [r.fields[0][1] for r in opac.Catalog.open(site.job.folder).search("EAU")] if afresh else site.titles()
            )
            seen.add((len(titles), *set(titles)))
        return seen

    with ThreadPoolExecutor(2) as pool:
        readers = [pool.submit(search, afresh) for afresh in (False, True)]
        try:
            for records in (NEW, OLD) * 4:
                site.replace(records)
                assert site.refresh()
        finally:
            done.set()
    assert [reader.result() for reader in readers] == [{(3, "Eau ancienne"), (4, "Eau nouvelle")}] * 2


def test_a_database_that_changes_while_it_is_read_is_not_published(site):
    site.replace(NEW)
    stamps = count()
    job = type(site.job)(site.job.folder, lambda: str(next(stamps)), site.job.sources)
    with pytest.raises(opac.OpacError, match="changed while it was being read"):
        refresh(job, print)
    assert site.titles() == ["Eau ancienne"] * 3


@pytest.mark.parametrize(("content", "cause"), [(b"\0" * 999, "not a file of records|master"), (None, "no such file")])
def test_an_unreadable_replacement_does_not_displace_a_good_index(site, caplog, content, cause):
    (site.folder / "main.id").write_bytes(content) if content else (site.folder / "main.id").unlink()
    with pytest.raises(opac.OpacError, match=cause):
        site.refresh()
    assert mfns(opac.create_app(site.settings).test_client(), q1="ancienne") == [1, 2, 3]
    assert "The last good index is kept" in caplog.text


def test_new_settings_are_never_served_from_an_index_made_by_the_old(site):
    write_site(site.folder, OLD, database="private = 10\ntitle = if")
    with pytest.raises(opac.OpacError, match="line 7"):
        opac.create_app(site.settings)


def test_naming_a_smaller_database_needs_no_force(site):
    write_id(site.folder / "small.id", NEW[:1])
    site.settings.write_text(site.settings.read_text("utf-8").replace("main.id", "small.id"), "utf-8")
    assert mfns(opac.create_app(site.settings).test_client(), q1="nouvelle") == [1]


def test_a_replacement_that_lost_most_records_needs_force(site):
    site.replace(NEW[:1])
    with pytest.raises(opac.OpacError, match=r"only 1 record could be read, where the index has 3.*--force"):
        site.refresh()
    assert site.titles() == ["Eau ancienne"] * 3
    site.refresh(force=True)
    assert site.titles() == ["Eau nouvelle"]


def test_records_that_a_new_rule_hides_are_not_taken_for_a_loss(site):
    write_site(site.folder, OLD, database="profile = unr\nhide = if mfn > 1 then 'yes' fi")
    assert mfns(opac.create_app(site.settings).test_client(), q1="eau") == [1]


def test_the_rest_of_a_master_file_cut_short_is_served_and_the_loss_is_told(tmp_path, caplog):
    shutil.copy(BUNDLE / "demo" / "unr.xrf", tmp_path)
    (tmp_path / "unr.mst").write_bytes((BUNDLE / "demo" / "unr.mst").read_bytes()[:-1200])
    with caplog.at_level(logging.WARNING):
        served = mfns(opac.create_app(tmp_path / "unr.mst").test_client(), q1="$", size=200, sort="mfn")
    assert served == list(range(1, len(served) + 1))
    assert 70 < len(served) < 80
    assert f"MFN {len(served) + 1}" in caplog.text
    assert losses(load_valid_manifest(index_jobs(load_settings(tmp_path / "unr.mst"))[0])) == caplog.messages


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("damage", [flip_a_byte, lambda path: path.write_bytes(b""), lambda path: path.unlink()])
@pytest.mark.parametrize("name", ["manifest.json", "records-base", "keys0-base_all.trm"])
def test_a_damaged_index_is_built_again(site, name, damage):
    damage(site.generations()[0] / name)
    assert mfns(opac.create_app(site.settings).test_client(), q1="ancienne") == [1, 2, 3]
    assert [generation.name[:19] for generation in site.generations()] == ["generation-00000002"]


def test_an_index_of_another_version_is_built_again(site, monkeypatch):
    monkeypatch.setattr(generations, "VERSION", "later")
    assert site.refresh()
    assert "made by another version" in site.said[0]


def test_a_generation_that_is_still_being_copied_in_is_passed_over(site):
    (whole,) = site.generations()
    partial = whole.with_name("generation-00000002-00000000")
    partial.mkdir()
    shutil.copy(whole / "manifest.json", partial)
    assert opac.Catalog.open(site.job.folder).generation == whole.name
    assert site.titles() == ["Eau ancienne"] * 3


def test_under_cgi_a_missing_index_is_a_503_and_is_not_built(tmp_path, monkeypatch):
    monkeypatch.setenv("GATEWAY_INTERFACE", "CGI/1.1")
    page = Page(opac.create_app(write_site(tmp_path, OLD)).test_client().get("/search?q1=eau"))
    assert (page.status, (tmp_path / "index").exists()) == (503, False)
    assert "opac index" in page.text
    assert str(tmp_path) not in page.html


def test_the_watcher_waits_for_a_copy_to_settle_and_does_not_hammer_a_failure(site):
    attempts = []
    watcher = Watcher(site.settings, [site.job], lambda: attempts.append(True))
    for size in (0, 0, 0, 0, 0, 1, 2, 3, 4, 5):
        if size:
            site.replace(NEW * size)
        watcher.poll()
    assert attempts == []
    for _ in range(10 * SETTLE):
        watcher.poll()
    assert attempts == [True]


def test_the_watcher_follows_a_change_to_the_settings(site):
    attempts = []
    watcher = Watcher(site.settings, [site.job], lambda: attempts.append(True))
    site.settings.write_text(site.settings.read_text("utf-8").replace("= unr", "= unr\nprivate = 10"), "utf-8")
    for _ in range(2 * SETTLE):
        watcher.poll()
    assert attempts == [True]
