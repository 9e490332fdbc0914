"""The leader, the control fields and the coded fields (1XX), in which `|` says that no value was chosen."""

import re
from collections.abc import Iterator

from opac.convert.babinat.collation import Collation
from opac.convert.babinat.fields import each, field
from opac.convert.babinat.source import Source
from opac.records.marc import MarcField

_RECORD_TYPES = {"F": "g", "H": "i", "D": "k", "T": "l"}
_CONTENTS_BY_TYPE = {"C": "l", "P": "k", "R": "p"}
_CONTENTS_BY_INDICATOR = {"L": "e", "N": "o", "U": "m", "W": "n", "Z": "a", "E": "d", "R": "r"}


def marc_leader(source: Source) -> str:
    kind = _RECORD_TYPES.get(source.type, "b" if source.is_manuscript else "a")
    hierarchy = "1" if source.is_multivolume else "0" if source.level == 1 else "2"
    return f"00000n{kind}{'m' if source.is_monograph else 'a'}{hierarchy} 2200000   450 "


def coded_fields(source: Source) -> Iterator[MarcField]:
    created = _creation_date(source)
    summaries = (source.languages(320) or source.languages(231)) if source.full else []
    yield MarcField("001", data=source.text(100))
    yield field("100", "##", ("a", _general_data(source, created)))
    yield field("101", "0#", *each("a", source.languages(230) or ["und"]), *each("d", summaries))
    if source.full:
        yield MarcField("005", data=created + "000000.0")
        yield from (field(tag, "##", ("a", value)) for tag, value in _coded_values(source))


def _creation_date(source: Source) -> str:
    tag = source.parameters.tag_dacrea
    if re.fullmatch("[0-9]{8}", source.text(tag)):
        return source.text(tag)
    year = source.text(100)[2:4]
    is_year = re.fullmatch("[0-9]{2}", year)
    date = f"{'19' if year >= '50' else '20'}{year}0101" if is_year else source.parameters.date
    source.warn(f"field {tag} holds no creation date (YYYYMMDD), so {date} is used")
    return date


def _general_data(source: Source, created: str) -> str:
    audience, transliteration, script = ("k  ", "y", "ba") if source.full else ("|||", "|", "||")
    official = "a" if source.full and "W" in source.indicators else "|"
    return f"{created}{'|' * 9}{audience}{official}0{source.parameters.lanca}{transliteration}50  ||||{script}"


def _coded_values(source: Source) -> Iterator[tuple[str, str]]:
    is_microform = bool(source.text(404))
    if source.is_monograph:
        yield "102", source.country
    if source.type not in "DFH":
        if not source.is_manuscript:
            yield "105", _textual_data(source)
        yield "106", "h" if source.is_manuscript else "g" if is_microform else "z" if source.type == "T" else "r"
    if source.type == "F":
        yield "115", _film(source.collation)
    if source.type == "H":
        yield from _sound(source.collation)
    if is_microform:
        yield "130", "e".ljust(11, "|")


def _textual_data(source: Source) -> str:
    illustrations = "a" if source.collation.has_illustrations else ""
    if source.collation.has_maps:
        illustrations += "b"
    contents = _CONTENTS_BY_TYPE.get(source.type, "")
    contents += "".join(code for letter, code in _CONTENTS_BY_INDICATOR.items() if letter in source.indicators)
    return f"{illustrations or 'y':4}{contents[:4] or 'z':4}{int('K' in source.indicators)}0|yy"


def _film(collation: Collation) -> str:
    length = "|||"
    if collation.seconds is not None:
        minutes = collation.seconds // 60
        length = f"{minutes:03}" if minutes <= 999 else "000"
    colour = collation.code({"noir et blanc": "a", "coul.": "b"})
    sound = collation.code({"muet": "y", "son.": "a"})
    video = collation.code({"videodisque": "b", "video cassette": "c", "videocassette": "c"})
    video += collation.code({"vhs": "b"})
    return f"{'a' if video == '||' else 'c'}{length}{colour}{sound}{'|' * 9}{video}|||"


def _sound(collation: Collation) -> Iterator[tuple[str, str]]:
    if collation.code({"disque": "a"}) == "a":
        speed, channels = collation.code({"33 t": "b", "45 t": "c"}), collation.code({"stereo": "b"})
        yield "126", f"a{speed}{channels}".ljust(15, "|")
    if collation.seconds is not None:
        minutes, seconds = divmod(min(collation.seconds, 100 * 3600 - 1), 60)
        yield "127", f"{minutes // 60:02}{minutes % 60:02}{seconds:02}"
