"""Films, slides and videos (115), and microforms (130)."""

import re

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, Position
from opac.formats.codes.special.common import MIXED, NO_ANSWER
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

_SOUND_CARRIERS = {
    "a": N_("optical track"),
    "b": N_("magnetic track"),
    "c": N_("tape cartridge"),
    "d": N_("disc"),
    "e": N_("tape reel"),
    "f": N_("tape cassette"),
    "g": N_("optical and magnetic tracks"),
    "h": N_("videotape"),
    "i": N_("videodisc"),
    "x": N_("silent"),
    **UNKNOWN_OR_OTHER,
}
# Here u and x are sizes.
_SIZES = {
    "a": "8 mm",
    "b": "Super 8",
    "c": "9½ mm",
    "d": "16 mm",
    "e": "28 mm",
    "f": "35 mm",
    "g": "70 mm",
    "k": "2¼ × 2¼″",
    "l": "2 × 2″",
    "m": "¾″",
    "n": "¼″",
    "o": "½″",
    "p": "1″",
    "q": "2″",
    "r": "8 × 10″",
    "s": "4 × 5″",
    "t": "5 × 7″",
    "u": "7 × 7″",
    "v": "8 × 8″",
    "w": "9 × 9″",
    "x": "10 × 10″",
    "z": N_("other"),
}
_FILM_CARRIERS = {
    "a": N_("film reel"),
    "b": N_("film cartridge"),
    "c": N_("film cassette"),
    "d": N_("other film"),
    "g": N_("filmstrip cartridge"),
    "h": N_("filmslip"),
    "i": N_("other filmstrip"),
    "j": N_("filmstrip roll"),
    "k": N_("slides"),
    "l": N_("transparencies"),
    **NO_ANSWER,
}
_TECHNIQUES = {"a": N_("animation"), "b": N_("live action"), "c": N_("animation and live action"), **NO_ANSWER}
_FILM_FORMATS = {
    "a": N_("standard sound frame"),
    "b": N_("wide screen, not anamorphic"),
    "c": "3D",
    "d": N_("wide screen, anamorphic"),
    "e": N_("standard silent frame"),
    "f": N_("other wide screen"),
    **NO_ANSWER,
}
_ACCOMPANYING = {
    "a": N_("stills"),
    "b": N_("script"),
    "c": N_("posters"),
    "d": N_("programmes and press books"),
    "e": N_("lobby cards"),
    "f": N_("teaching material"),
    "g": N_("score"),
    "h": N_("set or costume designs"),
    "z": N_("other"),
}
_VIDEO_CARRIERS = {
    "a": N_("cartridge"),
    "b": N_("disc"),
    "c": N_("cassette"),
    "d": N_("reel"),
    "e": N_("electronic"),
    **NO_ANSWER,
}
_VIDEO_FORMATS = {
    "a": N_("Beta"),
    "b": N_("VHS"),
    "c": N_("U-matic"),
    "d": "EIAJ",
    "e": "Type C",
    "f": "Quadruplex",
    "g": N_("laser disc"),
    "h": "CED",
    "i": "V2000",
    "j": "Video8",
    "k": N_("DVD"),
    **NO_ANSWER,
}
_SLIDE_BASES = {"a": N_("safety film"), "b": N_("not safety film"), "c": N_("synthetic"), **MIXED, **NO_ANSWER}
_MOUNTS = {
    "a": N_("cardboard"),
    "b": N_("glass"),
    "c": N_("synthetic"),
    "d": N_("metal"),
    "e": N_("metal and glass"),
    "f": N_("synthetic and glass"),
    "y": N_("no"),
    **NO_ANSWER,
}
_BROADCAST = {
    "a": N_("405 lines"),
    "b": N_("525 lines (NTSC)"),
    "c": N_("625 lines (PAL)"),
    "d": N_("625 lines (SECAM)"),
    "g": N_("1125 lines"),
    **NO_ANSWER,
}

