"""When each record's content last changed, which harvesters ask. It outlives the generations, and only builds read it.

The file is a header, a checksum, and a marshalled dict that gives each database an array of (MFN, hash, time).
"""

import marshal
import zlib
from array import array
from pathlib import Path

from opac.index.generations import write_safely

_HEADER = b"isis-opac ledger 1\n"


class Ledger:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "ledger"
        self._new: dict[str, bytes] = {}

    def date(self, database: str, digests: "array[int]", now: int) -> "array[int]":
        """For each (MFN, hash) pair, when that content was first seen, in seconds since 1970."""
        old = array("Q", self._read().get(database, b""))
        rows = dict(zip(old[::3], range(0, len(old), 3), strict=True))
        new = array("Q")
        for mfn, digest in zip(digests[::2], digests[1::2], strict=True):
            row = rows.get(mfn)
            new.extend((mfn, digest, old[row + 2] if row is not None and old[row + 1] == digest else now))
        self._new[database] = new.tobytes()
        return array("I", new[2::3])

    def save(self) -> None:
        """Call it after the switch: a date that no harvester could see yet must not be kept."""
        data = marshal.dumps(self._new)
        write_safely(self._path, _HEADER + zlib.crc32(data).to_bytes(4, "big") + data)

    def _read(self) -> dict[str, bytes]:
        """A ledger that is lost, damaged or of another version dates every record anew."""
        try:
            content = self._path.read_bytes()
        except OSError:
            return {}
        data = content[len(_HEADER) + 4 :]
        return marshal.loads(data) if content.startswith(_HEADER + zlib.crc32(data).to_bytes(4, "big")) else {}
