"""Maps (120, 121, 123, 124), and the period that a map or any other item covers (122)."""

import re

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, Position, whole
from opac.formats.codes.special.common import DOUBLED, NO_ANSWER, NOT_APPLICABLE, number_or
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

_WHERE = {"a": N_("on the map"), "b": N_("with the map"), "y": N_("no")}
_RELIEF = {
    "a": N_("contours"),
    "b": N_("shading"),
    "c": N_("layer tints"),
    "d": N_("hachures"),
    "e": N_("soundings"),
    "f": N_("form lines"),
    "g": N_("spot heights"),
    "h": N_("other colouring"),
    "i": N_("pictorial"),
    "j": N_("landforms"),
    "k": N_("depth contours"),
    **NO_ANSWER,
}
_PROJECTIONS = {
    "aa": "Aitoff",
    "ab": N_("gnomonic"),
    "ac": N_("Lambert azimuthal equal-area"),
    "ad": N_("orthographic"),
    "ae": N_("azimuthal equidistant"),
    "af": N_("stereographic"),
    "ag": N_("azimuthal equal-area"),
    "au": N_("azimuthal"),
    "az": N_("other azimuthal"),
    "ba": "Gall",
    "bb": N_("Goode homolographic"),
    "bc": N_("Lambert cylindrical equal-area"),
    "bd": "Mercator",
    "be": "Miller",
    "bf": "Mollweide",
    "bg": N_("sinusoidal"),
    "bh": N_("transverse Mercator"),
    "bi": "Gauss",
    "bj": "plate carrée",
    "bk": "Cassini",
    "bl": "Laborde",
    "bm": N_("oblique Mercator"),
    "bu": N_("cylindrical"),
    "bz": N_("other cylindrical"),
    "ca": N_("Albers equal-area"),
    "cb": "Bonne",
    "cc": N_("Lambert conformal conic"),
    "cd": N_("simple conic"),
    "ce": N_("Miller bipolar oblique conic"),
    "cf": "De Lisle",
    "cg": N_("International Map of the World"),
    "ch": N_("Tissot conformal conic"),
    "cp": N_("polyconic"),
    "cu": N_("conic"),
    "cz": N_("other conic"),
    "da": "Armadillo",
    "db": N_("butterfly"),
    "dc": "Eckert",
    "dd": N_("Goode homolosine"),
    "de": N_("Miller bipolar"),
    "df": "Van der Grinten",
    "dg": "Dymaxion",
    "dh": N_("cordiform"),
    "di": N_("polyhedral"),
    **DOUBLED,
}
_MERIDIANS = {
    "aa": "Greenwich",
    "ab": N_("Amsterdam"),
    "ac": N_("Athens"),
    "ad": "Batavia",
    "ae": N_("Bern"),
    "af": "Bogotá",
    "ag": N_("Bombay"),
    "ah": N_("Brussels"),
    "ai": N_("Cádiz"),
    "aj": N_("Cape Town"),
    "ak": "Caracas",
    "al": N_("Copenhagen"),
    "am": "Córdoba",
    "an": N_("Ferro"),
    "ao": "Helsinki",
    "ap": N_("Istanbul"),
    "aq": "Julianehåb",
    "ar": N_("Lisbon"),
    "as": N_("London"),
    "at": "Madras",
    "ba": "Madrid",
    "bb": N_("Mexico City"),
    "bc": N_("Moscow"),
    "bd": N_("Munich"),
    "be": N_("Naples"),
    "bf": "Oslo",
    "bg": N_("Paris"),
    "bh": N_("Beijing"),
    "bi": N_("Philadelphia"),
    "bj": "Pulkovo",
    "bk": "Rio de Janeiro",
    "bl": N_("Rome"),
    "bm": "Santiago",
    "bn": N_("Stockholm"),
    "bo": "Sydney",
    "bp": "Tirana",
    "bq": N_("Tokyo"),
    "br": "Washington",
    **DOUBLED,
}

