"""The words of a row, and the other spellings that a word has because of its neighbours."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from opac.expression import OCCURRENCE, OR, Node, Term, join
from opac.index import keys
from opac.index.freetext.lexicon import Ids, Lexicon, stop_words
from opac.index.freetext.word_forms import inflections
from opac.text import ELIDED, joinable

CONJUNCTIONS = ("AND", "ET", "Y", "E")
MOST_PARTS = 3  # separate words that are taken for one; twice as many if hyphens join them
_LONGEST_SURNAME, _MOST_FORENAMES = 3, 2  # words
_AUTHOR = (keys.AUTHOR,)


class Unit(NamedTuple):
    """One thing that a hit must hold: a word, a phrase, a number or an acronym."""

    node: Node
    text: str  # its folded words
    is_word: bool = False
    truncated: bool = False
    gap: str = " "  # the signs typed before it
    initials: str = ""  # its letters, if it may be a person's initials


# The position of a unit in its row, and another way for a record to satisfy that unit.
Alternatives = Iterator[tuple[int, Node]]


def joined_words(units: Sequence[Unit], ids: Ids, lexicon: Lexicon) -> Alternatives:
    """Let MICROBACIAS satisfy both words of "micro bacias"."""
    for start, first in enumerate(units):
        joined, is_compound = first.text, True
        for end in range(start + 1, min(start + 2 * MOST_PARTS, len(units))):
            before, unit = units[end - 1], units[end]
            is_compound = is_compound and unit.gap in ("-", "'")
            if not is_compound and (first.text in ELIDED or end - start >= MOST_PARTS):
                break
            if not (before.is_word and unit.is_word and joinable(joined, unit.text)) or before.truncated:
                break
            joined += unit.text
            if unit.truncated or lexicon.has_word(joined):
                yield from ((at, Term(joined, unit.truncated, ids)) for at in range(start, end + 1))


def ampersands(units: Sequence[Unit], lexicon: Lexicon) -> Alternatives:
    """Let a record's & satisfy "and", "et", "y" or "e", if it stands between the same two words."""
    for at in range(1, len(units) - 1):
        if units[at].is_word and units[at].text in CONJUNCTIONS:
            neighbours = units[at - 1].text.split()[-1], units[at + 1].text.split()[0]
            forms = ([word, *inflections(word, lexicon.has_word)] for word in neighbours)
            for left, right in product(*forms):
                yield at, Term(f"{left} & {right}", units[at + 1].truncated, (keys.SPELLINGS,))


def expanded_initials(units: Sequence[Unit], lexicon: Lexicon) -> Alternatives:
    """Let a forename satisfy an initial, if one author's name holds both it and the word typed beside the initial."""
    for at, unit in enumerate(units):
        for side in (reversed(units[:at]), units[at + 1 :]) if unit.initials else ():
            name = next((other.text for other in side if not (other.initials or other.text in stop_words())), "")
            if not name or " " in name or not lexicon.count(surname := Term(name, ids=_AUTHOR)):
                continue
            node: Node = surname
            for letter in unit.initials:
                forename = Term(letter, True, _AUTHOR)
                if name.startswith(letter):  # the surname must not count as its own forename
                    node = join(OCCURRENCE, [node, join(OR, [join(gap, [surname, forename]) for gap in ("$", "$$")])])
                else:
                    node = join(OCCURRENCE, [node, forename])
            yield at, node


def shortened_forenames(units: Sequence[Unit], ids: Ids, lexicon: Lexicon) -> Alternatives:
    """Let the heading "Kamanzi, A." satisfy the forename of "Aline Kamanzi"."""
    for start, end in _surnames(units, lexicon):
        surname = " ".join(unit.text for unit in units[start:end])
        for count in range(1, _MOST_FORENAMES + 1):
            for places in (range(start - count, start), range(end, end + count)):
                if places.start < 0 or places.stop > len(units):
                    continue
                follows_comma = places.start == end and "," in units[end].gap
                is_placed_as_forename = places.stop == start or follows_comma
                given = [units[at] for at in places]
                # A particle may follow the forename, as in "João de Souza".
                names = [given[0], *(unit for unit in given[1:] if unit.text not in stop_words())]
                if all(_may_be_forename(unit, ids, is_placed_as_forename, lexicon) for unit in names):
                    yield from _headings_with_initials(surname, places, [unit.text for unit in given], lexicon)


def _surnames(units: Sequence[Unit], lexicon: Lexicon) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each short run of words that all occur in authors' names."""
    for start in range(len(units)):
        for end, unit in enumerate(units[start : start + _LONGEST_SURNAME], start + 1):
            if not unit.is_word or len(unit.text) < 2 or not lexicon.count(Term(unit.text, ids=_AUTHOR)):
                break
            if unit.text not in stop_words():
                yield start, end


def _may_be_forename(unit: Unit, ids: Ids, is_placed_as_forename: bool, lexicon: Lexicon) -> bool:
    """Return whether the word can be a forename. In a search anywhere, "Kamanzi agriculture" names a subject."""
    if not unit.is_word or unit.truncated or not unit.text.isalpha():
        return False
    if ids or unit.initials:
        return True
    if unit.text in stop_words():
        return False
    in_names = lexicon.count(Term(unit.text, ids=_AUTHOR))
    in_topics = lexicon.count(Term(unit.text, ids=(keys.TITLE,))) + lexicon.count(Term(unit.text, ids=(keys.SUBJECT,)))
    return in_names >= in_topics and (is_placed_as_forename or in_names > 0)


def _headings_with_initials(surname: str, places: range, forenames: list[str], lexicon: Lexicon) -> Alternatives:
    for spelling in product(*(dict.fromkeys((name, name[0])) for name in forenames)):
        shortened = [at for at, typed, other in zip(places, forenames, spelling, strict=True) if typed != other]
        if shortened and all(lexicon.count(Term(word, ids=_AUTHOR)) for word in spelling):
            given, ids = " ".join(spelling), (keys.AUTHORS,)
            inverted = f"{surname} {given}"
            headings = Term(inverted, ids=ids), Term(f"{inverted} ", True, ids), Term(f"{given} {surname}", ids=ids)
            yield from product(shortened, headings)
