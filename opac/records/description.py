"""What a record says, in the same terms for every kind of database."""

from typing import Any, NamedTuple

from opac.errors import N_

TYPES = {
    "LIVRE": N_("Book"),
    "ARTIC": N_("Article"),
    "CONGR": N_("Conference"),
    "THESE": N_("Thesis"),
    "PERIO": N_("Periodical"),
    "DIVER": N_("Other"),
}
STATUSES = {
    "available": N_("Available"),
    "on loan": N_("On loan"),
    "lost": N_("Lost"),
    "not for loan": N_("Not for loan"),
    "damaged": N_("Damaged"),
    "on order": N_("On order"),
}


class Item(NamedTuple):
    """One copy of a document."""

    library: str = ""
    place: str = ""  # the room or collection
    shelfmark: str = ""
    barcode: str = ""  # or else the inventory number
    status: str = ""  # a key of STATUSES, or else the library's own words
    due: str = ""  # YYYY-MM-DD
    note: str = ""  # the volume, and any note for readers


class Description(NamedTuple):
    """A record's meaning as clean text: NFC, with no ISIS marks, subfield codes or control characters.

    The fields from `type` on are the roles that a profile fills, each from one format. A tuple takes one value for
    each line of the format's output.
    """

    database: str = ""
    mfn: int = 0
    year: int | None = None  # in the Gregorian calendar, whatever `date` says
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
    # (one of those names, "editor", "translator", "contributor" or "owner"). A name that is not listed is an author's.
    relators: tuple[tuple[str, str], ...] = ()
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
    cancelled_isbn: tuple[str, ...] = ()  # wrong or cancelled numbers, which are searched but never cited
    cancelled_issn: tuple[str, ...] = ()
    identifiers: tuple[str, ...] = ()  # ISBN and ISSN as whole statements, with binding and price
    links: tuple[str, ...] = ()  # an http(s) URL, then an optional caption after a space
    location: str = ""
    shelfmarks: tuple[str, ...] = ()
    copies: str = ""
    availability: str = ""
    barcodes: tuple[str, ...] = ()
    inventory: tuple[str, ...] = ()
    items: tuple[Item, ...] = ()
    control_number: str = ""  # the record's ID in the library's own system
    entered: str = ""  # YYYY-MM-DD
    other: tuple[str, ...] = ()  # searched, but not shown; not stored in the index

    def to_stored(self) -> tuple[Any, ...]:
        """Return the values as plain tuples, which marshal can write. `other` is left empty."""
        return (*self[:_ITEMS], tuple(map(tuple, self.items)), *self[_ITEMS + 1 : -1], ())

    @classmethod
    def from_stored(cls, values: tuple[Any, ...]) -> "Description":
        if not values[_ITEMS]:
            return cls._make(values)
        return cls._make((*values[:_ITEMS], tuple(map(Item._make, values[_ITEMS])), *values[_ITEMS + 1 :]))

    def to_json(self) -> dict[str, Any]:
        """Return the fields that have a value, and five that are always there."""
        items = [{name: text for name, text in item._asdict().items() if text} for item in self.items]
        relators = [{"name": name, "role": role} for name, role in self.relators]
        fields = self._asdict() | {"filing": (), "items": items, "relators": relators}
        always = ("database", "mfn", "title", "authors", "year")
        return {name: value for name, value in fields.items() if value or name in always}

    @property
    def creators(self) -> tuple[str, ...]:
        return self.authors + self.bodies

    @property
    def series_titles(self) -> tuple[str, ...]:
        return tuple(series_title(series) for series in self.series)

    def filed(self, text: str) -> str:
        """Return the form that a title or heading of this record files under."""
        for shown, filed in self.filing:
            if shown == text:
                return filed
        return text

    def original(self, text: str) -> str:
        """Return the same text in its original script, or "" if the record does not have it."""
        for romanised, original in self.originals:
            if romanised == text:
                return original
        return ""


# `coded_year` only helps to work out `year`, so it has no field.
ROLES = (*Description._fields[Description._fields.index("type") :], "coded_year")
_ITEMS = Description._fields.index("items")


def series_title(series: str) -> str:
    return series.partition(" ; ")[0].partition(", ISSN")[0]
