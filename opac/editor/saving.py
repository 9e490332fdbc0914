"""Check a worksheet, and make its record. Each problem is written on the box that has it."""

import re
from datetime import datetime
from typing import NamedTuple

from stdnum import isbn, issn

from opac.editor.codec import DraftField
from opac.editor.editor import Editor
from opac.editor.record_file import Entry
from opac.editor.worksheet import Box, Row, Worksheet
from opac.formats.isbd import Translate
from opac.records.iso2709 import ENTRY, LEADER, LONGEST_FIELD, LONGEST_RECORD

_LONGEST_IN_WINISIS = 32_000
_NUMBERS = {
    "isbn": (isbn, re.compile(r"\d[\d -]{6,}[\dXx]")),
    "issn": (issn, re.compile(r"\d[\d -]{4,}[\dXx]")),
}
# The first date of UNIMARC 100 or MARC 21 008, where it is blank.
_BLANK_YEAR = re.compile(r"(?:(?<=[\x1f^]a\d{8}[ad])|(?<=^\d{8}[ad])|(?<=^\d{6}[cs])) {4}")


class Checked(NamedTuple):
    entry: Entry | None  # None if the record cannot be written
    has_warnings: bool = False  # the cataloguer may save it all the same


def checked_record(editor: Editor, sheet: Worksheet, is_new: bool, _: Translate) -> Checked:
    """Return the worksheet's record. A new MARC record gets its 001."""
    codec, original = sheet.codec, sheet.original
    gets_number = is_new and sheet.layout.is_marc
    drafts = {row: field for row, field in sheet.fields() if not (gets_number and row.tag == "001")}
    rows, fields = list(drafts), list(drafts.values())
    if not fields:
        _title_box(editor, sheet).problem = _("The record has no title.")
        return Checked(None)
    if sheet.layout.is_marc:
        now = datetime.now().strftime("%Y%m%d%H%M%S.0")
        fields = [field._replace(text=now) if field.tag == "005" else field for field in fields]
    if gets_number:
        rows, fields = [rows[0], *rows], [DraftField("001", next(editor.file.new_control_numbers())), *fields]
    leader, fields = codec.declare(sheet.leader, fields, original, sheet.layout.flavour)
    entry = _written(sheet, leader, rows, fields, _)
    if entry is None or sheet.is_plain:
        return Checked(entry)
    about = editor.describe(entry)
    if gets_number and about.year:
        year, tag = f"{about.year:04}", sheet.layout.entered[0]
        fields = [each._replace(text=_BLANK_YEAR.sub(year, each.text)) if each.tag == tag else each for each in fields]
        entry = _written(sheet, leader, rows, fields, _)
    if not about.title and editor.profile.source_tags("title"):
        _title_box(editor, sheet).problem = _("The record has no title.")
    if entry and not codec.is_marc and int(entry.iso.leader[:5]) > _LONGEST_IN_WINISIS:
        _longest_box(rows).problem = _("WinISIS cannot import a record this long.")
    _check_numbers(editor, sheet, _)
    return Checked(entry, any(box.problem for row in sheet.rows for box in row.boxes))


def is_unchanged(sheet: Worksheet) -> bool:
    original, codec = sheet.original, sheet.codec
    if not original or codec.stored_leader(sheet.leader, original) != original.leader:
        return False
    return [(field.origin, field.text) for _, field in sheet.fields()] == list(enumerate(codec.decoder.texts(original)))


def _written(sheet: Worksheet, leader: str, rows: list[Row], fields: list[DraftField], _: Translate) -> Entry | None:
    """Return the record, unless a field is too long or cannot be encoded."""
    codec, encoding = sheet.codec, sheet.codec.encoding_of(sheet.original)
    encoded = []
    for row, field in zip(rows, fields, strict=True):
        missing: list[str] = []
        data = codec.encode(field, sheet.original, missing.append)
        encoded.append((field.tag.encode(), data))
        if missing:
            box = next((box for box in row.boxes if missing[0] in box.text), row.boxes[-1])
            message = _("The file’s encoding, %(encoding)s, has no %(letters)s.")
            box.problem = message % {"encoding": encoding, "letters": " ".join(missing[:10])}
        elif len(data) > LONGEST_FIELD:
            message = _("This field is too long. Shorten it by %d characters, or continue in one more field.")
            _longest_box([row]).problem = message % (len(data) - LONGEST_FIELD)
    excess = LEADER + 2 + sum(ENTRY + len(data) + 1 for tag, data in encoded) - LONGEST_RECORD
    if excess > 0:
        _longest_box(rows).problem = _("The record is too long. Shorten it by %d characters.") % excess
    if any(box.problem for row in rows for box in row.boxes):
        return None
    entry = Entry(codec.assemble(codec.stored_leader(leader, sheet.original), encoded), codec)
    misread = codec.misread(entry.iso, fields)
    for place in misread:
        _longest_box([rows[place]]).problem = _("This text would not be read back correctly in %s.") % encoding
    return None if misread else entry


def _check_numbers(editor: Editor, sheet: Worksheet, _: Translate) -> None:
    """Check the ISBNs and ISSNs that were typed. One that was already wrong does not hold up another correction."""
    for role, (standard, pattern) in _NUMBERS.items():
        tags = {f"{tag:03}" for tag in editor.profile.source_tags(role)}
        for row in sheet.rows:
            labels = sheet.field_layout(row.tag).labels
            for box in row.boxes:
                holds_number = labels.get(box.code) == role.upper() or (row.tag in tags and box.code in ("", "a"))
                if not holds_number or not box.is_edited or not box.text.strip() or standard.is_valid(box.text):
                    continue
                # A note may follow, and one box may list several numbers.
                numbers = pattern.findall(box.text) or [box.text]
                if not all(standard.is_valid(each) or standard.is_valid(each.split()[0]) for each in numbers):
                    box.problem = (
                        _("This %s has a wrong check digit or length. Compare it with the item.") % role.upper()
                    )


def _title_box(editor: Editor, sheet: Worksheet) -> Box:
    """Return the box in which a title belongs, and add it if the cataloguer has removed it."""
    tags = [f"{tag:03}" for tag in sorted(editor.profile.source_tags("title"))] or sheet.layout.tags or ["001"]
    if not any(row.tag in tags for row in sheet.rows):
        sheet.add_row(tags[0], "")
    return next(row.first_box for row in sheet.rows if row.tag in tags)


def _longest_box(rows: list[Row]) -> Box:
    return max((box for row in rows for box in row.boxes), key=lambda box: len(box.text))
