"""Read the .id text of CISIS: `!ID 0000012` opens a record, `!v024!text` is a field."""

import re
from collections.abc import Iterator

from opac.records.paths import DataFile
from opac.records.raw import OnLoss, RawRecord, raw_record
from opac.records.textfile import byte_lines, wide_encoding

_RECORD = re.compile(rb"!ID[ \t]+0*(\d{1,10})\s*$")
# Without this, a record whose first line has one wrong byte would be joined to the record before.
_DAMAGED_RECORD = re.compile(rb"!ID |(?:.ID |!.D |!I. |!ID.)0\d{5,9}$")
_FIELD = re.compile(rb"![vV]0*(\d{1,5})!")


def is_id_text(head: bytes) -> bool:
    if wide := wide_encoding(head):
        head = head.decode(wide, "replace").encode()
    return re.search(rb"(?:^|[\r\n]|\xef\xbb\xbf)!ID[ \t]+\d+\s*(?:![vVI]|$)", head) is not None


def read_id_text(path: DataFile, on_loss: OnLoss) -> Iterator[RawRecord]:
    """Yield the records, undecoded. The fields of a UTF-16 file come as UTF-8."""
    mfn = highest = 0
    fields: list[tuple[int, bytearray]] = []
    astray = False

    def finished() -> Iterator[RawRecord]:
        if mfn:
            yield raw_record(mfn, ((tag, bytes(text)) for tag, text in fields))

    for number, line in enumerate(byte_lines(path), 1):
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
