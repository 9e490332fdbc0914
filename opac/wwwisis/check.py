"""What `opac check` says of an application, before anyone visits it."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from opac.errors import OpacError
from opac.index.sources import open_with_profile
from opac.pft import nodes
from opac.pft.errors import Place
from opac.records.database import database_files
from opac.settings import Settings, load_settings
from opac.wwwisis.application import Application
from opac.wwwisis.files import NoFile, found
from opac.wwwisis.form import PROCESS_TAGS
from opac.wwwisis.index_jobs import databases_of, source
from opac.wwwisis.pages import CALL, Pages, can_be_inserted
from opac.wwwisis.parameters import FORMATS, OPEN_TO_VISITORS, UNSUPPORTED, Parameter, why_refused
from opac.wwwisis.scan import UNKNOWN, Survey, SurveyedFormat, surveys
from opac.wwwisis.xss_check import unsafe_echoes

ERROR, WARNING = True, False
Finding = tuple[bool, str]

_ECHOED = frozenset({1021, 1022, 1031, 1032, 1041, 1042, 1051})
_DISPLAYS = ("prolog", "pft", "epilog", "stop")
_AIMED = re.compile(r"(?:\^|%5[Ee])t([0-9]{1,9})")


def check_application(settings: Settings) -> tuple[list[str], list[str]]:
    """Errors and warnings, each one line that says where, and how to remedy it."""
    try:
        findings = list(dict.fromkeys(_Check(settings).findings()))
    except OpacError as error:
        findings = [(ERROR, str(error))]
    return [line for grave, line in findings if grave], [line for grave, line in findings if not grave]


def _at(place: Place) -> str:
    return f"{place.file}, line {place.line}"


class _Check:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._application = Application(settings)
        self._surveys = surveys(self._application)
        self._private: dict[Path, frozenset[int]] = {}
        self._done: set[object] = set()

    def findings(self) -> Iterator[Finding]:
        for survey in self._surveys:
            yield from self._required(survey)
            yield from ((ERROR, f"{parameter} {reason}") for parameter, reason in survey.missing)
            for parameter in survey.parameters:
                yield from self._parameter(survey, parameter)
            for surveyed in survey.formats:
                yield from self._format(survey, surveyed)
        yield from self._databases()
        yield from self._lists()
        yield from self._links()

    def _required(self, survey: Survey) -> Iterator[Finding]:
        names = {parameter.name for parameter in survey.parameters}
        understood = all(surveyed.tree for surveyed in survey.formats if surveyed.role == "cgi") and not survey.missing
        # Another parameter file may be a part, which `in=` completes.
        if understood and survey is self._surveys[0]:
            for name, others in (("db", ()), ("pft", ("pftgen", "pfttag"))):
                if names.isdisjoint({name, *others}):
                    yield ERROR, f"{survey.entry}: nothing gives {name}=; add that line"

    def _parameter(self, survey: Survey, parameter: Parameter) -> Iterator[Finding]:
        name, value, settings = parameter.name, parameter.value, self._application.settings
        if reason := why_refused(name):
            remedy = f"remove it, or leave {survey.entry.name} out of 'parameter_files =' under [wwwisis]"
            yield ERROR, f"{parameter} is refused, because it {reason}; {remedy}"
        elif UNKNOWN in value and name not in OPEN_TO_VISITORS:
            chooses_format = name in FORMATS[1:] and value.startswith(("@", UNKNOWN)) and "," not in value
            if name != "db" and not chooses_format:
                remedy = "choose among fixed values with if or select"
                yield WARNING, f"{parameter} is built from a field, and is refused if a visitor filled that; {remedy}"
            elif not (settings.formats if chooses_format else settings.databases):
                setting = "formats" if chooses_format else "databases"
                yield ERROR, f"{parameter} is chosen by the form; list the public ones as '{setting} =' under [wwwisis]"
        elif name in UNSUPPORTED:
            yield WARNING, f"{parameter} is not supported, and is ignored; remove it"
        if not parameter.exact:
            yield WARNING, f"{parameter} is not in lower case, so WWWISIS ignored it; correct it or remove it"
        if value and UNKNOWN not in value and name in ("gizmo", "uctab", "actab"):
            find = survey.files.database if name == "gizmo" else survey.files.file
            try:
                find(value.partition(",")[0])
            except NoFile as error:
                yield name == "gizmo", f"{parameter} {error}"

    def _format(self, survey: Survey, surveyed: SurveyedFormat) -> Iterator[Finding]:
        role, tree, problems = surveyed
        yield from ((not tree or bool(problem.refused), str(problem)) for problem in problems)
        if not tree or (key := (id(tree), *survey.shown)) in self._done:
            return
        self._done.add(key)
        for call in nodes.walk(tree):
            if isinstance(call, nodes.Call):
                yield from self._call(survey, call)
        if role in _DISPLAYS:
            yield from self._echoes(survey, role, tree)
        if role in ("pft", "freq"):
            yield from self._private_fields(survey, tree)

    def _echoes(self, survey: Survey, role: str, tree: nodes.Sequence) -> Iterator[Finding]:
        tags = self._aimed_tags | _ECHOED | {int(tag.value) for tag in survey.given("tcg") if tag.value.isdecimal()}

        def is_visitors(tag: int) -> bool:
            return tag in tags or (role != "pft" and tag not in PROCESS_TAGS)

        remedy = "write it between tags, or as an ordinary attribute in double quotes"
        for place, danger in unsafe_echoes(tree, is_visitors):
            yield WARNING, f"{_at(place)}: a visitor's text is written {danger}, where it can be made to run; {remedy}"

    def _private_fields(self, survey: Survey, tree: nodes.Sequence) -> Iterator[Finding]:
        private = frozenset().union(*map(self._private_tags, survey.shown)) - self._aimed_tags
        first: dict[tuple[str, int], Place] = {}
        for selector in nodes.selectors(tree):
            if selector.tag in private and selector.tag not in PROCESS_TAGS:
                first.setdefault((selector.place.file, selector.tag), selector.place)
        for (_, tag), place in first.items():
            what = f"v{tag} is private in the database's profile, but this format uses it"
            yield WARNING, f"{_at(place)}: {what}; remove it unless readers may see it"

    def _call(self, survey: Survey, call: nodes.Call) -> Iterator[Finding]:
        match call:
            case nodes.Call("cat", [nodes.Sequence([nodes.Literal(name)])]):
                if not can_be_inserted(name):
                    yield ERROR, f"{_at(call.place)}: cat() is refused for {name!r}; it reads only pages and formats"
                elif not found(survey.files.file, name):
                    yield WARNING, f"{_at(call.place)}: cat() finds no {name!r} in the application, and writes nothing"
            case nodes.Call("cat", [argument]) if nodes.selectors(argument):
                yield WARNING, f"{_at(call.place)}: cat() is refused if a field names its file; use fixed names"

    @cached_property
    def _pages(self) -> dict[Path, str]:
        return {path: self._application.text(path) for path in Pages(self._application.folders).html_files()}

    @cached_property
    def _aimed_tags(self) -> frozenset[int]:
        """The tags that the forms fill, as far as the pages and formats tell."""
        formats = {id(one.tree): one for survey in self._surveys for one in survey.formats}.values()
        texts = [*self._pages.values(), *(text for one in formats if one.tree for text in nodes.literals(one.tree))]
        read = (
            selector.tag for one in formats if one.tree and one.role == "cgi" for selector in nodes.selectors(one.tree)
        )
        return frozenset({*read, *(int(tag) for text in texts for tag in _AIMED.findall(text))})

    def _private_tags(self, master: Path) -> frozenset[int]:
        """By its `[database]` section if it has one, and else by the profile that would be detected."""
        if master not in self._private:
            sections = (one for one in self._settings.databases if database_files(one.path)[0].resolve() == master)
            try:
                self._private[master] = open_with_profile(next(sections, None) or load_settings(master).databases[0])[
                    1
                ].private
            except OpacError:  # told with the databases
                self._private[master] = frozenset()
        return self._private[master]

    def _databases(self) -> Iterator[Finding]:
        databases = {database.master: database for database in databases_of(self._surveys)}
        for database in databases.values():
            try:
                source(self._application.settings, database)
            except OpacError as error:
                yield ERROR, str(error)
        first = self._surveys[0]
        for survey in self._surveys:
            for master in survey.shown:
                if (searches := survey.given("bool", "k1")) and not databases[master].fst:
                    remedy = "copy the FST that indexed it there"
                    yield ERROR, f"{master}: {searches[0].name}= needs {master.stem}.fst beside it; {remedy}"
                known = master in first.shown or master in survey.files.public_databases().values()
                if not known and not self._application.settings.parameter_files:
                    remedy = (
                        "if it is not public, list the parameter files that are as 'parameter_files =' under [wwwisis]"
                    )
                    yield WARNING, f"{survey.entry}: anyone can call this file, and it reads {master.name}; {remedy}"

    def _lists(self) -> Iterator[Finding]:
        settings, place = self._application.settings, self._settings.source
        every = [survey.files for survey in self._surveys]
        finders: dict[str, tuple[tuple[str, ...], list[Callable[[str], Path]]]] = {
            "databases": (settings.databases, [files.database for files in every]),
            "formats": (settings.formats, [files.format for files in every]),
            "parameter_files": (settings.parameter_files, [self._application.folders.file]),
        }
        for setting, (names, finds) in finders.items():
            for name in names:
                if "*" not in name and not any(found(find, name) for find in finds):
                    yield ERROR, f"{place}: '{setting}' names {name!r}, which is not in the application; correct it"
        if not Pages(self._application.folders).first_page(""):
            yield WARNING, f"{place}: no first page was found; name it with 'home =' or 'folder =' under [wwwisis]"

    def _links(self) -> Iterator[Finding]:
        for path, text in self._pages.items():
            for number, line in enumerate(text.split("\n"), 1):
                for name in CALL.findall(unquote(line)):
                    if not self._application.folders.entry(name):
                        what = f"[in={name}] will not answer; it must name a public .in file of the application"
                        yield WARNING, f"{path}, line {number}: {what}"
