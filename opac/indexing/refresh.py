"""Build an index if it is missing, damaged or out of date, but never in place of a better one."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from opac.errors import OpacError
from opac.index.build import build
from opac.index.generations import Manifest, UnusableIndex, building, complete_generations, read_manifest
from opac.indexing.plan import Plan, same_settings
from opac.indexing.sources import catalogue_plan
from opac.settings.model import Settings

# Given about how many records there are, a context in which a function is told of those that are done.
Progress = Callable[[int], AbstractContextManager[Callable[[int], None]]]


def _unshown(expected: int) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda records: None)


def plans(settings: Settings) -> list[Plan]:
    found = [catalogue_plan(settings)] if settings.databases else []
    if settings.wwwisis:
        from opac.wwwisis.plans import wwwisis_plans

        found += wwwisis_plans(settings)
    return found


def sound_manifest(plan: Plan, thorough: bool = True) -> Manifest:
    for name in complete_generations(plan.folder):
        return read_manifest(plan.folder / name, thorough)
    raise UnusableIndex(f"{plan.folder}: there is no index yet")


def refresh(
    plan: Plan,
    say: Callable[[str], None],
    *,
    force: bool = False,
    processes: int = 1,
    progress: Progress = _unshown,
) -> bool:
    """Gives whether the index was built. On an error the old one stays as it was."""
    # Looked at before the lock too, which a read-only index does not allow.
    if not force and (old := _usable(plan, say)) and old.get("stamp") == plan.stamp():
        return False
    stamp, sources = plan.stamp(), plan.sources()
    with building(plan.folder):
        old = None if force else _usable(plan, lambda message: None)
        if old and old.get("stamp") == stamp:
            return False

        def approve(manifest: Manifest) -> Manifest:
            if plan.stamp() != stamp:
                raise OpacError("a database changed while it was being read; index it again once the copy has finished")
            if not force:
                _refuse_great_loss(manifest, old)
            return {**manifest, "stamp": stamp}

        with progress(sum(source.expected or 0 for source in sources)) as advance:
            build(plan.folder, sources, processes=processes, progress=advance, approve=approve)
    return True


def ensure(
    plan: Plan,
    say: Callable[[str], None],
    warn: Callable[[str], None],
    *,
    processes: int = 1,
    progress: Progress = _unshown,
) -> None:
    """Refresh the index for a server, which had rather answer from an old one than not at all."""
    try:
        refresh(plan, say, processes=processes, progress=progress)
    except OpacError as error:
        # An index made by other settings may show what these keep private.
        old = _usable(plan, lambda message: None)
        if not old or not same_settings(old.get("stamp", ""), plan.stamp()):
            raise
        warn(f"The last good index is kept: {error}")
    report(plan, say, warn)


def report(plan: Plan, say: Callable[[str], None], warn: Callable[[str], None]) -> None:
    """What the index holds, what was detected, and what could not be read."""
    manifest = sound_manifest(plan, thorough=False)
    for database in manifest["databases"]:
        first, *more = database.get("notes") or [""]
        count = f"{database['records']:,} record{'s' * (database['records'] != 1)}"
        for line in (f"{database.get('file', database['name'])}: {count}; {first}".removesuffix("; "), *more):
            say(line)
    for loss in losses(manifest):
        warn(loss)


def losses(manifest: Manifest) -> list[str]:
    return [loss for database in manifest["databases"] for loss in database.get("losses", ())]


def _usable(plan: Plan, say: Callable[[str], None]) -> Manifest | None:
    try:
        return sound_manifest(plan)
    except UnusableIndex as error:
        if complete_generations(plan.folder):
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