_IMAGING = {
    "a": N_("by hand or plotter"),
    "b": N_("photography"),
    "c": N_("computer"),
    "d": N_("active remote sensing"),
    "e": N_("passive remote sensing"),
}
_SUPPORTS = {
    "aa": N_("paper"),
    "ab": N_("wood"),
    "ac": N_("stone"),
    "ad": N_("metal"),
    "ae": N_("synthetic"),
    "af": N_("parchment"),
    "ag": N_("textile"),
    "ah": N_("magnetic medium for a computer"),
    "ai": N_("other magnetic medium"),
    "aj": N_("tracing paper"),
    "ak": N_("cardboard"),
    "ap": N_("plaster"),
    "au": N_("unknown"),
    "az": N_("other"),
    "ba": N_("flexible positive"),
    "bb": N_("flexible negative"),
    "bc": N_("rigid positive"),
    "bd": N_("rigid negative"),
    "bz": N_("other photographic medium"),
}
_PRODUCTION = {
    "a": N_("manuscript"),
    "b": N_("printed"),
    "c": N_("photocopy"),
    "d": N_("microphotography"),
    "y": N_("not a final product"),
    **UNKNOWN_OR_OTHER,
}
_REPRODUCTION = {
    "a": N_("by hand"),
    "b": N_("printed"),
    "c": N_("photography"),
    "d": N_("blueprint or photocopy"),
    "y": N_("no"),
}
_ADJUSTMENT = {"a": N_("no"), "b": N_("without a grid"), "c": N_("with a grid"), **NOT_APPLICABLE}
_ISSUED = {
    "a": N_("single item"),
    "b": N_("in parts"),
    "c": N_("atlas"),
    "d": N_("separate supplement"),
    "e": N_("bound into another work"),
    "z": N_("other"),
}
_PLATFORMS = {"a": N_("on the ground"), "b": N_("in the air"), "c": N_("in space")}
_ANGLES = {"a": N_("low oblique"), "b": N_("high oblique"), "c": N_("vertical")}
_QUALITIES = {"a": N_("poor"), "b": N_("fair"), "c": N_("good"), "d": N_("very good")}
_METRIC_UNITS = {"c": " cm", "i": "0 cm", "m": " m", "d": "0 m", "h": "00 m", "k": " km"}
_RESOLUTIONS = {
    **{f"{digit}{code}": f"{digit}{unit}" for digit in range(1, 10) for code, unit in _METRIC_UNITS.items()},
    "-c": "< 1 cm",
    "+k": "> 9 km",
    **DOUBLED,
}

_PERIODS = {"0": N_("single date"), "1": N_("several dates"), "2": N_("range of dates")}
_SCALES = {
    "0": N_("cannot be determined"),
    "1": N_("single scale"),
    "2": N_("several scales"),
    "3": N_("range of scales"),
    "4": N_("approximate scale"),
}
_HEMISPHERES = {"e": N_("east"), "n": N_("north"), "s": N_("south"), "w": N_("west")}
_PLANETS = {
    "ea": N_("Earth"),
    "ju": N_("Jupiter"),
    "ma": N_("Mars"),
    "me": N_("Mercury"),
    "ne": N_("Neptune"),
    "pl": N_("Pluto"),
    "sa": N_("Saturn"),
    "ur": N_("Uranus"),
    "ve": N_("Venus"),
    "zz": N_("other"),
}

_IMAGES = {"a": N_("not photographic"), "b": N_("photograph"), "c": N_("remote sensing image")}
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
_PRESENTATIONS = {
    "aa": N_("anaglyph"),
    "ab": N_("polarised"),
    "ac": N_("planimetric"),
    "ad": N_("diagram map"),
    "ae": N_("flow map"),
    "af": N_("dot map"),
    "ag": N_("cartogram"),
    "ah": N_("choropleth"),
    "ai": N_("chorochromatic"),
    "aj": N_("dasymetric"),
    "ak": N_("isopleth"),
    "am": N_("anamorphic"),
    "an": N_("pictorial map"),
    "ao": N_("spatial model on a flat surface"),
    "ap": N_("mental map"),
    "aq": N_("view with a horizon"),
    "ar": N_("view without a horizon"),
    "as": N_("map view"),
    "da": N_("pictomap"),
    "db": N_("random dot map"),
    "dc": N_("screened"),
    "dd": N_("not screened"),
}
_SATELLITE_KINDS = {"a": N_("weather"), "b": N_("earth resources"), "c": N_("space observation")}
_SATELLITES = {
    "aa": "Tiros",
    "ab": "ATS",
    "ac": "NOAA",
    "ad": "Nimbus",
    "ae": "Meteosat",
    "ga": "ERTS",
    "gb": "Landsat I",
    "gc": "Landsat II",
    "gd": "Landsat III",
    "ge": "Seasat",
    "gf": "Skylab",
    "gg": "Spacelab",
    "ma": "Explorer I",
    "mb": "Explorer II",
    **DOUBLED,
}
_SENSING = {
    "aa": N_("video"),
    "ab": N_("false-colour photography"),
    "ac": N_("multispectral photography"),
    "ad": N_("multispectral scanning"),
    "av": N_("several optical techniques"),
    "da": N_("infrared line scanning"),
    "dv": N_("several infrared techniques"),
    "ga": N_("side-looking airborne radar"),
    "gb": N_("synthetic aperture radar"),
    "gc": N_("passive microwave"),
    **DOUBLED,
}


def _period(value: str, _: Translate, names: Names) -> str:
    """An era and a year, then perhaps a month, a day and an hour."""
    found = re.fullmatch(r"([cd])(\d{4})(\d\d)?(\d\d)?(\d\d)?", value.strip().lower())
    if not found:
        return value
    era, year, month, day, hour = found.groups("00")
    words = "-".join((str(int(year)), month, day)).removesuffix("-00").removesuffix("-00")
    if found[5] and day != "00":
        words += f" {hour}:00"
    return _("%s BC") % words if era == "c" else words


