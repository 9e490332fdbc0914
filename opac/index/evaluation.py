"""Run an expression's tree on the sets of documents that a key space gives for its terms."""

from collections.abc import Callable, Sequence
from typing import Protocol

from pyroaring import AbstractBitMap, BitMap

from opac.errors import N_, RequestError
from opac.expression import AND, FIELD, NOT, OCCURRENCE, OR, Chain, Node, Term

Documents = AbstractBitMap  # never changed once made, so that sets can be shared
Posting = tuple[str, int, int, int]  # key, id, occ, cnt
Place = tuple[int, int, int]  # id, occ, cnt
Locator = Callable[[Sequence[Posting]], set[Place]]

# Work is counted in steps of about a microsecond, and charged before it is done.
MAX_WORK = 3_000_000
_READ_POSTINGS, _LOCATE_TERM = 60, 7


class Budget:
    """What one request has asked of the index so far."""

    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_WORK:
            raise RequestError(N_("This search asks for too much work. Use fewer or rarer words."), status=422)


class KeySpace(Protocol):
    def documents(self, term: Term, budget: Budget) -> Documents: ...

    def postings(self, document: int) -> Sequence[Posting]: ...

    def locator(self, term: Term) -> Locator: ...


class Evaluation:
    """One request's searches in one key space. Each term is looked up once."""

    def __init__(self, space: KeySpace, budget: Budget) -> None:
        self._space, self._budget = space, budget
        self._found: dict[Node, Documents] = {}

    def run(self, node: Node) -> Documents:
        if isinstance(node, Term):
            term = node._replace(quoted=False) if node.quoted else node
            if term not in self._found:
                self._found[term] = self._space.documents(term, self._budget)
            return self._found[term]
        positional = [at for at, (operator, _) in enumerate(node.rest) if operator not in (OR, AND, NOT)]
        done = positional[-1] + 1 if positional else 0
        found = self._by_position(Chain(node.first, node.rest[:done])) if done else self.run(node.first)
        for operator, operand in node.rest[done:]:
            if operator == OR:
                found = found | self.run(operand)
            elif found:
                found = found & self.run(operand) if operator == AND else found - self.run(operand)
        return found

    def within(self, node: Node, ids: tuple[int, ...]) -> Documents | None:
        """The documents that hold the wanted terms in these fields; None if the terms are all about other fields."""
        if isinstance(node, Term):
            common = tuple(number for number in ids if not node.ids or number in node.ids)
            return BitMap.union(*(self.run(node._replace(ids=(one,))) for one in common), BitMap()) if common else None
        found = self.within(node.first, ids)
        for operator, operand in node.rest:
            other = None if operator == NOT else self.within(operand, ids)
            if other is not None:
                found = other if found is None else found | other if operator == OR else found & other
        return found

    def _by_position(self, chain: Chain) -> Documents:
        """Positions are kept by document, so only those that hold the terms are read."""
        if chain not in self._found:
            candidates, places = self._candidates(chain), self._locator(chain)
            self._budget.spend(len(candidates) * (_READ_POSTINGS + _LOCATE_TERM * _count_terms(chain)))
            self._found[chain] = BitMap(one for one in candidates if places(self._space.postings(one)))
        return self._found[chain]

    def _candidates(self, node: Node) -> Documents:
        if isinstance(node, Term):
            return self.run(node)
        found = self._candidates(node.first)
        for operator, operand in node.rest:
            if operator != NOT:
                found = found | self._candidates(operand) if operator == OR else found & self._candidates(operand)
        return found

    def _locator(self, node: Node) -> Locator:
        if isinstance(node, Term):
            return self._space.locator(node)
        first = self._locator(node.first)
        rest = [(operator, self._locator(operand)) for operator, operand in node.rest]

        def places(postings: Sequence[Posting]) -> set[Place]:
            found = first(postings)
            for operator, operand in rest:
                if found or operator == OR:
                    found = self._combine(operator, found, operand(postings))
            return found

        return places

    def _combine(self, operator: str, left: set[Place], right: set[Place]) -> set[Place]:
        if operator == OR:
            return left | right
        if operator == AND:
            return left | right if right else set()
        if operator == NOT:
            return set() if right else left
        if operator in (FIELD, OCCURRENCE):
            depth = 1 if operator == FIELD else 2
            shared = {place[:depth] for place in left} & {place[:depth] for place in right}
            return {place for place in left | right if place[:depth] in shared}
        self._budget.spend(len(left) * len(right) // 8)
        reach = len(operator)
        distances = range(reach + 1) if operator[0] == "." else (reach,)
        pairs = [(a, b) for a in left for b in right if abs(a[2] - b[2]) in distances and a[:2] == b[:2]]
        return {place for pair in pairs for place in pair}


def _count_terms(node: Node) -> int:
    if isinstance(node, Term):
        return 1
    return _count_terms(node.first) + sum(_count_terms(operand) for _, operand in node.rest)
