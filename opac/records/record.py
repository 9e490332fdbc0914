"""The record that every reader yields."""

from collections.abc import Collection, Sequence

Field = tuple[int, str]

# Facts from other records travel to the profile in fields with these tags, which no file can hold.
# They are never stored or shown as fields.
SEE_FROM = -1  # a role, an unused form and the heading, separated by tabs
HOST_TITLE = -2  # of the journal or book that an article links to by its number
NO_COPY_LEFT = -3  # every copy was withdrawn
LINKED_TAGS = (SEE_FROM, HOST_TITLE, NO_COPY_LEFT)


class Record:
    """An MFN and its fields, as `(tag, text)` in stored order, with `^a` subfields."""

    __slots__ = ("_by_tag", "fields", "mfn")

    def __init__(self, mfn: int, fields: Sequence[Field]) -> None:
        self.mfn = mfn
        self.fields = fields
        self._by_tag: dict[int, list[str]] | None = None

    @property
    def by_tag(self) -> dict[int, list[str]]:
        """The occurrences of each tag. Shared between callers, who must not change it."""
        if self._by_tag is None:
            by_tag: dict[int, list[str]] = {}
            for tag, text in self.fields:
                if tag in by_tag:
                    by_tag[tag].append(text)
                else:
                    by_tag[tag] = [text]
            self._by_tag = by_tag
        return self._by_tag

    def without(self, tags: Collection[int]) -> "Record":
        return Record(self.mfn, [field for field in self.fields if field[0] not in tags])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self.mfn == other.mfn and list(self.fields) == list(other.fields)

    def __reduce__(self) -> tuple[type["Record"], tuple[int, Sequence[Field]]]:
        return Record, (self.mfn, self.fields)

    def __repr__(self) -> str:
        return f"Record({self.mfn}, {self.fields!r})"
