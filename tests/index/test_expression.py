"""The search language, on a library's own keys."""

import random
from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opac import Catalog, Fst, OpacError, Record
from opac.expression import parse, spell
from tests.support import mfns

FST = "24 4 v24\n69 2 v69|%|\n70 0 (v70/)\n0 0 v1"
RECORDS = [
    Record(1, [(24, "Water in the plant"), (69, "<plant physiology><water>"), (70, "Gale, J."), (70, "Eds /")]),
    Record(2, [(24, "Plant water"), (69, "<soil>"), (69, "<measurement and instruments>"), (1, "zero")]),
    Record(7, [(24, "Soil salinity"), (69, "<water><soil>"), (70, "Iran (Islamic Republic)")]),
    Record(5, [(24, "Été"), (69, "<water>"), (69, "<soil>")]),
]


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    Catalog.build(folder, iter(RECORDS), Fst(FST, stopwords=["in", "the"]))
    return Catalog.open(folder)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("water", [1, 2, 5, 7]),
        ("WATER/(24)", [1, 2]),
        ("WATER /( 24 , 69 )", [1, 2, 5, 7]),
        ("(SALINITY + WATER)/(24)", [1, 2, 7]),
        ("(SALINITY + WATER/(69))/(24)", [7]),
        ("ZERO/(0)", [2]),
        ("WATER/(0)", []),
        ("éTÉ", [5]),
        ("ETE + PLANT * SOIL", [2, 5]),
        ("WATER ^ PLANT * SALINITY", [7]),
        ("water and not plant or gale, j.", [1, 5, 7]),
        ("PLANT WATER", []),
        ("PLANT NOT WATER", []),
        ("PLANT AND", []),
        ("PLANT AND ", []),
        ("PLANT $", [1, 2]),
        ("PLANT $/(69)", [1]),
        ("PLAN $", []),
        ("PLANT $ \n", [1, 2]),
        ("WATER/ (24)", [1, 2]),
        ("EDS /(f)GALE, J.", [1]),
        ("EDS / (G) GALE, J.", [1]),
        ("PLANT$/(69)", [1]),
        ("$ ^ SOIL", [1]),
        ("$/(70)", [1, 7]),
        ('"MEASUREMENT AND INSTRUMENTS"', [2]),
        ('"IRAN (IS$"', [7]),
        ("THE", []),
        ("WATER (G) SOIL", [5, 7]),
        ("WATER(f)SOIL", [7]),
        ("WATER with SOIL", [7]),
        ("WATER ^ WATER (G) SOIL", [1, 2]),
        ("(SALINITY * WATER) (G) SOIL", [7]),
        ("(SOIL ^ SALINITY) (G) WATER", [5]),
        ("WATER . PLANT", [2]),
        ("WATER . . . PLANT", [1, 2]),
        ("PLANT $ $ $ WATER", [1]),
        ("WATER $ $ PLANT", []),
    ],
)
def test_an_expression_finds(catalog, expression, expected):
    assert [record.mfn for record in catalog.search(expression)] == expected


@pytest.mark.parametrize(
    ("expression", "column"),
    [
        ("", 1),
        ("* A", 1),
        ("A +", 4),
        ("A AND OR B", 7),
        ("(A + B", 1),
        ("A)", 2),
        ("()", 2),
        ('A + "B', 5),
        ("A (B)", 3),
        ('"A" "B"', 5),
        ("(F) A", 1),
        ("A/(24", 2),
        ("A/()", 2),
        ("A/(x)", 2),
        ('"A"$', 4),
    ],
)
def test_a_mistake_is_placed(catalog, expression, column):
    with pytest.raises(OpacError, match=f"column {column}:"):
        catalog.search(expression)


def test_hits_are_a_sequence_of_records_in_mfn_order(catalog):
    hits, ordered = catalog.search("WATER"), sorted(RECORDS, key=lambda record: record.mfn)
    assert (len(hits), hits[0], hits[-1], hits[1:3], hits[::-2]) == (
        4,
        ordered[0],
        ordered[-1],
        ordered[1:3],
        ordered[::-2],
    )
    with pytest.raises(IndexError):
        hits[4]


