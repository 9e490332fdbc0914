"""The kinds of file that `opac convert` writes."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from opac.records import iso2709, marc
from opac.records.encoding import UTF8
from opac.records.jsonlines import json_line
from opac.records.marc_charsets import encode
from opac.records.raw import OnLoss
from opac.records.record import Record

_LINE_BREAK = re.compile(r"\r\n|[\r\n]")


@dataclass(frozen=True)
class Style:
    encoding: str
    line_end: bytes


@dataclass(frozen=True)
class Target:
    kind: str
    suffixes: tuple[str, ...]
    write: Callable[[Record, Style, OnLoss], bytes]
    is_marc: bool = False
    keeps_mfn: bool = False
    only_utf8: bool = False
    opening: bytes = b""
    closing: bytes = b""


def _one_line(tag: int, text: str, style: Style, on_loss: OnLoss) -> bytes:
    text, breaks = _LINE_BREAK.subn(" ", text)
    if breaks:
        on_loss(f"a line break in field {tag} cannot be written, so a blank stands for it")
    return encode(text, style.encoding, on_loss)


def _isis_iso2709(record: Record, style: Style, on_loss: OnLoss) -> bytes:
    fields = []
    for tag, text in marc.with_real_008(record).fields:
        if tag > 999:
            if not marc.is_leader_field(tag, text):
                on_loss(f"tag {tag} has more than the three digits of ISO 2709, so it is left out")
            continue
        pieces = iso2709.fitting_pieces(
            text, iso2709.LONGEST_FIELD, lambda piece: encode(piece, style.encoding, on_loss)
        )
        if len(pieces) > 1:
            on_loss(f"field {tag} is too long for ISO 2709, so it is split in {len(pieces)}")
        fields += [(b"%03d" % tag, piece) for piece in pieces]
    end = iso2709.ISIS_TERMINATOR
    data = iso2709.assemble(marc.isis_leader(record).encode(), iso2709.that_fit(fields, on_loss), end, end)
    return iso2709.in_lines(data, style.line_end)


def _id_text(record: Record, style: Style, on_loss: OnLoss) -> bytes:
    fields = (b"!v%03d!" % tag + _one_line(tag, text, style, on_loss) for tag, text in record.fields)
    return style.line_end.join([b"!ID %07d" % record.mfn, *fields, b""])


TARGETS = {
    "isis": Target("ISIS ISO 2709", (".iso",), _isis_iso2709),
    "id": Target(".id text", (".id",), _id_text, keeps_mfn=True),
    "marc": Target(
        "MARC ISO 2709",
        (".mrc", ".marc"),
        lambda record, style, on_loss: marc.to_iso2709(record, on_loss, style.encoding),
        is_marc=True,
    ),
    "marcxml": Target(
        "MARCXML",
        (".xml", ".marcxml"),
        lambda record, _, on_loss: marc.to_marcxml(record, on_loss, namespace=False),
        is_marc=True,
        only_utf8=True,
        opening=f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{marc.MARCXML_NAMESPACE}">\n'.encode(),
        closing=b"</collection>\n",
    ),
    "jsonl": Target(
        "JSON Lines",
        (".jsonl", ".ndjson"),
        lambda record, style, _: json_line(record).encode(UTF8) + b"\n",
        keeps_mfn=True,
        only_utf8=True,
    ),
}
