"""What a reader typed in one row of the form, as a tree of ISIS terms that allows for other spellings."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from opac.index import keys
from opac.index.expression import AND, OR, Chain, ExpressionError, Node, Term, join, parse
from opac.index.folding import fold
from opac.index.words import ACRONYM, ELIDED, WORDLESS, code_key, heading_key, joinable, shape, split

Ids = tuple[int, ...]

_ISIS_SYNTAX = re.compile(r"/\(\s*[0-9]|\([GF]\)|\s(?:AND|OR)\s")
_STAR = re.compile(r"(?<=\w)\*(?=[\s)/]|$)")
_YEAR = "1[0-9]{3}|20[0-9]{2}"
_SPECIAL = re.compile(
    rf'"(?P<phrase>[^"]*)"'
    rf"|\b(?:ISBN(?:-?1[03]\b)?\W+)?(?P<isbn>{keys.ISBN_PATTERN})(?![\w$*])"
    rf"|\b(?P<years>(?P<first>{_YEAR}) ?(?:[-–—]|\.\.) ?(?P<last>{_YEAR}))\b"
    rf"|\b(?:ISSN\W+)?(?P<issn>{keys.ISSN_PATTERN})(?![\w$*])"
    rf"|(?P<acronym>{ACRONYM.pattern})(?![$*'-])"
)
_DATE_RANGE = (
    rf"(?P<first>{_YEAR})? ?(?:[-–—/:]|\.\.+|TO|A|AL|HASTA|ATE) ?(?P<last>{_YEAR}|[0-9]{{2}})?"
    rf"|(?P<sign>[<>]=?) ?(?P<bound>{_YEAR})"
)
_SHAPED_WORD = re.compile(r"(u+)[$*]?|(a+(?:['-]a+)*)([$*])?")
_LONGEST_WORD = 40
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
        for attempt in (text, _STAR.sub("$", text)):
            try:
                return parse(attempt)
            except ExpressionError:
                continue
    return None


def _as_title(text: str, ids: Ids) -> list[Node]:
    return [Term(heading_key(text), ids=(keys.TITLES, keys.TITLE_FORMS))] if ids in ((), (keys.TITLE,)) else []


class _Row:
    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon

    def either(self, typed: Node, *others: Node) -> Node:
        return join(OR, [typed, *filter(self._lexicon.finds, others)])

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
        if (ids == (keys.SHELFMARK,) and stem) or folded in ("$", "*"):
            return Term(stem, True, ids)
        if ids == (keys.DATE,) and (years := _typed_range(folded)):
            return self._years(years)
        units = list(self._units(folded, ids))
        if not units:
            return Term(WORDLESS, ids=(keys.TITLES,))  # a title may be nothing but punctuation
        words = join(AND, self._with_neighbours(units, ids))
        if ids == (keys.ISBN, keys.ISSN):
            return self.either(words, Term("".join(split(folded)), truncated, ids))
        return words if ids else self.either(words, *_as_code(stem, truncated))

    def _units(self, folded: str, ids: Ids) -> Iterator[_Unit]:
        at = 0
        for found in _SPECIAL.finditer(folded):
            yield from self._words(folded[at : found.start()], ids)
            at = found.end()
            if words := split(found[found.lastgroup or 0]):
                yield _Unit(self._special(found, words, ids))
        yield from self._words(folded[at:], ids)

    def _special(self, found: re.Match[str], words: list[str], ids: Ids) -> Node:
        if found["phrase"]:
            return Term(" ".join(words), found["phrase"].endswith(("$", "*")), ids)
        joined = Term("".join(words), ids=ids)
        if found["acronym"]:
            return self.either(Term(" ".join(words), ids=ids), joined)
        spellings: list[Node] = [joined]
        if found["years"] and ids in ((), (keys.DATE,)) and found["first"] <= found["last"]:
            spellings.append(self._years(range(int(found["first"]), int(found["last"]) + 1)))
        # What looks like an ISBN or an ISSN may be the numbers of a title.
        return self.either(join(AND, [Term(word, ids=ids) for word in words]), *spellings)

    def _words(self, folded: str, ids: Ids) -> Iterator[_Unit]:
        for found in _SHAPED_WORD.finditer(shape(folded)):
            text, truncated = folded[found.start() : found.end(1 if found[1] else 2)], bool(found[3])
            article, apostrophe, rest = text.partition("'")
            parts = split(rest if apostrophe and article in ELIDED else text)
            if found[1]:
                yield _Unit(Term(" ".join(parts), ids=ids))
            elif len(parts) == 1:
                others = () if truncated else self._spaced(parts[0], ids)
                yield _Unit(self.either(Term(parts[0], truncated, ids), *others), parts[0], truncated)
            else:
                last = [False] * (len(parts) - 1) + [truncated]
                units = [_Unit(Term(part, cut, ids), part, cut) for part, cut in zip(parts, last, strict=True)]
                yield _Unit(join(AND, self._with_neighbours(units, ids, compound=True)))

    def _with_neighbours(self, units: list[_Unit], ids: Ids, compound: bool = False) -> list[Node]:
        """Each of "micro bacias" is satisfied by MICROBACIAS too."""
        spellings: list[list[Node]] = [[] for _ in units]
        for start, first in enumerate(units):
            joined = first.word if compound or first.word not in ELIDED else ""
            for end in range(start + 1, min(start + (2 * _MOST_PARTS if compound else _MOST_PARTS), len(units))):
                before, unit = units[end - 1], units[end]
                if not (joined and unit.word and joinable(joined, unit.word)) or before.truncated:
                    break
                joined += unit.word
                for others in spellings[start : end + 1]:
                    others.append(Term(joined, unit.truncated, ids))
        return [self.either(unit.node, *others) for unit, others in zip(units, spellings, strict=True)]

    def _spaced(self, word: str, ids: Ids) -> Iterator[Term]:
        """The phrases that `word` may be a joining of. Short parts would make "notable" of "no table"."""
        known = self._lexicon.has_word
        shortest = 3 if known(word) else 1
        for at in range(1, len(word) if len(word) <= _LONGEST_WORD else 0):
            first = word[:at]
            # A little word may stand between the two, as in "arc en ciel".
            for link, last in ((word[at:end], word[end:]) for end in range(at, min(at + 3, len(word)))):
                long_enough = min(at, len(last)) >= shortest or (not link and first[-1].isdigit() != last[0].isdigit())
                parts = [first, link, last] if link else [first, last]
                if long_enough and joinable(first, word[at:]) and all(map(known, parts)):
                    yield Term(" ".join(parts), ids=ids)

    def _years(self, years: range) -> Node:
        """Whole decades are truncated, as a librarian would write them."""
        whole = {year // 10 for year in years if year % 10 == 0 and year + 9 in years}
        terms = [
            Term(str(year // 10), True, (keys.DATE,)) if year // 10 in whole else Term(str(year), ids=(keys.DATE,))
            for year in years
        ]
        return join(OR, [*filter(self._lexicon.finds, dict.fromkeys(terms))] or terms[:1])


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


def _as_code(code: str, truncated: bool) -> list[Node]:
    """In any field, the whole row may be a barcode or the beginning of a shelf mark."""
    if code.isalpha():
        return []
    barcode = [] if code.isalnum() else [Term(code, truncated, (keys.BARCODE, keys.SHELFMARK))]
    # A bare number must end where the class number does: 64 is not the beginning of 641.5.
    endings = (" ", ".") if code.isdigit() else ("",) if any(map(str.isdigit, code)) else (" ",)
    return [*barcode, *(Term(code + ending, True, (keys.SHELFMARK,)) for ending in endings)]
