"""Build a Description's `items`, and remove withdrawn copies, for any kind of database."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from opac.profiles import marks
from opac.profiles.values import iso_date, subfields
from opac.profiles.vocabulary import meaning
from opac.records.description import Item
from opac.records.record import Record

WITHDRAWN = "withdrawn"
# The roles whose fields go when the last copy is withdrawn.
COPY_ROLES = ("items", "location", "shelfmarks", "copies", "barcodes", "inventory")


def status_of(text: str) -> str:
    """Return a key of STATUSES, or WITHDRAWN, or else the text itself."""
    return text and (meaning("statuses", text) or text)


def listed_items(lines: list[str], values: dict[str, Any], is_literal: bool) -> tuple[Item, ...]:
    """Read the output of the role `items`. A copy that names no shelf mark, library or status has the record's."""
    copies = [subfields(line) for line in lines]
    if not marks.is_plain("".join(lines).replace("^", "")):
        copies = [{code: marks.shown(text, is_literal) for code, text in copy.items()} for copy in copies]
    library = "" if any("l" in copy or "p" in copy for copy in copies) else values.get("location", "")
    shelfmarks = () if any("s" in copy for copy in copies) else values.get("shelfmarks", ())
    items = (
        Item(
            copy.get("l", library),
            copy.get("p", ""),
            copy.get("s") or " ; ".join(shelfmarks),
            copy.get("b") or copy.get("i", ""),
            status_of(copy.get("t") or values.get("availability", "")),
            iso_date(copy.get("d", "")),
            copy.get("n", ""),
        )
        for copy in copies
        if copy
    )
    return tuple(item for item in items if item.status != WITHDRAWN)


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, texts)))


# The roles that a profile with `items` need not repeat.
FROM_ITEMS: dict[str, Callable[[Sequence[Item]], Any]] = {
    "shelfmarks": lambda items: _distinct(item.shelfmark for item in items),
    "barcodes": lambda items: _distinct(item.barcode for item in items),
    "location": lambda items: " ; ".join(_distinct(f"{item.library} {item.place}".strip() for item in items)),
}


def implied_items(values: dict[str, Any], lines_of: Callable[[str], list[str]]) -> tuple[Item, ...]:
    """Return the copies that the other roles imply: one for each barcode, inventory number or shelf mark.

    `lines_of` gives a role's output with its repeats. A role with a line for each copy is paired with the copies.
    """
    numbers = values.get("barcodes") or values.get("inventory") or ()
    shelfmarks, library = values.get("shelfmarks", ()), values.get("location", "")
    status = values.get("availability", "")
    if not (numbers or library or status):
        return ()  # a shelf mark alone may be just a class number
    count = len(numbers) or len(shelfmarks) or 1
    shelfmark = " ; ".join(shelfmarks)
    if count == 1 or not (len(shelfmarks) > 1 or " ; " in library or " ; " in status):
        status = status_of(status)
        if status == WITHDRAWN:
            return ()
        return tuple([Item(library, "", shelfmark, number, status) for number in numbers or [""]])

    def column(role: str, joined: str) -> list[str]:
        lines = lines_of(role)
        return [marks.shown(line) for line in lines] if len(lines) == count else [joined] * count

    columns = column("location", library), [""] * count, column("shelfmarks", shelfmark), numbers or [""] * count
    items = map(Item, *columns, map(status_of, column("availability", status)))
    return tuple(item for item in items if item.status != WITHDRAWN)


def without_withdrawn(
    record: Record, statuses: Callable[[Record], list[str]], status_tags: Collection[int], tags: Collection[int]
) -> Record:
    """Return the record without the fields of its withdrawn copies.

    `statuses` reads the copies' statuses from the `status_tags`, and `tags` are the fields that describe copies. The
    nth copy is the nth occurrence of each. A tag with fewer occurrences is shared, and goes when no copy is left.
    """
    if WITHDRAWN not in map(status_of, statuses(record)):
        return record
    occurrences = {tag: record.by_tag[tag] for tag in status_tags if tag in record.by_tag}
    count = max(map(len, occurrences.values()), default=0)
    copies = ([(tag, texts[n]) for tag, texts in occurrences.items() if n < len(texts)] for n in range(count))
    is_gone = [WITHDRAWN in map(status_of, statuses(Record(record.mfn, fields))) for fields in copies]
    if all(is_gone):
        return record.without(tags)
    gone = {tag: iter(is_gone) for tag in {*tags, *status_tags} if len(record.by_tag.get(tag, ())) == count}
    return Record(record.mfn, [(tag, text) for tag, text in record.fields if tag not in gone or not next(gone[tag])])
