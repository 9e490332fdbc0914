"""Decode the records of an ISO 2709 file, whether MARC or an ISIS export."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import islice

from opac.records import marc
from opac.records.detection import EncodingChoice, detect_code_page
from opac.records.encoding import UTF8, encoding_named
from opac.records.iso2709 import END_OF_FIELD, SUBFIELD, IsoRecord
from opac.records.marc_charsets import are_believable, decode_field, marc_encoding_named, true_encoding
from opac.records.record import Field, Record

SAMPLE = 200
_NON_SORTING = re.compile(rb"\x88([^\x88]{0,12})\x89|\x98([^\x98]{0,12})\x9c")
_TAGS = {b"%03d" % tag: tag for tag in range(1000)}


class IsoDecoder:
    """Decodes the records of one file. An ISIS export has one encoding; in a MARC file each record has its own."""

    def __init__(
        self, records: Callable[[], Iterable[IsoRecord]], encoding: str | None = None, is_marc: bool | None = None
    ) -> None:
        """`records` yields the file's records, each time that it is called. They decide what is not given."""
        self._records = records
        self.is_marc = _are_marc(list(islice(records(), SAMPLE))) if is_marc is None else is_marc
        self.set_encoding = encoding and (marc_encoding_named if self.is_marc else encoding_named)(encoding)
        if self.is_marc:
            self.choice = EncodingChoice(None, self._undeclared_fields, partial(detect_code_page, prefer="cp1252"))
        else:
            self.choice = EncodingChoice(self.set_encoding, lambda: _tagged(records()))

    @cached_property
    def encoding(self) -> str | None:
        """The encoding of the whole file, or None for a MARC file whose records are each tested."""
        if self.set_encoding or not self.is_marc:
            return self.set_encoding or self.choice.charset.name
        undeclared = [true_encoding(record, self._is_believable) is None for record in self._accented]
        is_all_one = sum(undeclared) * 2 > len(undeclared) and self.choice.charset.name != "cp1252"
        return self.choice.charset.name if is_all_one else None

    @property
    def doubt(self) -> str | None:
        """A message for the librarian if the detected code page may be wrong."""
        if self.set_encoding or (self.is_marc and not self.encoding and not any(self._undeclared(self._accented))):
            return None
        return self.choice.doubt

    def encoding_of(self, record: IsoRecord) -> str:
        """Return the encoding in which a record is read. A MARC record in plain ASCII may count as UTF-8."""
        if self.set_encoding or not self.is_marc:
            return self.set_encoding or self.choice.charset.name
        encoding = true_encoding(record, self._is_believable)
        # In a file that is all in one code page, a short title may pass for UTF-8 by chance.
        if encoding == UTF8 and self.encoding and not any(self.choice.charset.is_utf8(d) for _, d in record.fields):
            return self.encoding
        if encoding:
            return encoding
        code_page = self.choice.charset.name
        # Windows adds quotes and dashes to Latin-1, in the bytes that mark an article as not for sorting.
        if code_page == "cp1252" and any(_NON_SORTING.search(data) for _, data in record.fields):
            return "iso8859-1"
        return code_page

    def texts(self, record: IsoRecord) -> list[str]:
        """Return the text of each field, with MARC's subfield delimiters as they are."""
        fields = [data for _, data in record.fields]
        joined = END_OF_FIELD.join(fields)
        if self.is_marc:
            decode: Callable[[bytes], str] = partial(decode_field, encoding=self.encoding_of(record))
            # An escape sequence of MARC-8 must not reach the next field.
            text = None if b"\x1b" in joined else decode(joined)
        else:
            decode, text = self.choice.charset.decode, self.choice.charset.byte_for_byte(joined)
        # Decoding all the fields at once is several times quicker.
        if text is not None and len(texts := text.split("\x1e")) == len(fields):
            return texts
        return list(map(decode, fields))

    def record(self, record: IsoRecord) -> Record:
        texts = self.texts(record)
        tags = [_TAGS.get(tag, 0) for tag, _ in record.fields]
        if self.is_marc:
            fields = marc.leader_fields(record.leader.decode("latin-1"))
            if all(tags) and "^" not in (joined := "".join(texts)) and marc.CARET not in joined:  # nothing to escape
                fields += [
                    (tag, text if tag < 10 else text.replace("\x1f", "^"))
                    for tag, text in zip(tags, texts, strict=True)
                ]
            else:
                fields += map(marc.isis_field, [tag.decode() for tag, _ in record.fields], texts)
        else:
            # With MARC's terminators, CISIS makes up a leader that says nothing of the record.
            leader = record.leader.decode("ascii", "replace") if record.has_isis_terminators else ""
            fields = marc.isis_leader_fields(leader)
            fields += zip(tags, texts, strict=True) if all(tags) else map(_isis_field, record.fields, texts)
        return Record(record.number, fields)

    @cached_property
    def _accented(self) -> list[IsoRecord]:
        """The first records that are not plain ASCII, wherever they are."""
        accented = (each for each in self._records() if not b"".join([data for _, data in each.fields]).isascii())
        return list(islice(accented, SAMPLE))

    @cached_property
    def _is_believable(self) -> bool:
        return are_believable(self._accented)

    def _undeclared(self, records: Iterable[IsoRecord]) -> Iterator[IsoRecord]:
        return (record for record in records if true_encoding(record, self._is_believable) is None)

    def _undeclared_fields(self) -> Iterator[tuple[int, bytes]]:
        for tag, data in _tagged(islice(self._undeclared(self._records()), SAMPLE)):
            yield tag, _NON_SORTING.sub(rb"\1\2", data)


def _are_marc(sample: list[IsoRecord]) -> bool:
    with_subfields = sum(any(SUBFIELD in data[:3] for _, data in record.fields) for record in sample)
    # More than a few, since a gizmo lists every byte, the subfield delimiter among them.
    return with_subfields * 10 > len(sample)


def _tagged(records: Iterable[IsoRecord]) -> Iterator[tuple[int, bytes]]:
    for record in records:
        yield from ((_TAGS.get(tag, 0), data) for tag, data in record.fields if not data.isascii())


def _isis_field(field: tuple[bytes, bytes], text: str) -> Field:
    tag = field[0]
    return (int(tag), text) if tag.isdigit() else (marc.OTHER_TAG, tag.decode() + text)
