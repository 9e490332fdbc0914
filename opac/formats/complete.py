"""Build the rows of COMPLET: every public field of a record, under its label."""

from collections.abc import Iterator
from typing import Any

from opac.formats.codes.table import code_list
from opac.formats.entries import Entry, Links, label_of, merged
from opac.formats.isbd import Translate
from opac.profiles import babinat, lilacs, marks
from opac.profiles.languages import Names
from opac.records.description import TYPES, Description
from opac.records.marc import is_from_marc_file
from opac.records.record import Record

_KINDS = {"authors": "author", "bodies": "author", "subjects": "subject", "series": "series", "links": "web"}


def labelled(record: Record, about: Description, profile: dict[str, Any], _: Translate, names: Names) -> list[Entry]:
    """Return the record's rows. `profile` is the profile as the index's manifest stores it."""
    labels: dict[int, str] = dict(profile["labels"])
    kinds = {tag: kind for role, kind in _KINDS.items() for tag in profile["roles"][role]}
    if profile["prepare"] in ("marc21", "unimarc"):
        from opac.formats.complete_marc import MarcEntries

        marc = MarcEntries(profile["prepare"], labels, kinds, Links(about), about, is_from_marc_file(record), _, names)
        return merged(marc.of(record))
    links = Links(about)
    entries = []
    # In the order of the labels, then the others by tag.
    for tag in [*filter(record.by_tag.__contains__, labels), *sorted(record.by_tag.keys() - labels.keys())]:
        texts = _texts(record, tag, profile, is_list=kinds.get(tag) in ("subject", "author"))
        words = (_in_words(text, tag, labels.get(tag, ""), profile, _, names) for text in texts)
        values = [links.value(text, kinds.get(tag, "")) for text in words]
        # A field that a standard format does not have is for the library's own use.
        is_technical = tag in profile["technical"] or (profile["strict_isbd"] and tag not in labels)
        entries.append(Entry(label_of(tag, labels, _), values, is_technical))
    return merged(entries)


def _texts(record: Record, tag: int, profile: dict[str, Any], *, is_list: bool) -> Iterator[str]:
    texts = record.by_tag[tag]
    if profile["prepare"] == "babinat":
        texts = [item for text in texts for item in babinat.items(tag, text)]
    if profile["name"] == "lilacs":
        texts = [lilacs.readable(tag, text) for text in texts]
    is_literal = bool(profile.get("is_spreadsheet")) or is_from_marc_file(record)
    if is_list and not is_literal:
        texts = [heading for text in texts for heading in marks.headings(text)]
    return filter(None, (marks.shown(text, is_literal) for text in texts))


def _in_words(text: str, tag: int, label: str, profile: dict[str, Any], _: Translate, names: Names) -> str:
    """Spell out a coded value. A field counts as coded by its role, or by its label in a built-in profile."""
    if tag in profile["roles"]["languages"] or label.startswith("Language"):
        return names.language(text)
    if label == "Country":
        return names.country(text) or text
    if tag in profile["roles"]["type"] and text.upper() in TYPES:
        return _(TYPES[text.upper()])
    letters = code_list(f"isis-{profile['name']}", str(tag))
    codes = [code for code in text.lower() if code.isalnum()]
    return ", ".join(_(letters[code]) for code in codes) if codes and set(codes) <= letters.keys() else text
