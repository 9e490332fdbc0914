"""Define, read and validate the settings of `param.ini`."""

import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from opac import ini_values
from opac.bundle import BUNDLE
from opac.errors import OpacError
from opac.ini import Section, Value, read_ini, unknown, unquote
from opac.ini_values import FieldSelection
from opac.records.description import ROLES
from opac.records.paths import bare_stem, locate
from opac.text import fold

LANGUAGES = {"fr": "Français", "en": "English", "es": "Español", "pt": "Português", "ar": "العربية"}


class Setting(NamedTuple):
    name: str
    read: Callable[[Value], Any]
    default: Any
    help: str


REQUIRED = object()


def _language(value: Value) -> str:
    code = re.split("[-_]", ini_values.word(value).lower())[0]
    if code not in LANGUAGES:
        raise ValueError(f"one of {', '.join(LANGUAGES)}")
    return code


def _names(value: Value) -> tuple[str, ...]:
    return tuple(unquote(name) for name in re.split("[,\n]", ini_values.word(value)) if name.strip())


def _moves(value: Value) -> tuple[tuple[str, Path], ...]:
    moves = [line.split("->") for line in value.text.split("\n") if line.strip()]
    if any(len(move) != 2 or not all(map(str.strip, move)) for move in moves):
        raise ValueError(r"an old folder and its new place on each line, as in C:\isis\data -> ../data")
    return tuple((unquote(old), ini_values.path(value._replace(text=new))) for old, new in moves)


def _fsts(value: Value) -> tuple[tuple[str, Path], ...]:
    """Read lines of `NAME -> FILE`. A file alone gets the name "", which stands for every database without an FST."""
    lines = [line.rpartition("->") for line in value.text.split("\n") if line.strip()]
    if not all(file.strip() for _, _, file in lines):
        raise ValueError("an FST file, or a database and its FST on each line, as in theses -> data/books.fst")
    return tuple((unquote(name), ini_values.path(value._replace(text=file))) for name, _, file in lines)


def _old_indexes(value: Value) -> dict[str, str]:
    fields = ("any", "author", "title", "date", "subject", "isbn", "publisher", "series", "shelfmark", "id", "mfn")
    pairs = [[side.strip() for side in pair.split("->")] for pair in _names(value)]
    if any(len(pair) != 2 or not pair[0] or pair[1].lower() not in fields for pair in pairs):
        raise ValueError(f"an old index and one of our fields ({', '.join(fields)}), as in NA -> author")
    return {old.upper().rstrip("_="): field.lower() for old, field in pairs}


def _encoding(value: Value) -> str:
    from opac.records.encoding import encoding_named

    try:
        return encoding_named(ini_values.word(value))
    except OpacError:
        raise ValueError("utf-8, cp850, cp437, cp1252 or another code page") from None


def _prefix(value: Value) -> str:
    return ini_values.matching(r"/|/?[\w~-][\w./~-]*", "the start of a URL, such as /biblio")(value).strip("/")


