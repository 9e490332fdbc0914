"""Search the site's own pages. They are few, so they are read and not indexed."""

from collections.abc import Callable
from functools import lru_cache
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple

from opac.text import words
from opac.web.static_site.files import pages

_UNSEARCHED = frozenset({"title", "script", "style", "nav", "header", "footer", "select", "svg"})
_INLINE = frozenset({"a", "abbr", "b", "cite", "code", "em", "font", "i", "mark", "span", "strong", "sub", "sup", "u"})
_HEADINGS = ("h1", "h2", "h3")
_EXCERPT = 32  # words


class Passage(NamedTuple):
    """The text from one heading that a link can reach to the next such heading."""

    anchor: str
    heading: str
    text: str
    keys: str  # its folded words, each after a space


class Page(NamedTuple):
    title: str
    language: str
    passages: list[Passage]


class Match(NamedTuple):
    name: str
    page: Page
    passage: Passage
    excerpt: str


def search_site(folder: Path, wanted: list[str], language: str, read: Callable[[Path], str]) -> list[Match]:
    """Return the pages where each folded word of `wanted` begins a word, best first, in the reader's language first."""
    starts = [f" {word}" for word in dict.fromkeys(wanted)]
    ranked = []
    for name, path in pages(folder) if starts else ():
        page = _parse(read(path), path.name)
        whole = _keys(page.title) + "".join(passage.keys for passage in page.passages)
        if all(start in whole for start in starts):
            passage = max(page.passages, key=lambda passage: _score(passage, starts))
            rank = page.language in (language, ""), _count_found(_keys(page.title), starts), _score(passage, starts)
            ranked.append((rank, Match(name, page, passage, _excerpt(passage.text, starts))))
    return [match for _, match in sorted(ranked, key=lambda pair: pair[0], reverse=True)]


def _keys(text: str) -> str:
    return "".join(f" {word}" for word in words(text))


def _count_found(keys: str, starts: list[str]) -> int:
    return sum(start in keys for start in starts)


def _score(passage: Passage, starts: list[str]) -> tuple[int, int, int]:
    return (
        _count_found(passage.keys, starts),
        _count_found(_keys(passage.heading), starts),
        sum(map(passage.keys.count, starts)),
    )


def _excerpt(text: str, starts: list[str]) -> str:
    pieces = text.split()
    found = next((at for at, piece in enumerate(pieces) if _count_found(_keys(piece), starts)), 0)
    first = max(found - _EXCERPT // 3, 0)
    before = "… " if first > 0 else ""
    after = " …" if first + _EXCERPT < len(pieces) else ""
    return before + " ".join(pieces[first : first + _EXCERPT]) + after


@lru_cache(maxsize=1000)
def _parse(html: str, file_name: str) -> Page:
    reader = _PageParser()
    # HTMLParser fails on a marked section that it does not know; browsers take any for a comment.
    reader.feed(html.replace("<![", "<!"))
    reader.close()
    passages = []
    for anchor, *parts in reader.passages:
        heading, text = (" ".join("".join(part).split()) for part in parts)
        passages.append(Passage(anchor, heading, text, _keys(f"{heading} {text}")))
    title = " ".join("".join(reader.title).split()) or next((p.heading for p in passages if p.heading), file_name)
    return Page(title, reader.language, passages)


class _PageParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.language = ""
        self.title: list[str] = []
        self.passages: list[tuple[str, list[str], list[str]]] = [("", [], [])]  # anchor, heading, text
        self._unsearched: list[str] = []
        self._in_heading = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag == "html":
            self.language = (attributes.get("lang") or "").lower().partition("-")[0]
        elif tag in _UNSEARCHED:
            self._unsearched.append(tag)
        elif tag in _HEADINGS and not self._unsearched and (tag == "h1" or attributes.get("id")):
            self.passages.append((attributes.get("id") or "", [], []))
            self._in_heading = True
        self._separate(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._unsearched:
            del self._unsearched[self._unsearched.index(tag) :]
        elif tag in _HEADINGS:
            self._in_heading = False
        self._separate(tag)

    def handle_data(self, data: str) -> None:
        _, heading, text = self.passages[-1]
        if self._unsearched == ["title"]:
            self.title.append(data)
        elif not self._unsearched:
            (heading if self._in_heading else text).append(data)

    def _separate(self, tag: str) -> None:
        if tag not in _INLINE:
            self.handle_data(" ")
