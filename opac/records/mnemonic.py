"""Read MarcEdit's mnemonic text (.mrk), in which `=245  10$aTitle` is a field."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from string import ascii_letters

from opac.records.iso2709 import SUBFIELD, IsoRecord
from opac.records.paths import DataFile
from opac.records.raw import OnLoss
from opac.records.textfile import byte_lines, head_text

_FIELD = re.compile(rb"[ \t]*=([0-9A-Za-z]{3})(?:(?:  ?|\t)(.*))?$", re.DOTALL)
_BYTE = re.compile(rb"\{([89A-F][0-9A-F]|1B|esc|dollar)\}")
_NAME = re.compile(r"\{(\w{2,9})\}")
# An accent is written before its letter, as in MARC-8.
_ACCENTS_FIRST = re.compile(r"((?:\0.)+)(.?)")


def is_mnemonic(head: bytes) -> bool:
    return re.search(r"(?:^|[\r\n])[ \t]*=(?:LDR|\d{3})\s.*[\r\n]+[ \t]*=\d{3}\s", head_text(head)) is not None


def read_mnemonic(path: DataFile, on_loss: OnLoss) -> Iterator[IsoRecord]:
    """Yield the records as an ISO 2709 file would hold them. `expand_names` finishes each field once it is decoded."""
    for number, lines in enumerate(_paragraphs(path, on_loss), 1):
        leader, fields = b"00000nam  2200000   4500", []
        for tag, text in lines:
            if tag in (b"LDR", b"000"):
                leader = text.replace(b"\\", b" ").ljust(24)
            else:
                fields.append((tag, _BYTE.sub(_byte, _with_delimiters(tag, text))))
        yield IsoRecord(number, leader, fields, 0, 0, False)


def expand_names(text: str) -> str:
    """Replace each `{name}` that stands for a character. Other text in braces stays as it is."""
    if "{" not in text:
        return text
    text = _NAME.sub(lambda found: _characters().get(found[1], found[0]), text.replace("\0", ""))
    return _ACCENTS_FIRST.sub(lambda found: found[2] + found[1].replace("\0", ""), text)


def _paragraphs(path: DataFile, on_loss: OnLoss) -> Iterator[list[tuple[bytes, bytes]]]:
    """Yield each record's tags and texts. A leader starts a record, and so may a blank line."""
    fields: list[tuple[bytes, bytes]] = []
    after_blank = False
    for number, line in enumerate(byte_lines(path), 1):
        if field := _FIELD.match(line := line.rstrip(b"\r")):
            is_leader = field[1] in (b"LDR", b"000")
            if fields and (is_leader or (after_blank and _starts_again(field[1], [tag for tag, _ in fields]))):
                yield fields
                fields = []
            fields.append((field[1], field[2] or b""))
        elif fields and line.strip() and not after_blank and not line.startswith(b"="):
            fields[-1] = (fields[-1][0], fields[-1][1].rstrip() + b" " + line.strip())  # wrapped by an editor
        elif line.strip():
            on_loss(f"{path}, line {number}: expected a field, such as =245  10$aTitle, so this text is lost")
        after_blank = not line.strip()
    if fields:
        yield fields


def _starts_again(tag: bytes, earlier: list[bytes]) -> bool:
    """Test whether a field after a blank line starts a record that lacks its leader. The file may be double-spaced."""
    return earlier[0] not in (b"LDR", b"000") or (tag in earlier and tag in (b"001", b"008", b"200", b"245"))


def _with_delimiters(tag: bytes, text: bytes) -> bytes:
    if tag < b"010":
        return (text.rstrip() if tag == b"001" else text).replace(b"\\", b" ")
    indicators, dollar, subfields = text.rstrip().partition(b"$")
    if dollar and len(indicators) <= 2:
        indicators = indicators.replace(b"\\", b" ").ljust(2)
    return indicators + (dollar + subfields).replace(b"$", SUBFIELD)


def _byte(found: re.Match[bytes]) -> bytes:
    return {b"esc": b"\x1b", b"dollar": b"$"}.get(found[1]) or bytes.fromhex(found[1].decode())


@cache
def _characters() -> dict[str, str]:
    """Return the character for each name, such as `lstrok`, `acute` or `eacute`. U+0000 marks an accent."""
    lines = Path(__file__).with_suffix(".tsv").read_text("utf-8").splitlines()
    named = {name: chr(int(point, 16)) for name, point in map(str.split, lines)}
    accents = {name: character for name, character in named.items() if unicodedata.combining(character)}
    accented = {
        letter + name: unicodedata.normalize("NFC", letter + accent)
        for name, accent in accents.items()
        for letter in ascii_letters
    }
    return accented | named | {name: "\0" + accent for name, accent in accents.items()}
