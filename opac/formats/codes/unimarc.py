"""UNIMARC's leader and coded fields."""

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, YES_OR_NO, Position
from opac.formats.codes.shared import BIOGRAPHY, ILLUSTRATIONS, LEVELS, RECORD_TYPES, STATUS

_NONE = {"y": N_("none")}
_DATES = {
    "a": N_("current serial"),
    "b": N_("ceased serial"),
    "c": N_("serial of unknown status"),
    "d": N_("single date"),
    "e": N_("reproduction"),
    "f": N_("uncertain date"),
    "g": N_("over several years"),
    "h": N_("with copyright date"),
    "i": N_("with production date"),
    "j": N_("exact day"),
    "k": N_("with printing date"),
    "u": N_("unknown"),
}
_AUDIENCES = {
    "a": N_("young people"),
    "b": N_("ages 0 to 5"),
    "c": N_("ages 5 to 10"),
    "d": N_("ages 9 to 14"),
    "e": N_("ages 14 to 20"),
    "k": N_("specialists"),
    "m": N_("general public"),
    "u": N_("unknown"),
}
_OFFICIAL = {
    "a": N_("national"),
    "b": N_("provincial"),
    "c": N_("county"),
    "d": N_("local"),
    "e": N_("several localities"),
    "f": N_("intergovernmental"),
    "g": N_("government in exile"),
    "h": N_("level undetermined"),
    "y": N_("no"),
    **UNKNOWN_OR_OTHER,
}
_CHARACTER_SETS = {
    "01": N_("basic Latin"),
    "02": N_("basic Cyrillic"),
    "03": N_("extended Latin"),
    "04": N_("extended Cyrillic"),
    "05": N_("Greek"),
    "06": N_("African"),
    "07": N_("Georgian"),
    "08": N_("Hebrew"),
    "09": N_("Hebrew"),
    "11": N_("extended Latin"),
    "50": N_("Unicode"),
}
_SCRIPTS = {
    "ba": N_("Latin"),
    "ca": N_("Cyrillic"),
    "da": N_("Japanese"),
    "db": N_("Japanese"),
    "dc": N_("Japanese"),
    "ea": N_("Chinese"),
    "fa": N_("Arabic"),
    "ga": N_("Greek"),
    "ha": N_("Hebrew"),
    "ia": N_("Thai"),
    "ja": N_("Devanagari"),
    "ka": N_("Korean"),
    "la": N_("Tamil"),
    "ma": N_("Georgian"),
    "mb": N_("Armenian"),
    "zz": N_("other"),
}
_CONTENTS = {
    "a": N_("bibliography"),
    "b": N_("catalogue"),
    "c": N_("index"),
    "d": N_("abstracts"),
    "e": N_("dictionary"),
    "f": N_("encyclopaedia"),
    "g": N_("directory"),
    "i": N_("statistics"),
    "j": N_("textbook"),
    "r": N_("literature review"),
    "t": N_("comics"),
    "z": N_("other"),
}
_BOOK_CONTENTS = _CONTENTS | {
    "h": N_("project description"),
    "k": N_("patent"),
    "l": N_("standard"),
    "m": N_("thesis"),
    "n": N_("laws"),
    "o": N_("numeric tables"),
    "p": N_("technical report"),
    "q": N_("exam paper"),
    "s": N_("treaties"),
    "v": N_("revised thesis"),
    "w": N_("religious text"),
}
_SERIAL_CONTENTS = _CONTENTS | {
    "h": N_("yearbook"),
    "k": N_("reviews"),
    "l": N_("laws"),
    "m": N_("law reports"),
    "n": N_("legal articles"),
    "o": N_("legal cases"),
    "p": N_("biography"),
}
_LITERATURE = {
    "a": N_("fiction"),
    "b": N_("drama"),
    "c": N_("essays"),
    "d": N_("humour"),
    "e": N_("letters"),
    "f": N_("short stories"),
    "g": N_("poetry"),
    "h": N_("speeches"),
    "i": N_("libretto"),
    "y": N_("not literary"),
    "z": N_("mixed"),
}
_FORMS = {
    "d": N_("large print"),
    "e": N_("newspaper"),
    "f": N_("Braille"),
    "g": N_("microprint"),
    "h": N_("manuscript"),
    "i": N_("multimedia"),
    "j": N_("mini-print"),
    "r": N_("regular print"),
    "s": N_("electronic"),
    "t": N_("microform"),
    "z": N_("other"),
}
_SERIALS = {
    "a": N_("periodical"),
    "b": N_("series"),
    "c": N_("newspaper"),
    "e": N_("loose-leaf"),
    "f": N_("database"),
    "g": N_("web site"),
    "z": N_("other"),
}
_FREQUENCIES = {
    "a": N_("daily"),
    "b": N_("twice a week"),
    "c": N_("weekly"),
    "d": N_("fortnightly"),
    "e": N_("twice a month"),
    "f": N_("monthly"),
    "g": N_("every two months"),
    "h": N_("quarterly"),
    "i": N_("three times a year"),
    "j": N_("twice a year"),
    "k": N_("yearly"),
    "l": N_("every two years"),
    "m": N_("every three years"),
    "n": N_("three times a week"),
    "o": N_("three times a month"),
    "p": N_("continuous"),
    "y": N_("irregular"),
    **UNKNOWN_OR_OTHER,
}
_PICTURES = {
    "a": N_("collage"),
    "b": N_("drawing"),
    "c": N_("painting"),
    "d": N_("photomechanical reproduction"),
    "e": N_("negative"),
    "f": N_("photograph"),
    "h": N_("picture"),
    "i": N_("print"),
    "k": N_("technical drawing"),
    **UNKNOWN_OR_OTHER,
}
_MICROFORMS = {
    "a": N_("aperture card"),
    "b": N_("cartridge"),
    "c": N_("cassette"),
    "d": N_("reel"),
    "e": N_("microfiche"),
    "f": N_("microfiche cassette"),
    "g": N_("micro-opaque"),
    **UNKNOWN_OR_OTHER,
}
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

