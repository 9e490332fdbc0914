"""We write and read Whoosh's files by a short cut. These tests fail if a new Whoosh lays them out differently."""

from array import array

import pytest
from whoosh import index, query
from whoosh.codec.whoosh3 import W3TermInfo

from opac.index.postings import _TERM_INFO, Dictionary, DictionaryWriter, TermInfo, _ids

FIELDS = {
    "words": {"ÉTÉ": [4, 1, 4], "EAU": [0], "EAUX": list(range(0, 6000, 2)), "图": [9]},
    "codes": {f"10-{number:03}": [number] for number in range(200)},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whoosh")
    writer = DictionaryWriter(folder, "keys", 6000)
    for field, postings in FIELDS.items():
        writer.add_field(field, {key: array("I", documents).tobytes() for key, documents in postings.items()})
    writer.finish()
    return folder


def test_whoosh_itself_opens_and_searches_what_we_write(folder):
    with index.open_dir(str(folder), "keys").searcher() as searcher:
        assert searcher.doc_count() == 6000
        for field, postings in FIELDS.items():
            assert list(searcher.reader().field_terms(field)) == sorted(postings)
            for key, documents in postings.items():
                assert list(searcher.docs_for_query(query.Term(field, key))) == sorted(set(documents))
                assert searcher.frequency(field, key) == len(documents)
        both = query.And([query.Prefix("codes", "10-00"), query.Term("words", "ÉTÉ")])
        assert list(searcher.docs_for_query(both)) == [1, 4]


def test_we_read_a_term_as_whoosh_writes_it():
    info = W3TermInfo(weight=3, df=2, minid=1, maxid=4, maxweight=1)
    info.set_inlined([1, 4], [], [])
    assert _TERM_INFO.unpack_from(info.to_bytes()) == (1, 3, 2, 0, 0, 1, 1, 4)
    assert _ids(info.to_bytes()) == (1, 4)


def test_costly_sets_are_stored_and_agree_with_the_postings(folder):
    keys = Dictionary(folder, "keys")
    assert all(map(keys.stored, ["codes$", "codes$10-1", "words=EAUX"]))
    assert not any(map(keys.stored, ["codes$10-11", "words=EAU"]))
    for field, postings in FIELDS.items():
        for prefix in {key[:length] for key in postings for length in range(7)} | {"Z"}:
            expected = {document for key in postings if key.startswith(prefix) for document in postings[key]}
            assert set(keys.documents_from(field, prefix)) == expected
            assert set(keys.documents(field, prefix)) == set(postings.get(prefix, ()))


def test_a_field_is_walked_both_ways_to_its_ends(folder):
    keys = Dictionary(folder, "keys")
    assert list(keys.entries("words", "F")) == [TermInfo("ÉTÉ", 2, 3, 1), TermInfo("图", 1, 1, 9)]
    assert [entry.key for entry in keys.entries("codes", "10-002", backwards=True)] == ["10-001", "10-000"]
