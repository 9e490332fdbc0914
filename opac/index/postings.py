"""Store keys and their postings in Whoosh indexes, and look them up. No other module uses Whoosh.

Whoosh's standard codec spends about 85 bytes on each key and a Python call on each posting. So these indexes have a
codec of our own, which puts 64 keys and all their postings in one entry of a Whoosh hash file. `Dictionary` reads
the entries straight into bitmaps, and `BlockCodec` lets Whoosh's own searcher read them too.

The entries of the hash file are:

- `FIELD N`: the field's Nth block;
- `FIELD`: the last key of each block, to find a key's block by bisection;
- `FIELD LOW-HIGH`: the documents of that range of keys as a bitmap, where gathering them would be slow.
"""

import heapq
import struct
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from itertools import accumulate, groupby
from operator import itemgetter
from os.path import commonprefix
from pathlib import Path
from typing import Any, NamedTuple

import zstandard
from pyroaring import AbstractBitMap, BitMap
from whoosh.filedb.filetables import HashReader, HashWriter
from whoosh.filedb.structfile import StructFile

from opac.index.blobs import map_file

BLOCK = 64  # keys
# A bitmap is stored for a key with this many postings, and for a prefix that costs this much to gather.
FREQUENT, COSTLY = 2000, 12_000
_KEY_COST = 4  # in postings
_LONGEST_STORED_PREFIX = 100
_CACHED_BLOCKS = 256  # a search tries many spellings of a word, which are mostly in one block

# A posting is two 32-bit integers, a document and a place in it. A block stores the first byte of every posting, then
# the second, and so on. About half of these eight "planes" hold only zeros, and are left out.
# The header gives the number of keys, the offset of their end, and the offset of each plane that is there.
_HEADER = struct.Struct("=10I")
# Blocks of long keys, such as titles, are compressed. Blocks of words are shorter, and are looked up far more often.
_COMPRESS_ABOVE = 1000
_PLAIN, _COMPRESSED = b"P", b"Z"
_WIDTH = array("I").itemsize
_CRC32 = 1
_SEGMENT = "all"
_AFTER_ALL = "\U0010ffff"


class Postings(NamedTuple):
    documents: "array[int]"
    places: "array[int]"