WWWISIS = (
    Setting("path", ini_values.path, REQUIRED, "The application's parameter file, such as `param.in`."),
    Setting("folder", ini_values.path, None, "The top folder of its pages, if it is not the folder of `path`."),
    Setting("prefix", _prefix, "wwwisis", "The URL path that this folder had on the old server, such as `/biblio`."),
    Setting("home", ini_values.word, "", "The first page, from the top folder. Detected if not set."),
    Setting("moved", _moves, (), r"Where old absolute paths now lead, one a line: `C:\isis\data -> ../data`."),
    Setting("parameter_files", _names, (), "The only `.in` files that a URL may name. Without it, all."),
    Setting("databases", _names, (), "The databases that a form may choose, named as `db=` names them."),
    Setting("formats", _names, (), "The format files that a form may choose, named as `pft=@` names them."),
    Setting("fst", _fsts, (), "The FST of databases that have none of their own name, or lines of `NAME -> FILE`."),
    Setting("encoding", _encoding, None, "The encoding of its pages, formats and forms. Detected if not set."),
    Setting("database_encoding", _encoding, None, "The encoding of its databases. Detected if not set."),
    Setting("html", ini_values.tags, frozenset(), "Tags whose text is HTML, and is not escaped."),
    Setting("key_length", ini_values.positive_number, 60, "The length at which the FST's keys are cut."),
    Setting("max_records", ini_values.positive_number, 1000, "The most records on one page."),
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
    fst: tuple[tuple[str, Path], ...]
    encoding: str | None
    database_encoding: str | None
    html: frozenset[int]
    key_length: int
    max_records: int


OPAC = (
    Setting("name", ini_values.text, "", "The library's name, at the top of each page."),
    Setting("language", _language, "en", "The language of pages when the reader's browser asks for none of ours."),
    Setting("index", ini_values.path, None, "The folder of the index. Without it, one in your user's cache folder."),
    Setting("notice", ini_values.text, "", "A sentence for the foot of each page."),
    Setting("colour", ini_values.colour, "#7a2331", "The colour of the banner, links and buttons."),
    Setting("logo", ini_values.path, None, "The library's logo, a small PNG, JPEG, GIF, WebP or SVG picture."),
    Setting("templates", ini_values.path, None, "A folder of templates, which replace ours of the same name."),
    Setting("site", ini_values.path, None, "The folder of the library's static site, shown under `/site/`."),
    Setting("url", ini_values.url, "", "The catalogue's public URL, when it is behind a proxy."),
    Setting(
        "email", ini_values.email, "", "The library's e-mail address, for harvesters and the site's request forms."
    ),
    Setting("ascii", ini_values.yes_or_no, False, "Send accents as HTML entities, so that pages are pure ASCII."),
    Setting("statistics", ini_values.path, None, "A folder in which to count searches and record views."),
    Setting("warm_process", ini_values.yes_or_no, True, "Under CGI, keep a process running between requests."),
    Setting("old_indexes", _old_indexes, {}, "The fields that indexes in old iAH and ABCD links mean: `NA -> author`."),
)

DATABASE = (
    Setting("path", ini_values.path, REQUIRED, "The master file, or another file of records."),
    Setting("profile", ini_values.word, "", "A built-in profile's name, or the path of your own. Detected if not set."),
    Setting("encoding", ini_values.word, None, "`utf-8`, `cp850`, `cp437`, `cp1252` or another. Detected if not set."),
    Setting("fdt", ini_values.path, None, "The field definition table, if it is not beside the database."),
    Setting(
        "gizmo", ini_values.paths, (), "Gizmo tables or databases that repair the text, in order, with commas between."
    ),
    Setting(
        "private", ini_values.private_fields, FieldSelection(), "Tags or subfields to hide, besides the profile's."
    ),
    Setting(
        "public", ini_values.fields, FieldSelection(), "Tags or subfields to show although the profile hides them."
    ),
    Setting("hide", lambda value: value, None, "A format. Records for which it prints something are not published."),
    Setting("authorities", ini_values.path, None, "A file of MARC authority records, for their “see” references."),
    Setting("fst", ini_values.path, None, "Your own FST, whose keys the expert box then searches."),
    Setting("stopwords", ini_values.path, None, "The FST's stop words, if they are not in a `.stw` file beside it."),
    Setting("alphabet", ini_values.path, None, "The FST's alphabet table (`isisac.tab`)."),
    Setting("uppercase", ini_values.path, None, "The FST's upper-case table (`isisuc.tab`)."),
    Setting("key_length", ini_values.positive_number, 60, "The length at which the FST's keys are cut."),
    Setting("any", ini_values.path, None, "The FST's ANY terms, if they are not in a `.any` file beside it."),
)

LIBRARY = (
    Setting("name", ini_values.text, "", "What readers see in the library filter."),
    Setting("expression", ini_values.expression, "", "The search that finds this library's records."),
    Setting("database", ini_values.word, "", "The `[database]` that holds this library's records."),
)

FORMAT = (
    Setting("path", ini_values.path, REQUIRED, "Your own display format, a `.pft` file."),
    Setting("name", ini_values.text, "", "What readers see in the list of formats."),
    Setting("database", ini_values.word, "", "The one `[database]` that it suits. Other records are shown in BIB."),
    Setting("html", ini_values.tags, frozenset(), "Tags whose text is HTML, and is not escaped."),
)

SECTIONS = {"opac": OPAC, "database": DATABASE, "library": LIBRARY, "format": FORMAT, "wwwisis": WWWISIS}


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
    private: FieldSelection
    public: FieldSelection
    hide: Value | None
    authorities: Path | None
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
    data_folder: Path  # for what cannot be rebuilt: record numbers and OAI-PMH datestamps
    notice: str
    colour: str
    logo: Path | None
    templates: Path | None
    site: Path | None
    url: str
    email: str
    ascii: bool
    statistics: Path | None
    warm_process: bool
    old_indexes: dict[str, str]


DEMO = BUNDLE / "config" / "param.ini"
BUILT_IN_FORMATS = ("BIB", "COMPLET", "SIMPLIFIE", "TAGGED")
_NAMED = ("database", "library", "format", "labels")
_SPELLINGS = {"color": "colour", "e_mail": "email"}


def load_settings(path: str | Path | None = None) -> Settings:
    """Load a `param.ini` or its site folder, a database or a WWWISIS parameter file. Without `path`, load the demo."""
    source = locate(path).absolute() if path else DEMO
    if os.path.isdir(source):
        source = settings_here(source) or _only_database(source)
    if is_settings_file(source):
        return _settings(source, read_ini(source))
    kind = "wwwisis" if source.suffix.lower() == ".in" else "database"
    name = re.sub("[^A-Z0-9]+", "-", fold(bare_stem(source))).strip("-").lower() if kind == "database" else ""
    return _settings(source, [Section(kind, name, str(source), {"path": Value(f'"{source.name}"', source, 1)})])


def is_settings_file(path: Path) -> bool:
    """Return whether the path names a `param.ini`, even one that Notepad has saved as `param.ini.txt`."""
    return ".ini" in map(str.lower, path.suffixes[-2:])


def _only_database(folder: Path) -> Path:
    from opac.records.folders import databases_in

    found = databases_in(folder)
    if not found:
        raise OpacError(f"{folder}: this folder holds no param.ini and no database; name a settings file or a database")
    if len(found) > 1:
        names = ", ".join(path.name for path in found[:10])
        raise OpacError(f"{folder}: this folder holds {len(found)} databases ({names}); name the one to use")
    return found[0]


def settings_here(folder: Path = Path()) -> Path | None:
    """Return the path of the `param.ini` of the site in this folder, if there is one."""
    return next(
        (found for name in ("config/param.ini", "param.ini") if os.path.isfile(found := locate(name, folder))), None
    )


def _settings(source: Path, sections: list[Section]) -> Settings:
    found = _by_kind(sections)
    labels = found["labels"]
    databases = tuple(_database(name, section, labels.pop(name, None)) for name, section in found["database"].items())
    names = [database.name for database in databases]
    if labels:
        name, section = next(iter(labels.items()))
        raise OpacError(f"{section.place}: {unknown('database', name, names)}")
    if not databases and not found["wwwisis"]:
        raise OpacError(f"{source}: no database is named; expected a [database main] section with 'path = …'")
    general = _read(found["opac"].get("", Section("opac", "", str(source), {})))
    index = general.pop("index")
    links = found["links"][""].values if found["links"] else {}
    return Settings(
        source=source,
        databases=databases,
        libraries={name: _library(section, names) for name, section in found["library"].items()},
        formats={name.upper(): _format(section, names) for name, section in found["format"].items()},
        links={label: _value(Setting(label, ini_values.link, "", ""), value) for label, value in links.items()},
        wwwisis=WwwisisSettings(**_read(found["wwwisis"][""])) if found["wwwisis"] else None,
        index_folder=index or _user_folder(source, "XDG_CACHE_HOME", "LOCALAPPDATA", ".cache"),
        data_folder=index or _user_folder(source, "XDG_DATA_HOME", "APPDATA", ".local/share"),
        url=general.pop("url").rstrip("/"),
        **general,
    )


def _by_kind(sections: list[Section]) -> dict[str, dict[str, Section]]:
    found: dict[str, dict[str, Section]] = {kind: {} for kind in (*SECTIONS, "labels", "links")}
    for section in sections:
        kind, name = section.kind, section.name.lower()
        if kind not in found:
            raise OpacError(f"{section.place}: {unknown('section', kind, found)}")
        name = name or ("main" if kind in ("database", "labels") else "")
        if kind in _NAMED and not re.fullmatch(r"\w[\w -]*", name):
            raise OpacError(f"{section.place}: expected a name of letters, digits and hyphens, as in [{kind} main]")
        if kind not in _NAMED and name:
            raise OpacError(f"{section.place}: expected [{kind}], with no name")
        if name in found[kind]:
            raise OpacError(f"{section.place}: this section is there twice (see {found[kind][name].place})")
        found[kind][name] = section
    return found


def _read(section: Section, also: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the section's settings, with their defaults. Those named in `also` are returned unparsed."""
    table = {setting.name: setting for setting in SECTIONS[section.kind]}
    values = {name: setting.default for name, setting in table.items()}
    for written, value in section.values.items():
        name = re.sub("[ -]", "_", written.lower())
        name = _SPELLINGS.get(name, name)
        if name in also:
            values[name] = value
        elif name not in table:
            raise OpacError(f"{value.place}: {_misplaced(name) or unknown('setting', written, [*table, *also])}")
        elif ini_values.word(value):
            values[name] = _value(table[name], value)
    for name, value in values.items():
        if value is REQUIRED:
            raise OpacError(f"{section.place}: [{section.kind}] needs '{name} = …'")
    return values


def _misplaced(name: str) -> str:
    homes = [f"[{kind}]" for kind, table in SECTIONS.items() if any(setting.name == name for setting in table)]
    return f"'{name}' belongs under {' or '.join(homes)}" if homes else ""


def _value(setting: Setting, value: Value) -> Any:
    try:
        return setting.read(value)
    except ValueError as expected:
        raise OpacError(f"{value.place}: '{setting.name}' is {value.text.strip()!r}; expected {expected}") from None


def _database(name: str, section: Section, labels: Section | None) -> DatabaseSettings:
    values = _read(section, also=ROLES)
    profile = values.pop("profile")
    return DatabaseSettings(
        name=name,
        place=section.place,
        roles={role: values.pop(role) for role in ROLES if role in values},
        labels=read_labels(labels) if labels else {},
        profile=locate(profile, _folder_of(section)) if re.search(r"[./\\]", profile) else profile.lower(),
        **values,
    )


def _folder_of(section: Section) -> Path:
    return next(iter(section.values.values())).file.parent


def read_labels(section: Section) -> dict[int, str]:
    for tag, value in section.values.items():
        if not re.fullmatch("[0-9]{1,5}", tag):
            raise OpacError(f"{value.place}: expected a tag and its label, as in '24 = Title'")
    return {int(tag): ini_values.text(value) for tag, value in section.values.items()}


def _library(section: Section, databases: list[str]) -> Library:
    values = _read(section)
    database, expression = _known_database(section, values["database"], databases), values["expression"]
    if not database and not expression:
        raise OpacError(f"{section.place}: [library] needs 'expression = …' or 'database = …'")
    if database:
        expression = f'"{database}"/(3)' + (f" AND ({expression})" if expression else "")
    return Library(values["name"] or section.name, expression)


def _format(section: Section, databases: list[str]) -> FormatSettings:
    if section.name.upper() in BUILT_IN_FORMATS:
        raise OpacError(f"{section.place}: {section.name} is a built-in format; give yours another name")
    values = _read(section)
    database = _known_database(section, values["database"], databases)
    return FormatSettings(values["path"], values["name"] or section.name, database, values["html"])


def _known_database(section: Section, name: str, databases: list[str]) -> str:
    if name and name.lower() not in databases:
        raise OpacError(f"{section.place}: {unknown('database', name, databases)}")
    return name.lower()


def _user_folder(source: Path, xdg_variable: str, windows_variable: str, default: str) -> Path:
    """Return this catalogue's own folder inside the user's cache or data folder."""
    base = os.environ.get(xdg_variable) or os.environ.get(windows_variable) or Path.home() / default
    return Path(base, "isis-opac", f"{source.stem}-{hashlib.sha256(os.fsencode(source.resolve())).hexdigest()[:12]}")
