"""COMPLET: every public field of a record, under its label."""

from typing import Any, NamedTuple

from opac.formats.isbd import Translate
from opac.index import keys
from opac.profiles import marks
from opac.profiles.description import TYPES, Description
from opac.query import HEADINGS
from opac.records.record import Record


class Value(NamedTuple):
    text: str
    heading: str = ""  # "author", "subject" or "series", if the text is one
    filed: str = ""  # what that heading files under


class Entry(NamedTuple):
    label: str
    values: list[Value]


def labelled(record: Record, about: Description, profile: dict[str, Any], _: Translate, language: str) -> list[Entry]:
    """The fields in the order of the profile's labels, then the others by tag. `profile` is the manifest's."""
    labels: dict[int, str] = dict(profile["labels"])
    links = {
        shown: Value(shown, name, filed)
        for name in ("series", "subject", "author")
        for shown, filed in keys.HEADINGS[HEADINGS[name].ids[0]](about)
    }
    linked = {tag for role in ("authors", "bodies", "subjects", "series") for tag in profile["roles"].get(role, ())}
    entries: list[Entry] = []
    for tag in [*filter(record.by_tag.__contains__, labels), *sorted(record.by_tag.keys() - labels.keys())]:
        texts = record.by_tag[tag]
        if tag in profile["roles"].get("subjects", ()):
            texts = [heading for text in texts for heading in marks.headings(text)]
        texts = [_(TYPES[text]) if text in TYPES else text for text in map(marks.shown, texts) if text]
        values = [links.get(text, Value(text)) if tag in linked else Value(text) for text in texts]
        label = _(labels[tag]) if tag in labels else _("Field %d") % tag
        if entries and entries[-1].label == label:
            entries[-1].values.extend(values)
        elif values:
            entries.append(Entry(label, values))
    return entries
