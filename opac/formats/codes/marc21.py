"""MARC 21's leader and field 008."""

from opac.errors import N_
from opac.formats.codes.countries import iso_country
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, YES_OR_NO, Position, date, language
from opac.formats.codes.shared import BIOGRAPHY, ILLUSTRATIONS, LEVELS, RECORD_TYPES, STATUS
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

_DATES = {
    "c": N_("current serial"),
    "d": N_("ceased serial"),
    "e": N_("exact day"),
    "i": N_("over several years"),
    "k": N_("over several years"),
    "m": N_("over several years"),
    "n": N_("unknown"),
    "p": N_("with production date"),
    "q": N_("uncertain date"),
    "r": N_("reproduction"),
    "s": N_("single date"),
    "t": N_("with copyright date"),
    "u": N_("serial of unknown status"),
}
_AUDIENCES = {
    "a": N_("ages 0 to 5"),
    "b": N_("ages 6 to 8"),
    "c": N_("ages 9 to 13"),
    "d": N_("ages 14 to 17"),
    "e": N_("adults"),
    "f": N_("specialists"),
    "g": N_("general public"),
    "j": N_("young people"),
}
_FORMS = {
    "a": N_("microfilm"),
    "b": N_("microfiche"),
    "c": N_("micro-opaque"),
    "d": N_("large print"),
    "f": N_("Braille"),
    "o": N_("online"),
    "q": N_("electronic"),
    "r": N_("regular print"),
    "s": N_("electronic"),
}
_CONTENTS = {
    "a": N_("abstracts"),
    "b": N_("bibliography"),
    "c": N_("catalogue"),
    "d": N_("dictionary"),
    "e": N_("encyclopaedia"),
    "f": N_("handbook"),
    "g": N_("legal articles"),
    "i": N_("index"),
    "j": N_("patent"),
    "k": N_("discography"),
    "l": N_("laws"),
    "m": N_("thesis"),
    "n": N_("literature review"),
    "o": N_("reviews"),
    "p": N_("textbook"),
    "q": N_("filmography"),
    "r": N_("directory"),
    "s": N_("statistics"),
    "t": N_("technical report"),
    "u": N_("standard"),
    "v": N_("legal cases"),
    "w": N_("law reports"),
    "y": N_("yearbook"),
    "z": N_("treaties"),
    "6": N_("comics"),
}
_OFFICIAL = {
    "a": N_("autonomous region"),
    "c": N_("several localities"),
    "f": N_("national"),
    "i": N_("intergovernmental"),
    "l": N_("local"),
    "m": N_("several provinces"),
    "o": N_("level undetermined"),
    "s": N_("provincial"),
    **UNKNOWN_OR_OTHER,
}
_LITERATURE = {
    "0": N_("not literary"),
    "1": N_("fiction"),
    "d": N_("drama"),
    "e": N_("essays"),
    "f": N_("novel"),
    "h": N_("humour"),
    "i": N_("letters"),
    "j": N_("short stories"),
    "m": N_("mixed"),
    "p": N_("poetry"),
    "s": N_("speeches"),
    "u": N_("unknown"),
}
_FREQUENCIES = {
    "a": N_("yearly"),
    "b": N_("every two months"),
    "c": N_("twice a week"),
    "d": N_("daily"),
    "e": N_("fortnightly"),
    "f": N_("twice a year"),
    "g": N_("every two years"),
    "h": N_("every three years"),
    "i": N_("three times a week"),
    "j": N_("three times a month"),
    "k": N_("continuous"),
    "m": N_("monthly"),
    "q": N_("quarterly"),
    "s": N_("twice a month"),
    "t": N_("three times a year"),
    "w": N_("weekly"),
    **UNKNOWN_OR_OTHER,
}
_SERIALS = {
    "d": N_("database"),
    "g": N_("periodical"),
    "h": N_("web site"),
    "j": N_("periodical"),
    "l": N_("loose-leaf"),
    "m": N_("series"),
    "n": N_("newspaper"),
    "p": N_("periodical"),
    "r": N_("database"),
    "s": N_("periodical"),
    "t": N_("directory"),
    "w": N_("web site"),
}
_CATALOGUING = {
    "1": N_("not checked against the item"),
    "2": N_("not checked against the item"),
    "3": N_("abbreviated"),
    "4": N_("core"),
    "5": N_("incomplete"),
    "7": N_("minimal"),
    "8": N_("before publication"),
    "u": N_("unknown"),
}


