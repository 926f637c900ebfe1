"""The shortest decimals of many floats at once."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from .double_double import product

# Seventeen digits always suffice, so the first of them stands at this power of ten.
_LEADING_POWER = 16
# Within this many powers of ten, no product below overflows or underflows.
_WIDEST_POWER = 250
# In units of the last digit; the arithmetic errs by under 1e-13. `repr` decides what is closer.
_DOUBT = 1e-9


class Decimals(NamedTuple):
    """Each decimal is digits * 10^power, and also its float plus the excess."""

    digits: Array
    powers: Array
    excesses: Floats


def shortest_decimals(values: Floats) -> Decimals:
    """The decimals that `repr` writes for a row of finite nonzero floats.

    Scale the value to 17 digits in twice the precision. Whatever lies within half its spacing
    reads back as the same float: take the nearest multiple of 100 if that does, else of 10, else
    of 1. The interval is narrower than 100, so any shorter decimal is that same multiple of 100.
    """
    sizes = np.abs(values)
    leading = np.floor(np.log10(sizes)).astype(np.int64)
    doubtful = np.abs(leading) > _WIDEST_POWER
    sizes[doubtful], leading[doubtful] = 1.0, 0
    ten, ten_low = _powers_of_ten()[:, leading + _WIDEST_POWER]
    high, low = product((sizes, np.zeros(len(sizes))), (ten, ten_low))
    whole = high.astype(np.int64)  # exact, as it is above 2^53
    hundreds = whole // 100 * 100
    rest, reach = (whole - hundreds) + low, np.spacing(sizes) * ten / 2
    # Below a power of two the floats lie twice as close.
    lopsided = np.frexp(sizes)[0] == 0.5
    reach[lopsided] /= 2
    chosen, undecided = np.zeros(len(values)), np.ones(len(values), dtype=bool)
    for unit in (100, 10, 1):
        nearest = np.rint(rest / unit) * unit
        distance = np.abs(rest - nearest)
        fits = undecided & (distance < reach)
        doubtful |= undecided & (np.abs(distance - reach) < _DOUBT)
        doubtful |= fits & (unit / 2 - distance < _DOUBT)
        chosen, undecided = np.where(fits, nearest, chosen), undecided & ~fits
        doubtful |= undecided & lopsided
    digits, powers = hundreds + chosen.astype(np.int64), leading - _LEADING_POWER
    excesses = (chosen - rest) / ten
    for index in np.flatnonzero(doubtful | undecided).tolist():
        size = abs(float(values[index]))
        mantissa, _, exponent = repr(size).partition("e")
        before, _, after = mantissa.partition(".")
        digits[index], powers[index] = int(before + after), int(exponent or 0) - len(after)
        excesses[index] = Fraction(repr(size)) - Fraction(size)
    return Decimals(np.where(values < 0, -digits, digits), powers, excesses * np.sign(values))


@cache
def _powers_of_ten() -> Floats:
    """For each leading power, the factor that gives 17 digits, as a sum of two floats."""
    leading = range(-_WIDEST_POWER, _WIDEST_POWER + 1)
    exact = [Fraction(10) ** (_LEADING_POWER - power) for power in leading]
    return np.array([(float(x), float(x - Fraction(float(x)))) for x in exact]).T
