"""COMPLET for a MARC record: its fields as punctuated text, then its leader and coded fields in words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opac.formats.codes import marc21, unimarc
from opac.formats.codes.positions import Position, in_words, spelled_out
from opac.formats.entries import Entry, Links, Value, marc_label
from opac.formats.isbd import Translate
from opac.profiles import marks
from opac.profiles.languages import Names
from opac.profiles.marc_text import field_texts, tidy_fields, with_twins
from opac.profiles.punctuation import trimmed
from opac.profiles.values import iso_date
from opac.records.marc import CARET, Flavour, MarcField, leader
from opac.records.record import Record

_LANGUAGES = {"marc21": ("041", marc21.LANGUAGES), "unimarc": ("101", unimarc.LANGUAGES)}
_RELATORS = marc21.RELATORS | unimarc.RELATORS
_TECHNICAL = {
    "marc21": {*range(20), *range(25, 41), *range(42, 50), 66, 79, 263, 336, 337, 338, 596, 850, 890},
    "unimarc": {*range(10), *range(20, 101), *range(103, 200), 801, 802},
}


class MarcEntries(NamedTuple):
    flavour: Flavour
    labels: dict[int, str]
    kinds: dict[int, str]  # of link, by tag
    links: Links
    inventory: tuple[str, ...]
    translate: Translate
    names: Names

    def of(self, record: Record) -> list[Entry]:
        """A later field joins the first that has its label. Special materials stay whole, since they repeat."""
        groups: dict[tuple[str, bool, int], list[Entry]] = {}
        for place, (tag, entries) in enumerate(self._in_order(record)):
            apart = place if self._is_special(tag) else -1
            for entry in entries:
                groups.setdefault((entry.label, entry.is_technical, apart), []).append(entry)
        return [entry for group in groups.values() for entry in group]

    def _in_order(self, record: Record) -> Iterator[tuple[str, Iterable[Entry]]]:
        """Each field's tag and entries."""
        marc_leader = leader(record)
        if any(3000 <= tag < 3024 for tag in record.by_tag):
            yield "LDR", self._coded(marc_leader, unimarc.LEADER if self.flavour == "unimarc" else marc21.LEADER)
        pairs = with_twins(tidy_fields(record), self.flavour)
        for field, twin in sorted(pairs, key=lambda pair: self._rank(_number(pair[0]))):
            yield field.tag, self._entries(field, marc_leader)
            if twin:
                yield twin.tag, [self._entry(twin, [Value(text) for text in self._texts(twin)])]

    def _is_special(self, tag: str) -> bool:
        return self.flavour == "unimarc" and "105" < tag < "200" and tag not in unimarc.FIELDS

    def _rank(self, tag: int) -> tuple[int, int]:
        """Names, then the description and subjects, then numbers and copies. Technical fields come last."""
        if tag in _TECHNICAL[self.flavour]:
            return 4, tag
        if 700 <= tag < 730 or (self.flavour == "marc21" and 100 <= tag < 130):
            return 0, tag
        return (3 if tag >= 850 else 1 if tag >= 130 else 2), tag

    def _entries(self, field: MarcField, marc_leader: str) -> Iterator[Entry]:
        language_tag, language_labels = _LANGUAGES[self.flavour]
        if field.tag == language_tag:
            yield from self._languages(field, language_labels)
        elif field.tag == "005":
            yield self._entry(field, [Value(date) for text in self._texts(field) if (date := iso_date(text[:8]))])
        elif self.flavour == "marc21" and field.tag == "008":
            yield from self._coded(field.data or "", marc21.fixed_field(marc_leader))
        elif self.flavour == "unimarc" and field.tag in unimarc.FIELDS:
            for data in field.values("a"):
                yield from self._coded(data, unimarc.FIELDS[field.tag])
            if any(code.isalpha() and code != "a" for code, _ in field.subfields):
                yield self._as_catalogued(field)
        elif self._is_special(field.tag):
            yield from self._special(field)
        elif self.flavour == "unimarc" and field.tag == "102":
            yield self._entry(field, [Value(place) for place in self._places(field)])
        elif field.tag == "949" and any(number in self.inventory for number in field.values("a")):
            yield Entry(self.translate("Inventory number"), [Value(text) for text in self._texts(field)])
        else:
            yield self._entry(field, [self._value(field, text) for text in self._texts(field)])

    def _entry(self, field: MarcField, values: list[Value]) -> Entry:
        tag = _number(field)
        label = marc_label(tag, self.labels, self.flavour, self.translate) if tag else field.tag
        return Entry(label, values, tag in _TECHNICAL[self.flavour])

    def _texts(self, field: MarcField) -> list[str]:
        texts = (marks.shown(text.replace("^", CARET)) for text in field_texts(field, self.flavour))
        return [text for text in texts if text]

    def _value(self, field: MarcField, text: str) -> Value:
        tag = _number(field)
        value = self.links.value(text, self.kinds.get(tag) or ("subject" if 600 <= tag < 700 else ""))
        roles = self._roles(field) if self._rank(tag)[0] == 0 else ""
        if not roles:
            return value
        return value._replace(rest=f"{value.rest} ({roles})") if value.heading else Value(f"{text} ({roles})")

    def _roles(self, name: MarcField) -> str:
        """What a person or body did: in the cataloguer's words, or else from the relator codes."""
        written = name.values("j" if name.tag[1:] == "11" else "e") if self.flavour == "marc21" else []
        coded = (_RELATORS.get(code.strip(), code.strip()) for code in name.values("4") if "/" not in code)
        roles = [marks.shown(trimmed(role)) for role in written] or [self.translate(role) for role in coded if role]
        return ", ".join(roles)

    def _coded(self, data: str, positions: Iterable[Position]) -> Iterator[Entry]:
        for label, words in spelled_out(data, positions, self.translate, self.names):
            yield Entry(label, [Value(words)], is_technical=True)

    def _special(self, field: MarcField) -> Iterator[Entry]:
        """The field as it is heads its positions, which tells one map or copy from the next."""
        from opac.formats.codes import special

        yield self._as_catalogued(field)
        yield from self._coded(field.indicators, special.FIRST_INDICATORS.get(field.tag, ()))
        for code, data in field.subfields:
            yield from self._coded(data, special.SUBFIELDS.get(field.tag + code, ()))

    def _as_catalogued(self, field: MarcField) -> Entry:
        return self._entry(field, [Value(f"{field.tag} {text}") for text in self._texts(field)])

    def _places(self, field: MarcField) -> list[str]:
        """A locality follows its country. Its code is not a country's, though it may look like one."""
        places: list[str] = []
        for code, text in field.subfields:
            place = marks.shown(text).strip("|# ")
            if place and code == "a":
                places.append(self.names.country(place) or in_words(place, unimarc.NO_COUNTRY, self.translate))
            elif place and code in "bc":
                places[-1:] = [f"{places[-1]} ({place})" if places else place]
        return places

    def _languages(self, field: MarcField, labels: dict[str, str]) -> Iterator[Entry]:
        _ = self.translate
        for code, text in field.subfields:
            if code in labels and text.strip():
                yield Entry(_(labels[code]), [Value(self.names.language(marks.shown(text)))])
        if self.flavour == "unimarc" and field.indicators[0] in unimarc.TRANSLATION:
            yield Entry(_("Translation"), [Value(_(unimarc.TRANSLATION[field.indicators[0]]))], is_technical=True)


def _number(field: MarcField) -> int:
    return int(field.tag) if field.tag.isdecimal() else 0
