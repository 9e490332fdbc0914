"""Write a database to another kind of file, whole or not at all, and report what did not fit."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from opac.convert.targets import Style, Target
from opac.errors import OpacError
from opac.records.atomic import atomic_write
from opac.records.database import Database, database_files
from opac.records.paths import error_reason
from opac.records.ranges import MfnRanges
from opac.records.raw import OnLoss
from opac.records.record import Record

# Returns the record to write, reports what it changed, and raises OpacError for a record that must be skipped.
Mapping = Callable[[Record, OnLoss], Record]


@dataclass
class Outcome:
    written: int = 0
    skipped: int = 0
    renumbered: bool = False
    remarks: dict[str, MfnRanges] = field(default_factory=dict)
    """The MFNs concerned by each message about something changed or left out."""


def convert(
    database: Database, output: Path, target: Target, style: Style, mapping: Mapping | None, on_skip: OnLoss
) -> Outcome:
    _check_output(database, output)
    outcome = Outcome()
    mfn = 0

    def skip(message: str) -> None:
        outcome.skipped += 1
        on_skip(message)

    def remark(message: str) -> None:
        outcome.remarks.setdefault(message, MfnRanges()).add(mfn)

    with _output_file(output) as file:
        file.write(target.opening)
        for record in database.records(skip):
            mfn = record.mfn
            try:
                mapped = mapping(record, remark) if mapping else record
            except OpacError as error:
                skip(str(error))
                continue
            file.write(target.write(mapped, style, remark))
            outcome.written += 1
            outcome.renumbered |= mfn != outcome.written and not target.keeps_mfn
        if not outcome.written:
            reason = "no record could be converted" if outcome.skipped else "it holds no record"
            raise OpacError(f"{database.path}: {reason}, so {output} is not written")
        file.write(target.closing)
    return outcome


def _check_output(database: Database, output: Path) -> None:
    if output.suffix.lower() in (".mst", ".xrf"):
        raise OpacError(f"{output}: master files are never written; write an .iso file and import it")
    if os.path.exists(output):  # Path.exists raises for a folder that cannot be entered
        if any(output.samefile(file) for file in database_files(database.path)):
            raise OpacError(f"{output}: this is the input; choose another name for the output")
        if not output.is_file():
            raise OpacError(f"{output}: expected the name of a file to write, not a folder or a device")


@contextmanager
def _output_file(path: Path) -> Iterator[BinaryIO]:
    try:
        with atomic_write(path) as file:
            yield file
    except OSError as error:
        raise OpacError(f"{path}: cannot be written ({error_reason(error)})") from None
