"""Titles: their heads, volumes and subtitles; parallel titles; series."""

import re
from dataclasses import dataclass

from opac.convert.babinat.fields import Subfield
from opac.convert.babinat.source import Source

# The parallel titles, by their distance from B200 or B210, and their language if it is known.
_PARALLEL = {4: "fre", 5: "eng", 6: ""}


@dataclass(frozen=True)
class Title:
    heads: list[str]
    volumes: list[str]
    is_supplied: bool
    language: str
    with_subtitles: bool

    def subfields(self, code: str, text: str, *, brackets: bool = True) -> list[Subfield]:
        """Return the main title as subfield `code`, then the subtitles."""
        pieces = _split(text, " : ")[: None if self.with_subtitles else 1]
        if self.is_supplied and brackets:
            pieces = [f"[{piece}]" for piece in pieces]
        return [("e" if rank else code, piece) for rank, piece in enumerate(pieces)]


def title_proper(source: Source, zone: int) -> Title:
    return _title(source, zone + 3, "")


def parallel_titles(source: Source, zone: int) -> list[Title]:
    """Return the parallel titles for the depth: none, the one in the language of cataloguing, or all."""
    lanca = source.parameters.lanca
    own = lanca if lanca in _PARALLEL.values() else ""
    return [
        _title(source, zone + distance, language)
        for distance, language in _PARALLEL.items()
        if source.full or (source.medium and language == own)
    ]


def _title(source: Source, tag: int, language: str) -> Title:
    text = source.text(tag)
    is_supplied = text.startswith("[") and text.endswith("]")
    text = text[1:-1].strip() if is_supplied else text
    heads, volumes = [text] if text else [], []
    # Only here is a full stop a separator: elsewhere it would cut "St. Louis" in two.
    if source.is_multivolume and (separator := re.search(r"\. | ; ", text)):
        if separator[0] == ". ":
            heads, volumes = [text[: separator.start()]], _split(text[separator.end() :], " ; ")
        else:
            heads = volumes = _split(text, " ; ")
    return Title(heads, volumes, is_supplied, language, source.full)


def series_title(source: Source) -> list[Subfield]:
    """Return B220 without its issuer and country, in sentence case. German nouns keep their capitals."""
    is_german = source.languages(230)[:1] in (["ger"], ["deu"])
    subfields = []
    for rank, segment in enumerate(_split(re.split(r" - | \(", source.text(220))[0], ". ")):
        name, *others = _split(segment, " : ")
        subfields.append(("i" if rank else "a", name if is_german else name[0] + _lowered(name)[1:]))
        if source.full:
            subfields += [("e", other if is_german else _lowered(other)) for other in others]
    return subfields


def _lowered(text: str) -> str:
    return " ".join(word if _is_acronym(word) else word.lower() for word in text.split(" "))


def _is_acronym(word: str) -> bool:
    shape = "".join("A" if character.isupper() else character for character in word)
    return "AA" in shape or "A.A" in shape


def _split(text: str, separator: str) -> list[str]:
    return [piece.strip() for piece in text.split(separator) if piece.strip()]
