"""Open any file of records: find it, detect its kind and its encoding, and stream its records."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from opac.errors import OpacError
from opac.records import idtext, iso2709, jsonlines, marcxml, mnemonic
from opac.records.detection import EncodingChoice, detect
from opac.records.encoding import UTF8, encoding_named
from opac.records.fdt import FieldDefinition, read_fdt
from opac.records.iso_decoder import SAMPLE, IsoDecoder
from opac.records.marc_charsets import ISO5426, MARC8
from opac.records.master import MasterFile, is_master
from opac.records.paths import DataFile, companion, error_reason, file_size, locate
from opac.records.raw import LazyRecord, OnLoss, RawRecord, decode_fields, ignore_loss
from opac.records.record import Record
from opac.records.textfile import byte_lines, head_text, marked_encoding

if TYPE_CHECKING:
    from opac.records.spreadsheet import Spreadsheet

SPREADSHEET = "spreadsheet"
_HEAD = 1 << 17
_LOSSES_NAMED = 3
_KINDS_WITH_MFNS = ("ISIS master file", ".id text", "JSON Lines file")
_EXPECTED = "expected an ISIS master file (.mst), ISO 2709, .id text, MARCXML, .mrk, CSV or .xlsx"
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\3\4", b"PK\5\6")
# The first bytes of files that people often try, and what to do with them.
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Office file; save the spreadsheet as .xlsx or CSV",
    b"Rar!": "this is a RAR archive; unpack it, or make a .zip",
    b"7z\xbc\xaf": "this is a 7z archive; unpack it, or make a .zip",
    _GZIP: "this is an archive inside an archive; unpack the outer one",
}


def read_records(path: str | Path, encoding: str | None = None) -> Iterator[Record]:
    """Yield the active records of any supported file. If some are damaged, an OpacError follows the readable ones."""
    return open_database(path, encoding).records()


def database_files(path: str | Path) -> list[Path]:
    """Return the files that a database is read from, even if missing: a master file and its .xrf, or the one file."""
    found = locate(path)
    if found.suffix.lower() == ".xrf":
        found = companion(found, ".mst") or found.with_suffix(".mst")
    elif found.name and not os.path.isfile(found) and os.path.isfile(master := locate(f"{found}.mst")):
        found = master
    xrf = companion(found, ".xrf") if found.suffix.lower() == ".mst" else None
    return [found, xrf] if xrf else [found]


class Database:
    """A file of records. It is open only while its records are being read."""

    def __init__(self, file: DataFile, kind: str, expected: int | None) -> None:
        self._name = str(file)
        self.path = Path(self._name)  # `open_database` sets it to the archive, if there is one
        self.kind = kind
        self.expected = expected  # about how many records there are
        self.has_mfns = kind in _KINDS_WITH_MFNS  # if not, records are numbered by position
        self.definitions: list[FieldDefinition] = []  # a spreadsheet's headings, or the FDT in an archive
        self.warnings: list[str] = []

    @property
    def encoding(self) -> str:
        """The encoding that was set or detected, or a phrase if each record has its own."""
        return self.charset or "detected record by record"

    @property
    def charset(self) -> str | None:
        """The encoding in which to read the files that go with this one. None if it has no single one."""
        return None

    @property
    def warning(self) -> str | None:
        """One line about what may have been misread. It may quote a record, so it is for the librarian only."""
        with _reading(self.path):
            doubts = [f"{self.path}: {self._doubt}"] if self._doubt else []
        return ". ".join(doubts + self.warnings) or None

    @property
    def _doubt(self) -> str | None:
        return None

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        raise NotImplementedError

    def records(self, on_loss: OnLoss | None = None) -> Iterator[Record]:
        """Yield the readable records, and pass each loss to `on_loss`. Without it, raise OpacError after the last."""
        named: list[str] = []
        count = 0

        def remember(message: str) -> None:
            nonlocal count
            count += 1
            if count <= _LOSSES_NAMED:
                named.append(message if count == 1 else message.removeprefix(self._name).lstrip(":, "))

        with _reading(self.path):
            yield from self._read(on_loss or remember)
        if count:
            raise OpacError("; ".join(named) + (f"; and {count - len(named)} more" if count > len(named) else ""))

    def lazy_records(self, on_loss: OnLoss) -> Iterator[Record]:
        """Yield the same records, each as a LazyRecord if this kind of file allows it."""
        return self.records(on_loss)


class _OneEncodingDatabase(Database):
    """A file that has one encoding, which it need not declare."""

    _choice: EncodingChoice

    @property
    def charset(self) -> str:
        return self._choice.charset.name

    @property
    def _doubt(self) -> str | None:
        return self._choice.doubt


class _IsisDatabase(_OneEncodingDatabase):
    """A master file or an .id file."""

    def __init__(
        self,
        file: DataFile,
        kind: str,
        expected: int | None,
        raw_records: Callable[[OnLoss], Iterator[RawRecord]],
        encoding: str | None,
    ) -> None:
        super().__init__(file, kind, expected)
        self._raw_records = raw_records
        self._choice = EncodingChoice(encoding and encoding_named(encoding), self._accented_fields)

    def _accented_fields(self) -> Iterator[tuple[int, bytes]]:
        with _reading(self.path):
            for _, data, tags, starts, ends in self._raw_records(ignore_loss):
                if not data.isascii():
                    yield from ((tag, data[start:end]) for tag, start, end in zip(tags, starts, ends, strict=True))

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        charset = self._choice.charset
        return (Record(raw[0], decode_fields(charset, raw)) for raw in self._raw_records(on_loss))

    def lazy_records(self, on_loss: OnLoss) -> Iterator[Record]:
        with _reading(self.path):
            charset = self._choice.charset
            yield from (LazyRecord(raw, charset) for raw in self._raw_records(on_loss))


class _IsoDatabase(Database):
    """An ISO 2709 file: MARC, or an ISIS export."""

    def __init__(
        self,
        file: DataFile,
        kind: str,
        expected: int | None,
        iso_records: Callable[[OnLoss], Iterator[iso2709.IsoRecord]],
        decoder: IsoDecoder,
    ) -> None:
        super().__init__(file, kind, expected)
        self._iso_records = iso_records
        self._decoder = decoder

    @property
    def encoding(self) -> str:
        return self._decoder.set_encoding or super().encoding

    @property
    def charset(self) -> str | None:
        with _reading(self.path):
            encoding = self._decoder.encoding
        return None if encoding in (MARC8, ISO5426) else encoding

    @property
    def _doubt(self) -> str | None:
        return self._decoder.doubt

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        return map(self._decoder.record, self._iso_records(on_loss))


class _MnemonicDatabase(_IsoDatabase):
    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        for record in super()._read(on_loss):
            yield Record(record.mfn, [(tag, mnemonic.expand_names(text)) for tag, text in record.fields])


class _UnicodeDatabase(Database):
    """A text file that says, or shows, how it is encoded."""

    def __init__(
        self,
        file: DataFile,
        kind: str,
        expected: int | None,
        reader: Callable[[DataFile, str, OnLoss], Iterator[Record]],
        encoding: str,
    ) -> None:
        super().__init__(file, kind, expected)
        self._reader = partial(reader, file, encoding)
        self._encoding = encoding

    @property
    def encoding(self) -> str:
        return self._encoding

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        return self._reader(on_loss)


class _SpreadsheetDatabase(_OneEncodingDatabase):
    def __init__(self, file: DataFile, expected: int | None, sheet: "Spreadsheet", choice: EncodingChoice) -> None:
        super().__init__(file, SPREADSHEET, expected)
        self._sheet = sheet
        self._choice = choice
        self.definitions = sheet.definitions
        self.warnings = [f"{file}: {warning}" for warning in sheet.warnings]

    def _read(self, on_loss: OnLoss) -> Iterator[Record]:
        return self._sheet.records(on_loss)


def open_database(path: str | Path, encoding: str | None = None) -> Database:
    """Open the database at `path`. Its content decides its kind; only delimited text needs a fitting name too."""
    with _reading(Path(path)):
        file, *xrf = database_files(path)
        if file.is_dir():
            raise OpacError(f"{file}: this is a folder; {_EXPECTED}")
        head = _head(file)
        if head.startswith(_GZIP) or (head.startswith(_ZIP) and not _is_workbook(file)):
            return _open_archive(file, encoding)
        return _open_file(file, file.suffix, xrf[0] if xrf else None, encoding)


def _open_archive(path: Path, encoding: str | None) -> Database:
    from opac.records.archive import unpack

    file, xrf, fdt = unpack(path)
    database = _open_file(file, file.suffix, xrf, encoding)
    database.path = path
    if fdt and not database.definitions:
        try:
            database.definitions = read_fdt(fdt, database.charset)
        except OpacError as error:
            database.warnings.append(f"Going on without its labels: {error}")
    return database


def _open_file(file: DataFile, suffix: str, xrf: DataFile | None, encoding: str | None) -> Database:
    head, size, suffix = _head(file), file_size(file), suffix.lower()
    if not head:
        raise OpacError(f"{file}: the file is empty; {_EXPECTED}")
    if is_master(head):
        master = MasterFile(file, xrf)
        database = _IsisDatabase(file, "ISIS master file", master.expected, master.raw_records, encoding)
        database.warnings = master.warnings
        return database
    if head.startswith(_ZIP):
        return _open_workbook(file)
    if advice := next((advice for start, advice in _NOT_READ.items() if head.startswith(start)), None):
        raise OpacError(f"{file}: {advice}")
    if head[257:262] == b"ustar":
        raise OpacError(f"{file}: this is a tar archive; unpack it, or make a .zip")
    marked = marked_encoding(head)
    text_encoding = UTF8 if marked else encoding  # `byte_lines` turns UTF-16 into UTF-8

    def estimate(sign: bytes, per_record: int = 1) -> int | None:
        return head.count(sign) * size // len(head) // per_record or None

    if marcxml.is_marcxml(head):
        encoding = marked or (encoding_named(encoding) if encoding else marcxml.declared_encoding(head))
        return _UnicodeDatabase(file, "MARCXML file", estimate(b"leader>", 2), marcxml.read_marcxml, encoding)
    if jsonlines.is_json_lines(head):
        encoding = marked or encoding_named(encoding or UTF8)
        return _UnicodeDatabase(file, "JSON Lines file", estimate(b"\n"), jsonlines.read_json_lines, encoding)
    if idtext.is_id_text(head):
        return _IsisDatabase(file, ".id text", estimate(b"!ID "), partial(idtext.read_id_text, file), text_encoding)
    if iso2709.is_iso2709(head):
        return _open_iso2709(file, encoding)
    if mnemonic.is_mnemonic(head):
        records = partial(mnemonic.read_mnemonic, file)
        decoder = IsoDecoder(partial(records, ignore_loss), text_encoding, is_marc=True)
        return _MnemonicDatabase(file, "MarcEdit text", estimate(b"=LDR"), records, decoder)
    if _is_delimited(head, suffix):
        return _open_delimited(file, estimate(b"\n"), text_encoding)
    if suffix == ".mst":
        raise OpacError(f"{file}: not an ISIS master file, or its first bytes are damaged")
    raise OpacError(f"{file}: not a file of records; {_EXPECTED}")


def _head(file: DataFile) -> bytes:
    with file.open("rb") as stream:
        return stream.read(_HEAD)


def _open_iso2709(file: DataFile, encoding: str | None) -> Database:
    records = partial(iso2709.read_iso2709, file)
    decoder = IsoDecoder(partial(records, ignore_loss), encoding)
    sample = list(islice(records(ignore_loss), SAMPLE))
    expected = round(sample[-1].number * file_size(file) / sample[-1].end) if sample else None
    return _IsoDatabase(file, "MARC file" if decoder.is_marc else "ISIS ISO 2709 file", expected, records, decoder)


def _is_workbook(file: DataFile) -> bool:
    from opac.records.workbook import is_workbook

    return is_workbook(file)


def _open_workbook(file: DataFile) -> Database:
    from opac.records.workbook import read_workbook

    sheet, rows = read_workbook(file)
    return _SpreadsheetDatabase(file, rows, sheet, EncodingChoice(UTF8, tuple))


def _is_delimited(head: bytes, suffix: str) -> bool:
    """Test for CSV or tab-separated text. Almost any text passes for CSV, so the file's name has to agree."""
    text = head_text(head)
    if re.search(r"[\1-\6]", text) or text.lstrip().startswith("<"):
        return False
    # Excel saves tab-separated text as .txt, and many systems name it .xls so that Excel opens it.
    has_columns = "\t" in text or re.search(r"(?m)^.*\S[,;|]\S.*[\r\n]+.*[,;|]", text[:4096]) is not None
    return suffix in (".csv", ".tsv") or (suffix in (".txt", ".tab", ".xls") and has_columns)


def _open_delimited(file: DataFile, expected: int | None, encoding: str | None) -> Database:
    from opac.records.delimited import find_separator, read_rows
    from opac.records.spreadsheet import Spreadsheet

    def cells() -> Iterable[tuple[int, bytes]]:
        return ((0, cell) for line in byte_lines(file) for cell in re.split(rb"[\t;]|,(?! )", line))

    def lines() -> Iterable[str]:
        return map(choice.charset.decode, byte_lines(file))

    choice = EncodingChoice(encoding and encoding_named(encoding), cells, partial(detect, prefer="cp1252"))
    separator = find_separator(lines())
    return _SpreadsheetDatabase(file, expected, Spreadsheet(str(file), lambda: read_rows(lines(), separator)), choice)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise OpacError(f"{error.filename or path}: no such file") from None
    except OSError as error:
        raise OpacError(f"{error.filename or path}: cannot be read ({error_reason(error)})") from None
