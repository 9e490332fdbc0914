"""The Jinja environment: the library's templates before ours, written to be read and sent without their layout."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, select_autoescape
from jinja2.ext import Extension
from markupsafe import Markup

from opac import query
from opac.formats.headings import headings
from opac.records.description import TYPES
from opac.records.textfile import read_text
from opac.search.facets import FACETS
from opac.settings import LANGUAGES, Settings
from opac.web.choices import formats
from opac.web.colours import palette
from opac.web.compile_cache import CompileCache
from opac.web.quick_jinja import QuickEnvironment

TEMPLATES = Path(__file__).parent.parent / "templates"
EXPORTS = {"ris": "RIS", "bib": "BibTeX", "csv": "CSV", "mrc": "MARC", "xml": "MARCXML"}


class Compact(Extension):
    """Drop the line breaks and indents between tags."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        if name and name.endswith(".html"):
            # Inside a comment, the line breaks keep the line numbers of error messages right.
            return re.sub(r"(?<=[>}])\s*\n\s*(?=[<{])", lambda gap: "{#" + "\n" * gap[0].count("\n") + "#}", source)
        return source


class _Loader(FileSystemLoader):
    """A library's template may come from Notepad."""

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        _, path, is_current = super().get_source(environment, template)
        return read_text(Path(path)), path, is_current


def make_environment(settings: Settings, compiled: CompileCache) -> Environment:
    ours = FileSystemLoader(TEMPLATES)
    theirs = [_Loader(settings.templates, "latin-1")] if settings.templates else []
    # The prefix lets a library's template extend the one that it replaces.
    loader = ChoiceLoader([*theirs, ours, PrefixLoader({"opac": ours})])
    environment = QuickEnvironment(
        loader=loader,
        autoescape=select_autoescape(disabled_extensions=("txt",), default=True),
        extensions=[Compact],
        bytecode_cache=compiled,
        auto_reload=False,
    )

    @cache
    def styles(*names: str) -> Markup:
        """Style sheets from `styles/`, without their comments and blanks."""
        sheets = "".join(loader.get_source(environment, f"styles/{name}.css")[0] for name in names)
        words = " ".join(re.sub(r"(?s)/\*.*?\*/", "", sheets).split())
        return Markup(re.sub(r" ?([{};,>]) ?|(:) ", r"\1\2", words).replace(";}", "}"))

    environment.globals.update(
        styles=styles,
        headings=headings,
        EXPORTS=EXPORTS,
        FACETS=FACETS,
        settings=settings,
        palette=palette(settings.colour),
        FIELDS=query.FIELDS,
        HEADINGS=query.HEADINGS,
        OPERATORS=query.OPERATORS,
        SORTS=query.SORTS,
        FORMATS=formats(settings),
        LANGUAGES=LANGUAGES,
        TYPES=TYPES,
    )
    return environment
