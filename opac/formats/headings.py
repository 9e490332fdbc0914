"""Show authors, subjects and facets as links. A page has dozens, and a loop in Python is quicker than in Jinja."""

from collections.abc import Callable, Iterable
from typing import Protocol

from markupsafe import Markup, escape

from opac.records.description import Description


class HeadingUrls(Protocol):
    def heading(self, name: str, filed: str) -> str: ...

    def narrowed(self, narrowing: str, name: str, value: str) -> str: ...


def headings(
    name: str, texts: Iterable[str], about: Description, to: HeadingUrls, mark: Callable[[str], Markup], separator: str
) -> Markup:
    """Return a link to each heading's search, followed by its form in the original script if it has one."""
    links = []
    for text in texts:
        url = to.heading(name, about.filed(text))
        if "&" in url:  # every other special character is percent-encoded
            url = escape(url)
        original = about.originals and about.original(text)
        links.append(f'<a href="{url!s}">{mark(text)!s}</a>' + (f" <bdi>{mark(original)!s}</bdi>" if original else ""))
    return Markup(separator.join(links))


def facet_links(
    name: str, choices: Iterable[tuple[str, int]], narrowing: str, to: HeadingUrls, label: Callable[[str, str], str]
) -> Markup:
    """Return a link for each value of a facet, with its number of records. `narrowing` is from `to.narrowing`."""
    start = str(escape(narrowing))  # what `narrowed` adds is percent-encoded
    links = [
        f'<a href="{to.narrowed(start, name, value)}">{escape(label(name, value))!s} <small>{records:d}</small></a>'
        for value, records in choices
    ]
    return Markup("".join(links))
