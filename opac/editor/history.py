"""Keep the earlier versions of records in an SQLite file beside the file that is edited."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from opac.errors import OpacError

CHANGES_KEPT = 10_000
_SCHEMA = """
CREATE TABLE IF NOT EXISTS steps (change INTEGER, time, action, title, old_key, old_data, new_key, previous_key);
CREATE INDEX IF NOT EXISTS steps_by_change ON steps (change);
CREATE TABLE IF NOT EXISTS used_numbers (number TEXT PRIMARY KEY, title);
CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value);
"""


class Step(NamedTuple):
    """What a change did to one record. A key names one version of a record."""

    change: int
    time: str
    action: str
    title: str
    old_key: str  # empty if the record was added
    old_data: bytes
    new_key: str  # empty if the record was deleted
    previous_key: str  # of the record before it in the file, so that a deleted one returns to its place


class History:
    def __init__(self, edited: Path) -> None:
        self.path = edited.with_name(edited.name + ".history")
        is_new = not os.path.exists(self.path)
        for statement in _SCHEMA.strip().splitlines():
            self._run(statement)
        if is_new and os.path.exists(edited):
            self.path.chmod(edited.stat().st_mode & 0o666 | 0o600)  # it holds the same private fields

    def _run(self, statement: str, *values: object, rows: Iterable[Sequence[object]] | None = None) -> list[Any]:
        try:
            with closing(sqlite3.connect(self.path)) as connection, connection:
                cursor = (
                    connection.execute(statement, values) if rows is None else connection.executemany(statement, rows)
                )
                return cursor.fetchall()
        except sqlite3.Error as error:
            raise OpacError(f"{self.path}: {error}") from None

    def add(self, steps: list[Step], used_numbers: dict[str, str]) -> int:
        """Record one change, forget the oldest beyond `CHANGES_KEPT`, and return the change's number."""
        change, now = self.last_change() + 1, datetime.now().isoformat(" ", "minutes")
        self._run("REPLACE INTO used_numbers VALUES (?, ?)", rows=used_numbers.items())
        self._run("INSERT INTO steps VALUES (?,?,?,?,?,?,?,?)", rows=[(change, now, *step[2:]) for step in steps])
        self._run("DELETE FROM steps WHERE change <= ?", change - CHANGES_KEPT)
        return change

    def remove(self, change: int) -> None:
        self._run("DELETE FROM steps WHERE change = ?", change)

    def last_change(self) -> int:
        return int(self._run("SELECT max(change) FROM steps")[0][0] or 0)

    def steps(self, change: int) -> list[Step]:
        return [Step(*row) for row in self._run("SELECT * FROM steps WHERE change = ? ORDER BY rowid", change)]

    def changes(self, skip: int, count: int) -> list[tuple[Step, int]]:
        """Return one step of each change, newest first, with the number of records that it touched."""
        rows = self._run("SELECT *, count(*) FROM steps GROUP BY change ORDER BY change DESC LIMIT ?, ?", skip, count)
        return [(Step(*row[:-1]), row[-1]) for row in rows]

    def next_key(self, key: str) -> str:
        """Return the key of the version that last replaced this one, or ""."""
        rows = self._run("SELECT new_key FROM steps WHERE old_key = ? AND new_key != '' ORDER BY change DESC", key)
        return str(rows[0][0]) if rows else ""

    def earlier_versions(self, key: str) -> list[Step]:
        """Return the steps that led to this version, newest first. Each holds the version that it replaced."""
        found: list[Step] = []
        query = "SELECT * FROM steps WHERE new_key = ? AND old_key != '' AND change < ? ORDER BY change DESC LIMIT 1"
        while rows := self._run(query, key, found[-1].change if found else self.last_change() + 1):
            found.append(Step(*rows[0]))
            key = found[-1].old_key
        return found

    def used_numbers(self) -> dict[str, str]:
        """Return the 001 and title of every record that was ever saved or deleted. No other may have that 001."""
        return dict(self._run("SELECT * FROM used_numbers"))

    def remember(self, name: str, value: str) -> str:
        """Store a setting if `value` is not empty, and return the stored one."""
        if value:
            self._run("REPLACE INTO settings VALUES (?, ?)", name, value)
        return "".join(row[0] for row in self._run("SELECT value FROM settings WHERE name = ?", name))
