"""Build UNIMARC fields, leaving out whatever has no data."""

from collections.abc import Iterable

from opac.records.marc import MarcField

Subfield = tuple[str, str]


def field(tag: str, indicators: str, *subfields: Subfield) -> MarcField:
    """`#` is a blank indicator."""
    return MarcField(tag, indicators.replace("#", " "), [subfield for subfield in subfields if subfield[1]])


def each(code: str, values: Iterable[str]) -> list[Subfield]:
    return [(code, value) for value in values]


def joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def in_tag_order(fields: Iterable[MarcField]) -> list[MarcField]:
    return sorted((one for one in fields if one.data or one.subfields), key=lambda one: one.tag)


def link(tag: str, indicators: str, *embedded: MarcField) -> MarcField:
    """Build a linking field: each embedded field is a $1 with its tag and indicators, then its own subfields."""
    subfields = [part for one in in_tag_order(embedded) for part in (("1", one.tag + one.indicators), *one.subfields)]
    return field(tag, indicators, *subfields)
