"""Records as the file readers yield them, before their text is decoded."""

from collections.abc import Callable, Iterable, Sequence

from opac.records.encoding import Charset
from opac.records.record import Field, Record

# Called with a message for each record, field or character that cannot be read or written.
OnLoss = Callable[[str], None]

# An MFN, the bytes of all its fields, and the fields' tags, starts and ends. A bare tuple, for speed.
RawRecord = tuple[int, bytes, Sequence[int], Sequence[int], Sequence[int]]


def decode_fields(charset: Charset, raw: RawRecord) -> list[Field]:
    _, data, tags, starts, ends = raw
    places = zip(tags, starts, ends, strict=True)
    if (text := charset.byte_for_byte(data)) is not None:
        return [(tag, text[start:end]) for tag, start, end in places]
    return [(tag, charset.decode(data[start:end])) for tag, start, end in places]


class LazyRecord(Record):
    """A record that is decoded when its fields are first read. An update of the index reads very few."""

    __slots__ = ("charset", "raw")

    def __init__(self, raw: RawRecord, charset: Charset) -> None:
        self.mfn, self.raw, self.charset, self._by_tag = raw[0], raw, charset, None

    def __getattr__(self, name: str) -> list[Field]:
        if name != "fields":  # Python asks for that one only while its slot is empty
            raise AttributeError(name)
        self.fields = fields = decode_fields(self.charset, self.raw)
        return fields


def raw_record(mfn: int, fields: Iterable[tuple[int, bytes]]) -> RawRecord:
    data = bytearray()
    tags, starts, ends = [], [], []
    for tag, field in fields:
        tags.append(tag)
        starts.append(len(data))
        data += field
        ends.append(len(data))
    return mfn, bytes(data), tags, starts, ends


def ignore_loss(message: str) -> None:
    """Discard the message. Use it to sample a file: its losses are reported when all of it is read."""
