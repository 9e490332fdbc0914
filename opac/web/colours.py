"""Derive readable shades of the library's colour, for light and dark pages."""

from typing import NamedTuple

Colour = tuple[float, ...]  # red, green and blue, from 0 to 255

_BLACK, _WHITE = (0, 0, 0), (255, 255, 255)
_CONTRAST = 7  # against pure white or black; the pages' own tints then still leave the 4.5 that WCAG asks for


class Palette(NamedTuple):
    banner: str
    on_banner: str
    light_link: str
    dark_link: str


def palette(colour: str) -> Palette:
    """Return the colours of the banner, its text and links, from a colour such as `#7a2331` or `#fe0`."""
    digits = colour[1:] if len(colour) == 7 else "".join(2 * digit for digit in colour[1:])
    chosen = tuple(bytes.fromhex(digits))
    on_banner = max(_WHITE, _BLACK, key=lambda text: _contrast(text, chosen))
    links = _towards(_BLACK, chosen, _WHITE, _CONTRAST), _towards(_WHITE, chosen, _BLACK, _CONTRAST + 2)
    return Palette(*("#" + bytes(map(round, shade)).hex() for shade in (chosen, on_banner, *links)))


def _towards(end: Colour, colour: Colour, page: Colour, contrast: float) -> Colour:
    """Move `colour` towards `end` until it has this contrast with `page`."""
    while _contrast(colour, page) < contrast:
        colour = tuple(part + (goal - part) / 20 for part, goal in zip(colour, end, strict=True))
    return colour


def _contrast(one: Colour, other: Colour) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: Colour) -> float:
    red, green, blue = (part / 3294.6 if part <= 10 else ((part / 255 + 0.055) / 1.055) ** 2.4 for part in colour)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
