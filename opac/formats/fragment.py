"""Fit what a library's format wrote into one of our pages."""

import re

_TAG = re.compile(r"""(?is)<!--.*?(?:-->|\Z)|<(script|title)\b.*?(?:</\1\s*>|\Z)|<(/?)([a-z!][^\s/<>]*)[^<>]*>""")
_OF_THE_PAGE = frozenset({"!doctype", "html", "head", "body", "form", "meta", "base"})
_EMPTY = frozenset({"area", "br", "col", "embed", "hr", "img", "input", "link", "source", "track", "wbr"})
_ENDED_BY_THE_NEXT = frozenset({"p", "td", "th", "tr", "dt", "dd", "option"})


def contained(html: str) -> str:
    """The same, closing what it opens and nothing else. Old formats often leave that to a page that is gone."""
    opened: list[str] = []

    def keep(tag: re.Match[str]) -> str:
        name = (tag[3] or "").lower()
        if not name or name in _OF_THE_PAGE:
            return ""
        if name in _EMPTY or name in _ENDED_BY_THE_NEXT:
            return tag[0]
        if not tag[2]:
            opened.append(name)
            return tag[0]
        if name not in opened:
            return ""
        del opened[len(opened) - 1 - opened[::-1].index(name)]
        return tag[0]

    return _TAG.sub(keep, html) + "".join(f"</{name}>" for name in reversed(opened))