LEADER = (
    Position(5, 1, N_("Record status"), STATUS),
    Position(
        6, 1, N_("Type of record"), RECORD_TYPES | {"b": N_("manuscript"), "l": N_("electronic"), "m": N_("multimedia")}
    ),
    Position(7, 1, N_("Bibliographic level"), LEVELS),
    Position(8, 1, N_("Hierarchy"), {"0": N_("none"), "1": N_("top level"), "2": N_("below the top level")}),
    Position(
        17,
        1,
        N_("Cataloguing level"),
        {"1": N_("not checked against the item"), "2": N_("before publication"), "3": N_("incomplete")},
    ),
    Position(18, 1, N_("Cataloguing rules"), {"i": N_("partly ISBD"), "n": N_("not ISBD")}),
)

# Of each field's $a.
FIELDS = {
    "100": (
        Position(0, 8, N_("Entry date"), "date"),
        Position(8, 1, N_("Kind of date"), _DATES),
        Position(9, 4, N_("First date")),
        Position(13, 4, N_("Second date")),
        Position(17, 3, N_("Audience"), _AUDIENCES),
        Position(20, 1, N_("Official publication"), _OFFICIAL),
        Position(21, 1, N_("Modified record"), YES_OR_NO),
        Position(22, 3, N_("Cataloguing language"), "language"),
        Position(25, 1, N_("Transliteration"), {"a": N_("ISO scheme"), "b": N_("other"), "c": N_("several"), **_NONE}),
        Position(26, 8, N_("Character sets"), _CHARACTER_SETS),
        Position(34, 2, N_("Script of the title"), _SCRIPTS),
    ),
    "105": (
        Position(
            0, 4, N_("Illustrations"), ILLUSTRATIONS | _NONE | {"n": N_("transparencies"), "o": N_("illuminations")}
        ),
        Position(4, 4, N_("Nature of contents"), _BOOK_CONTENTS),
        Position(8, 1, N_("Conference"), YES_OR_NO),
        Position(9, 1, N_("Festschrift"), YES_OR_NO),
        Position(10, 1, N_("Index"), YES_OR_NO),
        Position(11, 1, N_("Literary form"), _LITERATURE),
        Position(12, 1, N_("Biography"), BIOGRAPHY | {"y": N_("no")}),
    ),
    "106": (Position(0, 1, N_("Form of item"), _FORMS),),
    "110": (
        Position(0, 1, N_("Kind of serial"), _SERIALS),
        Position(1, 1, N_("Frequency"), _FREQUENCIES),
        Position(
            2,
            1,
            N_("Regularity"),
            {"a": N_("regular"), "b": N_("predictably irregular"), "u": N_("unknown"), "y": N_("irregular")},
        ),
        Position(3, 4, N_("Nature of contents"), _SERIAL_CONTENTS),
        Position(7, 1, N_("Conference"), YES_OR_NO),
    ),
    "115": (
        Position(0, 1, N_("Medium"), {"a": N_("film"), "b": N_("slides"), "c": N_("video"), **UNKNOWN_OR_OTHER}),
        Position(1, 3, N_("Minutes")),
        Position(
            4, 1, N_("Colour"), {"a": N_("black and white"), "b": N_("colour"), "c": N_("mixed"), **UNKNOWN_OR_OTHER}
        ),
        Position(
            5, 1, N_("Sound"), {"a": N_("sound"), "b": N_("separate sound"), "y": N_("silent"), **UNKNOWN_OR_OTHER}
        ),
        Position(
            15,
            1,
            N_("Carrier"),
            {
                "a": N_("cartridge"),
                "b": N_("disc"),
                "c": N_("cassette"),
                "d": N_("reel"),
                "e": N_("electronic"),
                **UNKNOWN_OR_OTHER,
            },
        ),
        Position(
            16,
            1,
            N_("Video format"),
            {
                "a": N_("Beta"),
                "b": N_("VHS"),
                "c": N_("U-matic"),
                "g": N_("laser disc"),
                "k": N_("DVD"),
                **UNKNOWN_OR_OTHER,
            },
        ),
    ),
    "116": (Position(0, 1, N_("Medium"), _PICTURES),),
    "126": (
        Position(
            0,
            1,
            N_("Carrier"),
            {"a": N_("disc"), "b": N_("reel"), "c": N_("cassette"), "d": N_("cartridge"), **UNKNOWN_OR_OTHER},
        ),
        Position(
            1,
            1,
            N_("Speed"),
            {"b": N_("33 rpm"), "c": N_("45 rpm"), "d": N_("78 rpm"), "g": N_("compact disc"), **UNKNOWN_OR_OTHER},
        ),
        Position(2, 1, N_("Sound"), {"a": N_("mono"), "b": N_("stereo"), **UNKNOWN_OR_OTHER}),
    ),
    "127": (Position(0, 6, N_("Duration"), "duration"),),
    "130": (Position(0, 1, N_("Carrier"), _MICROFORMS),),
    "135": (
        Position(0, 1, N_("Type of file"), _FILES),
        Position(
            1,
            1,
            N_("Carrier"),
            {
                "j": N_("floppy disk"),
                "m": N_("magneto-optical disc"),
                "o": N_("optical disc"),
                "r": N_("online"),
                **UNKNOWN_OR_OTHER,
            },
        ),
    ),
}

TRANSLATION = {"0": N_("in the original language"), "1": N_("translation"), "2": N_("contains translations")}
LANGUAGES = {
    "a": N_("Language"),
    "b": N_("Intermediate language"),
    "c": N_("Original language"),
    "d": N_("Language of the summary"),
    "e": N_("Language of the contents page"),
    "f": N_("Language of the title page"),
    "g": N_("Language of the title"),
    "h": N_("Language of the libretto"),
    "i": N_("Language of accompanying material"),
    "j": N_("Language of the subtitles"),
}
RELATORS = {
    "080": N_("preface"),
    "220": N_("compiler"),
    "340": N_("editor"),
    "400": N_("funder"),
    "440": N_("illustrator"),
    "570": N_("other"),
    "650": N_("publisher"),
    "651": N_("director of publication"),
    "727": N_("thesis adviser"),
    "730": N_("translator"),
    "070": "",
}
