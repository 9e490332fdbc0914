"""Order a set of records by how well each answers the words that were asked for.

The model is BM25F: a word counts by its rarity, the field that holds it, and that field's length. All the records are
scored that way on bitmaps. The best few are then read, to see how close together the words stand. Their number is
fixed, so the order is the same on every page.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pyroaring import BitMap

from opac.expression import Term
from opac.index import keys
from opac.index.catalog import Catalog
from opac.index.evaluation import Documents, Evaluation
from opac.index.freetext.rows import Wanted
from opac.search.nearness import Nearness
from opac.search.scores import Scores
from opac.search.weights import MANY_RECORDS, WeighedWord, weigh
from opac.text import heading_key, words

HEAD = 20  # records that are read
_MOST_TITLES_READ, _MOST_FOR_A_PHRASE = 200, 2000  # records
_FEWEST_WORDS_OF_A_REFERENCE, _CITED_SHARE = 12, 0.4  # the cited record holds this share of the words, by rarity
_STEPS = 32  # rarity is rounded to this many steps, and the rarest word has the last

# The points that a word earns, to be multiplied by its rarity.
_HELD = 16  # anywhere in the record
_AS_TYPED = 12  # in the form that was typed
_TITLE = 20
_SHORT_TITLE = 16  # and this too, in a title of average length
_SUBJECT = _AUTHOR = 22
_WHOLE_SUBJECT = 2  # the words are one whole subject heading
_PHRASE = 24  # the words are a phrase of a title or a subject
_TEXT = 16  # in an abstract of average length; and again if it is there twice, three times and five times
_ANY_FIELD = 32  # in place of all these, for a word whose field is not looked up

# Someone who types one or two words expects them in a title or a heading. An abstract then earns half its points,
# and each repetition in it only these.
_FEWEST_WORDS_FOR_A_TOPIC = 3
_REPEATED = 2

_LENGTH_EFFECT = 0.4  # BM25's b × k1 / (k1 + 1)


class _LengthPoints(NamedTuple):
    """The points for a word in each record's title and abstract. A shorter field gives more."""

    title: Scores
    text: Scores


_length_points: WeakKeyDictionary[Catalog, _LengthPoints] = WeakKeyDictionary()


