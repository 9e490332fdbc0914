"""Rebuild an index that is missing, damaged or out of date, and watch for changes while serving."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from opac.errors import OpacError
from opac.index.build.writer import build
from opac.index.generations import Manifest, UnusableIndex, build_lock, complete_generations, read_manifest
from opac.index.jobs import IndexJob, same_settings
from opac.index.sources import catalogue_job
from opac.settings import Settings

# Given about how many records there are, a context in which a function is told of those that are done.
Progress = Callable[[int], AbstractContextManager[Callable[[int], None]]]


def _unshown(expected: int) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda records: None)


def index_jobs(settings: Settings) -> list[IndexJob]:
    found = [catalogue_job(settings)] if settings.databases else []
    if settings.wwwisis:
        from opac.wwwisis.index_jobs import wwwisis_jobs

        found += wwwisis_jobs(settings)
    return found


def load_valid_manifest(job: IndexJob, thorough: bool = True) -> Manifest:
    for name in complete_generations(job.folder):
        return read_manifest(job.folder / name, thorough)
    raise UnusableIndex(f"{job.folder}: there is no index yet")


def refresh(
    job: IndexJob,
    say: Callable[[str], None],
    *,
    force: bool = False,
    processes: int = 1,
    progress: Progress = _unshown,
) -> bool:
    """Gives whether the index was built. On an error the old one stays as it was."""
    # Looked at before the lock too, which a read-only index does not allow.
    if not force and (old := _usable(job, say)) and old.get("stamp") == job.fingerprint():
        return False
    fingerprint, sources = job.fingerprint(), job.sources()
    with build_lock(job.folder):
        old = None if force else _usable(job, lambda message: None)
        if old and old.get("stamp") == fingerprint:
            return False

        def approve(manifest: Manifest) -> Manifest:
            if job.fingerprint() != fingerprint:
                raise OpacError("a database changed while it was being read; index it again once the copy has finished")
            if not force:
                _refuse_great_loss(manifest, old)
            return {**manifest, "stamp": fingerprint}

        with progress(sum(source.expected or 0 for source in sources)) as advance:
            build(job.folder, sources, processes=processes, progress=advance, approve=approve)
    return True


def ensure(
    job: IndexJob,
    say: Callable[[str], None],
    warn: Callable[[str], None],
    *,
    processes: int = 1,
    progress: Progress = _unshown,
) -> None:
    """Refresh the index for a server, which had rather answer from an old one than not at all."""
    try:
        refresh(job, say, processes=processes, progress=progress)
    except OpacError as error:
        # An index made by other settings may show what these keep private.
        old = _usable(job, lambda message: None)
        if not old or not same_settings(old.get("stamp", ""), job.fingerprint()):
            raise
        warn(f"The last good index is kept: {error}")
    report(job, say, warn)


def report(job: IndexJob, say: Callable[[str], None], warn: Callable[[str], None]) -> None:
    """What the index holds, what was detected, and what could not be read."""
    manifest = load_valid_manifest(job, thorough=False)
    for database in manifest["databases"]:
        first, *more = database.get("notes") or [""]
        count = f"{database['records']:,} record{'s' * (database['records'] != 1)}"
        for line in (f"{database.get('file', database['name'])}: {count}; {first}".removesuffix("; "), *more):
            say(line)
    for loss in losses(manifest):
        warn(loss)


def losses(manifest: Manifest) -> list[str]:
    return [loss for database in manifest["databases"] for loss in database.get("losses", ())]


def _usable(job: IndexJob, say: Callable[[str], None]) -> Manifest | None:
    try:
        return load_valid_manifest(job)
    except UnusableIndex as error:
        if complete_generations(job.folder):
            say(f"{error}; building it again")
        return None


def _refuse_great_loss(new: Manifest, old: Manifest | None) -> None:
    """Settings that name another file are no accident of copying."""
    before = {(one["name"], one.get("file")): one["records"] for one in old["databases"]} if old else {}
    for database in new["databases"]:
        count, lost = database["records"], database.get("losses")
        had = before.get((database["name"], database.get("file")), 0)
        if 2 * count < had:
            raise OpacError(
                f"{database['file']}: only {count:,} records could be read, where the index has {had:,}"
                f"{f' ({lost[0]})' if lost else ''}; if that is right, run 'opac index --force'"
            )
        if lost and not count:
            raise OpacError(f"no record could be read: {lost[0]}")


POLL = 1  # second
SETTLE = 3  # polls without a change, after which a copy is taken to have ended
RETRY = 600  # polls before a build that failed is tried again: the disk may have been cleared


class Watcher:
    def __init__(self, index_jobs: Sequence[IndexJob], rebuild: Callable[[], None]) -> None:
        self._jobs, self._rebuild = index_jobs, rebuild
        self._fingerprints: list[str] = []
        self._quiet = 0

    def poll(self) -> None:
        fingerprints = [job.fingerprint() for job in self._jobs]
        self._quiet = self._quiet + 1 if fingerprints == self._fingerprints else 0
        self._fingerprints = fingerprints
        if fingerprints == [_indexed_fingerprint(job) for job in self._jobs]:
            self._quiet = 0
        elif self._quiet % RETRY == SETTLE:
            self._rebuild()


def _indexed_fingerprint(job: IndexJob) -> str | None:
    try:
        return str(load_valid_manifest(job, thorough=False).get("stamp"))
    except UnusableIndex:
        return None


def watch(source: Path, index_jobs: Sequence[IndexJob], say: Callable[[str], None]) -> None:
    def rebuild() -> None:
        say("The index is out of date. The old one answers until the new one is ready.")
        # In a process of its own, a build neither slows the pages nor leaves its memory behind.
        subprocess.run([sys.executable, "-m", "opac", "index", str(source)], check=False, stdin=subprocess.DEVNULL)

    def keep_polling() -> None:
        watcher = Watcher(index_jobs, rebuild)
        while True:
            time.sleep(POLL)
            try:
                watcher.poll()
            except (OSError, OpacError) as error:
                say(f"Warning: the databases could not be looked at: {error}")
                time.sleep(60 * POLL)

    threading.Thread(target=keep_polling, name="watcher", daemon=True).start()
