"""BIB: a Description as an ISBD reference."""

import re
from collections.abc import Callable
from typing import NamedTuple

from opac.profiles.description import Description

Translate = Callable[[str], str]

_AREA = ". — "


class Reference(NamedTuple):
    """One paragraph, cut where the page styles it: the title is a link, and a host's title is in italics."""

    title: str
    middle: str
    host: str
    end: str

    def __str__(self) -> str:
        return "".join(self)


def punctuate(*parts: tuple[str, str]) -> str:
    """Join (mark, text) pairs. A mark goes before its text, unless that comes first or the mark is there already."""
    joined = ""
    for mark, text in parts:
        if text:
            joined += _joint(joined, mark) + text if joined else text
    return joined


def _joint(before: str, mark: str) -> str:
    ended = before[-1] == mark[0] or (mark[0] == "." and before[-1] in "?!…")
    return mark[1:] if ended else mark


def reference(about: Description, _: Translate) -> Reference:
    title = about.title or _("[No title]")
    statement = punctuate(("", about.responsibility), (" ; ", about.organiser))
    opening = punctuate(
        ("", title),
        (". ", _numbered(about.volume, _("Vol. %s"))),
        (" / ", statement),
        (_AREA, _numbered(about.edition, _("Ed. %s"))),
    )
    if about.host:
        opening = punctuate(("", opening), (_AREA, _("In:"))) + " "
        areas = [(", ", _place_in_host(about, _))]
    else:
        areas = [(_AREA, _publication(about, _)), (_AREA, _collation(about, _))]
    areas += [(_AREA, area) for area in (_series(about), _thesis(about), _meeting(about, _), *about.notes)]
    areas += [(_AREA, f"ISBN {number}") for number in about.isbn]
    areas += [(_AREA, f"ISSN {number}") for number in about.issn if not about.series]
    whole = punctuate(("", opening + about.host), *areas)
    whole += _joint(whole, ".")
    return Reference(title, opening[len(title) :], about.host, whole[len(opening + about.host) :])


def _numbered(text: str, wording: str) -> str:
    """A bare number needs a word to say what it counts."""
    return wording % text if re.fullmatch(r"[0-9IVXLC][-0-9IVXLC/ ]*", text) else text


def _publication(about: Description, _: Translate) -> str:
    publishers = " ; ".join(about.publishers) or about.university
    return punctuate(("", " ; ".join(about.places)), (" : ", publishers), (", ", about.date or _("[n.d.]")))


def _collation(about: Description, _: Translate) -> str:
    return punctuate(
        ("", _numbered(about.extent, _("%s p.")) or _numbered(about.pages, _("p. %s"))),
        (" : ", about.illustrations),
        (" ; ", about.dimensions),
        (" + ", " ; ".join(about.accompanying)),
    )


def _place_in_host(about: Description, _: Translate) -> str:
    issue = _numbered(about.host_issue, _("no. %s"))
    return punctuate(
        ("", _numbered(about.host_volume, _("vol. %s"))),
        (", ", f"{issue} ({about.host_date})" if issue and about.host_date else issue or about.host_date),
        (", ", punctuate(("", " ; ".join(about.places)), (" : ", " ; ".join(about.publishers)))),
        (", ", about.date),
        (", ", _numbered(about.pages, _("p. %s"))),
        (" : ", about.illustrations),
    )


def _series(about: Description) -> str:
    issn = [f", ISSN {number}" for number in about.issn[:1]] + [""] * len(about.series)
    return " ".join(f"({series}{number})" for series, number in zip(about.series, issn, strict=False))


def _thesis(about: Description) -> str:
    university = about.university if about.publishers else ""
    return punctuate(("", about.subtype), (" : ", about.discipline), (" : ", university))


def _meeting(about: Description, _: Translate) -> str:
    number = _numbered(about.meeting_number, _("no. %s"))
    details = punctuate(("", number), (" ; ", about.meeting_date), (" ; ", about.meeting_place))
    name = "" if about.meeting == about.title and not details else about.meeting
    return f"{name} ({details})" if name and details else name or details
