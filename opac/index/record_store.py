"""Store each record with its Description, compressed.

The two repeat each other, so they share one zstd frame. A frame this small compresses well only with a dictionary,
which is trained on the first records and stored as the file's last entry.
"""

import marshal
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import zstandard

from opac.index.blobs import BlobFile, BlobWriter
from opac.records.description import Description
from opac.records.record import Record

_DICTIONARY_SIZE = 64 * 1024
_FEWEST_SAMPLES = 500


def pack_record(record: Record) -> bytes:
    # Later versions of marshal write equal values in more than one way, so their bytes could not be compared.
    return marshal.dumps((record.mfn, list(record.fields)), 2)


def unpack_record(data: bytes) -> Record:
    return Record(*marshal.loads(data))


def pack_entry(record: Record, description: Description) -> bytes:
    # A text that is in both is written once.
    return marshal.dumps((record.mfn, list(record.fields), description.to_stored()))


class RecordWriter:
    def __init__(self, path: Path) -> None:
        self._table = BlobWriter(path)
        self._dictionary = b""
        self._compressor: zstandard.ZstdCompressor | None = None

    def extend(self, entries: list[bytes]) -> None:
        """Add results of `pack_entry`."""
        if not self._compressor:
            self._dictionary = _train(entries)
            dictionary = zstandard.ZstdCompressionDict(self._dictionary)
            self._compressor = zstandard.ZstdCompressor(dict_data=dictionary, write_dict_id=False)
        self._table.extend(map(self._compressor.compress, entries))

    def finish(self) -> None:
        self._table.extend([self._dictionary])
        self._table.finish()


def _train(samples: list[bytes]) -> bytes:
    if len(samples) >= _FEWEST_SAMPLES:
        with suppress(zstandard.ZstdError):  # the samples are too short to learn from
            # Given k and d, zstd does not spend seconds trying other values.
            return zstandard.train_dictionary(_DICTIONARY_SIZE, [*samples], k=500, d=8, level=3).as_bytes()
    return b""


class RecordFile:
    def __init__(self, path: Path) -> None:
        self._table = BlobFile(path)
        self._local = threading.local()  # threads cannot share a decompressor

    def __len__(self) -> int:
        return len(self._table) - 1

    def record(self, number: int) -> Record:
        return Record(*self._entry(number)[:2])

    def description(self, number: int) -> Description:
        return Description.from_stored(self._entry(number)[2])

    def _entry(self, number: int) -> tuple[Any, ...]:
        if not hasattr(self._local, "decompress"):
            dictionary = zstandard.ZstdCompressionDict(self._table[len(self)])
            self._local.decompress = zstandard.ZstdDecompressor(dictionary).decompress
        entry: tuple[Any, ...] = marshal.loads(self._local.decompress(self._table[number]))
        return entry
