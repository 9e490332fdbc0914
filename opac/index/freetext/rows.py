"""Turn one row of the search form into a tree of ISIS terms that allows for other forms and spellings."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, product
from typing import NamedTuple

from opac.expression import AND, NOT, OR, Chain, ExpressionError, Node, Term, join, parse
from opac.index import keys
from opac.index.freetext import units as neighbours
from opac.index.freetext.lexicon import Ids, Lexicon, stop_words
from opac.index.freetext.numerals import other_numerals
from opac.index.freetext.units import MOST_PARTS, Alternatives, Unit
from opac.index.freetext.word_forms import inflections, same_sounds
from opac.text import (
    ACRONYM,
    ELIDED,
    SIGNED_LETTER,
    WORDLESS,
    code_key,
    fold,
    heading_key,
    joinable,
    joined_spellings,
    shape,
    split,
)

NO_WORDS = Term(WORDLESS, ids=(keys.TITLES,))  # a title may be nothing but punctuation

_ISIS_SYNTAX = re.compile(r"/\(\s*[0-9]|\([GF]\)|\s(?:AND|OR)\s")
_STAR = re.compile(r'(?<=\w)\*(?=[\s)/"]|$)')
_YEAR = "1[0-9]{3}|20[0-9]{2}"
_ARTICLE = r"(?:\b(?:L|D|QU)')?"
_SPECIAL = re.compile(
    rf'{_ARTICLE}"(?P<phrase>[^"]*)"(?P<cut>[$*])?'
    rf"|\b(?:(?:E-?)?(?:ISBN|EAN)(?:[- ]?1[03]\b)?\W*)?(?P<isbn>{keys.ISBN_PATTERN})(?![\w$*])"
    rf"|\b(?P<years>(?P<first>{_YEAR}) ?(?:[-–—]|\.\.) ?(?P<last>{_YEAR}))\b"
    rf"|\b(?:(?:E-?)?ISSN\W*)?(?P<issn>{keys.ISSN_PATTERN})(?![\w$*])"
    rf"|{_ARTICLE}(?P<acronym>{ACRONYM.pattern})(?![$*'-])"
)
_DATE_RANGE = (
    rf"(?:(?:FROM|DE|DESDE|(?P<between>BETWEEN|ENTRE)) )?(?P<first>{_YEAR})? ?"
    rf"(?(between)(?:AND|ET|Y|E)|(?:[-–—/:]|\.\.+|TO|A|AL|HASTA|ATE)) ?(?P<last>{_YEAR}|[0-9]{{2}})?"
    rf"|(?P<sign>[<>]=?) ?(?P<bound>{_YEAR})"
)
_SHAPED_WORD = re.compile(r"(u+)[$*]?|(a+(?:['-]a+)*)([$*])?")
_SUPPLIED = re.compile(r"(?<=\S) \[((?:[^][]|\[[^][]*\])*)\]")  # as in "Chemistry [sound recording]"
_SHELFMARK_GAP = re.compile(r",? |(?<=[0-9])(?=\.?[A-Z])|(?<=[A-Z])(?=[0-9])")
_SPELLED_OUT_UMLAUT = re.compile("([AOU]E|AA)")
_MOST_GAPS = _MOST_UMLAUTS = 3
_LONGEST_WORD = 40
_MOST_RESPELLINGS = 40  # later words of a row are not split or joined, since each may cost a millisecond
_LONG_ROW = 12  # words; in a longer row, spellings are tried only where they could save the search
_FIRST_CERTAIN_DECADE = 160  # an earlier year in a date may be of the Islamic or the Persian calendar

# Names are never inflected, so a word's other forms are searched in the fields that hold none.
_NAME_IDS = (keys.AUTHOR, keys.RESPONSIBILITY, keys.PUBLISHER, keys.PLACE)
_TEXT_IDS = (
    *(keys.TITLE, keys.ABSTRACT, keys.SUBJECT, keys.NOTES, keys.SERIES),
    *(keys.HOST, keys.MEETING, keys.DISCIPLINE, keys.SUBTYPE),
)


class Wanted(NamedTuple):
    """One word or phrase that a reader asks for. Ranking weighs each."""

    typed: Term
    node: Node  # with all its forms and spellings


class ParsedRow(NamedTuple):
    tree: Node
    wanted: list[Wanted]
    excluded: list[Node]  # what follows AND NOT
    has_neighbours: bool  # whether any words were typed side by side, with no operator between them


def parse_row(text: str, ids: Ids, lexicon: Lexicon) -> ParsedRow:
    """Read a row. This never fails: text that is not valid ISIS syntax is read as plain words."""
    row = _RowParser(lexicon, text)
    if tree := isis_syntax(text):
        # "WAR AND PEACE" may also be a title in capitals.
        tree = row.either(row.from_isis(tree, ids), *_as_title(text, ids))
    else:
        tree = row.plain(text, ids)
    return ParsedRow(tree, row.wanted, row.excluded, row.has_neighbours)


def isis_syntax(text: str) -> Node | None:
    """Return the tree of a row that is written as an ISIS expression, or None."""
    if _ISIS_SYNTAX.search(text):
        # A star that ends a word truncates it, and the signs of C++ belong to it. In ISIS they are operators.
        friendly = _STAR.sub("$", text if '"' in text else SIGNED_LETTER.sub(r'"\1"', text))
        for attempt in (friendly, text):
            try:
                return parse(attempt)
            except ExpressionError:
                continue
    return None


def _as_title(text: str, ids: Ids) -> list[Node]:
    return [Term(heading_key(text), ids=(keys.TITLES, keys.TITLE_FORMS))] if ids in ((), (keys.TITLE,)) else []


class _RowParser:
    def __init__(self, lexicon: Lexicon, text: str) -> None:
        self._lexicon, self._respellings_left = lexicon, _MOST_RESPELLINGS
        self._spelled_out = {} if text.isascii() else keys.spelled_out(text)
        self._is_long = text.count(" ") >= _LONG_ROW
        self.wanted: list[Wanted] = []
        self.excluded: list[Node] = []
        self.has_neighbours = False

    def either(self, typed: Node, *others: Node) -> Node:
        """Join with OR what was typed and those other spellings that find something."""
        return join(OR, [typed, *filter(self._lexicon.count, others)])

    def _may_respell(self) -> bool:
        self._respellings_left -= 1
        return self._respellings_left >= 0

    def from_isis(self, node: Node, ids: Ids) -> Node:
        if isinstance(node, Chain):
            first, rest = self.from_isis(node.first, ids), []
            for operator, operand in node.rest:
                count = len(self.wanted)
                rest.append((operator, widened := self.from_isis(operand, ids)))
                if operator == NOT:
                    del self.wanted[count:]
                    self.excluded.append(widened)
            return Chain(first, tuple(rest))
        if node.quoted or not keys.WORD_IDS.issuperset(node.ids):
            term = node._replace(ids=node.ids or ids)
            self.wanted.append(Wanted(term._replace(text=heading_key(term.text)), term))
            return term
        return self.plain(f"{node.text}$" if node.truncated else node.text, node.ids or ids)

    def plain(self, text: str, ids: Ids) -> Node:
        folded, code = " ".join(fold(text).split()), code_key(text)
        truncated, stem = code.endswith(("$", "*")), code.rstrip("$*")
        if folded in ("$", "*"):
            return Term("", True, ids)
        if ids == (keys.SHELFMARK,) and stem:
            return self.either(Term(stem, True, ids), *(Term(mark, True, ids) for mark in _respaced(stem)))
        if ids == (keys.DATE,) and (years := _typed_range(folded)):
            return self._years(years)
        supplied = ""
        if ids == (keys.TITLE,) and "[" in folded:
            # Pages show the kind of material within the title, but it is no part of that field.
            folded, supplied = without_supplied(folded), " ".join(_SUPPLIED.findall(folded))
        nodes = self._required(folded, ids) + self._required(supplied, ())
        if not nodes:
            return NO_WORDS
        words = join(AND, nodes)
        if ids == (keys.ISBN, keys.ISSN):
            return self.either(words, Term("".join(split(folded)), truncated, ids))
        return words if ids else self.either(words, *_as_code(stem, truncated))

    def _required(self, folded: str, ids: Ids) -> list[Node]:
        """Return a node for each unit of the text. A hit must match them all."""
        units = list(self._units(folded, ids))
        others: list[list[Node]] = [[] for _ in units]
        self.has_neighbours |= len(units) > 1
        if len(units) > 1 and not (self._is_long and self._is_hopeless(units, ids)):
            for at, node in self._from_neighbours(units[:_MOST_RESPELLINGS], ids):
                others[at].append(node)
        nodes = [self.either(unit.node, *some) for unit, some in zip(units, others, strict=True)]
        self.wanted += [
            Wanted(Term(unit.text, unit.truncated, ids), node) for unit, node in zip(units, nodes, strict=True)
        ]
        return nodes

    def _is_hopeless(self, units: list[Unit], ids: Ids) -> bool:
        """Return whether the units exclude each other even with their neighbours' help, as in most pasted references.

        The rarest are tried first, so few need to be looked at. Initials come last, because they cost the most.
        """
        count, required = self._lexicon.count, list[Node]()
        by_rarity = sorted(range(len(units)), key=lambda at: (bool(units[at].initials), count(units[at].node)))
        for at in by_rarity[:_MOST_RESPELLINGS]:
            required.append(units[at].node)
            if len(required) == 1 or not count(join(AND, required)):
                start = max(at - MOST_PARTS + 1, 0)
                others = self._from_neighbours(units[start : at + MOST_PARTS], ids)
                required[-1] = self.either(units[at].node, *(node for place, node in others if start + place == at))
                if not count(join(AND, required)):
                    return True
        return False

    def _from_neighbours(self, units: list[Unit], ids: Ids) -> Alternatives:
        yield from neighbours.joined_words(units, ids, self._lexicon)
        yield from neighbours.ampersands(units, self._lexicon)
        yield from self._uncertain_numerals(units, ids)
        if ids in ((), (keys.AUTHOR,)):
            yield from neighbours.expanded_initials(units, self._lexicon)
            yield from neighbours.shortened_forenames(units, ids, self._lexicon)

    def _units(self, folded: str, ids: Ids) -> Iterator[Unit]:
        at = 0
        for found in _SPECIAL.finditer(folded):
            yield from self._words(folded[at : found.start()], ids)
            at = found.end()
            if words := split(found["phrase"] or found[found.lastgroup or 0]):
                is_initials = found["acronym"] and len(words) <= MOST_PARTS and max(map(len, words)) == 1
                initials = "".join(words) if is_initials else ""
                yield Unit(self._special(found, words, ids), " ".join(words), initials=initials)
        yield from self._words(folded[at:], ids)

    def _special(self, found: re.Match[str], words: list[str], ids: Ids) -> Node:
        if found["phrase"]:
            return self._phrase(found["phrase"], bool(found["cut"]) or found["phrase"].endswith(("$", "*")), ids)
        joined = Term("".join(words), ids=ids)
        if found["acronym"]:
            return self.either(Term(" ".join(words), ids=ids), joined)
        # What looks like an ISBN or an ISSN may be the numbers of a title, in any order if only spaces separate them.
        as_words = join(AND, [Term(word, ids=ids) for word in words])
        if found["years"] and ids in ((), (keys.DATE,)) and found["first"] <= found["last"]:
            return self.either(self._years(range(int(found["first"]), int(found["last"]) + 1)), as_words, joined)
        is_one_number = ids == (keys.ISBN, keys.ISSN) or not (found["years"] or " " in found[found.lastgroup or 0])
        return self.either(Term(" ".join(words), ids=ids) if is_one_number else as_words, joined)

    def _phrase(self, folded: str, truncated: bool, ids: Ids) -> Node:
        """Return a quoted phrase, in which one word may differ by a hyphen, an apostrophe or dots, but not a space."""
        words = split(folded)
        others: list[Node] = []
        joinings = set(joined_spellings(folded))
        for at, word in enumerate(words):
            if not self._may_respell():
                break
            for end in range(at + 2, min(at + 4 * MOST_PARTS, len(words)) + 1):
                if (joined := "".join(words[at:end])) in joinings:
                    others.append(Term(" ".join([*words[:at], joined, *words[end:]]), truncated, ids))
            for parts in (*self._partings(word, 1), *([" ".join(word)] if len(word) > 3 else [])):
                # A record that has the parts with something other than spaces between has the joined word too.
                parted = Term(" ".join([*words[:at], parts, *words[at + 1 :]]), truncated, ids)
                others.append(join(AND, [Term(word, ids=ids), parted]))
        return self.either(Term(" ".join(words), truncated, ids), *others)

    def _words(self, folded: str, ids: Ids) -> Iterator[Unit]:
        end = 0
        for found in _SHAPED_WORD.finditer(shape(folded)):
            gap, end = folded[end : found.start()], found.end()
            text, truncated = folded[found.start() : found.end(1 if found[1] else 2)], bool(found[3])
            article, apostrophe, rest = text.partition("'")
            parts = split(rest if apostrophe and article in ELIDED else text)
            if found[1]:
                yield Unit(Term(" ".join(parts), ids=ids), " ".join(parts))
                continue
            for at, word in enumerate(parts, 1):
                term = Term(word, truncated and at == len(parts), ids)
                others = [] if term.truncated else list(self._other_spellings(word, ids, may_split=len(parts) == 1))
                if ids == (keys.AUTHOR,) and parts == [rest]:
                    others.append(Term(article + rest, truncated, ids))  # D'Souza is also written Dsouza
                # Outside the Author field, "a", "e" and "y" are words, unless a dot follows or nothing does.
                is_marked = bool(ids) or word not in stop_words() or folded[end : end + 1] in ".,"
                is_initial = len(word) == 1 and word.isalpha() and is_marked and not (term.truncated or apostrophe)
                node = self.either(term, *others)
                yield Unit(node, word, True, term.truncated, gap if at == 1 else "-", word if is_initial else "")

    def _other_spellings(self, word: str, ids: Ids, may_split: bool) -> Iterator[Node]:
        has_word = self._lexicon.has_word
        numerals = (other for other, is_certain in other_numerals(word) if is_certain and has_word(other))
        for form in chain(inflections(word, has_word), numerals):
            yield from self._outside_names(form, ids)
        yield from (Term(spelling, ids=ids) for spelling in same_sounds(word, has_word))
        if word in self._spelled_out:
            yield Term(self._spelled_out[word], ids=ids)
        for short in _with_umlauts(word):
            if has_word(short):
                yield join(AND, [Term(word, ids=(keys.SPELLINGS,)), Term(short, ids=ids)])
        if may_split and not (self._is_long and has_word(word)) and self._may_respell():
            # Short parts would make "notable" of "no table". Names do have them: Mc Donald, La Fontaine.
            shortest = 3 if ids != (keys.AUTHOR,) and has_word(word) else 1
            yield from (Term(parts, ids=ids) for parts in self._partings(word, shortest))

    def _outside_names(self, text: str, ids: Ids) -> Iterator[Term]:
        """Yield a term for `text` in those of the fields `ids` that are not names, if there are any."""
        if not ids and not any(self._lexicon.count(Term(text, ids=(number,))) for number in _NAME_IDS):
            yield Term(text)
        elif held := [
            one for one in ids or _TEXT_IDS if one in _TEXT_IDS and self._lexicon.count(Term(text, ids=(one,)))
        ]:
            yield Term(text, ids=tuple(held))

    def _uncertain_numerals(self, units: Sequence[Unit], ids: Ids) -> Alternatives:
        """Let "Henry V" satisfy the 5 of "Henry 5", and "2º congreso" the 2 of "2 congreso"."""
        for at, unit in enumerate(units):
            for other, is_certain in other_numerals(unit.text) if unit.is_word and not unit.truncated else ():
                if not is_certain and self._lexicon.has_word(other):
                    phrases = [f"{before.text} {other}" for before in units[at - 1 : at]]
                    phrases += [f"{other} {after.text}" for after in units[at + 1 : at + 2]]
                    for phrase in filter(lambda phrase: self._lexicon.count(Term(phrase, ids=ids)), phrases):
                        yield from ((at, term) for term in self._outside_names(phrase, ids))

    def _partings(self, word: str, shortest: int) -> Iterator[str]:
        """Yield the ways to split `word` into words of the catalogue, of at least `shortest` letters."""
        known = self._lexicon.has_word
        for at in range(1, len(word) if len(word) <= _LONGEST_WORD else 0):
            first = word[:at]
            # A little word may stand between the two, as in "arc en ciel".
            for link, last in ((word[at:end], word[end:]) for end in range(at, min(at + 3, len(word)))):
                long_enough = min(at, len(last)) >= shortest or (not link and first[-1].isdigit() != last[0].isdigit())
                parts = [first, link, last] if link else [first, last]
                if long_enough and joinable(first, word[at:]) and all(map(known, parts)):
                    yield " ".join(parts)

    def _years(self, years: range) -> Node:
        """Return the terms for a range of years. A whole decade is one truncated term, such as 199$."""
        nodes: list[Node] = []
        for decade in range(years.start // 10, (years.stop + 9) // 10):
            some = range(max(years.start, decade * 10), min(years.stop, decade * 10 + 10))
            if len(some) == 10:
                terms = [Term(str(decade), True, (keys.DATE,))]
            else:
                terms = [Term(str(year), ids=(keys.DATE,)) for year in some]
            if decade < _FIRST_CERTAIN_DECADE:
                nodes += [join(AND, [Term(f"{decade}0", ids=(keys.DECADES,)), term]) for term in terms]
            else:
                nodes += terms
        return join(OR, [*filter(self._lexicon.count, nodes)] or nodes[:1])


def _with_umlauts(word: str) -> list[str]:
    """Return the folded words that `word` may spell out: MULLER for MUELLER."""
    pieces = _SPELLED_OUT_UMLAUT.split(word)
    if not 1 < len(pieces) <= 2 * _MOST_UMLAUTS + 1:
        return []
    choices = [(piece, piece[0]) if at % 2 else (piece,) for at, piece in enumerate(pieces)]
    return [*map("".join, product(*choices))][1:]


def _typed_range(folded: str) -> range | None:
    """Read a range typed in the Year field: 1990-1999, 1990-99, 1990 to 1999, 1990-, -1999, >1990."""
    found = re.fullmatch(_DATE_RANGE, folded)
    if found and found["sign"]:
        bound, strict = int(found["bound"]), len(found["sign"]) == 1
        return range(bound + strict, 2100) if found["sign"][0] == ">" else range(1000, bound + 1 - strict)
    if not found or not (found["first"] or len(found["last"] or "") == 4):
        return None
    first, last = int(found["first"] or 1000), int(found["last"] or 2099)
    if last < 100:
        last += first // 100 * 100
        return range(first, last + 1) if last >= first else None  # 1999-05 is a month
    return range(min(first, last), max(first, last) + 1)


def without_supplied(title: str) -> str:
    """Remove the words in square brackets that follow a title."""
    return _SUPPLIED.sub("", title)


def _respaced(mark: str) -> list[str]:
    """Return other spacings of a shelf mark: QA 76.73 for QA76.73. Numbers are not joined: 64 1 is not 641."""
    first, *parts = _SHELFMARK_GAP.split(mark, _MOST_GAPS)
    gaps = [
        [gap + part for gap in (" ", ", ", "") if gap or not (before[-1:].isdigit() and part[:1].isdigit())]
        for before, part in pairwise([first, *parts])
    ]
    return [first + "".join(rest) for rest in product(*gaps)]


def _as_code(code: str, truncated: bool) -> list[Node]:
    """Return terms that read the whole row as a barcode, or as the beginning of a shelf mark."""
    if code.isalpha():
        return []
    barcode = [] if code.isalnum() else [Term(code, truncated, (keys.BARCODE, keys.SHELFMARK))]
    # A bare number must end where the class number does: 64 is not the beginning of 641.5.
    endings = (" ", ".") if code.isdigit() else ("",) if any(map(str.isdigit, code)) else (" ",)
    return [*barcode, *(Term(code + ending, True, (keys.SHELFMARK,)) for ending in endings)]
