"""Make keys whose alphabetical order is the order in which a librarian files titles, volumes and shelf marks."""

import re

from opac.text import roman_value

# Ends the filing part of a list's key. It sorts before everything else, and what follows keeps equal keys apart.
END = "  "

_DIGITS = re.compile("[0-9]+")
_ROMAN = r"(?=[IVXL])(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_MAY_BE_ROMAN = re.compile(" [IVXL]+ ")
_VOLUME_WORD = "(?:TOM[EO]|T|VOL|VOLUMEN?|V|PART(?:E|IE)?|PT|BOOK|LIVR[EO]|LIBRO|FASC(?:ICUL[EO])?|BAND|BD|NO?|NUMERO)"
_ROMAN_VOLUME = re.compile(
    rf"(?:^| )(?:{_VOLUME_WORD} ({_ROMAN})(?= )|(?![A-Z]*L)({_ROMAN})$|{_VOLUME_WORD} ({_ROMAN})$)"
)
_VOLUME_IN_TITLE = re.compile(
    rf" (?:{_VOLUME_WORD} ?([0-9]{{1,3}})\b|([0-9]{{1,2}})[A-Z]{{0,3}} {_VOLUME_WORD}\b|([0-9]{{1,3}})$)"
)

# A Dewey or UDC number, with UDC's auxiliary signs. Outside UDC's classes 6 and 8, a hyphen starts a running number.
_CLASS_NUMBER = re.compile(r"(?=([68])?)[0-9]{1,3}(?![0-9])(?:(?:[.,'+:=()]|(?(1)-|-(?=0)))+[0-9]+)*\)?")
# UDC files these signs in this order: + (the number alone) : = ( - . Dewey's prime mark does not count.
_CLASS_SIGNS = str.maketrans({"+": "!", ":": "%", "=": "&", ",": ".", "'": None})
_CLASS_END = "#"
_SHELF_PART = re.compile(r"([0-9]+)(\.[0-9]+)?|[^\W\d_]+")


def number_key(digits: str) -> str:
    """Return a key that sorts as the number does: 009, 010, 100, :1000, ::10000."""
    digits = digits.lstrip("0").zfill(3)
    return ":" * (len(digits) - 3) + digits


def has_number(heading: str) -> bool:
    return bool(_DIGITS.search(_in_digits(heading)))


def title_key(heading: str) -> str:
    """Return the filing key of a folded title or volume number."""
    return _DIGITS.sub(lambda found: number_key(found[0]), _in_digits(heading))


def work_and_volume(title: str, volume: str) -> tuple[str, str]:
    """Split a folded title such as FLORE TOME II into the work's title and the filing key of the volume.

    `volume` is the record's folded volume field. The key is empty if the record is not a volume.
    """
    if found := _VOLUME_IN_TITLE.search(_in_digits(title)):
        return found.string[: found.start()], title_key(found.string[found.start(found.lastindex or 0) :])
    volume = _in_digits(volume)
    number = _DIGITS.search(volume)  # so that "v. 2" and "tome 3" file by their numbers
    return title, title_key(volume[number.start() :] if number else volume)


def _in_digits(heading: str) -> str:
    """Replace a Roman numeral that follows a word such as TOME, or that ends the heading."""
    if not _MAY_BE_ROMAN.search(f" {heading} "):  # far quicker than the full pattern
        return heading

    def replace(found: re.Match[str]) -> str:
        numeral = found[found.lastindex or 0]
        return f"{found[0].removesuffix(numeral)}{roman_value(numeral) or numeral}"

    return _ROMAN_VOLUME.sub(replace, heading)


def shelf_key(mark: str) -> str:
    """Return the filing key of a folded shelf mark: Dewey, UDC, Library of Congress, or local such as TH 9.

    A leading class number is a decimal fraction, so 531 files before 54. So are the digits of a Cutter number, as in
    A848, and those after the point of the first number. Any other number is a whole number.
    """
    parts = []
    if found := _CLASS_NUMBER.match(mark):
        parts.append(found[0].translate(_CLASS_SIGNS) + _CLASS_END)
    has_number, letters_end = bool(found), -1
    for part in _SHELF_PART.finditer(mark, found.end() if found else 0):
        digits, fraction = part.groups("")
        if not digits:
            parts.append(part[0])
            letters_end = part.end() if len(part[0]) <= 2 else -1
        elif not has_number:
            parts.append(number_key(digits) + fraction)
            has_number = True
        else:
            parts.append(digits if part.start() == letters_end else number_key(digits))
            if fraction:
                parts.append(number_key(fraction[1:]))
    return " ".join(parts)
