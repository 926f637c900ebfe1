"""Numbers in twice the precision of floats, as the unevaluated sum of two."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from ...aliases import Floats
from .numbers import binary_exponent, binary_value, nearest_float

# Multiplying by 2^27 + 1 splits a float into two halves whose products are exact.
_SPLITTER = 134217729.0

DoubleDouble = tuple[Floats, Floats]


def product(left: DoubleDouble, right: DoubleDouble) -> DoubleDouble:
    """Dekker's product."""
    (a, b), (c, d) = _halves(left[0]), _halves(right[0])
    high = left[0] * right[0]
    error = ((a * c - high) + a * d + b * c) + b * d
    return high, error + (left[0] * right[1] + left[1] * right[0])


def _halves(values: Floats) -> DoubleDouble:
    spread = values * _SPLITTER
    high = spread - (spread - values)
    return high, values - high


def with_exponents(values: Sequence[fmpq]) -> Floats:
    """A row (high, low, exponent) for each value (high + low) * 2^exponent, with high near 1."""
    parts = np.tile([1.0, 0.0, 0.0], (len(values), 1))
    for index, value in enumerate(values):
        if value != 1:
            exponent = binary_exponent(value)
            high = nearest_float(value, -exponent)
            low = nearest_float(value - binary_value(high, exponent), -exponent)
            parts[index] = high, low, exponent
    return parts
