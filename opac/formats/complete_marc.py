"""Build COMPLET's rows for a MARC record: fields as punctuated text, then the leader and coded fields in words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opac.formats.codes.readings import in_words, spelled_out
from opac.formats.codes.table import Position, code_list, positions, positions_of_008
from opac.formats.entries import Entry, Links, Value, marc_label
from opac.formats.isbd import Translate
from opac.profiles import marks
from opac.profiles.languages import Names
from opac.profiles.marc_text import field_texts, tidy_fields, with_twins
from opac.profiles.punctuation import trimmed
from opac.profiles.values import iso_date
from opac.records.description import Description
from opac.records.marc import CARET, Flavour, MarcField, leader
from opac.records.record import Record

_LANGUAGE_TAG = {"marc21": "041", "unimarc": "101"}
# UNIMARC's coded fields for any book or serial. The others, from 115 to 141, are for special materials.
_GENERAL_CODED = ("100", "105", "106", "110", "127")
_COPY_TAGS = (852, 876, 877, 878, 899, 949, 952, 966, 991, 995, 999)
_TECHNICAL = {
    "marc21": {*range(20), *range(25, 41), *range(42, 50), 66, 79, 263, 336, 337, 338, 596, 850, 890},
    "unimarc": {*range(10), *range(20, 101), *range(103, 200), 801, 802},
}


class MarcEntries(NamedTuple):
    flavour: Flavour
    labels: dict[int, str]
    kinds: dict[int, str]  # the kind of link that each tag gets
    links: Links
    about: Description
    is_marc_file: bool  # there, `<` and `>` are text and not filing marks
    translate: Translate
    names: Names

    def of(self, record: Record) -> list[Entry]:
        """Return the rows, grouped by label. Each field for special materials is a group, because those repeat."""
        groups: dict[tuple[str, bool, int], list[Entry]] = {}
        for place, (tag, entries) in enumerate(self._in_order(record)):
            apart = place if self._is_special(tag) else -1
            for entry in entries:
                groups.setdefault((entry.label, entry.is_technical, apart), []).append(entry)
        return [entry for group in groups.values() for entry in group]

    def _in_order(self, record: Record) -> Iterator[tuple[str, Iterable[Entry]]]:
        """Yield each field's tag and rows, in display order."""
        marc_leader = leader(record)
        if any(3000 <= tag < 3024 for tag in record.by_tag):
            yield "LDR", self._coded(marc_leader, positions(f"{self.flavour}-leader", "leader"))
        pairs = with_twins(tidy_fields(record), self.flavour)
        for field, twin in sorted(pairs, key=lambda pair: self._rank(_number(pair[0]))):
            yield field.tag, self._entries(field, marc_leader)
            if twin:
                yield twin.tag, [self._entry(twin, [Value(text) for text in self._texts(twin)])]

    def _is_special(self, tag: str) -> bool:
        return self.flavour == "unimarc" and "105" < tag < "200" and tag not in _GENERAL_CODED

    def _rank(self, tag: int) -> tuple[int, int]:
        """Return a sort key: names, the description and subjects, numbers and copies, then technical fields."""
        if tag in _TECHNICAL[self.flavour]:
            return 4, tag
        if 700 <= tag < 730 or (self.flavour == "marc21" and 100 <= tag < 130):
            return 0, tag
        return (3 if tag >= 850 else 1 if tag >= 130 else 2), tag

    def _entries(self, field: MarcField, marc_leader: str) -> Iterator[Entry]:
        if field.tag == _LANGUAGE_TAG[self.flavour]:
            yield from self._languages(field)
        elif field.tag == "005":
            yield self._entry(field, [Value(date) for text in self._texts(field) if (date := iso_date(text[:8]))])
        elif self.flavour == "marc21" and field.tag == "008":
            yield from self._coded(field.data or "", positions_of_008(marc_leader))
        elif self.flavour == "unimarc" and field.tag in _GENERAL_CODED:
            for data in field.values("a"):
                yield from self._coded(data, positions(f"unimarc-{field.tag}", "$a"))
            if any(code.isalpha() and code != "a" for code, _ in field.subfields):
                yield self._as_catalogued(field)
        elif self._is_special(field.tag):
            yield from self._special(field)
        elif self.flavour == "unimarc" and field.tag == "102":
            yield self._entry(field, [Value(place) for place in self._places(field)])
        elif field.tag == "949" and any(number in self.about.inventory for number in field.values("a")):
            yield Entry(self.translate("Inventory number"), [Value(text) for text in self._texts(field)])
        else:
            yield self._entry(field, [self._value(field, text) for text in self._texts(field)])

    def _entry(self, field: MarcField, values: list[Value]) -> Entry:
        tag = _number(field)
        label = marc_label(tag, self.labels, self.flavour, self.translate) if tag else field.tag
        is_in_table_of_copies = tag in _COPY_TAGS and bool(self.about.items)
        return Entry(label, values, tag in _TECHNICAL[self.flavour] or is_in_table_of_copies)

    def _shown(self, text: str) -> str:
        return marks.shown(text, self.is_marc_file)

    def _texts(self, field: MarcField) -> list[str]:
        texts = (self._shown(text.replace("^", CARET)) for text in field_texts(field, self.flavour))
        return [text for text in texts if text]

    def _value(self, field: MarcField, text: str) -> Value:
        tag = _number(field)
        value = self.links.value(text, self.kinds.get(tag) or ("subject" if 600 <= tag < 700 else ""))
        roles = self._roles(field) if self._rank(tag)[0] == 0 else ""
        if not roles:
            return value
        return value._replace(rest=f"{value.rest} ({roles})") if value.heading else Value(f"{text} ({roles})")

    def _roles(self, name: MarcField) -> str:
        """Return what a person or body did, in the cataloguer's words or else from the relator codes."""
        written = name.values("j" if name.tag[1:] == "11" else "e") if self.flavour == "marc21" else []
        relators = code_list("relators", "marc21") | code_list("relators", "unimarc")
        coded = (relators.get(code.strip(), code.strip()) for code in name.values("4") if "/" not in code)
        roles = [self._shown(trimmed(role)) for role in written] or [self.translate(role) for role in coded if role]
        return ", ".join(roles)

    def _coded(self, data: str, layout: Iterable[Position]) -> Iterator[Entry]:
        for label, words in spelled_out(data, layout, self.translate, self.names):
            yield Entry(label, [Value(words)], is_technical=True)

    def _special(self, field: MarcField) -> Iterator[Entry]:
        """Yield the field as catalogued, then its positions. The first row separates one map or copy from the next."""
        table = f"unimarc-{field.tag}"
        yield self._as_catalogued(field)
        yield from self._coded(field.indicators, positions(table, "ind1"))
        for code, data in field.subfields:
            yield from self._coded(data, positions(table, f"${code}"))

    def _as_catalogued(self, field: MarcField) -> Entry:
        return self._entry(field, [Value(f"{field.tag} {text}") for text in self._texts(field)])

    def _places(self, field: MarcField) -> list[str]:
        """Name each country, with its locality in brackets. A locality's code only looks like a country's."""
        places: list[str] = []
        no_country = code_list("unimarc-102", "no country")
        for code, text in field.subfields:
            place = self._shown(text).strip("|# ")
            if place and code == "a":
                places.append(self.names.country(place) or in_words(place, no_country, self.translate))
            elif place and code in "bc":
                places[-1:] = [f"{places[-1]} ({place})" if places else place]
        return places

    def _languages(self, field: MarcField) -> Iterator[Entry]:
        _ = self.translate
        table = f"{self.flavour}-{field.tag}"
        labels = code_list(table, "subfields")
        for code, text in field.subfields:
            if code in labels and text.strip():
                yield Entry(_(labels[code]), [Value(self.names.language(self._shown(text)))])
        if translation := code_list(table, "translation").get(field.indicators[0]):
            yield Entry(_("Translation"), [Value(_(translation))], is_technical=True)


def _number(field: MarcField) -> int:
    return int(field.tag) if field.tag.isdecimal() else 0
