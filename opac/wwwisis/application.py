"""Load and cache an application's parameter files, formats, gizmos and indexes."""

import hashlib
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from opac.errors import OpacError
from opac.index.catalog import LiveCatalog
from opac.index.generations import UnusableIndex
from opac.index.lookups import Lookups
from opac.pft import taint
from opac.pft.cache import FileCache, Watch
from opac.pft.errors import Place
from opac.pft.format import Format
from opac.pft.modes import UpperCase
from opac.records.database import database_files
from opac.settings import Settings, load_settings
from opac.wwwisis.errors import NO_FORMAT_FILE, NO_PARAMETER_FILE, ApplicationError, value_refused
from opac.wwwisis.files import Folders, MissingFile, NamedFiles, untainted
from opac.wwwisis.gizmos import PageGizmo
from opac.wwwisis.parameters import NAME_IN_FORMAT, Parameter, read_file
from opac.wwwisis.privacy import rules_of, sections_for

DATABASE = "main"  # the name of the one database in each index
_MAX_PARAMETER_FILES = 50


class Application:
    def __init__(self, settings: Settings) -> None:
        self.folders = Folders(settings)
        self.settings = self.folders.settings
        self._all_settings = settings
        self._reloaded: FileCache[Settings] = FileCache()
        self._index_folder = settings.index_folder / "wwwisis"
        self._texts: FileCache[str] = FileCache()
        self._formats: FileCache[Format] = FileCache()
        self._gizmos: FileCache[PageGizmo] = FileCache()
        self._indexes: dict[Path, LiveCatalog] = {}

    def text(self, path: Path) -> str:
        return self._texts.get(path, lambda watch: self.folders.read(watch(path)))

    def parameter_file(self, path: Path) -> list[Parameter]:
        return read_file(self.text(path), str(path))

    def with_nested_files(self, parameters: Iterable[Parameter]) -> Iterator[Parameter]:
        """Yield the parameters, and after all of them the lines of each file that an `in=` names."""
        pending, opened = deque(parameters), 0
        while pending:
            yield (parameter := pending.popleft())
            if parameter.name == "in":
                opened += 1
                if opened > _MAX_PARAMETER_FILES:
                    raise ApplicationError(
                        NO_PARAMETER_FILE, f"{parameter} opens too many files; does one name itself?"
                    )
                pending += self.parameter_file(self._named_by(parameter))

    def files(self, cipar: Parameter | None) -> NamedFiles:
        return NamedFiles(self.folders, self.text(self._named_by(cipar)) if cipar and cipar.value else "")

    def _named_by(self, parameter: Parameter) -> Path:
        try:
            return self.folders.file(parameter.value)
        except MissingFile as error:
            raise ApplicationError(NO_PARAMETER_FILE, f"{parameter} {error}") from None

    def format(self, parameter: Parameter, files: NamedFiles, capitals: UpperCase) -> Format:
        """Return the format that is written in the parameter, or in the file that it names."""
        if not parameter.value.startswith("@") or "," in parameter.value:
            return self.compiled(parameter, files, capitals)
        try:
            path = files.chosen_format(parameter.value[1:], parameter.name)
        except MissingFile as error:
            raise ApplicationError(NO_FORMAT_FILE, f"{parameter} {error}") from None
        return self._compile(self.text(path), Place(str(path), 1, 1), files, capitals)

    def compiled(self, parameter: Parameter, files: NamedFiles, capitals: UpperCase) -> Format:
        """Compile the parameter's own text. Refuse a visitor's text, unless it names a listed format or database."""
        source = parameter.value
        for match in reversed(list(NAME_IN_FORMAT.finditer(source))):
            start, end = match.span(match.lastindex or 0)
            if taint.from_visitor(name := source[start:end]) and re.fullmatch(r"[\w.:/\\-]+", name):
                # Each of these raises unless the name is listed.
                if match["format"]:
                    files.chosen_format(name, parameter.name)
                else:
                    files.chosen_database(name)
                source = taint.join([source[:start], taint.mark(name, taint.Origin.MARKUP), source[end:]])
        if taint.from_visitor(source):
            raise value_refused(parameter.name, f"{parameter} is refused, because a visitor's text is never compiled")
        return self._compile(untainted(source), parameter.place, files, capitals)

    def _compile(self, source: str, place: Place, files: NamedFiles, capitals: UpperCase) -> Format:
        def make(watch: Watch) -> Format:
            name, line, column = place
            resolver = files.resolver(watch)
            return Format(
                source, name=name, line=line, column=column, resolver=resolver, capitals=capitals, allow_cat=True
            )

        # The cached format refers to its table, so no other table can get the same id().
        return self._formats.get((source, place, files.cipar, id(capitals)), make)

    def gizmo(self, path: Path, records: str) -> PageGizmo:
        def make(watch: Watch) -> PageGizmo:
            master, *_ = map(watch, database_files(path))
            return PageGizmo(master, records, self.settings.encoding)

        return self._gizmos.get((path, records), make)

    def index_folder(self, master: Path) -> Path:
        digest = hashlib.sha256(os.fsencode(self.folders.name(master))).hexdigest()
        return self._index_folder / f"{master.stem.lower()}-{digest[:8]}"

    def database(self, master: Path) -> Lookups:
        """Return a database's index. Raise UnusableIndex if there is none, or if it may hold what is now private."""
        if master not in self._indexes:
            self._indexes[master] = LiveCatalog(self.index_folder(master))
        database = Lookups(self._indexes[master].current(), DATABASE)
        about, rules = database.indexed.about, rules_of(sections_for(master, self._current_settings()))
        if "damage" not in about and not set(about.get("privacy", ())).issuperset(rules):
            raise UnusableIndex(f"{master}: its index was built before a 'private' or 'hide' rule; run 'opac index'")
        return database

    def _current_settings(self) -> Settings:
        """Return the settings as the file now gives them, so that a new privacy rule needs no restart."""
        source = self._all_settings.source
        with suppress(OpacError):  # while the file has an error, the last rules stay
            self._all_settings = self._reloaded.get(source, lambda watch: load_settings(watch(source)))
        return self._all_settings
