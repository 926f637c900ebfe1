"""The Popov basis of the polynomial combinations of some vectors, and remainders modulo it.

Terms are ordered by their power, and then by their position. The positions from `heavy` on outrank
all others, so that a remainder has the least degree in those first.
"""

from collections.abc import Iterable, Sequence

from flint import fmpq_poly

from ..scalars.polynomials import minus_multiple

Vector = list[fmpq_poly]


class PopovBasis:
    """Each vector is monic in its leading term, and no two lead in the same position."""

    def __init__(self, vectors: Iterable[Sequence[fmpq_poly]], heavy: int = 0) -> None:
        self._heavy, self._by_position = heavy, dict[int, Vector]()
        pending = [list(vector) for vector in vectors if any(vector)]
        while pending:
            pending.sort(key=self._leading, reverse=True)
            if any(vector := self.remainder(pending.pop())):
                position = self._leading(vector)[2]
                if position in self._by_position:
                    pending.append(self._by_position[position])
                scale = vector[position].leading_coefficient()
                self._by_position[position] = [entry / scale for entry in vector]

    def _leading(self, vector: Vector) -> tuple[bool, int, int]:
        return max((i >= self._heavy, int(x.degree()), i) for i, x in enumerate(vector) if x)

    def remainder(self, vector: Sequence[fmpq_poly], kept: int | None = None) -> Vector:
        """The least vector that differs by a combination of the basis, but for that at `kept`."""
        rest, is_changed = list(vector), True
        while is_changed:
            is_changed = False
            for position, own in self._by_position.items():
                if position != kept and rest[position].degree() >= own[position].degree():
                    factor, is_changed = rest[position] // own[position], True
                    rest = minus_multiple(rest, factor, own)
        return rest

    def vectors(self) -> list[Vector]:
        """The canonical basis, in the order of the leading positions."""
        return [
            self.remainder(own, position) for position, own in sorted(self._by_position.items())
        ]
