"""The transfer matrix with dead times."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly

from .. import limits
from ..aliases import Array, Floats, Shape
from ..caching import cached_property
from ..errors import DelaysError, InputError, SingularMatrixError, lacking_values
from ..evaluation.sums import read_points
from ..language.polynomial_rows import HIGHEST_PADE, pade_coefficients
from ..matrices.exact_fraction import ExactFraction, from_ratios
from ..matrices.signals import NO_SIGNALS, Signals
from ..multivariate.lags import Lag
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.quotient import Quotient
from ..multivariate.ring import Ring
from ..printing.forms import SHORTEST, Style
from ..printing.printer import Printer
from ..scalars.numbers import nearest_float, to_sympy_number
from ..scalars.polynomials import ZERO, Ratio, X, lowest_terms, product, to_expression
from ..scalars.variable import Variable
from .quasi import DelayedRatio, Quasi
from .writing import write_entry


@dataclass(frozen=True, eq=False, repr=False)
class DelayedMatrix:
    """`matrix` is in a ring whose only symbols are lags. Build one with `of` or `of_entries`."""

    matrix: SymbolicMatrix

    @classmethod
    def of(cls, matrix: SymbolicMatrix) -> "DelayedMatrix":
        """From the result of any arithmetic in such a ring."""
        if parameters := [x for x in matrix.parameters if x.name not in matrix.ring.lag_names]:
            raise lacking_values(parameters, "a model with a dead time")
        if matrix.variable.is_discrete:
            raise InputError(
                "exp(-τs) is for continuous time; in discrete time write z^-k, or pass delay="
            )
        matrix = matrix.in_variable(matrix.variable.with_timebase(0)).labelled(matrix.signals)
        return cls(
            matrix.map(_Collector(matrix.ring).entry) if len(matrix.ring.lags) > 1 else matrix
        )

    @classmethod
    def of_entries(
        cls,
        rows: Sequence[Sequence[DelayedRatio]],
        variable: Variable,
        signals: Signals = NO_SIGNALS,
    ) -> "DelayedMatrix":
        """From quotients that need not be in lowest terms."""
        times = {
            abs(time) for row in rows for entry in row for part in entry for time in part.terms
        }
        ring = Ring.of(variable, [Lag(time, time).symbol for time in times - {0} or [fmpq(1)]])

        def value(part: Quasi) -> Quotient:
            terms = (ring.polynomial(x) * ring.delay(time) for time, x in part.terms.items())
            return sum(terms, ring.zero)

        table = [[value(top) / value(bottom) for top, bottom in row] for row in rows]
        return cls.of(SymbolicMatrix.of(ring, table).labelled(signals))

    @property
    def shape(self) -> Shape:
        return self.matrix.shape

    @property
    def variable(self) -> Variable:
        return self.matrix.variable

    @property
    def signals(self) -> Signals:
        return self.matrix.signals

    @cached_property
    def rows(self) -> list[list[DelayedRatio]]:
        """The entries, by their delays."""
        return [[_by_delays(self.matrix.ring, entry) for entry in row] for row in self.matrix.rows]

    @property
    def entries(self) -> Iterator[DelayedRatio]:
        return (entry for row in self.rows for entry in row)

    @property
    def times(self) -> list[fmpq]:
        """All delays and advances that occur, in order."""
        return sorted(
            {time for entry in self.entries for part in entry for time in part.terms} - {0}
        )

    def fault_of_causality(self) -> str | None:
        """Why it cannot be built, if it cannot."""
        for i, j in np.ndindex(self.shape):
            if (entry := self.rows[i][j]).delay < 0:
                return (
                    f"entry [{i}, {j}] answers {nearest_float(-entry.delay):g} time units before "
                    f"its input"
                )
            if not entry.is_proper:
                return f"entry [{i}, {j}] is improper, so it differentiates"
        return None

    def with_settings(self, dt: Any = None, **names: Any) -> "DelayedMatrix":
        """Return a copy with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        return DelayedMatrix.of(self.matrix.with_settings(dt, **names))

    def labelled(self, signals: Signals) -> "DelayedMatrix":
        """Return a copy with these names of signals."""
        return DelayedMatrix(replace(self.matrix, signals=signals))

    def without_delays(self) -> ExactFraction:
        """The rational matrix that this is; an error if it has a delay."""
        if self.times:
            raise DelaysError(self.times[-1])
        return self.pade(0)

    def entry_by_entry(self) -> tuple[ExactFraction, Floats] | None:
        """The rational part and the delay of each entry, if each has just one."""
        if not all(entry.is_simple and entry.delay >= 0 for entry in self.entries):
            return None
        return self.pade(0), np.array([[nearest_float(x.delay) for x in row] for row in self.rows])

    def pade(self, order: int) -> ExactFraction:
        """With the approximant of this order for each delay."""
        if (
            isinstance(order, bool)
            or not isinstance(order, Integral)
            or not 0 <= order <= HIGHEST_PADE
        ):
            raise InputError(
                f"the order must be a whole number from 0 to {HIGHEST_PADE}, not {order!r}"
            )

        def ratio(entry: DelayedRatio) -> Ratio:
            times = {*entry.top.terms, *entry.bottom.terms} - {0}
            lags = {time: fmpq_poly(pade_coefficients(time, int(order))) for time in times}
            whole = product(lags.values())
            top, bottom = (
                sum(
                    (
                        x * (whole // lags[t] * lags[t](-X) if t else whole)
                        for t, x in part.terms.items()
                    ),
                    ZERO,
                )
                for part in entry
            )
            if not bottom:
                raise SingularMatrixError("at this order a denominator is zero; take a higher one")
            return lowest_terms(top, bottom)

        return from_ratios(
            [list(map(ratio, row)) for row in self.rows], self.variable, self.signals
        )

    def expression(self, entry: DelayedRatio) -> sympy.Expr:
        """An entry in SymPy."""
        s = self.variable.shown
        top, bottom = (
            sympy.Add(
                *(
                    to_expression(x, s) * sympy.exp(-to_sympy_number(time) * s)
                    for time, x in part.terms.items()
                )
            )
            for part in entry
        )
        return top / bottom

    def write(self, *, latex: bool = False, whole: bool = False, style: Style = SHORTEST) -> str:
        """Write the matrix as text or LaTeX. A large one is abridged unless `whole` is set."""
        printer = Printer(self.variable.shown, latex, whole, style)
        return printer.matrix(self.shape, lambda i, j: write_entry(printer, self.rows[i][j]))

    def __call__(self, x: Any) -> Array:
        """G(x): shape `(rows, columns)`, with a last axis added for a list of points."""
        points = read_points(x)
        values = np.array([entry(np.atleast_1d(points).astype(complex)) for entry in self.entries])
        values = values if np.iscomplexobj(points) else values.real
        return values.reshape(*self.shape, *points.shape)

    def __neg__(self) -> "DelayedMatrix":
        return DelayedMatrix(-self.matrix)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DelayedMatrix):
            return NotImplemented
        if self.shape != other.shape or not self.variable.goes_with(other.variable):
            return False
        return DelayedMatrix.of(self.matrix - other.matrix).matrix.degree < 0

    def __hash__(self) -> int:
        return hash(self.shape) if self.times else hash(self.without_delays())

    def __repr__(self) -> str:
        return self.write()


