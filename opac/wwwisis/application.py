"""An application's parameter files, formats, gizmos and indexes, each read once and again when it changes."""

import hashlib
import os
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

from opac.index.catalog import LiveCatalog
from opac.index.lookups import Lookups
from opac.pft import taint
from opac.pft.cache import FileCache, Watch
from opac.pft.errors import Place
from opac.pft.format import Format
from opac.pft.modes import UpperCase
from opac.records.database import database_files
from opac.settings import Settings
from opac.wwwisis.errors import NO_FORMAT_FILE, NO_PARAMETER_FILE, Exit, not_the_visitors
from opac.wwwisis.files import Files, Folders, NoFile, plain
from opac.wwwisis.gizmos import PageGizmo
from opac.wwwisis.parameters import Parameter, read_file

DATABASE = "main"  # each index holds one
_MAX_PARAMETER_FILES = 50


class Application:
    def __init__(self, settings: Settings) -> None:
        self.folders = Folders(settings)
        self.settings = self.folders.settings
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
        """The lines of an `in=` file go to the end of the list, not to the place of that line."""
        pending, opened = deque(parameters), 0
        while pending:
            yield (parameter := pending.popleft())
            if parameter.name == "in":
                opened += 1
                if opened > _MAX_PARAMETER_FILES:
                    raise Exit(NO_PARAMETER_FILE, f"{parameter} opens too many files; does one name itself?")
                pending += self.parameter_file(self._named_by(parameter))

    def files(self, cipar: Parameter | None) -> Files:
        return Files(self.folders, self.text(self._named_by(cipar)) if cipar and cipar.value else "")

    def _named_by(self, parameter: Parameter) -> Path:
        try:
            return self.folders.file(parameter.value)
        except NoFile as error:
            raise Exit(NO_PARAMETER_FILE, f"{parameter} {error}") from None

    def format(self, parameter: Parameter, files: Files, capitals: UpperCase) -> Format:
        """The format that is written in the parameter, or in the file that it names."""
        if not parameter.value.startswith("@") or "," in parameter.value:
            return self.compiled(parameter, files, capitals)
        try:
            path = files.chosen_format(parameter.value[1:], parameter.name)
        except NoFile as error:
            raise Exit(NO_FORMAT_FILE, f"{parameter} {error}") from None
        return self._compile(self.text(path), Place(str(path), 1, 1), files, capitals)

    def compiled(self, parameter: Parameter, files: Files, capitals: UpperCase) -> Format:
        """The one door through which text becomes code."""
        if taint.from_visitor(parameter.value):
            raise not_the_visitors(
                parameter.name, f"{parameter} is refused, because a visitor's text is never compiled"
            )
        return self._compile(plain(parameter.value), parameter.place, files, capitals)

    def _compile(self, source: str, place: Place, files: Files, capitals: UpperCase) -> Format:
        def make(watch: Watch) -> Format:
            name, line, column = place
            resolver = files.resolver(watch)
            return Format(
                source, name=name, line=line, column=column, resolver=resolver, capitals=capitals, allow_cat=True
            )

        # The format keeps its table alive, so no other can take that id.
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
        if master not in self._indexes:
            self._indexes[master] = LiveCatalog(self.index_folder(master))
        return Lookups(self._indexes[master].current(), DATABASE)
