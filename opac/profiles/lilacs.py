"""Show the LILACS fields whose subfields would not read well with just commas between them."""

import re

from opac.profiles.values import subfields

_URL = re.compile(r"(?:https?://|www\.)[^^]+")
_LANGUAGE_OR_ROLE = re.compile(r"\^(?:i[a-z]{2}|r[a-z]{3,5})(?=\^|$)", re.IGNORECASE)


def readable(tag: int, text: str) -> str:
    parts = subfields(text)
    if tag == 8:
        url = _URL.search(text)
        return url[0].replace("&amp;", "&") if url else text
    if tag == 14 and "f" in parts:
        return "-".join(parts[code] for code in "fl" if code in parts)
    if tag in (87, 88):
        return text.removeprefix("^d").replace("^s", " -- ")
    name, _, affiliation = _LANGUAGE_OR_ROLE.sub("", text).partition("^1")
    return f"{name} ({affiliation})" if affiliation else name
