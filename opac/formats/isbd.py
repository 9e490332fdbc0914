"""BIB: write a Description as an ISBD reference."""

import re
from collections.abc import Callable
from typing import NamedTuple

from opac.errors import N_
from opac.profiles.punctuation import join, punctuate, unwrapped, without_separator
from opac.records.description import Description

Translate = Callable[[str], str]

_AREA = ". — "
_SHORT_NOTE = 60
_NUMBER = re.compile(r"[0-9IVXLC][-0-9IVXLC/ ]*")
_DATED = re.compile("[0-9]{3}")
_SIZE = re.compile(r"[0-9][0-9 x,.]*[cm]m\.?")
_AFTER_TITLE_PROPER = re.compile(" [:=;] |$")


class Reference(NamedTuple):
    """One paragraph, cut where the page styles it: the title is a link, and a host's title is in italics."""

    title: str
    middle: str
    host: str
    end: str

    def __str__(self) -> str:
        return "".join(self)


def reference(about: Description, _: Translate, closing: tuple[str, ...] | None = None) -> Reference:
    """Return ISBD's areas 1 to 6, then `closing`, which is every note and number by default."""
    title = _title(about, _)
    opening = punctuate(
        ("", title),
        (". ", _numbered(about.volume, N_("Vol. %s"), _)),
        (" / ", _statement(about)),
        (_AREA, _numbered(about.edition, N_("Ed. %s"), _)),
        *[(_AREA, detail) for detail in about.details],
    )
    host = without_separator(about.host)
    if host:
        opening = join(opening, _AREA, _("In:")) + " "
        areas = _place_in_host(about, _)
    else:
        areas = [(_AREA, _publication(about, _)), (_AREA, _collation(about, _))]
    closing = about.notes + numbers(about) if closing is None else closing
    areas += [(_AREA, area) for area in (_series(about), _thesis(about), _meeting(about, _), *closing)]
    whole = punctuate(("", opening + host), *areas)
    # An open date or a URL would be misread with a full stop.
    whole = whole if whole.endswith("-") or "://" in whole.rpartition(" ")[2] else join(whole, ".", "")
    return Reference(title, opening[len(title) :], host, whole[len(opening + host) :])


def numbers(about: Description) -> tuple[str, ...]:
    """Return the ISBNs and ISSNs, except a series' ISSN, which is shown with the series."""
    isbn = [_labelled("ISBN", number) for number in about.isbn]
    return (*isbn, *[_labelled("ISSN", number) for number in about.issn[_has_series_issn(about) :]])


def brief_closing(about: Description) -> tuple[str, ...]:
    """Return the one short note and one number that a list of hits has room for."""
    return tuple(note for note in about.notes[:1] if len(note) <= _SHORT_NOTE) + numbers(about)[:1]


def in_original_script(about: Description) -> str:
    """Return the areas that the record also has in their original script."""
    original = about.original
    series = [f"({text})" for text in map(original, about.series) if text]
    areas = [original(about.edition), *map(original, about.details), original(about.imprint), *series]
    title = punctuate(("", original(about.title)), (" / ", original(about.responsibility)))
    return punctuate(("", title), *[(_AREA, area) for area in (*areas, original(about.host))])


def _title(about: Description, _: Translate) -> str:
    title = without_separator(about.title) or _("[No title]")
    return _AFTER_TITLE_PROPER.sub(lambda end: f" [{about.medium}]{end[0]}", title, 1) if about.medium else title


def _statement(about: Description) -> str:
    return punctuate(("", about.responsibility), (" ; ", about.organiser))


def _numbered(text: str, wording: str, _: Translate) -> str:
    """Give a bare number the word that says what it counts."""
    return _(wording) % text if text and _NUMBER.fullmatch(text) else text


def _labelled(label: str, number: str) -> str:
    return number if number.upper().startswith(label) else f"{label} {number}"


def _listed(texts: tuple[str, ...]) -> str:
    return "".join(texts) if len(texts) < 2 else punctuate(*[(" ; ", text) for text in texts])


def _publishers(about: Description) -> str:
    return punctuate(("", _listed(about.places)), (" : ", _listed(about.publishers) or about.university))


def _publication(about: Description, _: Translate) -> str:
    """Return the publication area. The year is added if it came from a coded field and the imprint lacks it."""
    if about.imprint:
        if not about.year or _DATED.search(about.imprint):
            return about.imprint
        if about.date and about.date in about.imprint:  # "MDCCCL" or "[s.d.]"
            return f"{about.imprint} [{about.year}]"
        return join(about.imprint, ", ", str(about.year))
    return punctuate(("", _publishers(about)), (", ", about.date or ("" if about.type == "PERIO" else _("[n.d.]"))))


def _year(about: Description) -> str:
    return str(about.year or "")


def _collation(about: Description, _: Translate) -> str:
    extent = _numbered(about.extent, N_("%s p."), _) or _numbered(about.pages, N_("p. %s"), _)
    return punctuate(
        ("", extent),
        (" ; " if _SIZE.fullmatch(about.illustrations) else " : ", about.illustrations),
        (" ; ", about.dimensions),
        (" + ", _listed(about.accompanying)),
    )


def _place_in_host(about: Description, _: Translate) -> list[tuple[str, str]]:
    """Return what follows the host's title: a book's imprint, or a journal's numbering."""
    statement = (" / ", about.host_responsibility)
    pages = _collation(about._replace(extent="") if about.pages and about.extent else about, _)
    imprint = about.imprint or _publishers(about)
    if imprint and not (about.host_issue or about.host_date):
        volume = (", ", _numbered(about.host_volume, N_("vol. %s"), _))
        return [statement, volume, (_AREA, _publication(about, _)), (_AREA, pages)]
    issue = _numbered(about.host_issue, N_("no. %s"), _)
    is_dated = _year(about) and _year(about) in about.host_date
    numbering = punctuate(
        ("", _numbered(about.host_volume, N_("vol. %s"), _)),
        (", ", f"{issue} ({about.host_date})" if issue and about.host_date else issue or about.host_date),
        (", ", "" if is_dated else about.date),
        (", ", pages),
    )
    imprint = imprint.removesuffix(about.date) if about.imprint else imprint
    return [statement, (_AREA, imprint), (_AREA if imprint else ", ", numbering)]


def _has_series_issn(about: Description) -> bool:
    return bool(about.series and about.issn) and about.type != "PERIO" and "ISSN" not in about.series[0]


def _series(about: Description) -> str:
    if not about.series:
        return ""
    series = [unwrapped(without_separator(text)) for text in about.series]
    if _has_series_issn(about):
        title, mark, number = series[0].partition(" ; ")
        series[0] = join(title, ", ", _labelled("ISSN", about.issn[0])) + mark + number
    return " ".join([f"({text})" for text in series])


def _thesis(about: Description) -> str:
    """Return the thesis note. It omits the university if that is already shown in place of a publisher."""
    university = about.university if about.publishers and not about.imprint else ""
    return punctuate(("", about.subtype), (" : ", about.discipline), (" : ", university))


def _meeting(about: Description, _: Translate) -> str:
    if not (about.meeting or about.meeting_number or about.meeting_date or about.meeting_place):
        return ""
    number = _numbered(about.meeting_number, N_("no. %s"), _)
    details = without_separator(punctuate(("", number), (" ; ", about.meeting_date), (" ; ", about.meeting_place)))
    name = "" if about.meeting == about.title and not details else without_separator(about.meeting)
    return f"{name} ({details})" if name and details else name or details
