"""Authors and subjects as links. As a macro, this took a quarter of a page's time."""

from collections.abc import Callable, Iterable
from typing import Protocol

from markupsafe import Markup

from opac.records.description import Description


class Urls(Protocol):
    def heading(self, name: str, filed: str) -> str: ...


def headings(
    name: str, texts: Iterable[str], about: Description, to: Urls, mark: Callable[[str], Markup], separator: str
) -> Markup:
    """Each is followed by its twin in the original script, if it has one."""
    links = []
    for text in texts:
        address = to.heading(name, about.filed(text)).replace("&", "&amp;")  # all else in it is percent-encoded
        twin = about.originals and about.original(text)
        links.append(f'<a href="{address}">{mark(text)!s}</a>' + (f" <bdi>{mark(twin)!s}</bdi>" if twin else ""))
    return Markup(separator.join(links))
