"""Turn a database's records into those that the catalogue publishes. Every record passes here before it is indexed."""

import marshal
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from opac.errors import OpacError
from opac.index.hidden import HideRules
from opac.index.linking import Authorities, Holdings, Hosts, is_authority, is_holdings
from opac.index.numbering import Numbering
from opac.profiles.profile import Profile
from opac.records.ranges import MfnRanges
from opac.records.record import Record

_ATTACHED = "holdings, shown with their books"
_ORPHANED = "holdings of a book that is missing or hidden"
_AUTHORITY = "authority records, used for their “see” references"
_SIZE = 4  # bytes that give the length of a record in the temporary file


class PublishedRecords:
    """Iterate once for the records. `left_out` then says how many were dropped, and why.

    `numbers` is the file of lasting record numbers, which is updated. Without it, records keep their MFNs.
    """

    def __init__(
        self,
        records: Iterable[Record],
        profile: Profile,
        hide: HideRules,
        authority_file: Iterable[Record] | None = None,
        numbers: Path | None = None,
    ) -> None:
        self._records, self._profile, self._hide = records, profile, hide
        self._authority_file, self._numbers = authority_file, numbers
        self._holdings, self._hosts, self._authorities = Holdings(), Hosts(profile), Authorities(profile)
        self.left_out: defaultdict[str, list[int]] = defaultdict(list)  # MFNs or positions, by reason

    def __iter__(self) -> Iterator[Record]:
        if self._numbers or self._authority_file or self._profile.prepare in ("marc21", "unimarc"):
            return self._in_two_passes()
        return filter(self._is_shown, self._records)

    def notes(self) -> list[str]:
        """Return a line for the librarian about each kind of record that was left out."""
        lines = []
        for reason, mfns in self.left_out.items():
            ranges = MfnRanges()
            for mfn in mfns:
                ranges.add(mfn)
            if mfns:
                lines.append(f"Left out {len(mfns):,} {'record' if len(mfns) == 1 else 'records'}: {reason}: {ranges}")
        if self._authority_file and not self._authorities:
            lines.append("The file that 'authorities' names has no MARC authority record with a “see” reference")
        return lines

    def _is_shown(self, record: Record) -> bool:
        if reason := self._hide.reason(record):
            self.left_out[reason].append(record.mfn)
        return not reason

    def _in_two_passes(self) -> Iterator[Record]:
        """A link may point forwards, so the books wait in a temporary file until the whole database has been read."""
        for record in self._authority_file or ():
            if is_authority(record) and not HideRules().reason(record):
                self._authorities.add(record)
        try:
            with tempfile.TemporaryFile() as spool:
                numbers = self._read_into(spool)
                for _, book in _spooled(spool) if self._hosts.wanted else ():
                    self._hosts.offer(book)
                for place, book in _spooled(spool):
                    yield self._linked(book, numbers[place] if numbers else book.mfn)
        except OSError as error:
            raise OpacError(f"{tempfile.gettempdir()}: a temporary file cannot be written ({error.strerror})") from None
        if orphans := self._holdings.without_a_book():
            self.left_out[_ORPHANED] = orphans
            self.left_out[_ATTACHED] = sorted(set(self.left_out[_ATTACHED]).difference(orphans))

    def _read_into(self, spool: IO[bytes]) -> list[int]:
        """Write the books that are shown to `spool`, remember the links, and return the number of each book."""
        numbering = self._numbers and Numbering(self._numbers, self._profile)
        place, previous_book = -1, None
        for record in self._records:
            is_shown = self._is_shown(record)
            if not (is_holdings(record) or is_authority(record)):
                place, previous_book = place + 1, record
                # Later versions of marshal write equal values in several ways, which would change the content's hash.
                content = marshal.dumps(list(record.fields), 2)
                if numbering:
                    numbering.add(record, content)
                if is_shown:
                    self._hosts.want(record)
                    entry = marshal.dumps((place, record.mfn, content))
                    spool.write(len(entry).to_bytes(_SIZE, "little") + entry)
            elif is_shown and is_holdings(record):
                self.left_out[_ATTACHED].append(record.mfn)
                self._holdings.add(record, previous_book)
            elif is_shown:
                self.left_out[_AUTHORITY].append(record.mfn)
                self._authorities.add(record)
        return numbering.assign() if numbering else []

    def _linked(self, book: Record, number: int) -> Record:
        fields = [*book.fields, *self._holdings.take(book)]
        if self._hosts.wanted:
            fields += self._hosts.fields_for(book)
        if self._authorities:
            fields += self._authorities.fields_for(book)
        return Record(number, fields)


def _spooled(spool: IO[bytes]) -> Iterator[tuple[int, Record]]:
    """Yield each book in the temporary file, with its place among all the database's books."""
    spool.seek(0)
    while size := spool.read(_SIZE):
        place, mfn, content = marshal.loads(spool.read(int.from_bytes(size, "little")))
        yield place, Record(mfn, marshal.loads(content))
