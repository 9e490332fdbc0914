"""Read MARCXML, with or without its namespace, alone or inside an OAI-PMH or SRU answer.

Each record is parsed by itself. So a fault loses only that record, and the parser never sees a document type:
there is no entity for it to expand or fetch.
"""

import io
import re
from collections.abc import Iterator
from typing import TextIO
from xml.parsers import expat

from opac.errors import OpacError
from opac.records.encoding import STRAY_BYTES, UTF8, encoding_named, is_mostly_utf8
from opac.records.marc import MarcField, marc_record
from opac.records.paths import DataFile
from opac.records.raw import OnLoss
from opac.records.record import Record
from opac.records.textfile import head_text

_CHUNK = 1 << 18
_LONGEST = 1 << 24
_LONGEST_TAG = 4100
_PREFIX = r"(?:[\w.-]{1,40}:)?"
_MARK = re.compile(rf"<!--|<!\[CDATA\[|<(/?){_PREFIX}(record|collection)(?:\s[^<>]{{0,4000}})?>")
_MARC_CONTENT = re.compile(rf"<{_PREFIX}(?:leader|controlfield|datafield|subfield)[\s>]")
_COMMENT = re.compile(r"<!--(?:[^-]|-(?!-))*-->")
_CLOSERS = {"<!--": "-->", "<![CDATA[": "]]>"}
_NOT_IN_XML = re.compile(
    "[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:2[6-9]|3[01]));", re.I
)


def is_marcxml(head: bytes) -> bool:
    text = head_text(head)
    if not text.lstrip("\ufeff \t\r\n").startswith("<"):
        return False
    return bool(_MARC_CONTENT.search(text) or re.search(rf"<{_PREFIX}collection(?:\s*/?>|\s[^<>]*MARC21)", text))


def declared_encoding(head: bytes) -> str:
    """Return the encoding in the XML declaration, unless the bytes are plainly UTF-8."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    if declared is None or (not head.isascii() and is_mostly_utf8(head)):
        return UTF8
    try:
        return encoding_named(declared[1].decode())
    except OpacError:
        return UTF8


def read_marcxml(path: DataFile, encoding: str, on_loss: OnLoss) -> Iterator[Record]:
    """Yield the records, numbered from 1. A damaged one keeps its number, so that the others keep theirs."""
    number, line = 0, 1
    previous = ""
    in_collection = False
    with io.TextIOWrapper(path.open("rb"), encoding, STRAY_BYTES) as file:
        for text, mark in _stretches(file):
            if _MARC_CONTENT.search(_COMMENT.sub("", text)):
                number += 1
                if (previous, mark) == ("record", "/record"):
                    try:
                        yield _RecordParser().parse(number, text)
                    except expat.ExpatError as error:
                        fault = expat.ErrorString(error.code)
                        on_loss(f"{path}, line {line + error.lineno - 1}: record {number} is damaged ({fault})")
                else:
                    on_loss(f"{path}, line {line}: record {number} is {'damaged' if mark else 'cut short'}")
                    in_collection &= bool(mark)
            if mark.endswith("collection"):
                in_collection = mark == "collection"
            line += text.count("\n")
            previous = mark
    if in_collection:
        on_loss(f"{path}, line {line}: the file is cut short after record {number}")


def _stretches(file: TextIO) -> Iterator[tuple[str, str]]:
    """Yield the text up to each `record` or `collection` tag, and that tag: `record`, `/record`… or "" at the end."""
    buffer, start, at = "", 0, 0
    never_closed = set()
    while True:
        mark = _MARK.search(buffer, at)
        if mark and mark[2]:
            name = ("/" if mark[0].endswith("/>") else mark[1]) + mark[2]
            # Line breaks inside the tag count towards the line numbers.
            yield buffer[start : mark.start()] + "\n" * mark[0].count("\n"), name
            start = at = mark.end()
        elif mark and mark[0] in never_closed:
            at = mark.end()
        elif mark and (end := buffer.find(_CLOSERS[mark[0]], mark.end())) >= 0:
            at = end
        elif len(buffer) - start <= _LONGEST and (more := file.read(_CHUNK)):
            resume = mark.start() if mark else max(at, len(buffer) - _LONGEST_TAG)
            buffer, start, at = buffer[start:] + more, 0, resume - start
        elif mark:
            never_closed.add(mark[0])
        elif len(buffer) - start > _LONGEST:
            yield buffer[start:], "too long"
            buffer, start, at = "", 0, 0
        else:
            yield buffer[start:], ""
            return


class _RecordParser:
    def __init__(self) -> None:
        self._leader = ""
        self._fields: list[MarcField] = []
        self._subfields: list[tuple[str, str]] = []
        self._attributes: dict[str, dict[str, str]] = {}
        self._text: list[str] = []

    def parse(self, number: int, content: str) -> Record:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        # Many systems export the control characters of their data, which XML forbids.
        parser.Parse("<record>" + _NOT_IN_XML.sub("\ufffd", content) + "</record>", True)
        return marc_record(number, self._leader, self._fields)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self._attributes[name] = attributes
        if name in ("leader", "controlfield", "subfield"):
            self._text.clear()
        elif name == "datafield":
            self._subfields = []

    def _end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        attributes = self._attributes[name]
        if name == "subfield":
            self._subfields.append((attributes.get("code", "")[:1] or "a", "".join(self._text)))
        elif name == "datafield":
            indicators = "".join(attributes.get(each, "")[:1] or " " for each in ("ind1", "ind2"))
            self._fields.append(MarcField(attributes.get("tag", "").zfill(3), indicators, self._subfields))
        elif name == "controlfield":
            self._fields.append(MarcField(attributes.get("tag", "").zfill(3), data="".join(self._text)))
        elif name == "leader":
            self._leader = "".join(self._text)
