"""Languages, however they were catalogued: FRE, fra, fr, Français, French."""

import re
from functools import cache

from opac.index.words import code_key
from opac.settings.kinds import LANGUAGES


@cache
def language_tags(catalogued: str) -> tuple[str, ...]:
    """The usual tag of each language named, such as "fr". A language that is not known stands for itself."""
    known, whole = _tags(), code_key(catalogued)
    if whole in known:
        return (known[whole],)
    # MARC once ran its three-letter codes together.
    for parts in (re.findall(r"\w+", whole), re.findall(".{1,3}", whole)):
        if parts and all(len(part) > 2 and part in known for part in parts):
            return tuple(known[part] for part in parts)
    return (whole.lower(),) if any(map(str.isalpha, whole)) else ()


def language_name(tag: str, language: str) -> str:
    from babel import Locale

    name = str(Locale(language).languages.get(tag.lower(), tag))
    return name[:1].upper() + name[1:]


@cache
def _tags() -> dict[str, str]:
    from babel import Locale
    from babel.core import get_global

    tags = {code_key(name): str(tag) for language in LANGUAGES for tag, name in Locale(language).languages.items()}
    tags |= {alias.upper(): tag.partition("_")[0] for alias, tag in get_global("language_aliases").items()}
    return tags | {tag.upper(): tag for tag in map(str, Locale("en").languages)}
