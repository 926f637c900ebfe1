"""The values of one parameter for which a polynomial in s has only stable roots.

Stability can change only where a root crosses the axis, which the constant term and the resultant
of the even and the odd part tell, or where it passes through infinity, which the leading term
tells. Between those critical values one exact test decides.
"""

import math
from itertools import count, islice, pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly

from ..algebra.scalars.long_calls import isolated_roots
from ..algebra.scalars.numbers import exact_value, nearest_float
from ..algebra.scalars.polynomials import ONE, X
from ..algebra.symbolic.domain import univariate
from ..algebra.symbolic.quotient import by_powers
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..analysis.factors import irreducible_factors
from ..analysis.roots import is_stable
from ..engines.long_work import FEWER_DIGITS, Pace
from ..errors import InputError, RangeError
from .characteristic import characteristic, on_half_plane
from .system import System

_FIRST_BITS = 128  # doubled until all critical values are told apart and rounded


class _Critical(NamedTuple):
    """A real root of an irreducible polynomial, between two rationals."""

    low: fmpq
    high: fmpq
    factor: fmpz_poly


def stable_intervals(x: SymbolicMatrix | System) -> list[tuple[float, float]]:
    """The open intervals, in rising order, with their ends correctly rounded."""
    if len(x.parameters) != 1:
        names = ", ".join(map(str, x.parameters))
        raise InputError(
            f"stable_range needs exactly one parameter, but there are {len(x.parameters)}: "
            f"{names}; give the others values with subs(), or use stability_conditions()"
        )
    index, discrete = x.domain.indices[x.parameters[0].name], x.variable.is_discrete
    polynomial = characteristic(x)
    own = _coefficients(polynomial, index)
    mapped = _coefficients(on_half_plane(polynomial), index) if discrete else own
    crossing = _crossing(mapped)
    if not crossing or len(mapped) < len(own):  # a root lies on the boundary, or has a mirror image
        return []
    criticals = _real_roots(crossing * mapped[-1] * own[-1])
    inner = [(a.high + b.low) / 2 for a, b in pairwise(criticals)]
    samples = [criticals[0].low - 1, *inner, criticals[-1].high + 1] if criticals else [fmpq(0)]
    ends = [-math.inf, *map(_rounded, criticals), math.inf]
    intervals: list[tuple[float, float]] = []
    was_stable = False
    for k, value in enumerate(samples):
        stable = is_stable(fmpq_poly([coefficient(value) for coefficient in own]), discrete)
        if stable and was_stable and not discrete and _survives(own, criticals[k - 1]):
            intervals[-1] = intervals[-1][0], ends[k + 1]
        elif stable:
            intervals.append((ends[k], ends[k + 1]))
        was_stable = stable
    return intervals


def _coefficients(polynomial: fmpz_mpoly, index: int) -> list[fmpz_poly]:
    """Those of the powers of s, lowest first, as polynomials in the parameter."""
    found = {power: univariate(part, index) for power, part in by_powers(polynomial).items()}
    return [found.get(power, fmpz_poly()) for power in range(max(found) + 1)]


def _crossing(coefficients: list[fmpz_poly]) -> fmpz_poly:
    """It vanishes where a root is zero or two roots add up to zero, as they do on the axis."""
    if len(coefficients) <= 2:
        return coefficients[0]
    # If the odd part is free of s, the resultant is a power of it, and so still vanishes with it.
    return coefficients[0] * _resultant(coefficients[::2], coefficients[1::2])


def _resultant(*parts: list[fmpz_poly]) -> fmpz_poly:
    """Up to a constant factor, by Newton's interpolation in the parameter."""
    if not all(map(any, parts)):
        return fmpz_poly()
    first, second = (part[: max(k for k, x in enumerate(part) if x) + 1] for part in parts)
    pairs = (first, second), (second, first)
    needed = 1 + sum((len(a) - 1) * max(x.degree() for x in b) for a, b in pairs)
    # Where a leading coefficient vanishes, the resultant is that of other degrees.
    points = (k for k in count(-(needed // 2)) if first[-1](k) and second[-1](k))
    found, nodes = fmpq_poly(), ONE
    with Pace(needed, "finding the limits of stability", FEWER_DIGITS) as pace:
        for point in pace.through(islice(points, needed)):
            a, b = (fmpz_poly([x(point) for x in part]) for part in (first, second))
            found += nodes * ((a.resultant(b) - found(point)) / nodes(point))
            nodes *= X - point
    return found.numer()


def _survives(own: list[fmpz_poly], critical: _Critical) -> bool:
    """Whether a value between two stable intervals is stable too, as when only the degree drops.

    No root can lie to the right of the axis there, so it is enough that none lies on it.
    """

    def vanishes(polynomial: fmpz_poly) -> bool:
        return not fmpq_poly(polynomial) % fmpq_poly(critical.factor)

    kept = list(own)
    while kept and vanishes(kept[-1]):
        kept.pop()
    return bool(kept) and not vanishes(_crossing(kept))


def _real_roots(polynomial: fmpz_poly) -> list[_Critical]:
    """Each once, rising, in intervals that do not meet and that lie within one float."""
    factors, bits = [f for f, _ in irreducible_factors(fmpq_poly(polynomial))], _FIRST_BITS
    while True:
        found = sorted((root for f in factors for root in _roots_of(f, bits)), key=lambda x: x.low)
        is_rounded = all(nearest_float(x.low) == nearest_float(x.high) for x in found)
        if is_rounded and all(a.high < b.low for a, b in pairwise(found)):
            return found
        bits *= 2


def _roots_of(factor: fmpz_poly, bits: int) -> list[_Critical]:
    if factor.degree() == 1:
        return [_Critical(value := fmpq(-factor[0], factor[1]), value, factor)]
    balls = (root.real for root in isolated_roots(factor, bits) if root.imag.is_zero())
    spans = ((exact_value(ball.mid()), exact_value(ball.rad())) for ball in balls)
    return [_Critical(middle - radius, middle + radius, factor) for middle, radius in spans]


def _rounded(critical: _Critical) -> float:
    if math.isinf(value := nearest_float(critical.low)):
        raise RangeError("a limit of stability is beyond float64's range; rescale the parameter")
    return value
