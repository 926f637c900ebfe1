"""Coprime matrix fractions."""

from collections.abc import Sequence
from typing import Any

from flint import fmpz_mpoly

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.symbolic.quotient import Quotient, by_powers, degree, irreducible
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import block
from ..analysis.nonsquare.congruences import clearing_vectors
from ..errors import warn
from .description import Description

Row = list[Quotient]


def left_fraction(G: ExactFraction | SymbolicMatrix) -> tuple[Any, Any]:
    """`(D, N)`, left coprime, with G = D^-1 N. The rows of D are a basis of those that clear G."""
    rows = Description.of_rows(G)
    if rows.at_a_point().hidden_modes == 1:
        return rows.A, rows.B
    if isinstance(G, ExactFraction):
        D, N = clearing_vectors(G.T)
        return D.T, N.T
    fraction = RowFraction(G)
    for factor, indices in fraction.shared_factors:
        fraction.merge(factor, indices)
    if G.lags and Description.of(*fraction.parts, None).at_a_point().hidden_modes != 1:
        warn(
            "entries with different dead times share a pole, which may be repeated among the "
            "modes; the transfer matrix is not affected, and pmd(A, B, C) says which are real",
            UserWarning,
        )
    return fraction.parts


class RowFraction:
    """The rows [D N] of G = D^-1 N with symbols, where D starts with each row's denominator.

    It is coprime unless the rows are dependent at the roots of a factor that several of them have.
    """

    def __init__(self, G: SymbolicMatrix) -> None:
        self._domain, self._shape = domain, (size, _) = G.domain, G.shape
        whole: SymbolicMatrix = block([list(G.row_fraction())])
        self._rows: list[Row] = []
        users: dict[str, tuple[fmpz_mpoly, list[int]]] = {}
        for i, row in enumerate(whole.rows):
            scale = row[i]
            for factor, power in irreducible(row[i].num)[1]:
                if degree(factor) > 0 or domain.holds_lag(factor):
                    scale /= Quotient.of(factor**power)
                if degree(factor) > 0:
                    users.setdefault(str(factor), (factor, []))[1].append(i)
            self._rows.append([x / scale for x in row])
        self.shared_factors = [pair for pair in users.values() if len(pair[1]) > 1 < size]

    @property
    def parts(self) -> tuple[SymbolicMatrix, SymbolicMatrix]:
        """D and N."""
        (size, width), rows = self._shape, self._rows
        D, N = [row[:size] for row in rows], [row[size:] for row in rows]
        return SymbolicMatrix.of(self._domain, D), SymbolicMatrix.of(self._domain, N, width)

    def by_order(self, rows: Sequence[int]) -> list[list[int]]:
        """These rows in groups, by their degree in D."""
        orders = {i: max(degree(x.num) for x in self._rows[i][: self._shape[0]]) for i in rows}
        return [[i for i in rows if orders[i] == order] for order in set(orders.values())]

    def merge(self, factor: fmpz_mpoly, rows: Sequence[int]) -> bool:
        """Remove all copies of a factor's roots that are not needed; tell whether there was one."""
        count = 0
        while self.divide(factor, rows) or (self._domain.lags and self.divide(factor, rows[::-1])):
            count += 1
        return bool(count)

    def divide(self, factor: fmpz_mpoly, rows: Sequence[int]) -> bool:
        """Divide a combination of these rows by an irreducible factor, if there is one."""
        if found := self.dependent_row(factor, rows):
            self._rows[found[0]] = [entry / Quotient.of(factor) for entry in found[1]]
        return bool(found)

    def dependent_row(self, factor: fmpz_mpoly, rows: Sequence[int]) -> tuple[int, Row] | None:
        """A combination that the factor divides, beside its last row.

        A weight has lower degree than the factor, so each row takes part with so many shifts.
        """
        pivots: list[tuple[int, Row, Row]] = []
        for i in rows:
            for power in range(degree(factor)):
                shift = Quotient.of(self._domain.context.gen(0) ** power)
                row = [x * shift for x in self._rows[i]]
                values = [value for x in row for value in self._remainder(x, factor)]
                for column, their_values, their_row in pivots:
                    if weight := values[column] / their_values[column]:
                        values = [a - weight * b for a, b in zip(values, their_values, strict=True)]
                        row = [a - weight * b for a, b in zip(row, their_row, strict=True)]
                if not any(values):
                    if any(self._domain.holds_lag(x.den) for x in row):
                        break  # this would need the future, or bring in modes of its own
                    return i, row
                # The simplest pivot vanishes for the fewest values of the parameters.
                sizes = {j: (x.num.total_degree(), len(x.num)) for j, x in enumerate(values) if x}
                pivots.append((min(sizes, key=sizes.__getitem__), values, row))
        return None

    def _remainder(self, entry: Quotient, factor: fmpz_mpoly) -> Row:
        """Its coefficients, the highest first."""
        powers, own, zero = by_powers(entry.num), by_powers(factor), self._domain.zero.num
        order = degree(factor)
        monic = [Quotient.of(own.get(k, zero), own[order]) for k in range(order - 1, -1, -1)]
        rest = [self._domain.zero] * order
        for k in range(degree(entry.num), -1, -1):
            lead, *rest = *rest, Quotient.of(powers.get(k, zero), entry.den)
            rest = [x - lead * y for x, y in zip(rest, monic, strict=True)]
        return rest
