"""The `ascii` setting: a page whose other characters are all HTML entities."""

from functools import cache

from opac.bundle import BUNDLE
from opac.records.gizmo import Gizmo, read_gizmo


@cache
def _named_entities() -> Gizmo:
    return read_gizmo(BUNDLE / "gizmo" / "html.txt")


def as_ascii(page: str) -> str:
    return _named_entities().apply(page).encode("ascii", "xmlcharrefreplace").decode()
