"""The coded fields of CEPAL and BABINAT, in which each letter or digit is a code."""

from opac.errors import N_

# By profile, then by tag.
LETTERS = {
    "cepal": {
        4: {
            "m": N_("monograph"),
            "s": N_("serial"),
            "t": N_("thesis"),
            "c": N_("conference"),
            "k": N_("periodical"),
            "p": N_("project description"),
            "n": N_("non-conventional"),
        },
        6: {
            "a": N_("part of a document"),
            "m": N_("monograph"),
            "c": N_("collection"),
            "s": N_("serial"),
            "k": N_("periodical"),
        },
    },
    "babinat": {
        102: {
            "1": N_("monograph"),
            "2": N_("chapter"),
            "3": N_("article"),
            "4": N_("monograph in a series"),
            "5": N_("chapter"),
        },
        103: {
            "b": N_("monograph"),
            "c": N_("standard"),
            "d": N_("drawing"),
            "f": N_("film"),
            "g": N_("map"),
            "h": N_("sound"),
            "j": N_("periodical"),
            "p": N_("patent"),
            "r": N_("technical report"),
            "t": N_("electronic"),
        },
        104: {
            "e": N_("abstracts"),
            "k": N_("conference"),
            "l": N_("dictionary"),
            "n": N_("numerical data"),
            "r": N_("literature review"),
            "u": N_("thesis"),
            "v": N_("non-conventional"),
            "w": N_("laws"),
            "y": N_("maps"),
            "z": N_("bibliography"),
        },
    },
}
