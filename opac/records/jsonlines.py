"""JSON Lines: one `{"mfn": 1, "fields": [[24, "text"], …]}` a line, which holds any record exactly."""

import io
import json
import re
from collections.abc import Iterator

from opac.records.encoding import STRAY_BYTES
from opac.records.paths import DataFile
from opac.records.raw import OnLoss
from opac.records.record import Record
from opac.records.textfile import head_text


def is_json_lines(head: bytes) -> bool:
    return re.search(r'(?m)^\ufeff?[ \t]*\{ *"(?:mfn|fields)"', head_text(head)) is not None


def read_json_lines(path: DataFile, encoding: str, on_loss: OnLoss) -> Iterator[Record]:
    with io.TextIOWrapper(path.open("rb"), encoding, STRAY_BYTES) as file:
        for number, line in enumerate(file, 1):
            if text := line.strip("\ufeff\x1a \t\n"):
                if record := _record(text):
                    yield record
                else:
                    on_loss(f'{path}, line {number}: expected {{"mfn": 1, "fields": [[24, "text"]]}}')


def _record(line: str) -> Record | None:
    try:
        parsed = json.loads(line)
        mfn, fields = parsed["mfn"], [(tag, text.encode().decode()) for tag, text in parsed["fields"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    is_valid = type(mfn) is int and 0 < mfn < 2**31 and all(type(tag) is int and 0 <= tag < 2**16 for tag, _ in fields)
    return Record(mfn, fields) if is_valid else None


def json_line(record: Record) -> str:
    return json.dumps({"mfn": record.mfn, "fields": record.fields}, ensure_ascii=False)
