"""Build the URLs that pages link to, so that they are right under any prefix."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, quote_plus, unquote, urlsplit

from flask import Request

from opac.query import Search
from opac.records.description import Description
from opac.text import CharacterTable

if TYPE_CHECKING:
    from _typeshed.wsgi import WSGIApplication, WSGIEnvironment


# Several times quicker than `quote_plus` itself, over a page's hundred links.
_QUOTED = CharacterTable(lambda character: quote_plus(character, "$,/():*"))


def request_origin(request: Request) -> str:
    """Return the request's scheme and host, such as `https://library.example`."""
    host = request.host
    if not host:
        # Werkzeug gives no host for a name with an underscore, which Windows networks often have.
        names = (request.environ.get("HTTP_HOST", ""), request.environ.get("SERVER_NAME", ""))
        host = next((name for name in names if re.fullmatch(r"[\w.-]+(:[0-9]+)?", name)), "localhost")
        host = host.removesuffix(":443" if request.is_secure else ":80")
    return f"{request.scheme}://{host}"


def _query(pairs: Iterable[tuple[str, object]]) -> str:
    return "&".join([f"{name.translate(_QUOTED)}={str(value).translate(_QUOTED)}" for name, value in pairs])


class Urls:
    """Builds URLs that start at the host's root, and keep the reader's `lang`. Templates know it as `to`."""

    def __init__(self, origin: str, prefix: str, lang: str = "") -> None:
        self.origin, self.root, self._lang = origin, quote(prefix.rstrip("/")) + "/", lang

    def absolute(self) -> "Urls":
        """Return a builder of URLs that include the host, for feeds, exports and protocols."""
        urls = Urls(self.origin, "", self._lang)
        urls.root = self.origin + self.root
        return urls

    def page(self, path: str = "", pairs: Iterable[tuple[str, object]] = (), /, **parameters: object) -> str:
        """Return the URL of `path`. Keyword parameters with an empty value are left out."""
        given = [*pairs, *[pair for pair in {"lang": self._lang, **parameters}.items() if pair[1]]]
        return f"{self.root}{path}?{_query(given)}" if given else self.root + path

    @staticmethod
    def path(requested: str) -> str:
        return quote(requested.lstrip("/"))

    def search(self, search: Search, path: str = "search") -> str:
        return self.page(path, search.parameters(), lang="")

    def narrowing(self, search: Search) -> str:
        """Return the search's URL, ending in `?` or `&`. `narrowed` appends a filter, so it is built only once."""
        url = self.search(search.changed())
        return url + ("&" if "?" in url else "?")

    @staticmethod
    def narrowed(narrowing: str, name: str, value: str) -> str:
        return f"{narrowing}{name}={value.translate(_QUOTED)}"

    def heading(self, name: str, filed: str) -> str:
        """Return the URL of the search for one author, subject, series, title or shelf mark."""
        return f"{self.root}search?{name}={filed.translate(_QUOTED)}{self._lang and '&lang='}{self._lang}"

    def record(self, about: Description, extension: str = "", **parameters: object) -> str:
        path = f"record/{quote(about.database)}/{about.mfn}{extension and '.'}{extension}"
        return self.page(path, **parameters) if parameters or self._lang else self.root + path


class PublicUrlMiddleware:
    """Behind a proxy, make each request look as if it came to the `url` of the settings."""

    def __init__(self, app: "WSGIApplication", url: str) -> None:
        self._app, self._url = app, urlsplit(url)
        self._prefix = unquote(self._url.path).encode().decode("latin-1")

    def __call__(self, environ: "WSGIEnvironment", start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # Some proxies pass the prefix on, and some take it off.
        if not environ.get("SCRIPT_NAME") and f"{path}/".startswith(f"{self._prefix}/"):
            path = path[len(self._prefix) :]
        public = {"wsgi.url_scheme": self._url.scheme, "HTTP_HOST": self._url.netloc, "SCRIPT_NAME": self._prefix}
        return self._app({**environ, **public, "PATH_INFO": path}, start_response)
