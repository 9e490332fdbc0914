"""Name, detect and decode the character sets of ISIS files, which never declare one."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

from opac.errors import OpacError

UTF8 = "utf-8"
STRAY_BYTES = "opac-stray-bytes"
_NICKNAMES = {"ansi": "cp1252", "windows": "cp1252", "oem": "cp850", "dos": "cp850", "windows-874": "cp874"}
_ASCII = bytes(range(32, 127))
# Python's codecs that are not character sets, although they leave ASCII alone.
_NOT_CHARSETS = ("idna", "unicode-escape", "raw-unicode-escape", "charmap")

# What a code page hardly ever gives by chance: a Latin letter or sign, or any two characters running, in UTF-8.
_SURE_UTF8 = re.compile(
    rb"[\xc2-\xef][\x80-\xbf](?:(?<=[\xc2-\xc5\xcc].)|(?<=\xe2\x80)|[\x80-\xbf]?[\xc2-\xef][\x80-\xbf])"
)
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{3,}")

_COMMON_LETTERS = "éèàçáíóúñãêôâõüöä"
_RARE_LETTERS = "îïûùëìòåæøœß"


def encoding_named(name: str) -> str:
    """Python's name for the encoding that a user typed."""
    typed = name.strip().lower()
    try:
        found = codecs.lookup(_NICKNAMES.get(typed, typed)).name
        if found not in _NOT_CHARSETS and _ASCII.decode(found) == _ASCII.decode("ascii"):
            return UTF8 if found == "utf-8-sig" else found
    except (LookupError, ValueError):
        pass
    raise OpacError(f"unknown encoding {name!r}: expected utf-8, cp850, cp437, cp1252 or another code page")


def decode(data: bytes, encoding: str) -> str:
    """Never fails and drops nothing: a byte that the encoding does not define is read as Windows would."""
    if table := byte_table(encoding):
        return codecs.charmap_decode(data, "strict", table)[0]
    return data.decode(encoding, STRAY_BYTES)


@cache
def byte_table(encoding: str) -> str | None:
    """The character of each byte, or None where a character may take several bytes."""
    decoder = codecs.getincrementaldecoder(encoding)
    characters = [decoder("ignore").decode(bytes([byte])) for byte in range(256)]
    if any(not decoder("replace").decode(bytes([byte])) for byte in range(256)):
        return None
    return "".join(character or chr(byte) for byte, character in enumerate(characters))


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return decode(error.object[error.start : error.end], "cp1252"), error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)


def _as_utf8(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


class Charset:
    """The character set of one database."""

    def __init__(self, name: str, code_page: str | None = None) -> None:
        """With `code_page`, both it and UTF-8 are expected, as where two programs have edited the same database."""
        self.name = name
        self._code_page = code_page
        self._table = byte_table(name)

    def byte_for_byte(self, data: bytes) -> str | None:
        """The text, if it surely has one character for each byte, so that byte positions apply to it."""
        if data.isascii():
            return data.decode("ascii")
        if self._table is None or (self._code_page and _SURE_UTF8.search(data)):
            return None
        return codecs.charmap_decode(data, "strict", self._table)[0]

    def decode(self, field: bytes) -> str:
        if self._code_page is None:
            return decode(field, self.name)
        if (self.name == UTF8 or _SURE_UTF8.search(field)) and (text := _as_utf8(field)) is not None:
            return text
        return decode(field, UTF8 if self.name == UTF8 and is_mostly_utf8(field) else self._code_page)


def detect(samples: Iterable[bytes], prefer: str = "cp850") -> Charset:
    """The character set of these texts. `prefer` settles a tie between code pages."""
    unicode = 0
    others = []
    for sample in samples:
        if is_mostly_utf8(sample):
            unicode += 1
        else:
            others.append(sample)
    if unicode >= len(others):
        return Charset(UTF8, likeliest_code_page(others, "cp1252"))
    code_page = likeliest_code_page(others, prefer)
    return Charset(code_page, code_page)


def is_another_script(samples: Iterable[bytes]) -> bool:
    """Whether whole words are in bytes above 127 and not UTF-8: Arabic, Cyrillic, Thai… in a code page to be named."""
    data = b" ".join(sample for sample in samples if not is_mostly_utf8(sample))
    in_words = sum(len(run) for run in _HIGH_RUN.findall(data) if len(set(run)) > 2)
    return in_words * 2 > len(_HIGH_BYTE.findall(data))


def is_mostly_utf8(data: bytes) -> bool:
    """True in spite of a few stray bytes, such as a character cut in two by a field's length limit."""
    text = data.decode(UTF8, "ignore")
    stray = len(data) - len(text.encode())
    whole = len(text) - len(text.encode("ascii", "ignore"))
    return stray == 0 or (whole >= stray and _SURE_UTF8.search(data) is not None)


def likeliest_code_page(samples: Iterable[bytes], prefer: str) -> str:
    """The code page in which the bytes above 127 best fit their neighbours."""
    contexts: Counter[bytes] = Counter()
    for sample in samples:
        padded = b" " + sample + b" "
        contexts.update(padded[high.start() - 1 : high.end() + 1] for high in _HIGH_BYTE.finditer(padded))

    def score(code_page: str) -> float:
        # The root keeps one odd word, repeated in every record, from outvoting all the others.
        return float(sum(_fit(*decode(context, code_page)) * count**0.5 for context, count in contexts.items()))

    return max((prefer, "cp850", "cp1252", "cp437"), key=score)


def _fit(before: str, character: str, after: str) -> int:
    """How usual a character is between these two, in a catalogue written in a Latin alphabet."""
    letters = before.isalpha() + after.isalpha()
    if character.lower() in _COMMON_LETTERS + _RARE_LETTERS:
        if (character.isupper() and before.islower()) or (character.islower() and before.isupper() and after.isupper()):
            return -2
        if before.isdigit() or (character.lower() in "çñß" and not letters):
            return -1
        if not letters:
            return 3 if character in "àéÀ" else 0
        weight = 4 if character.lower() in _COMMON_LETTERS else 2
        return weight if character.islower() or before.isupper() or after.isupper() else weight - 2
    if character in "’´":
        return 3 if before.isalpha() else 1
    if character in "“‘«¿¡":
        return -2 if before.isalpha() else 3
    if character in "”»®™":
        return -2 if after.isalpha() else 3
    if character in "°ºª":
        return 4 if before.isdigit() or (before in "nN" and not after.isalpha()) else 0
    if character in "–—…•·©§£€½¼²±µ\xa0":
        return 2 - letters * letters
    if character in "αβπσΩ≥≤":
        return 1 - 2 * letters
    return -1 if character.isalpha() and character < "Ͱ" else -3
