"""Electronic resources (135)."""

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, Position
from opac.formats.codes.special.common import number_or

# This field has m and n where the others have v and x.
_NO_ANSWER = {"m": N_("mixed"), "n": N_("not applicable"), **UNKNOWN_OR_OTHER}
_FILES = {
    "a": N_("numerical data"),
    "b": N_("program"),
    "c": N_("picture"),
    "d": N_("text"),
    "e": N_("bibliographic data"),
    "f": N_("font"),
    "g": N_("game"),
    "h": N_("sound"),
    "i": N_("multimedia"),
    "j": N_("online service"),
    "v": N_("mixed"),
    **UNKNOWN_OR_OTHER,
}
_CARRIERS = {
    "a": N_("tape cartridge"),
    "b": N_("chip cartridge"),
    "c": N_("optical disc cartridge"),
    "f": N_("tape cassette"),
    "h": N_("tape reel"),
    "j": N_("floppy disk"),
    "m": N_("magneto-optical disc"),
    "o": N_("optical disc"),
    "r": N_("online"),
    **UNKNOWN_OR_OTHER,
}
_COLOURS = {"a": N_("monochrome"), "b": N_("black and white"), "c": N_("colour"), "g": N_("greyscale"), **_NO_ANSWER}
_SIZES = {"a": "3½″", "e": "12″", "g": "12 cm", "i": "1⅛ × 2⅜″", "j": "3⅞ × 2½″", "o": "5¼″", "v": "8″", **_NO_ANSWER}
_SOURCES = {
    "a": N_("original"),
    "b": N_("microform"),
    "c": N_("another file"),
    "d": N_("an intermediate copy"),
    **_NO_ANSWER,
}
_COMPRESSION = {"a": N_("none"), "b": N_("lossless"), "d": N_("lossy"), **_NO_ANSWER}
_QUALITIES = {"a": N_("access"), "p": N_("preservation"), "r": N_("replacement"), **_NO_ANSWER}
_NO_DEPTH = {"mmm": N_("several"), "nnn": N_("not applicable"), "---": N_("unknown")}


SUBFIELDS = {
    "135a": (
        Position(0, 1, N_("Type of file"), _FILES),
        Position(1, 1, N_("Carrier"), _CARRIERS),
        Position(2, 1, N_("Colour"), _COLOURS),
        Position(3, 1, N_("Dimensions"), _SIZES),
        Position(4, 1, N_("Sound"), {"a": N_("yes"), "u": N_("unknown")}),
        Position(5, 3, N_("Bits per pixel"), number_or(_NO_DEPTH)),
        Position(8, 1, N_("File formats"), {"a": N_("one"), "m": N_("several"), "u": N_("unknown")}),
        Position(9, 1, N_("Quality targets"), {"a": N_("no"), "p": N_("yes"), **_NO_ANSWER}),
        Position(10, 1, N_("Digitised from"), _SOURCES),
        Position(11, 1, N_("Compression"), _COMPRESSION),
        Position(12, 1, N_("Digitised for"), _QUALITIES),
    ),
}
