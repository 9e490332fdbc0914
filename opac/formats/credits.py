"""Sort a record's names by what each did, in the form that a citation gives them."""

import re
from typing import NamedTuple

from opac.profiles.vocabulary import meaning
from opac.records.description import Description

# "Kane, O. (ed.)", "Kane, O., Editor" or "Kane, trad.", but not "Smith, Ed".
_LAST_PART = re.compile(r" ?[(\[]([^\d()\[\]]+)[)\]]\.?$|(?<=,)[^,]+(, ?[^\d,]+)$|(,? [a-zé]+\.?)$")
_BEFORE_A_DATE = r"(?:(?:[bdnm]|fl|ca?)\.|approximately|active|born|died|née?|morte?|vers|siglo|século) ?"
_LIFE_DATES = re.compile(
    rf" ?\([^()]*\d[^()]*\)\.?|, ?(?:{_BEFORE_A_DATE})*[-–?]? ?\d.*| (?:{_BEFORE_A_DATE})*\d{{2}}[\d.?]{{2,3}} ?[-–].*"
)
_QUALIFIER = re.compile(r" \([^()]*\)")  # such as the forenames in full


class Name(NamedTuple):
    text: str
    is_body: bool


class Credits(NamedTuple):
    """Former owners and donors had no part in the work, so they are in no list."""

    authors: list[Name]
    editors: list[Name]
    translators: list[Name]
    contributors: list[Name]


def credits_of(about: Description) -> Credits:
    names: dict[str, list[Name]] = {"author": [], "editor": [], "translator": [], "contributor": [], "owner": []}
    for heading in about.creators:
        is_body = heading not in about.authors
        text, written_role = (heading, "") if is_body else _cited(heading)
        roles = [role for name, role in about.relators if name == heading] or [written_role or "author"]
        for role in roles:
            if Name(text, is_body) not in names[role]:
                names[role].append(Name(text, is_body))
    return Credits(names["author"], names["editor"], names["translator"], names["contributor"])


def texts(names: list[Name]) -> list[str]:
    return [name.text for name in names]


def _cited(heading: str) -> tuple[str, str]:
    """Return a person's name without life dates, and the role that the cataloguer wrote after it, if any."""
    role = ""
    if found := _LAST_PART.search(heading):
        role = meaning("relators", found[1] or found[2] or found[3])
        if role:
            heading = heading[: found.start(2) if found[2] else found.start()]
    name = _LIFE_DATES.sub("", heading)
    if "," in name:  # otherwise the brackets may hold the only forename
        name = _QUALIFIER.sub("", name)
    return name.strip(" ,") or heading, role