class DictionaryWriter:
    def __init__(self, folder: Path, name: str, documents: int) -> None:
        from whoosh.codec.whoosh3 import W3Codec, W3Segment
        from whoosh.filedb.filestore import FileStorage

        self._name, self._storage = name, FileStorage(str(folder))
        self._segment = W3Segment(BlockCodec(), name, documents, _SEGMENT)
        self._table = HashWriter(self._segment.create_file(self._storage, W3Codec.TERMS_EXT), hashtype=_CRC32)
        self._fields: list[str] = self._table.extras.setdefault("fields", [])
        # In a larger catalogue more prefixes are costly and each bitmap is larger, so they would outgrow the rest.
        self._costly = COSTLY * max(documents // 150_000, 1)

    def add_field(self, field: str, postings: Mapping[str, "array[int]"], places: bool = True) -> None:
        """Write one field, with or without its `places`.

        Each key has an `array("Q")` with the bytes of its postings. No key holds a line feed.
        """
        self._fields.append(field)
        keys = sorted(postings)
        values = list(map(postings.__getitem__, keys))
        firsts = range(0, len(keys), BLOCK)
        for number, low in enumerate(firsts):
            self._add(f"{field} {number}", _pack_block(keys[low : low + BLOCK], values[low : low + BLOCK], places))
        self._add(field, _join_keys(keys[min(low + BLOCK, len(keys)) - 1] for low in firsts))
        self._add_bitmaps(field, keys, values, 0, len(keys))

    def _add_bitmaps(self, field: str, keys: list[str], values: list["array[int]"], low: int, high: int) -> BitMap:
        """Store the bitmaps that are worth it within a range of keys that share a prefix, and return the range's."""
        sizes = list(map(len, values[low:high]))
        is_costly, has_frequent = sum(sizes) + _KEY_COST * len(sizes) >= self._costly, max(sizes) >= FREQUENT
        shared = len(commonprefix([keys[low], keys[high - 1]]))  # noqa: RUF071 (these are no paths)
        if len(sizes) > 1 and (is_costly or has_frequent) and shared < _LONGEST_STORED_PREFIX:
            parts = _parts(keys, low, high, shared + 1)
            found = BitMap().union(*(self._add_bitmaps(field, keys, values, *part) for part in parts))
        else:
            found = BitMap(array("I", b"".join(values[low:high]))[::2], optimize=False)
        if is_costly or (has_frequent and len(sizes) == 1):
            found.run_optimize()
            self._add(f"{field} {low}-{high}", found.serialize())
        return found

    def _add(self, label: str, data: bytes) -> None:
        self._table.add(label.encode(), data)

    def finish(self) -> None:
        from whoosh.fields import ID, Schema
        from whoosh.index import TOC

        self._table.close()
        TOC(Schema(**{field: ID() for field in self._fields}), [self._segment], 0).write(self._storage, self._name)


def _parts(keys: list[str], low: int, high: int, length: int) -> Iterator[tuple[int, int]]:
    """Split a range of the sorted keys into those that share their first `length` characters."""
    while low < high:
        key = keys[low]
        end = low + 1 if len(key) < length else bisect_left(keys, key[:length] + _AFTER_ALL, low + 1, high)
        yield low, end
        low = end


def _pack_block(keys: list[str], values: list["array[int]"], places: bool) -> bytes:
    """Return the header, the number of each key's first posting, the keys, and the planes."""
    head = array("I", accumulate(map(len, values), initial=0)).tobytes() + _join_keys(keys)
    head = _COMPRESSED + zstandard.compress(head, 1) if len(head) > _COMPRESS_ABOVE else _PLAIN + head
    data, parts = b"".join(values), [head]
    offsets, end = [], _HEADER.size + len(head)
    for number in range(2 * _WIDTH):
        plane = data[number :: 2 * _WIDTH] if places or number < _WIDTH else b""
        if plane == bytes(len(plane)):
            offsets.append(0)
        else:
            offsets.append(end)
            parts.append(plane)
            end += len(plane)
    return b"".join([_HEADER.pack(len(keys), _HEADER.size + len(head), *offsets), *parts])


def _join_keys(keys: Iterable[str]) -> bytes:
    return "\n".join(keys).encode("utf-8", "surrogatepass")


def _split_keys(data: bytes) -> list[str]:
    return data.decode("utf-8", "surrogatepass").split("\n")


class _Block:
    def __init__(self, data: Any, table: Any, field: str, number: int) -> None:
        at, _ = table.range_for_key(f"{field} {number}".encode())
        self._data, self._at = data, at
        count, keys_end, *self._planes = _HEADER.unpack_from(data, at)
        head = data[at + _HEADER.size : at + keys_end]
        head = zstandard.decompress(head[1:]) if head.startswith(_COMPRESSED) else head[1:]
        self.starts = array("I", head[: _WIDTH * (count + 1)])
        self.keys = _split_keys(head[_WIDTH * (count + 1) :])

    def documents(self, low: int, high: int) -> "array[int]":
        """Return the document of each posting of this range of the block's keys."""
        return self._integers(self._planes[:_WIDTH], self.starts[low], self.starts[high])

    def places(self, low: int, high: int) -> "array[int]":
        return self._integers(self._planes[_WIDTH:], self.starts[low], self.starts[high])

    def _integers(self, planes: list[int], start: int, end: int) -> "array[int]":
        joined = bytearray(_WIDTH * (end - start))
        for number, plane in enumerate(planes):
            if plane:
                joined[number::_WIDTH] = self._data[self._at + plane + start : self._at + plane + end]
        return array("I", joined)


class _MappedFile(StructFile):  # type: ignore[misc]
    """Whoosh's own `get` seeks and reads, so threads could not share it."""

    def get(self, position: int, length: int) -> Any:
        return self.file[position : position + length]


class Dictionary:
    """One Whoosh index. Each field's keys are numbered in sorted order."""

    def __init__(self, folder: Path, name: str) -> None:
        data = map_file(folder / f"{name}_{_SEGMENT}.trm")
        self._table = HashReader(_MappedFile(data), len(data))
        self._block = lru_cache(_CACHED_BLOCKS)(partial(_Block, data, self._table))
        self.fields: list[str] = self._table.extras["fields"]
        self._last_keys: dict[str, list[str]] = {}

    def has(self, field: str, key: str) -> bool:
        keys = self._find(field, key)[1].keys
        return keys[bisect_left(keys, key, hi=len(keys) - 1)] == key

    def documents(self, field: str, key: str, truncated: bool = False) -> BitMap:
        """Return the documents of the key, or if it is `truncated` of every key that starts with it."""
        low, high, block = self._range(field, key, truncated)
        if low == high:
            return BitMap()
        may_be_stored = high - low > 1 or block.starts[low % BLOCK + 1] - block.starts[low % BLOCK] >= FREQUENT
        if may_be_stored and (stored := self._table.get(f"{field} {low}-{high}".encode())):
            return BitMap.deserialize(stored)
        documents = array("I")
        for one, first, last in self._spans(field, low, high, block):
            documents += one.documents(first, last)
        return BitMap(documents, optimize=False)

    def postings(self, field: str, key: str, truncated: bool = False) -> Postings:
        """Return the postings key by key, in the order in which they were written."""
        found = Postings(array("I"), array("I"))
        for block, first, last in self._spans(field, *self._range(field, key, truncated)):
            found.documents.extend(block.documents(first, last))
            found.places.extend(block.places(first, last))
        return found

    def keys(self, field: str, start: str = "", backwards: bool = False) -> Iterator[str]:
        """Yield the keys from `start` on, or those before it, nearest first."""
        number, block = self._find(field, start)
        at = bisect_left(block.keys, start)
        yield from reversed(block.keys[:at]) if backwards else block.keys[at:]
        for other in range(number - 1, -1, -1) if backwards else range(number + 1, len(self._last_keys[field])):
            yield from self._block(field, other).keys[:: -1 if backwards else 1]

    def first_documents(self, field: str) -> Iterator[tuple[str, int]]:
        """Yield each key with the document of its first posting."""
        for block, first, last in self._spans(field, *self._range(field, "", True)):
            yield from zip(block.keys, map(block.documents(first, last).__getitem__, block.starts), strict=False)

    def _find(self, field: str, key: str) -> tuple[int, _Block]:
        """Return the block where the key is or would be, and its number."""
        if field not in self._last_keys:
            self._last_keys[field] = _split_keys(self._table[field.encode()])
        last_keys = self._last_keys[field]
        number = bisect_left(last_keys, key, hi=len(last_keys) - 1)
        return number, self._block(field, number)

    def _range(self, field: str, key: str, truncated: bool) -> tuple[int, int, _Block]:
        """Return the range of the numbers of the matching keys, and the block of the first."""
        number, block = self._find(field, key)
        at = bisect_left(block.keys, key)
        low = number * BLOCK + at
        if not truncated:
            return low, low + 1 if block.keys[at : at + 1] == [key] else low, block
        end = key + _AFTER_ALL
        number, last = (number, block) if end <= block.keys[-1] else self._find(field, end)
        return low, number * BLOCK + bisect_left(last.keys, end), block

    def _spans(self, field: str, low: int, high: int, block: _Block) -> Iterator[tuple[_Block, int, int]]:
        """Yield each block of a range of keys, with its share of the range."""
        while low < high:
            at = low % BLOCK
            count = min(high - low, BLOCK - at)
            yield block, at, at + count
            low += count
            if low < high:
                block = self._block(field, low // BLOCK)


class Dictionaries:
    """All the dictionaries of an index, read as one, without the documents that an update has `removed`.

    A segment's fields are shared among a few dictionaries, so that several processes can write them at once.
    """

    def __init__(self, folder: Path, names: Sequence[str], removed: AbstractBitMap) -> None:
        self._removed = removed
        self.fields: dict[str, list[Dictionary]] = {}
        for name in names:
            dictionary = Dictionary(folder, name)
            for field in dictionary.fields:
                self.fields.setdefault(field, []).append(dictionary)

    def has(self, field: str, key: str) -> bool:
        for dictionary in self.fields.get(field, ()):
            if dictionary.has(field, key):
                return not self._removed or bool(self.documents(field, key))
        return False

    def documents(self, field: str, key: str, truncated: bool = False) -> BitMap:
        if field not in self.fields:
            return BitMap()
        first, *others = self.fields[field]
        found = first.documents(field, key, truncated)
        for dictionary in others:
            found |= dictionary.documents(field, key, truncated)
        found -= self._removed
        return found

    def postings(self, field: str, key: str, truncated: bool = False) -> Postings:
        """Return the postings, including those of removed documents."""
        found = Postings(array("I"), array("I"))
        for dictionary in self.fields.get(field, ()):
            more = dictionary.postings(field, key, truncated)
            found.documents.extend(more.documents)
            found.places.extend(more.places)
        return found

    def count_postings(self, field: str, key: str) -> int:
        documents = self.postings(field, key).documents
        return len(documents) - sum(map(self._removed.__contains__, documents)) if self._removed else len(documents)

    def keys(self, field: str, start: str = "", backwards: bool = False) -> Iterator[str]:
        """Yield the keys from `start` on, or those before it, nearest first."""
        each = [dictionary.keys(field, start, backwards) for dictionary in self.fields.get(field, ())]
        keys = each[0] if len(each) == 1 else map(itemgetter(0), groupby(heapq.merge(*each, reverse=backwards)))
        return (key for key in keys if self.has(field, key)) if self._removed else keys

    def all_keys(self, field: str) -> set[str]:
        """Return the same keys as `keys`, with far fewer lookups."""
        return {
            key
            for dictionary in self.fields.get(field, ())
            for key, document in dictionary.first_documents(field)
            if document not in self._removed or self.has(field, key)
        }


class TermInfo:
    """One key of a field. Its documents are looked up only if they are asked for."""

    def __init__(self, key: str, field: str, dictionaries: Dictionaries, first: Callable[[BitMap], int]) -> None:
        self.key, self._field, self._dictionaries, self._first = key, field, dictionaries, first

    @cached_property
    def documents(self) -> BitMap:
        return self._dictionaries.documents(self._field, self.key)

    @property
    def records(self) -> int:
        return len(self.documents)

    @property
    def postings(self) -> int:
        return self._dictionaries.count_postings(self._field, self.key)

    @property
    def first_document(self) -> int:
        """The document with the lowest MFN."""
        return self._first(self.documents)


class BlockCodec:
    """The reading half of a Whoosh codec, so that `whoosh.index.open_dir` can open and search a dictionary.

    It has no base class, because importing `whoosh.codec` would slow every CGI request.
    """

    def terms_reader(self, storage: Any, segment: Any) -> "_TermsReader":
        return _TermsReader(Dictionary(Path(storage.folder), segment.indexname))

    def per_document_reader(self, storage: Any, segment: Any) -> Any:
        from whoosh.codec.whoosh3 import W3PerDocReader

        return W3PerDocReader(storage, segment)


class _TermsReader:
    """The methods of `whoosh.codec.base.TermsReader` that term, prefix and Boolean queries call."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary

    def __contains__(self, term: tuple[str, bytes]) -> bool:
        return self._dictionary.has(term[0], term[1].decode())

    def terms_from(self, field: str, start: bytes) -> Iterator[tuple[str, bytes]]:
        return ((field, key.encode()) for key in self._dictionary.keys(field, start.decode()))

    def frequency(self, field: str, key: bytes) -> int:
        return len(self._dictionary.postings(field, key.decode()).documents)

    def doc_frequency(self, field: str, key: bytes) -> int:
        return len(self._dictionary.documents(field, key.decode()))

    def term_info(self, field: str, key: bytes) -> Any:
        from whoosh.reading import TermInfo

        found = self._dictionary.documents(field, key.decode())
        if not found:
            raise KeyError(key)
        return TermInfo(self.frequency(field, key), len(found), maxweight=1, minid=found.min(), maxid=found.max())

    def matcher(self, field: str, key: bytes, format: Any, scorer: Any = None) -> Any:
        from whoosh.matching import ListMatcher

        return ListMatcher(list(self._dictionary.documents(field, key.decode())), scorer=scorer, term=(field, key))

    def close(self) -> None:
        """The file is unmapped once nothing refers to it."""
