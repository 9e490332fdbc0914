"""Put the values of coded fields into words. An unknown code is shown as it is."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from opac.formats.codes.countries import iso_country
from opac.formats.codes.table import Codes, Position, code_list, proper_names
from opac.formats.isbd import Translate
from opac.profiles.languages import Names
from opac.profiles.values import iso_date

_FILL = re.compile("[|#]|[^ -~]")


def spelled_out(data: str, positions: Iterable[Position], _: Translate, names: Names) -> Iterator[tuple[str, str]]:
    """Yield each position's label and its value in words. Skip positions that hold only blanks or fill characters."""
    data = _FILL.sub(" ", data)
    for position in positions:
        value = data[position.start : position.start + position.length]
        if not value.strip():
            continue
        if position.reading:
            value = READINGS[position.reading](value, position.codes, _, names)
        elif position.codes:
            value = _listed(value, position, _)
        if value.strip():
            yield _(position.label), value.strip()


def in_words(code: str, codes: Codes, _: Translate) -> str:
    return _(codes[code.lower()]) if code.lower() in codes else code


def _listed(value: str, position: Position, _: Translate) -> str:
    width = position.code_width
    found = (value[at : at + width].strip() for at in range(0, len(value), width))
    return ", ".join(dict.fromkeys(in_words(code, position.codes, _) for code in found if code))


def _date(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return iso_date(value.strip())  # empty for the "yymmdd" that a template leaves


def _language(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return names.language(value.strip())


def _country(value: str, codes: Codes, _: Translate, names: Names) -> str:
    code = value.strip()
    return "" if code == "xx" else names.country(iso_country(code)) or code  # xx: no place, or unknown


def _number(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return str(int(value)) if value.isdecimal() else in_words(value, codes, _)


def _proper_name(list_name: str, value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Name a datum, a grid or a musical form. Only its country is translated."""
    row = proper_names(list_name).get(value.strip().lower())
    if not row:
        return in_words(value.strip(), codes, _)
    name, *countries = row
    return f"{name} ({', '.join(map(names.country, countries))})" if countries else name


def _duration(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read hours, minutes and seconds, each padded with blanks or zeros."""
    digits = value.replace(" ", "0")
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}" if len(digits) == 6 and digits.isdecimal() else value


def _minutes(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read the three digits after the medium. They count minutes, unless the medium is b (slides)."""
    return "" if value[0] in "bB" else _length(value[1:])


def _frames(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return _length(value[1:]) if value[0] in "bB" else ""


def _length(count: str) -> str:
    return "> 999" if count == "000" else count.lstrip("0 ")


def _month(value: str, codes: Codes, _: Translate, names: Names) -> str:
    found = re.fullmatch(r"(\d{4})(\d\d)", value)
    return f"{found[1]}-{found[2]}".removesuffix("-00") if found else value


def _reduction(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read a microform's reduction ratio, in which u stands for an unknown digit."""
    if value == "uuu":
        return _("unknown")
    return value.lstrip("0").replace("u", "?") + "×" if re.fullmatch("(?!000)[0-9u]{3}", value) else value


def _period(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read an era and a year, then perhaps a month, a day and an hour."""
    found = re.fullmatch(r"([cd])(\d{4})(\d\d)?(\d\d)?(\d\d)?", value.strip().lower())
    if not found:
        return value
    era, year, month, day, hour = found.groups("00")
    words = "-".join((str(int(year)), month, day)).removesuffix("-00").removesuffix("-00")
    if found[5] and day != "00":
        words += f" {hour}:00"
    return _("%s BC") % words if era == "c" else words


def _ratio(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return f"1:{int(value)}" if value.strip().isdecimal() else value


def _angular_scale(value: str, codes: Codes, _: Translate, names: Names) -> str:
    return _("%d mm to a degree") % int(value) if value.strip().isdecimal() else value


def _angle(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read a longitude or latitude, which starts with a compass point, or a declination, which starts with a sign."""
    found = re.fullmatch(r"([-+ensw])(\d{3})(\d\d)(\d\d)", value.strip().lower())
    if not found:
        return value
    side, angle = found[1], f"{int(found[2])}°{found[3]}′{found[4]}″"
    return f"{angle} {_(codes[side])}" if side in codes else side + angle


def _right_ascension(value: str, codes: Codes, _: Translate, names: Names) -> str:
    found = re.fullmatch(r"(\d\d)(\d\d)(\d\d)", value.strip())
    return f"{int(found[1])} h {found[2]} min {found[3]} s" if found else value


def _performers(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read two letters for an instrument or a voice, then perhaps two digits for how many there are."""
    found = re.fullmatch(r"([a-z])([a-z])(\d\d)?", value.strip().lower())
    if not found:
        return value
    family, member, count = found.groups("0")
    families, unlisted = code_list("unimarc-128", "families"), code_list("unimarc-128", "unlisted")
    if family + member in codes:
        words = _(codes[family + member])
    elif family in families and member in unlisted:
        words = f"{_(families[family])} ({_(unlisted[member])})"
    elif family in families and member == "u":
        words = _(families[family])
    else:
        return value
    return f"{words} × {int(count)}" if int(count) else words


def _key(value: str, codes: Codes, _: Translate, names: Names) -> str:
    """Read a note, b for flat or x for sharp, and m for minor; or else the number of a church mode."""
    found = re.fullmatch("([a-g])([bx]?)(m?)", value.strip().lower())
    if not found:
        return in_words(value.strip(), codes, _)
    note = _("A B C D E F G").split()["abcdefg".index(found[1])] + {"b": "♭", "x": "♯", "": ""}[found[2]]
    return (_("%s minor") if found[3] else _("%s major")) % note


# What `reading =` may name in a table. A reading gets its positions with blanks in place of fill characters.
READINGS: dict[str, Callable[[str, Codes, Translate, Names], str]] = {
    "angle": _angle,
    "angular scale": _angular_scale,
    "country": _country,
    "date": _date,
    "duration": _duration,
    "frames": _frames,
    "grids": partial(_proper_name, "grids"),
    "horizontal datums": partial(_proper_name, "horizontal-datums"),
    "key": _key,
    "language": _language,
    "minutes": _minutes,
    "month": _month,
    "musical forms": partial(_proper_name, "musical-forms"),
    "number": _number,
    "performers": _performers,
    "period": _period,
    "ratio": _ratio,
    "reduction": _reduction,
    "right ascension": _right_ascension,
    "vertical datums": partial(_proper_name, "vertical-datums"),
}
