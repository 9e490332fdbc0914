"""Decide which records are never published: deleted ones, suppressed ones, and those that `hide =` selects."""

import re
from collections.abc import Sequence

from opac.ini import Value, unquote
from opac.pft.format import Format
from opac.records.gizmo import Gizmo, repaired
from opac.records.marc import LEADER_TAG, flavour
from opac.records.raw import LazyRecord
from opac.records.record import Record

DELETED = "marked as deleted (leader/05)"
SUPPRESSED = "suppressed (942 $n)"
BY_SETTING = "selected by 'hide'"
BY_PROFILE = "selected by the profile's 'hide'"

_STATUS = LEADER_TAG + 5
_KOHA_FLAG = re.compile(r"\^n([^^]*)", re.IGNORECASE)
_NOT_SUPPRESSED = ("", "0", "n", "no", "non", "false", "off")


class HideRules:
    """`hide` is the setting's format, and `of_profile` the profile's.

    They see private fields too, with and without the `gizmos` applied.
    """

    def __init__(
        self, hide: Value | None = None, gizmos: Sequence[Gizmo] = (), of_profile: Value | None = None
    ) -> None:
        self._gizmos = gizmos
        self._formats = {
            reason: _compile(rule) for reason, rule in ((BY_SETTING, hide), (BY_PROFILE, of_profile)) if rule
        }

    def reason(self, record: Record) -> str:
        """Return why the record is hidden, or "" if it may be published."""
        # Both are several times faster than `by_tag`, and an update reads every record.
        tags = record.raw[2] if isinstance(record, LazyRecord) else dict(record.fields)
        if _STATUS in tags and "d" in (text.strip().lower() for text in record.by_tag[_STATUS]):
            return DELETED
        if 942 in tags and flavour(record):
            flags = (flag for text in record.by_tag[942] for flag in _KOHA_FLAG.findall(text))
            if any(flag.strip().lower() not in _NOT_SUPPRESSED for flag in flags):
                return SUPPRESSED
        for reason, format in self._formats.items():
            if format.lines(record) or (self._gizmos and format.lines(repaired(record, self._gizmos))):
                return reason
        return ""


def _compile(hide: Value) -> Format:
    # There is no folder for @ includes, because a change in an included file would go unnoticed.
    source = unquote(hide.text) if hide.text.startswith('"') else hide.text
    return Format(source, name=str(hide.file), line=hide.line, column=hide.column)
