"""Give lasting numbers to the records of a file that has no MFNs, so that their URLs survive a new export.

The first build numbers records by position. Later builds recognise each record by three hashes, which are stored
with its number. That table cannot be rebuilt, so it lives in the data folder and never forgets a number.
"""

import hashlib
import struct
import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.profiles.profile import Profile
from opac.records.atomic import atomic_write
from opac.records.marc import flavour
from opac.records.record import Record
from opac.text import heading_key

_HEADER = b"isis-opac record numbers 1\n"
_COUNTS = struct.Struct("<QQ")  # the highest number ever used, and how many rows were in the last export
_ROW = struct.Struct("<QQQQ")
_CHECKSUM = 4  # bytes
# The fields that hold the title, the first author and the year. The first of each group that a record has counts.
_WORK_TAGS = {"marc21": ((245,), (100, 110, 111, 700), (260, 264)), "unimarc": ((200,), (700, 710, 701), (210, 214))}
_WORK_CODES = {"marc21": ("abnp", "a", "c"), "unimarc": ("aehi", "ab", "d")}


class Identity(NamedTuple):
    """A record's number, and the hashes that it is known by. A hash is 0 if the record has nothing to make it from."""

    number: int
    control_number: int  # MARC's 001
    content: int
    work: int  # title, first author and year


class Numbering:
    """Call `add` for each record of an export, hidden ones included, and then `assign`."""

    def __init__(self, path: Path, profile: Profile) -> None:
        self._path, self._profile = path, profile
        self._highest, self._exported, self._old = _read(path)
        self._works = {row.content: row.work for row in self._old}
        self._new: list[Identity] = []

    def add(self, record: Record, content: bytes) -> None:
        """`content` is the record's fields as bytes."""
        control_number = record.by_tag[1][0].strip() if 1 in record.by_tag and flavour(record) else ""
        content_hash = _hash(content)
        work = self._works.get(content_hash) or _hash(_work(record, self._profile).encode())
        self._new.append(Identity(record.mfn, _hash(control_number.encode()), content_hash, work))

    def assign(self) -> list[int]:
        """Return the number of each record that was added, and store the table."""
        matches = _match(self._old, self._exported, self._new)
        highest, rows = self._highest, []
        for at, row in enumerate(self._new):
            if at in matches:
                number = self._old[matches[at]].number
            else:
                number = highest = highest + 1 if self._old else row.number
            rows.append(Identity(number, *row[1:]))
        # A record that comes back, as after an incomplete export, gets its number again.
        matched = set(matches.values())
        absent = [row for at, row in enumerate(self._old) if at not in matched]
        if (len(rows), rows + absent) != (self._exported, self._old):
            _write(self._path, highest, len(rows), rows + absent)
        return [row.number for row in rows]


def _hash(data: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), "little") if data else 0


def _work(record: Record, profile: Profile) -> str:
    """Return the record's title, first author and date as one key, or "" if it has no title."""
    if marc := flavour(record):
        parts = [
            _subfields(record, tags, codes) for tags, codes in zip(_WORK_TAGS[marc], _WORK_CODES[marc], strict=True)
        ]
    elif profile.prepare:
        about = profile.describe(record)
        parts = [about.title, "".join(about.creators[:1]), about.date]
    else:
        formats = map(profile.formats.get, ("title", "authors", "date"))
        parts = ["".join(format.lines(record)[:1]) if format else "" for format in formats]
    return heading_key(" ".join(parts)) if parts[0] else ""


def _subfields(record: Record, tags: tuple[int, ...], codes: str) -> str:
    text = next((record.by_tag[tag][0] for tag in tags if tag in record.by_tag), "")
    return " ".join(part[1:] for part in text.split("^")[1:] if part[:1] in codes)


def _match(old: list[Identity], exported: int, new: list[Identity]) -> dict[int, int]:
    """Map places in `new` to places in `old`, by the surest evidence first."""
    matches: dict[int, int] = {}

    def match_by(key: Callable[[Identity], Hashable]) -> None:
        """Match the remaining rows that have the same key. Rows that share a key are paired in order."""
        taken = set(matches.values())
        waiting: dict[Hashable, list[int]] = {}
        for at in reversed(range(len(old))):
            if at not in taken and (value := key(old[at])):
                waiting.setdefault(value, []).append(at)
        for at, row in enumerate(new if waiting else ()):
            if at not in matches and (places := waiting.get(key(row))):
                matches[at] = places.pop()

    # Some systems give many records the same 001, which then identifies none of them.
    repeated = _repeated(old) | _repeated(new)

    def control_number(row: Identity) -> int:
        return 0 if row.control_number in repeated else row.control_number

    match_by(lambda row: row.content)  # it includes the 001, and settles most records at once
    match_by(control_number)
    match_by(lambda row: row.work)
    for new_place, old_place in list(_alone_between_neighbours(matches, len(new), exported)):
        if not (control_number(new[new_place]) and control_number(old[old_place])):
            matches[new_place] = old_place
    return matches


def _repeated(rows: list[Identity]) -> set[int]:
    return {value for value, count in Counter(row.control_number for row in rows).items() if count > 1}


def _alone_between_neighbours(matches: dict[int, int], new: int, old: int) -> Iterator[tuple[int, int]]:
    """Yield the places of an unmatched record in both exports, if it has the same neighbours in both."""
    taken, with_ends = set(matches.values()), matches | {-1: -1, new: old}
    for at in range(new):
        if at not in matches and at - 1 in with_ends:
            place = with_ends[at - 1] + 1
            if place < old and place not in taken and with_ends.get(at + 1) == place + 1:
                yield at, place


def _read(path: Path) -> tuple[int, int, list[Identity]]:
    """Return the highest number used, the size of the last export, and its rows followed by the absent ones."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return 0, 0, []
    except OSError as error:
        raise OpacError(f"{path}: the record numbers cannot be read ({error.strerror})") from None
    body = data[len(_HEADER) : -_CHECKSUM]
    if data != _framed(body):
        raise OpacError(
            f"{path}: the table of record numbers is damaged; restore it from a backup, or delete it to number "
            "the records by position again, which may change their URLs"
        )
    highest, exported = _COUNTS.unpack_from(body)
    return highest, exported, [*map(Identity._make, _ROW.iter_unpack(body[_COUNTS.size :]))]


def _write(path: Path, highest: int, exported: int, rows: list[Identity]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path, readable_like=path.parent) as file:
            file.write(_framed(_COUNTS.pack(highest, exported) + b"".join([_ROW.pack(*row) for row in rows])))
    except OSError as error:
        raise OpacError(f"{path}: the record numbers cannot be written ({error.strerror})") from None


def _framed(body: bytes) -> bytes:
    return _HEADER + body + zlib.crc32(body).to_bytes(_CHECKSUM, "little")
