"""Turn the path that a librarian names into settings."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from opac.bundle import BUNDLE
from opac.errors import OpacError
from opac.index.folding import fold
from opac.ini import Section, Value, read_ini, unknown
from opac.profiles.description import ROLES
from opac.records.paths import locate
from opac.settings import kinds
from opac.settings.kinds import REQUIRED, Setting
from opac.settings.model import DatabaseSettings, FormatSettings, Library, Settings
from opac.settings.table import SECTIONS
from opac.settings.wwwisis import WwwisisSettings

DEMO = BUNDLE / "config" / "param.ini"
BUILT_IN_FORMATS = ("BIB", "COMPLET", "SIMPLIFIE", "TAGGED")
_NAMED = ("database", "library", "format", "labels")
_SPELLINGS = {"color": "colour", "e_mail": "email"}


def load_settings(path: str | Path | None = None) -> Settings:
    """Settings from a `param.ini` or its site folder, a database, a WWWISIS parameter file, or else the demo's."""
    source = locate(path).absolute() if path else DEMO
    if os.path.isdir(source):
        if not (found := settings_here(source)):
            raise OpacError(f"{source}: this folder holds no param.ini; name a settings file, or a database (.mst)")
        source = found
    if ".ini" in map(str.lower, source.suffixes[-2:]):
        return _settings(source, read_ini(source))
    kind = "wwwisis" if source.suffix.lower() == ".in" else "database"
    name = re.sub("[^A-Z0-9]+", "-", fold(source.stem)).strip("-").lower() if kind == "database" else ""
    return _settings(source, [Section(kind, name, str(source), {"path": Value(f'"{source.name}"', source, 1)})])


def settings_here(folder: Path = Path()) -> Path | None:
    """The settings of the site in this folder, if there is one."""
    return next(
        (found for name in ("config/param.ini", "param.ini") if os.path.isfile(found := locate(name, folder))), None
    )


def _settings(source: Path, sections: list[Section]) -> Settings:
    found = _by_kind(sections)
    labels = found["labels"]
    databases = tuple(_database(name, section, labels.pop(name, None)) for name, section in found["database"].items())
    names = [database.name for database in databases]
    for name, section in labels.items():
        raise OpacError(f"{section.place}: {unknown('database', name, names)}")
    if not databases and not found["wwwisis"]:
        raise OpacError(f"{source}: no database is named; expected a [database main] section with 'path = …'")
    general = _read(found["opac"].get("", Section("opac", "", str(source), {})))
    links = found["links"][""].values if found["links"] else {}
    return Settings(
        source=source,
        databases=databases,
        libraries={name: _library(section, names) for name, section in found["library"].items()},
        formats={name.upper(): _format(section, names) for name, section in found["format"].items()},
        links={label: _value(Setting(label, kinds.link, "", ""), value) for label, value in links.items()},
        wwwisis=WwwisisSettings(**_read(found["wwwisis"][""])) if found["wwwisis"] else None,
        index_folder=general.pop("index") or _cache_folder(source),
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
    """The section's settings, with their defaults. Those named in `also` are given as they were written."""
    table = {setting.name: setting for setting in SECTIONS[section.kind]}
    values = {name: setting.default for name, setting in table.items()}
    for written, value in section.values.items():
        name = re.sub("[ -]", "_", written.lower())
        name = _SPELLINGS.get(name, name)
        if name in also:
            values[name] = value
        elif name not in table:
            raise OpacError(f"{value.place}: {_misplaced(name) or unknown('setting', written, [*table, *also])}")
        elif kinds.word(value):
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
    return {int(tag): kinds.text(value) for tag, value in section.values.items()}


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


def _cache_folder(source: Path) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(cache, "isis-opac", f"{source.stem}-{hashlib.sha256(os.fsencode(source.resolve())).hexdigest()[:12]}")
