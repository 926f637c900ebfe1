"""Equations with integrals or delays, as polynomial ones with the modes that they mean."""

from collections.abc import Container, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from flint import fmpz_mpoly

from ..analysis.roots import RootCount, count_roots
from ..errors import warn
from ..multivariate import matrix as symbolic
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.quotient import Quotient, by_powers, common_denominator, degree, irreducible
from ..multivariate.ring import Ring
from ..multivariate.substitution import at_a_point
from ..multivariate.writing import write_quotient
from ..systems.clearing import Clearing, cleared_parts

Row = list[Quotient]

_SAY = "to be sure, give each state an unknown and an equation of its own, as in C v' = i"


def polynomial_rows(M: SymbolicMatrix) -> SymbolicMatrix:
    """N of a left coprime fraction M = D^-1 N."""
    fraction = _RowFraction(M)
    for factor, rows in fraction.shared_factors:
        fraction.merge(factor, rows)
    return fraction.numerator


def equation_rows(M: SymbolicMatrix, blocks: Container[int]) -> SymbolicMatrix:
    """Each equation times its denominator. `blocks` are those that are solved for an unknown.

    Two blocks that divide by one factor are two states, but two meshes with one capacitor are one.
    """
    fraction, s = _RowFraction(M), M.ring.context.gen(0)
    for factor, rows in fraction.shared_factors:
        name = write_quotient(M.ring, Quotient.of(factor))
        said = f"equations {', '.join(str(i + 1) for i in rows)} divide by {name}"
        if M.variable.is_discrete:
            # Only a combination of equations at the same sample keeps the meaning of past values.
            while factor == s and any(fraction.divide(s, x) for x in fraction.by_order(rows)):
                pass
        elif all(i in blocks for i in rows) or _roots(M.ring, factor).outside:
            if factor == s and fraction.dependent_row(s, rows):
                warn(f"{said}, read as an integrator in each; {_SAY}", UserWarning)
        elif fraction.merge(factor, rows):
            warn(f"{said}, read as one shared state, such as a capacitor; {_SAY}", UserWarning)
    return fraction.numerator


def ask_about_cancellation(ring: Ring, cancelled: fmpz_mpoly) -> None:
    """For what cancels in a product of blocks."""
    for factor, _ in irreducible(cancelled)[1]:
        if any(_roots(ring, factor)):
            _ask_for_equations(ring, factor, "cancels within an equation, so it is no mode")


def ask_about_sum(ring: Ring, terms: Sequence[Quotient]) -> None:
    """Two unstable blocks in parallel are not one."""
    for first, second in combinations([x.bottom for x in terms if degree(x.bottom) > 0], 2):
        for factor, _ in irreducible(first.gcd(second))[1]:
            if _roots(ring, factor).outside:
                _ask_for_equations(ring, factor, "is in two terms of a sum, but is only one mode")


def _ask_for_equations(ring: Ring, factor: fmpz_mpoly, fate: str) -> None:
    name = write_quotient(ring, Quotient.of(factor))
    warn(f"the unstable factor {name} {fate}. Give each block an equation to keep it", UserWarning)


def _roots(ring: Ring, factor: fmpz_mpoly) -> RootCount:
    """Those that are not stable, for positive values of any parameters."""
    if ring.variable.is_discrete and any(factor.degrees()[1:]):
        return RootCount(0, 0)  # signs say nothing there
    value = at_a_point(SymbolicMatrix.of(ring, [[Quotient.of(factor)]])).entry(0, 0)
    return count_roots(value, ring.variable.is_discrete)


class _RowFraction:
    """The rows [D N] of M = D^-1 N, where D starts with the denominator of each row.

    It is coprime unless the rows are dependent at a root of a factor that several of them have.
    """

    def __init__(self, M: SymbolicMatrix) -> None:
        self._ring, self._shape = ring, (size, _) = M.ring, M.shape
        self._rows: list[Row] = []
        users: dict[str, tuple[fmpz_mpoly, list[int]]] = {}
        for i, row in enumerate(M.rows):
            scale = ring.one
            for factor, power in irreducible(common_denominator(row, ring.one.top))[1]:
                if degree(factor) > 0:
                    scale *= Quotient.of(factor**power)
                    users.setdefault(str(factor), (factor, []))[1].append(i)
            left = [scale if j == i else ring.zero for j in range(size)]
            self._rows.append(left + [x * scale for x in row])
        self.shared_factors = [pair for pair in users.values() if len(pair[1]) > 1]

    @property
    def numerator(self) -> SymbolicMatrix:
        size, columns = self._shape
        return SymbolicMatrix.of(self._ring, [row[size:] for row in self._rows], columns)

    def by_order(self, rows: Sequence[int]) -> list[list[int]]:
        """These rows in groups, by their degree in D."""
        orders = {i: max(degree(x.top) for x in self._rows[i][: self._shape[0]]) for i in rows}
        return [[i for i in rows if orders[i] == order] for order in set(orders.values())]

    def merge(self, factor: fmpz_mpoly, rows: Sequence[int]) -> bool:
        """Remove all copies of a factor's root that are not needed; tell whether there was one."""
        if degree(factor) > 1:
            warn(
                f"several equations divide by {write_quotient(self._ring, Quotient.of(factor))}, "
                "so its roots may be repeated among the modes; the transfer matrix is not affected",
                UserWarning,
            )
            return False
        return bool(list(iter(partial(self.divide, factor, rows), False)))

    def divide(self, factor: fmpz_mpoly, rows: Sequence[int]) -> bool:
        """Divide a combination of these rows by a factor of degree 1, if there is one."""
        if found := self.dependent_row(factor, rows):
            self._rows[found[0]] = [entry / Quotient.of(factor) for entry in found[1]]
        return bool(found)

    def dependent_row(self, factor: fmpz_mpoly, rows: Sequence[int]) -> tuple[int, Row] | None:
        """A combination that vanishes at the root of a factor of degree 1, and its last row."""
        ring, parts = self._ring, by_powers(factor)
        root = Quotient.of(-parts.get(0, ring.zero.top), parts[1])
        pivots: list[tuple[int, Row, Row]] = []
        for i in rows:
            row = self._rows[i]
            values = [entry.at(root) for entry in row]
            for column, their_values, their_row in pivots:
                if weight := values[column] / their_values[column]:
                    values = [a - weight * b for a, b in zip(values, their_values, strict=True)]
                    row = [a - weight * b for a, b in zip(row, their_row, strict=True)]
            if not any(values):
                return i, row
            pivots.append((next(j for j, x in enumerate(values) if x), values, row))
        return None


def polynomial_symbolic_parts(*parts: SymbolicMatrix | None) -> tuple[Any, ...]:
    """A, B, C and D with parameters, as they are if none has the variable in a denominator."""
    given = [part for part in parts if part is not None]
    if all(part.is_polynomial for part in given):
        return parts
    ring = given[0].ring
    kind = Clearing(
        lambda x: x.is_polynomial,
        partial(symbolic.identity, ring),
        partial(symbolic.zeros, ring),
        symbolic.block,
        polynomial_rows,
    )
    dt = next(
        (part.variable.dt for part in given if part.variable.dt not in (None, True)),
        ring.variable.dt,
    )
    return tuple(
        x.in_variable(ring.variable.with_timebase(dt)) for x in cleared_parts(kind, *parts)
    )
