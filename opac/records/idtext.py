"""Read the .id text of CISIS: `!ID 0000012` opens a record, `!v024!text` is a field."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from opac.records.raw import OnLoss, RawRecord, raw_record
from opac.records.textfile import wide_encoding

_RECORD = re.compile(rb"!ID[ \t]+0*(\d{1,10})\s*$")
# Without this, a record whose first line has one wrong byte would be joined to the record before.
_DAMAGED_RECORD = re.compile(rb"!ID |(?:.ID |!.D |!I. |!ID.)0\d{5,9}$")
_FIELD = re.compile(rb"![vV]0*(\d{1,5})!")


def is_id_text(head: bytes) -> bool:
    if wide := wide_encoding(head):
        head = head.decode(wide, "replace").encode()
    return re.search(rb"(?:^|[\r\n]|\xef\xbb\xbf)!ID[ \t]+\d+\s*(?:![vVI]|$)", head) is not None


def read_id_text(path: Path, on_loss: OnLoss) -> Iterator[RawRecord]:
    """The fields of a UTF-16 file come as UTF-8."""
    mfn = highest = 0
    fields: list[tuple[int, bytearray]] = []
    astray = False

    def finished() -> Iterator[RawRecord]:
        if mfn:
            yield raw_record(mfn, ((tag, bytes(text)) for tag, text in fields))

    for number, line in enumerate(_lines(path), 1):
        if mfn and (field := _FIELD.match(line)):
            fields.append((int(field[1]), bytearray(line[field.end() :])))
        elif _RECORD.match(line) or _DAMAGED_RECORD.match(line):
            yield from finished()
            opening = _RECORD.match(line)
            # CISIS takes `!ID 0` for the next free MFN.
            mfn, fields = (int(opening[1]) or highest + 1) if opening else 0, []
            highest = max(highest, mfn)
            if astray := not mfn:
                on_loss(f"{path}, line {number}: expected !ID and an MFN, so this record is lost")
        elif fields:
            fields[-1][1].extend(line)
        elif line.strip() and not astray:
            astray = True
            expected = f"a field of MFN {mfn}, such as !v024!" if mfn else "!ID and an MFN"
            on_loss(f"{path}, line {number}: expected {expected}, so this text is lost")
    yield from finished()


def _lines(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        head = file.read(4096)
        file.seek(0)
        wide = wide_encoding(head)
        # Latin-1 gives back the very bytes. A lone CR is data, except in a file that has no LF.
        with io.TextIOWrapper(file, wide or "latin-1", "replace", "\n" if b"\n" in head else None) as text:
            for line in text:
                data = line.encode("utf-8" if wide else "latin-1").removeprefix(codecs.BOM_UTF8)
                yield data[:-1].removesuffix(b"\r") if data.endswith(b"\n") else data.rstrip(b"\r\x1a")
