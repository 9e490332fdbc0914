"""What a record says, in the same terms for every kind of database."""

from typing import NamedTuple

from opac.errors import N_

TYPES = {
    "LIVRE": N_("Book"),
    "ARTIC": N_("Article"),
    "CONGR": N_("Conference"),
    "THESE": N_("Thesis"),
    "PERIO": N_("Periodical"),
    "DIVER": N_("Other"),
}


class Description(NamedTuple):
    """Clean text: NFC, with no ISIS marks, subfield codes or control characters.

    The fields from `type` on are the roles that a profile fills, each from one format. A tuple takes one value for
    each line of the format's output.
    """

    database: str = ""
    mfn: int = 0
    year: int | None = None  # the first that `date` names
    language_tags: tuple[str, ...] = ()  # `languages` as "fr" or "en", however they were catalogued
    # (text, another form of it). All are searched like the text, and it files under the first: use `filed`.
    filing: tuple[tuple[str, str], ...] = ()
    originals: tuple[tuple[str, str], ...] = ()  # (romanised text, the same in its own script)
    related: tuple[tuple[int, str], ...] = ()  # (tag, title) of MARC's links to earlier titles, supplements and so on
    # ("authors" or "subjects", a form that is not used, this record's heading), from authority records
    see_from: tuple[tuple[str, str, str], ...] = ()

    type: str = ""  # a key of TYPES
    subtype: str = ""
    title: str = ""
    medium: str = ""  # "sound recording"
    other_titles: tuple[str, ...] = ()
    authors: tuple[str, ...] = ()
    bodies: tuple[str, ...] = ()  # corporate authors
    responsibility: str = ""
    volume: str = ""
    edition: str = ""
    details: tuple[str, ...] = ()  # a serial's numbering, a map's scale
    imprint: str = ""  # places, publishers and date as one text, where the record pairs them
    places: tuple[str, ...] = ()
    publishers: tuple[str, ...] = ()
    date: str = ""
    extent: str = ""
    illustrations: str = ""
    dimensions: str = ""
    accompanying: tuple[str, ...] = ()
    series: tuple[str, ...] = ()  # "Title ; number"
    host: str = ""  # the journal or book that holds an article
    host_responsibility: str = ""
    host_volume: str = ""
    host_issue: str = ""
    host_date: str = ""
    pages: str = ""
    meeting: str = ""
    meeting_number: str = ""
    meeting_date: str = ""
    meeting_place: str = ""
    organiser: str = ""
    university: str = ""
    discipline: str = ""
    notes: tuple[str, ...] = ()
    abstract: str = ""
    subjects: tuple[str, ...] = ()
    languages: tuple[str, ...] = ()
    isbn: tuple[str, ...] = ()
    issn: tuple[str, ...] = ()
    identifiers: tuple[str, ...] = ()  # ISBN and ISSN as whole statements, with binding and price
    links: tuple[str, ...] = ()  # an http(s) address, then an optional caption after a blank
    location: str = ""
    shelfmarks: tuple[str, ...] = ()
    copies: str = ""
    availability: str = ""
    barcodes: tuple[str, ...] = ()
    inventory: tuple[str, ...] = ()
    entered: str = ""  # YYYY-MM-DD
    other: tuple[str, ...] = ()  # searched, but not shown; not kept in the index

    @property
    def creators(self) -> tuple[str, ...]:
        return self.authors + self.bodies

    @property
    def series_titles(self) -> tuple[str, ...]:
        return tuple(series_title(series) for series in self.series)

    def filed(self, text: str) -> str:
        """What a title or heading of this record files under."""
        for shown, filed in self.filing:
            if shown == text:
                return filed
        return text

    def original(self, text: str) -> str:
        """The same text in its own script, if the record has that."""
        for romanised, original in self.originals:
            if romanised == text:
                return original
        return ""


ROLES = Description._fields[Description._fields.index("type") :]


def series_title(series: str) -> str:
    return series.partition(" ; ")[0].partition(", ISSN")[0]
