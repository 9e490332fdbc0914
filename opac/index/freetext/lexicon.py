"""The two things that widening a word consults: the catalogue, and the word tables in `tables/`."""

from functools import cache
from pathlib import Path
from typing import Protocol

from opac.expression import Node
from opac.text import fold

Ids = tuple[int, ...]


class Lexicon(Protocol):
    """What the catalogue holds. Only spellings that find something are added, which keeps the expression short."""

    def has_word(self, word: str) -> bool: ...

    def count(self, node: Node) -> int: ...


def read_table(name: str) -> list[list[str]]:
    """Return the folded words of each line of a table, without its comments and empty lines."""
    lines = (Path(__file__).parent / "tables" / f"{name}.txt").read_text("utf-8").splitlines()
    return [fold(line).split() for line in lines if line and not line.startswith("#")]


@cache
def stop_words() -> frozenset[str]:
    return frozenset(word for line in read_table("stop_words") for word in line)
