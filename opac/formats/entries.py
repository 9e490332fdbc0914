"""The rows of COMPLET: a label, and the values under it."""

from collections.abc import Iterable
from typing import NamedTuple

from opac.formats.isbd import Translate
from opac.index import keys
from opac.query import HEADINGS
from opac.records.description import Description

_GROUPS = {
    "marc21": ((range(500, 600), 500), (range(600, 700), 600), (range(760, 788), 787)),
    "unimarc": (
        (range(103, 200), 117),
        (range(300, 400), 300),
        (range(430, 440), 430),
        (range(440, 450), 440),
        (range(400, 500), 400),
        (range(500, 600), 517),
        (range(600, 620), 600),
    ),
}


class Value(NamedTuple):
    text: str
    heading: str = ""  # "author", "subject" or "series", if the text is one
    filed: str = ""  # what that heading files under
    rest: str = ""  # what follows the link: a role, a number in the series
    address: str = ""  # the URL of a link to the web


class Entry(NamedTuple):
    label: str
    values: list[Value]
    is_technical: bool = False  # of use to cataloguers more than to readers


class Links:
    """Finds the heading or URL that a field's text holds, so that the text can be shown as a link."""

    def __init__(self, about: Description) -> None:
        self._addresses = sorted((link.partition(" ")[0] for link in about.links), key=len, reverse=True)
        self._headings = {
            name: sorted(keys.HEADINGS[HEADINGS[name].ids[0]](about), key=lambda heading: -len(heading[0]))
            for name in ("author", "subject", "series")
        }

    def value(self, text: str, kind: str) -> Value:
        """Return the text with its link. `kind` is "author", "subject", "series", "web" or ""."""
        if kind == "web":
            return Value(text, address=next((address for address in self._addresses if address in text), ""))
        for shown, filed in self._headings.get(kind, ()):
            if text.startswith(shown) and not text[len(shown) :][:1].isalnum():
                return Value(shown, kind, filed, text[len(shown) :])
        return Value(text)


def merged(entries: Iterable[Entry]) -> list[Entry]:
    """Merge neighbouring entries that have the same label, and drop repeated values."""
    whole: list[Entry] = []
    for entry in entries:
        if not entry.values:
            continue
        if not whole or (whole[-1].label, whole[-1].is_technical) != (entry.label, entry.is_technical):
            whole.append(entry._replace(values=[]))
        whole[-1].values.extend(entry.values)
    return [entry._replace(values=list(dict.fromkeys(entry.values))) for entry in whole]


def label_of(tag: int, labels: dict[int, str], _: Translate) -> str:
    return _(labels[tag]) if labels.get(tag) else _("Field %d") % tag


def marc_label(tag: int, labels: dict[int, str], flavour: str, _: Translate) -> str:
    """Return a tag's label. A note, link, subject or coded field with none of its own takes its group's."""
    group = next((stands_for for tags, stands_for in _GROUPS.get(flavour, ()) if tag in tags), tag)
    return label_of(group if tag not in labels and group in labels else tag, labels, _)
