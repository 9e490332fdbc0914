"""Check an application for `opac check`, without running it. Each cause is reported once, with its places."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from opac.errors import OpacError
from opac.index.sources import open_with_profile
from opac.pft import nodes
from opac.pft.errors import Place
from opac.records.paths import companion
from opac.settings import Settings, load_settings
from opac.wwwisis.application import Application
from opac.wwwisis.files import MissingFile, OutsideFile, find_or_none
from opac.wwwisis.form import PROCESS_TAGS
from opac.wwwisis.index_jobs import databases_of, index_source
from opac.wwwisis.pages import CALL, SCRIPT_PAGES, Pages, can_be_inserted
from opac.wwwisis.parameters import FORMATS, NAME_IN_FORMAT, OPEN_TO_VISITORS, UNSUPPORTED, Parameter, why_refused
from opac.wwwisis.privacy import sections_for
from opac.wwwisis.proposal import Proposal
from opac.wwwisis.scan import UNKNOWN, EntryScan, ScannedFormat, scan_entries
from opac.wwwisis.xss_check import unsafe_echoes

ERROR, WARNING = "error", "warning"
MAX_LINES = 25
_PLACES_SHOWN = 4

_ECHOED = frozenset({1021, 1022, 1031, 1032, 1041, 1042, 1051})  # the process fields that repeat a visitor's text
_DISPLAYS = ("prolog", "pft", "epilog", "stop")
_TAG_IN_CONTROL = re.compile(r"(?:\^|%5[Ee])t([0-9]{1,9})")


class Problem(NamedTuple):
    """Problems with the same `cause`, or else with the same message, are reported together."""

    level: str
    place: str
    message: str
    cause: str = ""  # the name of a setting, if that setting solves the problem


def check_application(settings: Settings, proposal: Proposal | None = None) -> tuple[list[str], list[str]]:
    """Return the errors and the warnings, one line for each cause.

    The problems that the proposed settings solve come first. The rest are those that will remain with these settings.
    """
    try:
        proposal = proposal or Proposal(settings)
        problems = list(_Check(settings).problems())
        if proposal.changed:
            problems = [problem for problem in problems if problem.cause in proposal.changed]
            problems += _Check(proposal.settings).problems()
        problems += _page_problems(proposal)
    except OpacError as error:
        return [str(error)], []
    errors = _lines((problem for problem in problems if problem.level == ERROR), MAX_LINES * 2 // 3)
    return errors, _lines((problem for problem in problems if problem.level == WARNING), MAX_LINES - len(errors))


def _lines(problems: Iterable[Problem], limit: int) -> list[str]:
    by_cause: dict[str, list[Problem]] = {}
    for problem in problems:
        by_cause.setdefault(problem.cause or problem.message, []).append(problem)
    lines = []
    for first, *others in by_cause.values():
        line = f"{first.place}: {first.message}" if first.place else first.message
        places = list(dict.fromkeys(Path(other.place).name for other in others if other.place != first.place))
        if len(places) > _PLACES_SHOWN:
            places[_PLACES_SHOWN:] = [f"and {len(places) - _PLACES_SHOWN} more"]
        lines.append(f"{line} (also {'; '.join(places)})" if places else line)
    if len(lines) > limit:
        lines[limit - 1 :] = [f"there are {len(lines) - limit + 1} more; correct those above, and check again"]
    return lines


def _page_problems(proposal: Proposal) -> Iterator[Problem]:
    settings = proposal.settings
    if forms := proposal.script_forms:
        names, language = ", ".join(form.name for form in forms), SCRIPT_PAGES[forms[0].suffix.lower()]
        if not settings.databases:
            remedy = "add a [database] section, and our own search form takes their place"
            message = f"the search forms ({names}) are {language} pages, which isis-opac does not run; {remedy}"
            yield Problem(WARNING, str(forms[0].parent), message)
    elif not Pages(Application(settings).folders).first_page("") and not settings.databases:
        message = "no first page was found; name it with 'home =' or 'folder =' under [wwwisis]"
        yield Problem(WARNING, str(settings.source), message)


def _at(place: Place) -> str:
    return f"{place.file}, line {place.line}"


def _about(level: str, parameter: Parameter, message: str, cause: str = "") -> Problem:
    return Problem(level, _at(parameter.place), f"{parameter.label} {message}", cause)


def _missing(level: str, parameter: Parameter, error: MissingFile) -> Problem:
    return _about(level, parameter, str(error), "moved" if isinstance(error, OutsideFile) else str(error))


class _Check:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._application = Application(settings)
        self._scans = scan_entries(self._application)
        self._private: dict[Path, frozenset[int]] = {}
        self._done: set[object] = set()

    def problems(self) -> Iterator[Problem]:
        yield from self._required_parameters()
        for scan in self._scans:
            yield from (_missing(ERROR, parameter, error) for parameter, error in scan.missing)
            yield from self._choices(scan)
            for parameter in scan.parameters:
                yield from self._parameter(scan, parameter)
            for scanned in scan.formats:
                yield from self._format(scan, scanned)
        yield from self._databases()
        yield from self._listed_names()
        yield from self._links()

    def _required_parameters(self) -> Iterator[Problem]:
        """Only the main parameter file is checked, because another may be a part that `in=` completes."""
        scan = self._scans[0]
        names = {parameter.name for parameter in scan.parameters}
        if all(scanned.tree for scanned in scan.formats if scanned.role == "cgi") and not scan.missing:
            for name, others in (("db", ()), ("pft", ("pftgen", "pfttag"))):
                if names.isdisjoint({name, *others}):
                    yield Problem(ERROR, str(scan.entry), f"nothing gives {name}=; add that line")

    def _choices(self, scan: EntryScan) -> Iterator[Problem]:
        for setting, chosen in (("databases", scan.open_databases), ("formats", scan.open_formats)):
            if not getattr(self._application.settings, setting):
                message = f"is chosen by the form; list the public ones as '{setting} =' under [wwwisis]"
                yield from (_about(ERROR, parameter, message, setting) for parameter in chosen.values())

    def _parameter(self, scan: EntryScan, parameter: Parameter) -> Iterator[Problem]:
        name, value = parameter.name, parameter.value
        without_names = NAME_IN_FORMAT.sub("", value) if name in FORMATS[1:] else value
        if reason := why_refused(name):
            remedy = f"remove it, or leave {scan.entry.name} out of 'parameter_files =' under [wwwisis]"
            cause = reason if scan is self._scans[0] else "parameter_files"
            yield _about(ERROR, parameter, f"is refused, because it {reason}; {remedy}", cause)
        elif name in UNSUPPORTED:
            yield _about(WARNING, parameter, "is not supported, and is ignored; remove it")
        elif UNKNOWN in without_names and name not in OPEN_TO_VISITORS and name != "db":
            remedy = "choose among fixed values with if or select"
            yield _about(WARNING, parameter, f"is built from a field, so a visitor's text is refused; {remedy}")
        if not parameter.exact:
            yield _about(WARNING, parameter, "is not in lower case, so WWWISIS ignored it; correct it or remove it")
        if value and UNKNOWN not in value and name in ("gizmo", "uctab", "actab"):
            find = scan.files.database if name == "gizmo" else scan.files.file
            try:
                find(value.partition(",")[0])
            except MissingFile as error:
                yield _missing(ERROR if name == "gizmo" else WARNING, parameter, error)

    def _format(self, scan: EntryScan, scanned: ScannedFormat) -> Iterator[Problem]:
        role, tree, errors = scanned
        for error in errors:
            yield Problem(ERROR if error.refused or not tree else WARNING, str(error.place), error.reason)
        if not tree or (key := (id(tree), *scan.shown)) in self._done:
            return
        self._done.add(key)
        for call in nodes.walk(tree):
            if isinstance(call, nodes.Call):
                yield from self._cat(scan, call)
        if role in _DISPLAYS:
            yield from self._echoes(scan, role, tree)
        if role in ("pft", "freq"):
            yield from self._private_fields(scan, tree)

    def _echoes(self, scan: EntryScan, role: str, tree: nodes.Sequence) -> Iterator[Problem]:
        tags = self._form_tags | _ECHOED | {int(tag.value) for tag in scan.given("tcg") if tag.value.isdecimal()}

        def is_visitors(tag: int) -> bool:
            return tag in tags or (role != "pft" and tag not in PROCESS_TAGS)

        remedy = "write it between tags, or as an ordinary attribute in double quotes"
        for place, danger in unsafe_echoes(tree, is_visitors):
            message = f"a visitor's text is written {danger}, where it can be made to run; {remedy}"
            yield Problem(WARNING, _at(place), message)

    def _private_fields(self, scan: EntryScan, tree: nodes.Sequence) -> Iterator[Problem]:
        sections = [section for master in scan.shown for section in sections_for(master, self._settings)]
        removed = frozenset().union(*(section.private.tags for section in sections))
        shown = frozenset().union(*map(self._private_by_profile, scan.shown)) - removed - self._form_tags
        selectors = [selector for selector in nodes.selectors(tree) if selector.tag not in PROCESS_TAGS]
        for selector in selectors:
            if selector.tag in removed:
                message = f"v{selector.tag} is private in the database's settings, so it stays empty here too"
                yield Problem(WARNING, _at(selector.place), message)
        if used := [selector for selector in selectors if selector.tag in shown]:
            tags = ", ".join(f"v{tag}" for tag in sorted({selector.tag for selector in used}))
            remedy = "if readers must not see them, list them as 'private =' in a [database] section"
            message = f"this format uses fields that the database's profile keeps private ({tags}); {remedy}"
            yield Problem(WARNING, _at(used[0].place), message, "private by profile")

    def _cat(self, scan: EntryScan, call: nodes.Call) -> Iterator[Problem]:
        place = _at(call.place)
        match call:
            case nodes.Call("cat", [nodes.Sequence([nodes.Literal(name)])]):
                if not can_be_inserted(name):
                    yield Problem(ERROR, place, f"cat() is refused for {name!r}; it reads only pages and formats")
                elif not find_or_none(scan.files.file, name):
                    yield Problem(WARNING, place, f"cat() finds no {name!r} in the application, and writes nothing")
            case nodes.Call("cat", [argument]) if nodes.selectors(argument):
                yield Problem(WARNING, place, "cat() is refused if a field names its file; use fixed names")

    @cached_property
    def _pages(self) -> dict[Path, str]:
        return {path: self._application.text(path) for path in Pages(self._application.folders).html_files()}

    @cached_property
    def _form_tags(self) -> frozenset[int]:
        """The tags that forms fill: those that controls name, and those that `cgi=` reads."""
        formats = {id(one.tree): one for scan in self._scans for one in scan.formats}.values()
        texts = [*self._pages.values(), *(text for one in formats if one.tree for text in nodes.literals(one.tree))]
        read = (
            selector.tag for one in formats if one.tree and one.role == "cgi" for selector in nodes.selectors(one.tree)
        )
        return frozenset({*read, *(int(tag) for text in texts for tag in _TAG_IN_CONTROL.findall(text))})

    def _private_by_profile(self, master: Path) -> frozenset[int]:
        """Return the private tags of the database's `[database]` section, or of the profile that would be detected."""
        if master not in self._private:
            try:
                section = (sections_for(master, self._settings) or load_settings(master).databases)[0]
                self._private[master] = open_with_profile(section)[1].private
            except OpacError:  # `_databases` reports it
                self._private[master] = frozenset()
        return self._private[master]

    def _databases(self) -> Iterator[Problem]:
        databases = {files.master: files for files in databases_of(self._scans)}
        for files in databases.values():
            try:
                index_source(self._settings, files)
            except OpacError as error:
                yield Problem(ERROR, "", str(error))
        no_fst = "copy the FST that indexed it there, or name one with 'fst =' under [wwwisis]"
        main = self._scans[0]
        for scan in self._scans:
            for master in scan.shown:
                if (searches := scan.given("bool", "k1")) and not databases[master].fst:
                    message = f"{searches[0].name}= needs {master.stem}.fst beside it; {no_fst}"
                    yield Problem(ERROR, str(master), message, "fst")
                is_public = master in main.shown or master in scan.files.public_databases().values()
                if not is_public and not self._application.settings.parameter_files:
                    remedy = "list the public parameter files as 'parameter_files =' under [wwwisis]"
                    message = f"anyone can call this file, and it reads {master.name}; {remedy}"
                    yield Problem(WARNING, str(scan.entry), message, "parameter_files")
            for master in scan.referenced.keys() - scan.shown.keys():
                if not databases[master].fst and companion(master, ".ifp"):
                    message = f"it has an inverted file but no FST, so l() and npost() find nothing in it; {no_fst}"
                    yield Problem(WARNING, str(master), message)

    def _listed_names(self) -> Iterator[Problem]:
        settings = self._application.settings
        every = [scan.files for scan in self._scans]
        finders: dict[str, tuple[tuple[str, ...], list[Callable[[str], Path]]]] = {
            "databases": (settings.databases, [files.database for files in every]),
            "formats": (settings.formats, [files.format for files in every]),
            "parameter_files": (settings.parameter_files, [self._application.folders.file]),
        }
        for setting, (names, finds) in finders.items():
            for name in names:
                if "*" not in name and not any(find_or_none(find, name) for find in finds):
                    message = f"'{setting}' names {name!r}, which is not in the application; correct it"
                    yield Problem(ERROR, str(self._settings.source), message)

    def _links(self) -> Iterator[Problem]:
        for path, text in self._pages.items():
            for number, line in enumerate(text.split("\n"), 1):
                for name in CALL.findall(unquote(line)):
                    if not self._application.folders.entry(name):
                        message = f"[in={name}] will not answer; it must name a public .in file of the application"
                        yield Problem(WARNING, f"{path}, line {number}", message)
