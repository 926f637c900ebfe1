"""Values of polynomials and their quotients: in floats where that is safe, else in balls."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from flint import acb, acb_poly

from ...aliases import Array, Floats
from ...errors import InputError
from ..scalars.polynomials import Ratio
from ..scalars.precision import working_precision

EPSILON = float(np.finfo(np.float64).eps)
POLE = complex(np.inf, np.nan)  # python-control's value at a pole

# Floats are kept while the sum of the terms' sizes is at most this many times the value.
_TOLERATED_CANCELLATION = 1e3
# A sum this small may have lost terms to underflow, so it is redone in ball arithmetic.
_NEAR_UNDERFLOW = 1e-280
# This precision settles most points at once; it is doubled for the others.
_FIRST_BITS = 128
# A value must be right to the 53 bits of a float, with a few to spare.
_SURE_BITS = 56


def read_points(x: Any) -> Array:
    """A number or a 1-D list of them, as a float or complex array."""
    try:
        points = np.asarray(x)
        if points.dtype.kind not in "iufcbO":
            raise TypeError
        points = points.astype(np.complex128 if points.dtype.kind in "cO" else np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"cannot evaluate at {x!r}: expected a number or a list of them") from None
    if points.ndim > 1 or not np.isfinite(points).all():
        raise InputError("evaluate at one finite number or at a 1-D list of them")
    return points


def scaled_powers(points: Array, count: int) -> Array:
    """Shape (points, count): x^k, divided by x^(count - 1) where |x| > 1 against overflow."""
    large = np.abs(points) > 1
    bases = np.where(large, 1 / np.where(large, points, 1), points)
    powers = np.vander(bases, count, increasing=True)
    return np.where(large[:, None], powers[:, ::-1], powers)


def evaluate_entries(
    numerators: Floats, denominator: Floats, exact: Callable[[int, int], Ratio], x: Any
) -> Array:
    """N(x) / d(x) from rounded coefficients, turning to `exact(i, j)` where they fall short."""
    points = read_points(x)
    flat = np.atleast_1d(points)
    shape = numerators.shape[1:]
    numerators = numerators.reshape(len(numerators), -1)
    with np.errstate(all="ignore"):
        powers = scaled_powers(flat, max(len(numerators), len(denominator)))
        num, num_is_safe = _checked_sums(powers, numerators)
        den, den_is_safe = _checked_sums(powers, denominator[:, None])
        nonzero = numerators.any(axis=0)
        values = np.where(nonzero, num / den, 0)
        doubtful = nonzero & ~(num_is_safe & den_is_safe & np.isfinite(values))
    for index in np.flatnonzero(doubtful.any(axis=0)).tolist():
        where = doubtful[:, index]
        better = evaluate_ratio(exact(*divmod(index, shape[1])), flat[where])
        values[where, index] = better if np.iscomplexobj(values) else better.real
    return values.T.reshape(*shape, *points.shape)


def _checked_sums(powers: Array, coefficients: Floats) -> tuple[Array, Array]:
    powers = powers[:, : len(coefficients)]
    sums, sizes = powers @ coefficients, np.abs(powers) @ np.abs(coefficients)
    floor = _NEAR_UNDERFLOW * np.maximum(np.abs(coefficients).max(axis=0), 1)
    safe = (sizes <= _TOLERATED_CANCELLATION * np.abs(sums)) & (sizes > floor)
    return sums, safe & np.isfinite(sizes)


def evaluate_ratio(ratio: Ratio, points: Array) -> Array:
    """Complex values that are right to float64's precision, however much cancels."""
    numerator, denominator = ratio
    # Integer coefficients make the arithmetic exact in the end, so that zeros are found.
    parts = numerator.numer(), denominator.numer()
    in_balls = cache(lambda _bits: [acb_poly(part) for part in parts])

    def value_at(point: acb) -> complex:
        bits = _FIRST_BITS
        while True:
            with working_precision(bits):
                num, den = (part(point) for part in in_balls(bits))
                if den.is_zero():
                    return POLE
                value = num * denominator.denom() / (den * numerator.denom())
                if value.rel_accuracy_bits() >= _SURE_BITS:
                    return complex(value)
            bits *= 2

    return np.array([value_at(acb(complex(point))) for point in points], dtype=np.complex128)
