"""Open a file for editing, with its profile, and read its records as the catalogue would."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from opac.editor.layout import Layout
from opac.editor.record_file import Entry, RecordFile
from opac.editor.worksheet import Worksheet
from opac.errors import OpacError
from opac.index.hidden import HideRules
from opac.index.linking import authority_heading, is_authority
from opac.profiles.choice import SAMPLE, choose_profile
from opac.records.database import database_files, open_database
from opac.records.description import Description
from opac.records.fdt import find_fdt, read_fdt
from opac.records.gizmo import read_gizmo, repaired
from opac.records.marc import marc_fields
from opac.records.raw import ignore_loss
from opac.records.record import Record
from opac.settings import DatabaseSettings


class Editor:
    """`notes` are the lines to print at the start."""

    def __init__(self, settings: DatabaseSettings, language: str = "en") -> None:
        path = settings.path
        self.settings = settings
        self.notes = _check_kind(settings)
        self.file = RecordFile(path, settings.encoding)
        self.gizmos = [read_gizmo(table) for table in settings.gizmo]
        self.hide = HideRules(settings.hide, self.gizmos)
        self.describe = lru_cache(maxsize=100_000)(self._describe)
        self.authorities = (
            list(open_database(settings.authorities).records(ignore_loss)) if settings.authorities else []
        )
        with self.file.lock:
            self.file.refresh()
            self.file.recover()
            # A file with few records does not show its profile, so the choice is stored.
            name = settings.profile or self.file.history.remember("profile", "")
            fdt = settings.fdt or find_fdt(path, language)
            definitions = read_fdt(fdt, None if self.file.codec.is_marc else self.file.codec.encoding) if fdt else []
            if not (name or self.file.entries or definitions):
                name = "marc21" if path.suffix.lower() in (".mrc", ".marc") else "cds"
            sample = [entry.record for entry in islice(self.books(), SAMPLE)]
            self.profile = choose_profile(settings._replace(profile=name), definitions, sample)
            self.file.history.remember("profile", name if isinstance(name, str) else "")
            self.file.starts_as_marc = self.profile.prepare in ("marc21", "unimarc")
            self.file.refresh()
            self.file.history.remember("encoding", settings.encoding or "")
        codec = self.file.codec
        self.layout = Layout(self.profile, definitions, sample, codec.is_marc)
        kind = f"{'MARC' if codec.is_marc else 'ISIS'} ISO 2709, {codec.encoding}, profile {self.profile.name}"
        self.notes.append(f"{path}: {len(self.file.entries):,} records ({kind})")
        if codec.decoder.doubt:
            self.notes.append(f"{codec.decoder.doubt} (here, with --encoding)")

    def books(self) -> Iterator[Entry]:
        """Yield the bibliographic records."""
        return (entry for entry in self.file.entries.values() if entry.is_bibliographic)

    def public(self, record: Record) -> Record:
        return self.profile.public(repaired(record, self.gizmos))

    def _describe(self, entry: Entry) -> Description:
        record = entry.record
        if entry.is_bibliographic:
            return self.profile.describe(self.public(record), self.settings.name)
        found = authority_heading(record) if is_authority(record) else None
        fields = [found[1]] if found else [field for field in marc_fields(record) if field.tag in ("252", "852")]
        return Description(title=" ".join(text for field in fields for code, text in field.subfields if code.isalpha()))

    def worksheet(self, entry: Entry | None) -> Worksheet:
        is_plain = entry is not None and not entry.is_bibliographic
        return Worksheet(self.layout, self.file.codec, entry.iso if entry else None, is_plain)


def _check_kind(settings: DatabaseSettings) -> list[str]:
    """Raise unless the file is ISO 2709, or new. This comes before anything is written beside it."""
    path = settings.path
    if not path.parent.is_dir():
        raise OpacError(f"{path.parent}: no such folder")
    is_master = path.suffix.lower() in (".mst", ".xrf") or database_files(path) != [path]
    if not is_master and not (path.exists() and (path.is_dir() or path.stat().st_size)):
        return ["Starting a new file, which is written at the first save. --profile chooses its kind of records."]
    database = open_database(path, settings.encoding)
    if database.kind in ("MARC file", "ISIS ISO 2709 file") and path.suffix.lower() not in (".zip", ".gz"):
        return []
    copy = path.with_suffix(".mrc" if "MARC" in database.kind else ".iso")
    raise OpacError(
        f"{path}: the editor changes ISO 2709 files only, and never a master file. Make a copy, and edit that:\n"
        f'    opac convert "{path}" "{copy}"\n    opac edit "{copy}"'
    )
