"""Work out the [wwwisis] settings of a site from its own files, for `opac check` to print and `opac init` to write."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

from opac.errors import OpacError
from opac.index.sources import open_with_profile
from opac.pft import nodes
from opac.records.paths import companion, locate
from opac.settings import WWWISIS, Settings, WwwisisSettings, load_settings
from opac.wwwisis.application import Application
from opac.wwwisis.files import MissingFile, OutsideFile, find_or_none
from opac.wwwisis.pages import CALL, SCRIPT_PAGES, Pages, calls_the_program, has_form
from opac.wwwisis.parameters import FORMATS, why_refused
from opac.wwwisis.scan import UNKNOWN, EntryScan, scan_entries

_DEFAULTS = {setting.name: setting.default for setting in WWWISIS}
_LEVELS_UP = 3  # how far above the parameter file's folder the site's other folders are looked for
_ROUNDS = 4  # each round can uncover more: a cipar names databases, and a format links to other formats
_LINK_FROM_ROOT = re.compile(r"""(?i)\b(?:href|src)\s*=\s*["']?/([\w./~-]+)""")
_FORM_OR_LINK = re.compile(r"""(?is)<form\b[^>]*\[in[=~].*?(?:</form|\Z)|\[in[=~][^\]]*\]\?\S*""")
_SCRIPT_ARGUMENT = re.compile(r"""[(,]\s*["'](\w+)["']\s*[,)]""")
_VALUE = re.compile(r"""(?i)(?:\bvalue\s*=\s*["']?|[?&][\w^%]+=|<option(?: selected)?>\s*)([\w./\\-]+)""")


