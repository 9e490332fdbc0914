"""The codes that MARC 21 and UNIMARC have in common."""

from opac.errors import N_

STATUS = {"n": N_("new"), "c": N_("corrected"), "d": N_("deleted"), "p": N_("completed after publication")}
RECORD_TYPES = {
    "a": N_("text"),
    "c": N_("score"),
    "d": N_("manuscript score"),
    "e": N_("map"),
    "f": N_("manuscript map"),
    "g": N_("film or video"),
    "i": N_("spoken recording"),
    "j": N_("music recording"),
    "k": N_("picture"),
    "r": N_("object"),
}
LEVELS = {
    "a": N_("part of a document"),
    "c": N_("collection"),
    "i": N_("updated resource"),
    "m": N_("monograph"),
    "s": N_("serial"),
}
ILLUSTRATIONS = {
    "a": N_("illustrations"),
    "b": N_("maps"),
    "c": N_("portraits"),
    "d": N_("charts"),
    "e": N_("plans"),
    "f": N_("plates"),
    "g": N_("music"),
    "h": N_("facsimiles"),
    "i": N_("coats of arms"),
    "j": N_("genealogies"),
    "k": N_("forms"),
    "l": N_("samples"),
    "m": N_("recordings"),
}
BIOGRAPHY = {
    "a": N_("autobiography"),
    "b": N_("biography"),
    "c": N_("collective biography"),
    "d": N_("partly biographical"),
}
