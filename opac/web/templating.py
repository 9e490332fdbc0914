"""Set up Jinja: where templates come from, and the globals that they can use."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, select_autoescape
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from markupsafe import Markup

from opac import query
from opac.errors import N_
from opac.formats.headings import facet_links, headings
from opac.records.description import TYPES
from opac.records.textfile import read_text
from opac.search.facets import FACETS
from opac.settings import LANGUAGES, Settings
from opac.web.colours import palette
from opac.web.compile_cache import CompileCache

TEMPLATES = Path(__file__).parent.parent / "templates"
EXPORTS = {"ris": "RIS", "bib": "BibTeX", "csv": "CSV", "mrc": "MARC", "xml": "MARCXML"}

# A line break with an HTML or Jinja tag on each side. Jinja's tags are where a piece of text starts and ends.
_BREAK_BETWEEN_TAGS = re.compile(r"(?:\A|(?<=[>}]))\s*\n\s*(?=[<{]|\Z)")


class StripLineBreaks(Extension):
    """Drop the line breaks and indents between tags in HTML templates.

    Jinja's `trim_blocks` would leave those around `{{ … }}`, and so put a space before a reference's punctuation.
    """

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        is_html = (stream.name or "").endswith(".html")
        for token in stream:
            if not is_html or token.type != "data":
                yield token
            elif text := _BREAK_BETWEEN_TAGS.sub("", token.value):
                yield token._replace(value=text)


class _AnyEncodingLoader(FileSystemLoader):
    """Load a library's templates however they were saved, as by Notepad."""

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        _, path, is_current = super().get_source(environment, template)
        return read_text(Path(path)), path, is_current


def make_environment(settings: Settings, compiled: CompileCache) -> Environment:
    """Return an environment that looks in the library's templates first, then in the built-in ones."""
    built_in = FileSystemLoader(TEMPLATES)
    custom = [_AnyEncodingLoader(settings.templates, "latin-1")] if settings.templates else []
    # The prefix lets a library's template extend the one that it replaces.
    loader = ChoiceLoader([*custom, built_in, PrefixLoader({"opac": built_in})])
    environment = Environment(
        loader=loader,
        autoescape=select_autoescape(disabled_extensions=("txt",), default=True),
        extensions=[StripLineBreaks],
        bytecode_cache=compiled,
        auto_reload=False,
        cache_size=-1,  # a plain dict, which is quicker; only files that exist get into it
    )

    @cache
    def styles(*names: str) -> Markup:
        """Return style sheets from `styles/`, without their comments and spare white space."""
        sheets = "".join(loader.get_source(environment, f"styles/{name}.css")[0] for name in names)
        words = " ".join(re.sub(r"(?s)/\*.*?\*/", "", sheets).split())
        return Markup(re.sub(r" ?([{};,>]) ?|(:) ", r"\1\2", words).replace(";}", "}"))

    environment.globals.update(
        styles=styles,
        headings=headings,
        facet_links=facet_links,
        EXPORTS=EXPORTS,
        FACETS=FACETS,
        settings=settings,
        palette=palette(settings.colour),
        FIELDS=query.FIELDS,
        HEADINGS=query.HEADINGS,
        OPERATORS=query.OPERATORS,
        SORTS=query.SORTS,
        FORMATS=_format_names(settings),
        LANGUAGES=LANGUAGES,
        TYPES=TYPES,
    )
    return environment


def select_options(settings: Settings, translate: Callable[[str], str], name: str, chosen: str | int) -> Markup:
    """Return the `<option>` elements of one of the form's lists, with `chosen` selected."""
    everything = {"": N_("All")}
    sizes = sorted({*query.SIZES, chosen}) if name == "size" else ()
    labels = {
        "field": {code: field.label for code, field in query.FIELDS.items()},
        "operator": query.OPERATORS,
        "type": everything | TYPES,
        "library": everything | {code: library.name for code, library in settings.libraries.items()},
        "format": _format_names(settings),
        "size": {str(size): str(size) for size in sizes},
    }[name]
    option = Markup('<option value="{}"{}>{}</option>')
    return Markup().join(
        option.format(code, " selected" if code == str(chosen) else "", translate(label))
        for code, label in labels.items()
    )


def _format_names(settings: Settings) -> dict[str, str]:
    return query.FORMATS | {code: format.name for code, format in settings.formats.items()}
