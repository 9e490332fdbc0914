"""Select and order the items of an OAI-PMH list, and read and write its resumption tokens."""

import re
from contextlib import suppress
from datetime import datetime, timezone
from typing import NamedTuple
from urllib.parse import quote, unquote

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


class HarvestSet(NamedTuple):
    name: str
    documents: Documents


def sets(finder: Finder) -> dict[str, HarvestSet]:
    """Return the sets by setSpec: each library, and each type that a record has or may have had."""

    def members(facet: str, code: str) -> Documents:
        return finder.evaluation.run(filter_tree(facet, code, finder.libraries))

    libraries = {
        f"library.{_encoded(code)}": HarvestSet(library.name, members("library", code))
        for code, library in finder.libraries.items()
    }
    types = {f"type.{code}": HarvestSet(name, members("type", code)) for code, name in TYPES.items()}
    # The type of a withdrawn record is not known, and a harvester must still hear that the last of its set went.
    any_withdrawn = finder.catalog.datestamps.any_withdrawn
    return libraries | {spec: each for spec, each in types.items() if each.documents or any_withdrawn}


def _encoded(name: str) -> str:
    """Percent-encode a name with `~` for `%`. A setSpec forbids `%`, and some harvesters do not encode tokens."""
    return quote(name).replace("%", "~")


class HarvestFilter(NamedTuple):
    """The arguments of a list's first request, as they were written."""

    prefix: str
    set: str = ""
    since: str = ""
    until: str = ""

    def period(self) -> tuple[int, int]:
        """Return the first and last second that `since` and `until` cover."""
        if self.since and self.until and len(self.since) != len(self.until):
            raise HarvestError("badArgument", "from and until must both be days, or both be seconds")
        first, last = _seconds(self.since or "0001-01-01"), _seconds(self.until or "9999-12-31")
        if "T" not in self.until:
            last += _DAY - 1
        if first > last:
            raise HarvestError("badArgument", "from is later than until")
        return first, last

    def items(self, finder: Finder, known: dict[str, HarvestSet]) -> Documents:
        """Return the matching items. A withdrawn record is in every set, because its own are no longer known."""
        catalog = finder.catalog
        items = catalog.datestamps.between(*self.period())
        if self.set and not known:
            raise HarvestError("noSetHierarchy", "This catalogue has no sets")
        if self.set and self.set not in known:
            raise HarvestError("noRecordsMatch", "There is no such set")
        if self.set:
            items -= catalog.everything - known[self.set].documents
        return items


def _seconds(text: str) -> int:
    if _DATE.fullmatch(text):
        with suppress(ValueError):
            return int(datetime.fromisoformat(text.removesuffix("Z")).replace(tzinfo=timezone.utc).timestamp())
    raise HarvestError("badArgument", "A date is written 2001-12-31 or 2001-12-31T23:59:59Z")


class ResumptionToken(NamedTuple):
    """A list's filter and how far it has got. The server stores nothing, so a token never expires.

    Lists are in the order of database and MFN, which no rebuild changes, so a harvest in progress skips nothing.
    """

    selection: HarvestFilter
    cursor: int = 0  # how many items were sent
    last: tuple[str, int] = ("", 0)  # the database and MFN of the last one

    def __str__(self) -> str:
        return "/".join([str(self.cursor), _encoded(self.last[0]), str(self.last[1]), *self.selection])

    @classmethod
    def read(cls, text: str) -> "ResumptionToken | None":
        found = re.fullmatch("([0-9]{1,10})/([^/]+)/([0-9]{1,18})" + "/([^/]*)" * len(HarvestFilter._fields), text)
        if not found:
            return None
        cursor, database, mfn, *selection = found.groups()
        return cls(HarvestFilter(*selection), int(cursor), (unquote(database.replace("~", "%")), int(mfn)))
