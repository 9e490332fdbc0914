"""Write a record as the file's other records are written. Text that was not edited keeps its bytes."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from opac.records import iso2709, marc
from opac.records.encoding import UTF8
from opac.records.iso2709 import IsoRecord
from opac.records.iso_decoder import SAMPLE, IsoDecoder
from opac.records.marc_charsets import ISO5426, MARC8, decode_field, encode
from opac.records.raw import ignore_loss
from opac.records.record import Record

_UNIMARC_CHARSETS = re.compile(r"(?<=[\x1f^]a.{26})....")


class DraftField(NamedTuple):
    tag: str
    text: str
    origin: int | None = None  # its place in the record that was opened


class Codec:
    """The conventions of one file: MARC or ISIS, its encoding, its terminators and its line ends."""

    def __init__(self, data: bytes, records: list[IsoRecord], encoding: str | None, starts_as_marc: bool) -> None:
        self.decoder = IsoDecoder(lambda: records, encoding, None if records else starts_as_marc)
        self.is_marc = self.decoder.is_marc
        self.delimiter = "\x1f" if self.is_marc else "^"
        self.line_end, self._terminators = (b"", b"\x1e\x1d") if self.is_marc else (os.linesep.encode(), b"##")
        if records and not self.is_marc:
            first = records[0]
            line_end = re.compile(rb"\r*\n|\r|").match(data, min(first.start + iso2709.LINE, first.end))
            self.line_end = line_end[0] if line_end else b""
            self._terminators = re.sub(b"[\r\n]", b"", data[first.start : first.end])[-2:]
        accented = list(islice((record for record in records if not _is_ascii(record.fields)), SAMPLE))
        encodings = Counter(map(self.decoder.encoding_of, accented))
        self.encoding = max(encodings, key=encodings.__getitem__, default=self.decoder.set_encoding or UTF8)
        # A file in a code page has no true value for leader/09, so new records get that of the others.
        self._charset_flag = {UTF8: "a", MARC8: " "}.get(self.encoding) or (
            chr(accented[0].leader[9]) if accented else " "
        )

    def encoding_of(self, original: IsoRecord | None) -> str:
        """Return the encoding for what is typed into a record. A record in ASCII has none of its own yet."""
        return self.decoder.encoding_of(original) if original and not _is_ascii(original.fields) else self.encoding

    def encode(self, field: DraftField, original: IsoRecord | None, on_missing: Callable[[str], None]) -> bytes:
        """Return a field's bytes. Call `on_missing` with each character that the encoding lacks."""
        encoding, unchanged = self.encoding_of(original), {}
        if original and field.origin is not None:
            data, text = original.fields[field.origin][1], self.decoder.texts(original)[field.origin]
            unchanged = dict(zip(text.split("\x1f"), data.split(iso2709.SUBFIELD), strict=False))
            if text == field.text:
                return data
        parts = field.text.split("\x1f")
        for character in dict.fromkeys("".join(part for part in parts if part not in unchanged)):
            if not _same(decode_field(encode("a" + character, encoding, ignore_loss), encoding), "a" + character):
                on_missing(character)
        return iso2709.SUBFIELD.join(unchanged.get(part) or encode(part, encoding, ignore_loss) for part in parts)

    def declare(
        self, leader: str, fields: list[DraftField], original: IsoRecord | None, flavour: str
    ) -> tuple[str, list[DraftField]]:
        """Make a MARC record name the file's encoding, if it is new or has just got its first accent."""
        if original and (not _is_ascii(original.fields) or all(field.text.isascii() for field in fields)):
            return leader, fields
        if flavour == "marc21" and self.is_marc:
            return leader[:9] + self._charset_flag + leader[10:], fields
        if flavour == "unimarc":
            charsets = {UTF8: "50  ", ISO5426: "0103"}.get(self.encoding, "||||")
            fields = [
                field._replace(text=_UNIMARC_CHARSETS.sub(charsets, field.text, 1)) if field.tag == "100" else field
                for field in fields
            ]
        return leader, fields

    def leader_of(self, record: IsoRecord) -> str:
        return record.leader.decode("latin-1") if self.is_marc else marc.leader(self.decoder.record(record))

    def stored_leader(self, leader: str, original: IsoRecord | None) -> bytes:
        """Return the leader to write. `leader` is empty for a record that is not MARC."""
        if original and leader in ("", self.leader_of(original)):
            return original.leader
        if self.is_marc or (original and marc.is_from_marc_file(self.decoder.record(original))):
            return leader.encode("latin-1", "replace")
        stated = marc.leader_fields(leader)[:-1] if leader else []
        return marc.isis_leader(Record(0, stated)).encode()

    def assemble(self, leader: bytes, fields: list[tuple[bytes, bytes]]) -> bytes:
        data = iso2709.assemble(leader, fields, self._terminators[:1], self._terminators[1:])
        return iso2709.in_lines(data, self.line_end)

    def misread(self, record: IsoRecord, fields: list[DraftField]) -> list[int]:
        """Return the places of the fields that would not be read back as typed, because encodings are detected."""
        pairs = enumerate(zip(self.decoder.texts(record), fields, strict=True))
        return [place for place, (text, field) in pairs if not _same(text, field.text)]


def _is_ascii(fields: list[tuple[bytes, bytes]]) -> bool:
    return all(data.isascii() and b"\x1b" not in data for _, data in fields)  # MARC-8 escapes to other scripts


def _same(first: str, second: str) -> bool:
    return unicodedata.normalize("NFC", first) == unicodedata.normalize("NFC", second)
