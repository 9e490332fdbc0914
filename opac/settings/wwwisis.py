"""The `[wwwisis]` section."""

import re
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.ini import Value, unquote
from opac.settings import kinds
from opac.settings.kinds import REQUIRED, Setting


def _names(value: Value) -> tuple[str, ...]:
    return tuple(unquote(name) for name in re.split("[,\n]", kinds.word(value)) if name.strip())


def _moves(value: Value) -> tuple[tuple[str, Path], ...]:
    moves = [line.split("->") for line in value.text.split("\n") if line.strip()]
    if any(len(move) != 2 or not all(map(str.strip, move)) for move in moves):
        raise ValueError(r"an old folder and its new place on each line, as in C:\isis\data -> ../data")
    return tuple((unquote(old), kinds.path(value._replace(text=new))) for old, new in moves)


def _encoding(value: Value) -> str:
    from opac.records.encoding import encoding_named

    try:
        return encoding_named(kinds.word(value))
    except OpacError:
        raise ValueError("utf-8, cp850, cp437, cp1252 or another code page") from None


def _prefix(value: Value) -> str:
    return kinds.matching(r"/|/?[\w~-][\w./~-]*", "the start of an address, such as /biblio")(value).strip("/")


WWWISIS = (
    Setting("path", kinds.path, REQUIRED, "The application's parameter file, such as `param.in`."),
    Setting("folder", kinds.path, None, "The top folder of its pages, if it is not the folder of `path`."),
    Setting("prefix", _prefix, "wwwisis", "The address that this folder had on the old server, such as `/biblio`."),
    Setting("home", kinds.word, "", "The first page, from the top folder. Detected if not set."),
    Setting("moved", _moves, (), r"Where old absolute paths now lead, one a line: `C:\isis\data -> ../data`."),
    Setting("parameter_files", _names, (), "The only `.in` files that an address may name. Without it, all."),
    Setting("databases", _names, (), "The databases that a form may choose, named as `db=` names them."),
    Setting("formats", _names, (), "The format files that a form may choose, named as `pft=@` names them."),
    Setting("encoding", _encoding, None, "The encoding of its pages, formats and forms. Detected if not set."),
    Setting("database_encoding", _encoding, None, "The encoding of its databases. Detected if not set."),
    Setting("html", kinds.tags, frozenset(), "Tags whose text is HTML, and is not escaped."),
    Setting("key_length", kinds.positive_number, 60, "The length at which the FST's keys are cut."),
    Setting("max_records", kinds.positive_number, 1000, "The most records on one page."),
)


class WwwisisSettings(NamedTuple):
    path: Path
    folder: Path | None
    prefix: str
    home: str
    moved: tuple[tuple[str, Path], ...]
    parameter_files: tuple[str, ...]
    databases: tuple[str, ...]
    formats: tuple[str, ...]
    encoding: str | None
    database_encoding: str | None
    html: frozenset[int]
    key_length: int
    max_records: int
