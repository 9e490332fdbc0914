"""Check a library's own formats: the `.pft` files that `[format]` sections name, and a WWWISIS application."""

from collections.abc import Iterator

from opac.cli.check.findings import ERROR, NOTE, WARNING, Finding
from opac.errors import OpacError
from opac.index.sources import open_with_profile
from opac.pft import nodes
from opac.pft.check import parse_and_check
from opac.pft.errors import Place
from opac.pft.includes import folder_resolver
from opac.records.textfile import read_text
from opac.settings import FormatSettings, Settings
from opac.web.custom_formats import section_named
from opac.wwwisis.check import check_application
from opac.wwwisis.proposal import Proposal


def check_wwwisis(settings: Settings) -> Iterator[Finding]:
    """Yield the application's problems, and then the settings that it needs, ready to paste."""
    try:
        proposal = Proposal(settings)
    except OpacError as error:
        yield Finding(ERROR, str(error))
        return
    errors, warnings = check_application(settings, proposal)
    yield from (Finding(ERROR, line) for line in errors)
    yield from (Finding(WARNING, line) for line in warnings)
    if not proposal.changed:
        return
    if settings.source == proposal.wwwisis.path:
        how = f'Save them as param.ini and check that file, or run: opac init NEW_FOLDER "{settings.source}"'
    else:
        how = f"Put them in {settings.source.name}, in place of its [wwwisis] section"
    introduction = "These settings were worked out from the site's files. All that they list becomes public."
    yield Finding(NOTE, f"{introduction}\n{how}\n\n{proposal.text()}\n")


def check_format_settings(settings: Settings) -> tuple[list[str], list[str]]:
    """Return the errors and the warnings for `opac check`, one line each."""
    errors: list[str] = []
    warnings: list[str] = []
    for own in settings.formats.values():
        try:
            source = read_text(own.path)
        except OpacError as error:
            errors.append(str(error))
            continue
        start, resolver = Place(str(own.path), 1, 1), folder_resolver(own.path.parent)
        tree, problems = parse_and_check(source, start, resolver, lambda name: bool(section_named(name, settings)))
        for problem in problems:
            (errors if problem.refused or not tree else warnings).append(str(problem))
        if tree:
            warnings += _warnings(own, tree, settings)
    return list(dict.fromkeys(errors)), list(dict.fromkeys(warnings))


def _warnings(own: FormatSettings, tree: nodes.Sequence, settings: Settings) -> Iterator[str]:
    for node in nodes.walk(tree):
        if isinstance(node, nodes.Literal) and "<script" in node.text.lower():
            yield f"{node.place}: scripts are left out of the catalogue's pages; use plain links"
    for database in settings.databases:
        if own.database not in ("", database.name):
            continue
        try:
            private = open_with_profile(database, settings.language)[1].private
        except OpacError:  # the check of the database reports it
            continue
        # A profile may hide every tag from 1000 on, which formats use as scratch fields.
        private = frozenset(tag for tag in private if tag < 1000) | database.private.tags
        for tag, place in {one.tag: one.place for one in nodes.selectors(tree) if one.tag in private}.items():
            remedy = f"'public = {tag}' under [database {database.name}] shows it"
            yield f"{place}: v{tag} is private, so it stays empty; {remedy}"
