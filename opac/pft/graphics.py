"""Render desktop formats as HTML, with their line breaks and the graphic commands of WinISIS."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from markupsafe import escape

from opac.pft import taint
from opac.pft.functions import to_int
from opac.pft.run import GraphicMark

_ALIGNMENTS = {"ql": "left", "qc": "center", "qr": "right", "qj": "justify"}
_FAMILIES = {"roman": "serif", "swiss": "sans-serif", "modern": "monospace", "script": "cursive"}
_TWIPS_PER_EM = 240
_USUAL_SIZE = 24  # half-points
_ACTION = re.compile(r"\s*([A-Za-z]+)(?:/[0-9]+)?\s+(.*)", re.DOTALL)
_WEB_URL = re.compile(r"https?://\S+", re.IGNORECASE)
_RTF_WORD = re.compile(
    r"\\(?:(?P<break>par|line)|(?P<tab>tab)|pard|plain|b|i|ul|ulnone|fs|f|cf|q[lcrj]|li|ri|fi|tx|sa|sb|box|brdr[a-z]+)"
    r"(?![A-Za-z])(?:-?[0-9]+)? ?"
)


class LinkUrls(NamedTuple):
    """Functions that give URLs to `link` and `pict`. Without a URL, a link is plain text and a picture is left out."""

    record: Callable[[int], str | None] = lambda mfn: None
    search: Callable[[str], str | None] = lambda term: None  # a key of the dictionary
    picture: Callable[[str], str | None] = lambda file_name: None


class _Style(NamedTuple):
    b: bool = False
    i: bool = False
    ul: bool = False
    size: str = ""
    font: str = ""
    colour: str = ""
    url: str | None = None
    alignment: str = ""
    margins: str = ""
    box: str = ""


def without_rtf(literal: str) -> str:
    """Remove the RTF codes from a literal. WinISIS passes them straight to its display."""
    if not _RTF_WORD.search(literal):
        return literal
    text = _RTF_WORD.sub(lambda word: "\n" if word["break"] else "\u2003" if word["tab"] else "", literal)
    return text.replace("{", "").replace("}", "")


def to_html(parts: Sequence[str], marks: Sequence[GraphicMark], links: LinkUrls) -> str:
    """Return the HTML for a format's output and the graphic commands that were met along it."""
    writer = _HtmlWriter(links)
    start = 0
    for mark in marks:
        writer.write(taint.join(parts[start : mark.position]))
        writer.apply(mark.name, mark.values)
        start = mark.position
    writer.write(taint.join(parts[start:]))
    writer.end_paragraph()
    while writer.paragraphs[-1:] == ["<br>"]:
        writer.paragraphs.pop()
    html = "".join(writer.paragraphs).removesuffix("<br>")
    return f'<div style="white-space:pre-wrap">{html}</div>' if html else ""


class _HtmlWriter:
    """Write styled text. Each piece opens and closes its own tags, so the tags balance whichever branch runs."""

    def __init__(self, links: LinkUrls) -> None:
        self.links = links
        self.style = _Style()
        self.scopes: list[_Style] = []
        self.tables: dict[str, list[str]] = {"fonts": [], "cols": []}
        self.paragraphs: list[str] = []
        self.line: list[str] = []
        self.line_css = ""

    def write(self, text: str) -> None:
        for number, piece in enumerate(taint.split(text, "\n")):
            if number:
                self.end_paragraph()
            if piece:
                self.add(taint.to_html(piece))

    def add(self, html: str) -> None:
        style = self.style
        for tag, wanted in (("u", style.ul), ("i", style.i), ("b", style.b)):
            if wanted:
                html = f"<{tag}>{html}</{tag}>"
        if css := style.size + style.font + style.colour:
            html = f'<span style="{css}">{html}</span>'
        if style.url:
            html = f'<a href="{escape(style.url)}">{html}</a>'
        self.line.append(html)
        self.line_css = style.alignment + style.margins + style.box or self.line_css

    def end_paragraph(self) -> None:
        html = "".join(self.line)
        self.paragraphs.append(f'<div style="{self.line_css}">{html}</div>' if self.line_css else f"{html}<br>")
        self.line, self.line_css = [], ""

    def apply(self, name: str, values: tuple[str | float, ...]) -> None:
        if name in ("{", "link"):
            self.scopes.append(self.style)
        if name == "}":
            self.style = self.scopes.pop() if self.scopes else _Style()
        elif name in self.tables:
            self.tables[name] = list(map(_font if name == "fonts" else _colour, map(str, values)))
        elif name == "tab":
            self.add("\u2003")
        elif name == "pict" and (source := self.links.picture(str(values[0]).strip())):
            self.add(f'<img src="{escape(source)}" alt="" loading="lazy" style="max-width:100%">')
        elif name == "link":
            self.style = self.style._replace(url=self.link_url(str(values[0])))
        else:
            self.style = self.restyled(name, [to_int(value) for value in values if not isinstance(value, str)])

    def restyled(self, name: str, numbers: list[int]) -> _Style:
        style = self.style
        match name:
            case "b" | "i" | "ul":
                return style._replace(b=style.b or name == "b", i=style.i or name == "i", ul=style.ul or name == "ul")
            case "fs":
                return style._replace(size=f"font-size:{min(max(numbers[0] / _USUAL_SIZE, 0.75), 2):.0%};")
            case "f":
                return style._replace(font="".join(self.tables["fonts"][numbers[0] : numbers[0] + 1]))
            case "cl":
                return style._replace(colour="".join(self.tables["cols"][numbers[0] : numbers[0] + 1]))
            case "m":
                return style._replace(margins=_margins(*numbers))
            case "box":
                return style._replace(box="border:1px solid;padding:.25em;")
            case _ if name in _ALIGNMENTS:
                return style._replace(alignment=f"text-align:{_ALIGNMENTS[name]};")
        return style

    def link_url(self, action: str) -> str | None:
        found = _ACTION.match(action)
        verb, target = (found[1].upper(), found[2].strip()) if found else ("", "")
        if verb == "OPENFILE" and _WEB_URL.fullmatch(target):
            return target
        if verb == "GOTO" and (mfn := re.match("[0-9]{1,12}", target)):
            return self.links.record(int(mfn[0]))
        return self.links.search(target) if verb in ("LGOTO", "LAGOTO") and target else None


def _margins(left: int, first: int = 0) -> str:
    """Return the CSS for indents given in twips. They are limited to 8 em, for the sake of phones."""
    margin = min(max(left / _TWIPS_PER_EM, 0), 8)
    indent = min(max(first / _TWIPS_PER_EM, -margin), 8)
    return f"margin-left:{margin:.3g}em;text-indent:{indent:.3g}em;" if margin or indent else ""


def _font(entry: str) -> str:
    family = _FAMILIES.get(entry.partition(",")[0].strip().lower())
    return f"font-family:{family};" if family else ""


def _colour(entry: str) -> str:
    levels = [min(int(level), 255) for level in re.findall("[0-9]{1,9}", entry)]
    # Black is the desktop's default colour. The page's own text colour is used instead, to suit dark mode.
    return "color:#{:02x}{:02x}{:02x};".format(*levels) if len(levels) == 3 and any(levels) else ""
