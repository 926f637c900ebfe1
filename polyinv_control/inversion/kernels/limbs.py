"""Residues into limbs, and limbs into correctly rounded floats."""

from typing import Any

import numpy as np

from ...algebra.matrices.packing import LIMB_BITS
from ...aliases import Array
from .lanes import LANES, ROUNDER, kernel, load, multiply_add, reduce, splat, store, vectors

_BASE = float(1 << LIMB_BITS)
# A limb times a residue is below 2^47, so this many products add up exactly in a float.
_TERMS_PER_SUM = 32
# These are the least and the greatest power of two that float64 holds.
_LOWEST_POWER, _HIGHEST_POWER = -1074, 1023
_POWERS_OF_TWO = np.ldexp(1.0, np.arange(_LOWEST_POWER, _HIGHEST_POWER + 1))
# Multiplying by 2^27 + 1 splits a float into two halves whose products are exact.
_SPLITTER = 134217729.0
# This bounds the error from dropping all limbs but the top five, and from scaling them.
_RELATIVE_DOUBT = 2.0**-90
# A smaller shift might give a subnormal float, which would be rounded twice.
_LOWEST_SHIFT = -1000
# A larger shift might overflow, since the value already has up to 96 bits.
_HIGHEST_SHIFT = 900


@kernel()
def _carry(value: Any) -> Any:
    """The multiple of the base whose removal leaves a limb in [-base/2, base/2)."""
    return multiply_add(value + splat(0.5), splat(1 / _BASE), splat(ROUNDER)) - splat(ROUNDER)


@kernel("void(i4[::1], f8[::1], f8[::1], f8[:, ::1], i8, i8)")
def to_limbs_in_place(
    data: Array, primes: Array, inverses: Array, table: Array, first: int, last: int
) -> None:
    """Replace the residues at places `first` to `last` of each prime's share of `data` by limbs.

    With M the product of the primes and y_i = r_i (M/p_i)^-1 mod p_i, the integer is
    sum y_i M/p_i - q M, where q is the integer nearest to sum y_i/p_i. Row k of `table` holds
    limb k of each M/p_i and of -M.
    """
    count = len(primes)
    stride, reciprocals = len(data) // count, 1.0 / primes
    weights = vectors(count + 1)
    for place in range(first, last, LANES):
        turns = splat(0.0)
        for i in range(count):
            modulus = (splat(-primes[i]), splat(reciprocals[i]))
            weight = reduce(load(data, i * stride + place) * splat(inverses[i]), modulus)
            store(weights, i * LANES, weight)
            turns = multiply_add(weight, modulus[1], turns)
        store(weights, count * LANES, (turns + splat(ROUNDER)) - splat(ROUNDER))
        carried = splat(0.0)
        for k in range(count):
            limb, carried = carried, splat(0.0)
            for part in range(0, count + 1, _TERMS_PER_SUM):
                total = splat(0.0)
                for i in range(part, min(part + _TERMS_PER_SUM, count + 1)):
                    factor = splat(table[k, np.uint64(i)])
                    total = multiply_add(load(weights, i * LANES), factor, total)
                carry = _carry(limb + total)
                limb, carried = multiply_add(carry, splat(-_BASE), limb + total), carried + carry
            store(data, k * stride + place, limb)


@kernel()
def _two_product(a: float, b: float) -> tuple[float, float]:
    """a * b and its rounding error (Dekker), which needs no fused multiply-add."""
    a_high, b_high = a * _SPLITTER, b * _SPLITTER
    a_high, b_high = a_high - (a_high - a), b_high - (b_high - b)
    a_low, b_low, product = a - a_high, b - b_high, a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


@kernel("void(i4[:, :, ::1], i8[::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], i8, i8)")
def round_limbs(
    limbs: Array, places: Array, rows: Array, columns: Array, out: Array, first: int, last: int
) -> None:
    """Fill `out[power, entry]` with the nearest floats, or NaN where that is in any doubt.

    `rows` and `columns` hold scales as (high + low) * 2^exponent. Five limbs give over 90 bits;
    the result stands only if both ends of the interval of uncertainty round to the same float.
    """
    count = limbs.shape[0]
    for entry in range(first, last):
        row, column = rows[entry // len(columns)], columns[entry % len(columns)]
        scale, scale_low = _two_product(row[0], column[0])
        scale_low += row[0] * column[1] + row[1] * column[0]
        exponent, is_scaled = int(row[2] + column[2]), scale != 1.0 or scale_low != 0.0
        is_scaled = is_scaled or row[1] != 0.0 or column[1] != 0.0
        for power in range(len(places)):
            place, top = np.uint64(places[power]), count - 1
            while top > 0 and limbs[np.uint64(top), entry, place] == 0:
                top -= 1
            upper = lower = tail = 0.0
            for k in range(2):
                upper *= _BASE
                lower *= _BASE
                if top >= k:
                    upper += limbs[np.uint64(top - k), entry, place]
                if top >= k + 2:
                    lower += limbs[np.uint64(top - k - 2), entry, place]
            if top >= 4:
                tail = limbs[np.uint64(top - 4), entry, place] / _BASE
            upper *= _BASE * _BASE
            high = upper + lower
            low = (lower - (high - upper)) + tail
            doubt = abs(high) * _RELATIVE_DOUBT if top >= 4 or is_scaled else 0.0
            if is_scaled:
                product, error = _two_product(high, scale)
                high, low, doubt = product, error + (high * scale_low + low * scale), doubt * scale
            value = high + (low - doubt)
            shift = LIMB_BITS * (top - 3) + exponent
            if value == 0.0:
                value = 0.0
            elif value != high + (low + doubt) or not _LOWEST_SHIFT <= shift <= _HIGHEST_SHIFT:
                value = np.nan
            else:
                value *= _POWERS_OF_TWO[np.uint64(shift - _LOWEST_POWER)]
            out[power, entry] = value
