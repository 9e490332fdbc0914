"""The second half of a build: from the batches, spooled to disk, to dictionaries and orderings."""

import marshal
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from opac.index import keys
from opac.index.keyspaces import OURS, field_name
from opac.index.ordering import write_ordering
from opac.index.postings import DictionaryWriter

_SIZE = 8


def spool(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(len(data).to_bytes(_SIZE, "big") + data)


def _unspool(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        while size := file.read(_SIZE):
            yield marshal.loads(file.read(int.from_bytes(size, "big")))
    path.unlink()


def share_out(spools: list[Path], count: int) -> list[list[Path]]:
    """At most `count` groups of about the same size."""
    groups: list[list[Path]] = [[] for _ in range(min(count, len(spools)))]
    for path in sorted(spools, key=lambda path: -path.stat().st_size):
        min(groups, key=lambda group: sum(member.stat().st_size for member in group)).append(path)
    return groups


def merge_dictionary(folder: Path, name: str, spools: list[Path], documents: int) -> None:
    dictionary = DictionaryWriter(folder, name, documents)
    for path in spools:
        postings: defaultdict[str, bytearray] = defaultdict(bytearray)
        for batch in _unspool(path):
            for key, more in batch.items():
                postings[key] += more
        dictionary.add_field(path.stem, postings)
        if path.stem == field_name(OURS, keys.ANY):
            _store_vocabulary(dictionary, postings)
    dictionary.finish()


def _store_vocabulary(dictionary: DictionaryWriter, known: Iterable[str]) -> None:
    """Spelling suggestions need all the words of about one length, sooner than the dictionary could list them."""
    by_length = defaultdict(list)
    for word in filter(str.isalpha, known):
        by_length[len(word)].append(word)
    for length, words in by_length.items():
        dictionary.store(f"words {length}", " ".join(sorted(words)).encode())


def merge_ordering(path: Path, spooled: Path) -> None:
    write_ordering(path, [key for batch in _unspool(spooled) for key in batch] if spooled.exists() else [])
