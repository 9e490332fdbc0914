"""The ISO 2709 envelope of records and fields: MARC's kind, and the kind that ISIS cuts into lines of 80 bytes."""

import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from struct import Struct
from typing import BinaryIO, NamedTuple

from opac.records.paths import DataFile
from opac.records.raw import OnLoss, ignore_loss

LEADER = 24
ENTRY = 12
LINE = 80
SUBFIELD = b"\x1f"
END_OF_FIELD = b"\x1e"
END_OF_RECORD = b"\x1d"
ISIS_TERMINATOR = b"#"
LONGEST_FIELD = 9998
LONGEST_RECORD = 99999

# More than the 99,999 bytes that a leader can state, since some systems write longer records all the same.
_LONGEST = 1 << 20
_USUAL_ENDS = (END_OF_FIELD + END_OF_RECORD, ISIS_TERMINATOR * 2)
_FILLER = re.compile(rb"(?:[\s\0\x1a\x1d\x1e]|\xef\xbb\xbf){0,4096}")
_LEADER = re.compile(rb"(\d{5})[^\r\n]{7}(\d{5})[^\r\n]{7}")
_LIKELY_LEADER = re.compile(rb"(?<=[\x1d\n#])\d{5}.{7}\d{5}|\d{5}.{5}[02 ]{2}\d{5}.{3}45[0 ]{2}")
# A leader that follows the end of a record, so that two damaged records running are counted as two.
_OPENING = re.compile(rb"(?:(?<=\x1d)|(?<=#\n)|(?<=#\r\n))\d{5}.{7}\d{5}.{3}45")
_ISIS_END = re.compile(rb"#\r?\n?#(?:\r?\n|\Z)")
_ENTRY = re.compile(rb"([ -~]{3})(\d{4})(\d{5})")
_LINE_END = re.compile(rb"\r{0,2}\n|\r")


class IsoRecord(NamedTuple):
    number: int
    leader: bytes
    fields: list[tuple[bytes, bytes]]
    start: int  # the record's bytes in its file are [start:end]
    end: int
    has_isis_terminators: bool


class _Found(NamedTuple):
    leader: bytes
    fields: list[tuple[bytes, bytes]]
    end: int


def is_iso2709(head: bytes) -> bool:
    """Test whether these bytes start with a record, or hold one after a damaged start."""
    start = _after_filler(head, 0)
    if re.match(rb"\d{5}.{7}\d{5}.{7}[ -~]{3}\d{9}", head[start : start + LEADER + ENTRY]):
        return True
    return bool(_record_at(head, start)) or any(_record_at(head, at.start()) for at in _LIKELY_LEADER.finditer(head))


def read_iso2709(path: DataFile, on_loss: OnLoss) -> Iterator[IsoRecord]:
    """Yield the records, numbered from 1. A damaged one keeps its number, so that the others keep theirs."""
    with path.open("rb") as file:
        yield from _records(file, lambda message: on_loss(f"{path}: {message}"))


def records_in(data: bytes, on_loss: OnLoss = ignore_loss) -> Iterator[IsoRecord]:
    """Yield the records in these bytes, as `read_iso2709` does for a file."""
    return _records(io.BytesIO(data), on_loss)


def _records(file: BinaryIO, on_loss: OnLoss) -> Iterator[IsoRecord]:
    number = 0
    window = _Window(file)
    while window.skip_filler():
        number += 1
        start = window.position
        if found := _record_at(window.data, window.at):
            window.at = found.end
            is_isis = window.data[found.end - 3 : found.end].rstrip().endswith(ISIS_TERMINATOR)
            yield IsoRecord(number, found.leader, found.fields, start, window.position, is_isis)
        elif window.skip_damage():
            on_loss(f"record {number} is damaged (bytes {start} to {window.position})")
        else:
            on_loss(f"record {number} is damaged or cut short (from byte {start} to the end of the file)")