_POLARITY = {"a": N_("positive"), "b": N_("negative"), **NO_ANSWER}
_GENERATIONS = {"a": N_("original"), "b": N_("master"), "c": N_("duplicate"), "d": N_("viewing copy"), **NO_ANSWER}
_ELEMENTS = {
    "a": N_("workprint"),
    "b": N_("trims"),
    "c": N_("outtakes"),
    "d": N_("rushes"),
    "e": N_("mixing tracks"),
    "g": N_("titles and intertitles"),
    "h": N_("production rolls"),
    **NO_ANSWER,
}
_COLOUR_PROCESSES = {
    "a": N_("three layers"),
    "b": N_("two colours on one strip"),
    "c": N_("two colours"),
    "d": N_("three colours"),
    "e": N_("three strips"),
    "f": N_("two strips"),
    "g": N_("red strip"),
    "h": N_("blue or green strip"),
    "i": N_("cyan strip"),
    "j": N_("magenta strip"),
    "k": N_("yellow strip"),
    "l": "SEN 2",
    "m": "SEN 3",
    "n": N_("sepia"),
    "o": N_("toned"),
    "p": N_("tinted"),
    "q": N_("tinted and toned"),
    "r": N_("stencilled"),
    "s": N_("coloured by hand"),
    **NO_ANSWER,
}
_FILM_BASES = {
    "a": N_("triacetate"),
    "b": N_("nitrate"),
    "c": N_("diacetate"),
    "d": N_("polyester"),
    **MIXED,
    **NO_ANSWER,
}
_CHANNELS = {"a": N_("mono"), "b": N_("stereo"), "c": N_("multichannel"), **MIXED, **NO_ANSWER}
_STOCKS = {
    "a": N_("dye transfer"),
    "b": N_("three layers"),
    "c": N_("three layers, low fade"),
    "d": N_("coated on both sides"),
    **NO_ANSWER,
}
_DECAY = {
    "b": N_("nitrate: suspect smell"),
    "c": N_("nitrate: sharp smell"),
    "d": N_("nitrate: brown or faded"),
    "e": N_("nitrate: sticky"),
    "f": N_("nitrate: blistered"),
    "g": N_("nitrate: congealed"),
    "h": N_("nitrate: powder"),
    "k": N_("detectable"),
    "l": N_("advanced"),
    "m": N_("ruinous"),
    "y": N_("no"),
}

_MICROFORMS = {
    "a": N_("aperture card"),
    "b": N_("cartridge"),
    "c": N_("cassette"),
    "d": N_("reel"),
    "e": N_("microfiche"),
    "f": N_("microfiche cassette"),
    "g": N_("micro-opaque"),
    "h": N_("microfilm slip"),
    **UNKNOWN_OR_OTHER,
}
_MICROFORM_SIZES = {
    "a": "8 mm",
    "d": "16 mm",
    "f": "35 mm",
    "g": "70 mm",
    "h": "105 mm",
    "l": "8 × 13 cm",
    "m": "11 × 15 cm",
    "o": "16 × 23 cm",
    "p": "9 × 19 cm",
    **UNKNOWN_OR_OTHER,
}
_REDUCTIONS = {
    "a": N_("low"),
    "b": N_("normal (16× to 30×)"),
    "c": N_("high (31× to 60×)"),
    "d": N_("very high (61× to 90×)"),
    "e": N_("ultra high (over 90×)"),
    **MIXED,
    **UNKNOWN_OR_OTHER,
}
_EMULSIONS = {"a": N_("silver halide"), "b": N_("diazo"), "c": N_("vesicular"), **MIXED, **NO_ANSWER}
_MICROFORM_GENERATIONS = {
    "a": N_("master"),
    "b": N_("printing master"),
    "c": N_("service copy"),
    **MIXED,
    **UNKNOWN_OR_OTHER,
}
_MICROFORM_BASES = {
    "a": N_("safety film"),
    "b": N_("not safety film"),
    "c": N_("acetate"),
    "d": N_("diacetate"),
    "e": N_("polyester"),
    "f": N_("several safety films"),
    "g": N_("triacetate"),
    **NO_ANSWER,
}


