"""Write CSV for Excel and LibreOffice, which must not take a cell's text for a formula, a number or a date."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from opac.errors import N_
from opac.formats.genres import link_urls
from opac.formats.isbd import Translate
from opac.records.description import TYPES, Description

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}

_COLUMNS: dict[str, Callable[[Description], object]] = {
    N_("Author"): lambda about: tuple(name for name in about.creators if not _is_only_owner(name, about)),
    N_("Title"): lambda about: about.title,
    N_("Year"): lambda about: about.year,
    N_("Edition"): lambda about: about.edition,
    N_("Place"): lambda about: about.places,
    N_("Publisher"): lambda about: about.publishers or about.university,
    N_("Series"): lambda about: about.series,
    N_("Published in"): lambda about: about.host,
    N_("Volume"): lambda about: about.host_volume or about.volume,
    N_("Issue"): lambda about: about.host_issue,
    N_("Pages"): lambda about: about.pages or about.extent,
    N_("Conference"): lambda about: about.meeting,
    N_("ISBN, ISSN"): lambda about: about.isbn + about.issn,
    N_("Language"): lambda about: about.language_tags,
    N_("Subject"): lambda about: about.subjects,
    N_("Abstract"): lambda about: about.abstract,
    N_("Notes"): lambda about: about.notes,
    N_("Location"): lambda about: about.location,
    N_("Shelf mark"): lambda about: about.shelfmarks,
    N_("Barcode"): lambda about: about.barcodes,
    N_("Link"): lambda about: tuple(link_urls(about)),
    N_("Database"): lambda about: about.database,
    N_("Record number"): lambda about: about.mfn,
}

_SIGN = "[-=+@－＝＋＠]"
_FORMULA = re.compile(rf'[\s"]*{_SIGN}')
# What a spreadsheet would round, strip of its zeros, negate or take for a date: 007, 631.20, (12), 5-29, Mar-12.
_ALTERED = re.compile(
    r"\d{12,}|0\d+|\d+[.,E]\d+|\(\d+\)|\$[\d.]+|[\d.]+%"
    r"|\d{1,4}(?:[-/:]\d{1,2}){1,2}|(?:\d{1,2}[-/]){1,2}\d{4}"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[-/ ]\d{1,4}",
    re.ASCII | re.IGNORECASE,
)
# A cell starts here too, for a spreadsheet that expects another separator.
_INNER_FORMULA = re.compile(rf'(?<=[,;])(?="*{_SIGN})')


def usual_separator(locale: str) -> str:
    """Return the separator that Excel expects: a semicolon where the comma marks decimals, as in es-AR."""
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_decimal_symbol

    # The language decides for a region that spans both habits (es-419), and for French, to which Babel gives a
    # decimal point in Rwanda alone.
    found = re.match(r"([a-z]{2,3})\b(?:(?<!fr)-([a-z]{2})\b)?", locale.lower())
    if found:
        for territory in (found[2] and found[2].upper(), None):
            with suppress(UnknownLocaleError):
                return ";" if get_decimal_symbol(Locale(found[1], territory)) == "," else ","
    return ","


def heading(separator: str, _: Translate) -> str:
    """Return the first line. Without its byte order mark, Excel would not read the file as UTF-8."""
    return "\ufeff" + csv_line(map(_, [N_("Type"), *_COLUMNS, N_("Catalogue")]), separator)


def row(about: Description, page: str, separator: str, _: Translate) -> str:
    """Return one record's line. `page` is the record's URL in the catalogue."""
    values = (column(about) for column in _COLUMNS.values())
    texts = [" | ".join(value) if isinstance(value, tuple) else str(value or "") for value in values]
    return csv_line([about.type and _(TYPES[about.type]), *texts, page], separator)


def csv_line(texts: Iterable[str], separator: str) -> str:
    return separator.join(map(_cell, texts)) + "\r\n"


def _is_only_owner(heading: str, about: Description) -> bool:
    return {role for name, role in about.relators if name == heading} == {"owner"}


def _cell(text: str) -> str:
    text = _INNER_FORMULA.sub(" ", " ".join(text.split()))
    if _FORMULA.match(text) or _ALTERED.fullmatch(text):
        text = f"'{text}"
    # csv.writer would quote only the separator in use, but the spreadsheet may split at the other one.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text