class _Window:
    """A part of the file that always holds the whole of the record that starts `at`."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offset = 0
        self._exhausted = False
        self.data = b""
        self.at = 0

    @property
    def position(self) -> int:
        return self._offset + self.at

    def _fill(self) -> bool:
        """Read more if need be. Return False at the end of the file."""
        if not self._exhausted and len(self.data) - self.at < _LONGEST:
            more = self._file.read(2 * _LONGEST)
            self._exhausted = not more
            self._offset += self.at
            self.data, self.at = self.data[self.at :] + more, 0
        return self.at < len(self.data)

    def skip_filler(self) -> bool:
        while self._fill():
            start, self.at = self.at, _after_filler(self.data, self.at)
            if self.at == start:
                return True
        return False

    def skip_damage(self) -> bool:
        """Go to the next record, damaged or not. Return False if there is none."""
        self.at += 1
        while self._fill():
            leader = _LIKELY_LEADER.search(self.data, self.at)
            if leader is None:
                self.at = len(self.data) if self._exhausted else max(self.at + 1, len(self.data) - LEADER)
                continue
            self.at = leader.start()
            if _OPENING.match(self.data, self.at):
                return True
            if self._fill() and _record_at(self.data, self.at):
                return True
            self.at += 1
        return False


def _after_filler(data: bytes, start: int) -> int:
    filler = _FILLER.match(data, start)
    return filler.end() if filler else start


def _record_at(data: bytes, start: int) -> _Found | None:
    if leader := _LEADER.match(data, start):
        length, base = int(leader[1]), int(leader[2])
        if LEADER < base <= length and (base - LEADER) % ENTRY == 1:
            if length > LINE and _LINE_END.match(data, start + LINE):
                record, end = _joined(data, start, length)
                if len(record) == length and (fields := _fields(record, base)) is not None:
                    return _Found(leader[0], fields, end)
            record = data[start : start + length]
            if len(record) == length and (fields := _fields(record, base)) is not None:
                return _Found(leader[0], fields, start + length)
    return _by_terminators(data, start) or _recoded(data, start)


def _joined(data: bytes, position: int, length: int) -> tuple[bytes, int]:
    """Return a record without its line breaks, and its end. Lines are counted, as a field may hold a break too."""
    lines = []
    while length > LINE and (line_end := _LINE_END.match(data, position + LINE)):
        lines.append(data[position : position + LINE])
        position, length = line_end.end(), length - LINE
    length = min(length, LINE)
    return b"".join([*lines, data[position : position + length]]), position + length


@lru_cache(maxsize=512)
def _tags_and_positions(fields: int) -> Struct:
    return Struct("3s4x5s" * fields)


def _fields(record: bytes, base: int) -> list[tuple[bytes, bytes]] | None:
    """Return the tags and fields. Splitting at the terminators is much quicker than following the directory."""
    terminator = record[base - 1 : base]
    if record.endswith(_USUAL_ENDS) and record[-2:-1] == terminator and record[LEADER : base - 1].isdigit():
        fields = record[base:-2].split(terminator)
        if len(fields) * ENTRY == base - 1 - LEADER:
            entries = _tags_and_positions(len(fields)).unpack_from(record, LEADER)
            if list(positions := entries[1::2]) == sorted(positions):
                return list(zip(entries[::2], fields, strict=True))
    return _by_directory(record, base)


def _by_directory(record: bytes, base: int) -> list[tuple[bytes, bytes]] | None:
    terminator = record[base - 1]
    # WinISIS lets the user choose the terminator. Test it first: a search through damage tries many runs of digits.
    if record[base - 1 : base].isdigit():
        return None
    entries = _ENTRY.findall(record, LEADER, base - 1)
    if len(entries) * ENTRY != base - 1 - LEADER:
        return None
    fields = []
    last = base - 1
    for tag, length, position in entries:
        start = base + int(position)
        end = start + int(length) - 1
        if not start <= end < len(record) or record[end] != terminator:
            return None
        fields.append((tag, record[start:end]))
        last = max(last, end)
    # A length that is too great would swallow the next record.
    return fields if len(record) - last <= LEADER else None


def _by_terminators(data: bytes, start: int) -> _Found | None:
    """Read a MARC record whose lengths are wrong, as when it was recoded as text or is too long for its leader."""
    if not _ENTRY.match(data, start + LEADER):
        return None
    base = data.find(END_OF_FIELD, start + LEADER, start + LONGEST_RECORD)
    if base < 0 or (base - start) % ENTRY or (end := data.find(END_OF_RECORD, base, start + _LONGEST)) < 0:
        return None
    entries = _ENTRY.findall(data, start + LEADER, base)
    fields = data[base + 1 : end].removesuffix(END_OF_FIELD).split(END_OF_FIELD)
    if not len(fields) == len(entries) == (base - start - LEADER) // ENTRY:
        return None
    tags = [entry[0] for entry in entries]
    return _Found(data[start : start + LEADER], list(zip(tags, fields, strict=True)), end + 1)


def _recoded(data: bytes, start: int) -> _Found | None:
    """Read an ISIS record that an editor saved as UTF-8, or from UTF-8, which changed the length of each accent."""
    leader = _LEADER.match(data, start)
    if leader is None or not _ENTRY.match(data, leader.end()):
        return None
    reach = start + 4 * int(leader[1])
    first = data.find(ISIS_TERMINATOR, start, reach)
    if first < 0 or (end := _ISIS_END.search(data, first, reach)) is None:
        return None
    record = _LINE_END.sub(b"", data[start : end.start()])
    entries = _ENTRY.findall(record, LEADER, int(leader[2]))
    if sum(int(length) for _, length, _ in entries) + int(leader[2]) + 1 != int(leader[1]):
        return None
    rest = record[int(leader[2]) :] + ISIS_TERMINATOR
    for old, new in (("latin-1", "utf-8"), ("utf-8", "latin-1")):
        try:
            # One byte a character is all that matters of the code page.
            text = rest.decode(new)
        except UnicodeDecodeError:
            continue
        widths = [len(character.encode(old, "replace")) for character in text]
        places = {offset: place for place, offset in enumerate(accumulate(widths, initial=0))}
        spans = [(places.get(int(at)), places.get(int(at) + int(length))) for _, length, at in entries]
        if sum(widths) + int(leader[2]) + 1 == int(leader[1]) and all(None not in span for span in spans):
            fields = [text[low:high].encode(new) for low, high in spans]
            if all(field.endswith(ISIS_TERMINATOR) for field in fields):
                tagged = [(entry[0], field[:-1]) for entry, field in zip(entries, fields, strict=True)]
                return _Found(leader[0], tagged, end.end())
    return None


def fitting_pieces(text: str, room: int, encode: Callable[[str], bytes]) -> list[bytes]:
    """Encode the text in pieces of at most `room` bytes, cutting after a blank where possible."""
    pieces = []
    while len(whole := encode(text[: room + 1])) > room or len(text) > room + 1:
        size = min(room, len(text))
        while (used := len(encode(text[:size]))) > room:
            size = size * room // used
        size = text.rfind(" ", size // 2, size) + 1 or size
        pieces.append(encode(text[:size]))
        text = text[size:]
    return [*pieces, whole]


def that_fit(fields: list[tuple[bytes, bytes]], on_loss: OnLoss, reserved: int = 0) -> list[tuple[bytes, bytes]]:
    """Return the fields that ISO 2709 has room for, leaving out the longest. `reserved` bytes are left free."""
    length = reserved + LEADER + 2 + sum(ENTRY + len(field) + 1 for _, field in fields)
    left_out = set()
    for place, (tag, field) in sorted(enumerate(fields), key=lambda each: (len(each[1][1]), each[0]), reverse=True):
        if len(field) <= LONGEST_FIELD and length <= LONGEST_RECORD:
            break
        what = "it" if len(field) > LONGEST_FIELD else "the record"
        on_loss(f"a field {tag.decode()} is left out, because {what} is too long for ISO 2709")
        left_out.add(place)
        length -= ENTRY + len(field) + 1
    return [field for place, field in enumerate(fields) if place not in left_out]


def assemble(leader: bytes, fields: list[tuple[bytes, bytes]], end_of_field: bytes, end_of_record: bytes) -> bytes:
    """Return one record's bytes, with its directory and lengths filled in."""
    directory, body = bytearray(), bytearray()
    for tag, field in fields:
        directory += b"%s%04d%05d" % (tag, len(field) + 1, len(body))
        body += field + end_of_field
    base = LEADER + len(directory) + 1
    head = b"%05d%s%05d%s" % (base + len(body) + 1, leader[5:12], base, leader[17:])
    return head + directory + end_of_field + body + end_of_record


def in_lines(data: bytes, line_end: bytes) -> bytes:
    """Cut one record into lines of 80 bytes, as ISIS exports do."""
    return b"".join(data[at : at + LINE] + line_end for at in range(0, len(data), LINE))
