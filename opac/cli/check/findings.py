"""Define what a check reports: errors, warnings and notes."""

from typing import NamedTuple

ERROR = "Error"  # the catalogue, or a part of it, does not work
WARNING = "Warning"  # it works, but probably not as the librarian wants
NOTE = ""


class Finding(NamedTuple):
    level: str
    message: str
    remedy: str = ""  # unless the message already says what to do


def some(items: list[str], most: int = 5) -> str:
    """List the first items and count the rest, as in "a, b and 3 more"."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
