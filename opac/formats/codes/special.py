"""UNIMARC's coded fields for objects, maps, scores and old books: the positions that say what the item is.

The others draw on specialists' lists (projections, geodetic datums, musical forms), so these fields are also shown raw.
"""

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, YES_OR_NO, Position
from opac.formats.codes.shared import BIOGRAPHY

_OBJECTS = {
    "aa": N_("study kit"),
    "ac": N_("specimen"),
    "ad": N_("fauna"),
    "ae": N_("flora"),
    "af": N_("mineral"),
    "ai": N_("tool"),
    "an": N_("textile"),
    "ao": N_("clothes"),
    "ap": N_("game"),
    "aq": N_("toy"),
    "as": N_("model"),
    "bc": N_("sculpture"),
    "bg": N_("coin"),
    "bh": N_("medal"),
    "bj": N_("object"),
    "uu": N_("unknown"),
    "vv": N_("mixed"),
}
_RELIEF = {
    "a": N_("contours"),
    "b": N_("shading"),
    "c": N_("layer tints"),
    "d": N_("hachures"),
    "e": N_("soundings"),
    "g": N_("spot heights"),
    "k": N_("depth contours"),
    "x": N_("none"),
    "z": N_("other"),
}
_MAPS = {
    "a": N_("atlas"),
    "b": N_("diagram"),
    "c": N_("globe"),
    "d": N_("map"),
    "e": N_("model"),
    "f": N_("profile"),
    "g": N_("remote sensing image"),
    "h": N_("section"),
    "i": N_("view"),
    "j": N_("plan"),
    "z": N_("other"),
}
_SCORES = {
    "a": N_("score"),
    "b": N_("study score"),
    "c": N_("vocal score"),
    "d": N_("chorus score"),
    "e": N_("condensed score"),
    "h": N_("tablature"),
    "m": N_("several"),
    "x": N_("none"),
    **UNKNOWN_OR_OTHER,
}
_RECORDED_TEXTS = {
    "a": N_("poetry"),
    "b": N_("drama"),
    "c": N_("fiction"),
    "d": N_("history"),
    "e": N_("speeches"),
    "g": N_("sound"),
    "h": N_("autobiography"),
    "i": N_("biography"),
    "j": N_("essays"),
    "n": N_("interviews"),
    "q": N_("conference"),
    "s": N_("folk tales"),
    "t": N_("religious text"),
    "z": N_("other"),
}
_ILLUSTRATIONS = {
    "a": N_("illustrations"),
    "b": N_("illuminations"),
    "g": N_("frontispiece"),
    "h": N_("portraits"),
    "j": N_("maps"),
    "k": N_("charts"),
    "l": N_("plans"),
    "m": N_("music"),
    "n": N_("coats of arms"),
    "o": N_("genealogies"),
    "y": N_("none"),
    "z": N_("other"),
}
_SUPPORTS = {**dict.fromkeys("abcd", N_("paper")), "e": N_("parchment"), "z": N_("other")}
_BINDINGS = {
    "a": N_("parchment"),
    "b": N_("leather"),
    "c": N_("wood"),
    "d": N_("textile"),
    "f": N_("cardboard"),
    "g": N_("paper"),
    "h": N_("none"),
    **UNKNOWN_OR_OTHER,
}
_CONDITIONS = {
    "a": N_("excellent"),
    "b": N_("good"),
    "c": N_("worn"),
    "d": N_("damaged"),
    "e": N_("incomplete"),
    "g": N_("restored"),
    **UNKNOWN_OR_OTHER,
}

# By tag and subfield code.
SUBFIELDS = {
    "117a": (
        Position(0, 2, N_("Kind"), _OBJECTS),
        Position(
            8,
            1,
            N_("Colour"),
            {
                "a": N_("monochrome"),
                "b": N_("black and white"),
                "c": N_("colour"),
                "v": N_("mixed"),
                **UNKNOWN_OR_OTHER,
            },
        ),
    ),
    "120a": (
        Position(0, 1, N_("Colour"), {"a": N_("monochrome"), "b": N_("colour")}),
        Position(1, 1, N_("Index"), {**dict.fromkeys("abc", N_("yes")), "y": N_("no")}),
        Position(3, 4, N_("Relief"), _RELIEF),
    ),
    "121a": (
        Position(
            3,
            2,
            N_("Carrier"),
            {
                "aa": N_("paper"),
                "ab": N_("wood"),
                "af": N_("parchment"),
                "ag": N_("textile"),
                "ak": N_("cardboard"),
                "au": N_("unknown"),
                "az": N_("other"),
            },
        ),
    ),
    "123b": (Position(0, 12, N_("Scale"), "ratio"),),
    "124b": (Position(0, 1, N_("Kind"), _MAPS),),
    "125a": (Position(0, 1, N_("Musical presentation"), _SCORES),),
    "125b": (Position(0, 2, N_("Literary form"), _RECORDED_TEXTS),),
    "140a": (
        Position(0, 8, N_("Illustrations"), _ILLUSTRATIONS),
        Position(19, 1, N_("Biography"), BIOGRAPHY | {"y": N_("no"), "z": N_("other")}),
        Position(20, 1, N_("Carrier"), _SUPPORTS),
    ),
    "141a": (
        Position(0, 3, N_("Binding"), _BINDINGS),
        Position(4, 1, N_("Bound with other works"), YES_OR_NO),
        Position(6, 2, N_("Condition"), _CONDITIONS),
    ),
}
