"""The orders in which results can be sorted, and the key of a record in each."""

from typing import Any

from opac.index import keys
from opac.profiles.marks import without_article
from opac.records.description import Description

ORDERINGS = ("mfn", "title", "author", "newest", "oldest", "entered")
_LAST = "\U0010ffff"  # a record with no value sorts after all others


def sort_keys_of(description: Description, whole: dict[int, list[str]]) -> dict[str, Any]:
    title, author = (whole[number][0] if whole[number] else _LAST for number in (keys.TITLES, keys.AUTHORS))
    # "The World Bank" files under W, but "Le Goff, Jacques" under L.
    if description.creators and "," not in (name := description.filed(description.creators[0])):
        author = keys.whole_key(keys.AUTHORS, without_article(name, "en"))
    year = description.year
    return {
        "title": title,
        "author": f"{author}\0{title[:40]}",
        "newest": -year if year else 0,
        "oldest": year or 10_000,
        "entered": -(int(description.entered.replace("-", "") or 0) << 32 | description.mfn),
    }
