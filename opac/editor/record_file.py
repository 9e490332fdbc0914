"""Hold the file in memory, and change some of its records without touching any other byte."""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from glob import escape
from itertools import count
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from opac.editor.codec import Codec
from opac.editor.history import History, Step
from opac.errors import N_, OpacError, RequestError
from opac.index.linking import is_authority, is_holdings
from opac.records import iso2709
from opac.records.atomic import atomic_write
from opac.records.paths import error_reason
from opac.records.record import Record
from opac.text import fold

_LINE_END = re.compile(rb"\r*\n|\r|")
_WAIT_FOR_READERS = 10  # seconds
CHANGED = N_("Someone else, or another program, has changed or deleted this record. Nothing was overwritten.")


class Entry:
    """One version of a record: its bytes in the file, with its last line end."""

    def __init__(self, data: bytes, codec: Codec, iso: iso2709.IsoRecord | None = None) -> None:
        self.data, self._codec = data, codec
        self.iso = iso or next(iso2709.records_in(data))
        self.digest = hashlib.sha256(data.rstrip(b"\r\n")).hexdigest()[:16]
        # URLs and forms name a record by its content, so a stale page can never change the wrong one.
        self.key = self.digest

    @cached_property
    def record(self) -> Record:
        return self._codec.decoder.record(self.iso)

    @cached_property
    def is_bibliographic(self) -> bool:
        return not is_authority(self.record) and not is_holdings(self.record)

    @cached_property
    def control_number(self) -> str:
        return next((data.decode("latin-1").strip() for tag, data in self.iso.fields if tag == b"001"), "")

    @cached_property
    def searched_text(self) -> str:
        return searchable(" ".join([text for _, text in self.record.fields]))


def searchable(text: str) -> str:
    """Fold case and accents, and drop subfield codes and the hyphens of an ISBN."""
    return fold(re.sub(r"\^.", " ", text).replace("-", ""))


class Edit(NamedTuple):
    """Replace, add or delete one record."""

    old: Entry | None
    new: Entry | None
    title: str
    after: str | None = None  # the key of the record that an added one follows; "" is the start, and None the end


