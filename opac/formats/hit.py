"""One record as the templates of the displays see it. Each part is worked out only if the display asks for it."""

from functools import cached_property
from typing import TYPE_CHECKING

from opac.formats.isbd import Reference, Translate, reference
from opac.index import keys
from opac.index.catalog import Catalog
from opac.records.record import Record

if TYPE_CHECKING:
    from opac.formats.complete import Entry


class Hit:
    def __init__(self, catalog: Catalog, document: int, translate: Translate, language: str, position: int = 0) -> None:
        self.catalog, self.document, self.position = catalog, document, position
        self.about = catalog.description(document)
        self._translate, self._language = translate, language

    @cached_property
    def record(self) -> Record:
        return self.catalog.record(self.document)

    @property
    def authors(self) -> tuple[str, ...]:
        return keys.filed_authors(self.about)

    @property
    def copies(self) -> int:
        copies = self.about.copies
        return int(copies) if copies.isdecimal() and len(copies) < 6 else len(self.about.barcodes)

    def reference(self) -> Reference:
        return reference(self.about, self._translate)

    def labelled(self) -> list["Entry"]:
        from opac.formats.complete import labelled

        profile = self.catalog.databases[self.about.database].about["profile"]
        return labelled(self.record, self.about, profile, self._translate, self._language)