def test_an_empty_catalogue_finds_nothing_and_a_missing_one_says_so(tmp_path):
    assert list(Catalog.build(tmp_path / "empty", [], Fst(FST)).search("$")) == []
    with pytest.raises(OpacError, match="there is no index here"):
        Catalog.open(tmp_path / "missing")


def test_the_expert_box_searches_the_librarys_own_keys_and_the_rows_ours(catalogue, tmp_path):
    (tmp_path / "own.fst").write_text("5 8 '/TI=/',v10\r\n6 0 v60\r\n")
    (tmp_path / "OWN.STW").write_text("du\r\n")
    (tmp_path / "own.any").write_text(f"{'ANY CEREALES':30}TI=SORGHO\r\n{'ANY CEREALES':30}TI=RIZ\0\r\n\x1a")
    records = [{10: "Culture du sorgho", 60: "secret"}, {10: "Le riz"}, {10: "Le café"}]
    client = catalogue(records, database="profile = unr\nfst = ../own.fst")
    assert mfns(client, expr="TI=CAFÉ/(5)") == mfns(client, q1="cafe") == [3]
    assert mfns(client, expr="any cereales") == mfns(client, expr="ANY  CEREALES") == [1, 2]
    assert mfns(client, expr="ANY CEREALES", q1="le") == [2]
    assert mfns(client, expr="SORGHO + TI=DU + SECRET") == []


_texts = st.lists(
    st.sampled_from([*'AB()+*^"$./, 1é\0', " AND ", " NOT ", " or ", "(G)", "(F)", " . ", " $ ", "/(24)"])
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.one_of(_texts.map("".join), st.text()))
def test_any_text_yields_a_result_or_our_error(catalog, text):
    try:
        found = list(catalog.search(text))
    except OpacError as error:
        assert "column" in str(error)
    else:
        assert list(catalog.search(spell(parse(text)))) == found


def test_searches_agree_with_a_naive_scan(tmp_path, monkeypatch):
    """The threshold is lowered so that stored sets and gathered ones are both used."""
    monkeypatch.setattr("opac.index.postings.COSTLY", 400)
    chance = random.Random(7)
    words = ["".join(chance.choices("ABC", k=chance.randint(1, 4))) for _ in range(60)]
    records = [
        Record(mfn, [(tag, " ".join(chance.choices(words, k=3))) for tag in chance.choices((1, 2, 3), k=3)])
        for mfn in range(1, 301)
    ]
    fst = Fst("1 4 v1|%|\n2 4 v2|%|\n3 4 v3|%|")
    catalog = Catalog.build(tmp_path, records, fst)
    postings = [(key, record.mfn, *place) for record in records for key, *place in fst.postings(record)]

    def combine(left, operator, right):
        if operator == "+":
            return left | right
        if operator == ".":
            near = {(*place[:3], place[3] + step) for place in right for step in (-1, 0, 1)}
            kept = left & near
            return kept | right & {(*place[:3], place[3] + step) for place in kept for step in (-1, 0, 1)}
        depth = {"*": 1, "^": 1, "(G)": 2, "(F)": 3}[operator]
        shared = {place[:depth] for place in left} & {place[:depth] for place in right}
        if operator == "^":
            return {place for place in left if place[:1] not in shared}
        return {place for place in left | right if place[:depth] in shared}

    def expression(depth):
        if not depth:
            stem, cut, tag = chance.choice(words), chance.random() < 0.4, chance.choice([0, 0, 1, 2])
            matching = (row for row in postings if (row[0].startswith(stem) if cut else row[0] == stem))
            return stem + "$" * cut + f"/({tag})" * bool(tag), {row[1:] for row in matching if tag in (0, row[2])}

        def join(left, right):
            operator = chance.choice(["+", "+", "*", "^", "(G)", "(F)", "."])
            return f"({left[0]} {operator} {right[0]})", combine(left[1], operator, right[1])

        return reduce(join, [expression(chance.randrange(depth)) for _ in range(2)])

    for _ in range(150):
        text, places = expression(3)
        assert [record.mfn for record in catalog.search(text)] == sorted({place[0] for place in places}), text
