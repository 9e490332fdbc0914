"""The character sets of MARC files: MARC-8 and ISO 5426, and which one a record is really in."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from opac.errors import OpacError
from opac.records.encoding import UTF8, decode, encoding_named, is_mostly_utf8
from opac.records.iso2709 import SUBFIELD, IsoRecord
from opac.records.raw import OnLoss

MARC8 = "marc-8"
ISO5426 = "iso5426"

_UNDEFINED = "\ufffd"
# A byte's character, and whether it is an accent, which both sets write before its letter.
_Table = dict[int, tuple[str, bool]]

_ISO5426_ACCENTS = {
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d \u0360",
}
_ISO5426_OTHERS = {
    0x88: "\x98\x9c",
    0xA1: "¡„£$¥†§′‘“«♭©℗®",
    0xB0: "ʻʼ‚   ‡·″’”»♯ʹʺ¿",
    0xE1: "ÆĐ   Ĳ ŁØŒ Þ",
    0xF1: "æđð ıĳ łøœßþ",
}

_ASCII, _ANSEL, _EAST_ASIAN = ord("B"), ord("E"), ord("1")
_ESCAPE = re.compile(rb"\x1b(?:(\$?[(,]|\$)!?([0-~])|(\$?[)-])!?([0-~])|([bgps]))")
# What Latin-1 text turns into when it is read as MARC-8 or ISO 5426, and true text hardly ever holds.
_NONSENSE = re.compile(
    "\ufffd|[\\W\\d](?<![\u0300-\u036f])[\u0300-\u036f]|[a-z][ÆĐĲŁØŒÞ]|[b-df-hj-np-tv]\u0300|\u0324|\u0315"
)
_ACCENTED = re.compile("(\\w)([\u0300-\u0313\u0323\u0327\u0328]+)")
_PLAIN_SIGNS = str.maketrans(
    {"œ": "oe", "Œ": "OE", "€": "EUR", "\x98": "", "\x9c": ""}
    | dict(zip("‘’ʻʼ“”„–—łŁđĐ", "''''\"\"\"--lLdD", strict=True))
)


def marc_encoding_named(name: str) -> str:
    known = {"marc8": MARC8, "ansel": MARC8, "iso5426": ISO5426}
    try:
        return known.get(re.sub(r"[\s_-]", "", name.lower())) or encoding_named(name)
    except OpacError:
        raise OpacError(f"unknown encoding {name!r}: expected utf-8, marc-8, iso5426, latin-1 or a code page") from None


def true_encoding(record: IsoRecord, believe: bool = True) -> str | None:
    """Return the record's encoding, or None if it is in some code page.

    Declarations are often false, so the bytes are tested first. Without `believe`, declarations are ignored.
    """
    data = b" ".join([field for _, field in record.fields])
    is_utf8 = is_mostly_utf8(data)
    if is_utf8 and (b"\x1b" not in data or not data.isascii()):
        return UTF8
    fields = dict(record.fields)
    is_unimarc = b"200" in fields and b"245" not in fields
    if not is_unimarc and record.leader[9:10] != b"a" and (believe or b"\x1b" in data):
        return MARC8
    if is_utf8:
        return UTF8
    charsets = fields.get(b"100", b"").partition(SUBFIELD + b"a")[2][26:34]
    return ISO5426 if believe and is_unimarc and b"03" in re.findall(b"..", charsets) else None


def are_believable(records: Iterable[IsoRecord]) -> bool:
    """Return False for a file in a code page that declares MARC-8 or ISO 5426, as many small systems write."""
    high_bytes = nonsense = 0
    for record in records:
        if (encoding := true_encoding(record)) and encoding != UTF8:
            for _, field in record.fields:
                if not field.isascii():
                    high_bytes += sum(byte > 127 for byte in field)
                    text = decode_field(field, encoding)
                    nonsense += len(_NONSENSE.findall(text))
                    nonsense += sum(not _is_a_letter(*found) for found in _ACCENTED.findall(text))
    return nonsense < 2 or nonsense * 4 < high_bytes


def _is_a_letter(letter: str, accents: str) -> bool:
    """Test whether some language writes this letter with these accents, which may come in either order."""
    return any(len(unicodedata.normalize("NFC", letter + order)) == 1 for order in (accents, accents[::-1]))


def decode_field(field: bytes, encoding: str) -> str:
    if field.isascii() and b"\x1b" not in field:
        return field.decode("ascii")
    if encoding not in (MARC8, ISO5426):
        return decode(field, encoding)
    if encoding == MARC8 and b"\x1b" in field:
        return "\x1f".join(_accents_after(_marc8_characters(subfield)) for subfield in field.split(SUBFIELD))
    table, accents_and_letter = _without_escapes(encoding)
    text = codecs.charmap_decode(field, "strict", table)[0]
    return accents_and_letter.sub(lambda found: (found[2] or " ") + found[1], text)


@cache
def _without_escapes(encoding: str) -> tuple[str, re.Pattern[str]]:
    """Return each byte's character in the default sets, and a pattern for accents and the letter that follows them."""
    if encoding == MARC8:
        characters = [next(iter(_marc8_characters(bytes([byte])))) for byte in range(256)]
    else:
        characters = [_iso5426_table().get(byte, (_UNDEFINED, False)) for byte in range(256)]
    accents = "".join(character for character, is_accent in characters if is_accent)
    return "".join(character for character, _ in characters), re.compile(f"([{accents}]+)([^\x1e\x1f]?)")


