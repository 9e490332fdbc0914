"""Records as the file readers yield them, before their text is decoded."""

from collections.abc import Callable, Iterable, Sequence

# Called with a message for each record, field or character that cannot be read or written.
OnLoss = Callable[[str], None]

# An MFN, the bytes of all its fields, and the fields' tags, starts and ends. A bare tuple, for speed.
RawRecord = tuple[int, bytes, Sequence[int], Sequence[int], Sequence[int]]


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
