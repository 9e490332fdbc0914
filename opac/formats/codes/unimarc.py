"""UNIMARC's leader, and the coded fields that any book or serial may have. The others are in `special`."""

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, YES_OR_NO, Position, date, language
from opac.formats.codes.shared import BIOGRAPHY, ILLUSTRATIONS, LEVELS, RECORD_TYPES, STATUS
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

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
    "x": N_("not applicable"),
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
_TITLE_PAGES = {
    "a": N_("loose in the volume’s last issue"),
    "b": N_("bound in the volume’s last issue"),
    "c": N_("loose in the next volume’s first issue"),
    "d": N_("bound in the next volume’s first issue"),
    "e": N_("separate, free on request"),
    "f": N_("separate, sent free"),
    "g": N_("separate, for sale"),
    "x": N_("not applicable"),
    "y": N_("no"),
    **UNKNOWN_OR_OTHER,
}
_SERIAL_INDEXES = {
    "a": N_("loose in each issue"),
    "b": N_("in the volume’s last issue, loose and paged apart"),
    "c": N_("in the volume’s last issue, unpaged"),
    "d": N_("in the volume’s last issue, bound in"),
    "e": N_("in the next volume’s first issue, loose and paged apart"),
    "f": N_("in the next volume’s first issue, loose and unpaged"),
    "g": N_("in the next volume’s first issue, bound in"),
    "h": N_("separate, sent free"),
    "i": N_("separate, free on request"),
    "j": N_("separate and bound, sent free"),
    "k": N_("separate and bound, free on request"),
    "l": N_("separate and bound, for sale"),
    "m": N_("in the parent serial"),
    "x": N_("not applicable"),
    "y": N_("no"),
    **UNKNOWN_OR_OTHER,
}


def _duration(value: str, _: Translate, names: Names) -> str:
    """Hours, minutes and seconds are each padded with blanks or zeros."""
    digits = value.replace(" ", "0")
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}" if len(digits) == 6 and digits.isdecimal() else value


LEADER = (
    Position(5, 1, N_("Record status"), STATUS | {"o": N_("below a record issued before")}),
    Position(
        6, 1, N_("Type of record"), RECORD_TYPES | {"b": N_("manuscript"), "l": N_("electronic"), "m": N_("multimedia")}
    ),
    Position(7, 1, N_("Bibliographic level"), LEVELS),
    Position(8, 1, N_("Hierarchy"), {"0": N_("none"), "1": N_("top level"), "2": N_("below the top level")}),
    Position(9, 1, N_("Type of control"), {"a": N_("archives"), "m": N_("museum")}),
    Position(
        17,
        1,
        N_("Cataloguing level"),
        {"1": N_("not checked against the item"), "2": N_("before publication"), "3": N_("incomplete")},
    ),
    Position(
        18, 1, N_("Cataloguing rules"), {"i": N_("partly ISBD"), "n": N_("not ISBD"), "x": N_("ISBD does not apply")}
    ),
)

# Of each field's $a. These do not repeat.
FIELDS = {
    "100": (
        Position(0, 8, N_("Entry date"), date),
        Position(8, 1, N_("Kind of date"), _DATES),
        Position(9, 4, N_("First date")),
        Position(13, 4, N_("Second date")),
        Position(17, 3, N_("Audience"), _AUDIENCES),
        Position(20, 1, N_("Official publication"), _OFFICIAL),
        Position(21, 1, N_("Modified record"), YES_OR_NO),
        Position(22, 3, N_("Cataloguing language"), language),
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
        Position(8, 1, N_("Title page of a volume"), _TITLE_PAGES),
        Position(9, 1, N_("Index of a volume"), _SERIAL_INDEXES),
        Position(10, 1, N_("Cumulative index"), YES_OR_NO),
    ),
    "127": (Position(0, 6, N_("Duration"), _duration),),
}

NO_COUNTRY = {"xx": N_("unknown"), "zz": N_("several countries")}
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
