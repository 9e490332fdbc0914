"""The field selection table: a library's own rules for taking keys from a record."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from opac.errors import OpacError
from opac.index.fst_files import read_alphabet, read_any, read_stopwords, read_uppercase
from opac.index.key_normalizer import KeyNormalizer
from opac.pft.format import Format
from opac.pft.modes import CAPITALS
from opac.pft.run import ALONE, Context
from opac.records.paths import companion
from opac.records.record import Record
from opac.records.textfile import read_text
from opac.text import CharacterTable

__all__ = ["Fst", "Posting", "read_any"]

Posting = tuple[str, int, int, int]  # key, id, occ, cnt

_LINE = re.compile(r"\s*([0-9]{1,9})\s+0*([0-8])(?![0-9])")
_COMMENT = re.compile(r"\s*(?:/\*.*\*/\s*)?")
_SUBFIELD_MARK = re.compile(r"\^.?")
_WORDS = 4


class FstLine(NamedTuple):
    id: int
    technique: int
    format: Format


def _letter_or_space(character: str) -> str:
    """Return the character if Unicode calls it a letter, and otherwise a space."""
    return character if unicodedata.category(character).startswith(("L", "M", "Cf")) else " "


def _subfields(piece: str) -> list[str]:
    terms = _SUBFIELD_MARK.split(piece)
    return terms[0 if terms[0] else 1 : None if terms[-1] else -1]


_TERMS: tuple[Callable[[str], list[str]], ...] = (
    lambda piece: [piece],
    _subfields,
    re.compile(r"<([^>]*)>?").findall,
    re.compile(r"/([^/]*)/?").findall,
)


class Fst:
    """A compiled FST. `alphabet` and `uppercase` are the paths of CISIS's tables, which replace Unicode's rules."""

    def __init__(
        self,
        source: str,
        *,
        stopwords: Iterable[str] = (),
        alphabet: str | Path | None = None,
        uppercase: str | Path | Mapping[str, str] | None = None,
        encoding: str = "cp1252",
        key_length: int = 60,
        name: str = "FST",
        include_dir: Path | None = None,
    ) -> None:
        if key_length < 1:
            raise OpacError(f"{name}: expected a key length of 1 or more, found {key_length}")
        if isinstance(uppercase, str | Path):
            uppercase = read_uppercase(Path(uppercase), encoding) if uppercase else None
        self.normalizer = KeyNormalizer(uppercase, key_length)
        self.source, self._name, self._include_dir, self._encoding = source, name, include_dir, encoding
        self._stopwords = frozenset(self.normalizer.key(word).strip() for word in stopwords)
        self._letters = CharacterTable(_letter_or_space)
        if alphabet:
            letters, known = read_alphabet(Path(alphabet), encoding)
            self._letters.update({ord(character): character if character in letters else " " for character in known})
        self.tags = frozenset(tag for entry in self.entries for tag in entry.format.tags)

    @classmethod
    def from_files(
        cls,
        fst_path: Path,
        *,
        encoding: str,
        stopwords: Path | None = None,
        alphabet: Path | None = None,
        uppercase: Path | Mapping[str, str] | None = None,
        key_length: int = 60,
    ) -> "Fst":
        """Read an FST. Without `stopwords`, the `.stw` file beside the FST is used, if there is one."""
        source = read_text(fst_path, encoding)
        if not source.strip():
            raise OpacError(f"{fst_path}: is empty; expected lines such as 24 4 v24")
        stopwords = stopwords or companion(fst_path, ".stw")
        return cls(
            source,
            stopwords=read_stopwords(stopwords, encoding) if stopwords else (),
            alphabet=alphabet,
            uppercase=uppercase,
            encoding=encoding,
            key_length=key_length,
            name=str(fst_path),
            include_dir=fst_path.parent,
        )

    @cached_property
    def entries(self) -> list[FstLine]:
        lines = re.split(r"\r\n?|\n", self.source.lstrip("\ufeff").rstrip("\x1a"))
        return [self._entry(line, number) for number, line in enumerate(lines, 1) if not _COMMENT.fullmatch(line)]

    def __getstate__(self) -> dict[str, Any]:
        """Closures cannot be pickled, so a worker process compiles the entries again."""
        return {name: value for name, value in self.__dict__.items() if name != "entries"}

    def postings(self, record: Record, context: Context = ALONE) -> Iterator[Posting]:
        """Yield each `(key, id, occ, cnt)` of the record once."""
        found: list[Posting] = []
        for entry in self.entries:
            # As in CISIS, what a `proc` changes stays changed for the lines below.
            text, record = entry.format.render_and_edit(record, context)
            if text:
                self._collect(text, entry, found)
        return iter(dict.fromkeys(found))

    def _entry(self, line: str, number: int) -> FstLine:
        if not (head := _LINE.match(line)):
            raise OpacError(f"{self._name}, line {number}: expected an id, a technique from 0 to 8 and a format")
        compiled = Format(
            line[head.end() :],
            self._include_dir,
            name=self._name,
            line=number,
            column=head.end() + 1,
            encoding=self._encoding,
            capitals=self.normalizer.table or CAPITALS,
        )
        return FstLine(int(head[1]), int(head[2]), compiled)

    def _collect(self, text: str, entry: FstLine, found: list[Posting]) -> None:
        field_id, technique, _ = entry
        upper, length = self.normalizer.upper, self.normalizer.key_length
        prefix = ""
        if technique > _WORDS:
            technique -= _WORDS
            if (end := text.find(text[0], 1)) > 0:
                prefix, text = upper(text[1:end].partition("\n")[0]).lstrip(" "), text[end + 1 :]
        for occ, occurrence in enumerate(text.split("%"), 1):
            if technique == _WORDS:
                words = filter(None, upper(occurrence.translate(self._letters)).split(" "))
                stopwords = self._stopwords
                for cnt, word in enumerate(words, 1):
                    if word not in stopwords:
                        found.append(((prefix + word)[:length], field_id, occ, cnt))
            else:
                terms = [term for piece in occurrence.split("\n") if piece for term in _TERMS[technique](piece)]
                for cnt, term in enumerate(terms, 1):
                    if term and (key := (prefix + upper(term.strip(" ")))[:length].strip(" ")):
                        found.append((key, field_id, occ, cnt))
