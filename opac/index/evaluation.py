"""Evaluate an expression's tree on the sets of documents that a key space gives for its terms."""

from typing import Protocol

from pyroaring import AbstractBitMap

from opac.errors import N_, RequestError
from opac.expression import AND, FIELD, NOT, OCCURRENCE, OR, Chain, Node, Term
from opac.index.places import Places, documents_of, merged, moved, pairs_at

Documents = AbstractBitMap  # never changed once made, so that sets can be shared

# Work is counted in steps of about a microsecond.
MAX_WORK = 3_000_000
_PLACE_COST, _DOCUMENTS_PER_STEP = 3, 50

# How much of two places must be the same: nothing, the field ID, or the occurrence too.
_DEPTHS = {AND: 0, FIELD: 1, OCCURRENCE: 2}


class Budget:
    """Count the work that one request asks of the index, and refuse the request once it is too much."""

    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_WORK:
            raise RequestError(N_("This search asks for too much work. Use fewer or rarer words."), status=422)

    def spend_on(self, places: Places) -> None:
        """Count one pass over these places."""
        self.spend(_PLACE_COST * len(places) + sum(map(len, places.values())) // _DOCUMENTS_PER_STEP)


class KeySpace(Protocol):
    def documents(self, term: Term, budget: Budget) -> Documents: ...

    def places(self, term: Term, candidates: Documents, budget: Budget) -> Places:
        """Return the term's places in the candidates, and perhaps in other documents."""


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
        """Compare the places of the terms, if some documents hold them all."""
        if chain not in self._found:
            candidates = self._candidates(chain)
            self._found[chain] = candidates and candidates & documents_of(self._places(chain, candidates))
        return self._found[chain]

    def _candidates(self, node: Node) -> Documents:
        if isinstance(node, Term):
            return self.run(node)
        found = self._candidates(node.first)
        for operator, operand in node.rest:
            if operator != NOT:
                found = found | self._candidates(operand) if operator == OR else found & self._candidates(operand)
        return found

    def _places(self, node: Node, candidates: Documents) -> Places:
        if isinstance(node, Term):
            return self._space.places(node, candidates, self._budget)
        found = self._places(node.first, candidates)
        for operator, operand in node.rest:
            if found or operator == OR:
                found = self._combine(operator, found, self._places(operand, candidates))
        return found

    def _combine(self, operator: str, left: Places, right: Places) -> Places:
        self._budget.spend_on(left)
        self._budget.spend_on(right)
        if operator == OR:
            return merged(left.items(), right.items())
        if operator == NOT:
            excluded = documents_of(right)
            return merged((place, documents - excluded) for place, documents in left.items())
        if operator in _DEPTHS:
            return _sharing(left, right, _DEPTHS[operator])
        # Dots allow any distance up to their number, and dollar signs exactly theirs.
        reach = len(operator)
        found: Places = {}
        for distance in range(-reach, reach + 1) if operator[0] == "." else (-reach, reach):
            self._budget.spend_on(left)
            if near := list(pairs_at(left, right, distance)):
                self._budget.spend_on(found)
                found = merged(found.items(), near, ((moved(place, -distance), some) for place, some in near))
        return found


def _sharing(left: Places, right: Places, depth: int) -> Places:
    """Return the places of both sides, in the documents where the other side has a place that starts the same."""
    wider = [merged((place[:depth], documents) for place, documents in side.items()) for side in (left, right)]
    shared = {start: documents & wider[1][start] for start, documents in wider[0].items() if start in wider[1]}
    return merged(
        (place, documents & shared[place[:depth]])
        for side in (left, right)
        for place, documents in side.items()
        if place[:depth] in shared
    )
