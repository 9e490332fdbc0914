"""A profile's `prepare` step adds fields to a record, for what a plain format cannot do. No reader sees them."""

from collections.abc import Collection
from typing import NamedTuple

TEXT = 10_000  # plus a tag: that field as finished text
PARTS = 20_000  # plus a tag: its subfields, without the punctuation at their ends
REST = 30_000  # plus 100, 200…: as text, the fields of that hundred which no role reads
HOST = 30_001  # the journal or book that holds an article
RELATED = 30_002  # a link that is to be shown as a note: its tag, then its text
ITEM = 30_003  # a copy, as the role `items` prints it
RELATOR = 30_004  # a name, then what that person or body did, as the role `relators` prints it


class Wanted(NamedTuple):
    """Which fields a profile needs prepared."""

    tags: Collection[int]  # that the roles read
    settled: Collection[int]  # source tags that have no place in the rest: read by a role, or never searched
    unused: Collection[int]  # settled tags that no role reads in a prepared form


def source_tag(tag: int) -> int:
    """Return the tag in the library's record that a prepared field comes from."""
    return tag % TEXT if TEXT <= tag < REST else tag
