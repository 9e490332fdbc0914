"""Import the records of another file, and export records for WinISIS or Koha."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from opac.convert.targets import TARGETS, Style
from opac.editor.editor import Editor
from opac.editor.record_file import Edit, Entry
from opac.errors import N_, RequestError
from opac.formats.marc21 import marc21_record
from opac.index.linking import is_authority, is_holdings
from opac.index.sources import open_with_profile
from opac.profiles.profile import BUILT_IN
from opac.records import iso2709, marc
from opac.records.description import Description
from opac.records.raw import OnLoss
from opac.settings import load_settings
from opac.text import heading_key


class Download(NamedTuple):
    label: str
    target: str
    encoding: str


DOWNLOADS = {
    "winisis": Download(N_("WinISIS (DOS letters, cp850)"), "isis", "cp850"),
    "ansi": Download(N_("WinISIS or ABCD (Windows letters, cp1252)"), "isis", "cp1252"),
    "abcd": Download(N_("ABCD (UTF-8)"), "isis", "utf-8"),
    "koha": Download(N_("Koha (MARC, UTF-8)"), "marc", "utf-8"),
}


def exported(editor: Editor, entries: Iterable[Entry], download: Download, line_end: bytes, on_loss: OnLoss) -> bytes:
    """Return the records as one file. For Koha, ISIS records are mapped to MARC 21 as the catalogue exports them."""
    write, style = TARGETS[download.target].write, Style(download.encoding, line_end)
    records = (entry.record for entry in entries)
    if download.target == "marc" and not editor.layout.is_marc:
        records = (marc21_record(editor.describe(entry)) for entry in entries)
    return b"".join([write(record, style, on_loss) for record in records])


def read_import(editor: Editor, path: Path, encoding: str | None, on_loss: OnLoss) -> list[Entry]:
    """Return another file's records, written as this file's are. Only MARC 21 can take records of another kind."""
    defaults = load_settings("records.iso").databases[0]  # under its own name, `path` might pass for a settings file
    database, theirs, _ = open_with_profile(defaults._replace(path=path, encoding=encoding, place=path.name))
    ours, codec = editor.profile, editor.file.codec
    if database.warning:
        on_loss(database.warning)
    entries = []
    for record in database.records(on_loss):
        if theirs.name == "generic" and marc.is_from_marc_file(record):
            is_same_kind = marc.flavour(record) == editor.layout.flavour or is_authority(record) or is_holdings(record)
        else:
            is_known = theirs.name != "generic" and ours.name in (*BUILT_IN, "generic")
            is_same_kind = theirs.prepare == ours.prepare and (theirs.name == ours.name or not is_known)
        if not is_same_kind and editor.layout.flavour != "marc21":
            message = N_("These are %(theirs)s records, and this file holds %(ours)s records, whose tags differ.")
            raise RequestError(message, theirs=theirs.name, ours=ours.name)
        if not is_same_kind:
            on_loss(f"{theirs.name} is mapped to MARC 21: what the catalogue would not show is left out")
            record = marc21_record(theirs.describe(theirs.public(record))).without([1])
        data = TARGETS["marc" if codec.is_marc else "isis"].write(record, Style(codec.encoding, b""), on_loss)
        for iso in iso2709.records_in(data):
            leader, _fields = codec.declare(iso.leader.decode("latin-1"), [], None, editor.layout.flavour)
            entries.append(Entry(codec.assemble(leader.encode("latin-1"), iso.fields), codec))
    return entries


def likely_duplicates(editor: Editor, entries: list[Entry]) -> dict[int, Entry]:
    """Return the record that each of `entries` seems to repeat, by its place. That may be an earlier one of them."""
    known = {sign: entry for entry in editor.file.entries.values() for sign in _signs(entry, editor.describe(entry))}
    duplicates: dict[int, Entry] = {}
    for place, entry in enumerate(entries):
        for sign in _signs(entry, editor.describe(entry)):
            if known.setdefault(sign, entry) is not entry:
                duplicates.setdefault(place, known[sign])
    return duplicates


def _signs(entry: Entry, about: Description) -> Iterator[object]:
    from stdnum import isbn

    yield entry.digest
    yield from (isbn.compact(number, convert=True) for number in about.isbn if isbn.is_valid(number))
    if about.title:
        surname = heading_key("".join(about.creators[:1]).partition(",")[0])
        yield heading_key(about.title), surname, about.year, about.volume, about.host_issue


def additions(editor: Editor, entries: list[Entry]) -> list[Edit]:
    """Return the edits that add these records. A MARC record whose 001 is missing or taken gets a new one."""
    file = editor.file
    used, taken = file.history.used_numbers(), {"", *(entry.control_number for entry in file.entries.values())}
    incoming = {entry.control_number for entry in entries}
    fresh = (number.encode() for number in file.new_control_numbers() if number not in incoming)
    renumbered: dict[bytes, bytes] = {}
    edits = []
    for entry in entries:
        number, title, fields = entry.control_number, editor.describe(entry).title, entry.iso.fields
        if editor.layout.is_marc and (number in taken or used.get(number, title) != title):
            new = next(fresh)
            if number and entry.is_bibliographic:
                renumbered[number.encode("latin-1")] = new
            fields = [(b"001", new), *(field for field in fields if field[0] != b"001")]
        taken.add(number)
        # A holdings record names its book's 001 in field 004.
        fields = [(tag, renumbered.get(data, data) if tag == b"004" else data) for tag, data in fields]
        edits.append(Edit(None, Entry(file.codec.assemble(entry.iso.leader, fields), file.codec), title))
    return edits
