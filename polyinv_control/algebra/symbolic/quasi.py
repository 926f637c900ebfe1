"""Quasi-polynomials, the sums of terms p(s) exp(-τs), and their quotients."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import acb, acb_poly, fmpq, fmpq_poly, fmpz_mpoly

from ...aliases import Array, Floats, Shape
from ...caching import cached_property
from ..evaluation.sums import POLE, read_points
from ..matrices.exact_fraction import ExactFraction
from ..matrices.exact_matrix import from_table
from ..scalars.numbers import nearest_float, to_sympy_number
from ..scalars.polynomials import ZERO, rounded, to_expression, valuation
from ..scalars.precision import working_precision
from .domain import Domain
from .quotient import Quotient

# Floats are kept while the terms' sizes add up to at most this many times the value.
_TOLERATED_CANCELLATION = 1e4
_FIRST_BITS, _SURE_BITS = 128, 56


class Quasi:
    """`terms` has the nonzero polynomial of each delay, the shortest first."""

    def __init__(self, terms: Mapping[fmpq, fmpq_poly]) -> None:
        self.terms = {time: terms[time] for time in sorted(terms) if terms[time]}

    @property
    def degree(self) -> int:
        return max((int(x.degree()) for x in self.terms.values()), default=-1)

    @property
    def first(self) -> fmpq_poly:
        """The polynomial of the shortest delay."""
        return next(iter(self.terms.values()), ZERO)

    def series(self, length: int) -> fmpq_poly:
        """The first terms of the Taylor series at 0."""
        total = ZERO
        for time, polynomial in self.terms.items():
            lag = fmpq_poly([(-time) ** k / math.factorial(k) for k in range(length)])
            total += (polynomial * lag).truncate(length)
        return total

    @cached_property
    def order_at_zero(self) -> int:
        """That of a nonzero sum. By Pólya and Szegő it is below the number of coefficients."""
        length = 2
        while not (series := self.series(length)):
            length *= 2
        return valuation(series)

    @cached_property
    def _floats(self) -> list[tuple[float, Floats]]:
        return [(nearest_float(time), np.array(rounded(x)[::-1])) for time, x in self.terms.items()]

    def in_floats(self, points: Array) -> tuple[Array, Array]:
        """The values, and which of them are accurate."""
        values, sizes = np.zeros(len(points), complex), np.zeros(len(points))
        with np.errstate(all="ignore"):
            for time, coefficients in self._floats:
                lag = np.exp(-time * points)
                values += np.polyval(coefficients, points) * lag
                sizes += np.polyval(np.abs(coefficients), np.abs(points)) * np.abs(lag)
            is_sure = (sizes <= _TOLERATED_CANCELLATION * np.abs(values)) & (
                sizes > np.finfo(float).tiny
            )
        return values, is_sure & np.isfinite(sizes)

    def in_balls(self, point: acb) -> acb:
        """By Lindemann, it is zero only at s = 0 or where each polynomial is, and so exactly."""
        values = (
            acb_poly(x.numer())(point) / x.denom() * (-acb(time) * point).exp()
            for time, x in self.terms.items()
        )
        return sum(values, acb(0))


class DelayedRatio(NamedTuple):
    """An entry. The first term of `den` is monic and has no delay; `num` may have an advance."""

    num: Quasi
    den: Quasi

    @property
    def is_simple(self) -> bool:
        """Whether it is a rational function times one delay."""
        return len(self.num.terms) <= 1 == len(self.den.terms)

    @property
    def delay(self) -> fmpq:
        """How long its response waits; negative for an advance."""
        return next(iter(self.num.terms), fmpq(0))

    @property
    def is_proper(self) -> bool:
        return max(self.num.degree, self.den.degree) <= int(self.den.first.degree())

    def expression(self, s: sympy.Symbol) -> sympy.Expr:
        """The entry in SymPy."""
        num, den = (
            [
                to_expression(x, s) * sympy.exp(-to_sympy_number(t) * s)
                for t, x in part.terms.items()
            ]
            for part in self
        )
        return sympy.Add(*num) / sympy.Add(*den)

    def __call__(self, points: Array) -> Array:
        """Complex values, right to nearly all digits however much cancels."""
        if not self.num.terms:
            return np.zeros(len(points), complex)
        (num, is_num_sure), (den, is_den_sure) = (x.in_floats(points) for x in self)
        with np.errstate(all="ignore"):
            values: Array = num / den
        for k in np.flatnonzero(~(is_num_sure & is_den_sure)):
            values[k] = self._surely(complex(points[k])) if points[k] else self._at_zero()
        return values

    def _at_zero(self) -> complex:
        above, below = (x.order_at_zero for x in self)
        if above != below:
            return POLE if above < below else 0
        num, den = (x.series(above + 1)[above] for x in self)
        return nearest_float(num / den)

    def _surely(self, point: complex) -> complex:
        bits = _FIRST_BITS
        while True:
            with working_precision(bits):
                num, den = (x.in_balls(acb(point)) for x in self)
                if den.is_zero():
                    return POLE
                if (value := num / den).rel_accuracy_bits() >= _SURE_BITS:
                    return complex(value)
            bits *= 2

    def envelope(self, omega: Floats) -> Floats:
        """A bound on the size at these frequencies, whatever the phases of the delays."""
        num, den = (
            [_sizes(x, omega, self.den.first) for x in part.terms.values()] for part in self
        )
        spare = np.maximum(1 - sum(den[1:], np.zeros(len(omega))), 0)
        with np.errstate(all="ignore"):
            bound: Floats = sum(num, np.zeros(len(omega))) / spare
        return bound


class QuasiMatrix(NamedTuple):
    """A matrix with dead times and no parameter, in the form in which it is evaluated."""

    rows: list[list[DelayedRatio]]
    shape: Shape

    @property
    def entries(self) -> Iterator[DelayedRatio]:
        return (entry for row in self.rows for entry in row)

    @property
    def times(self) -> list[fmpq]:
        """All delays and advances that occur, in order."""
        return sorted({t for entry in self.entries for part in entry for t in part.terms} - {0})

    def fault_of_causality(self) -> str | None:
        """Why it cannot be built, if it cannot."""
        for i, j in np.ndindex(self.shape):
            if (lead := -(entry := self.rows[i][j]).delay) > 0:
                return f"entry [{i}, {j}] answers {float(lead):g} time units before its input"
            if not entry.is_proper:
                return f"entry [{i}, {j}] is improper, so it differentiates"
        return None

    def __call__(self, x: Any) -> Array:
        """G(x): shape `(rows, columns)`, with a last axis added for a list of points."""
        points = read_points(x)
        values = np.array([entry(np.atleast_1d(points).astype(complex)) for entry in self.entries])
        values = values if np.iscomplexobj(points) else values.real
        return values.reshape(*self.shape, *points.shape)


def by_delays(domain: Domain, entry: Quotient) -> DelayedRatio:
    """The terms by their whole delay, however that is made up of the domain's lags."""

    def quasi(polynomial: fmpz_mpoly) -> Quasi:
        terms: dict[fmpq, fmpq_poly] = defaultdict(fmpq_poly)
        for powers, value in polynomial.terms():
            terms[domain.time_of(powers).get((), fmpq(0))][int(powers[0])] += value
        return Quasi(terms)

    parts = quasi(entry.num), quasi(entry.den)
    start, scale = min(parts[1].terms), parts[1].first.leading_coefficient()
    num, den = (Quasi({t - start: x / scale for t, x in part.terms.items()}) for part in parts)
    return DelayedRatio(num, den)


def _sizes(num: fmpq_poly, omega: Floats, den: fmpq_poly) -> Floats:
    sizes: Floats = np.abs(ExactFraction(from_table([[num]]), den)(1j * omega)[0, 0])
    return sizes
