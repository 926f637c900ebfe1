"""Where to test a rounded model: along the stability boundary, across its own scales."""

import math

import numpy as np
from flint import fmpq_poly

from ...aliases import Array, Floats
from ..scalars.numbers import binary_exponent, nearest_float
from ..scalars.polynomials import X, exact_quotient, valuation

# Probes stand this far off the boundary, relative to their frequency, to miss undamped poles.
STANDOFF = 1e-3
# Resonances get probes of their own, and between them a response changes slowly.
_PER_DECADE = 6
# `np.roots` refuses infinities, so coefficients are clipped to this size.
_LARGEST_COEFFICIENT = 1e300
# Rates are clipped to this range, so that the ratio of the grid's ends stays finite.
_SLOWEST_RATE, _FASTEST_RATE = 1e-150, 1e150
# This factor beyond the poles, a response is close to its asymptote.
_REACH = 10
# Each costs a solve, and this many show whether resonances are kept.
_MOST_RESONANCES = 40


def rough_roots(polynomial: fmpq_poly, discrete: bool) -> Array:
    """Float estimates of the roots, leaving out those at 0 and, if discrete, at 1."""
    polynomial = polynomial.right_shift(valuation(polynomial))
    while discrete and polynomial(1) == 0:
        polynomial = exact_quotient(polynomial, X - 1)
    degree = polynomial.degree()
    if degree < 1:
        return np.zeros(0)
    lead = binary_exponent(polynomial[degree])
    scale = round((binary_exponent(polynomial[0]) - lead) / degree)
    values = [nearest_float(polynomial[k], scale * (k - degree) - lead) for k in range(degree + 1)]
    with np.errstate(all="ignore"):
        roots: Array = np.roots(
            np.clip(values[::-1], -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)
        ) * np.ldexp(1.0, scale)
    return roots


def far_point(polynomial: fmpq_poly) -> Array:
    """At most one point that the continuous-time probes for these poles are sure to reach.

    It needs no roots, since the largest is no smaller than the geometric mean of the nonzero ones.
    """
    lowest, degree = valuation(polynomial), polynomial.degree()
    if lowest == degree:
        return np.zeros(0)
    product = abs(polynomial[lowest] / polynomial[degree])
    mean = (math.log(int(product.p)) - math.log(int(product.q))) / (degree - lowest)
    return np.array([(STANDOFF + 1j) * _REACH * math.exp(min(mean, math.log(_FASTEST_RATE)))])


def probe_points(poles: Array, discrete: bool) -> Array:
    """Points at each resonance, and on a grid that reaches a decade beyond the poles."""
    with np.errstate(all="ignore"):
        rates = np.log(poles.astype(complex)) if discrete else poles
    rates = rates[np.isfinite(rates) & (rates != 0)]
    scales = np.clip(np.abs(rates), _SLOWEST_RATE, _FASTEST_RATE) if len(rates) else np.ones(1)
    high = np.pi if discrete else _REACH * scales.max()
    low = min(scales.min(), high) / _REACH
    grid = np.geomspace(low, high, int(_PER_DECADE * np.log10(high / low)) + 2)
    omega = np.concatenate([grid, rates.imag[rates.imag > low]])
    points: Array = (STANDOFF + 1j) * omega
    return np.exp(points) if discrete else points


def stability_margins(poles: Array, discrete: bool) -> Floats:
    """How far each pole is inside the stable region."""
    return 1 - np.abs(poles) if discrete else -poles.real


def spread(poles: Array) -> Array:
    """All of a few poles, or an even choice of many with both extremes."""
    places = np.linspace(0, len(poles) - 1, min(len(poles), _MOST_RESONANCES)).round().astype(int)
    chosen: Array = poles[np.argsort(np.abs(poles))[places]]
    return chosen