def _accents_after(characters: Iterable[tuple[str, bool]]) -> str:
    text = []
    accents = ""
    for character, is_accent in characters:
        if is_accent:
            accents += character
        else:
            text.append(character + accents)
            accents = ""
    return "".join(text) + (accents and " " + accents)


@cache
def _iso5426_table() -> _Table:
    table = {byte: (chr(byte), False) for byte in range(128)}
    for runs, is_accent in ((_ISO5426_ACCENTS, True), (_ISO5426_OTHERS, False)):
        for first, run in runs.items():
            table.update({byte: (each, is_accent) for byte, each in enumerate(run, first) if each != " "})
    return table


@cache
def _marc8_table(charset: int) -> _Table:
    # Only pymarc's tables: its decoder normalises, and drops joiners, non-sorting marks and unknown bytes.
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    table = {code: (chr(point), bool(is_accent)) for code, (point, is_accent) in CODESETS.get(charset, {}).items()}
    if charset == _EAST_ASIAN:
        table.update({code: (chr(point), False) for code, point in ODD_MAP.items()})
    return table


def _marc8_characters(data: bytes) -> Iterable[tuple[str, bool]]:
    low, high = _ASCII, _ANSEL
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B and (escape := _ESCAPE.match(data, at)):
            if escape[4]:
                high = escape[4][0]
            else:
                low = _ASCII if escape[5] == b"s" else (escape[2] or escape[5])[0]
            at = escape.end()
            continue
        charset = _ASCII if byte <= 0x20 else low if byte < 0x80 else _ANSEL if byte < 0xA0 else high
        table = _marc8_table(charset)
        if charset == _EAST_ASIAN:
            yield table.get(int.from_bytes(data[at : at + 3], "big") & 0x7F7F7F, (_UNDEFINED, False))
            at += 3
        else:
            # Any set may be put in either half of the bytes.
            other_half = table.get(byte ^ 0x80) if byte & 0x7F > 0x20 else None
            yield table.get(byte) or other_half or (chr(byte) if byte < 0x80 else _UNDEFINED, False)
            at += 1


def encode(text: str, encoding: str, on_loss: OnLoss) -> bytes:
    """Encode the text. A character that the encoding lacks is reported, and written as its bare letter or as `?`."""
    if text.isascii():
        return text.encode("ascii")
    if encoding in (MARC8, ISO5426):
        clusters = re.findall("(?s).[\u0300-\u036f\ufe20-\ufe23]*", text)
        return b"".join(
            _accents_first(cluster, encoding) or _stand_in(cluster, encoding, on_loss) for cluster in clusters
        )
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        composed = unicodedata.normalize("NFC", text)
        return b"".join(_in_code_page(each, encoding) or _stand_in(each, encoding, on_loss) for each in composed)


def _in_code_page(character: str, encoding: str) -> bytes:
    # A byte that the code page leaves undefined was read as the character of that number.
    if character <= "\xff" and encoding != UTF8 and decode(character.encode("latin-1"), encoding) == character:
        return character.encode("latin-1")
    return character.encode(encoding, "ignore")


@cache
def _bytes_of(encoding: str) -> dict[str, int]:
    table = _marc8_table(_ANSEL) if encoding == MARC8 else _iso5426_table()
    return {table[byte][0]: byte for byte in sorted(table, reverse=True)} | {chr(byte): byte for byte in range(128)}


def _accents_first(cluster: str, encoding: str) -> bytes:
    known = _bytes_of(encoding)
    # MARC-8 has the horned letters of Vietnamese whole, and no horn.
    spelled = unicodedata.normalize("NFD", cluster)
    if encoding == MARC8 and "\u031b" in spelled:
        spelled = unicodedata.normalize("NFC", spelled[0] + "\u031b") + spelled[1:].replace("\u031b", "")
    return bytes(known[each] for each in spelled[1:] + spelled[0]) if all(each in known for each in spelled) else b""


def _stand_in(characters: str, encoding: str, on_loss: OnLoss) -> bytes:
    bare = characters.translate(_PLAIN_SIGNS)
    bare = "".join(each for each in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(each))
    bare = bare if bare.isascii() else "?"
    shown = f"{characters} " if characters.isprintable() else ""
    numbers = " ".join(f"U+{ord(each):04X}" for each in characters)
    on_loss(f"{encoding} has no {shown}({numbers}), so " + (f"{bare} stands for it" if bare else "it is left out"))
    return bare.encode()
