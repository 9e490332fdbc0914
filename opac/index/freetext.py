"""What a reader typed in one row of the form, as a tree of ISIS terms that allows for other spellings."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple, Protocol

from opac.expression import AND, OR, Chain, ExpressionError, Node, Term, join, parse
from opac.index import keys
from opac.text import ACRONYM, ELIDED, WORDLESS, code_key, fold, heading_key, joinable, joined_spellings, shape, split

Ids = tuple[int, ...]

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
_MOST_GAPS = 3
_LONGEST_WORD = 40
_MOST_RESPELLINGS = 40  # the words of a row after these are taken as typed, since each may cost milliseconds
_MOST_PARTS = 3  # separate words that are taken for one


class Lexicon(Protocol):
    """What the catalogue holds. Only spellings that find something are added, which keeps the expression short."""

    def has_word(self, word: str) -> bool: ...

    def finds(self, node: Node) -> bool: ...


class _Unit(NamedTuple):
    """Something that a hit must hold. `word` is set if it is one word, which may be joined to its neighbours."""

    node: Node
    word: str = ""
    truncated: bool = False


def row_tree(text: str, ids: Ids, lexicon: Lexicon) -> Node:
    """Never fails: text that is not sound ISIS syntax is plain words."""
    row = _Row(lexicon)
    if tree := isis_syntax(text):
        # "WAR AND PEACE" may also be a title in capitals.
        return row.either(row.from_isis(tree, ids), *_as_title(text, ids))
    return row.plain(text, ids)


def isis_syntax(text: str) -> Node | None:
    if _ISIS_SYNTAX.search(text):
        # A star that ends a word truncates it. In ISIS it would be AND.
        for attempt in (_STAR.sub("$", text), text):
            try:
                return parse(attempt)
            except ExpressionError:
                continue
    return None


def _as_title(text: str, ids: Ids) -> list[Node]:
    return [Term(heading_key(text), ids=(keys.TITLES, keys.TITLE_FORMS))] if ids in ((), (keys.TITLE,)) else []


class _Row:
    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon, self._respellings_left = lexicon, _MOST_RESPELLINGS

    def either(self, typed: Node, *others: Node) -> Node:
        return join(OR, [typed, *filter(self._lexicon.finds, others)])

    def _may_respell(self) -> bool:
        self._respellings_left -= 1
        return self._respellings_left >= 0

    def from_isis(self, node: Node, ids: Ids) -> Node:
        if isinstance(node, Chain):
            rest = tuple((operator, self.from_isis(operand, ids)) for operator, operand in node.rest)
            return Chain(self.from_isis(node.first, ids), rest)
        if node.quoted or not keys.WORD_IDS.issuperset(node.ids):
            return node._replace(ids=node.ids or ids)
        return self.plain(node.text + "$" * node.truncated, node.ids or ids)

    def plain(self, text: str, ids: Ids) -> Node:
        folded, code = " ".join(fold(text).split()), code_key(text)
        truncated, stem = code.endswith(("$", "*")), code.rstrip("$*")
        if folded in ("$", "*"):
            return Term("", True, ids)
        if ids == (keys.SHELFMARK,) and stem:
            return self.either(Term(stem, True, ids), *(Term(mark, True, ids) for mark in _respaced(stem)))
        if ids == (keys.DATE,) and (years := _typed_range(folded)):
            return self._years(years)
        if ids == (keys.TITLE,) and "[" in folded:
            # Pages show the kind of material within the title, but it is no part of that field.
            supplied = self._units(" ".join(_SUPPLIED.findall(folded)), ())
            units = [*self._units(without_supplied(folded), ids), *supplied]
        else:
            units = list(self._units(folded, ids))
        if not units:
            return NO_WORDS
        words = join(AND, self._with_neighbours(units, ids))
        if ids == (keys.ISBN, keys.ISSN):
            return self.either(words, Term("".join(split(folded)), truncated, ids))
        return words if ids else self.either(words, *_as_code(stem, truncated))

    def _units(self, folded: str, ids: Ids) -> Iterator[_Unit]:
        at = 0
        for found in _SPECIAL.finditer(folded):
            yield from self._words(folded[at : found.start()], ids)
            at = found.end()
            if words := split(found["phrase"] or found[found.lastgroup or 0]):
                yield _Unit(self._special(found, words, ids))
        yield from self._words(folded[at:], ids)

    def _special(self, found: re.Match[str], words: list[str], ids: Ids) -> Node:
        if found["phrase"]:
            return self._phrase(found["phrase"], bool(found["cut"]) or found["phrase"].endswith(("$", "*")), ids)
        joined = Term("".join(words), ids=ids)
        if found["acronym"]:
            return self.either(Term(" ".join(words), ids=ids), joined)
        # What looks like an ISBN or an ISSN may be the numbers of a title, in any order if blanks alone part them.
        as_words = join(AND, [Term(word, ids=ids) for word in words])
        if found["years"] and ids in ((), (keys.DATE,)) and found["first"] <= found["last"]:
            return self.either(self._years(range(int(found["first"]), int(found["last"]) + 1)), as_words, joined)
        is_one_number = ids == (keys.ISBN, keys.ISSN) or not (found["years"] or " " in found[found.lastgroup or 0])
        return self.either(Term(" ".join(words), ids=ids) if is_one_number else as_words, joined)

    def _phrase(self, folded: str, truncated: bool, ids: Ids) -> Node:
        """One of its words may be spelled with or without a hyphen, an apostrophe or dots. A blank stays a blank."""
        words = split(folded)
        others: list[Node] = []
        joinings = set(joined_spellings(folded))
        for at, word in enumerate(words):
            if not self._may_respell():
                break
            for end in range(at + 2, min(at + 4 * _MOST_PARTS, len(words)) + 1):
                if (joined := "".join(words[at:end])) in joinings:
                    others.append(Term(" ".join([*words[:at], joined, *words[end:]]), truncated, ids))
            for parts in (*self._partings(word, 1), *([" ".join(word)] if len(word) > 3 else [])):
                # A record that has the parts with something other than blanks between has the joined word too.
                parted = Term(" ".join([*words[:at], parts, *words[at + 1 :]]), truncated, ids)
                others.append(join(AND, [Term(word, ids=ids), parted]))
        return self.either(Term(" ".join(words), truncated, ids), *others)

    def _words(self, folded: str, ids: Ids) -> Iterator[_Unit]:
        for found in _SHAPED_WORD.finditer(shape(folded)):
            text, truncated = folded[found.start() : found.end(1 if found[1] else 2)], bool(found[3])
            article, apostrophe, rest = text.partition("'")
            parts = split(rest if apostrophe and article in ELIDED else text)
            if found[1]:
                yield _Unit(Term(" ".join(parts), ids=ids))
            elif len(parts) == 1:
                others = self._spaced(parts[0], ids) if not truncated and self._may_respell() else []
                if ids == (keys.AUTHOR,) and parts[0] != text:
                    others.append(Term(article + rest, truncated, ids))  # D'Souza is also written Dsouza
                yield _Unit(self.either(Term(parts[0], truncated, ids), *others), parts[0], truncated)
            else:
                last = [False] * (len(parts) - 1) + [truncated]
                units = [_Unit(Term(part, cut, ids), part, cut) for part, cut in zip(parts, last, strict=True)]
                yield _Unit(join(AND, self._with_neighbours(units, ids, compound=True)))

    def _with_neighbours(self, units: list[_Unit], ids: Ids, compound: bool = False) -> list[Node]:
        """Each of "micro bacias" is satisfied by MICROBACIAS too."""
        spellings: list[list[Node]] = [[] for _ in units]
        for start, first in enumerate(units[:_MOST_RESPELLINGS]):
            joined = first.word if compound or first.word not in ELIDED else ""
            for end in range(start + 1, min(start + (2 * _MOST_PARTS if compound else _MOST_PARTS), len(units))):
                before, unit = units[end - 1], units[end]
                if not (joined and unit.word and joinable(joined, unit.word)) or before.truncated:
                    break
                joined += unit.word
                for others in spellings[start : end + 1]:
                    others.append(Term(joined, unit.truncated, ids))
        return [self.either(unit.node, *others) for unit, others in zip(units, spellings, strict=True)]

    def _spaced(self, word: str, ids: Ids) -> list[Term]:
        """Short parts would make "notable" of "no table". Names do have them: Mc Donald, La Fontaine."""
        shortest = 3 if ids != (keys.AUTHOR,) and self._lexicon.has_word(word) else 1
        return [Term(parts, ids=ids) for parts in self._partings(word, shortest)]

    def _partings(self, word: str, shortest: int) -> Iterator[str]:
        """The phrases that `word` may be a joining of."""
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
        """Whole decades are truncated, as a librarian would write them."""
        terms = []
        for decade in range(years.start // 10, (years.stop + 9) // 10):
            some = range(max(years.start, decade * 10), min(years.stop, decade * 10 + 10))
            if len(some) == 10:
                terms.append(Term(str(decade), True, (keys.DATE,)))
            else:
                terms += [Term(str(year), ids=(keys.DATE,)) for year in some]
        return join(OR, [*filter(self._lexicon.finds, terms)] or terms[:1])


def _typed_range(folded: str) -> range | None:
    """In the date field: 1990-1999, 1990-99, 1990 to 1999, 1990-, -1999, >1990."""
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
    return _SUPPLIED.sub("", title)


def _respaced(mark: str) -> list[str]:
    """QA 76.73 for QA76.73, and 641.5 KAM for 641.5KAM. Numbers are not run together: 64 1 is not 641."""
    first, *parts = _SHELFMARK_GAP.split(mark, _MOST_GAPS)
    gaps = [
        [gap + part for gap in (" ", ", ", "") if gap or not (before[-1:].isdigit() and part[:1].isdigit())]
        for before, part in pairwise([first, *parts])
    ]
    return [first + "".join(rest) for rest in product(*gaps)]


def _as_code(code: str, truncated: bool) -> list[Node]:
    """In any field, the whole row may be a barcode or the beginning of a shelf mark."""
    if code.isalpha():
        return []
    barcode = [] if code.isalnum() else [Term(code, truncated, (keys.BARCODE, keys.SHELFMARK))]
    # A bare number must end where the class number does: 64 is not the beginning of 641.5.
    endings = (" ", ".") if code.isdigit() else ("",) if any(map(str.isdigit, code)) else (" ",)
    return [*barcode, *(Term(code + ending, True, (keys.SHELFMARK,)) for ending in endings)]