def _minutes(value: str, _: Translate, names: Names) -> str:
    """Position 0 tells what the next three count."""
    return "" if value[0] in "bB" else _length(value[1:])


def _frames(value: str, _: Translate, names: Names) -> str:
    return _length(value[1:]) if value[0] in "bB" else ""


def _length(count: str) -> str:
    return "> 999" if count == "000" else count.lstrip("0 ")


def _month(value: str, _: Translate, names: Names) -> str:
    found = re.fullmatch(r"(\d{4})(\d\d)", value)
    return f"{found[1]}-{found[2]}".removesuffix("-00") if found else value


def _reduction(value: str, _: Translate, names: Names) -> str:
    """A u stands for a digit that is not known."""
    if value == "uuu":
        return _("unknown")
    return value.lstrip("0").replace("u", "?") + "×" if re.fullmatch("(?!000)[0-9u]{3}", value) else value


SUBFIELDS = {
    "115a": (
        Position(0, 1, N_("Medium"), {"a": N_("film"), "b": N_("slides"), "c": N_("video"), **UNKNOWN_OR_OTHER}),
        Position(0, 4, N_("Minutes"), _minutes),
        Position(0, 4, N_("Frames or slides"), _frames),
        Position(
            4, 1, N_("Colour"), {"a": N_("black and white"), "b": N_("colour"), "c": N_("mixed"), **UNKNOWN_OR_OTHER}
        ),
        Position(
            5, 1, N_("Sound"), {"a": N_("sound"), "b": N_("separate sound"), "y": N_("silent"), **UNKNOWN_OR_OTHER}
        ),
        Position(6, 1, N_("Sound carrier"), _SOUND_CARRIERS),
        Position(7, 1, N_("Dimensions"), _SIZES),
        Position(8, 1, N_("Film carrier"), _FILM_CARRIERS),
        Position(9, 1, N_("Technique"), _TECHNIQUES),
        Position(10, 1, N_("Film format"), _FILM_FORMATS),
        Position(11, 4, N_("Accompanying material"), _ACCOMPANYING),
        Position(15, 1, N_("Carrier"), _VIDEO_CARRIERS),
        Position(16, 1, N_("Video format"), _VIDEO_FORMATS),
        Position(17, 1, N_("Base of the emulsion"), _SLIDE_BASES),
        Position(18, 1, N_("Mount"), _MOUNTS),
        Position(19, 1, N_("Broadcast standard"), _BROADCAST),
    ),
    "115b": (
        Position(0, 1, N_("Generation"), _GENERATIONS),
        Position(1, 1, N_("Production elements"), _ELEMENTS),
        Position(2, 1, N_("Colour process"), _COLOUR_PROCESSES),
        Position(3, 1, N_("Polarity"), _POLARITY),
        Position(4, 1, N_("Film base"), _FILM_BASES),
        Position(5, 1, N_("Sound channels"), _CHANNELS),
        Position(6, 1, N_("Film stock"), _STOCKS),
        Position(7, 1, N_("Deterioration"), _DECAY),
        Position(8, 1, N_("Complete copy"), {"a": N_("no"), "b": N_("yes"), **NO_ANSWER}),
        Position(9, 6, N_("Inspection date"), _month),
    ),
    "130a": (
        Position(0, 1, N_("Carrier"), _MICROFORMS),
        Position(1, 1, N_("Polarity"), _POLARITY | {"d": N_("mixed")}),
        Position(2, 1, N_("Dimensions"), _MICROFORM_SIZES),
        Position(3, 1, N_("Reduction"), _REDUCTIONS),
        Position(4, 3, N_("Reduction ratio"), _reduction),
        Position(7, 1, N_("Colour"), {"a": N_("monochrome"), "b": N_("colour"), **MIXED, **UNKNOWN_OR_OTHER}),
        Position(8, 1, N_("Emulsion"), _EMULSIONS),
        Position(9, 1, N_("Generation"), _MICROFORM_GENERATIONS),
        Position(10, 1, N_("Film base"), _MICROFORM_BASES),
    ),
}
