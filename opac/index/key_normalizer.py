"""Turn a term into one of a library's own keys. A search needs this, but not the rest of the FST's code."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from opac.text import CharacterTable, fold


class KeyNormalizer:
    """An upper-case table (None folds by Unicode) and a key length in characters."""

    def __init__(self, uppercase: Mapping[str, str] | None = None, key_length: int = 60) -> None:
        self.key_length = key_length
        self.table: Mapping[int, str] | None = None
        self._uppercase = None if uppercase is None else dict(uppercase)
        if uppercase is not None:
            # A character that the database's code page lacks, such as a typed œ or ’, is folded by Unicode.
            given = {ord(letter): capital for letter, capital in uppercase.items() if letter >= " "}
            self.table = CharacterTable(fold, given)

    def upper(self, text: str) -> str:
        """Return the text in capitals, with a space for each control character."""
        if self.table is None:
            return fold(text)
        return unicodedata.normalize("NFC", text).translate(self.table)

    def key(self, term: str) -> str:
        """Return the key. A final space stays, for `PLANT $`, so strip the key of a term that is not truncated."""
        key = self.upper(term).lstrip(" ")
        return key if len(key) < self.key_length else key[: self.key_length].rstrip(" ")

    def to_json(self) -> dict[str, Any]:
        return {"uppercase": self._uppercase, "key_length": self.key_length}

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> "KeyNormalizer":
        return cls(value["uppercase"], value["key_length"])
