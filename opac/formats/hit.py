"""One record as the displays' templates see it. Each part is computed only when a template asks for it."""

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

from opac.formats import isbd
from opac.index import keys
from opac.index.catalog import Catalog
from opac.records.description import STATUSES
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.formats.copies import Cell
    from opac.formats.entries import Entry

_SUBJECTS_IN_A_LIST = 4
_NOT_ON_THE_SHELF = frozenset({"lost", "on loan", "on order", "damaged"})


class Hit:
    """A record to display. `position` counts from 1 in a list, and is 0 on the record's page."""

    # The record's page has places of its own for these parts of a display.
    shows_holdings = True
    shows_technical = True

    def __init__(
        self, catalog: Catalog, document: int, translate: isbd.Translate, language: str, position: int = 0
    ) -> None:
        self.catalog, self.document, self.position = catalog, document, position
        self.about = catalog.description(document)
        self._translate, self._language = translate, language

    @cached_property
    def record(self) -> Record:
        return self.catalog.record(self.document)

    @property
    def profile(self) -> dict[str, Any]:
        profile: dict[str, Any] = self.catalog.databases[self.about.database].about["profile"]
        return profile

    @property
    def is_strict(self) -> bool:
        return bool(self.profile["strict_isbd"])

    @property
    def authors(self) -> tuple[str, ...]:
        return keys.filed_authors(self.about)

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.about.subjects[: _SUBJECTS_IN_A_LIST if self.position and self.is_strict else None]

    @property
    def copies(self) -> int:
        about = self.about
        if about.copies.isdecimal() and len(about.copies) < 6:
            return int(about.copies)
        return len(about.barcodes) or len(about.inventory)

    @property
    def unavailable(self) -> str:
        """Return why no copy can be had, such as "Lost", or "" if one may be on the shelf."""
        items = self.about.items
        if not items or items[0].status not in _NOT_ON_THE_SHELF:
            return ""
        statuses = dict.fromkeys(item.status for item in items)
        if not _NOT_ON_THE_SHELF.issuperset(statuses):
            return ""
        return ", ".join(self._translate(STATUSES[status]) for status in statuses)

    @property
    def dated(self) -> str:
        """Return the date of the database's file, as YYYY-MM-DD."""
        return str(self.catalog.databases[self.about.database].about.get("dated", ""))

    def copies_table(self) -> tuple[list[str], list[tuple["Cell", ...]]]:
        from opac.formats.copies import copies_table

        return copies_table(self.about.items, self._translate)

    def on_its_page(self) -> "Hit":
        """Return the same hit for the record's page, which shows the copies and "Cataloguing data" itself."""
        hit, about = copy(self), self.about
        listed = " ; ".join(item.shelfmark for item in about.items)
        hit.shows_holdings = self.copies > len(about.items) or any(mark not in listed for mark in about.shelfmarks)
        hit.shows_technical = False
        return hit

    def reference(self) -> isbd.Reference:
        """Return the ISBD reference. On the record's own page it has no notes, since `notes` follow it."""
        about, translate = self.about, self._translate
        if self._language == "ar" and not any("\u0600" <= letter <= "\u06ff" for letter in about.title):
            translate = str  # an Arabic "p." would turn the numbers of a Latin reference round
        if not self.position:
            return isbd.reference(about, translate, ())
        return isbd.reference(about, translate, isbd.brief_closing(about) if self.is_strict else None)

    def original_reference(self) -> str:
        return isbd.in_original_script(self.about)

    def notes(self) -> list[str]:
        """Return areas 7 and 8 of ISBD, a line for each note and number."""
        from opac.formats.entries import marc_label

        about, _ = self.about, self._translate
        labels = dict(self.profile["labels"]) if about.related else {}
        related = [
            _("%(label)s: %(text)s") % {"label": marc_label(tag, labels, self.profile["prepare"], _), "text": text}
            for tag, text in about.related
        ]
        notes = [form for note in (*about.notes, about.abstract) for form in (note, about.original(note)) if form]
        return [*notes, *related, *(about.identifiers or isbd.numbers(about))]

    def labelled(self) -> list["Entry"]:
        return self._entries

    @cached_property
    def _entries(self) -> list["Entry"]:
        from opac.formats.complete import labelled
        from opac.profiles.languages import Names

        about, kept = self.about, {}
        if len(about.languages) == len(about.language_tags):
            names = self.catalog.manifest["languages"]
            pairs = zip(about.languages, about.language_tags, strict=True)
            kept = {text: name for text, tag in pairs if (name := names[tag][self._language]).lower() != tag}
        return labelled(self.record, about, self.profile, self._translate, Names(self._language, kept))

    def technical(self) -> list["Entry"]:
        """Return the entries of "Cataloguing data"."""
        return [entry for entry in self.labelled() if entry.is_technical]

    def tagged(self) -> list[list[tuple[str, bool]]]:
        from opac.formats.tagged import tagged

        return tagged(self.record, is_marc=self.profile["prepare"] in ("marc21", "unimarc"))
