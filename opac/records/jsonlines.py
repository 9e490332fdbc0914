"""JSON Lines: one `{"mfn": 1, "fields": [[24, "text"], …]}` a line, which holds any record exactly."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from opac.records.encoding import STRAY_BYTES
from opac.records.raw import OnLoss
from opac.records.record import Record
from opac.records.textfile import wide_encoding


def is_json_lines(head: bytes) -> bool:
    text = head.decode(wide_encoding(head) or "utf-8", "replace")
    return re.search(r'(?m)^\ufeff?[ \t]*\{ *"(?:mfn|fields)"', text) is not None


def read_json_lines(path: Path, encoding: str, on_loss: OnLoss) -> Iterator[Record]:
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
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
    is_sound = type(mfn) is int and 0 < mfn < 2**31 and all(type(tag) is int and 0 <= tag < 2**16 for tag, _ in fields)
    return Record(mfn, fields) if is_sound else None


def json_line(record: Record) -> str:
    return json.dumps({"mfn": record.mfn, "fields": record.fields}, ensure_ascii=False)
