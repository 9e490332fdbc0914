"""Scores and sound recordings (125, 126), and a work's form, performers and key (128)."""

import re

from opac.errors import N_
from opac.formats.codes.positions import UNKNOWN_OR_OTHER, Position, in_words, whole
from opac.formats.codes.special.common import NO_ANSWER
from opac.formats.codes.special.musical_forms import musical_form
from opac.formats.isbd import Translate
from opac.profiles.languages import Names

_SCORES = {
    "a": N_("score"),
    "b": N_("study score"),
    "c": N_("vocal score"),
    "d": N_("chorus score"),
    "e": N_("condensed score"),
    "f": N_("graphic score"),
    "g": N_("close score"),
    "h": N_("tablature"),
    "i": N_("choir book"),
    "j": N_("short score"),
    "k": N_("pseudo-score"),
    "l": N_("solo part"),
    "m": N_("several"),
    "n": N_("score for one group of instruments"),
    "o": N_("melody, words and chords"),
    "p": N_("table book"),
    **NO_ANSWER,
}
_PARTS = {"a": N_("yes"), "b": N_("for instruments"), "c": N_("for voices"), "y": N_("no"), **NO_ANSWER}
_RECORDED_TEXTS = {
    "a": N_("poetry"),
    "b": N_("drama"),
    "c": N_("fiction"),
    "d": N_("history"),
    "e": N_("speeches"),
    "f": N_("instructions"),
    "g": N_("sound"),
    "h": N_("autobiography"),
    "i": N_("biography"),
    "j": N_("essays"),
    "k": N_("reporting"),
    "l": N_("memoirs"),
    "m": N_("rehearsals"),
    "n": N_("interviews"),
    "o": N_("advertising"),
    "p": N_("language course"),
    "q": N_("conference"),
    "r": N_("comedy"),
    "s": N_("folk tales"),
    "t": N_("religious text"),
    "z": N_("other"),
}

_CARRIERS = {
    "a": N_("disc"),
    "b": N_("reel"),
    "c": N_("cassette"),
    "d": N_("cartridge"),
    "e": N_("wire"),
    "f": N_("cylinder"),
    "g": N_("perforated roll"),
    "h": N_("film"),
    **UNKNOWN_OR_OTHER,
}
_SPEEDS = {
    "a": N_("16 rpm"),
    "b": N_("33 rpm"),
    "c": N_("45 rpm"),
    "d": N_("78 rpm"),
    "e": N_("8 rpm"),
    "g": N_("compact disc"),
    "h": N_("120 rpm"),
    "i": N_("160 rpm"),
    "k": "1⅞″/s",
    "l": "15/16″/s",
    "m": "3¾″/s",
    "n": "7½″/s",
    "o": "15″/s",
    "p": "30″/s",
    "q": "8/10″/s",
    "r": "4/10″/s",
    **NO_ANSWER,
}
_CHANNELS = {"a": N_("mono"), "b": N_("stereo"), "c": N_("quadraphonic"), **UNKNOWN_OR_OTHER}
_GROOVES = {"a": N_("coarse"), "b": N_("microgroove"), **NO_ANSWER}
_SIZES = {
    "a": "3″",
    "b": "5″",
    "c": "7″",
    "d": "10″",
    "e": "12″",
    "f": "16″",
    "g": "14″",
    "h": "12 cm",
    "j": "3⅞ × 2½″",
    "o": "5¼ × 3⅞″",
    "s": "2¾ × 4″",
    **NO_ANSWER,
}
_TAPE_WIDTHS = {"a": "¼″", "b": "½″", "c": "1″", "d": "⅛″", "e": "2″", "f": "8 mm", **NO_ANSWER}
_TRACKS = {"a": "1", "b": "2", "c": "4", "d": "8", "e": "12", "f": "16", "g": "24", "h": "6", **NO_ANSWER}
_ACCOMPANYING = {
    "a": N_("discography"),
    "b": N_("bibliography"),
    "c": N_("thematic index"),
    "d": N_("libretto"),
    "e": N_("life of the composer"),
    "f": N_("life of the performers"),
    "g": N_("notes on the instruments"),
    "h": N_("technical notes on the music"),
    "i": N_("history of the music"),
    "j": N_("other history"),
    "k": N_("ethnological notes"),
    "l": N_("life of the arranger"),
    "r": N_("teaching material"),
    "s": N_("score"),
    "z": N_("other"),
}
_RECORDING = {"a": N_("acoustic"), "b": N_("electric"), "c": N_("digital"), **UNKNOWN_OR_OTHER}
_PLAYBACK = {
    "a": "NAB",
    "b": "CCIR/IEC",
    "c": "dbx",
    "d": N_("digital"),
    "e": "Dolby A",
    "f": "Dolby B",
    "g": "Dolby C",
    "h": "CX",
    **NO_ANSWER,
}
_COPIES = {
    "a": N_("direct recording"),
    "b": N_("mass-produced"),
    "c": N_("master tape"),
    "d": N_("duplication master"),
    "e": N_("disc master"),
    "f": N_("mother disc"),
    "g": N_("stamper"),
    "h": N_("test pressing"),
    **NO_ANSWER,
}
_MATERIALS = {
    "a": N_("lacquer"),
    "b": N_("metal"),
    "c": N_("shellac"),
    "d": N_("plastic"),
    "e": N_("metal and plastic"),
    "g": N_("wax"),
    "h": N_("plastic"),
    "i": N_("paper"),
    "j": N_("acetate"),
    "k": "PVC",
    "l": N_("polyester"),
    **NO_ANSWER,
}
_CUTTING = {"a": N_("lateral or combined"), "b": N_("vertical"), **NO_ANSWER}

