"""A BABINAT record, read for conversion at one depth."""

import re
import unicodedata
from collections.abc import Callable

from opac.convert.babinat.collation import Collation
from opac.convert.babinat.parameters import DEPTHS, Parameters
from opac.errors import OpacError
from opac.records.language_codes import marc_language_code
from opac.records.record import Record

# B210-B216 say of the book that holds a chapter what B200-B206 say of the chapter.
SPECIFIC, GENERIC = 200, 210

_TYPES = "BCDFHJPRT"
_NOT_TICKED = ("", "0", "N", "NO", "NON")


class Source:
    def __init__(self, record: Record, parameters: Parameters, warn: Callable[[str], None]) -> None:
        """Raise OpacError for a record that cannot be converted."""
        self.parameters = parameters
        self.warn = warn
        self._record = record
        self.is_part = self.text(102) in ("2", "5")
        if fault := self._fault():
            raise OpacError(f"MFN {record.mfn} is not converted: {fault}")
        self.level = int(self.text(102))
        self.type = self.text(103).upper()
        self.indicators = set("".join(self._occurrences(104)).upper())
        self.is_monograph = self.level in (1, 4)
        self.is_multivolume = self.level == 1 and "v." in self.text(221)
        self.is_manuscript = self.text(parameters.tag_manu).upper() not in _NOT_TICKED
        self.collation = Collation(self.text(253), has_map="Y" in self.indicators)
        # Each depth includes those before it.
        self.minimal, self.medium, self.full = (DEPTHS.index(parameters.depth) >= rank for rank in (1, 2, 3))

    def _fault(self) -> str | None:
        level, kind = self.text(102), self.text(103).upper()
        if not self.text(100):
            return "it has no document number (field 100)"
        if level not in tuple("12345"):
            return f"expected a level from 1 to 5 in field 102, found {level!r}"
        if kind == "G":
            return "it is a map (type G), for which UNIMARC demands data that BABINAT lacks"
        if kind not in tuple(_TYPES):
            return f"expected one of the types {', '.join(_TYPES)} in field 103, found {kind!r}"
        if not self.text(203).strip("[] "):
            return "it has no title (field 203)"
        return None

    def _occurrences(self, tag: int) -> list[str]:
        if GENERIC <= tag <= GENERIC + 6 and not self.is_part:
            return []
        return [unicodedata.normalize("NFC", text) for text in self._record.by_tag.get(tag, ()) if text.strip()]

    def text(self, tag: int) -> str:
        """Return the first occurrence, or an empty string."""
        return next(iter(self._occurrences(tag)), "").strip()

    def items(self, tag: int) -> list[str]:
        """Return the items of a list, from every occurrence."""
        return [item.strip() for text in self._occurrences(tag) for item in text.split("; ") if item.strip()]

    def languages(self, tag: int) -> list[str]:
        codes = []
        for item in self.items(tag):
            codes.append(marc_language_code(item.lower()) or "und")
            if codes[-1] == "und" != item.lower():
                self.warn(f"field {tag} holds {item!r}, which is no language code, so und is written")
        return codes

    @property
    def city(self) -> str:
        """The first place of publication."""
        return city_of(next(iter(self.items(241)), ""))

    @property
    def country(self) -> str:
        """The code of the country of publication."""
        return country_of(" ".join(self.items(241)))


def city_of(place: str) -> str:
    return re.sub(r" ?\([^)]*\)", "", place).strip()


def country_of(place: str) -> str:
    code = re.search(r"\(([A-Za-z]{2})\)", place)
    return code[1].upper() if code else ""
