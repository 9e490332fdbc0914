"""The small files that go with an FST: alphabet and upper-case tables, stop words and ANY groups."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from opac.errors import OpacError
from opac.records.textfile import read_text

_ANY_NAME_COLUMNS = 30
_CODES = re.compile(r"(?:[0-9]{1,3}(?![0-9])[\s,-]*)+")  # the table that ABCD ships has a stray hyphen


def read_alphabet(path: Path, encoding: str) -> tuple[frozenset[str], frozenset[str]]:
    """Return the letters, and all the characters that the table decides on, which are those of its code page."""
    lines = [_codes(text, place) for place, text in _lines(path)]
    if not lines:
        raise OpacError(f"{path}: expected the codes of the letters, such as 065 066 067")
    characters = [_one_character(codes) for codes in lines]
    if all(characters) and (_is_utf8(encoding) or not "".join(characters).isascii()):
        letters = frozenset(characters)
    else:
        code_page = _code_page(encoding)
        letters = frozenset(code_page[code] for codes in lines for code in codes if code < len(code_page))
    return letters, letters | frozenset(_code_page(encoding))


def read_uppercase(path: Path, encoding: str) -> dict[str, str] | None:
    """Return each character's capital. Return None for a table of bytes, if the database is in UTF-8."""
    lines = list(_lines(path))
    code_page = _code_page(encoding)
    if any("=" in text for _, text in lines):
        return {letter: letter for letter in code_page} | dict(_assignment(text, place) for place, text in lines)
    codes = b"".join(_codes(text, place) for place, text in lines)
    if len(codes) != 256:
        raise OpacError(f"{path}: expected the 256 codes of an upper-case table, found {len(codes)}")
    return None if _is_utf8(encoding) else {code_page[byte]: code_page[code] for byte, code in enumerate(codes)}


def read_stopwords(path: Path, encoding: str) -> list[str]:
    """Return the words, whether they stand one to a line or are listed with commas, semicolons or quotes."""
    return re.findall(r'[^\s,;"“”«»،]+', read_text(path, encoding))


def read_any(path: Path, encoding: str) -> dict[str, list[str]]:
    """Return the keys of each group, under its name in capitals and without the word ANY."""
    groups: dict[str, list[str]] = {}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if not line.strip():
            continue
        head, key = line[:_ANY_NAME_COLUMNS], line[_ANY_NAME_COLUMNS:]
        if gap := re.match(r"(\s*\S+\s+\S.*?)(?:\t|\s\s)", head):  # typed by hand, with the key in another column
            head, key = gap[1], line[gap.end() :]
        words = head.upper().split()
        if len(words) < 2 or words[0] != "ANY" or not key.strip():
            raise OpacError(f"{path}, line {number}: expected ANY and a name, then a key from column 31")
        groups.setdefault(" ".join(words[1:]), []).append(key.strip())
    return groups


def _lines(path: Path) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(read_text(path, "latin-1").split("\n"), 1):
        if text := line.partition("#")[0].strip():
            yield f"{path}, line {number}", text


def _codes(text: str, place: str) -> bytes:
    codes = [int(code) for code in re.findall("[0-9]+", text)] if _CODES.fullmatch(text.strip()) else []
    if not codes or max(codes) > 255:
        raise OpacError(f"{place}: expected character codes from 000 to 255")
    return bytes(codes)


def _assignment(text: str, place: str) -> tuple[str, str]:
    """Read a line such as `195 169=069`, whose numbers are bytes of UTF-8."""
    left, _, right = text.partition("=")
    if not (letter := _one_character(_codes(left, place))):
        raise OpacError(f"{place}: expected the UTF-8 codes of one character before the =")
    return letter, _codes(right, place).decode("utf-8", "ignore") if right.strip() else ""


def _one_character(codes: bytes) -> str:
    text = codes.decode("utf-8", "replace")
    return text if len(text) == 1 and text != "\ufffd" else ""


def _is_utf8(encoding: str) -> bool:
    try:
        return codecs.lookup(encoding).name.startswith("utf-8")
    except LookupError:
        raise OpacError(f"unknown encoding {encoding!r}; expected one such as cp850, cp1252 or utf-8") from None


def _code_page(encoding: str) -> str:
    """Return the character that each byte stands for on its own."""
    size = 128 if _is_utf8(encoding) else 256
    return "".join(bytes([byte]).decode(encoding, "ignore") or chr(byte) for byte in range(size))
