"""Clean a field's text, and read the marks that cataloguers put in it.

`<Le >cacao` files under cacao; `<100=Cent>` shows 100 and files under Cent; `<cacao><export>` is a list. Heading mode
would remove every `<`, also that of "pH < 7", so this module tells the marks apart from other text.
"""

import re
import unicodedata

from opac.records.marc import CARET
from opac.text import CONTROL_CHARACTERS

_NON_SORTING = re.compile("[\x88\x98]([^\x89\x9c]*)[\x89\x9c]|<<(?! )([^<>]*)>>")
_RICH_TEXT = re.compile(
    r"\s*<(?:!doctype|html|p|div|h[1-6]|font|span|table|ul)\b[^>]*>.*</\w+>", re.IGNORECASE | re.DOTALL
)
_SUBFIELD = re.compile(r" *\^([A-Za-z0-9]) *")
_MARK = re.compile(r"<(?![\s/=])([^<>=]*)(?:=([^<>=\"]*))?>")
_MARKED_ARTICLE = re.compile(r"<[^<>=]{1,3}[ '’]>(?=<[^<>=]*=)")  # as in <Les ><100=Cent> jours
_NEXT_TERM = re.compile("[ ;,]*<[^<>=]*>|<")
_LIST = re.compile(r">[ ;,]*<|: *<[^<>=]*>\.?$")
# Marked or not, these do not file. "O", "As" and "Die" are articles in one language and words in another.
_ARTICLE = re.compile(r"(?:(?:the|an?|les?|la|une?|el|los|las|una|uma) +|l['’] *)(?=\S)", re.IGNORECASE)
_LOCAL_ARTICLES = {
    "pt": re.compile(r"(?:os?|as|um) +(?=\S)", re.IGNORECASE),
    "de": re.compile(r"(?:der|die|das|eine?) +(?=\S)", re.IGNORECASE),
    "it": re.compile(r"(?:il|lo|i|gli|uno) +(?=\S)", re.IGNORECASE),
}


def is_plain(text: str) -> bool:
    """Return whether a text needs no cleaning, as most do not."""
    if "<" in text or "^" in text or "  " in text or not text.isprintable():
        return False
    return text.isascii() or (CARET not in text and unicodedata.is_normalized("NFC", text))


def shown(text: str, is_literal: bool = False) -> str:
    return text.strip() if is_plain(text) else read_marks(text, is_literal)[0]


def read_marks(text: str, is_literal: bool = False) -> tuple[str, str]:
    """Return the text to show, and the text to file under.

    In a literal text, which comes from a MARC file or a spreadsheet, `<` and `>` are marks only as `<<The >>`.
    """
    if is_literal:
        return _read_literal(text)
    text = _NON_SORTING.sub(lambda found: f"<{found[1] or found[2] or ''}>", _without_html(text))
    text = _punctuate_subfields(CONTROL_CHARACTERS.sub(" ", unicodedata.normalize("NFC", text))).replace(CARET, "^")
    display = filing = ""
    at, article = 0, found.end() if (found := _MARKED_ARTICLE.match(text)) else -1
    for mark in _marks(text):
        between = "; " if at and at == mark.start() and at != article else text[at : mark.start()]
        at = mark.end()
        is_followed = at == article or (text[at:].strip() and not _NEXT_TERM.match(text, at))
        leading = is_followed and not any(map(str.isalnum, display + between))
        display += between + mark[1]
        filing += between + (mark[2] if mark[2] is not None else "" if leading else mark[1])
    return " ".join((display + text[at:]).split()), " ".join((filing + text[at:]).split())


def _read_literal(text: str) -> tuple[str, str]:
    text = _punctuate_subfields(unicodedata.normalize("NFC", text)).replace(CARET, "^")
    display = filing = _NON_SORTING.sub(lambda found: found[1] or found[2] or "", text)
    found = _NON_SORTING.search(text)
    if found and text[found.end() :].strip() and not any(map(str.isalnum, text[: found.start()])):
        filing = text[: found.start()] + display[found.start() + len(found[1] or found[2] or "") :]
    return " ".join(CONTROL_CHARACTERS.sub(" ", display).split()), " ".join(CONTROL_CHARACTERS.sub(" ", filing).split())


def headings(text: str) -> list[str]:
    """Return the terms of a `<a><b>` list, without a caption such as "Paper on:". Any other text is one heading."""
    if "<" not in text or not _LIST.search(text) or _MARKED_ARTICLE.match(text):
        return [text]
    terms, at = [], 0
    for mark in _marks(text):
        terms += [text[at : mark.start()], mark[0]]
        at = mark.end()
    terms.append(text[at:])
    return [term.strip(" ;,.") for term in terms if any(map(str.isalnum, term)) and not term.rstrip().endswith(":")]


def without_article(title: str, language: str = "") -> str:
    """Remove a leading article. With no `language`, Portuguese ones go too: they begin few titles in the others."""
    local = _LOCAL_ARTICLES.get(language or "pt")
    opening = len(title) - len(title.lstrip("[(\"'«“¿¡ "))
    found = _ARTICLE.match(title, opening) or (local and local.match(title, opening))
    return title[found.end() :] if found else title


def _without_html(text: str) -> str:
    """Return the text of a field that ABCD's editor saved as HTML. An element inside a title is left as typed."""
    if not _RICH_TEXT.match(text):
        return text
    from html import unescape

    text = re.sub(r"(?is)<(head|style|script)\b.*?</\1>|</?(?:b|i|u|em|strong|span|font|a|su[bp])\b[^<>]*>", "", text)
    return unescape(re.sub(r"<[A-Za-z/!][^<>]*>", " ", text))


def _marks(text: str) -> list[re.Match[str]]:
    return [mark for mark in _MARK.finditer(text) if not _is_ordinary_text(mark, text)]


def _is_ordinary_text(mark: re.Match[str], text: str) -> bool:
    """Return whether a seeming mark is an HTML element, a URL, or two comparisons as in "pH<7 and T>20"."""
    before, after = text[: mark.start()][-1:], text[mark.end() :].lstrip()[:1]
    compares = mark[2] is None and after.isdigit() and (mark[1][:1].isdigit() or before.isalnum())
    return compares or "://" in mark[0] or f"</{mark[1].partition(' ')[0]}>" in text


def _punctuate_subfields(text: str) -> str:
    """Replace the subfield codes that a format left in by commas. The power in "10^3" is not a code."""
    if "^" not in text:
        return text

    def joint(found: re.Match[str]) -> str:
        before = text[: found.start()]
        is_power = found[1].isdigit() and not text[found.end(1) :][:2].isalpha()
        if is_power and before[-1:].isalnum() and "^" not in before:
            return found[0]
        if found.end() == len(text) or text[found.end()] == "^":
            return ""  # an empty subfield
        before = _SUBFIELD.sub("", before)
        return "" if not before else " " if before[-1] in ".,;:/=" else ", "

    return _SUBFIELD.sub(joint, text)
