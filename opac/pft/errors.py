"""Errors in formats, and their positions."""

from typing import NamedTuple

from opac.errors import OpacError


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}, column {self.column}"


class FormatError(OpacError):
    """An error at a place in a format. `refused` is set to a function's name if a server must not run it."""

    def __init__(self, place: Place, reason: str, refused: str = "") -> None:
        super().__init__(place, reason, refused)
        self.place, self.reason, self.refused = place, reason, refused

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class RunError(OpacError):
    """An error raised by code that does not know its place in the format. A caller adds the place with `at`."""

    def __init__(self, reason: str, refused: str = "") -> None:
        super().__init__(reason)
        self.refused = refused

    def at(self, place: Place, mfn: int) -> FormatError:
        return FormatError(place, f"{self} (MFN {mfn})", self.refused)
