"""Open any file of records: find it, tell its kind and its encoding, and stream its records."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from opac.errors import OpacError
from opac.records import idtext, iso2709, jsonlines, marc, marc_charsets, marcxml
from opac.records.encoding import UTF8, Charset, detect, encoding_named, is_another_script
from opac.records.fdt import FieldDefinition
from opac.records.master import MasterFile, is_master
from opac.records.paths import companion, locate
from opac.records.raw import OnLoss, RawRecord, ignore_loss, raw_record
from opac.records.record import Record
from opac.records.textfile import marked_encoding

_HEAD = 1 << 17
_ENCODING_SAMPLE = 3000
_ISO_SAMPLE = 200
_LOSSES_NAMED = 3
_KINDS_WITH_MFNS = ("ISIS master file", ".id text", "JSON Lines file")
_EXPECTED = "expected an ISIS master file (.mst), ISO 2709, .id text or MARCXML"


def read_records(path: str | Path, encoding: str | None = None) -> Iterator[Record]:
    """The active records of any supported file. If some are damaged, an OpacError follows the readable ones."""
    return open_database(path, encoding).records()


def database_files(path: str | Path) -> list[Path]:
    """The files that a database is read from, whether or not it exists: a master file and its .xrf, or the one file."""
    found = locate(path)
    if found.suffix.lower() == ".xrf":
        found = companion(found, ".mst") or found.with_suffix(".mst")
    elif found.name and not os.path.isfile(found) and os.path.isfile(master := locate(f"{found}.mst")):
        found = master
    xrf = companion(found, ".xrf") if found.suffix.lower() == ".mst" else None
    return [found, xrf] if xrf else [found]


class Database(ABC):
    """A file of records. It is open only while its records are being read."""

    def __init__(self, path: Path, kind: str, expected: int | None) -> None:
        self.path = path
        self.kind = kind
        self.expected = expected
        self.has_mfns = kind in _KINDS_WITH_MFNS  # if not, records are numbered by position
        self.definitions: list[FieldDefinition] = []  # those that the file itself gives, as a spreadsheet's headings do

    @property
    @abstractmethod
    def encoding(self) -> str:
        """The encoding that was set or detected, or a phrase where each record has its own."""

    @property
    def charset(self) -> str | None:
        """The encoding as a name that Python knows, to read the files that go with this one; None if there is none."""
        return None

    @property
    def warning(self) -> str | None:
        """What to tell the user when the encoding that was detected is surely wrong."""
        if not is_another_script(self._undeclared_text):
            return None
        examples = "cp1256 (Arabic), cp1251 or koi8-r (Cyrillic), cp874 (Thai), gbk (Chinese)"
        return f"{self.path}: the text is not in a Latin alphabet, nor in UTF-8; set its encoding, such as {examples}"

    @cached_property
    def _undeclared_text(self) -> list[bytes]:
        """Some fields that are not ASCII, and whose encoding has to be guessed."""
        return []

    @abstractmethod
    def _read(self, on_loss: OnLoss) -> Iterator[Record]: ...

    def records(self, on_loss: OnLoss | None = None) -> Iterator[Record]:
        """The readable records. Each loss is told to `on_loss`; without one, an OpacError follows the last record."""
        named: list[str] = []
        count = 0

        def remember(message: str) -> None:
            nonlocal count
            count += 1
            if count <= _LOSSES_NAMED:
                named.append(message if count == 1 else message.removeprefix(str(self.path)).lstrip(":, "))

        with _reading(self.path):
            yield from self._read(on_loss or remember)
        if count:
            raise OpacError("; ".join(named) + (f"; and {count - len(named)} more" if count > len(named) else ""))


class _IsisDatabase(Database):
    """A file that has one encoding, which it does not declare."""

    def __init__(
        self,
        path: Path,
        kind: str,
        expected: int | None,
        raw_records: Callable[[OnLoss], Iterator[RawRecord]],
        encoding: str | None,
    ) -> None:
        super().__init__(path, kind, expected)
        self._raw_records = raw_records
        self._set_encoding = encoding and encoding_named(encoding)

    @property
    def encoding(self) -> str:
        return self._charset.name

    @property
    def charset(self) -> str:
        return self._charset.name

    @cached_property
    def _charset(self) -> Charset:
        return Charset(self._set_encoding) if self._set_encoding else detect(self._undeclared_text)

    @cached_property
    def _undeclared_text(self) -> list[bytes]:
        if self._set_encoding:
            return []
        # Reads as far as it takes: the only accents of a file may be in its last record.
        accented = (
            field
            for _, data, _, starts, ends in self._raw_records(ignore_loss)
            if not data.isascii()
            for start, end in zip(starts, ends, strict=True)
            if not (field := data[start:end]).isascii()
        )
        with _reading(self.path):
            return list(islice(accented, _ENCODING_SAMPLE))

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        byte_for_byte, decode = self._charset.byte_for_byte, self._charset.decode
        for mfn, data, tags, starts, ends in self._raw_records(on_loss):
            places = zip(tags, starts, ends, strict=True)
            if (text := byte_for_byte(data)) is not None:
                yield Record(mfn, [(tag, text[start:end]) for tag, start, end in places])
            else:
                yield Record(mfn, [(tag, decode(data[start:end])) for tag, start, end in places])


class _MarcDatabase(Database):
    def __init__(self, path: Path, expected: int | None, encoding: str | None, sample: list[iso2709.IsoRecord]) -> None:
        super().__init__(path, "MARC file", expected)
        self._set_encoding = encoding and marc_charsets.marc_encoding_named(encoding)
        self._is_believable = marc_charsets.are_believable(sample)
        if not encoding:
            self._undeclared_text = [data for record in sample for _, data in record.fields if b"\x1b" not in data]

    @property
    def encoding(self) -> str:
        return self._set_encoding or "detected record by record"

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        for record in iso2709.read_iso2709(self.path, on_loss):
            encoding = self._set_encoding or marc_charsets.true_encoding(record, self._is_believable)
            fields = [
                marc.isis_field(tag.decode(), marc_charsets.decode_field(data, encoding)) for tag, data in record.fields
            ]
            yield Record(record.number, marc.leader_fields(record.leader.decode("latin-1")) + fields)


class _UnicodeDatabase(Database):
    """A text file that says, or shows, how it is encoded."""

    def __init__(
        self,
        path: Path,
        kind: str,
        expected: int | None,
        reader: Callable[[Path, str, OnLoss], Iterator[Record]],
        encoding: str,
    ) -> None:
        super().__init__(path, kind, expected)
        self._reader = reader
        self._encoding = encoding

    @property
    def encoding(self) -> str:
        return self._encoding

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        return self._reader(self.path, self._encoding, on_loss)


def open_database(path: str | Path, encoding: str | None = None) -> Database:
    """The database at `path`, whose kind is told by its content and not by its name."""
    with _reading(Path(path)):
        file, *xrf = database_files(path)
        if file.is_dir():
            raise OpacError(f"{file}: this is a folder; {_EXPECTED}")
        with file.open("rb") as stream:
            head = stream.read(_HEAD)
        size = file.stat().st_size
        if is_master(head):
            master = MasterFile(file, xrf[0] if xrf else None)
            return _IsisDatabase(file, "ISIS master file", master.expected, master.raw_records, encoding)
        marked = marked_encoding(head)

        def estimate(sign: bytes, per_record: int = 1) -> int | None:
            return head.count(sign) * size // len(head) // per_record or None

        if marcxml.is_marcxml(head):
            encoding = marked or (encoding_named(encoding) if encoding else marcxml.declared_encoding(head))
            return _UnicodeDatabase(file, "MARCXML file", estimate(b"leader>", 2), marcxml.read_marcxml, encoding)
        if jsonlines.is_json_lines(head):
            encoding = marked or encoding_named(encoding or UTF8)
            return _UnicodeDatabase(file, "JSON Lines file", estimate(b"\n"), jsonlines.read_json_lines, encoding)
        if idtext.is_id_text(head):
            raw_records = partial(idtext.read_id_text, file)
            return _IsisDatabase(file, ".id text", estimate(b"!ID "), raw_records, UTF8 if marked else encoding)
        if iso2709.is_iso2709(head):
            return _open_iso2709(file, size, encoding)
    if head and file.suffix.lower() == ".mst":
        raise OpacError(f"{file}: not an ISIS master file, or its first bytes are damaged")
    raise OpacError(f"{file}: {'not a file of records' if head else 'the file is empty'}; {_EXPECTED}")


def _open_iso2709(path: Path, size: int, encoding: str | None) -> Database:
    sample = list(islice(iso2709.read_iso2709(path, ignore_loss), _ISO_SAMPLE))
    expected = round(sample[-1].number * size / sample[-1].end) if sample else None
    with_subfields = sum(any(iso2709.SUBFIELD in data[:3] for _, data in record.fields) for record in sample)
    # More than a few, since a gizmo lists every byte, the subfield delimiter among them.
    if with_subfields * 10 > len(sample):
        return _MarcDatabase(path, expected, encoding, sample)

    def raw_records(on_loss: OnLoss) -> Iterator[RawRecord]:
        for record in iso2709.read_iso2709(path, on_loss):
            # With MARC's terminators, CISIS makes up a leader that says nothing of the record.
            leader = record.leader.decode("ascii", "replace") if record.has_isis_terminators else ""
            fields = [(tag, text.encode()) for tag, text in marc.isis_leader_fields(leader)]
            fields += [
                (int(tag), data) if tag.isdigit() else (marc.OTHER_TAG, tag + data) for tag, data in record.fields
            ]
            yield raw_record(record.number, fields)

    return _IsisDatabase(path, "ISIS ISO 2709 file", expected, raw_records, encoding)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise OpacError(f"{error.filename or path}: no such file") from None
    except OSError as error:
        raise OpacError(f"{error.filename or path}: cannot be read ({error.strerror})") from None
