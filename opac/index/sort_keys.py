"""Name the orders in which results can be sorted, and give a record's key in each."""

from typing import Any

from opac.index import filing, keys
from opac.profiles.marks import without_article
from opac.records.description import Description
from opac.text import heading_key

# "ties" orders the records that are equally relevant.
ORDERINGS = ("mfn", "title", "author", "newest", "oldest", "entered", "shelfmark", "ties")
_LAST = "\U0010ffff"  # a record with no value sorts after all others
_TITLE_START = 24  # characters of a title that are compared when the main keys are equal; sort keys are stored


def sort_keys_of(description: Description, whole: dict[int, list[str]]) -> dict[str, Any]:
    """Return the record's key in each ordering but "mfn". `whole` is the result of `keys.whole_keys`."""
    heading, author, shelf = (
        whole[number][0] if whole[number] else _LAST for number in (keys.TITLES, keys.AUTHORS, keys.SHELF_ORDER)
    )
    # "The World Bank" files under W, but "Le Goff, Jacques" under L.
    if description.creators and "," not in (name := description.filed(description.creators[0])):
        author = heading_key(without_article(name, "en"))
    title = whole[keys.NUMBERED_TITLES][0].partition(filing.END)[0] if keys.NUMBERED_TITLES in whole else heading
    year, volume = description.year, ""
    age = str(9999 - (year or 0))
    if keys.IS_VOLUME in whole[keys.FEATURES]:
        # The volumes of a work have different years, so they are kept together after the other records.
        work, volume = keys.work_and_volume(description)
        ties = f"V{work[:_TITLE_START]}\0{volume}\0{age}"
    else:
        ties = age
    short_title = f"{title[:_TITLE_START]}\0{volume}"
    return {
        "title": f"{title}\0{volume}",
        "author": f"{author}\0{short_title}",
        "shelfmark": f"{shelf.partition(filing.END)[0]}\0{short_title}",
        "newest": -year if year else 0,
        "oldest": year or 10_000,
        "entered": -(int(description.entered.replace("-", "") or 0) << 32 | description.mfn),
        "ties": ties,
    }
