"""Rebuild an index that is missing, damaged or out of date, and watch for changes while serving."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from opac.errors import OpacError
from opac.index.build.base import Base, FullBuildNeeded
from opac.index.build.writer import IndexSource, build
from opac.index.generations import Manifest, UnusableIndex, build_lock, complete_generations, read_manifest
from opac.index.jobs import IndexJob, fingerprint_of, same_settings
from opac.index.sources import catalogue_job
from opac.settings import Settings, load_settings

# A progress bar factory: call it with the estimated total to get a context manager that yields `advance(count)`.
Progress = Callable[[int], AbstractContextManager[Callable[[int], None]]]


def _no_progress_bar(expected: int) -> AbstractContextManager[Callable[[int], None]]:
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
    progress: Progress = _no_progress_bar,
) -> bool:
    """Update or rebuild the index if it is out of date, and return whether it was. An error leaves it as it is."""
    # Checked before the lock is taken too, since a read-only index cannot be locked.
    if not force and (old := _usable_manifest(job, say)) and old.get("stamp") == job.fingerprint():
        return False
    fingerprint, rules, sources = job.fingerprint(), job.rules_fingerprint(), job.sources()
    with build_lock(job.folder):
        old = None if force else _usable_manifest(job, lambda message: None)
        if old and old.get("stamp") == fingerprint:
            return False

        def approve(manifest: Manifest) -> Manifest:
            if job.fingerprint() != fingerprint:
                raise OpacError("a database changed while it was being read; index it again once the copy has finished")
            if not force:
                _refuse_great_loss(manifest, old)
            return {**manifest, "stamp": fingerprint, "rules": rules}

        def write(sources: list[IndexSource], base: Base | None) -> None:
            with progress(sum(source.expected or 0 for source in sources)) as advance:
                build(
                    job.folder,
                    sources,
                    base=base,
                    data_folder=job.data_folder,
                    processes=processes,
                    progress=advance,
                    approve=approve,
                )

        if old and rules and old.get("rules") == rules:
            with suppress(FullBuildNeeded):
                write(sources, Base(job.folder / complete_generations(job.folder)[0]))
                return True
            sources = job.sources()  # their records can be read only once
        write(sources, None)
    return True


def ensure(
    job: IndexJob,
    say: Callable[[str], None],
    warn: Callable[[str], None],
    *,
    processes: int = 1,
    progress: Progress = _no_progress_bar,
) -> None:
    """Refresh the index for a server. If that fails, warn and keep the old index, provided that it is safe."""
    try:
        refresh(job, say, processes=processes, progress=progress)
    except OpacError as error:
        # An index made by other settings may show what these keep private.
        old = _usable_manifest(job, lambda message: None)
        if not old or not same_settings(old.get("stamp", ""), job.fingerprint()):
            raise
        warn(f"The last good index is kept: {error}")
    report(job, say, warn)


def report(job: IndexJob, say: Callable[[str], None], warn: Callable[[str], None]) -> None:
    """Say what the index holds and what was detected, and warn of what could not be read."""
    manifest = load_valid_manifest(job, thorough=False)
    for database in manifest["databases"]:
        first, *more = database.get("notes") or [""]
        count = count_of_records(database["records"])
        for line in (f"{database.get('file', database['name'])}: {count}; {first}".removesuffix("; "), *more):
            say(line)
    warnings = [warning for database in manifest["databases"] for warning in database.get("warnings", ())]
    for warning in (*job.warnings(), *warnings, *losses(manifest)):
        warn(warning)


def count_of_records(count: int) -> str:
    return "1 record" if count == 1 else f"{count:,} records"


def losses(manifest: Manifest) -> list[str]:
    return [loss for database in manifest["databases"] for loss in database.get("losses", ())]


def _usable_manifest(job: IndexJob, say: Callable[[str], None]) -> Manifest | None:
    try:
        return load_valid_manifest(job)
    except UnusableIndex as error:
        if complete_generations(job.folder):
            say(f"{error}; building it again")
        return None


def _refuse_great_loss(new: Manifest, old: Manifest | None) -> None:
    """Raise if a database lost more than half its records, which usually means an incomplete copy.

    Hidden records are not lost. The check is skipped if the settings now point to a different file.
    """

    def read(database: Manifest) -> int:
        return int(database["records"] + database.get("hidden", 0))

    before = {(one["name"], one.get("file")): read(one) for one in old["databases"]} if old else {}
    for database in new["databases"]:
        count, lost = read(database), database.get("losses")
        had = before.get((database["name"], database.get("file")), 0)
        if 2 * count < had:
            raise OpacError(
                f"{database['file']}: only {count_of_records(count)} could be read, where the index has {had:,}"
                f"{f' ({lost[0]})' if lost else ''}; if that is right, run 'opac index --force'"
            )
        if lost and not count:
            raise OpacError(f"no record could be read: {lost[0]}")


POLL = 1  # second
SETTLE = 3  # polls without a change, after which a copy is taken to have ended
RETRY = 600  # polls before a build that failed is tried again: the disk may have been cleared


class Watcher:
    """Call `rebuild` once the indexes have been out of date, and their files unchanged, for a few polls."""

    def __init__(self, source: Path, jobs: Sequence[IndexJob], rebuild: Callable[[], None]) -> None:
        self._source, self._jobs, self._rebuild = source, jobs, rebuild
        self._source_state = fingerprint_of(None, [source])
        self._fingerprints: list[str] = []
        self._quiet = 0

    def poll(self) -> None:
        # A new privacy rule in the settings stops the catalogue until the index follows it.
        if (state := fingerprint_of(None, [self._source])) != self._source_state:
            self._jobs, self._source_state = index_jobs(load_settings(self._source)), state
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
    """Keep the indexes up to date, from a background thread. `source` is what the settings were loaded from."""

    def rebuild() -> None:
        say("The index is out of date. The old one answers until the new one is ready.")
        # In a process of its own, a build neither slows the pages nor leaves its memory behind.
        subprocess.run([sys.executable, "-m", "opac", "index", str(source)], check=False, stdin=subprocess.DEVNULL)

    def keep_polling() -> None:
        watcher = Watcher(source, index_jobs, rebuild)
        last_error = ""
        while True:
            time.sleep(POLL)
            try:
                watcher.poll()
                last_error = ""
            except (OSError, OpacError) as error:
                if str(error) != last_error:
                    say(f"Warning: the index cannot be kept up to date: {error}")
                last_error = str(error)

    threading.Thread(target=keep_polling, name="watcher", daemon=True).start()
