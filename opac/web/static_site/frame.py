"""Make whole pages from those of the bundled `static/` folder, which holds their shared frame once."""

import re
from functools import lru_cache
from pathlib import Path

from jinja2 import StrictUndefined, Template

from opac.web.static_site.branding import Branding, brand_page, brand_styles
from opac.web.static_site.files import read_page

FRAME = "frame.jinja"

_HEADING = re.compile(r"<h1>(.*?)</h1>")
# What is true of the demo's records alone, such as the number of hits of a search.
_OF_THE_DEMO = re.compile(r'(?s)(?:\n *)?<(span|p|label) class="demo">.*?</\1>')
_EXAMPLE = re.compile(r"(?s)<!-- example -->(.*?)<!-- /example -->")
_HOW_TO_SHOW = {
    "en": "Hidden example. To show it, put in your own facts, then delete this line and the arrow that ends it.",
    "fr": "Exemple masqué. Pour l’afficher, adaptez-le, puis supprimez cette ligne et la flèche qui le termine.",
}


def finished_text(path: Path, branding: Branding, *, demo_records: bool, examples: bool) -> str:
    """Return the text of a page or style sheet. Only a folder that has a frame is changed in any way.

    Without `examples`, invented facts such as opening hours become comments for the librarian to fill in.
    """
    text, frame = read_page(path), path.with_name(FRAME)
    if not frame.is_file():
        return text
    if path.suffix == ".css":
        return brand_styles(text, branding) or text
    if not (heading := _HEADING.match(text)):
        return text
    language = "en" if path.stem.endswith(".en") else "fr"
    if not demo_records:
        text = _OF_THE_DEMO.sub("", text)
    if not examples:
        text = _EXAMPLE.sub(lambda example: _as_comment(example[1], language), text)
    template = _compile(read_page(frame))
    page = template.render(page=path.name.partition(".")[0], language=language, heading=heading[1], main=text)
    return brand_page(page, branding) or page


def _as_comment(example: str, language: str) -> str:
    example = re.sub(r'(?s)<p class="sample">.*?</p>\n', "", example)
    example = re.sub(r"<td>[^<]*</td>", "<td>…</td>", example)  # so that no invented figure is even in the source
    return f"<!-- {_HOW_TO_SHOW[language]}{example}-->"


@lru_cache(maxsize=1)
def _compile(source: str) -> Template:
    template: Template = Template(source, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    return template
