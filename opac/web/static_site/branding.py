"""Put a library's name, logo and colour into the site's pages and style sheet, and change nothing else in them."""

import html
import re
from typing import NamedTuple

from opac.settings import Settings
from opac.web.colours import palette
from opac.web.logo import Logo, current_logo

_DEMO_NAME = "Demo library"
_BANNER = re.compile(
    r'(?P<start><header>\s*<a href="(?P<up>(?:\.\./)*)index[^>]*>)(?P<logo><img[^>]*>)?(?P<name>[^<]*)(?=</a>)'
)
# In the page itself, because the style sheet of an older site has no rule for a logo.
_LOGO_STYLE = (
    "height:2em;max-width:40vw;object-fit:contain;vertical-align:middle;margin-right:.5em;"
    "padding:2px;border-radius:4px;background:#fff"
)


class Branding(NamedTuple):
    """A part that is empty is left as the page has it."""

    name_html: str = ""
    logo_version: str = ""
    colour: str = ""


def make_branding(name: str, logo: Logo | None, colour: str) -> Branding:
    # Apostrophes are left as they are, for the librarian who edits the page.
    return Branding(html.escape(name, quote=False), logo.version if logo else "", colour)


def branding_of(settings: Settings) -> Branding:
    name = "" if settings.name == _DEMO_NAME else settings.name  # the pages have a name in each language
    return make_branding(name, current_logo(settings.logo) if settings.logo else None, settings.colour)


def brand_page(page: str, branding: Branding) -> str | None:
    """Return the page with the name and logo in its banner and the name in its title, or None if it has no banner."""
    if not (banner := _BANNER.search(page)):
        return None
    name, logo = branding.name_html or banner["name"], banner["logo"] or ""
    if branding.logo_version:
        # The catalogue's pages use the same URL, so a reader downloads the logo once.
        logo = f'<img src="{banner["up"]}../logo?v={branding.logo_version}" alt="" style="{_LOGO_STYLE}">'
    head, body = page[: banner.start()], page[banner.end() :]
    old_title = re.compile(rf"(?:(?<=<title>)|(?<=[^\w\s]\s)){re.escape(banner['name'])}(?=</title>)")
    return old_title.sub(lambda _: name, head) + banner["start"] + logo + name + body


def brand_styles(sheet: str, branding: Branding) -> str | None:
    """Return the style sheet with the shades of the colour, or None if it does not have our variables."""
    if "--banner:" not in sheet:
        return None
    if not branding.colour:
        return sheet
    shades = palette(branding.colour)
    variables = {
        # An older sheet has white text on the banner, which must then be dark.
        "banner": shades.banner if "--on-banner:" in sheet or shades.on_banner == "#ffffff" else shades.light_link,
        "on-banner": shades.on_banner,
        "link": shades.light_link,
        "dark-link": shades.dark_link,
    }
    for variable, shade in variables.items():
        sheet = re.sub(rf"(--{variable}:\s*)[^;}}\r\n]*", rf"\g<1>{shade}", sheet, count=1)
    return sheet