class Ranking:
    """The order of the records `found`.

    Those whose title has one of the heading keys `titles` come first. With `by_nearness`, the words score for
    standing together.
    """

    def __init__(
        self,
        catalog: Catalog,
        evaluation: Evaluation,
        wanted: Sequence[Wanted],
        found: Documents,
        titles: set[str],
        by_nearness: bool,
    ) -> None:
        self._by_nearness = by_nearness
        self._catalog, self._run, self._ties = catalog, evaluation.run, catalog.orderings["ties"]
        self._exact_titles = exact, nearly = _exact_titles(catalog, titles, found)
        self._found = found - exact - nearly if exact or nearly else found
        self._words = weigh(wanted, self._found, len(catalog.everything), evaluation) if len(self._found) > 1 else []
        self._step = max((word.rarity for word in self._words), default=0) / _STEPS

    def walk(self, skip: int = 0) -> Iterator[int]:
        """Yield the records from the best down, less the first `skip`."""
        for titled in filter(None, self._exact_titles):
            yield from self._ties.walk(titled, skip)
            skip = max(skip - len(titled), 0)
        if skip < HEAD:
            yield from self._head()[skip:]
        yield from (document for document, _ in self._by_score(max(skip, HEAD)))

    def shortlist(self, size: int) -> None:
        """Of many records, keep about `size` that hold the most of the words, by rarity. That saves time."""
        if len(self._found) <= MANY_RECORDS:
            return
        coverage, best = Scores(), BitMap()
        points = [round(word.rarity / self._step / 4) for word in self._words]
        for word, some in zip(self._words, points, strict=True):
            coverage.add(word.holders, some)
        for score, group, _ in coverage.groups(self._found):
            if not best and len(points) > _FEWEST_WORDS_OF_A_REFERENCE and score > sum(points) * _CITED_SHARE:
                # This is the record that a reference cites. It is first wherever the words stand, unless it has twins.
                self._words = [word._replace(is_detailed=False) for word in self._words]
                self._by_nearness = len(group) > 1
            best |= group
            if len(best) >= size:
                break
        self._found = best

    def _by_score(self, skip: int) -> Iterator[tuple[int, int]]:
        for score, group, left in self._scores.groups(self._found, skip):
            yield from ((document, score) for document in self._ties.walk(group, left))

    @cached_property
    def _scores(self) -> Scores:
        scores, in_titles, in_texts = Scores(), Scores(), Scores()

        def award(documents: Documents, points: int) -> None:
            if len(documents) < len(self._found):  # points for everyone would change nothing
                scores.add(documents, points)

        is_short = sum(not word.is_stop_word for word in self._words) < _FEWEST_WORDS_FOR_A_TOPIC
        for word in self._words:
            steps = round(word.rarity / self._step)
            if not steps or not (held := word.holders & self._found):
                continue
            award(held, steps * (_HELD if word.is_detailed else _ANY_FIELD))
            if not word.is_detailed:
                continue
            award(held & self._run(word.typed), steps * _AS_TYPED)
            award(held & self._in_field(word, keys.SUBJECT), steps * _SUBJECT)
            award(held & self._in_field(word, keys.AUTHOR), steps * _AUTHOR)
            in_titles.add(held & self._in_field(word, keys.TITLE), steps)
            held = held & self._in_field(word, keys.ABSTRACT)
            in_texts.add(held, steps // 2 if is_short else steps)
            for number in keys.REPEATED.values():
                held = held and held & self._in_field(word, number)
                if is_short:
                    award(held, steps * _REPEATED)
                else:
                    in_texts.add(held, steps)
        if self._words:
            typed = " ".join(word.typed.text for word in self._words)
            award(self._found & self._catalog.keys.keyed(keys.SUBJECTS, typed), _STEPS * _WHOLE_SUBJECT)
            # A record that has the very phrase must reach the head, however long its title.
            if self._by_nearness and is_short and " " in typed and HEAD < len(self._found) <= _MOST_FOR_A_PHRASE:
                award(self._found & self._run(Term(typed, ids=(keys.TITLE, keys.SUBJECT))), _STEPS * _PHRASE)
            points = _points_by_length(self._catalog)
            scores.add_multiple(in_titles, points.title)
            scores.add_multiple(in_texts, points.text)
        return scores

    def _in_field(self, word: WeighedWord, number: int) -> Documents:
        """Return the records that have the word in this field. Of a phrase, all its words are enough."""
        keyed, found = self._catalog.keys.keyed, BitMap()
        for term in word.terms:
            if not term.ids or (keys.ABSTRACT if number in keys.CODE_IDS else number) in term.ids:
                *first, last = words(term.text) or [term.text]
                holders = keyed(number, last, term.truncated)
                for other in first:
                    holders = holders and holders & keyed(number, other)
                found |= holders
        return found

    def _head(self) -> list[int]:
        scores = {document: score * self._step for document, score in islice(self._by_score(0), HEAD)}
        if self._by_nearness and self._words:
            nearness = Nearness(self._words)
            for document in scores:
                scores[document] += nearness.points(self._catalog.description(document))
        return self._with_volumes_in_order(sorted(scores, key=lambda document: -scores[document]))

    def _with_volumes_in_order(self, documents: list[int]) -> list[int]:
        """Gather the volumes of a work at the place of the best one, unless they hold different wanted words."""
        volumes = self._catalog.keys.keyed(keys.FEATURES, keys.IS_VOLUME) & BitMap(documents)
        if len(volumes) < 2:
            return documents
        works: defaultdict[object, list[int]] = defaultdict(list)
        for document in documents:
            work: object = document
            if document in volumes:
                held = tuple(document in word.holders for word in self._words if not word.is_stop_word)
                work = keys.work_and_volume(self._catalog.description(document))[0], held
            works[work].append(document)
        return [document for members in works.values() for document in self._ties.walk(BitMap(members))]


def _exact_titles(catalog: Catalog, titles: set[str], found: Documents) -> tuple[Documents, Documents]:
    """Return the records whose title is one of `titles`, and those that add an article or a subtitle to one."""
    forms = (catalog.keys.keyed(number, key) for key in titles for number in (keys.TITLES, keys.TITLE_FORMS))
    nearly = BitMap().union(*forms) & found
    if not 1 < len(nearly) <= _MOST_TITLES_READ:
        return BitMap(), nearly
    # "Café", "Le café" and "Café : une histoire" have the same keys.
    exact = BitMap(one for one in nearly if heading_key(catalog.description(one).title) in titles)
    return exact, nearly - exact


def _points_by_length(catalog: Catalog) -> _LengthPoints:
    if catalog not in _length_points:
        titles = {keys.title_length_key(length): length for length in range(1, keys.LONGEST_TITLE + 1)}
        texts = {keys.text_length_key(length): length for length in range(5, keys.LONGEST_TEXT + 10, 10)}
        points = _LengthPoints(_by_length(catalog, titles, _SHORT_TITLE), _by_length(catalog, texts, _TEXT))
        points.title.add(catalog.everything, _TITLE)
        _length_points[catalog] = points
    return _length_points[catalog]


def _by_length(catalog: Catalog, lengths: dict[str, int], usual: int) -> Scores:
    """Return `usual` points for a field of average length, more for a shorter and fewer for a longer one."""
    classes = [(length, catalog.keys.keyed(keys.FEATURES, key)) for key, length in lengths.items()]
    average = sum(length * len(some) for length, some in classes) / max(sum(len(some) for _, some in classes), 1)
    points = Scores()
    for length, documents in classes:
        if documents:
            points.add(documents, round(usual / (1 + _LENGTH_EFFECT * (length / average - 1))))
    return points