def _ratio(value: str, _: Translate, names: Names) -> str:
    return f"1:{int(value)}" if value.strip().isdecimal() else value


def _angular_scale(value: str, _: Translate, names: Names) -> str:
    return _("%d mm to a degree") % int(value) if value.strip().isdecimal() else value


def _angle(value: str, _: Translate, names: Names) -> str:
    """A longitude or latitude opens with a point of the compass, a declination with a sign."""
    found = re.fullmatch(r"([-+ensw])(\d{3})(\d\d)(\d\d)", value.strip().lower())
    if not found:
        return value
    side, angle = found[1], f"{int(found[2])}°{found[3]}′{found[4]}″"
    return f"{angle} {_(_HEMISPHERES[side])}" if side in _HEMISPHERES else side + angle


def _right_ascension(value: str, _: Translate, names: Names) -> str:
    found = re.fullmatch(r"(\d\d)(\d\d)(\d\d)", value.strip())
    return f"{int(found[1])} h {found[2]} min {found[3]} s" if found else value


FIRST_INDICATORS = {
    "122": (Position(0, 1, N_("Kind of period"), _PERIODS),),
    "123": (Position(0, 1, N_("Scales given"), _SCALES),),
}
SUBFIELDS = {
    "120a": (
        Position(0, 1, N_("Colour"), {"a": N_("monochrome"), "b": N_("colour")}),
        Position(1, 1, N_("Index"), _WHERE | {"c": N_("yes")}),
        Position(2, 1, N_("Explanatory text"), _WHERE),
        Position(3, 4, N_("Relief"), _RELIEF),
        Position(7, 2, N_("Projection"), _PROJECTIONS),
        Position(9, 4, N_("Prime meridian"), _MERIDIANS),
    ),
    "121a": (
        Position(0, 1, N_("Dimensions"), {"a": "2D", "b": "3D"}),
        Position(1, 2, N_("Origin of the image"), _IMAGING),
        Position(3, 2, N_("Carrier"), _SUPPORTS),
        Position(5, 1, N_("Technique"), _PRODUCTION),
        Position(6, 1, N_("Reproduction"), _REPRODUCTION),
        Position(7, 1, N_("Geodetic adjustment"), _ADJUSTMENT),
        Position(8, 1, N_("Form of publication"), _ISSUED),
    ),
    "121b": (
        Position(0, 1, N_("Position of the sensor"), _PLATFORMS),
        Position(1, 1, N_("Angle of view"), _ANGLES),
        Position(2, 2, N_("Spectral bands"), number_or(DOUBLED)),
        Position(4, 1, N_("Image quality"), _QUALITIES),
        Position(5, 1, N_("Cloud cover"), {str(eighths): f"{eighths}/8" for eighths in range(1, 9)}),
        Position(6, 2, N_("Ground resolution"), _RESOLUTIONS),
    ),
    "122a": whole(N_("Period covered"), _period),
    "123a": (Position(0, 1, N_("Kind of scale"), {"a": N_("linear"), "b": N_("angular"), "z": N_("other")}),),
    "123b": whole(N_("Scale"), _ratio),
    "123c": whole(N_("Vertical scale"), _ratio),
    "123d": whole(N_("Western limit"), _angle),
    "123e": whole(N_("Eastern limit"), _angle),
    "123f": whole(N_("Northern limit"), _angle),
    "123g": whole(N_("Southern limit"), _angle),
    "123h": whole(N_("Angular scale"), _angular_scale),
    "123i": whole(N_("Declination, northern limit"), _angle),
    "123j": whole(N_("Declination, southern limit"), _angle),
    "123k": whole(N_("Right ascension, eastern limit"), _right_ascension),
    "123m": whole(N_("Right ascension, western limit"), _right_ascension),
    "123n": whole(N_("Equinox")),
    "123o": whole(N_("Epoch")),
    "123p": (
        Position(0, 2, N_("Planet"), _PLANETS),
        Position(2, 1, N_("Body mapped"), {"s": N_("a moon of the planet"), "y": N_("the planet itself")}),
    ),
    "124a": (Position(0, 1, N_("Kind of image"), _IMAGES),),
    "124b": (Position(0, 1, N_("Kind"), _MAPS),),
    "124c": (Position(0, 2, N_("Representation"), _PRESENTATIONS),),
    "124d": (Position(0, 1, N_("Position of the sensor"), _PLATFORMS),),
    "124e": (Position(0, 1, N_("Kind of satellite"), _SATELLITE_KINDS),),
    "124f": (Position(0, 2, N_("Satellite"), _SATELLITES),),
    "124g": (Position(0, 2, N_("Recording technique"), _SENSING),),
}