class Proposal:
    """The settings that a site needs. Those that the librarian has set are kept.

    `settings` are the completed settings, and `changed` names those that were worked out. Only what the site's public
    pages use is made public.
    """

    def __init__(self, settings: Settings) -> None:
        assert settings.wwwisis
        self._given = settings.wwwisis
        self._use(settings)
        for _ in range(_ROUNDS):
            before = self.wwwisis
            self._change(moved=self._moved())
            self._change(**self._top_folder())
            self._change(databases=self._given.databases or self._databases())
            self._change(formats=self._given.formats or self._formats())
            if self.wwwisis == before:
                break
        self._change(parameter_files=self._given.parameter_files or self._parameter_files())
        self._change(key_length=self._key_length(), fst=self._given.fst or self._fsts())
        self.changed = [name for name in _DEFAULTS if getattr(self.wwwisis, name) != getattr(self._given, name)]

    @property
    def wwwisis(self) -> WwwisisSettings:
        return self._application.settings

    @property
    def catalogues(self) -> list[Path]:
        """The master files that the main parameter file shows, starting with the one that its forms name."""
        return list(self._main.shown)

    @property
    def script_forms(self) -> list[Path]:
        """The search forms that are ASP or PHP pages, if no plain HTML page has a form."""
        pages = list(filter(has_form, self._calling_pages()))
        return pages if all(page.suffix.lower() in SCRIPT_PAGES for page in pages) else []

    def values(self, show: Callable[[Path], str]) -> dict[str, str]:
        """Return the settings that differ from their defaults, as `param.ini` gives them. `show` spells a path."""

        def text(value: Any) -> str:
            if isinstance(value, Path):
                return show(value)
            if isinstance(value, frozenset):
                return ", ".join(map(str, sorted(value)))
            if not isinstance(value, tuple):
                return str(value)
            if isinstance(value[0], str):
                return ", ".join(value)
            return "\n    ".join(f"{name} -> {show(path)}" if name else show(path) for name, path in value)

        values = {name: text(value) for name, value in self.wwwisis._asdict().items() if value != _DEFAULTS[name]}
        if "prefix" in values:
            values["prefix"] = "/" + values["prefix"]
        return values

    def text(self) -> str:
        """Return the sections to paste into `param.ini`. Paths are absolute, so the file can be saved anywhere."""
        lines = ["[wwwisis]", *(f"{name} = {value}" for name, value in self.values(str).items())]
        if self.script_forms and self.catalogues and not self.settings.databases:
            lines += ["", "[database main]", f"path = {self.catalogues[0]}"]
        return "\n".join(lines)

    def _use(self, settings: Settings) -> None:
        self.settings, self._application = settings, Application(settings)
        if not self.wwwisis.path.is_file():
            raise OpacError(f"{self.wwwisis.path}: there is no such parameter file")
        self._main = EntryScan(self._application, self.wwwisis.path.resolve(), {})
        working = self._application.folders.working
        self._ancestors = [working, *working.parents][: _LEVELS_UP + 1]

    def _change(self, **changes: Any) -> None:
        if (changed := self.wwwisis._replace(**changes)) != self.wwwisis:
            self._use(self.settings._replace(wwwisis=changed))

    def _moved(self) -> tuple[tuple[str, Path], ...]:
        """Return `moved`, with a line for each old folder whose files are found near the parameter file."""
        moves = dict(self.wwwisis.moved)
        for name in self._file_names():
            old = re.sub(r"[/\\][^/\\]*\Z", "", name)
            try:
                self._application.folders.file(name)
            except OutsideFile:
                if old.lower() not in map(str.lower, moves) and (new := self._new_folder(name)):
                    moves[old] = new
            except MissingFile:
                continue
        return tuple(moves.items())

    def _file_names(self) -> Iterator[str]:
        scan = self._main
        yield from scan.files.real_names()
        yield from (line.value.partition(",")[0] for line in scan.given("db", "gizmo", "uctab", "actab"))
        yield from (line.value[1:] for line in scan.given(*FORMATS) if line.value.startswith("@"))
        yield from (line.value.removeprefix("@") for line, _ in scan.missing)

    def _new_folder(self, name: str) -> Path | None:
        """Return the folder that holds this file now: the one whose path ends most like the old path."""
        *old, file = name.replace("\\", "/").split("/")
        stem = PurePosixPath(file.lower()).stem
        for start in range(len(old) + 1):
            if old[start:] and (not old[start] or ":" in old[start]):
                continue
            for ancestor in self._ancestors if old[start:] else self._ancestors[:1]:
                with suppress(OSError, ValueError):
                    folder = locate("/".join(old[start:]) or ".", ancestor).resolve()
                    if any(UNKNOWN in stem or stem in ("*", path.stem.lower()) for path in folder.iterdir()):
                        return folder
        return None

    def _top_folder(self) -> dict[str, Any]:
        """Return `folder` and `prefix`, as links such as `/biblio/css/site.css` show them."""
        if self._given.folder:
            return {}
        working = self._ancestors[0]
        links = {link for text in _literals(self._main) for link in _LINK_FROM_ROOT.findall(text) if ".." not in link}
        votes = Counter(
            (ancestor, "/".join(parts[:cut]))
            for ancestor in self._ancestors
            for parts in (link.split("/") for link in sorted(links))
            for cut in range(len(parts))
            if parts[cut] and locate("/".join(parts[cut:]), ancestor).is_file()
        )
        top, prefix = votes.most_common(1)[0][0] if votes else (working, "")
        if top == working and not self._calling_pages() and any(map(calls_the_program, _pages_in(working.parent))):
            top = working.parent
        changes: dict[str, Any] = {} if top == working else {"folder": top}
        if prefix not in ("", "wwwisis") and self._given.prefix == _DEFAULTS["prefix"]:
            changes["prefix"] = prefix
        return changes

    def _calling_pages(self) -> list[Path]:
        """Return the HTML pages that call the program, and the script pages at the top that do."""
        folders = self._application.folders
        pages = dict.fromkeys([*Pages(folders).html_files(), *_pages_in(folders.top)])
        return list(filter(calls_the_program, pages))

    def _form_values(self) -> list[str]:
        """Return the values that the site's forms and links send to the main parameter file."""
        texts = [*map(self._application.text, self._calling_pages()), "".join(_literals(self._main))]
        calls = (call for text in texts for call in _FORM_OR_LINK.findall(unquote(unescape(text))))
        main = self._main.entry.name.lower()
        return list(dict.fromkeys(value for call in calls if main in call.lower() for value in _VALUE.findall(call)))

    def _databases(self) -> tuple[str, ...]:
        """Return the databases that the forms name, and any others that are in a known bibliographic format."""
        scan, values = self._main, self._form_values()
        found: dict[Path, str] = {}
        for template in scan.open_databases:
            start, _, end = template.partition(UNKNOWN)
            for name in (start + value + end for value in values):
                if master := find_or_none(scan.files.database, name):
                    found.setdefault(master, name)
            beside = sorted(self._ancestors[0].glob("*.[mM][sS][tT]"))
            for name in [*scan.files.database_names(), *(start + path.stem for path in beside)]:
                if (master := find_or_none(scan.files.database, name)) and _is_bibliographic(master):
                    found.setdefault(master, name)
        return tuple(found.values())

    def _formats(self) -> tuple[str, ...]:
        """Return the formats that the forms and links choose, also through a script: `show("full", 12)`."""
        scan = self._main
        arguments = _SCRIPT_ARGUMENT.findall(unescape("".join(_literals(scan))))
        # A script may also name a window "export". If there is an export.in, then export.pft belongs to that.
        values = [
            *self._form_values(),
            *(word for word in arguments if not find_or_none(scan.files.file, f"{word}.in")),
        ]
        names = (template.replace(UNKNOWN, value) for template in scan.open_formats for value in values)
        found = {path: name for name in names if (path := find_or_none(scan.files.format, name))}
        return tuple(found.values())

    def _parameter_files(self) -> tuple[str, ...]:
        """Return the parameter files that are safe and linked from public pages, or () if all are safe."""
        scans = {scan.entry: scan for scan in scan_entries(self._application)}
        main = self._main.entry
        if all(self._is_safe(scan) for entry, scan in scans.items() if entry != main):
            return ()
        folders = self._application.folders
        texts = [self._application.text(page) for page in Pages(folders).html_files()]
        public = [main]
        for entry in public:  # the list grows as links are followed
            texts += self._page_texts(scans[entry])
            for name in CALL.findall(unquote("\n".join(texts))):
                linked = folders.entry(name)
                if linked in scans and linked not in public and self._is_safe(scans[linked]):
                    public.append(linked)
        return tuple(entry.relative_to(folders.working).as_posix() for entry in public)

    def _page_texts(self, scan: EntryScan) -> list[str]:
        """Return what the scan's formats write, and the text of the script files that they load."""
        text, pages = "".join(_literals(scan)), Pages(self._application.folders)
        scripts = (pages.find(link) for link in set(_LINK_FROM_ROOT.findall(text)) if link.lower().endswith(".js"))
        return [text, *(self._application.text(script) for script in scripts if script)]

    def _is_safe(self, scan: EntryScan) -> bool:
        """Return True if the parameter file has all its files, and only reads databases that the main one reads."""
        main = self._main
        return (
            not any(why_refused(parameter.name) for parameter in scan.parameters)
            and not any(problem.refused for scanned in scan.formats for problem in scanned.problems)
            and not scan.missing
            and scan.shown.keys() <= main.shown.keys()
            and scan.referenced.keys() <= main.shown.keys() | main.referenced.keys()
        )

    def _key_length(self) -> int:
        """Return 30 if the old inverted file has keys of 10 and 30 characters, and not of 16 and 60."""
        for master in self.catalogues if self._given.key_length == _DEFAULTS["key_length"] else ():
            if leaves := companion(master, ".l01"):
                with leaves.open("rb") as file:
                    # The first short key starts at byte 12, padded with spaces. A binary pointer follows it.
                    key = file.read(28)[12:]
                if key.strip(b"\0"):
                    return 30 if b"\0" in key else 60
        return self._given.key_length

    def _fsts(self) -> tuple[tuple[str, Path], ...]:
        """Give the catalogues that have no FST the one that most of the others have."""
        fsts = {files.master: files.fst for files in self._main.databases() if files.master in self._main.shown}
        known = [fst for fst in fsts.values() if fst]
        if not known or not self._main.given("bool", "k1"):
            return ()
        contents = Counter(fst.read_bytes() for fst in known)
        usual = max(known, key=lambda fst: contents[fst.read_bytes()])
        return tuple((master.stem.lower(), usual) for master, fst in fsts.items() if not fst)


def _literals(scan: EntryScan) -> Iterable[str]:
    return (text for scanned in scan.formats if scanned.tree for text in nodes.literals(scanned.tree))


def _pages_in(folder: Path) -> list[Path]:
    paths = sorted(folder.glob("*.*"))
    return [path for path in paths if path.suffix.lower() in (".htm", ".html", *SCRIPT_PAGES) and path.is_file()]


def _is_bibliographic(master: Path) -> bool:
    try:
        return open_with_profile(load_settings(master).databases[0])[1].name != "generic"
    except OpacError:
        return False
