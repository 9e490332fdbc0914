"""The most relevant records come first, in the same order on every page."""

import random

import pytest
from pyroaring import BitMap

from opac.search.ranking import HEAD
from opac.search.scores import Scores
from tests.support import mfns


def in_order(catalogue, typed, records, others=()):
    """Search records that are given best first, but indexed worst first and with the worst as the newest."""
    dated = [{14: str(1950 + at), **record} for at, record in enumerate(records)]
    found = mfns(catalogue([*reversed(dated), *others]), q1=typed)
    return [len(records) - mfn for mfn in found if mfn <= len(records)] == list(range(len(records)))


@pytest.mark.parametrize(
    ("typed", "records"),
    [
        (
            "cafe",
            [
                {10: "Café"},
                {10: "Le café : une histoire"},
                {10: "Café du sud"},
                {10: "Le café dans les collines du sud et du nord"},
                {10: "Économie", 17: "Café"},
                {10: "Rente", 17: "Commerce du café"},
                {10: "Cultures", 16: "Le café, le café vert, le café noir, le café au lait et le café moulu"},
                {10: "Cultures", 16: "Le café, le thé vert, le riz noir, le mil au lait et le blé moulu"},
                {10: "Cultures", 49: "Taché de café"},
            ],
        ),
        ("cheval", [{10: "Histoire du cheval de trait"}, {10: "Chevaux"}, {10: "Haras", 17: "Cheval"}]),
        (
            "santé publique",
            [
                {10: "La santé publique au Malawi rural"},
                {10: "La publique santé au Malawi rural"},
                {10: "La santé rurale, une opinion publique"},
            ],
        ),
        ("soil & water", [{10: "Soil and water"}, {10: "Soil water use", 17: ["Soil", "Water"]}]),
        ("soil and water", [{10: "Soil & water"}, {10: "Soil and water use", 17: ["Soil", "Water"]}]),
        ("sol acide", [{10: "Sols acides"}, {10: "Sol acide et chaulage des terres"}]),
    ],
)
def test_the_better_record_comes_first(catalogue, typed, records):
    assert in_order(catalogue, typed, records)


def test_a_rare_word_counts_for_more_and_all_words_for_most(catalogue):
    records = [{10: "Riz et sorgho"}, {10: "Champs de sorgho"}, {10: "Champs de riz"}]
    assert in_order(catalogue, "riz OR sorgho", records, [{10: "Rizières", 49: "riz"}] * 5)


def test_an_optional_word_counts_in_its_whole_family(catalogue):
    assert in_order(catalogue, "soil OR irrigation", [{10: "Soil irrigated by canals"}, {10: "Soil washed by canals"}])


def test_the_best_record_is_found_in_a_large_result(catalogue):
    records = [{10: f"Notes {n} sur une longue histoire sans fin", 14: "2020"} for n in range(700)]
    assert mfns(catalogue([*records, {10: "Histoire rurale", 14: "1900"}]), q1="histoire")[0] == 701


def test_words_together_come_first_from_beyond_the_head(catalogue):
    apart = [{10: f"Public works and health, {name}", 14: "2020"} for name in range(1000, 1000 + 3 * HEAD)]
    together = {10: "Notes on rural public health in the north of Malawi today"}
    assert mfns(catalogue([*apart, together]), q1="public health")[0] == 3 * HEAD + 1


def test_equals_are_newest_first(catalogue):
    client = catalogue([{10: "Atlas du Kivu", 14: year} for year in ("1990", "2010", "", "2000")])
    assert mfns(client, q1="atlas") == mfns(client, q1="atlas du kivu") == [2, 4, 1, 3]


@pytest.mark.parametrize("typed", ["flore", "flore rwanda", "flore du rwanda", "flore rwanda xyzzy"])
def test_volumes_come_in_order_whatever_their_years_and_subtitles(catalogue, typed):
    titles = {"Flore du Rwanda, tome 10": "1999", "Flore du Rwanda. Vol. II : les mousses et les fougères": "1985"}
    titles |= {"Flore du Rwanda, tome 1 : généralités": "1978", "Flore du Rwanda, tome 3": "2005"}
    answer = catalogue([{10: title, 14: year} for title, year in titles.items()]).get(f"/search.json?q1={typed}").json
    assert [record["mfn"] for record in answer["records"] or answer["nearest"]] == [3, 2, 4, 1]


def test_more_volumes_than_the_head_holds_come_in_order(catalogue):
    volumes = [{10: f"Encyclopédie, vol. {n} {'mot ' * (n % 5)}", 12: f"Auteur {99 - n}"} for n in range(1, 2 * HEAD)]
    assert mfns(catalogue(volumes[::-1]), q1="encyclopedie", size=50) == list(range(2 * HEAD - 1, 0, -1))


@pytest.mark.parametrize("typed", ["sol", "sol eau", "sol OR eau OR mil"])
def test_every_page_is_cut_from_one_order(catalogue, typed):
    chance, words = random.Random(1), ["sol", "sols", "eau", "mil", "riz", "de", "tome 1", "tome 2"]

    def text(most):
        return " ".join(chance.choices(words, k=chance.randint(1, most)))

    client = catalogue([{10: text(5), 16: text(30), 17: text(2)} for _ in range(150)])
    whole = mfns(client, q1=typed, size=200)
    assert len(whole) > 3 * HEAD
    assert sorted(whole) == mfns(client, q1=typed, size=200, sort="mfn")
    assert [mfn for first in range(1, len(whole) + 1, 7) for mfn in mfns(client, q1=typed, h1=first, size=7)] == whole


def test_scores_on_bitmaps_agree_with_plain_sums():
    chance = random.Random(2)

    def random_scores():
        scores, sums = Scores(), [0] * 300
        for _ in range(6):
            documents, points = BitMap(chance.sample(range(300), 100)), chance.randrange(40)
            scores.add(documents, points)
            sums = [old + points if at in documents else old for at, old in enumerate(sums)]
        return scores, sums

    (scores, a), (other, b), (factor, c) = random_scores(), random_scores(), random_scores()
    scores.add_multiple(other, factor)
    expected = sorted(((a[at] + b[at] * c[at], -at) for at in range(0, 300, 2)), reverse=True)
    for skip in (0, 1, 77, 149, 150):
        groups = scores.groups(BitMap(range(0, 300, 2)), skip)
        assert [(score, -at) for score, group, left in groups for at in list(group)[left:]] == expected[skip:]
