"""What the readers of each kind of file hand over, before any text is decoded."""

from collections.abc import Callable, Iterable, Sequence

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
    """For a first look at a file, whose losses are told when it is read in earnest."""
