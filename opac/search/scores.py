"""Give every document a whole-number score with a few bitmap operations, however many documents there are.

Scores are stored by binary digit: the first bitmap holds the documents whose score is odd, the second those whose
score has the digit 2, and so on. This is a bit-sliced index. Adding to it works like adding binary numbers by hand.
"""

from collections.abc import Iterator

from pyroaring import BitMap

from opac.index.evaluation import Documents


class Scores:
    def __init__(self) -> None:
        self._digits: list[BitMap] = []

    def add(self, documents: Documents, points: int) -> None:
        """Add the same points to the score of each of the documents."""
        for place in range(points.bit_length() if documents else 0):
            if points >> place & 1:
                self._add_digit(documents, place)

    def add_multiple(self, other: "Scores", factor: "Scores") -> None:
        """Add each document's score in `other` times its score in `factor`."""
        for place, documents in enumerate(other._digits):
            for shift, mask in enumerate(factor._digits if documents else ()):
                self._add_digit(documents & mask, place + shift)

    def _add_digit(self, carry: Documents, place: int) -> None:
        digits = self._digits
        while carry:
            while len(digits) <= place:
                digits.append(BitMap())
            added, carry = carry, digits[place] & carry
            digits[place] ^= added
            place += 1

    def groups(self, documents: Documents, skip: int = 0) -> Iterator[tuple[int, Documents, int]]:
        """Yield (score, the documents that have it, how many of them to skip), from the highest score down.

        The first `skip` documents are passed over by counting, so a late page costs no more than the first.
        """
        pending = [(documents, len(self._digits), 0)]
        while pending:
            group, place, score = pending.pop()
            if len(group) <= skip:
                skip -= len(group)
                continue
            while place:
                place -= 1
                if higher := group & self._digits[place]:
                    if len(higher) < len(group):
                        pending += [(group - higher, place, score), (higher, place, score | 1 << place)]
                        break
                    score |= 1 << place
            else:
                yield score, group, skip
                skip = 0
