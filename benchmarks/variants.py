"""Write two variants of the synthetic catalogue: one with 100 records changed, and one in MARC 21."""

import random
from collections.abc import Iterator
from pathlib import Path

from pymarc import Field, Indicators, Subfield
from pymarc import Record as MarcRecord

import opac

EDITED, DELETED, ADDED = 60, 20, 20


def write_changed(master: Path, records: int, target: Path) -> None:
    """Write ISIS text in which some titles are corrected, some records are deleted, and some are added."""
    chosen = random.Random(1).sample(range(1, records + 1), EDITED + DELETED)
    edited, deleted = set(chosen[:EDITED]), set(chosen[EDITED:])

    def corrected(record: opac.Record, mfn: int) -> opac.Record:
        return opac.Record(mfn, [(tag, f"{text} revu" if tag == 10 else text) for tag, text in record.fields])

    def changed() -> Iterator[opac.Record]:
        added: list[opac.Record] = []
        for record in opac.read_records(master):
            if len(added) < ADDED:
                added.append(corrected(record, records + record.mfn))
            if record.mfn not in deleted:
                yield corrected(record, record.mfn) if record.mfn in edited else record
        yield from added

    with target.open("w", encoding="latin-1", newline="\n") as file:
        for record in changed():
            file.write(f"!ID {record.mfn:07}\n")
            file.writelines(f"!v{tag:03}!{text}\n" for tag, text in record.fields)


def write_marc21(master: Path, target: Path) -> None:
    """Write the same records as a library system would export them: in UTF-8, with ISBD punctuation and copies."""
    with target.open("wb") as file:
        for record in opac.read_records(master):
            file.write(_as_marc21(record).as_marc())


def _as_marc21(record: opac.Record) -> MarcRecord:
    def field(tag: str, indicators: str, **subfields: str) -> Field:
        return Field(tag, Indicators(*indicators), [Subfield(code, text) for code, text in subfields.items()])

    values = record.by_tag
    (year,), (language,), (shelfmark,), (first, *others) = values[14], values[15], values[54], values[12]
    digits = f"978{record.mfn:09}"
    check = -sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(digits)) % 10
    return MarcRecord(
        leader="00000nam a2200000 a 4500",
        fields=[
            Field("001", data=f"{record.mfn:09}"),
            Field("005", data="20240101120000.0"),
            Field("008", data=f"240101s{year}    rw            000 0 {language.lower()} d"),
            field("020", "  ", a=f"{digits}{check}"),
            field("040", "  ", a="UNR", c="UNR"),
            field("082", "04", a=shelfmark),
            field("100", "1 ", a=f"{first}."),
            field("245", "10", a=f"{values[10][0]} /", c=f"{values[13][0]}."),
            field("260", "  ", a=f"{values[105][0]} :", b=f"{values[104][0]},", c=f"{year}."),
            field("300", "  ", a=f"{values[106][0]} p. ;", c="24 cm."),
            *(field("520", "  ", a=f"{text}.") for text in values.get(16, ())),
            *(field("650", " 4", a=f"{text}.") for text in values[17]),
            *(field("700", "1 ", a=f"{name}.") for name in others),
            *(field("952", "  ", a=code[:2], b=code[:2], o=shelfmark, p=code, y="BK") for code in values[2]),
        ],
    )
