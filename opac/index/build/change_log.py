"""Remember when each record's content last changed, which OAI-PMH harvesters ask.

The `ledger` file is stored data: it outlives the index, and only builds read it. It holds a header, a checksum, and
a marshalled dict that gives each database three arrays: MFNs, content digests and dates.
"""

import hashlib
import marshal
import sys
import zlib
from array import array
from collections.abc import Mapping
from contextlib import suppress
from operator import attrgetter
from pathlib import Path

from opac.errors import OpacError
from opac.index.datestamps import AT_SWITCH, write_datestamps
from opac.records.atomic import atomic_write
from opac.records.description import Description

_NAME = "ledger"
_HEADER = f"isis-opac ledger 2 {sys.byteorder}\n".encode()
_WITHDRAWN = 0  # in place of a digest

# Part of the ledger's format, whatever fields Description gains: a change here would date every record anew.
_DIGESTED = """
    database mfn year language_tags filing originals related type subtype title medium other_titles authors
    bodies responsibility volume edition details imprint places publishers date extent illustrations dimensions
    accompanying series host host_responsibility host_volume host_issue host_date pages meeting meeting_number
    meeting_date meeting_place organiser university discipline notes abstract subjects languages isbn issn
    identifiers links location shelfmarks copies availability barcodes inventory entered
"""
_digested_values = attrgetter(*_DIGESTED.split())

Columns = tuple["array[int]", "array[int]", "array[int]"]


def content_digest(packed_record: bytes, description: Description) -> int:
    """Return a hash of what a harvester can see of a record."""
    described = marshal.dumps((*_digested_values(description), ()), 2)
    return int.from_bytes(hashlib.blake2b(packed_record + described, digest_size=8).digest(), "big")


class ChangeLog:
    def __init__(self, data_folder: Path, index_folder: Path) -> None:
        self._path = data_folder / _NAME
        # Release 0.1.1 kept the ledger with the index.
        self._columns = _read(self._path if self._path.exists() else index_folder / _NAME)

    def prepare(
        self,
        generation: Path,
        documents: Mapping[str, "array[int]"],
        mfns: "array[int]",
        digests: "array[int]",
        unedited: set[int],
    ) -> None:
        """Date each database's documents, and write the generation's datestamps and the ledger.

        `mfns` and `digests` are indexed by document. The `unedited` documents keep their dates, whatever their digests.
        Call this before the new index is published. If the build is killed before `confirm`, the next build gives
        these changes its own date.
        """
        mfns, dates, items = mfns[:], array("I", [0]) * len(mfns), {}
        for name in {**documents, **self._columns}:
            present = documents.get(name, array("I"))
            own_mfns, own_digests = (array("Q", map(column.__getitem__, present)) for column in (mfns, digests))
            kept = {mfns[document] for document in unedited.intersection(present)} if unedited else set()
            self._columns[name] = _compare(self._columns.get(name), own_mfns, own_digests, kept)
            own_mfns, _, own_dates = self._columns[name]
            for document, date in zip(present, own_dates, strict=False):
                dates[document] = date
            # Withdrawn records follow the others in the columns, and are numbered on from the last document.
            items[name] = present + array("I", range(len(mfns), len(mfns) + len(own_mfns) - len(present)))
            mfns += own_mfns[len(present) :]
            dates += own_dates[len(present) :]
        write_datestamps(generation / "datestamps", items, mfns, dates, any_withdrawn=len(mfns) > len(digests))
        self._write()

    def confirm(self, switched: int) -> None:
        """Give the changes the time of the switch."""
        for name, (mfns, digests, dates) in self._columns.items():
            self._columns[name] = mfns, digests, array("I", [switched if date == AT_SWITCH else date for date in dates])
        with suppress(OpacError):  # the index is in use by now, and this only spares harvesters a repetition
            self._write()

    def _write(self) -> None:
        data = marshal.dumps({name: tuple(map(bytes, columns)) for name, columns in self._columns.items()})
        folder = self._path.parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for leftover in folder.glob(f"{_NAME}.*.part"):  # of a build that was killed
                leftover.unlink()
            with atomic_write(self._path, readable_like=folder) as file:
                file.write(_opening(data) + data)
        except OSError as error:
            raise OpacError(f"{folder}: the index cannot be written ({error.strerror or error})") from None


def _read(path: Path) -> dict[str, Columns]:
    """Return the columns of each database. If the ledger is missing or damaged, every record is dated anew."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise OpacError(f"{path}: cannot be read ({error.strerror})") from None
    data = content[len(_opening(b"")) :]
    stored = marshal.loads(data) if content.startswith(_opening(data)) else {}
    return {name: (array("Q", one[0]), array("Q", one[1]), array("I", one[2])) for name, one in stored.items()}


def _opening(data: bytes) -> bytes:
    return _HEADER + zlib.crc32(data).to_bytes(4, "big")


def _compare(old: Columns | None, mfns: "array[int]", digests: "array[int]", unedited: set[int]) -> Columns:
    """Return the columns of these records, followed by those of the records that have been withdrawn."""
    old_mfns, old_digests, old_dates = old or ((), (), ())
    gone = array("Q", sorted(set(old_mfns).difference(mfns)))
    mfns, digests = mfns + gone, digests + array("Q", [_WITHDRAWN]) * len(gone)
    rows = dict(zip(old_mfns, range(len(old_mfns)), strict=True))
    dates = [
        old_dates[row] if row is not None and (old_digests[row] == digest or mfn in unedited) else AT_SWITCH
        for mfn, row, digest in zip(mfns, map(rows.get, mfns), digests, strict=True)
    ]
    return mfns, digests, array("I", dates)
