"""Refuse to serve an index that was built under looser privacy rules than the settings now give."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import opac
from opac.errors import OpacError
from opac.index.generations import Manifest, UnusableIndex
from opac.ini import read_ini
from opac.settings import DatabaseSettings, Settings, load_settings

_PROFILES = Path(opac.__file__).parent / "profiles"


def privacy_rules(database: DatabaseSettings, profile_name: str) -> dict[str, Any]:
    """Return a database's rules in the form that the manifest stores. `profile_name` is the profile in use."""
    path = database.profile if isinstance(database.profile, Path) else _PROFILES / f"{profile_name}.ini"
    sections = read_ini(path) if path != _PROFILES / "generic.ini" else []
    settings = (pair for section in sections if section.kind == "profile" for pair in section.values.items())
    lines = {name.lower(): value.text for name, value in settings}
    return {
        "profile": profile_name,
        "is_detected": not database.profile,
        "of_profile": [lines.get(rule) for rule in ("private", "public", "hide")],
        "private": [*sorted(database.private.tags), *(f"{t}^{code}" for t, code in sorted(database.private.subfields))],
        "public": sorted(database.public.tags),
        "public_subfields": [f"{tag}^{code}" for tag, code in sorted(database.public.subfields)],
        "hide": database.hide and database.hide.text,
    }


def _is_strict_enough(built: dict[str, Any], database: DatabaseSettings) -> bool:
    named = database.profile.stem if isinstance(database.profile, Path) else database.profile
    if named != built["profile"] and (named or not built["is_detected"]):
        return False
    wanted = privacy_rules(database, built["profile"])
    return (
        all(built[rule] == wanted[rule] for rule in ("of_profile", "public_subfields"))
        and set(built["private"]) >= set(wanted["private"])
        and set(built["public"]) <= set(wanted["public"])
        and wanted["hide"] in (None, built["hide"])
    )


class PrivacyGuard:
    """A server may run for months, so the rules are read again whenever their files change."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._states = self._file_states()
        self._approved: Manifest | None = None

    def check(self, manifest: Manifest) -> None:
        """Raise UnusableIndex if the index may hold something that is now private or hidden."""
        if (states := self._file_states()) != self._states:
            with suppress(OpacError):  # while the file has an error, the last rules stay
                self._settings = load_settings(self._settings.source)
            self._approved, self._states = None, states
        if manifest is self._approved:
            return
        databases = {database.name: database for database in self._settings.databases}
        for indexed in manifest["databases"]:
            database, built = databases.get(indexed["name"]), indexed.get("privacy")
            if not (database and built and _is_strict_enough(built, database)):
                raise UnusableIndex(
                    f"{self._settings.index_folder}: the index may hold what [database {indexed['name']}] "
                    "no longer publishes; run 'opac index'"
                )
        self._approved = manifest

    def _file_states(self) -> list[tuple[int, int]]:
        profiles = (database.profile for database in self._settings.databases)
        states = []
        for path in (self._settings.source, *(profile for profile in profiles if isinstance(profile, Path))):
            with suppress(OSError):
                status = os.stat(path)  # noqa: PTH116 (faster, and it runs on every request)
                states.append((status.st_mtime_ns, status.st_size))
        return states
