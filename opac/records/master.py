"""Read an ISIS master file (.mst) in any of its layouts, with or without its cross-reference file (.xrf)."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from operator import add
from struct import Struct, unpack_from
from typing import BinaryIO

from opac.errors import OpacError
from opac.records.paths import DataFile, file_size
from opac.records.ranges import MfnRanges
from opac.records.raw import OnLoss, RawRecord

BLOCK = 512
CONTROL_RECORD = 64
POINTERS_PER_BLOCK = 127
DELETED = 1

# For the leader: MFN, length, base, number of fields, status. For a directory entry: tag, position, length.
_LAYOUTS = {
    "packed": ("ih6xHHH", "HHH"),
    "aligned": ("ih8xHHH", "HHH"),
    "FFI packed": ("ii6xIHH", "HII"),
    "FFI aligned": ("ii8xIHH", "H2xII"),
}
_SAMPLE = 40
_PAGE = 128
_TEXT_TRANSFER = "its line ends were changed by a text transfer (FTP in ASCII mode, or Git); copy it again as binary"


@lru_cache(maxsize=512)
def _directory(order: str, entry: str, fields: int) -> Struct:
    return Struct(order + entry * fields)


class _Layout:
    """One way of writing a record's leader and directory."""

    def __init__(self, order: str, leader: str, entry: str) -> None:
        self.order = order
        self.entry = entry
        self.leader = Struct(order + leader)
        self.entry_size = Struct(order + entry).size

    def read(self, file: BinaryIO, position: int, size: int) -> tuple[RawRecord, int] | None:
        """Return the record at this position and its status, or None if it is inconsistent. Leave `file` at its end."""
        file.seek(position)
        leader_size = self.leader.size
        head = file.read(leader_size)
        if len(head) < leader_size:
            return None
        mfn, length, base, fields, status = self.leader.unpack(head)
        if base != leader_size + fields * self.entry_size or status > DELETED or mfn <= 0:
            return None
        # A negative length is an edit lock that was left behind.
        room = min(abs(length), size - position) - base
        if room < 0 or len(entries := file.read(base - leader_size)) < base - leader_size:
            return None
        numbers = _directory(self.order, self.entry, fields).unpack(entries)
        starts = numbers[1::3]
        ends = list(map(add, starts, numbers[2::3]))
        used = max(ends) if fields else 0
        if used > room or len(data := file.read(used)) < used:
            return None
        return (mfn, data, numbers[::3], starts, ends), status

    def announced(self, file: BinaryIO, position: int) -> tuple[int, int]:
        """Return the MFN and length in the leader at this position, or zeros if no leader is there."""
        file.seek(position)
        mfn, length, base, fields, _ = self.leader.unpack(file.read(self.leader.size).ljust(self.leader.size, b"\0"))
        return (mfn, abs(length)) if base == self.leader.size + fields * self.entry_size else (0, 0)


@dataclass(frozen=True)
class _Control:
    """The control record, which opens the file."""

    order: str
    next_mfn: int
    end: int
    shift: int


def _controls(head: bytes, size: int) -> list[_Control]:
    """Read the control record in each byte order that makes sense of it, the likelier first."""
    found = []
    for order in "<>" if len(head) >= CONTROL_RECORD else "":
        zero, next_mfn, block, free, kind = unpack_from(order + "iiiHH", head)
        if zero == 0 and next_mfn > 0 and block >= 0 and kind >> 8 <= 11:
            end = (block - 1) * BLOCK + free - 1 if block and free <= BLOCK + 1 else size
            found.append(_Control(order, next_mfn, end, kind >> 8))
    return sorted(found, key=lambda control: control.next_mfn)


def is_master(head: bytes) -> bool:
    return bool(_controls(head, 0))


