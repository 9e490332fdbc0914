"""A record as a form: a row for each field, and a box for each subfield.

The form carries the record that was opened. A box that comes back as it was shown gives its original text, so nothing
that a browser does to blanks, line ends or control characters reaches the file.
"""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from opac.editor.codec import Codec, DraftField
from opac.editor.layout import LEADER, FieldLayout, Layout
from opac.editor.pick_lists import WHOLE, with_choice
from opac.errors import N_
from opac.formats.codes.table import Position, positions, positions_of_008
from opac.records import marc
from opac.records.iso2709 import IsoRecord
from opac.records.record import Record

INDICATORS = "ind"
# Browsers drop or change control characters, so boxes show signs for them. ≪ and ≫ enclose what does not sort.
_SIGNS = {chr(code): chr(0x2400 + code) for code in range(32)} | dict(zip("\x88\x89\x98\x9c", "≪≫≪≫", strict=True))
_TO_SIGNS = str.maketrans(_SIGNS)
_CONTROLS = re.compile("[\0-\x1f]+")
_BOX_NAME = re.compile(r"(?P<row>\d+)\.(?P<place>\d+)\.(?:@(?P<origin>\d+)|(?P<code>[a-zA-Z0-9]?|ind))")
_INDICATOR_LABELS = (N_("First indicator"), N_("Second indicator"))


@dataclass
class Box:
    code: str  # of a subfield; "" for the text before any subfield, or INDICATORS
    text: str = ""
    origin: int | None = None  # its place in the field that was opened
    stored: str = ""  # there, with its delimiter and code
    shown: str = ""  # what `text` was at first
    problem: str = ""

    @property
    def is_edited(self) -> bool:
        return self.text != self.shown


class Heading(NamedTuple):
    subfields: tuple[tuple[str, str], ...]
    uses: int  # in the file; 0 for an authority record's heading


@dataclass(eq=False)
class Row:
    tag: str
    origin: int | None  # its place in the record that was opened
    boxes: list[Box]
    headings: list[Heading] | None = None  # found on request

    @property
    def first_box(self) -> Box:
        """The first box that is not the indicators."""
        return next(box for box in self.boxes if box.code != INDICATORS)


