"""When each record's content last changed, which harvesters ask. It outlives the generations, and only builds read it.

The file is a header, a checksum, and a marshalled dict that gives each database three arrays: MFNs, hashes and dates.
"""

import marshal
import sys
import zlib
from array import array
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from opac.index.datestamps import AT_SWITCH, DatedItems, write_datestamps
from opac.index.generations import write_safely

_HEADER = f"isis-opac ledger 2 {sys.byteorder}\n".encode()
_WITHDRAWN = 0  # in place of a hash

Columns = tuple[bytes, bytes, bytes]


class ChangeLog:
    def __init__(self, folder: Path, digests: Mapping[str, "array[int]"]) -> None:
        """`digests` gives each database its records in the order of the documents: an MFN, then a hash."""
        self._path, self._digests = folder / "ledger", digests
        old = self._read()
        self._runs = {
            name: _compare(name, old.get(name, (b"", b"", b"")), digests.get(name, array("Q")))
            for name in {**digests, **old}
        }

    def prepare(self, generation: Path) -> None:
        """Call it before the switch. If the build is then killed, on either side of it, the next dates its changes."""
        present, withdrawn = ([pair[side] for pair in self._runs.values()] for side in (0, 1))
        write_datestamps(generation / "datestamps", present, withdrawn)
        self._write(AT_SWITCH)

    def confirm(self, switched: int) -> None:
        with suppress(OSError):  # the index is in use by now, and this only spares harvesters a repetition
            self._write(switched)

    def _write(self, switched: int) -> None:
        columns: dict[str, Columns] = {}
        for name, (present, withdrawn) in self._runs.items():
            hashes = self._digests.get(name, array("Q"))[1::2] + array("Q", [_WITHDRAWN]) * len(withdrawn.mfns)
            dates = array("I", [switched if date == AT_SWITCH else date for date in present.dates + withdrawn.dates])
            columns[name] = (present.mfns + withdrawn.mfns).tobytes(), hashes.tobytes(), dates.tobytes()
        data = marshal.dumps(columns)
        write_safely(self._path, _opening(data) + data)

    def _read(self) -> dict[str, Columns]:
        """A ledger that is lost, damaged or of another version dates every record anew."""
        try:
            content = self._path.read_bytes()
        except OSError:
            return {}
        data = content[len(_opening(b"")) :]
        return marshal.loads(data) if content.startswith(_opening(data)) else {}


def _opening(data: bytes) -> bytes:
    return _HEADER + zlib.crc32(data).to_bytes(4, "big")


def _compare(database: str, old: Columns, digests: "array[int]") -> tuple[DatedItems, DatedItems]:
    """The records that are there, and those that are no longer."""
    old_mfns, old_hashes, old_dates = map(array, "QQI", old)
    rows = {mfn: row for row, mfn in enumerate(old_mfns)}

    def date(mfn: int, digest: int) -> int:
        row = rows.pop(mfn, None)
        return old_dates[row] if row is not None and old_hashes[row] == digest else AT_SWITCH

    present = DatedItems(database, digests[::2], array("I", map(date, digests[::2], digests[1::2])))
    gone = array("Q", sorted(rows))
    return present, DatedItems(database, gone, array("I", [date(mfn, _WITHDRAWN) for mfn in gone]))
