"""Join the parts of a reference with one mark at each joint, whatever the cataloguer typed at their ends."""

import re
import unicodedata

SPACED = {",": ", ", ";": " ; ", ":": " : ", "/": " / ", "=": " = ", "،": "، ", "؛": " ؛ "}

_LOOSE_ENDS = "".join(SPACED) + " +\u200e\u200f"
_OPEN_NUMBER = re.compile(r"(?:(?<![-0-9])[0-9]+|[])?])[-–]$")
_ABBREVIATION = re.compile(
    r"(?:^|[\W_])(?:[^\W\d_]|al|aum|augm|bros|ca|cia|cie|co|col|coord|corp|corr|dept|dr|[eé]ds?|etc|govt|ill?|illus|inc"
    r"|jr|ltda?|mr|mrs|no|org|pp|print|pub|rev|sr|st|trad|univ|vols?)\.$|[^\w]\.\.$|[0-9]\.\.$",
    re.IGNORECASE,
)


def punctuate(*parts: tuple[str, str]) -> str:
    """Join (mark, text) pairs. A mark goes before its text, unless that comes first or the mark is there already."""
    joined = ""
    for mark, text in parts:
        if text:
            joined = join(joined, mark, text) if joined else text
    return joined


def join(before: str, mark: str, text: str) -> str:
    if not before[-1:].isalnum():
        before = without_separator(before)
        if mark[0] == "." and before.rstrip("\"”»'").endswith((".", "?", "!", "…")):
            mark = mark[1:]
    return before + mark + text.lstrip(_LOOSE_ENDS)


def without_separator(text: str) -> str:
    """Remove the separators at the end. A dash is one, unless it leaves a number open, as in "1964-"."""
    text = text.rstrip(_LOOSE_ENDS)
    if text.endswith(("-", "—", "–")) and not _OPEN_NUMBER.search(text[-12:]):
        return text.rstrip("-—–").rstrip(_LOOSE_ENDS)
    return text


def trimmed(text: str) -> str:
    """Remove the closing punctuation, but not the full stop of an initial or of "Inc."."""
    if text[-1:].isalnum():
        return text
    bare = without_separator(text)
    # A full stop before a comma or colon can only end an abbreviation.
    if not bare.endswith(".") or text.rstrip()[-1] in SPACED:
        return bare
    return bare if _ends_in_abbreviation(bare[-12:]) else trimmed(bare[:-1])


def _ends_in_abbreviation(text: str) -> bool:
    if text[-7:-1].isalpha() and len(text) > 6 and text.isascii():
        return False  # none has six letters, and the search is slow
    return _ABBREVIATION.search(unicodedata.normalize("NFC", text)) is not None


def unwrapped(text: str, brackets: str = "()") -> str:
    """Remove the brackets round a text, or a single one whose partner was in another subfield."""
    opening, closing = brackets[0], brackets[1]
    text = trimmed(text) if text.rstrip(_LOOSE_ENDS + ".").endswith(closing) else text
    surplus = text.count(opening) - text.count(closing)
    if surplus > 0:
        return text.removeprefix(opening).strip()
    if surplus < 0:
        return text.removesuffix(closing).strip()
    inside = text[1:-1]
    is_wrapped = text[:1] == opening and text[-1:] == closing and inside.find(opening) <= inside.find(closing)
    return inside.strip() if is_wrapped else text
