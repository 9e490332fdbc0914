"""Gizmos: tables of replacements, kept as text or as an ISIS database."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from opac.errors import OpacError
from opac.records.encoding import UTF8, WESTERN, decode, encoding_named
from opac.records.paths import locate
from opac.records.record import Record
from opac.records.textfile import read_text

_DATABASE_SUFFIXES = (".mst", ".xrf", ".iso", ".id")
# Word turns typed quotes into curly ones. Alone or without a partner, a curly quote is a character like any other.
_CURLY = r'[“”„«](?:(?!\s=\s)[^“”«»"])*[”“»]'
_SIDE = rf'"(?:[^"]|"")*"|{_CURLY}|[^\s"=#][^\s=]*'
_LINE = re.compile(rf"({_SIDE})\s*=(?:\s*({_SIDE}))?(?:\s+#.*)?")
_CODE_POINTS = re.compile(r"(?:U\+(?:10|[0-9A-F])?[0-9A-F]{4})+")


class Gizmo:
    """Replaces in one pass from left to right: the longest match wins, then the first pair."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._table: dict[str, str] = {}
        for found, replacement in pairs:
            if found:
                self._table.setdefault(found, replacement)
        # Grouped by first character, so that a long table costs little more than a short one.
        endings: dict[str, list[str]] = {}
        for found in sorted(self._table, key=len, reverse=True):
            endings.setdefault(found[0], []).append(re.escape(found[1:]))
        choices = "|".join(f"{re.escape(first)}(?:{'|'.join(rests)})" for first, rests in endings.items())
        self._pattern = re.compile(f"({choices or '(?!)'})")

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(self._table.items())

    def apply(self, text: str) -> str:
        parts = self._pattern.split(text)
        if len(parts) == 1:
            return text
        parts[1::2] = map(self._table.__getitem__, parts[1::2])
        return "".join(parts)

    def pieces(self, text: str) -> Iterator[tuple[str, bool]]:
        """Yield each piece of what `apply` returns, and whether it is a replacement rather than untouched text."""
        for number, part in enumerate(self._pattern.split(text)):
            if number % 2:
                yield self._table[part], True
            elif part:
                yield part, False


def repaired(record: Record, gizmos: Iterable[Gizmo]) -> Record:
    """Return the record with each gizmo applied to every field, in order."""
    for gizmo in gizmos:
        record = Record(record.mfn, [(tag, gizmo.apply(text)) for tag, text in record.fields])
    return record


def read_gizmo(path: str | Path, encoding: str | None = None, *, beside: str | None = None) -> Gizmo:
    """Read a text table, or a database whose fields 1 and 2 hold each text and its replacement.

    `beside` is the encoding of the database that it is for. A gizmo has too few words to show a code page that is
    not Western, so it is read in that one, unless it is UTF-8.
    """
    if beside in (UTF8, *WESTERN):
        beside = None
    found = locate(path)
    if found.suffix.lower() in _DATABASE_SUFFIXES or (not found.is_file() and locate(f"{found}.mst").is_file()):
        return Gizmo(_database_pairs(found, encoding, beside))
    return Gizmo(_table_pairs(found, encoding or beside))


def _table_pairs(path: Path, encoding: str | None) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(map(str.strip, read_text(path, encoding).split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        pair = _LINE.fullmatch(line)
        if pair is None or not _side(pair[1]):
            raise OpacError(
                f'{path}, line {number}: expected text = replacement, with "quotes" around a side that has a blank or ='
            )
        yield _side(pair[1]), _side(pair[2] or "")


def _side(written: str) -> str:
    if written.startswith('"'):
        return written[1:-1].replace('""', '"')
    if re.fullmatch(_CURLY, written):
        return written[1:-1]
    if _CODE_POINTS.fullmatch(written):
        return "".join(chr(int(code, 16)) for code in written.split("U+")[1:])
    return written


def _database_pairs(path: Path, encoding: str | None, beside: str | None) -> Iterator[tuple[str, str]]:
    from opac.records.database import open_database
    from opac.records.detection import detect

    # Latin-1 keeps the bytes, so that those written as codes are decoded like the others.
    database = open_database(path, "latin-1")
    sides = []
    for record in database.records():
        for tag in (1, 2):
            text = record.by_tag.get(tag, [""])[0]
            notation = record.by_tag.get(tag * 10 + 1, [""])[0].strip().lower()
            try:
                sides.append(_side_bytes(text, notation, database.encoding))
            except ValueError:
                raise OpacError(
                    f"{database.path}: MFN {record.mfn}, field {tag}: expected {notation} codes, found {text!r}"
                ) from None
    if sides and not any(sides[::2]):
        raise OpacError(f"{database.path}: not a gizmo, since no record has a field 1")
    name = encoding_named(encoding) if encoding else detect(side for side in sides if not side.isascii()).charset.name
    if beside and not encoding and name != UTF8:
        name = beside
    texts = [decode(side, "utf-8" if database.encoding == "utf-8" else name) for side in sides]
    return zip(texts[::2], texts[1::2], strict=True)


def _side_bytes(text: str, notation: str, encoding: str) -> bytes:
    if notation == "hex":
        return bytes.fromhex(text)
    if notation == "asc":
        return bytes(int(code) for code in re.findall(r"\d{1,3}|\S", text))
    return text.encode(encoding)
