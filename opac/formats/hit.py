"""One record as the templates of the displays see it. Each part is worked out only if the display asks for it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from opac.formats import isbd
from opac.index import keys
from opac.index.catalog import Catalog
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.formats.entries import Entry

_SUBJECTS_IN_A_LIST = 4


class Hit:
    """Its `position` in a list counts from 1. On its own page it is 0, and the displays leave nothing out."""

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

    def reference(self) -> isbd.Reference:
        """On the record's own page, `notes` follow it."""
        if not self.position:
            return isbd.reference(self.about, self._translate, ())
        return isbd.reference(self.about, self._translate, isbd.brief_closing(self.about) if self.is_strict else None)

    def original_reference(self) -> str:
        return isbd.in_original_script(self.about)

    def notes(self) -> list[str]:
        """Areas 7 and 8 of ISBD, a line each."""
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
        from opac.formats.complete import labelled
        from opac.profiles.languages import Names

        about, kept = self.about, {}
        if len(about.languages) == len(about.language_tags):
            names = self.catalog.manifest["languages"]
            pairs = zip(about.languages, about.language_tags, strict=True)
            kept = {text: name for text, tag in pairs if (name := names[tag][self._language]).lower() != tag}
        return labelled(self.record, about, self.profile, self._translate, Names(self._language, kept))

    def tagged(self) -> list[list[tuple[str, bool]]]:
        from opac.formats.tagged import tagged

        return tagged(self.record, is_marc=self.profile["prepare"] in ("marc21", "unimarc"))
