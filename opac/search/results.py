"""Run a Search, and give its records in the order that it asks for."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import islice

from pyroaring import BitMap

from opac.expression import Node, Term, parse, spell, wanted_terms
from opac.index import keys
from opac.index.catalog import Catalog
from opac.index.evaluation import Budget, Documents, Evaluation
from opac.index.freetext.rows import Wanted, without_supplied
from opac.index.freetext.units import CONJUNCTIONS
from opac.query import Search, parse_rows, search_tree
from opac.search.ranking import Ranking
from opac.settings import Library
from opac.text import heading_key


class Finder:
    """Runs the searches of one request, which share their lookups and one budget of work."""

    def __init__(self, catalog: Catalog, libraries: Mapping[str, Library]) -> None:
        self.catalog, self.libraries, self.budget = catalog, libraries, Budget()
        self.evaluation = Evaluation(catalog.keys, self.budget)
        self.has_word = cache(catalog.keys.has_word)

    def count(self, node: Node) -> int:
        return len(self.evaluation.run(node))

    def search(self, search: Search, empty_finds_all: bool = True) -> "Results":
        return Results(self, search, empty_finds_all)


class Results:
    def __init__(self, finder: Finder, search: Search, empty_finds_all: bool) -> None:
        self.finder, self.catalog, self.search = finder, finder.catalog, search
        self.rows = parse_rows(search, finder)
        self._expert = parse(search.expr) if search.expr else None
        self._tree = search_tree(self.rows.tree if self.rows else None, search, finder.libraries)
        if self._tree:
            found = finder.evaluation.run(self._tree)
        else:
            found = self.catalog.everything if empty_finds_all or not search.is_empty else BitMap()
        if self._expert:
            found = found & self.catalog.find_as_expert(self._expert, finder.budget)
        if search.ticked:
            found = found & self._ticked()
        self.found: Documents = found
        self.total = len(found)

    @property
    def expression(self) -> str:
        """Return the search in the ISIS language."""
        ours, expert = spell(self._tree) if self._tree else "", self.search.expr
        return f"({ours}) AND ({expert})" if ours and expert else ours or expert

    @cached_property
    def window(self) -> range:
        """Return the positions to show, from 1. A window past the end becomes the last page."""
        first, size = self.search.h1, self.search.size
        if first > self.total:
            return range(self.last_page, self.total + 1)
        return range(first, min(self.search.h2 or first + size - 1, self.total) + 1)

    @property
    def last_page(self) -> int:
        return max(self.total - 1, 0) // self.search.size * self.search.size + 1

    def before(self, search: Search) -> Search:
        """Return the search for the page that ends where this one starts."""
        first = self.window.start
        return search.changed(h1=first - search.size) if first > search.size else search.changed(h2=first - 1)

    def page(self) -> list[int]:
        return list(islice(self.documents(self.window.start - 1), len(self.window)))

    def documents(self, skip: int = 0) -> Iterator[int]:
        """Yield every hit in order, less the first `skip`."""
        if self.search.sort != "relevance":
            yield from self.catalog.orderings[self.search.sort].walk(self.found, skip)
            return
        titles, by_nearness = self._typed_titles(), bool(self.rows and self.rows.has_neighbours)
        yield from Ranking(self.catalog, self.finder.evaluation, self._wanted(), self.found, titles, by_nearness).walk(
            skip
        )

    def terms(self) -> list[Term]:
        """Return the terms to highlight."""
        trees = (self.rows and self.rows.tree, self._expert)
        return [term for tree in trees if tree for term in wanted_terms(tree)]

    def _wanted(self) -> list[Wanted]:
        expert = wanted_terms(self._expert) if self._expert else ()
        folded = (term._replace(text=heading_key(term.text)) for term in expert if keys.WORD_IDS.issuperset(term.ids))
        return [*(self.rows.wanted if self.rows else ()), *(Wanted(term, term) for term in folded)]

    def _typed_titles(self) -> set[str]:
        """Return the heading keys of the titles that the reader may have typed in full."""
        rows = enumerate(self.search.filled_rows)
        texts = {row.text for at, row in rows if row.field in ("any", "title") and (row.operator != "NOT" or not at)}
        if isinstance(self._expert, Term) and not self.rows:
            texts = {self._expert.text}
        texts |= {without_supplied(text) for text in texts}
        texts |= {text.replace("&", f" {word} ") for text in texts if "&" in text for word in CONJUNCTIONS}
        typed = set(map(heading_key, texts))
        return typed | {key.replace(f" {word} ", " ") for key in typed for word in CONJUNCTIONS}

    def _ticked(self) -> Documents:
        names = filter(None, (re.fullmatch(r"(.+)/([0-9]{1,15})", name) for name in self.search.ticked))
        documents = (self.catalog.document(name[1], int(name[2])) for name in names)
        return BitMap(document for document in documents if document is not None)