def delayed(G: ExactFraction, times: Sequence[Sequence[fmpq]]) -> DelayedMatrix | ExactFraction:
    """Each entry with its own delay. In discrete time that is a number of samples."""
    if (least := min(map(min, times))) < 0:
        raise InputError(f"a delay cannot be negative: {nearest_float(least):g}")
    pairs = [list(zip(*rows, strict=True)) for rows in zip(G.ratios(), times, strict=True)]
    if not G.variable.is_discrete:
        rows = [
            [DelayedRatio(Quasi({t: top}), Quasi({fmpq(0): bottom})) for (top, bottom), t in row]
            for row in pairs
        ]
        return DelayedMatrix.of_entries(rows, G.variable, G.signals)
    if any(t.q != 1 or t > limits.DEGREE for row in times for t in row):
        raise InputError(
            f"in discrete time a delay is a whole number of samples, up to {limits.DEGREE}"
        )
    ratios = [
        [lowest_terms(top, bottom * X ** int(t.p)) for (top, bottom), t in row] for row in pairs
    ]
    return from_ratios(ratios, G.variable, G.signals)


def quasi_of(ring: Ring, polynomial: fmpz_mpoly) -> Quasi:
    """The terms by their whole delay, however that is made up of the ring's lags."""
    terms: dict[fmpq, fmpq_poly] = defaultdict(fmpq_poly)
    for powers, value in polynomial.terms():
        terms[_time(ring, powers)][int(powers[0])] += value
    return Quasi(terms)


def _time(ring: Ring, powers: Sequence[int]) -> fmpq:
    return sum((lag.unit * powers[k] for k, lag in ring.lags.items()), fmpq(0))


def _by_delays(ring: Ring, entry: Quotient) -> DelayedRatio:
    parts = quasi_of(ring, entry.top), quasi_of(ring, entry.bottom)
    start, scale = min(parts[1].terms), parts[1].first.leading_coefficient()
    top, bottom = (
        Quasi({time - start: x / scale for time, x in part.terms.items()}) for part in parts
    )
    return DelayedRatio(top, bottom)


class _Collector:
    """With several lags, one delay can be spelled in two ways. This keeps the first spelling."""

    def __init__(self, ring: Ring) -> None:
        self._ring, self._spellings = ring, dict[fmpq, tuple[int, ...]]()

    def entry(self, entry: Quotient) -> Quotient:
        top, bottom = self._polynomial(entry.top), self._polynomial(entry.bottom)
        if not bottom:
            raise SingularMatrixError("this divides by a sum of delays that is identically zero")
        return Quotient.of(top, bottom)

    def _polynomial(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        terms: dict[tuple[int, ...], Any] = defaultdict(int)
        for powers, value in polynomial.terms():
            spelling = self._spellings.setdefault(_time(self._ring, powers), powers[1:])
            terms[powers[0], *spelling] += value
        return self._ring.context.from_dict(terms)
