"""The records that a Search finds, in the order that it asks for."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import islice

from pyroaring import BitMap

from opac.expression import Node, Term, parse, spell, wanted_terms
from opac.index import keys
from opac.index.catalog import Catalog
from opac.index.evaluation import Budget, Documents, Evaluation
from opac.index.freetext import without_supplied
from opac.query import Search, rows_tree, search_tree
from opac.settings import Library
from opac.text import heading_key

_GENERATED_TERMS = 20_000  # a row's length bounds its terms, and Work bounds their cost
_GENERATED_DEPTH = 100
_TITLE_IDS = (keys.TITLES, keys.TITLE_FORMS)
_MOST_TITLES_READ = 200


class Finder:
    """One request's searches, which share their lookups and one allowance of work."""

    def __init__(self, catalog: Catalog, libraries: Mapping[str, Library]) -> None:
        self.catalog, self.libraries, self.budget = catalog, libraries, Budget()
        self.evaluation = Evaluation(catalog.keys, self.budget)
        self.has_word = cache(catalog.keys.has_word)

    def finds(self, node: Node) -> bool:
        return bool(self.evaluation.run(node))

    def search(self, search: Search, empty_finds_all: bool = True) -> "Results":
        return Results(self, search, empty_finds_all)


class Results:
    def __init__(self, finder: Finder, search: Search, empty_finds_all: bool) -> None:
        self.finder, self.catalog, self.search = finder, finder.catalog, search
        self._rows = rows_tree(search, finder)
        self._expert = parse(search.expr) if search.expr else None
        tree = search_tree(self._rows, search, finder.libraries)
        ours = spell(tree) if tree else ""
        self.expression = f"({ours}) AND ({search.expr})" if ours and search.expr else ours or search.expr
        if ours:
            found = finder.evaluation.run(parse(ours, _GENERATED_TERMS, _GENERATED_DEPTH))
        else:
            found = self.catalog.everything if empty_finds_all or not search.is_empty else BitMap()
        if self._expert:
            found = found & self.catalog.find_as_expert(self._expert, finder.budget)
        if search.ticked:
            found = found & self._ticked()
        self.found: Documents = found
        self.total = len(found)

    @cached_property
    def window(self) -> range:
        """The positions to show, from 1. A window past the end becomes the last page."""
        first, size = self.search.h1, self.search.size
        if first > self.total:
            return range(self.last_page, self.total + 1)
        return range(first, min(self.search.h2 or first + size - 1, self.total) + 1)

    @property
    def last_page(self) -> int:
        return max(self.total - 1, 0) // self.search.size * self.search.size + 1

    def before(self, search: Search) -> Search:
        """The page that ends where this one starts."""
        first = self.window.start
        return search.changed(h1=first - search.size) if first > search.size else search.changed(h2=first - 1)

    def page(self) -> list[int]:
        return list(islice(self.documents(self.window.start - 1), len(self.window)))

    def documents(self, skip: int = 0) -> Iterator[int]:
        """Every hit in order, less the first `skip`."""
        if self.search.sort != "relevance":
            yield from self.catalog.orderings[self.search.sort].walk(self.found, skip)
            return
        left = self.found
        for tier in self._tiers():
            members = left & tier
            if len(members) > skip:
                yield from self.catalog.orderings["newest"].walk(members, skip)
            skip, left = max(skip - len(members), 0), left - members
            if not left:
                return

    def terms(self) -> list[Term]:
        """What to highlight."""
        return [term for tree in (self._rows, self._expert) if tree for term in wanted_terms(tree)]

    def _tiers(self) -> Iterator[Documents]:
        """From the most relevant down. A lower tier is worked out only if the page reaches it."""
        evaluation = self.finder.evaluation
        for tree in filter(None, [self._rows or self._expert]):
            typed = self._typed_titles(tree)
            forms = (self.catalog.keys.keyed(number, key) for key in typed for number in _TITLE_IDS)
            nearly = BitMap().union(*forms) & self.found
            # "Café" comes before "Le café" and "Café : une histoire", which have the same keys.
            if 1 < len(nearly) <= _MOST_TITLES_READ:
                yield BitMap(one for one in nearly if heading_key(self.catalog.description(one).title) in typed)
            yield nearly
            for ids in ((keys.TITLE,), (keys.TITLE, keys.AUTHOR, keys.SUBJECT)):
                yield evaluation.within(tree, ids) or BitMap()
        yield self.found

    def _typed_titles(self, tree: Node) -> set[str]:
        rows = enumerate(self.search.filled_rows)
        texts = [row.text for at, row in rows if row.field in ("any", "title") and (row.operator != "NOT" or not at)]
        if isinstance(tree, Term) and not self._rows:
            texts = [tree.text]
        return {heading_key(form) for text in texts for form in {text, without_supplied(text)}}

    def _ticked(self) -> Documents:
        names = filter(None, (re.fullmatch(r"(.+)/([0-9]{1,15})", name) for name in self.search.ticked))
        documents = (self.catalog.document(name[1], int(name[2])) for name in names)
        return BitMap(document for document in documents if document is not None)
