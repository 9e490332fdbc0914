"""What an OAI-PMH list holds, and the resumption token that says where a harvester has got to in it."""

import re
from contextlib import suppress
from datetime import datetime, timezone
from typing import NamedTuple
from urllib.parse import quote

from opac.errors import OpacError
from opac.index.evaluation import Documents
from opac.query import filter_tree
from opac.records.description import TYPES
from opac.search.results import Finder

_DAY = 24 * 60 * 60
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?")


class HarvestError(OpacError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Set(NamedTuple):
    name: str
    documents: Documents


def sets(finder: Finder) -> dict[str, Set]:
    """By setSpec: each library, and each type that some record has."""

    def members(facet: str, code: str) -> Documents:
        return finder.evaluation.run(filter_tree(facet, code, finder.libraries))

    # A setSpec has no room for a blank, an accent or a percent sign.
    libraries = {
        f"library.{quote(code).replace('%', '~')}": Set(library.name, members("library", code))
        for code, library in finder.libraries.items()
    }
    types = {f"type.{code}": Set(name, found) for code, name in TYPES.items() if (found := members("type", code))}
    return libraries | types


class HarvestFilter(NamedTuple):
    """The arguments of a list's first request, as they were written."""

    prefix: str
    set: str = ""
    since: str = ""
    until: str = ""

    def period(self) -> tuple[int, int]:
        """Its first and last second."""
        if self.since and self.until and len(self.since) != len(self.until):
            raise HarvestError("badArgument", "from and until must both be days, or both be seconds")
        first, last = _seconds(self.since or "0001-01-01"), _seconds(self.until or "9999-12-31")
        last += 0 if "T" in self.until else _DAY - 1
        if first > last:
            raise HarvestError("badArgument", "from is later than until")
        return first, last

    def items(self, finder: Finder, known: dict[str, Set]) -> Documents:
        """Nothing says which sets a withdrawn record was in, so it is reported to the harvesters of each."""
        catalog = finder.catalog
        items = catalog.datestamps.between(*self.period())
        if self.set and not known:
            raise HarvestError("noSetHierarchy", "This catalogue has no sets")
        if self.set and self.set not in known:
            raise HarvestError("noRecordsMatch", "There is no such set")
        if self.set:
            items -= catalog.everything - known[self.set].documents
        if not items:
            raise HarvestError("noRecordsMatch", "No record matches")
        return items


def _seconds(text: str) -> int:
    if _DATE.fullmatch(text):
        with suppress(ValueError):
            return int(datetime.fromisoformat(text.removesuffix("Z")).replace(tzinfo=timezone.utc).timestamp())
    raise HarvestError("badArgument", "A date is written 2001-12-31 or 2001-12-31T23:59:59Z")


class ResumptionToken(NamedTuple):
    """All that the next request needs, so the server keeps nothing. It is good for one generation of the index."""

    generation: str
    size: int  # of the whole list, which a change to a library's expression would alter too
    cursor: int
    selection: HarvestFilter

    def __str__(self) -> str:
        return "/".join([self.generation, str(self.size), str(self.cursor), *self.selection])

    @classmethod
    def read(cls, text: str) -> "ResumptionToken | None":
        found = re.fullmatch("([^/]+)/([0-9]{1,10})/([0-9]{1,10})" + "/([^/]*)" * len(HarvestFilter._fields), text)
        return cls(found[1], int(found[2]), int(found[3]), HarvestFilter(*found.groups()[3:])) if found else None
