"""Phrases, (G), (F), proximity and the vocabulary, on our own keys."""

import random
from itertools import product

import pytest

import opac
from opac.expression import parse
from opac.index.evaluation import MAX_WORK, Budget
from tests.support import write_site

WORDS = ["DE", "LA", "DES", "EAU", "RARE"]


def indexed(folder, records):
    opac.create_app(write_site(folder, records))
    return opac.Catalog.open(folder / "index")


def found(catalog, expression):
    return [record.mfn for record in catalog.search(expression)]


@pytest.fixture(scope="module")
def records():
    chance = random.Random(5)

    def text():
        return " ".join(chance.choices(WORDS, [40, 30, 10, 10, 0.4], k=chance.randint(1, 6)))

    return [{10: [text()], 16: [text()], 17: sorted({text(), text()})} for _ in range(500)]


@pytest.fixture(scope="module")
def catalog(tmp_path_factory, records):
    return indexed(tmp_path_factory.mktemp("site"), records)


@pytest.mark.parametrize(("tags", "qualifier"), [((10, 16, 17), ""), ((17,), "/(17)")])
def test_phrases_agree_with_a_scan_of_the_text(catalog, records, tags, qualifier):
    for words, cut in product([*product(WORDS, repeat=2), ("DE", "DE", "LA"), ("LA", "RARE", "DE")], ("", "$")):
        phrase = " ".join(words)
        needle = f" {phrase}" if cut else f" {phrase} "
        expected = [
            mfn
            for mfn, record in enumerate(records, 1)
            if any(needle in f" {text} " for tag in tags for text in record[tag])
        ]
        assert found(catalog, f'"{phrase}{cut}"{qualifier}') == expected, phrase


@pytest.mark.parametrize("other", ["EAU", "RARE"])
def test_a_phrase_is_an_operand_like_any_other(catalog, records, other):
    def scan(texts_of):
        return [
            mfn
            for mfn, record in enumerate(records, 1)
            if any(" DE LA " in text and f" {other} " in text for texts in record.values() for text in texts_of(texts))
        ]

    assert found(catalog, f'"DE LA" (F) {other}') == scan(lambda texts: [f" {text} " for text in texts])
    assert found(catalog, f'"DE LA" (G) {other}') == scan(lambda texts: [f" {' | '.join(texts)} "])


@pytest.mark.parametrize("expression", ['"DE LA"', "DE (G) LA", "DE (F) LA", "DE . . . LA", "DE$ (F) LA$"])
def test_the_commonest_words_cost_far_less_than_the_limit(catalog, expression):
    """Work grows more slowly than the catalogue, so 100,000 records like these would be within the limit too."""
    budget = Budget()
    assert catalog.find_as_expert(parse(expression), budget)
    assert budget.steps * 200 < MAX_WORK


def test_a_joined_spelling_has_a_place_but_is_no_part_of_a_phrase(tmp_path):
    catalog = indexed(tmp_path, [{10: "Les micro-bassins versants"}])
    assert found(catalog, "LES . MICROBASSINS") == found(catalog, '"MICRO BASSINS"') == [1]
    assert found(catalog, '"MICROBASSINS BASSINS"') == []


def test_words_beyond_the_last_countable_place_are_still_found(tmp_path):
    catalog = indexed(tmp_path, [{10: "Long", 16: "eau " * 66_000 + "fin", 17: [f"s{n}" for n in range(33_000)]}])
    assert found(catalog, "FIN (F) EAU") == found(catalog, "S32999 (G) S0") == [1]


def test_the_vocabulary_gives_the_words_of_one_length(tmp_path):
    vocabulary = indexed(tmp_path, [{10: "Sol eau été sel riz 123 café पानी"}]).keys.vocabulary
    assert vocabulary(3) == ["EAU", "ETE", "RIZ", "SEL", "SOL"]
    assert [vocabulary(3, initial) for initial in "ESZ"] == [["EAU", "ETE"], ["SEL", "SOL"], []]
    assert (vocabulary(4), vocabulary(5), vocabulary(500)) == (["CAFE", "पानी"], [], [])
