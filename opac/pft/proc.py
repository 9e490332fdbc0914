"""The commands of `proc()`, which change a copy of the record in memory."""

import re
from collections.abc import Callable

from opac.pft import taint
from opac.pft.errors import RunError
from opac.records.record import Field, Record

_COMMAND = re.compile(
    r"""\s*(?:
      (?P<clear>  d\* )
    | (?P<delete> d \s* (?P<deleted>\d{1,9}) (?:/(?P<occurrence>\d{1,9}))? )
    | (?P<add>    a \s* (?P<added>\d{1,9}) (?P<delimiter>[^\d\0]) (?P<text>.*?) (?P=delimiter) )
    | (?P<sized>  h \s* (?P<sized_tag>\d{1,9}) \s+ (?P<size>\d{1,9}) \s )
    | (?P<tagged> < 0{0,9} (?P<name>\d{1,9}) (?P<keep>\s+\d[^>]{0,40})? \s* > (?P<body>.*?) </0{0,9}(?P=name)> )
    | (?P<number> = (?P<mfn>\d{1,9}) )
    | (?P<split>  gsplit (?P<clean>/clean)? = (?P<split_tag>\d{1,9}) = (?P<separator>[^\0]) )
    | (?P<sort>   s )
    | (?P<end>    \Z )
    )""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL | re.ASCII,
)
REACHES_FILES = re.compile(r"\s*(?:[xr]|g(?!split))", re.IGNORECASE)
_MARKUP = re.compile(r"<[^<>]*>")


def edit(record: Record, commands: str, spend: Callable[[int], None]) -> Record:
    """Return the record after these commands. Added text keeps its origins. A visitor's text is never a command."""
    mfn, fields = record.mfn, list(record.fields)
    readable = commands
    if taint.from_visitor(commands):
        pieces = taint.segments(commands)
        readable = "".join("\0" * len(text) if origin is taint.Origin.VISITOR else text for text, origin in pieces)
    position, added = 0, False
    spend(len(fields))
    while found := _COMMAND.match(readable, position):
        spend(5)
        position = found.end()
        added = added or found.lastgroup in ("add", "sized", "tagged")
        if added and found.lastgroup in ("clear", "delete"):
            raise RunError("in one proc, deletions must come before additions")
        match found.lastgroup:
            case "end":
                return Record(mfn, fields)
            case "add":
                _add(fields, found["added"], commands[slice(*found.span("text"))])
            case "sized":
                position += int(found["size"])
                _add(fields, found["sized_tag"], commands[found.end() : position])
            case "tagged":
                text = commands[slice(*found.span("body"))]
                _add(fields, found["name"], text if found["keep"] else taint.substitute(_MARKUP, lambda _: "", text))
            case "number":
                mfn = int(found["mfn"])
            case _:
                fields = _rearrange(fields, found)
                spend(len(fields) // 4)
    rest = commands[position:].strip()[:20]
    if REACHES_FILES.match(readable, position):
        raise RunError(f"the proc command {rest!r} is refused, because it reads or writes files", "proc()")
    raise RunError(f"expected a proc command such as d10 or a10#text#, found {rest!r}")


def _add(fields: list[Field], tag: str, text: str) -> None:
    if text:
        fields.append((int(tag), taint.pin(text)))


def _rearrange(fields: list[Field], command: re.Match[str]) -> list[Field]:
    if command["clear"]:
        return []
    if command["sort"]:
        return sorted(fields, key=lambda field: field[0])
    tag = int(command["deleted"] or command["split_tag"])
    others = [field for field in fields if field[0] != tag]
    if command["split"]:
        pieces = [piece for t, text in fields if t == tag for piece in taint.split(text, command["separator"])]
        return others + [(tag, piece) for piece in (map(_strip, pieces) if command["clean"] else pieces) if piece]
    if not (occurrence := int(command["occurrence"] or 0)):
        return others
    doomed = [index for index, field in enumerate(fields) if field[0] == tag][occurrence - 1 : occurrence]
    return [field for index, field in enumerate(fields) if index not in doomed]


def _strip(text: str) -> str:
    return text[len(text) - len(text.lstrip()) : len(text.rstrip())]
