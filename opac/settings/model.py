"""The settings, once read. `table.py` says what each means."""

from pathlib import Path
from typing import NamedTuple

from opac.ini import Value
from opac.settings.wwwisis import WwwisisSettings


class DatabaseSettings(NamedTuple):
    name: str
    place: str  # of its section, for messages
    roles: dict[str, Value]  # formats that replace the profile's
    labels: dict[int, str]
    path: Path
    profile: str | Path
    encoding: str | None
    fdt: Path | None
    gizmo: tuple[Path, ...]
    private: frozenset[int]
    public: frozenset[int]
    fst: Path | None
    stopwords: Path | None
    alphabet: Path | None
    uppercase: Path | None
    key_length: int
    any: Path | None


class Library(NamedTuple):
    name: str
    expression: str


class FormatSettings(NamedTuple):
    path: Path
    name: str
    database: str
    html: frozenset[int]


class Settings(NamedTuple):
    source: Path  # the file that was named: settings, a database or a WWWISIS parameter file
    databases: tuple[DatabaseSettings, ...]
    libraries: dict[str, Library]
    formats: dict[str, FormatSettings]
    links: dict[str, str]
    wwwisis: WwwisisSettings | None
    name: str
    language: str
    index_folder: Path
    notice: str
    colour: str
    templates: Path | None
    site: Path | None
    url: str
    email: str
    ascii: bool
