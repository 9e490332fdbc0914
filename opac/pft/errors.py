"""Where a format goes wrong."""

from typing import NamedTuple

from opac.errors import OpacError


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}, column {self.column}"


class FormatError(OpacError):
    def __init__(self, place: Place, reason: str) -> None:
        super().__init__(place, reason)
        self.place = place
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class Fault(OpacError):
    """Raised by code that does not know its place; the nearest caller that does makes it a FormatError."""
