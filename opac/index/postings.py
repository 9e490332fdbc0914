"""Keys and their postings, in a Whoosh index. This is the one module that knows Whoosh's internals.

Whoosh's writer and matchers take a Python call for each posting, which is what makes them slow. So each key's
postings are written in one piece, in the "inlined" form of Whoosh's own codec, and read back the same way into a
bitmap. The result is an ordinary index, which `whoosh.index.open_dir` can search. A second Whoosh hash file holds
the sets that would be costly to gather.
"""

import pickle
import struct
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pyroaring import BitMap
from whoosh.filedb.filetables import HashReader, HashWriter, OrderedHashReader, OrderedHashWriter
from whoosh.filedb.structfile import StructFile
from whoosh.util.numlists import GrowableArray

from opac.index.blobs import map_file

# W3TermInfo: inlined, total weight, documents, shortest and longest field, top weight, first and last document.
_TERM_INFO = struct.Struct("!BfIBBfII")
_FIELD = struct.Struct("!H")
_LENGTHS, _SLOT = struct.Struct("!ii"), struct.Struct("!Iq")  # of a hash file's entries, and of its tables
_CRC32 = 1
_SEGMENT = "all"
_CHUNK = 4096

# A set is stored when gathering it would read this many postings. Finding a key costs as much as 100 of them.
COSTLY = 4000
_KEY_COST = 100
_FEW = 20  # documents, which unpickle sooner as a tuple than as an array


class TermInfo(NamedTuple):
    key: str
    records: int
    postings: int
    first_document: int


class _TermsWriter(OrderedHashWriter):  # type: ignore[misc]
    """Writes the same file as Whoosh's class, many keys at a time, in a third of the time and a tenth of the memory."""

    def __init__(self, file: Any) -> None:
        HashWriter.__init__(self, file, hashtype=_CRC32)
        self.index, self._hashes = GrowableArray("q"), array("I")

    def add_sorted(self, terms: list[bytes], infos: list[bytes]) -> None:
        entries = [_LENGTHS.pack(len(term), len(info)) + term + info for term, info in zip(terms, infos, strict=True)]
        self.index.array.extend(accumulate(map(len, entries[:-1]), initial=self.dbfile.tell()))
        self._hashes.extend(map(zlib.crc32, terms))
        self.dbfile.write(b"".join(entries))

    def _write_hashes(self) -> None:
        buckets = [(array("I"), array("q")) for _ in range(256)]
        for hashed, position in zip(self._hashes, self.index.array, strict=True):
            hashes, positions = buckets[hashed & 255]
            hashes.append(hashed)
            positions.append(position)
        for hashes, positions in buckets:
            size, empty = 2 * len(hashes), _SLOT.pack(0, 0)
            slots = [empty] * size
            for hashed, slot in zip(hashes, map(_SLOT.pack, hashes, positions), strict=True):
                at = (hashed >> 8) % size
                while slots[at] is not empty:
                    at = (at + 1) % size
                slots[at] = slot
            self.directory.append((self.dbfile.tell(), size))
            self.dbfile.write(b"".join(slots))


def _inlined(postings: int, ids: Sequence[int]) -> bytes:
    return _TERM_INFO.pack(True, postings, len(ids), 0, 0, 1, ids[0], ids[-1]) + pickle.dumps((ids, (), ()), 4)