_FAMILIES = {
    "b": N_("brass"),
    "c": N_("choir"),
    "e": N_("electronic instruments"),
    "k": N_("keyboard"),
    "o": N_("ensemble"),
    "p": N_("percussion"),
    "s": N_("bowed strings"),
    "t": N_("plucked strings"),
    "v": N_("voice"),
    "w": N_("woodwind"),
}
# After the letter of a family; u leaves it at that.
_UNLISTED = {"t": N_("traditional"), "z": N_("other")}
_PERFORMERS = {
    "ba": N_("horn"),
    "bb": N_("trumpet"),
    "bc": N_("cornet"),
    "bd": N_("trombone"),
    "be": "tuba",
    "bf": N_("baritone horn"),
    "ca": N_("mixed choir"),
    "cb": N_("women’s choir"),
    "cc": N_("men’s choir"),
    "cd": N_("children’s choir"),
    "ea": N_("synthesiser"),
    "eb": N_("tape"),
    "ec": N_("computer"),
    "ed": N_("ondes Martenot"),
    "ka": "piano",
    "kb": N_("organ"),
    "kc": N_("harpsichord"),
    "kd": N_("clavichord"),
    "ke": N_("continuo"),
    "kf": N_("celesta"),
    "oa": N_("full orchestra"),
    "ob": N_("chamber orchestra"),
    "oc": N_("string orchestra"),
    "od": N_("band"),
    "oe": N_("dance orchestra"),
    "of": N_("brass band"),
    "pa": N_("timpani"),
    "pb": N_("xylophone"),
    "pc": "marimba",
    "pd": N_("drum"),
    "sa": N_("violin"),
    "sb": N_("viola"),
    "sc": N_("cello"),
    "sd": N_("double bass"),
    "se": N_("viol"),
    "sf": N_("viola d’amore"),
    "sg": N_("viola da gamba"),
    "ta": N_("harp"),
    "tb": N_("guitar"),
    "tc": N_("lute"),
    "td": N_("mandolin"),
    "uu": N_("unknown"),
    "va": "soprano",
    "vb": "mezzo-soprano",
    "vc": "contralto",
    "vd": N_("tenor"),
    "ve": N_("baritone"),
    "vf": N_("bass"),
    "vg": N_("countertenor"),
    "vh": N_("high voice"),
    "vi": N_("medium voice"),
    "vj": N_("low voice"),
    "wa": N_("flute"),
    "wb": N_("oboe"),
    "wc": N_("clarinet"),
    "wd": N_("bassoon"),
    "we": N_("piccolo"),
    "wf": N_("cor anglais"),
    "wg": N_("bass clarinet"),
    "wh": N_("recorder"),
    "wi": N_("saxophone"),
}
_MODES = {
    "01": N_("Dorian"),
    "02": N_("Hypodorian"),
    "03": N_("Phrygian"),
    "04": N_("Hypophrygian"),
    "05": N_("Lydian"),
    "06": N_("Hypolydian"),
    "07": N_("Mixolydian"),
    "08": N_("Hypomixolydian"),
    "09": N_("Aeolian"),
    "10": N_("Hypoaeolian"),
    "11": N_("Ionian"),
    "12": N_("Hypoionian"),
    "13": "tonus peregrinus",
    "zz": N_("other"),
}