def _country(value: str, _: Translate, names: Names) -> str:
    code = value.strip()
    return "" if code == "xx" else names.country(iso_country(code)) or code  # xx: no place, or unknown


LEADER = (
    Position(5, 1, N_("Record status"), STATUS | {"a": N_("corrected")}),
    Position(
        6,
        1,
        N_("Type of record"),
        RECORD_TYPES | {"m": N_("electronic"), "o": N_("multimedia"), "p": N_("mixed"), "t": N_("manuscript")},
    ),
    Position(7, 1, N_("Bibliographic level"), LEVELS | {"b": N_("part of a serial"), "d": N_("part of a collection")}),
    Position(9, 1, N_("Character sets"), {"a": N_("Unicode")}),
    Position(17, 1, N_("Cataloguing level"), _CATALOGUING),
    Position(
        18,
        1,
        N_("Cataloguing rules"),
        {"a": N_("AACR 2"), "c": N_("ISBD"), "i": N_("ISBD"), "n": N_("not ISBD"), "u": N_("unknown")},
    ),
)

_ANY_MATERIAL = (
    Position(0, 6, N_("Entry date"), date),
    Position(6, 1, N_("Kind of date"), _DATES),
    Position(7, 4, N_("First date")),
    Position(11, 4, N_("Second date")),
    Position(15, 3, N_("Country"), _country),
    Position(35, 3, N_("Language"), language),
)
_AUDIENCE = Position(22, 1, N_("Audience"), _AUDIENCES)
_PRINTED = (
    Position(23, 1, N_("Form of item"), _FORMS),
    Position(24, 4, N_("Nature of contents"), _CONTENTS),
    Position(28, 1, N_("Official publication"), _OFFICIAL),
    Position(29, 1, N_("Conference"), YES_OR_NO),
)
_BOOK = (
    Position(18, 4, N_("Illustrations"), ILLUSTRATIONS | {"o": N_("photographs"), "p": N_("illuminations")}),
    _AUDIENCE,
    *_PRINTED,
    Position(30, 1, N_("Festschrift"), YES_OR_NO),
    Position(31, 1, N_("Index"), YES_OR_NO),
    Position(33, 1, N_("Literary form"), _LITERATURE),
    Position(34, 1, N_("Biography"), BIOGRAPHY),
)
_SERIAL = (
    Position(18, 1, N_("Frequency"), _FREQUENCIES),
    Position(
        19,
        1,
        N_("Regularity"),
        {"n": N_("predictably irregular"), "r": N_("regular"), "u": N_("unknown"), "x": N_("irregular")},
    ),
    Position(21, 1, N_("Kind of serial"), _SERIALS),
    *_PRINTED,
)

LANGUAGES = {
    "a": N_("Language"),
    "b": N_("Language of the summary"),
    "d": N_("Language"),
    "e": N_("Language of the libretto"),
    "f": N_("Language of the contents page"),
    "g": N_("Language of accompanying material"),
    "h": N_("Original language"),
    "j": N_("Language of the subtitles"),
    "k": N_("Intermediate language"),
}
RELATORS = {
    "aui": N_("preface"),
    "cmp": N_("composer"),
    "cnd": N_("conductor"),
    "com": N_("compiler"),
    "edt": N_("editor"),
    "fnd": N_("funder"),
    "ill": N_("illustrator"),
    "oth": N_("other"),
    "pbl": N_("publisher"),
    "prf": N_("performer"),
    "ths": N_("thesis adviser"),
    "trl": N_("translator"),
    "aut": "",
}


def fixed_field(leader: str) -> list[Position]:
    """The positions of field 008. Those from 18 to 34 depend on the kind of material."""
    if leader[6] in "at":
        own: tuple[Position, ...] = _SERIAL if leader[7] in "bis" else _BOOK
    else:
        own = () if leader[6] in "efp" else (_AUDIENCE,)
    return sorted((*_ANY_MATERIAL, *own), key=lambda position: position.start)
