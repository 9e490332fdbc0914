"""Recognise cataloguers' words, in French, English, Spanish and Portuguese, by the tables in `words/`.

A table's line is a meaning, a tab and a regular expression. The expression is tried on the text's words, in capitals,
without accents or punctuation: "N° d'inventaire" is `N D INVENTAIRE`. The first line that matches wins.
"""

import re
from functools import cache, lru_cache
from pathlib import Path

from opac.text import fold


@lru_cache(maxsize=4096)
def meaning(table: str, text: str) -> str:
    """Return what a text means, such as "lost" for "Égaré" in the table "statuses", or "" if the table does not say."""
    words = " ".join(re.findall(r"[^\W_]+", fold(text)))
    return next((name for name, pattern in _table(table) if pattern.search(words)), "")


@cache
def _table(name: str) -> list[tuple[str, re.Pattern[str]]]:
    lines = (Path(__file__).parent / "words" / f"{name}.tsv").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return [(meaning, re.compile(pattern)) for meaning, pattern in rows]