class RecordFile:
    """Hold `lock` from `refresh` to `change`. It keeps out other threads and other editors."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path.resolve()
        self.lock = FileLock(f"{self.path}.lock", timeout=120)
        self.history = History(self.path)
        self.encoding = encoding or self.history.remember("encoding", "") or None
        self.starts_as_marc = False
        self.entries: dict[str, Entry] = {}
        self._data: bytes | None = None

    def refresh(self) -> None:
        """Read the file again if another program has changed it. Contents are compared, since times can lie."""
        self._stamp = _stamp(self.path)
        try:
            data = self.path.read_bytes() if self._stamp or self._data else b""
        except OSError as error:
            raise OpacError(f"{self.path}: cannot be read ({error_reason(error)})") from None
        if data == self._data and self.entries:
            return
        losses: list[str] = []
        records = list(iso2709.records_in(data, losses.append))
        if data.strip(b"\r\n\x1a") and not records:
            raise OpacError(f"{self.path}: expected an ISO 2709 file, but found no record in it")
        self.codec = Codec(data, records, self.encoding, self.starts_as_marc)
        # Whatever lies between the records, damaged ones included, is kept as bytes.
        pieces: list[Entry | bytes] = []
        at = 0
        for record in records:
            line_end = _LINE_END.match(data, record.end)
            end = line_end.end() if line_end else record.end
            pieces += [data[at : record.start], Entry(data[record.start : end], self.codec, record)]
            at = end
        if data != self._data:
            self.loaded_version = hashlib.sha256(data).hexdigest()[:16]
        self._data, self.damaged = data, len(losses)
        pieces = [piece for piece in (*pieces, data[at:]) if piece]
        self._hold(pieces, _by_key(pieces))

    def recover(self) -> None:
        """Clear up after a save that was killed: its temporary file, and its change if that never reached the file."""
        for leftover in self.path.parent.glob(f"{escape(self.path.name)}.{'[0-9a-f]' * 8}.part"):
            with suppress(OSError):
                leftover.unlink()
        for step in self.history.steps(self.history.last_change())[:1]:
            if step.new_key not in self.entries and (step.old_key in self.entries or not step.old_key):
                self.history.remove(step.change)

    def current(self, key: str) -> Entry | None:
        """Return the record that has this key, or else the version of it that is in the file now."""
        seen = {""}
        while key not in self.entries and key not in seen:
            seen.add(key)
            key = self.history.next_key(key)
        return self.entries.get(key)

    def new_control_numbers(self) -> Iterator[str]:
        """Yield numbers above those of all present and deleted records."""
        used = [*self.history.used_numbers(), *(entry.control_number for entry in self.entries.values())]
        return map(str, count(max((int(text) for text in used if re.fullmatch("[0-9]{1,18}", text)), default=0) + 1))

    def change(self, action: str, edits: list[Edit]) -> int:
        """Write the history, then the file. Return the change's number, or raise and leave both as they were."""
        pieces = self._edited(edits)
        data = b"".join([piece if isinstance(piece, bytes) else piece.data for piece in pieces])
        entries = _by_key(pieces)
        old_keys = {entry: key for key, entry in self.entries.items()}
        new_keys = {entry: key for key, entry in entries.items()}
        previous = dict(zip(self.entries, ["", *self.entries], strict=False))
        steps = []
        for old, new, title, _ in edits:
            old_key, old_data = (old_keys[old], old.data) if old else ("", b"")
            new_key = new_keys[new] if new else ""
            steps.append(Step(0, "", action, title, old_key, old_data, new_key, previous.get(old_key, "")))
        numbers = {entry.control_number: edit.title for edit in edits for entry in (edit.old, edit.new) if entry}
        change = self.history.add(steps, numbers)
        try:
            self._write(data)
        except OpacError:
            self.history.remove(change)
            raise
        self._data = data
        self._hold(pieces, entries)
        return change

    def _hold(self, pieces: list[Entry | bytes], entries: dict[str, Entry]) -> None:
        self._pieces, self.entries = pieces, entries
        for key, entry in entries.items():
            entry.key = key

    def _edited(self, edits: list[Edit]) -> list[Entry | bytes]:
        replaced = {edit.old: edit.new for edit in edits if edit.old}
        last = next(reversed(self.entries.values()), None)
        added: dict[Entry | None, list[Entry]] = {}
        for old, new, _, after in edits:
            if new and not old:
                neighbour = self.current(after) if after else None
                added.setdefault(None if after == "" else neighbour or last, []).append(new)
        pieces: list[Entry | bytes] = [*added.get(None, [])]
        for piece in self._pieces:
            if isinstance(piece, bytes):
                pieces.append(piece)
                continue
            if kept := replaced.get(piece, piece):
                pieces.append(kept)
            if piece in added and not piece.data.endswith(self.codec.line_end):
                pieces.append(self.codec.line_end)
            pieces += added.get(piece, [])
        return pieces

    def _write(self, data: bytes) -> None:
        if self._stamp and not os.access(self.path, os.W_OK):
            raise OpacError(f"{self.path}: this file is read-only")
        deadline = time.monotonic() + _WAIT_FOR_READERS
        while True:
            try:
                return self._replace(data)
            except OSError as error:
                # Windows cannot replace a file while the catalogue is reading it.
                if not isinstance(error, PermissionError) or time.monotonic() > deadline:
                    raise OpacError(f"{self.path}: cannot be written ({error_reason(error)})") from None
                time.sleep(0.5)

    def _replace(self, data: bytes) -> None:
        with atomic_write(self.path) as file:
            if self._stamp:
                with suppress(OSError):  # the web server may read the file through its group
                    shutil.copymode(self.path, file.name)
                    if hasattr(os, "chown"):
                        os.chown(file.name, -1, self.path.stat().st_gid)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # the slow part comes first, so that the test is the last thing before the rename
            if _stamp(self.path) != self._stamp:
                raise RequestError(
                    N_("Another program is changing the file. Nothing was saved; try again."), status=409
                )
        self._stamp = _stamp(self.path)


def _by_key(pieces: list[Entry | bytes]) -> dict[str, Entry]:
    """Return the records by key. Identical records are told apart by a suffix."""
    entries: dict[str, Entry] = {}
    copies: dict[str, int] = {}
    for entry in pieces:
        if isinstance(entry, Entry):
            copies[entry.digest] = number = copies.get(entry.digest, 0) + 1
            entries[entry.digest if number == 1 else f"{entry.digest}-{number}"] = entry
    return entries


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
