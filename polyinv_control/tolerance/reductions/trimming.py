"""Dropping the highest and lowest coefficients of an exact polynomial where they are only noise.

Noise in a highest coefficient brings roots in from infinity, and noise in a lowest one moves roots
off zero. Such terms are dropped if that changes nothing at the frequencies of the other roots.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import acb, acb_poly, fmpq_poly

from ...algebra.scalars.polynomials import ZERO
from ...algebra.scalars.precision import working_precision
from ...aliases import Array, Floats
from ..sensitivity import FAR, sweep

Leeway = Callable[[Array], Floats]
"""The relative change that is allowed at each point."""

_GRID_STEP = 1.5  # so that the point nearest to the end of a range counts as inside it
_BITS = 256  # the values are needed to a few digits, after any cancellation
_LARGEST_LOG = 600  # of a size that floats can still multiply by `FAR`


def root_scales(polynomial: fmpq_poly) -> Floats:
    """About the least and the greatest size of a nonzero root; empty if there is none."""
    return _scales(_log_sizes(polynomial))


def trimmed(
    polynomial: fmpq_poly, leeway: Leeway, above: Floats, below: Floats, discrete: bool
) -> fmpq_poly:
    """The polynomial without its noise at both ends.

    The highest terms must also be negligible at the frequencies `above`, and the lowest at those
    `below`. A highest term is kept in any case if `above` holds infinity.
    """
    logs = _log_sizes(polynomial)
    powers, own = np.flatnonzero(np.isfinite(logs)), _scales(logs)
    if len(powers) < 2:
        return polynomial if len(powers) else ZERO
    if discrete:  # the unit circle always counts
        above, below = np.append(above, 1), np.append(below, 1)
    points = sweep(np.concatenate([own, above[np.isfinite(above)], below]), FAR, discrete)
    sizes = np.abs(points)
    terms = logs + np.outer(np.log(sizes), np.arange(len(logs)))
    with np.errstate(all="ignore"):
        room = np.log(leeway(points)) + _log_values(polynomial, points)

    def is_negligible(dropped: slice, beyond: Floats) -> bool:
        """`beyond` says how many times each point lies beyond the roots that are kept.

        Terms must fit the leeway far beyond those roots, or fit it as many times over among them.
        """
        excess = np.logaddexp.reduce(terms[:, dropped], axis=1) - room
        for reach in (FAR, 1):
            where = (beyond <= _GRID_STEP * reach) & ~np.isnan(room)
            if where.any() and (excess[where] <= np.log(reach / FAR)).all():
                return True
        return False

    high, low = powers[-1], powers[0]
    for power in powers[:-1] if np.isfinite(above).all() else []:
        kept = np.concatenate([_scales(logs[: power + 1]), above])
        if is_negligible(slice(power + 1, None), sizes / max(kept, default=np.inf)):
            high = power
            break
    for power in powers[(powers > low) & (powers <= high)][::-1]:
        kept = np.concatenate([_scales(logs[power : high + 1]), below])
        if is_negligible(slice(0, power), min(kept, default=0) / sizes):
            low = power
            break
    return fmpq_poly(polynomial.coeffs()[low : high + 1]).left_shift(int(low))


def _log_sizes(polynomial: fmpq_poly) -> Floats:
    """Of the coefficients, over their common denominator; they may be far beyond floats."""
    integers = [abs(int(value)) for value in polynomial.numer().coeffs()]
    return np.array([math.log(value) if value else -np.inf for value in integers])


def _log_values(polynomial: fmpq_poly, points: Array) -> Floats:
    with working_precision(_BITS):
        balls = acb_poly(polynomial.numer())
        return np.array([float(balls(acb(complex(x))).abs_upper().log()) for x in points])


def _scales(logs: Floats) -> Floats:
    powers = np.flatnonzero(np.isfinite(logs))
    if len(powers) < 2:
        return np.zeros(0)
    first, last = powers[0], powers[-1]
    least = ((logs[first] - logs[powers[1:]]) / (powers[1:] - first)).min()
    greatest = ((logs[powers[:-1]] - logs[last]) / (last - powers[:-1])).max()
    scales: Floats = np.exp(np.clip([least, greatest], -_LARGEST_LOG, _LARGEST_LOG))
    return scales
