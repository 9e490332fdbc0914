"""`opac convert`."""

import os
from pathlib import Path
from typing import Any

import click

from opac.cli.terminal import note, warn
from opac.convert.conversion import convert
from opac.convert.mappings import from_babinat, to_marc
from opac.convert.targets import TARGETS, Style, Target
from opac.errors import OpacError
from opac.records.database import Database, open_database
from opac.records.encoding import UTF8, encoding_named
from opac.records.marc_charsets import marc_encoding_named

_LINE_ENDS = {"lf": b"\n", "crlf": b"\r\n"}


def _code_table(context: click.Context, option: click.Parameter, entries: tuple[str, ...]) -> dict[str, str] | None:
    if any("=" not in entry for entry in entries):
        raise click.BadParameter("expected CODE=NAME, such as CM=Cameroon")
    return dict(entry.split("=", 1) for entry in entries) or None


@click.command("convert")
@click.argument("source", metavar="INPUT", type=click.Path(path_type=Path, readable=False))
@click.argument("output", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--to",
    type=click.Choice([*TARGETS, "unimarc"], case_sensitive=False),
    help="What to write. By default OUTPUT's name decides: .iso, .id, .mrc, .xml or .jsonl.",
)
@click.option("--encoding", metavar="NAME", help="Of the output. By default UTF-8, or the input's from ISIS to ISIS.")
@click.option("--input-encoding", metavar="NAME", help="Of the input. Detected by default.")
@click.option(
    "--line-ends",
    type=click.Choice(list(_LINE_ENDS), case_sensitive=False),
    help="Of .iso and .id files: crlf for Windows, lf for Linux. By default this computer's.",
)
@click.option("--profile", metavar="NAME", help="For a MARC output: maps fields, and drops the private ones.")
@click.option("--from", "origin", type=click.Choice(["babinat"], case_sensitive=False), help="Goes with --to unimarc.")
@click.option("--lanca", metavar="LANGUAGE", help="BABINAT: language of cataloguing, such as fre. Required.")
@click.option("--locag", metavar="COUNTRY", help="BABINAT: country of the agency, such as SN. Required.")
@click.option("--nomag", metavar="NAME", help="BABINAT: name or code of the agency. Required.")
@click.option("--date", metavar="YYYYMMDD", help="BABINAT: date of the transfer. Today by default.")
@click.option("--depth", metavar="DEPTH", help="BABINAT: mandatory, minimal, medium or full (the default).")
@click.option(
    "--country", "countries", metavar="CODE=NAME", multiple=True, callback=_code_table, help="BABINAT: names a country."
)
@click.option(
    "--unit", "units", metavar="CODE=NAME", multiple=True, callback=_code_table, help="BABINAT: names a unit."
)
@click.option("--tag-manu", metavar="TAG", help="BABINAT: the field ticked for a manuscript (540).")
@click.option("--tag-dacrea", metavar="TAG", help="BABINAT: the record's creation date (541).")
@click.option("--tag-format", metavar="TAG", help="BABINAT: the document's size (542).")
def command(
    source: Path,
    output: Path,
    to: str | None,
    encoding: str | None,
    input_encoding: str | None,
    line_ends: str | None,
    profile: str | None,
    origin: str | None,
    **babinat: Any,
) -> None:
    """Convert a file of records to ISO 2709, .id, MARCXML or JSON Lines."""
    if bool(origin) != (to == "unimarc") or (not origin and any(babinat.values())):
        raise OpacError("to convert BABINAT to UNIMARC, give both --from babinat and --to unimarc")
    target = _target(to, output)
    if profile and (origin or not target.is_marc):
        raise OpacError("--profile serves only for a .mrc or .xml output, and not with --from")
    database = open_database(source, input_encoding)
    note(f"Reading {database.path} ({database.kind}, encoding {database.encoding}).")
    if database.warning:
        warn(database.warning)
    style = Style(_encoding(encoding, target, database), _LINE_ENDS.get(line_ends or "", os.linesep.encode()))
    mapping = from_babinat(babinat) if origin else None
    if target.is_marc and not origin:
        mapping = to_marc(database, profile, input_encoding, note)

    outcome = convert(database, output, target, style, mapping, note)
    for remark, mfns in outcome.remarks.items():
        note(f"MFN {mfns}: {remark}")
    if outcome.renumbered:
        note(f"{target.kind} holds no MFN, so the records are numbered again from 1.")
    records = "1 record" if outcome.written == 1 else f"{outcome.written} records"
    skipped = f"; {outcome.skipped} skipped, as listed above" if outcome.skipped else ""
    click.echo(f"Wrote {records} to {output} ({target.kind}, {style.encoding}){skipped}.")


def _target(name: str | None, output: Path) -> Target:
    if name in TARGETS:
        return TARGETS[name]
    by_suffix = next((target for target in TARGETS.values() if output.suffix.lower() in target.suffixes), None)
    if name == "unimarc":
        # UNIMARC files are often named .iso, and are then standard ISO 2709.
        return TARGETS["marc"] if by_suffix in (None, TARGETS["isis"]) else by_suffix
    if by_suffix is None:
        suffixes = ", ".join(target.suffixes[0] for target in TARGETS.values())
        raise OpacError(f"{output}: cannot tell what to write; end its name with one of {suffixes}, or give --to")
    return by_suffix


def _encoding(name: str | None, target: Target, database: Database) -> str:
    if name is None:
        return UTF8 if target.is_marc or target.only_utf8 else database.charset or UTF8
    encoding = marc_encoding_named(name) if target.is_marc else encoding_named(name)
    if target.only_utf8 and encoding != UTF8:
        raise OpacError(f"{target.kind} is written in utf-8 only, not in {name}")
    return encoding
