"""Write a Description as a MARC 21 record, without ISBD punctuation between subfields (leader/18 is c)."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, get_args

from opac.index.keys import filed_title
from opac.profiles.punctuation import punctuate
from opac.records.description import Description
from opac.records.language_codes import marc_language_code
from opac.records.marc import LEADER_TAG, Flavour, MarcField, flavour, marc_record
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.index.catalog import Catalog


def as_marc(catalog: "Catalog", document: int) -> Record:
    """Return a MARC 21 or UNIMARC record as it is, and any other mapped to MARC 21."""
    record, about = catalog.record(document), catalog.description(document)
    profile = catalog.databases[about.database].about["profile"]
    return record if is_marc(record, profile["prepare"]) else marc21_record(about)


def is_marc(record: Record, prepare: str) -> bool:
    """Return whether a record is MARC, by its profile or its leader. Tags 200 and 245 alone may mean anything."""
    return prepare in get_args(Flavour) or (LEADER_TAG + 6 in record.by_tag and flavour(record) is not None)


def marc21_record(about: Description) -> Record:
    """Map a Description to a Record that `opac.records.marc` can write."""
    languages = [code for code in map(marc_language_code, about.language_tags) if code]
    control = [
        MarcField("001", data=punctuate(("", about.database), ("/", str(about.mfn)))),
        MarcField("008", data=_fixed_data(about, languages)),
    ]
    data = [*_numbers(about, languages), *_names(about), *_description(about), *_notes(about), *_holdings(about)]
    fields = sorted((field for field in data if field.subfields), key=lambda field: field.tag)
    # Leader/17 is 3, abbreviated level: nobody has checked these headings against an authority file.
    return marc_record(about.mfn, f"00000na{_level(about)} a22000003c 4500", control + fields)


def _field(tag: str, indicators: str = "  ", /, **subfields: str | tuple[str, ...]) -> MarcField:
    """Return a field, leaving out its empty subfields."""
    repeated = {code: (texts,) if isinstance(texts, str) else texts for code, texts in subfields.items()}
    return MarcField(tag, indicators, [(code, text) for code, texts in repeated.items() for text in texts if text])


def _level(about: Description) -> str:
    return "a" if about.host or about.type == "ARTIC" else "s" if about.type == "PERIO" else "m"


def _fixed_data(about: Description, languages: list[str]) -> str:
    """Return field 008. A bar says that no attempt was made to code that position."""
    entered = about.entered[2:].replace("-", "") or "000000"
    year = about.year or "uuuu"
    dates = f"u{year}uuuu" if _level(about) == "s" else f"s{year}    " if about.year else "nuuuuuuuu"
    contents = "m   " if about.type == "THESE" else "||||"
    conference = "1" if about.type == "CONGR" else "|"
    return f"{entered}{dates}xx ||||||{contents}|{conference}|||||{languages[0] if languages else '|||'} d"


def _numbers(about: Description, languages: list[str]) -> Iterator[MarcField]:
    if not about.host:
        for text in about.isbn:
            found = re.fullmatch(r"([0-9][-0-9 ]{8,}[0-9Xx])\b[ (]*(.*?)\)?", text)
            yield _field("020", a=re.sub("[- ]", "", found[1]).upper(), q=found[2]) if found else _field("020", z=text)
        yield from (_field("020", z=number) for number in about.cancelled_isbn)
        if not _issn_is_of_series(about):
            yield from (_field("022", a=issn) for issn in about.issn)
    yield _field("035", a=about.control_number)
    if len(languages) > 1:
        yield _field("041", a=tuple(languages))


def _issn_is_of_series(about: Description) -> bool:
    return bool(about.series) and len(about.issn) == 1 and _level(about) == "m"


def _names(about: Description) -> Iterator[MarcField]:
    """Yield the names, with the first creator as the main entry."""
    for at, name in enumerate(about.authors):
        yield _field("700" if at else "100", "1 " if "," in name else "0 ", a=name, e=_relators(name, about))
    for at, name in enumerate(about.bodies, len(about.authors)):
        yield _field("710" if at else "110", "2 ", a=name, e=_relators(name, about))
    if about.organiser and about.organiser not in about.bodies:
        yield _field("710", "2 ", a=about.organiser, e="organizer")
    if about.meeting:
        yield _field("711", "2 ", a=about.meeting, n=about.meeting_number, d=about.meeting_date, c=about.meeting_place)


def _relators(heading: str, about: Description) -> tuple[str, ...]:
    return tuple(role for name, role in about.relators if name == heading)


def _description(about: Description) -> Iterator[MarcField]:
    title, _, subtitle = about.title.partition(" : ")
    indicators = f"{int(bool(about.creators))}{_non_filing(about)}"
    title, medium = title or "[No title]", about.medium and f"[{about.medium}]"
    yield _field("245", indicators, a=title, h=medium, b=subtitle, n=about.volume, c=about.responsibility)
    yield from (_field("246", "3 ", a=other) for other in about.other_titles)
    yield _field("250", a=about.edition)
    imprint = "" if about.places else about.imprint
    yield _field("260", a=about.places, b=about.publishers or imprint, c=about.date)
    extent = f"{about.extent} p." if about.extent.isdecimal() else about.extent
    pages = "" if about.host else _pages(about)
    yield _field("300", a=extent or pages, b=about.illustrations, c=about.dimensions, e=" ; ".join(about.accompanying))
    for at, series in enumerate(about.series):
        name, _, number = series.partition(" ; ")
        yield _field("490", "0 ", a=name, x=about.issn if _issn_is_of_series(about) and not at else (), v=number)
    if about.host:
        place = place_in_host(about)
        yield _field("773", "0 ", a=about.host_responsibility, t=about.host, g=place, x=about.issn[:1], z=about.isbn)


def _non_filing(about: Description) -> int:
    filed = filed_title(about)
    skipped = len(about.title) - len(filed)
    return skipped if about.title.endswith(filed) and skipped < 10 else 0


def place_in_host(about: Description) -> str:
    volume, issue = _counted("Vol.", about.host_volume), _counted("no.", about.host_issue)
    return ", ".join(filter(None, [volume, issue, about.host_date, _pages(about)]))


def _pages(about: Description) -> str:
    return _counted("p.", about.pages)


def _counted(unit: str, text: str) -> str:
    return f"{unit} {text}" if text[:1].isdecimal() else text


def _notes(about: Description) -> Iterator[MarcField]:
    for detail in about.details:
        yield _field("362", "1 ", a=detail) if about.type == "PERIO" else _field("500", a=detail)
    yield from (_field("500", a=note) for note in about.notes)
    if about.type == "THESE" or about.university:
        yield _field("502", b=about.subtype, c=about.university, g=about.discipline)
    else:
        yield _field("500", a=about.discipline)
        yield _field("655", " 4", a=about.subtype)
    yield _field("520", a=about.abstract)
    if not all(map(marc_language_code, about.language_tags)):
        yield _field("546", a=" ; ".join(about.languages))
    yield from (_field("650", " 4", a=subject) for subject in about.subjects)


def _holdings(about: Description) -> Iterator[MarcField]:
    """Yield an 852 for each copy, and for each shelf mark that no copy has."""
    for item in about.items:
        place = " ".join(filter(None, [item.library, item.place]))
        barcode = "" if item.barcode in about.inventory and not about.barcodes else item.barcode
        status = about.availability if " ; " not in about.availability else ""
        yield _field("852", c=place, h=item.shelfmark, p=barcode, z=(item.note, status or item.status))
    listed = " ; ".join(item.shelfmark for item in about.items)
    yield from (_field("852", h=shelfmark) for shelfmark in about.shelfmarks if shelfmark not in listed)
    yield from (_field("541", e=number) for number in about.inventory)
    for link in about.links:
        address, _, caption = link.partition(" ")
        yield _field("856", "4 ", u=address, y=caption)
