"""Name and decode the character sets of files that do not declare one."""

import codecs
import re
from functools import cache

from opac.errors import OpacError

UTF8 = "utf-8"
STRAY_BYTES = "opac-stray-bytes"
WESTERN = ("cp850", "cp1252", "cp437")
_NICKNAMES = {"ansi": "cp1252", "windows": "cp1252", "oem": "cp850", "dos": "cp850", "windows-874": "cp874"}
_ASCII = bytes(range(32, 127)).replace(b"%", b"")  # cp864 has the Arabic percent sign there
# Python's codecs that are not character sets, although they leave ASCII alone.
_NOT_CHARSETS = ("idna", "unicode-escape", "raw-unicode-escape", "charmap")

# Western text hardly ever holds these by chance: a Latin letter or sign, or two characters in a row, in UTF-8.
_SURE_UTF8 = re.compile(
    rb"[\xc2-\xef][\x80-\xbf](?:(?<=[\xc2-\xc5\xcc].)|(?<=\xe2\x80)|[\x80-\xbf]?[\xc2-\xef][\x80-\xbf])"
)
# A short word in another script often passes for UTF-8, so it takes four characters in a row.
_SURE_UTF8_WORD = re.compile(rb"(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}){4}")
# Marks each byte as ASCII, as one that may continue a character of UTF-8, or as one that may start it.
_UTF8_ROLES = b"a" * 0x80 + b"c" * 0x40 + b"s" * 0x40


def encoding_named(name: str) -> str:
    """Return Python's name for the encoding that a user typed."""
    typed = name.strip().lower()
    try:
        found = codecs.lookup(_NICKNAMES.get(typed, typed)).name
        if found not in _NOT_CHARSETS and _ASCII.decode(found) == _ASCII.decode("ascii"):
            return UTF8 if found == "utf-8-sig" else found
    except (LookupError, ValueError):
        pass
    raise OpacError(f"unknown encoding {name!r}: expected utf-8, cp850, cp437, cp1252 or another code page")


def decode(data: bytes, encoding: str) -> str:
    """Decode without failing or dropping a byte. A byte that the encoding does not define is read as Windows would."""
    if table := byte_table(encoding):
        return codecs.charmap_decode(data, "strict", table)[0]
    return data.decode(encoding, STRAY_BYTES)


@cache
def byte_table(encoding: str) -> str | None:
    """Return the character of each byte, or None if a character may take several bytes."""
    decoder = codecs.getincrementaldecoder(encoding)
    if any(not decoder("replace").decode(bytes([byte])) for byte in range(256)):
        return None
    high = (decoder("ignore").decode(bytes([byte])) or chr(byte) for byte in range(128, 256))
    return "".join([*map(chr, range(128)), *high])


def is_latin(encoding: str) -> bool:
    """Return False for a code page of Arabic, Cyrillic, Greek, Hebrew, Thai or an East Asian script."""
    table = byte_table(encoding)
    return table is not None and sum("À" <= character <= "ɏ" for character in table) > 30


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return decode(error.object[error.start : error.end], "cp1252"), error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)


def as_utf8(data: bytes) -> str | None:
    """Return the text, or None if the bytes are not valid UTF-8."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def is_mostly_utf8(data: bytes) -> bool:
    """Test for UTF-8, allowing a few stray bytes, such as a character cut in two by a field's length limit."""
    if as_utf8(data) is not None:
        return True
    text = data.decode(UTF8, "ignore")
    stray = len(data) - len(text.encode())
    whole = len(text) - len(text.encode("ascii", "ignore"))
    return whole >= stray and _SURE_UTF8.search(data) is not None


class Charset:
    """The character set of one file."""

    def __init__(self, name: str, code_page: str | None = None) -> None:
        """With `code_page`, expect both it and UTF-8, as in a database that two programs have edited."""
        self.name = name
        self.code_page = code_page
        self._table = byte_table(name)
        self._sure_utf8 = _SURE_UTF8 if is_latin(code_page or name) else _SURE_UTF8_WORD

    def byte_for_byte(self, data: bytes) -> str | None:
        """Return the text if each byte is surely one character, so that byte positions apply to it. Otherwise None."""
        if data.isascii():
            return data.decode("ascii")
        if self._table is None:
            return None
        # Few records have such a pair, and looking for it is several times quicker than the pattern.
        if self.code_page and b"sc" in data.translate(_UTF8_ROLES) and self._sure_utf8.search(data):
            return None
        return codecs.charmap_decode(data, "strict", self._table)[0]

    def is_utf8(self, field: bytes) -> bool:
        """Test for UTF-8 that a code page would hardly give by chance."""
        return self._sure_utf8.search(field) is not None and as_utf8(field) is not None

    def decode(self, field: bytes) -> str:
        if self.code_page is None:
            return decode(field, self.name)
        is_utf8 = is_mostly_utf8(field) if self.name == UTF8 else self.is_utf8(field)
        return field.decode(UTF8, STRAY_BYTES) if is_utf8 else decode(field, self.code_page)