class Worksheet:
    """`is_plain` is for an authority or holdings record, whose tags do not mean what the layout says."""

    def __init__(self, layout: Layout, codec: Codec, original: IsoRecord | None, is_plain: bool = False) -> None:
        self.layout, self.codec, self.original, self.is_plain = layout, codec, original, is_plain
        self.rows: list[Row] = []
        self.focus: Box | None = None
        pairs = zip(original.fields, codec.decoder.texts(original), strict=True) if original else ()
        self._stored = [(tag.decode(), text) for (tag, _), text in pairs]

    def field_layout(self, tag: str) -> FieldLayout:
        return FieldLayout() if self.is_plain else self.layout[tag]

    def open(self, kind: str, language: str) -> None:
        """Show the record's fields, and the other usual fields of its kind. Only a new record gets defaults."""
        self.rows = [self._stored_row(origin) for origin in range(len(self._stored))]
        if self.layout.is_marc and self.original:
            leader = self.codec.leader_of(self.original)
            self.rows.append(Row(LEADER, None, [Box("", leader)]))
        # A record with an imprint in 260 needs no empty 264.
        present = {self.layout.label(row.tag) or row.tag for row in self.rows}
        usual = {} if self.is_plain else self.layout.kinds.get(kind) or next(iter(self.layout.kinds.values()))
        for tag, default in usual.items():
            if (self.layout.label(tag) or tag) not in present:
                row = self._new_row(tag, language, default)
                if not self.original or not (_has_content(row) or tag == "008"):
                    self.rows.append(row)
        for row in self.rows:
            self._add_usual_boxes(row)
        # MARC fields go by tag, and ISIS fields as the worksheet lists them.
        listed = [LEADER] if self.layout.is_marc else [*usual, *self.layout.tags]
        order = {tag: listed.index(tag) for tag in listed}
        self.rows.sort(key=lambda row: (self.is_coded(row), order.get(row.tag, len(listed)), row.tag))

    def make_new(self, language: str) -> None:
        """Give the record today's entry date. A copy also loses the numbers and the copies of its model."""
        (tag, form), is_marc = self.layout.entered, self.layout.is_marc
        today, model, self.rows = datetime.now().strftime(form), self.rows, []
        for row in model:
            if self.layout[row.tag]["copied"] != "no" and not (is_marc and row.tag == "001"):
                self.rows.append(row)
            elif self.has_subfields(row.tag):
                self.rows.append(self._new_row(row.tag, language))
        for row in self.rows:
            box = row.first_box
            if row.tag == tag and is_marc:
                # A single year of publication is filled in again when the record is saved.
                box.text = today + re.sub(r"^([ds])\d{4}", r"\1    ", box.text[len(today) :])
            elif row.tag == tag:
                box.text = today
            elif row.tag == LEADER:
                box.text = box.text[:5] + "n" + box.text[6:]

    def read(self, form: "MultiDict[str, str]") -> None:
        """Rebuild the rows from a submitted form. `name` says how the controls are named."""
        for described in form.getlist("row"):
            if re.fullmatch("[ -?A-~][ -~]{2}", described):
                self.rows.append(Row(described, None, []))
            else:
                self.rows.append(self._stored_row(int(described.removeprefix("@"))))
        originals = [row.boxes for row in self.rows]
        for row in self.rows:
            row.boxes = []
        for name in sorted(filter(None, map(_BOX_NAME.fullmatch, form)), key=lambda name: int(name["place"])):
            number = int(name["row"])
            box = originals[number][int(name["origin"])] if name["origin"] else Box(name["code"])
            box.text = _CONTROLS.sub(" ", unicodedata.normalize("NFC", form[name[0]]))
            self.rows[number].boxes.append(box)
        # The leader comes last, because 008 was laid out for the leader as it was.
        for row in sorted(self.rows, key=lambda row: row.tag == LEADER):
            for box in row.boxes:
                for position in self.positions(row, box):
                    if (control := f"{self.name(row, box)}/{position.start}") in form:
                        chosen = [_CONTROLS.sub(" ", code) for code in form.getlist(control)]
                        box.text = with_choice(box.text, position, chosen)

    def name(self, row: Row, box: Box) -> str:
        """Return the name and ID of a box's control: its row, its place, and its origin or else its code."""
        place = next(place for place, other in enumerate(row.boxes) if other is box)
        return f"{self.rows.index(row)}.{place}.{box.code if box.origin is None else f'@{box.origin}'}"

    def add_row(self, tag: str, language: str, after: Row | None = None) -> None:
        row = self._new_row(tag, language)
        earlier = [other for other in self.rows if self.is_coded(other) <= self.is_coded(row)]
        if self.layout.is_marc:
            earlier = [other for other in earlier if self.is_coded(other) < self.is_coded(row) or other.tag <= tag]
        neighbours = [other for other in earlier if other.tag == tag] or earlier
        after = after or (neighbours[-1] if neighbours else None)
        self.rows.insert(self.rows.index(after) + 1 if after else 0, row)
        self.focus = row.first_box

    def remove_row(self, row: Row) -> None:
        place = self.rows.index(row)
        del self.rows[place]
        self.focus = self.rows[place].first_box if self.rows[place:] else None

    def add_box(self, row: Row, code: str) -> Box:
        """Add an empty box, before the first subfield that should follow it."""
        order = [INDICATORS, "", *self.field_layout(row.tag).labels]
        later = set(order[order.index(code) + 1 :]) - {code, ""} if code in order else set()
        start = max((place + 1 for place, box in enumerate(row.boxes) if box.code.lower() == code), default=0)
        places = (place for place, box in enumerate(row.boxes) if place >= start and box.code.lower() in later)
        box = Box(code)
        row.boxes.insert(0 if code == "" else next(places, len(row.boxes)), box)
        return box

    def fill(self, row: Row, subfields: list[tuple[str, str]]) -> None:
        """Put a heading in a row, in place of all but its indicators and role."""
        roles = [code for code, label in self.field_layout(row.tag).labels.items() if label.startswith("Role")]
        indicators = [box for box in row.boxes if box.code == INDICATORS]
        heading = [Box(code, _shown(text)) for code, text in subfields]
        if not self.layout.is_marc and heading[0].text.startswith("<"):  # one more term of a <a><b> list
            heading[0].text = "".join(row.boxes[0].text.rpartition(">")[:2]) + heading[0].text
        row.boxes = [*indicators, *heading, *(box for box in row.boxes if box.code in roles)]
        self._add_usual_boxes(row)
        self.focus = heading[0]

    @property
    def leader(self) -> str:
        """The leader as typed, or "" if the record is not MARC."""
        return next((row.boxes[0].text.ljust(24)[:24] for row in self.rows if row.tag == LEADER), "")

    def is_coded(self, row: Row) -> bool:
        """Return whether a row belongs with the coded data, which follows the description."""
        if self.layout.flavour == "unimarc" and "100" <= row.tag < "200":
            return row.tag not in ("101", "102")
        return not self.has_subfields(row.tag)

    def has_subfields(self, tag: str) -> bool:
        return not (self.layout.is_marc and (tag == LEADER or tag < "010"))

    def positions(self, row: Row, box: Box) -> list[Position]:
        """Return the positions of a coded box, or none for a box of text."""
        flavour, layout = "" if self.is_plain else self.layout.flavour, self.field_layout(row.tag)
        code = box.code.lower() or "a"
        if box.code == INDICATORS:
            known = dict(enumerate(positions(f"{flavour}-{row.tag}", "ind1"))) | layout.indicators
            is_described = bool(layout.settings or known)  # then its other indicators are undefined, if blank
            return [
                known.get(place) or Position(place, 1, label, {}, "")
                for place, label in enumerate(_INDICATOR_LABELS)
                if place in known or not is_described or box.shown[place : place + 1].strip()
            ]
        pick_lists = {"languages": "language", "countries": "ISO country", "relators": f"{flavour} relators"}
        for setting, reading in pick_lists.items():
            if code in layout[setting] and len(box.text) < WHOLE:
                return [Position(0, WHOLE, layout.labels[code], {}, reading)]
        if row.tag == LEADER:
            found = positions(f"{self.layout.flavour or 'marc21'}-leader", "leader")
        elif row.tag == "008" and flavour == "marc21":
            found = positions_of_008(self.leader)
        else:
            found = positions(f"{flavour}-{row.tag}", f"${code}")
        # The encoding is the file's. The readings of a film's length also take in the position before it.
        found = [each for each in found if each.label != "Character sets" and each.reading != "frames"]
        return [each._replace(start=1, length=3) if each.reading == "minutes" else each for each in found]

    def fields(self) -> list[tuple[Row, DraftField]]:
        """Return the fields to store. Those that were there keep their order, and new ones go in by tag."""
        drafts = {row: text for row in self.rows if row.tag != LEADER and (text := self._text(row)) is not None}
        ordered = sorted((row for row in drafts if row.origin is not None), key=lambda row: row.origin or 0)
        for row in drafts:
            if row.origin is None:
                placed = [other for other in self.rows[: self.rows.index(row)] if other in ordered]
                above = [other for other in placed if other.tag == row.tag]
                higher = (place for place, other in enumerate(ordered) if other.tag >= row.tag)
                ordered.insert(ordered.index(above[-1]) + 1 if above else next(higher, len(ordered)), row)
        return [(row, DraftField(row.tag, drafts[row], row.origin)) for row in ordered]

    def _text(self, row: Row) -> str | None:
        """Return a row's field, or None if it is empty."""
        parts = []
        for box in row.boxes:
            layout = self.positions(row, box) if box.is_edited else []
            length = max((each.start + each.length for each in layout if each.length != WHOLE), default=0)
            text = box.text.translate({ord(sign): control for control, sign in _SIGNS.items() if control in box.stored})
            if self.codec.is_marc and "≪" not in box.stored:  # as in a heading that was picked
                text = re.sub("^≪(.{1,12})≫", "\x98\\1\x9c", text)
            if not box.is_edited:
                parts.append(box.stored)
            elif box.code == INDICATORS:
                parts.append(text.ljust(2))
            elif text.strip():
                is_fixed = length or not self.has_subfields(row.tag)
                opening = self.codec.delimiter + box.code if box.code else ""
                parts.append(opening + (text.ljust(length) if is_fixed else text.strip()))
        is_unchanged = row.origin is not None and "".join(parts) == self._stored[row.origin][1]
        return "".join(parts) if is_unchanged or _has_content(row) else None

    def _stored_row(self, origin: int) -> Row:
        tag, text = self._stored[origin]
        return Row(tag, origin, self._boxes(tag, text))

    def _boxes(self, tag: str, text: str) -> list[Box]:
        opening = f"(?={re.escape(self.codec.delimiter)}[A-Za-z0-9])"
        lead, *parts = re.split(opening, text) if self.has_subfields(tag) else [text]
        found = [(part[1], part[2:], part) for part in parts]
        if self.layout.is_marc and parts and len(lead) <= 3:
            # In ISIS, a lone indicator is the one that the field has.
            is_second = len(lead) == 1 and list(self.field_layout(tag).indicators) == [1]
            found.insert(0, (INDICATORS, (lead.rjust(2) if is_second else lead).replace("#", " "), lead))
        elif lead or not parts:
            found.insert(0, ("", lead, lead))
        return [
            Box(code, _shown(value), place, stored, _shown(value)) for place, (code, value, stored) in enumerate(found)
        ]

    def _new_row(self, tag: str, language: str, default: str = "") -> Row:
        default = (default or self.field_layout(tag)["default"]).replace("#", " ").replace("{language}", language)
        if tag == LEADER:
            default = default or marc.leader(Record(0, []))
        lead, *parts = default.split("$")
        first = Box(INDICATORS, lead.ljust(2)) if self.layout.is_marc and self.has_subfields(tag) else Box("", lead)
        row = Row(tag, None, [first, *(Box(part[0], part[1:]) for part in parts)])
        labels = self.field_layout(tag).labels
        if first.code == "" and labels and "" not in labels:
            row.boxes = []
        self._add_usual_boxes(row)
        if not any(box.code != INDICATORS for box in row.boxes):
            self.add_box(row, next(iter(labels), "a"))
        return row

    def _add_usual_boxes(self, row: Row) -> None:
        layout, present = self.field_layout(row.tag), {box.code.lower() for box in row.boxes}
        if self.layout.is_marc and "" in present:
            present.add("a")  # some libraries key $a without its code
        for code in [*([""] if "" in layout.labels else []), *layout["usual"]]:
            if code not in present:
                self.add_box(row, code)


def _has_content(row: Row) -> bool:
    """Indicators and a role are filled in by default, so they alone do not make a field."""
    return any(box.text.strip() for box in row.boxes if box.code != INDICATORS and (box.code != "4" or box.stored))


def _shown(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_TO_SIGNS)