class DictionaryWriter:
    def __init__(self, folder: Path, name: str, documents: int) -> None:
        from whoosh.codec.whoosh3 import W3Codec, W3Segment
        from whoosh.filedb.filestore import FileStorage

        self._name, self._storage = name, FileStorage(str(folder))
        self._segment = W3Segment(W3Codec(), name, documents, _SEGMENT)
        self._segment._fieldlengths = {}
        self._segment.create_file(self._storage, W3Codec.POSTS_EXT).close()
        self._terms = _TermsWriter(self._segment.create_file(self._storage, W3Codec.TERMS_EXT))
        self._fields: dict[str, int] = self._terms.extras.setdefault("fieldmap", {})
        self._stored = HashWriter(self._storage.create_file(f"{name}.sets"), hashtype=_CRC32)

    def add_field(self, field: str, postings: Mapping[str, bytes | bytearray]) -> None:
        """`postings` gives each key the bytes of an `array("I")` of documents, in any order, one for each posting."""
        self._fields[field] = len(self._fields)
        head, keys = _FIELD.pack(self._fields[field]), sorted(postings)
        values = [postings[key] for key in keys]
        documents = array("I", b"".join(values))
        starts = array("Q", accumulate((size // documents.itemsize for size in map(len, values)), initial=0))
        del values
        for low in range(0, len(keys), _CHUNK):
            some, spans = keys[low : low + _CHUNK], pairwise(starts[low : low + _CHUNK + 1])
            infos = [
                self._term_info(f"{field}={key}", documents[start:end])
                if end - start > 1
                else _inlined(1, (documents[start],))
                for key, (start, end) in zip(some, spans, strict=True)
            ]
            self._terms.add_sorted([head + _encode(key) for key in some], infos)
        for prefix, low, high in _costly_prefixes(keys, starts):
            self.store(f"{field}${prefix}", BitMap(documents[starts[low] : starts[high]]).serialize())

    def _term_info(self, label: str, documents: "array[int]") -> bytes:
        distinct = BitMap(documents)
        if len(distinct) >= COSTLY // 4:
            self.store(label, distinct.serialize())
        return _inlined(len(documents), distinct.to_array() if len(distinct) > _FEW else tuple(distinct))

    def store(self, label: str, data: bytes) -> None:
        self._stored.add(_encode(label), data)

    def finish(self) -> None:
        from whoosh.fields import ID, Schema
        from whoosh.index import TOC

        self._terms.close()
        self._stored.close()
        TOC(Schema(**{field: ID() for field in self._fields}), [self._segment], 0).write(self._storage, self._name)


def _costly_prefixes(keys: list[str], starts: "array[int]") -> Iterator[tuple[str, int, int]]:
    """Each prefix of two or more keys that is costly to gather, and the range of the sorted keys that have it."""
    pending = [("", 0, len(keys))]
    while pending:
        prefix, low, high = pending.pop()
        if high - low < 2 or (high - low) * _KEY_COST + starts[high] - starts[low] < COSTLY:
            continue
        yield prefix, low, high
        low += keys[low] == prefix
        while low < high:
            longer = keys[low][: len(prefix) + 1]
            end = bisect_left(keys, longer + "\U0010ffff", low + 1, high)
            pending.append((longer, low, end))
            low = end


class _MappedFile(StructFile):  # type: ignore[misc]
    """Whoosh's own `get` seeks and reads, which threads could not share."""

    def get(self, position: int, length: int) -> Any:
        return self.file[position : position + length]


class Dictionary:
    def __init__(self, folder: Path, name: str) -> None:
        terms, stored = map_file(folder / f"{name}_{_SEGMENT}.trm"), map_file(folder / f"{name}.sets")
        self._terms = OrderedHashReader(_MappedFile(terms), len(terms))
        self._stored = HashReader(_MappedFile(stored), len(stored))
        self._heads = {field: _FIELD.pack(number) for field, number in self._terms.extras["fieldmap"].items()}

    @property
    def fields(self) -> list[str]:
        return list(self._heads)

    def stored(self, label: str) -> bytes | None:
        data: bytes | None = self._stored.get(_encode(label))
        return data

    def has(self, field: str, key: str) -> bool:
        return self._heads[field] + _encode(key) in self._terms

    def documents(self, field: str, key: str) -> BitMap:
        if stored := self.stored(f"{field}={key}"):
            return BitMap.deserialize(stored)
        info = self._terms.get(self._heads[field] + _encode(key))
        return BitMap(_ids(info) if info else (), optimize=False)

    def documents_from(self, field: str, prefix: str) -> BitMap:
        """The documents of every key that starts with `prefix`."""
        if stored := self.stored(f"{field}${prefix}"):
            return BitMap.deserialize(stored)
        start, documents = self._heads[field] + _encode(prefix), array("I")
        for term, info in self._terms.items_from(start):
            if not term.startswith(start):
                break
            documents.extend(_ids(info))
        return BitMap(documents, optimize=False)

    def entries(self, field: str, start: str, backwards: bool = False) -> Iterator[TermInfo]:
        """The keys from `start` on, or those before it, nearest first."""
        terms, head = self._terms, self._heads[field]

        def position(number: int) -> Any:
            return terms._get_pos(terms.indexbase + number * terms.indexsize)

        first = bisect_left(range(terms.indexlen), head + _encode(start), key=lambda n: terms.key_at(position(n)))
        for number in range(first - 1, -1, -1) if backwards else range(first, terms.indexlen):
            term, at, _ = terms.key_and_range_at(position(number))
            if not term.startswith(head):
                return
            _, postings, records, _, _, _, document, _ = _TERM_INFO.unpack(terms.dbfile.get(at, _TERM_INFO.size))
            yield TermInfo(_decode(term), records, int(postings), document)


def _ids(info: bytes) -> Sequence[int]:
    ids: Sequence[int] = pickle.loads(info[_TERM_INFO.size :])[0]
    return ids


def _encode(key: str) -> bytes:
    return key.encode("utf-8", "surrogatepass")


def _decode(term: bytes) -> str:
    return term[_FIELD.size :].decode("utf-8", "surrogatepass")
