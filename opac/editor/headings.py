"""Offer the headings that the file already has, and those of authority records."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from opac.editor.editor import Editor
from opac.editor.worksheet import INDICATORS, Heading, Row
from opac.index.linking import authority_heading, is_authority
from opac.profiles import marks
from opac.records.marc import CARET, marc_fields
from opac.text import fold, split

_OFFERED = 15
_SUGGESTED = 200
_ROLE_OF_AUTHORITY = {"00": "authors", "10": "bodies", "11": "bodies"}  # by the tag's last two digits

Subfields = tuple[tuple[str, str], ...]


def suggestions(editor: Editor, tag: str) -> list[str]:
    """Return the commonest headings of this field's kind, for the browser to complete as one types."""
    common = (_subfields(editor, tag, text) for text, _ in _in_the_file(editor, tag).most_common(_SUGGESTED))
    return sorted({next((text for code, text in heading if not code.isdigit()), "") for heading in common} - {""})


def matching(editor: Editor, row: Row) -> list[Heading]:
    """Return the headings that have the words typed in a row. The last term of a `<a><b>` list is what counts."""
    typed = [box.text for box in row.boxes if box.code != INDICATORS and not box.code.isdigit()]
    wanted = [f" {word}" for word in split(fold(" ".join(typed).rpartition(">")[2]))]

    def matches(text: str) -> bool:
        folded = " " + " ".join(split(fold(re.sub(r"\^.", " ", text))))
        return all(word in folded for word in wanted)

    accepted = (subfields for subfields, forms in _in_authorities(editor, row.tag) if any(map(matches, forms)))
    found = {subfields: Heading(subfields, 0) for subfields in islice(accepted, _OFFERED)}
    uses: Counter[Subfields] = Counter()
    for text, count in _in_the_file(editor, row.tag).items():
        if matches(text):
            uses[_subfields(editor, row.tag, text)] += count
    used = [Heading(subfields, count) for subfields, count in uses.most_common(_OFFERED) if subfields not in found]
    return [heading for heading in (*found.values(), *used) if heading.subfields]


def _in_the_file(editor: Editor, tag: str) -> Counter[str]:
    kind = editor.layout[tag]["authority"]
    tags = [int(other) for other, layout in editor.layout.fields.items() if layout["authority"] == kind]
    texts = [text for entry in editor.books() for other in tags for text in entry.record.by_tag.get(other, ())]
    return Counter(texts if editor.layout.is_marc else (term for text in texts for term in marks.headings(text)))


def _subfields(editor: Editor, tag: str, text: str) -> Subfields:
    """Return the parts of a heading that suit this field. A role belongs to one record, so it is left out."""
    lead, *parts = text.split("^")
    if not editor.layout.is_marc:
        return tuple(pair for pair in (("", lead), *((part[:1].lower(), part[1:]) for part in parts)) if pair[1])
    labels = editor.layout[tag].labels
    codes = [code for code, label in labels.items() if not label.startswith("Role")]
    pairs = ((part[:1], part[1:].replace(CARET, "^").strip()) for part in parts or ["a" + lead])
    return tuple((code, value) for code, value in pairs if code in codes and value)


def _in_authorities(editor: Editor, tag: str) -> Iterator[tuple[Subfields, list[str]]]:
    """Yield each accepted heading of this field's kind, with the texts that find it: its own and its "see" forms."""
    kind = editor.layout[tag]["authority"]
    own = (entry.record for entry in editor.file.entries.values() if not entry.is_bibliographic)
    for record in (*editor.authorities, *own):
        if not is_authority(record) or editor.hide.reason(record) or not (found := authority_heading(record)):
            continue
        flavour, heading = found
        forms = [heading, *(field for field in marc_fields(record) if field.tag[0] == "4")]
        texts = [", ".join(text.strip(" ,") for code, text in form.subfields if code.isalpha()) for form in forms]
        if (flavour, heading.tag) == (editor.layout.flavour, kind):
            number = [("3", text) for text in record.by_tag.get(1, ())] if flavour == "unimarc" else []
            yield (
                _subfields(editor, tag, "".join(f"^{code}{text}" for code, text in (*number, *heading.subfields))),
                texts,
            )
        elif kind == _ROLE_OF_AUTHORITY.get(heading.tag[1:], "subjects"):
            yield (("", texts[0]),), texts
