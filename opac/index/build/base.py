"""The base segment of the current generation, which an update keeps.

An update compares each record with the base by a hash. A record that is not there gets a new document number, and a
document of the base that no record matches is left out of every answer. So the cost of an update follows the number
of changes since the last full build, and when those are many it is time for another.
"""

import dataclasses
import hashlib
import os
import shutil
import sys
from array import array
from contextlib import suppress
from itertools import count
from pathlib import Path

from opac.index.build.extract import ExtractionRules
from opac.index.generations import Manifest, read_manifest
from opac.ini import Value

BASE, CHANGES = "base", "changes"  # the segments. The name of each of their files holds a hyphen and one of these
MOST_CHANGES = 0.05  # of the base's documents, added or removed


class FullBuildNeeded(Exception):
    """The base cannot be kept: the rules or too many of the records have changed."""


class Base:
    def __init__(self, generation: Path) -> None:
        self._generation, self.manifest = generation, read_manifest(generation)
        self.segment: Manifest = self.manifest["segments"][0]
        self.digests = array("Q", (generation / f"digests-{BASE}").read_bytes())
        self.documents: int = sum(self.segment["records"])

    def documents_by_digest(self, database: int) -> dict[int, int]:
        """Return the documents of the database with this number, by the source digests of their records."""
        first, records = sum(self.segment["records"][:database]), self.segment["records"][database]
        return dict(zip(self.digests[3 * first : 3 * (first + records) : 3], count(first)))

    def limit_changes(self, changes: int) -> None:
        if changes > MOST_CHANGES * self.documents:
            raise FullBuildNeeded

    def copy_to(self, generation: Path) -> None:
        for name in self.manifest["files"]:
            if f"-{BASE}" in name:
                _link_or_copy(self._generation / name, generation / name)


def _link_or_copy(source: Path, target: Path) -> None:
    # Windows could not remove the old link while a server has the file mapped. FAT and some shares have no links.
    if sys.platform != "win32":
        with suppress(OSError):
            os.link(source, target)
            return
    shutil.copyfile(source, target)


def rules_digest(rules: ExtractionRules, encoding: str | None) -> str:
    """Return a hash of what is detected from a database, and so may change while the settings stay the same."""
    texts = [value.text for value in rules.profile.roles.values()] if rules.profile else []
    if "@" in "".join([*texts, rules.fst.source if rules.fst else ""]):
        return os.urandom(8).hex()  # a format may include a file, and nothing tells us whether that has changed
    return hashlib.sha256(ascii([_plain(rules.profile), encoding]).encode()).hexdigest()


def _plain(value: object) -> object:
    """Return a form of the value that is the same in every process and installation."""
    if isinstance(value, Value):
        return value.text
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, dict):
        return [(key, _plain(item)) for key, item in value.items()]
    if isinstance(value, set | frozenset):
        return sorted(value)
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
