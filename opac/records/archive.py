"""Unpack a database from a .gz or .zip file, into a temporary file that has no name."""

import gzip
import io
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any, BinaryIO, Literal, NamedTuple

from opac.errors import OpacError
from opac.records.folders import distinct_databases
from opac.records.paths import bare_stem

MEGABYTE = 1 << 20
ALWAYS_UNPACKED = 100 * MEGABYTE
MOST_UNPACKED = 4096 * MEGABYTE
GREATEST_RATIO = 100
_HEAD = 1 << 16
_FDT_LANGUAGES = ("en", "fr", "es", "pt")


class UnpackedFile:
    """A `DataFile` from an archive. The system frees its space even if the process is killed."""

    def __init__(self, label: str, name: str, source: IO[bytes] | gzip.GzipFile, check: Callable[[int], None]) -> None:
        self.suffix = PurePosixPath(name).suffix
        self._label = label
        self._copy = SpooledTemporaryFile(8 * MEGABYTE)  # noqa: SIM115 (it lives as long as this object)
        weakref.finalize(self, self._copy.close)
        self.size = 0
        while block := source.read(MEGABYTE):
            self.size += len(block)
            check(self.size)
            self._copy.write(block)

    def open(self, mode: Literal["rb"], /) -> BinaryIO:
        return io.BufferedReader(_Reader(self))

    def read_at(self, position: int, size: int) -> bytes:
        self._copy.seek(position)
        return self._copy.read(size)

    def __str__(self) -> str:
        return self._label


class _Reader(io.RawIOBase):
    """Reads an unpacked file from a position of its own, so that several readers can share it."""

    def __init__(self, file: UnpackedFile) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._file.size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._file.read_at(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


class Contents(NamedTuple):
    database: UnpackedFile
    xrf: UnpackedFile | None = None
    fdt: UnpackedFile | None = None


def unpack(path: Path) -> Contents:
    """Unpack the database in a .gz or .zip file, with its .xrf and .fdt files if a zip holds them."""
    with path.open("rb") as file, archive_errors(path):
        is_gzip = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        if is_gzip:
            with gzip.GzipFile(fileobj=file) as source:
                # The size in a gzip trailer proves nothing, so the ratio is tested as the bytes come.
                return Contents(
                    UnpackedFile(str(path), path.stem, source, lambda size: _check(path, size, file.tell()))
                )
        with zipfile.ZipFile(file) as archive:
            return _unzip(path, archive)


@contextmanager
def archive_errors(path: object) -> Iterator[None]:
    """Turn the errors of a damaged archive into an OpacError."""
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise OpacError(f"{path}: this archive is damaged or cut short ({error}); copy it again") from None


def check_member(path: object, member: zipfile.ZipInfo) -> None:
    """Raise unless a zip's member can be unpacked a block at a time. zipfile never gives more than its stated size."""
    if member.flag_bits & 1:
        raise OpacError(f"{path}: this archive has a password; unpack it yourself, and name the database")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise OpacError(f"{path}: this archive's compression is not Deflate; unpack it yourself, and name the database")


def _check(path: Path, unpacked: int, packed: int) -> None:
    if unpacked > min(max(ALWAYS_UNPACKED, GREATEST_RATIO * packed), MOST_UNPACKED):
        raise OpacError(
            f"{path}: this archive unpacks beyond the limit ({ALWAYS_UNPACKED // MEGABYTE} MB, or {GREATEST_RATIO} "
            f"times its size up to {MOST_UNPACKED // MEGABYTE} MB); unpack it yourself, and name the database"
        )


def _unzip(path: Path, archive: zipfile.ZipFile) -> Contents:
    # By date, so that of CDS.MST and CDS.mst the newer is used.
    by_date = sorted(
        (each for each in archive.infolist() if not each.filename.endswith("/")), key=lambda each: each.date_time
    )
    members = {PurePosixPath(each.filename.replace("\\", "/").lower()): each for each in by_date}

    def head(name: PurePosixPath) -> bytes:
        check_member(path, members[name])
        with archive.open(members[name]) as source:
            return source.read(_HEAD)

    found = distinct_databases(members, head)
    named = [name for name in found if name.stem == bare_stem(path).lower() or name.name == path.stem.lower()]
    if not found:
        raise OpacError(f"{path}: this archive holds no database, such as a .mst, .iso, .mrc or .csv file")
    if len(named or found) > 1:
        names = ", ".join(repr(members[name].filename) for name in found[:10])
        raise OpacError(
            f"{path}: this archive holds several databases ({names}); "
            f"zip the one to publish by itself, or name the archive after it, as in {found[0].stem}.zip"
        )
    [name] = named or found
    definitions = [name.parent.parent / "def" / language / f"{name.stem}.fdt" for language in _FDT_LANGUAGES]
    fdt = next((members[each] for each in (name.with_suffix(".fdt"), *definitions) if each in members), None)
    xrf = members.get(name.with_suffix(".xrf")) if name.suffix == ".mst" else None
    _check(path, sum(each.file_size for each in (members[name], xrf, fdt) if each), path.stat().st_size)

    def unpacked(member: zipfile.ZipInfo) -> UnpackedFile:
        check_member(path, member)
        with archive.open(member) as source:
            return UnpackedFile(f"{path} ({member.filename})", member.filename, source, lambda size: None)

    return Contents(unpacked(members[name]), unpacked(xrf) if xrf else None, unpacked(fdt) if fdt else None)
