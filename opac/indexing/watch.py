"""While serving, notice that a database was replaced, and have it indexed."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from opac.errors import OpacError
from opac.index.generations import UnusableIndex
from opac.indexing.plan import Plan
from opac.indexing.refresh import sound_manifest

POLL = 1  # second
SETTLE = 3  # polls without a change, after which a copy is taken to have ended
RETRY = 600  # polls before a build that failed is tried again: the disk may have been cleared


class Watcher:
    def __init__(self, plans: Sequence[Plan], rebuild: Callable[[], None]) -> None:
        self._plans, self._rebuild = plans, rebuild
        self._stamps: list[str] = []
        self._quiet = 0

    def poll(self) -> None:
        stamps = [plan.stamp() for plan in self._plans]
        self._quiet = self._quiet + 1 if stamps == self._stamps else 0
        self._stamps = stamps
        if stamps == [_indexed_stamp(plan) for plan in self._plans]:
            self._quiet = 0
        elif self._quiet % RETRY == SETTLE:
            self._rebuild()


def _indexed_stamp(plan: Plan) -> str | None:
    try:
        return str(sound_manifest(plan, thorough=False).get("stamp"))
    except UnusableIndex:
        return None


def watch(source: Path, plans: Sequence[Plan], say: Callable[[str], None]) -> None:
    def rebuild() -> None:
        say("The index is out of date. The old one answers until the new one is ready.")
        # In a process of its own, a build neither slows the pages nor leaves its memory behind.
        subprocess.run([sys.executable, "-m", "opac", "index", str(source)], check=False, stdin=subprocess.DEVNULL)

    def keep_polling() -> None:
        watcher = Watcher(plans, rebuild)
        while True:
            time.sleep(POLL)
            try:
                watcher.poll()
            except (OSError, OpacError) as error:
                say(f"Warning: the databases could not be looked at: {error}")
                time.sleep(60 * POLL)

    threading.Thread(target=keep_polling, name="watcher", daemon=True).start()