def _performers(value: str, _: Translate, names: Names) -> str:
    """Two letters for an instrument or a voice, then perhaps two digits for how many there are."""
    found = re.fullmatch(r"([a-z])([a-z])(\d\d)?", value.strip().lower())
    if not found:
        return value
    family, member, count = found.groups("0")
    if family + member in _PERFORMERS:
        words = _(_PERFORMERS[family + member])
    elif family in _FAMILIES and member in "tuz":
        words = _(_FAMILIES[family]) + (f" ({_(_UNLISTED[member])})" if member in _UNLISTED else "")
    else:
        return value
    return f"{words} × {int(count)}" if int(count) else words


def _key(value: str, _: Translate, names: Names) -> str:
    """A note, b for flat or x for sharp, and m for minor; or the number of a church mode."""
    found = re.fullmatch("([a-g])([bx]?)(m?)", value.strip().lower())
    if not found:
        return in_words(value.strip(), _MODES, _)
    note = _("A B C D E F G").split()["abcdefg".index(found[1])] + {"b": "♭", "x": "♯", "": ""}[found[2]]
    return (_("%s minor") if found[3] else _("%s major")) % note


SUBFIELDS = {
    "125a": (
        Position(0, 1, N_("Musical presentation"), _SCORES),
        Position(1, 1, N_("Separate parts"), _PARTS),
    ),
    "125b": (Position(0, 2, N_("Literary form"), _RECORDED_TEXTS),),
    "125c": (Position(0, len(_SCORES), N_("Kinds of score"), _SCORES),),
    "126a": (
        Position(0, 1, N_("Carrier"), _CARRIERS),
        Position(1, 1, N_("Speed"), _SPEEDS),
        Position(2, 1, N_("Sound"), _CHANNELS),
        Position(3, 1, N_("Groove"), _GROOVES),
        Position(4, 1, N_("Dimensions"), _SIZES),
        Position(5, 1, N_("Tape width"), _TAPE_WIDTHS),
        Position(6, 1, N_("Tape tracks"), _TRACKS),
        Position(7, 6, N_("Accompanying material"), _ACCOMPANYING),
        Position(13, 1, N_("Recording technique"), _RECORDING),
        Position(14, 1, N_("Playback"), _PLAYBACK),
    ),
    "126b": (
        Position(0, 1, N_("Generation"), _COPIES),
        Position(1, 1, N_("Made of"), _MATERIALS),
        Position(2, 1, N_("Cutting"), _CUTTING),
    ),
    "128a": whole(N_("Musical form"), musical_form),
    "128b": whole(N_("Ensemble"), _performers),
    "128c": whole(N_("Soloists"), _performers),
    "128d": whole(N_("Key or mode"), _key),
}
