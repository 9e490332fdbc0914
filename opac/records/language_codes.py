"""Translate ISO 639 language codes into MARC's."""

from functools import cache
from pathlib import Path


def marc_language_code(tag: str) -> str:
    """Return MARC's code for a language: "fre" for "fr", "fra" or "fre". Return "" if MARC's list has none."""
    return _codes().get(tag, "")


@cache
def _codes() -> dict[str, str]:
    lines = Path(__file__).with_suffix(".tsv").read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {tag: row[0] for row in rows for tag in row}
