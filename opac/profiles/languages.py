"""Recognise and name languages, however they were catalogued (FRE, fra, fr, Français), and countries."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from opac.settings import LANGUAGES
from opac.text import code_key

# Codes and names that libraries use although no standard has them.
_LIBRARY_CODES = {"ESP": "es", "ING": "en", "ANG": "en", "JAP": "ja", "CASTELLANO": "es"}
_LONGEST_NAME = 30
_NO_LANGUAGE = ("UND", "ZXX", "XXX", "XX", "N/A")


class Names(NamedTuple):
    """Names in the reader's language. Babel is slow to load, so the index stores those of the records' languages."""

    reader: str
    stored: Mapping[str, str] = {}  # by language, as it was catalogued

    def language(self, catalogued: str) -> str:
        if catalogued in self.stored:
            return self.stored[catalogued]
        tags = _coded(catalogued, self.reader) or language_tags(catalogued)
        names = [language_name(tag, self.reader) for tag in tags]
        return ", ".join(names) if names and names[0].lower() != tags[0] else catalogued

    def country(self, code: str) -> str:
        """Return the name for an ISO 3166 code of two or three letters, or "" for any other text."""
        if not re.fullmatch("[A-Za-z]{2,3}", code):
            return ""
        from babel import Locale
        from babel.core import get_global

        code = code.upper()
        # A country that has split has several aliases, and no name.
        today = "".join(get_global("territory_aliases").get(code, ())) if len(code) == 3 else code
        return "" if today == "ZZ" else str(Locale(self.reader).territories.get(today, ""))


@lru_cache(maxsize=1024)
def language_tags(catalogued: str) -> tuple[str, ...]:
    """Return the usual tag of each language named, such as "fr". A language that is not known stands for itself."""
    known, whole = _tags(), code_key(catalogued)
    if whole in _NO_LANGUAGE:
        return ()
    if whole in known:
        return (known[whole],)
    # MARC once ran its three-letter codes together. Two-letter codes count only in a list, as in "fr, en".
    shortest = 2 if re.search("[,;/]", whole) else 3
    for parts in (re.findall(r"\w+", whole), re.findall(".{1,3}", whole), re.findall("^(..)[-_]..$", whole)):
        if parts and all(part in known and (len(part) >= shortest or len(parts) == 1) for part in parts):
            return tuple(dict.fromkeys(known[part] for part in parts if part not in _NO_LANGUAGE))
    return (whole.lower(),) if 1 < sum(map(str.isalpha, whole)) <= _LONGEST_NAME else ()


def _coded(code: str, reader: str) -> tuple[str, ...]:
    """Look up a three-letter code, without loading the names of languages in every language."""
    from babel import Locale
    from babel.core import get_global

    tag = get_global("language_aliases").get(code, "").partition("_")[0] if len(code) == 3 else ""
    return (tag,) if tag in Locale(reader).languages else ()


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
    return tags | _LIBRARY_CODES | {tag.upper(): tag for tag in map(str, Locale("en").languages)}
