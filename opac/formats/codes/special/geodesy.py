"""A map's spheroid, datums, grids and contours (131)."""

from opac.errors import N_
from opac.formats.codes.positions import Position, whole
from opac.formats.codes.special.common import DOUBLED, named_in

_SPHEROIDS = {
    "aa": "Airy 1830",
    "ab": "Australian National 1966",
    "ac": "Bessel 1841",
    "ad": "Clarke 1858",
    "ae": "Clarke 1866",
    "af": "Clarke 1880",
    "ag": N_("Clarke 1880, modified"),
    "ah": "Clarke 1880 (Palestine)",
    "ai": "Andrae",
    "aj": "Delambre",
    "ak": "Everest 1830",
    "al": "Everest (Malaya)",
    "am": "Everest (Borneo)",
    "an": "Helmert 1906",
    "ao": "Hayford 1909",
    "ap": "Krayenhoff",
    "aq": "Krasovsky",
    "ar": "Müffling 1821",
    "as": "Fischer 155",
    "at": "Struve",
    "ba": "Svanberg",
    "bb": "Zhylinsky",
    "bc": "Walbeck",
    "bd": "War Office 1924",
    "be": "WGS 72",
    **DOUBLED,
}
_UNNAMED_HORIZONTAL = {
    "taa": N_("astronomical"),
    "tab": N_("local datum"),
    "tac": N_("local astronomical"),
    "tad": N_("no datum"),
    "tae": N_("other"),
    "zzz": N_("other"),
}
_UNNAMED_VERTICAL = {
    "ta": N_("approximate mean sea level"),
    "tb": N_("local datum"),
    "tc": N_("local low water"),
    "td": N_("local mean sea level"),
    "te": N_("mean sea level"),
    "tf": N_("no datum"),
    "tg": N_("arbitrary"),
    "th": N_("mean low water"),
    "ti": N_("mean low water springs"),
    "tj": N_("mean lower low water"),
    "tk": N_("mean lower low water springs"),
    "tl": N_("lowest normal low water"),
    "tm": N_("lowest low water"),
    "tn": N_("Indian spring low water"),
    "to": N_("lowest astronomical tide"),
    **DOUBLED,
}
_UNITS = {
    "aa": N_("metre"),
    "ab": N_("imperial foot"),
    "ac": N_("sazhen"),
    "ad": "Klafter",
    "ae": N_("fathom"),
    "af": N_("Dutch foot"),
    "ag": N_("Prussian foot"),
    "ah": N_("Austrian foot"),
    "ai": N_("Spanish foot"),
    "aj": N_("Bavarian foot"),
    "ak": N_("French metric foot"),
    "al": N_("French foot"),
    "am": N_("Roman palm"),
    "an": N_("Portuguese palm"),
    "ao": N_("South African foot"),
    "ap": N_("Danish foot"),
    "aq": N_("Norwegian foot"),
    "ar": N_("Swedish foot"),
    **DOUBLED,
}


_grid = named_in("grids", DOUBLED)

SUBFIELDS = {
    "131a": (Position(0, 2, N_("Spheroid"), _SPHEROIDS),),
    "131b": whole(N_("Horizontal datum"), named_in("horizontal-datums", _UNNAMED_HORIZONTAL)),
    "131c": whole(N_("Grid"), _grid),
    "131d": whole(N_("Overlapping grid"), _grid),
    "131e": whole(N_("Secondary grid"), _grid),
    "131f": whole(N_("Vertical datum"), named_in("vertical-datums", _UNNAMED_VERTICAL)),
    "131g": (Position(0, 2, N_("Unit of height"), _UNITS),),
    "131h": whole(N_("Contour interval")),
    "131i": whole(N_("Supplementary contour interval")),
    "131j": (Position(0, 2, N_("Unit of depth"), _UNITS),),
    "131k": whole(N_("Depth interval")),
    "131l": whole(N_("Supplementary depth interval")),
}