class MasterFile:
    """A master file whose layout has been worked out. It holds no file open between two readings."""

    def __init__(self, path: DataFile, xrf: DataFile | None) -> None:
        self.path = path
        self._size = file_size(path)
        self.warnings = []
        if _has_gained_line_ends(path):
            raise OpacError(f"{path}: this master file is damaged: {_TEXT_TRANSFER}")
        if xrf and _has_gained_line_ends(xrf):
            self.warnings.append(f"{xrf}: this file is damaged, so it is not used: {_TEXT_TRANSFER}")
            xrf = None
        with path.open("rb") as file:
            controls = _controls(file.read(CONTROL_RECORD), self._size)
            found = self._by_pointers(file, controls, xrf) if xrf else None
            # A cross-reference file that is damaged, or is another database's, is not used.
            self._xrf = xrf if found else None
            found = found or self._by_walking(file, controls)
        if found is None:
            cause = _TEXT_TRANSFER if _may_have_lost_line_ends(path) else "it is damaged or cut short"
            raise OpacError(f"{path}: no record of this master file can be read; {cause}")
        self._control, self._layout = found
        self.expected = min(self._control.next_mfn - 1, self._size // self._layout.leader.size)

    def raw_records(self, on_loss: OnLoss) -> Iterator[RawRecord]:
        """Yield the active records in MFN order."""
        read, size = self._layout.read, self._size
        cut_off = MfnRanges()
        on_loss = self._with_cause(on_loss)
        with self.path.open("rb") as file:
            places = _pointers(self._xrf, self._control) if self._xrf else self._latest_versions(file, on_loss)
            for mfn, position in places:
                found = read(file, position, size) if position >= CONTROL_RECORD else None
                if found and found[0][0] == mfn:
                    if found[1] != DELETED:
                        yield found[0]
                elif size < self._control.end and position + self._length_at(file, position) > size:
                    cut_off.add(mfn)
                else:
                    on_loss(f"{self.path}: MFN {mfn} is damaged (at byte {position})")
        if cut_off:
            on_loss(f"{self.path}: the file is cut short at byte {size}, which loses MFN {cut_off}")

    def _with_cause(self, on_loss: OnLoss) -> OnLoss:
        if not _may_have_lost_line_ends(self.path):
            return on_loss
        return lambda message: on_loss(f"{message}; probably {_TEXT_TRANSFER}" if "damaged" in message else message)

    def _length_at(self, file: BinaryIO, position: int) -> int:
        return max(self._layout.announced(file, max(position, 0))[1], self._layout.leader.size)

    def _by_pointers(self, file: BinaryIO, controls: list[_Control], xrf: DataFile) -> tuple[_Control, _Layout] | None:
        """Find the layout in which most of the first pointers lead to their own record."""
        for control in controls:
            if not _is_whole(xrf, control):
                continue
            sample = list(islice((place for place in _pointers(xrf, control) if 0 < place[1] < self._size), _SAMPLE))
            scores = {
                layout: sum(
                    (found := layout.read(file, position, self._size)) is not None and found[0][0] == mfn
                    for mfn, position in sample
                )
                for layout in _layouts(control)
            }
            best = max(scores, key=scores.__getitem__)
            if scores[best] * 2 > len(sample):
                return control, best
        return None

    def _by_walking(self, file: BinaryIO, controls: list[_Control]) -> tuple[_Control, _Layout] | None:
        """Find the layout that accounts for most of the start of the file."""
        candidates = [(control, layout) for control in controls for layout in _layouts(control)]
        if controls and controls[0].next_mfn == 1:
            return candidates[0]
        for reach in (8 * BLOCK, 128 * BLOCK):
            scores = [
                sum(end - start for _, start, end in self._walk(file, control, layout, reach))
                for control, layout in candidates
            ]
            if any(scores):
                return candidates[scores.index(max(scores))]
        return None

    def _walk(self, file: BinaryIO, control: _Control, layout: _Layout, reach: int) -> Iterator[tuple[int, int, int]]:
        """Yield the MFN, start and end of every version of every record, skipping the rubbish between them."""
        step = max(2, 1 << control.shift)
        position = max(CONTROL_RECORD, step)
        reach = min(reach, self._size)
        while position < reach:
            found = layout.read(file, position, self._size)
            if found and found[0][0] < control.next_mfn:
                end = file.tell()
                yield found[0][0], position, end + -end % step
                position = end + -end % step
            else:
                position += step

    def _latest_versions(self, file: BinaryIO, on_loss: OnLoss) -> Iterator[tuple[int, int]]:
        """Yield each MFN and the position of its last version, as the cross-reference file would."""
        control, layout = self._control, self._layout
        pages: dict[int, array[int]] = {}

        def place(mfn: int, position: int) -> None:
            if mfn // _PAGE not in pages:
                pages[mfn // _PAGE] = array("q", bytes(8 * _PAGE))
            pages[mfn // _PAGE][mfn % _PAGE] = position

        def is_placed(mfn: int) -> bool:
            return mfn // _PAGE in pages and pages[mfn // _PAGE][mfn % _PAGE] > 0

        # Updates leave rubbish too, so it counts as damage only if it opens with a leader or stands for an MFN.
        suspects = []
        highest, reached = 0, CONTROL_RECORD

        def look_between(start: int, end: int, next_mfn: int) -> None:
            if end - start >= layout.leader.size:
                mfn, _ = layout.announced(file, start)
                if 0 < mfn < control.next_mfn:
                    place(mfn, start)
                elif next_mfn > highest + 1:
                    suspects.append((highest + 1, start, end))

        for mfn, start, end in self._walk(file, control, layout, control.end):
            look_between(reached, start, mfn)
            place(mfn, start)
            highest, reached = max(highest, mfn), end
        if self._size < control.end and control.end - reached >= layout.leader.size:
            on_loss(f"{self.path}: the file is cut short at byte {self._size} of {control.end}, after MFN {highest}")
        else:
            look_between(reached, control.end, control.next_mfn)
        for mfn, start, end in suspects:
            if not is_placed(mfn):
                on_loss(f"{self.path}: bytes {start} to {end} are damaged, where MFN {mfn} should be")
        for number in sorted(pages):
            yield from ((mfn, position) for mfn, position in enumerate(pages[number], number * _PAGE) if position)


def _line_ends(path: DataFile) -> tuple[int, int, int]:
    """Return how many bytes the file lacks to fill its last block, and how many LF and CR LF its first 4 MB hold."""
    if not (missing := -file_size(path) % BLOCK):
        return 0, 0, 0
    with path.open("rb") as file:
        data = file.read(1 << 22).removesuffix(b"\r\n")
    return missing, data.count(b"\n"), data.count(b"\r\n")


def _has_gained_line_ends(path: DataFile) -> bool:
    """Test for a CR before every byte 10. The file's numbers hold that byte too, and then everything is shifted."""
    missing, line_feeds, pairs = _line_ends(path)
    return line_feeds == pairs and (pairs > 3 or (pairs > 0 and missing + pairs == BLOCK))


def _may_have_lost_line_ends(path: DataFile) -> bool:
    """Test for a file that is only a few bytes short, and holds no CR LF."""
    missing, line_feeds, pairs = _line_ends(path)
    return pairs == 0 and 0 < missing <= min(line_feeds, BLOCK // 4)


def _layouts(control: _Control) -> list[_Layout]:
    return [_Layout(control.order, leader, entry) for leader, entry in _LAYOUTS.values()]


def _is_whole(xrf: DataFile, control: _Control) -> bool:
    """Test that each block is there and bears its number. A wiped one would pass for MFNs that were never used."""
    number = Struct(f"{control.order}i")
    with xrf.open("rb") as file:
        return all(
            len(block := file.read(BLOCK)) == BLOCK and abs(number.unpack_from(block)[0]) == expected
            for expected in range(1, (control.next_mfn - 2) // POINTERS_PER_BLOCK + 2)
        )


def _pointers(xrf: DataFile, control: _Control) -> Iterator[tuple[int, int]]:
    """Yield the MFN and position of each record that is not deleted."""
    pointers = Struct(f"{control.order}4x{POINTERS_PER_BLOCK}i")
    shift = control.shift
    with xrf.open("rb") as file:
        for first in range(1, control.next_mfn, POINTERS_PER_BLOCK):
            if len(block := file.read(BLOCK)) < BLOCK:
                raise OpacError(f"{xrf}: the file changed while it was being read, at MFN {first}")
            for mfn, pointer in enumerate(pointers.unpack(block)[: control.next_mfn - first], first):
                if pointer > 0:
                    address = pointer << shift
                    yield mfn, ((address >> 11) - 1) * BLOCK + (address & 511)
