"""Hold what lasts as long as the app (`AppState`), and what lasts for one request (`RequestState`)."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache, lru_cache, partial
from typing import Any

from flask import Response, current_app, g, request
from markupsafe import Markup

# Before Python 3.12, the one in functools has a lock, so that one reader's slow search would hold up all the others.
from werkzeug.utils import cached_property

from opac.errors import N_, RequestError
from opac.formats.highlight import Highlighter
from opac.formats.hit import Hit
from opac.index.catalog import Catalog, LiveCatalog
from opac.index.privacy_guard import PrivacyGuard
from opac.query import Pairs, Search, parse_search
from opac.records.description import TYPES
from opac.search.results import Finder, Results
from opac.settings import LANGUAGES, Settings
from opac.web.compile_cache import CompileCache
from opac.web.logo import Logo, current_logo
from opac.web.parameters import read_parameters
from opac.web.responses import as_ascii
from opac.web.templating import make_environment, select_options
from opac.web.translations import load_translations
from opac.web.urls import Urls, request_origin


class AppState:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.index = LiveCatalog(settings.index_folder)
        self.privacy = PrivacyGuard(settings)
        compiled = CompileCache(settings.index_folder)
        self.templates = make_environment(settings, compiled)
        self.translations = cache(partial(load_translations, compiled=compiled))
        self.options = lru_cache(maxsize=256)(self._options)  # bounded, because visitors choose the values
        self.fragments: dict[Hashable, Markup] = {}

    def _options(self, language: str, name: str, chosen: str | int) -> Markup:
        return select_options(self.settings, self.translations(language).gettext, name, chosen)

    def compile_all(self) -> None:
        """Compile every template and translation into the index folder, where a CGI request may not write."""
        for name in self.templates.list_templates(filter_func=lambda name: not name.startswith("opac/")):
            if name.endswith((".html", ".xml", ".txt")):
                self.templates.get_template(name)
        for language in LANGUAGES:
            self.translations(language)


class RequestState:
    """One request's language, search and results, each computed on first use. Templates know it as `visit`."""

    def __init__(self, service: AppState) -> None:
        self.service, self.settings = service, service.settings
        try:
            self._parameters: Pairs | RequestError = read_parameters(request)
        except RequestError as error:
            self._parameters = error  # raised later, so that the error page still has a state to render with
        chosen = "" if isinstance(self._parameters, RequestError) else self.parameter("lang").lower()
        self.chosen_language = chosen if chosen in LANGUAGES else ""
        self.language = self.chosen_language or _accepted_language() or self.settings.language
        translations = service.translations(self.language)
        # Jinja calls a `partial` a good deal quicker than a bound method.
        self.translate, self.ngettext = partial(translations.gettext), partial(translations.ngettext)
        self.options = partial(service.options, self.language)
        self.addresses = Urls(request_origin(request), request.script_root, self.chosen_language)

    @classmethod
    def current(cls) -> "RequestState":
        if "state" not in g:
            g.state = cls(current_app.extensions["opac"])
        state: RequestState = g.state
        return state

    @property
    def parameters(self) -> Pairs:
        if isinstance(self._parameters, RequestError):
            raise self._parameters
        return self._parameters

    def parameter(self, name: str) -> str:
        return next((value for other, value in self.parameters if other == name), "")

    @cached_property
    def catalog(self) -> Catalog:
        catalog = self.service.index.current()
        self.service.privacy.check(catalog.manifest)
        return catalog

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.catalog, self.settings.libraries)

    @cached_property
    def search(self) -> Search:
        pairs = self.parameters
        if any("^t" in name for name, _ in pairs):
            from opac.web.legacy_form import translate_controls

            pairs = translate_controls(pairs, self.settings.libraries)
        return parse_search(pairs, self.settings)

    @cached_property
    def results(self) -> Results:
        """The results of `search`. An empty form finds nothing; `$` finds everything."""
        return self.finder.search(self.search, empty_finds_all=False)

    def hits(self, documents: Iterable[int], first: int = 1) -> list[Hit]:
        return [
            Hit(self.catalog, document, self.translate, self.language, position)
            for position, document in enumerate(documents, first)
        ]

    def document(self, database: str, mfn: int) -> int:
        document = self.catalog.document(database.lower(), mfn)
        if document is None:
            raise RequestError(N_("There is no such record. It may have been withdrawn."), status=404)
        return document

    @property
    def name(self) -> str:
        return self.translate(self.settings.name or N_("Library catalogue"))

    @property
    def direction(self) -> str:
        return "rtl" if self.language == "ar" else "ltr"

    @cached_property
    def logo(self) -> Logo | None:
        return current_logo(self.settings.logo) if self.settings.logo else None

    @cached_property
    def robots(self) -> str:
        """What crawlers are told. Searches and lists link to each other without end, so only records are open."""
        return "" if request.endpoint in _OPEN_TO_CRAWLERS else "noindex, nofollow"

    def filter_label(self, name: str, value: str) -> str:
        if name == "type":
            return self.translate(TYPES[value])
        if name == "library":
            return self.settings.libraries[value].name
        if name == "language":
            return str(self.catalog.manifest["languages"].get(value.lower(), {}).get(self.language, value))
        return f"{value}–{value[:3]}9" if name == "decade" else value

    def display(self, format: str) -> Callable[..., str]:
        """Return the macro that shows one hit in this format."""
        if format in self.settings.formats:
            from opac.web.custom_formats import custom_display

            return custom_display(format, self.settings, self.addresses, self.translate, self.display("BIB"))
        template = self.service.templates.get_template(f"formats/{format}.html")
        macro: Callable[..., str] = vars(template.module)["display"]
        return macro

    def cached(self, *key: Hashable, caller: Callable[[], Markup]) -> Markup:
        """Render the body of a `{% call %}` block once for each language and key. The key is all that it reads."""
        fragments, key = self.service.fragments, (self.language, *key)
        if (fragment := fragments.get(key)) is None:
            if len(fragments) >= _MAX_FRAGMENTS:
                fragments.clear()
            fragment = fragments[key] = caller()
        return fragment

    def in_other_languages(self) -> list[tuple[str, str]]:
        """Return the code of each other language, with this page's URL in that language."""
        pairs = [] if isinstance(self._parameters, RequestError) else self._parameters
        kept = [pair for pair in pairs if pair[1].strip() and pair[0] != "lang"]
        url = self.addresses.page(self.addresses.path(request.path), [*kept, ("lang", "")], lang="")
        return [(language, url + language) for language in LANGUAGES if language != self.language]

    def render(self, template: str, status: int = 200, mimetype: str = "text/html", **values: Any) -> Response:
        mark = partial(values.pop("mark", _NO_MARKS).__call__)  # for speed, as with `translate`
        context = {"visit": self, "to": self.addresses, "_": self.translate, "ngettext": self.ngettext, "mark": mark}
        text = self.service.templates.get_template(template).render({**context, **values})
        if self.settings.ascii and mimetype == "text/html":
            text = as_ascii(text)
        headers = [("Content-Language", self.language), ("Vary", "Accept-Language")]
        if self.robots and mimetype == "text/html":
            headers.append(("X-Robots-Tag", self.robots))  # for a library whose own base.html lacks the tag
        return Response(text, status, headers, mimetype)


_MAX_FRAGMENTS = 64
_NO_MARKS = Highlighter()
_OPEN_TO_CRAWLERS = ("views.search.home", "views.record.record")


def _accepted_language() -> str:
    """Return the browser's favourite among our languages, or "".

    Werkzeug's `best_match` would prefer an exact "en" to a higher-ranked "fr-RW".
    """
    if "HTTP_ACCEPT_LANGUAGE" not in request.environ:
        return ""
    asked = (tag[:3].rstrip("-_").lower() for tag, quality in request.accept_languages if quality)
    return next((language for language in asked if language in LANGUAGES), "")
