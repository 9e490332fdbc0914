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
    """`refused` names the function, if the format is sound but asks for what a server must not do."""

    def __init__(self, place: Place, reason: str, refused: str = "") -> None:
        super().__init__(place, reason, refused)
        self.place, self.reason, self.refused = place, reason, refused

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class Fault(OpacError):
    """Raised by code that does not know its place; the nearest caller that does makes it a FormatError."""

    def __init__(self, reason: str, refused: str = "") -> None:
        super().__init__(reason)
        self.refused = refused

    def at(self, place: Place, mfn: int) -> FormatError:
        return FormatError(place, f"{self} (MFN {mfn})", self.refused)
