"""Say how each field appears on a worksheet. The profile, the FDT and the profile's table in `worksheets/` decide.

[record] entered = 100 %Y%m%d    the field that starts with the entry date, and the date's form
[kind LIVRE] fields = 010 200    the fields of a new book; `100 = …` gives a field another default
[blank] Cataloguing level = full what a blank means in a coded position
[ind1 700 701] label = …         an indicator's label, then its codes
[field 700 701]                  later sections add to earlier ones
a = Surname                      a subfield's label, in the order of the subfields; `text` is what precedes them
usual = abf                      the subfields that always have a box
default = #1$4070                a new field's content, with # for a blank
authority = 200                  the field holds a heading, of the kind that authority records have in this tag
languages, countries, relators   the subfields that are picked from these lists
label, long = a, repeatable = no, copied = no
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from opac.formats.codes.table import Position, code_list
from opac.ini import read_ini, unquote
from opac.profiles.profile import Profile
from opac.records.fdt import FieldDefinition
from opac.records.record import Record

WORKSHEETS = Path(__file__).parent / "worksheets"
LEADER = "LDR"
_HEADING_ROLES = ("authors", "bodies", "subjects")


@dataclass
class FieldLayout:
    labels: dict[str, str] = field(default_factory=dict)  # by subfield code; "" is the text before any subfield
    settings: dict[str, str] = field(default_factory=dict)
    indicators: dict[int, Position] = field(default_factory=dict)

    def __getitem__(self, setting: str) -> str:
        return self.settings.get(setting, "")


class Layout:
    """`flavour` is "marc21", "unimarc" or "". Tags are written with three digits, as in the file."""

    def __init__(
        self, profile: Profile, definitions: Sequence[FieldDefinition], sample: Sequence[Record], is_marc_file: bool
    ) -> None:
        self.profile = profile
        self.flavour = profile.prepare if profile.prepare in ("marc21", "unimarc") else ""
        self.is_marc = is_marc_file or bool(self.flavour)
        self.fields: dict[str, FieldLayout] = {}
        self.kinds: dict[str, dict[str, str]] = {}  # the default of each usual field, by kind of record
        self.blanks: dict[str, str] = {}
        self.entered = next(((f"{tag:03}", "%Y%m%d") for tag in sorted(profile.source_tags("entered"))), ("", ""))
        table = WORKSHEETS / f"{profile.prepare or profile.name}.ini"
        if table.is_file():
            self._read(table)
        for definition in definitions:
            self._define(definition)
        for tag in ("041", "101") if self.flavour else ():
            if languages := code_list(f"{self.flavour}-{tag}", "subfields"):
                self.fields[tag].labels |= languages
                self.fields[tag].settings["languages"] = "".join(languages)
        for role in () if self.is_marc else _HEADING_ROLES:
            # A format may test the title fields, to choose among several fields of authors.
            for number in profile.source_tags(role) - profile.source_tags("title"):
                self._own(f"{number:03}").settings["authority"] = role
        known = [*profile.labels, *(definition.tag for definition in definitions)]
        known = known or sorted({tag for record in sample for tag in record.by_tag})
        usual = [tag for kind in self.kinds.values() for tag in kind]
        self.tags = list(dict.fromkeys([*usual, *(f"{tag:03}" for tag in known if tag < 1000), *self.fields]))
        if not self.kinds:
            self.kinds[""] = dict.fromkeys([LEADER, *self.tags] if self.is_marc else self.tags, "")

    def __getitem__(self, tag: str) -> FieldLayout:
        return self.fields.get(tag) or FieldLayout()

    def label(self, tag: str) -> str:
        """Return a field's label in English or as the library wrote it, or "" if it has none of its own."""
        return self[tag]["label"] or (self.profile.labels.get(int(tag), "") if tag.isdecimal() else "")

    def _own(self, tag: str) -> FieldLayout:
        return self.fields.setdefault(tag.zfill(3), FieldLayout())

    def _read(self, table: Path) -> None:
        for section in read_ini(table):
            values = {name: unquote(value.text) for name, value in section.values.items()}
            if section.kind == "record":
                tag, form = values["entered"].split()
                self.entered = tag.zfill(3), form
            elif section.kind == "kind":
                self.kinds[section.name] = {tag.zfill(3): values.get(tag, "") for tag in values["fields"].split()}
            elif section.kind == "blank":
                self.blanks = values
            else:
                codes = {
                    name.replace("text", ""): text for name, text in values.items() if name == "text" or len(name) == 1
                }
                for layout in map(self._own, section.name.split()):
                    if section.kind == "field":
                        layout.labels |= codes
                        layout.settings |= values
                    else:
                        place = int(section.kind[-1]) - 1
                        layout.indicators[place] = Position(place, 1, values["label"], codes, "")

    def _define(self, definition: FieldDefinition) -> None:
        """Add what the library's FDT says of a field. The table's labels win, because they are translated."""
        if definition.tag > 999:
            return
        layout = self._own(str(definition.tag))
        subfields = {code: label for code, label in definition.subfields.items() if not (self.is_marc and code in "12")}
        if not layout.labels and subfields:
            layout.settings["usual"] = "".join(subfields)
            if "a" not in subfields and not self.is_marc:
                layout.labels[""] = ""
        layout.labels |= {code: label for code, label in subfields.items() if code not in layout.labels}
        layout.settings.setdefault("label", "" if definition.tag in self.profile.labels else definition.label)
        layout.settings["repeatable"] = "yes" if definition.repeatable else "no"
