"""A matrix of limbs times a number, rounded again without building its entries.

This uses NumPy alone, since a matrix of limbs can come from a file where numba does not run.
"""

import math
import sys
from dataclasses import replace

import numpy as np
from flint import fmpq

from ...aliases import Array, Floats
from ..scalars.double_double import DoubleDouble, product, with_exponents
from ..scalars.numbers import nearest_float
from .exact_matrix import ExactMatrix, from_packed
from .packing import LIMB_BITS, LimbArray, from_limbs

_BASE = float(1 << LIMB_BITS)
# The leading limb may hold a single bit, so it takes five limbs to be sure of 95 bits.
_LEADING_LIMBS = 5
# This bounds the error from dropping the other limbs (2^-95) and from the products (2^-100).
_RELATIVE_DOUBT = 2.0**-90
# The working arrays for this many coefficients stay in the processor's cache.
_COEFFICIENTS_PER_BLOCK = 2**14


def scaled(matrix: ExactMatrix, factor: fmpq) -> ExactMatrix:
    """The matrix times a nonzero number; limbs stay limbs."""
    packed = matrix.packed
    if factor == 1 or not isinstance(packed, LimbArray):
        return matrix.times(factor)
    packed = replace(packed, row_scales=[scale * factor for scale in packed.row_scales])
    return from_packed(replace(packed, nearest=_nearest(packed)), matrix.variable)


def _nearest(packed: LimbArray) -> Floats:
    """The nearest floats to the coefficients; NaN for those beyond the range of normal floats."""
    _, rows, columns, _ = packed.limbs.shape
    nearest = np.empty((rows, columns, len(packed.places)))
    row_parts, column_parts = (
        with_exponents(x).T for x in (packed.row_scales, packed.column_scales)
    )
    step = max(1, _COEFFICIENTS_PER_BLOCK // max(1, columns * len(packed.places)))
    for first in range(0, rows, step):
        block = slice(first, first + step)
        limbs = np.take(packed.limbs[:, block], packed.places, axis=-1)
        left, right = row_parts[:, block, None, None], column_parts[:, None, :, None]
        scale = product((left[0], left[1]), (right[0], right[1]))
        values, doubtful = _round(limbs, scale, (left[2] + right[2]).astype(np.int32))
        if doubtful.any():
            places = np.argwhere(doubtful).tolist()
            for (i, j, power), integer in zip(places, from_limbs(limbs[:, doubtful]), strict=True):
                exact = packed.row_scales[first + i] * packed.column_scales[j] * integer
                values[i, j, power] = nearest_float(exact)
        # The least normal float itself may have come from rounding twice.
        in_range = (np.abs(values) > sys.float_info.min) & (np.abs(values) < math.inf)
        nearest[block] = np.where(in_range | ~limbs.any(axis=0), values, np.nan)
    return np.moveaxis(nearest, -1, 0)


def _round(limbs: Array, scale: DoubleDouble, exponents: Array) -> tuple[Floats, Array]:
    """The integers times `scale * 2**exponents`, and where they lie too near a tie to tell."""
    integers, shifts = _leading_part(limbs)
    high, low = product(integers, scale)
    doubt = np.abs(high) * _RELATIVE_DOUBT
    below, above = high + (low - doubt), high + (low + doubt)
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(above + 0.0, shifts + exponents), below != above  # adding 0 clears -0


def _leading_part(limbs: Array) -> tuple[DoubleDouble, Array]:
    """Each integer as (high + low) * 2^shift."""
    flat = limbs.reshape(len(limbs), -1)
    count = flat.shape[1]
    top = np.zeros(count, np.int32)
    for k in range(1, len(flat)):
        np.putmask(top, flat[k] != 0, k)
    padded = np.concatenate([np.zeros((_LEADING_LIMBS - 1, count), flat.dtype), flat]).ravel()
    lowest = top.astype(np.intp) * count + np.arange(count)
    tail, d, c, b, a = (
        padded[k * count :].take(lowest).reshape(limbs.shape[1:]) for k in range(_LEADING_LIMBS)
    )
    upper, lower = (a * _BASE + b) * _BASE**2, c * _BASE + d
    high = upper + lower
    low = (lower - (high - upper)) + tail / _BASE
    return (high, low), LIMB_BITS * (top.reshape(high.shape) - 3)
