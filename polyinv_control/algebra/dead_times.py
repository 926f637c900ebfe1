"""Putting dead times into a matrix, and taking them out by Padé's approximants."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import sympy
from flint import fmpq, fmpz_mpoly

from .. import limits
from ..errors import InputError, SingularMatrixError
from .scalars.numbers import read_number
from .scalars.variable import Variable
from .symbolic.domain import Domain
from .symbolic.lags import Base, Lag, fixed_time, lags_for
from .symbolic.quasi import DelayedRatio, Quasi
from .symbolic.quotient import Quotient
from .symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix, in_one_domain, lifted
from .unification import domain_of, narrowed

# A Padé approximant of higher order has coefficients beyond the range of floats.
HIGHEST_PADE = 100
# A delay over dt may miss a whole number by this much, as 0.3 / 0.1 does by rounding.
_WHOLE_SAMPLES = 1e-9


def from_quasi(rows: Sequence[Sequence[DelayedRatio]], variable: Variable) -> SymbolicMatrix:
    """From quotients that need not be in lowest terms."""
    times = {abs(time) for row in rows for entry in row for part in entry for time in part.terms}
    domain = Domain(variable).with_lags(Lag((), time, time) for time in times - {0} or [fmpq(1)])

    def value(part: Quasi) -> Quotient:
        terms = (domain.polynomial(x) * domain.delay(fixed_time(t)) for t, x in part.terms.items())
        return sum(terms, domain.zero)

    table = [[value(num) / value(den) for num, den in row] for row in rows]
    G: SymbolicMatrix = narrowed(SymbolicMatrix.of(domain, table))
    return G


def delayed(G: AnyMatrix, lengths: AnyMatrix, *, in_samples: bool = False) -> Any:
    """Each entry with its own dead time, or all with one, beside any that it has."""
    G, lengths = in_one_domain(G, lengths.in_variable(G.variable))
    domain, (height, width) = G.domain, G.shape
    if lengths.shape not in ((1, 1), G.shape) or lengths.degree > 0:
        raise InputError(f"delay must be one number or a {height}×{width} matrix, like the plant")
    times = [domain.read_time(x) for x in lengths.entries]
    if G.variable.is_discrete:
        period = 1 if in_samples else G.variable.dt
        samples = (whole_samples(time, period) for time in times)
        factors = [Quotient(domain.one.num, domain.context.gen(0) ** count) for count in samples]
    else:
        lags = [lag for time in times for lag in lags_for(time)]
        domain = domain.with_lags(lags or domain.lags or lags_for(fixed_time(fmpq(1))))
        factors = list(map(domain.delay, times))
    rows = [
        [domain.adopt(x) * factors[(i * width + j) % len(factors)] for j, x in enumerate(row)]
        for i, row in enumerate(G.rows)
    ]
    return narrowed(replace(G, domain=domain, rows=rows, is_transfer=True))


def before_delays(matrix: SymbolicMatrix) -> SymbolicMatrix:
    """The terms of a polynomial matrix that have no dead time."""
    late = dict.fromkeys(matrix.domain.lag_indices, 0)
    return matrix.map(lambda entry: Quotient.of(entry.num.subs(late), entry.den))


def whole_samples(time: Any, period: Any) -> int:
    """A delay in discrete time."""
    if (count := samples_in(time, period)) is None:
        raise InputError(
            "in discrete time a delay is a whole number of samples, and so a whole multiple of "
            f"dt = {period if isinstance(period, sympy.Symbol) else format(float(period), 'g')}"
        )
    return count


def samples_in(time: Any, period: Any) -> int | None:
    """The same, or None for a delay that is no whole multiple of this number or symbol."""
    base = ((period.name, 1),) if isinstance(period, sympy.Symbol) else ()
    exact = time.get(base, fmpq(0)) / (1 if base else read_number(float(period)))
    if exact > limits.DEGREE:
        raise InputError(f"a delay is beyond the limit, {limits.DEGREE} samples")
    count = round(float(exact))
    is_whole = abs(float(exact) - count) <= _WHOLE_SAMPLES * (1 + count)
    return count if is_whole and time.keys() <= {base} else None


def pade_coefficients(order: int) -> list[fmpq]:
    """The monic denominator p of the approximant p(-s)/p(s) to exp(-s), lowest power first."""
    return [
        fmpq(math.factorial(2 * order - k) * math.comb(order, k), math.factorial(order))
        for k in range(order + 1)
    ]


def pade(G: AnyMatrix, order: Any) -> Any:
    """With the approximant of this order for each delay; the result has no lags in its domain."""
    if (
        isinstance(order, bool)
        or not isinstance(order, Integral)
        or not 0 <= int(order) <= HIGHEST_PADE
    ):
        raise InputError(
            f"the order must be a whole number from 0 to {HIGHEST_PADE}, not {order!r}"
        )
    if not (source := domain_of(G)).lags:
        return G
    domain, coefficients = replace(source, lags=()), pade_coefficients(int(order))[::-1]

    def approximant(length: Quotient) -> Quotient:
        num = den = domain.zero
        for value in map(domain.number, coefficients):
            num = value - num * length * domain.generator()
            den = value + den * length * domain.generator()
        return num / den

    def by_delay(polynomial: fmpz_mpoly) -> list[tuple[Quotient, Quotient]]:
        """Each delay beside its factor, the shortest first."""
        groups: dict[tuple[tuple[Base, fmpq], ...], dict[Any, Any]] = defaultdict(dict)
        for powers, value in polynomial.terms():
            groups[*source.time_of(powers).items()][powers[: -len(source.lags)]] = value
        return [
            (domain.length(dict(time)), Quotient.of(domain.context.from_dict(groups[time])))
            for time in sorted(groups, key=lambda time: sum(x for _, x in time))
        ]

    def approximated(entry: Quotient) -> Quotient:
        parts = by_delay(entry.num), by_delay(entry.den)
        start = parts[1][0][0]
        num, den = (sum((x * approximant(t - start) for t, x in own), domain.zero) for own in parts)
        if not den:
            raise SingularMatrixError("at this order a denominator is zero; take a higher one")
        return num / den

    G = lifted(G).collected()
    return replace(G, domain=domain, rows=[list(map(approximated, row)) for row in G.rows])
