"""The collation (B253). It was never standardised, so its items are known by their form and not by their place."""

import re
import unicodedata

_ILLUSTRATIONS = re.compile(r"(\d+)?\s*ill\.", re.IGNORECASE)
_MAPS = re.compile(r"(\d+)?\s*carte(?:s|\(s\))?", re.IGNORECASE)
_SCALE = re.compile(r"1\s*[:/]\s*\d")
_DURATION = re.compile(r"(?=\d)(?:(\d{1,9})\s*h\s*)?(?:(\d{1,9})\s*mi?n\s*)?(?:(\d{1,9})\s*s\s*)?\.?", re.IGNORECASE)


class Collation:
    def __init__(self, text: str, has_map: bool) -> None:
        items = [item.strip() for item in re.split(r",(?: |$)", text) if item.strip()]
        self.has_illustrations = _is_counted(_ILLUSTRATIONS, items)
        self.has_maps = has_map or _is_counted(_MAPS, items)
        self.scale = next((item for item in items if has_map and _SCALE.search(item)), "")
        self.other_items = [item for item in items if not (_ILLUSTRATIONS.fullmatch(item) or _MAPS.fullmatch(item))]
        if self.scale:
            self.other_items.remove(self.scale)
        self.seconds = next((_seconds(found) for found in map(_DURATION.fullmatch, items) if found), None)
        decomposed = unicodedata.normalize("NFD", text.lower())
        self._plain = "".join(character for character in decomposed if not unicodedata.combining(character))

    def code(self, keywords: dict[str, str]) -> str:
        """Return the code of the first keyword that occurs, whatever its case and accents, or else `|`."""
        return next((code for keyword, code in keywords.items() if keyword in self._plain), "|")


def _is_counted(label: re.Pattern[str], items: list[str]) -> bool:
    return any(found and found[1] for found in map(label.fullmatch, items))


def _seconds(duration: re.Match[str]) -> int:
    hours, minutes, seconds = map(int, duration.groups("0"))
    return hours * 3600 + minutes * 60 + seconds
