"""The polynomial combinations of some vectors of formulas, by Euclid's algorithm in the variable.

Terms are ordered by the rank of their position, then by their power, and then by their position.
"""

from collections.abc import Iterable, Sequence

from .domain import Domain
from .quotient import Quotient, by_powers, degree
from .relations import simplified

Vector = list[Quotient]


class RowModule:
    """No two vectors of its basis lead in the same position. Each step has the determinant 1."""

    def __init__(self, domain: Domain, vectors: Iterable[Vector], ranks: Sequence[int]) -> None:
        self._domain, self._ranks = domain, ranks
        self.basis: dict[int, Vector] = {}
        """By the leading positions. Those of rank 0 are only carried along."""
        self.dependent: list[Vector] = []
        """The combinations that vanish in all other positions."""
        pending = list(vectors)[::-1]
        while pending:
            vector = self.remainder(pending.pop())
            terms = [(ranks[i], degree(x.num), i) for i, x in enumerate(vector) if x and ranks[i]]
            if not terms:
                self.dependent.append(vector)
                continue
            if (position := max(terms)[2]) in self.basis:
                pending.append(self.basis[position])
            self.basis[position] = vector

    def remainder(self, vector: Vector) -> Vector:
        """The least vector that differs by a combination of the basis."""
        while terms := [
            (self._ranks[i], degree(vector[i].num), i)
            for i, own in self.basis.items()
            if degree(vector[i].num) >= degree(own[i].num)
        ]:
            own = self.basis[i := max(terms)[2]]
            factor = _leading_term(vector[i]) / _leading_term(own[i])
            vector = [x - factor * y for x, y in zip(vector, own, strict=True)]
            vector = simplified(self._domain, vector)
        return vector


def _leading_term(entry: Quotient) -> Quotient:
    power = degree(entry.num)
    return Quotient.of(by_powers(entry.num)[power] * entry.num.context().gen(0) ** power, entry.den)
