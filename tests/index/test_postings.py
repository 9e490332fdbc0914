"""Dictionaries are Whoosh indexes with a codec of our own. Whoosh and our reader must agree on what they hold."""

import gc
import random
import weakref
from array import array

import pytest
from pyroaring import BitMap
from whoosh import index, query

from opac.index import postings
from opac.index.postings import Dictionaries, Dictionary, DictionaryWriter

_chance = random.Random(3)
FIELDS = {
    "words": {"ÉTÉ": [1, 4, 4], "EAU": [0], "EAUX": list(range(0, 90_000, 30)), "图": [9], "": [2]},
    "codes": {f"10-{number:03}": [number] for number in range(256)},
    "mixed": {
        "".join(_chance.choices("AB\U0010fffe", k=_chance.randint(1, 6))): sorted(_chance.sample(range(70_000), size))
        for size in _chance.choices([1, 2, 40, 150], [20, 10, 2, 1], k=600)
    },
}


def write(folder, name, fields):
    writer = DictionaryWriter(folder, name, 90_000)
    for field, keys in fields.items():
        pairs = {key: array("I", [n for one in some for n in (one, one % 7 << 16)]) for key, some in keys.items()}
        writer.add_field(field, {key: array("Q", some.tobytes()) for key, some in pairs.items()})
    writer.finish()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The thresholds are lowered, so that stored bitmaps and gathered ones are both used."""
    folder = tmp_path_factory.mktemp("whoosh")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(postings, "FREQUENT", 100)
        patch.setattr(postings, "COSTLY", 300)
        write(folder, "keys", FIELDS)
        yield folder


def test_whoosh_itself_opens_and_searches_what_we_write(folder):
    with index.open_dir(str(folder), "keys").searcher() as searcher:
        assert searcher.doc_count() == 90_000
        for field, keys in FIELDS.items():
            assert list(searcher.reader().field_terms(field)) == sorted(keys)
            for key, documents in keys.items():
                assert list(searcher.docs_for_query(query.Term(field, key))) == sorted(set(documents))
                assert searcher.frequency(field, key) == len(documents)
        both = query.And([query.Prefix("codes", "10-00"), query.Term("words", "ÉTÉ")])
        assert list(searcher.docs_for_query(both)) == [1, 4]


def test_every_key_and_prefix_gives_its_documents_and_places(folder):
    dictionary = Dictionary(folder, "keys")
    for field, keys in FIELDS.items():
        for prefix in {key[:length] for key in keys for length in range(7)} | {"Z", "AZ", "\U0010ffff"}:
            expected = [document for key in sorted(keys) if key.startswith(prefix) for document in keys[key]]
            assert set(dictionary.documents(field, prefix, truncated=True)) == set(expected)
            assert set(dictionary.documents(field, prefix)) == set(keys.get(prefix, ()))
            assert dictionary.has(field, prefix) == (prefix in keys)
            found = dictionary.postings(field, prefix, truncated=True)
            assert list(zip(*found, strict=True)) == [(one, one % 7 << 16) for one in expected]


def test_frequent_keys_and_costly_prefixes_are_not_gathered(folder, monkeypatch):
    dictionary = Dictionary(folder, "keys")
    monkeypatch.delattr(postings._Block, "documents")
    assert len(dictionary.documents("words", "EAUX")) == 3000
    assert len(dictionary.documents("codes", "10-1", truncated=True)) == 100


@pytest.mark.parametrize("start", ["", "10-002", "10-064", "10-0635", "10-255", "Z"])
def test_a_field_is_walked_both_ways_to_its_ends(folder, start):
    dictionary, keys = Dictionary(folder, "keys"), sorted(FIELDS["codes"])
    assert list(dictionary.keys("codes", start)) == [key for key in keys if key >= start]
    assert list(dictionary.keys("codes", start, backwards=True)) == [key for key in reversed(keys) if key < start]


def test_segments_read_as_one_without_the_removed_documents(tmp_path):
    write(tmp_path, "old", {"words": {"A": [0, 0, 1, 1], "B": [0], "D": [0, 1]}})
    write(tmp_path, "new", {"words": {"A": [2], "C": [2]}, "codes": {"X": [2]}})
    both = Dictionaries(tmp_path, ["old", "new"], removed=BitMap([0]))
    assert list(both.keys("words")) == sorted(both.all_keys("words")) == ["A", "C", "D"]
    assert list(both.keys("words", "D", backwards=True)) == ["C", "A"]
    assert (list(both.documents("words", "A")), both.count_postings("words", "A")) == ([1, 2], 3)
    assert [both.has("words", "B"), both.has("codes", "X"), both.has("other", "X")] == [False, True, False]


def test_a_written_field_is_freed_without_the_garbage_collector(tmp_path):
    """A build's workers turn the collector off, so a cycle would keep every field in memory."""
    documents = array("Q", [1])
    is_alive = weakref.ref(documents)
    writer = DictionaryWriter(tmp_path, "keys", 2)
    gc.disable()
    try:
        writer.add_field("words", {"EAU": documents})
        del documents
        assert is_alive() is None
    finally:
        gc.enable()
        writer.finish()
