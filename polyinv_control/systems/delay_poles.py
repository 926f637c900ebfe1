"""What can be said of the poles of a matrix with dead times, which may have infinitely many."""

import numpy as np
from flint import fmpq, fmpq_poly

from ..algebra.dead_times import from_quasi, pade
from ..algebra.evaluation.frequencies import rough_roots
from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..algebra.matrices.exact_matrix import UNNAMED
from ..algebra.scalars.numbers import nearest_float
from ..algebra.scalars.polynomials import (
    ONE,
    X,
    common_factor,
    common_multiple,
    exact_quotient,
    lowest_terms,
    valuation,
)
from ..algebra.symbolic.quasi import DelayedRatio, Quasi
from ..algebra.symbolic.quotient import composed
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..aliases import Array
from ..analysis.invariants import pole_polynomial
from ..analysis.roots import count_roots, roots

# An approximant of this order has the right phase to a degree, up to a phase of `_TRUSTED_PHASE`.
_PADE_ORDER, _TRUSTED_PHASE = 6, 8.0
_PHASE_STEP = 0.1  # of the longest delay, between samples along the axis
_LARGEST_PHASE_STEP = np.pi / 2  # if a sum turns further between samples, it may have a zero there
_MOST_SAMPLES = 200_000
_FAR = 1e6  # times the fastest root: only the slopes at infinity are left there
# Values for the lags at which no polynomial relation is likely to hold.
_ARBITRARY = fmpq(7919, 10007), fmpq(104729, 224737)


def _fixed_denominator(G: SymbolicMatrix) -> fmpq_poly:
    """The factors of the denominators that hold no delay."""
    return common_multiple(common_factor(entry.den.terms.values()) for entry in G.quasi.entries)


def leading_poles(G: SymbolicMatrix) -> Array:
    """Roughly, the poles of the entries; of those that delays make, only the slowest."""
    found = [roots(_fixed_denominator(G))]
    for factor in _delayed_factors(G):
        one = from_quasi([[DelayedRatio(Quasi({fmpq(0): ONE}), factor)]], G.variable)
        poles = rough_roots(pade(one, _PADE_ORDER).fraction().den, discrete=False)
        is_trusted = np.abs(poles) * nearest_float(max(factor.terms)) < _TRUSTED_PHASE
        found += [poles[is_trusted], np.zeros(factor.order_at_zero)]
    return np.concatenate(found).astype(complex)


def corner_roots(G: SymbolicMatrix) -> Array:
    """Points near whose frequencies the response changes, other than by its delays' turning."""
    polynomials = {
        str(x): x for entry in G.quasi.entries for part in entry for x in part.terms.values()
    }
    at_origin = [0.0] * any(
        part.terms and part.order_at_zero for entry in G.quasi.entries for part in entry
    )
    return np.concatenate([leading_poles(G), at_origin, *(roots(x) for x in polynomials.values())])


def closed_half_plane_poles(G: SymbolicMatrix) -> int | None:
    """The McMillan degree in the closed right half plane; None if delays make such a pole.

    At a root p of a polynomial, exp(-p τ) is transcendental unless p is 0. So other poles have the
    degree that they have with an arbitrary number for each lag, and those at 0 follow from series.
    """
    if not all(map(_is_free_of_unstable_zeros, _delayed_factors(G))):
        return None
    fixed = _fixed_denominator(G)
    fixed = fixed.right_shift(valuation(fixed))
    count = 0
    if sum(count_roots(fixed, False)):
        for value in _ARBITRARY:
            poles = pole_polynomial(_with_lags_at(G, value))
            count = max(count, sum(count_roots(poles.gcd(fixed ** poles.degree()), False)))
    length = 2 * max(entry.den.order_at_zero for entry in G.quasi.entries) + 1
    ratios = [
        [lowest_terms(num.series(length), den.series(length)) for num, den in row]
        for row in G.quasi.rows
    ]
    return count + valuation(pole_polynomial(from_ratios(ratios, UNNAMED)))


def _with_lags_at(G: SymbolicMatrix, value: fmpq) -> ExactFraction:
    domain = G.domain
    images = [
        domain.generator(),
        *(domain.number(value + k) for k in range(1, domain.context.nvars())),
    ]
    return G.map(lambda x: composed(x.num, images) / composed(x.den, images)).fraction()


def _delayed_factors(G: SymbolicMatrix) -> list[Quasi]:
    """The denominators that hold a delay, each without its fixed factor."""
    found = {}
    for _, den in G.quasi.entries:
        if len(den.terms) > 1:
            common = common_factor(den.terms.values())
            factor = Quasi({time: exact_quotient(x, common) for time, x in den.terms.items()})
            found[str(factor.terms)] = factor
    return list(found.values())


def _is_free_of_unstable_zeros(factor: Quasi) -> bool:
    """By the argument principle, but for zeros at the origin. In doubt it says no."""
    first, order, longest = factor.first, factor.order_at_zero, nearest_float(max(factor.terms))
    features = np.concatenate([[1 / longest], *(roots(x) for x in factor.terms.values())])
    sizes = np.abs(features[features != 0])
    # Beyond `cutoff` the first term outweighs the others, which then cannot turn the sum any more.
    omega = np.union1d(
        np.geomspace(sizes.min() / _FAR, sizes.max() * _FAR, 4000),
        np.abs(features.imag[features.imag != 0]),
    )
    is_open = ~np.isfinite(DelayedRatio(Quasi({fmpq(0): first}), factor).envelope(omega))
    cutoff = 2 * max(omega[is_open].max(initial=0), sizes.min())
    if is_open[-1] or cutoff * longest / _PHASE_STEP > _MOST_SAMPLES:
        return False
    omega = np.union1d(
        omega[omega < cutoff], np.linspace(0, cutoff, int(cutoff * longest / _PHASE_STEP) + 2)
    )
    values = DelayedRatio(factor, Quasi({fmpq(0): X**order}))(1j * omega)
    steps = np.angle(values[1:] / values[:-1]) if values.all() else np.array([np.pi])
    rest = DelayedRatio(factor, Quasi({fmpq(0): first}))(np.array([1j * cutoff]))[0]
    onwards = np.angle(1j / (1j * cutoff - roots(first))).sum() - np.angle(rest)
    zeros = (first.degree() - order) / 2 - (steps.sum() + onwards) / np.pi
    return bool(np.abs(steps).max() < _LARGEST_PHASE_STEP and round(zeros) == 0)
