"""Evaluate an expression's tree on the sets of documents that a key space gives for its terms."""

from typing import Protocol

from pyroaring import AbstractBitMap, BitMap

from opac.errors import N_, RequestError
from opac.expression import AND, FIELD, NOT, OCCURRENCE, OR, Chain, Node, Term
from opac.index.places import (
    SAME_FIELD,
    SAME_OCCURRENCE,
    SAME_RECORD,
    Candidates,
    Locator,
    batches,
    documents_of,
    shifted,
)

Documents = AbstractBitMap  # never changed once made, so that sets can be shared

# Work is counted in steps of about a microsecond.
MAX_WORK = 3_000_000
PLACES_PER_STEP = 6

_SHARED = {AND: SAME_RECORD, FIELD: SAME_FIELD, OCCURRENCE: SAME_OCCURRENCE}


class Budget:
    """Count the work that one request asks of the index, and refuse the request once it is too much."""

    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_WORK:
            raise RequestError(N_("This search asks for too much work. Use fewer or rarer words."), status=422)


class KeySpace(Protocol):
    def documents(self, term: Term, budget: Budget) -> Documents: ...

    def locator(self, term: Term, candidates: Documents, budget: Budget) -> Locator: ...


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

    def _by_position(self, chain: Chain) -> Documents:
        """Compare the places of the terms, but only in the documents that hold them all."""
        if chain not in self._found:
            found, candidates = BitMap(), self._candidates(chain)
            if candidates:
                locate = self._locator(chain, candidates)
                for some in batches(candidates):
                    found.update(documents_of(locate(some)))
            self._found[chain] = found
        return self._found[chain]

    def _candidates(self, node: Node) -> Documents:
        if isinstance(node, Term):
            return self.run(node)
        found = self._candidates(node.first)
        for operator, operand in node.rest:
            if operator != NOT:
                found = found | self._candidates(operand) if operator == OR else found & self._candidates(operand)
        return found

    def _locator(self, node: Node, candidates: Documents) -> Locator:
        if isinstance(node, Term):
            return self._space.locator(node, candidates, self._budget)
        first = self._locator(node.first, candidates)
        rest = [(operator, self._locator(operand, candidates)) for operator, operand in node.rest]

        def locate(some: Candidates) -> set[int]:
            found = first(some)
            for operator, operand in rest:
                if found or operator == OR:
                    found = self._combine(operator, found, operand(some))
            return found

        return locate

    def _combine(self, operator: str, left: set[int], right: set[int]) -> set[int]:
        self._budget.spend((len(left) + len(right)) // PLACES_PER_STEP)
        if operator == OR:
            return left | right
        if operator == NOT:
            excluded = set(documents_of(right))
            return {place for place in left if place & SAME_RECORD not in excluded}
        if mask := _SHARED.get(operator):
            shared = set(map(mask.__and__, left)).intersection(map(mask.__and__, right))
            return {place for side in (left, right) for place in side if place & mask in shared}
        # Dots allow any distance up to their number, and dollar signs exactly theirs.
        reach = len(operator)
        found: set[int] = set()
        fewer, more = sorted((left, right), key=len)
        for distance in range(-reach, reach + 1) if operator[0] == "." else (-reach, reach):
            self._budget.spend(1 + len(fewer) // (2 * PLACES_PER_STEP))
            near = more.intersection(shifted(fewer, distance))
            found.update(near, shifted(near, -distance))
        return found
