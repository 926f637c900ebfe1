"""A float array as integers, in bulk. A float means its shortest decimal, as `repr` writes it."""

import math
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from .. import limits
from ..algebra.matrices.packing import HALF_LIMB, LIMB_BITS, to_limbs
from ..algebra.scalars.decimals import shortest_decimals
from ..aliases import Array, Floats

_LOG2_FIVE = math.log2(5)
_DIGIT_LIMBS = 3  # they hold 17 digits
# A limb passes through several arrays on its way to a float.
_BYTES_PER_LIMB = 32
_ABSENT = np.iinfo(np.int64).max


@dataclass(frozen=True)
class ScaledDecimals:
    """A matrix whose rows and columns are scaled to small integers, each digits * 2^a * 5^b.

    The coefficients come entry after entry, row by row, each up to its degree.
    """

    rows: Array
    digits: Array
    exponents: Array  # (a or b, coefficient)
    row_exponents: Array  # what was taken out of each row
    column_exponents: Array

    @classmethod
    def of(cls, array: Floats, degrees: Array) -> "ScaledDecimals":
        """From the array (power, row, column) and the degrees of its entries."""
        rows, columns = np.nonzero(degrees >= 0)
        lengths = degrees[rows, columns] + 1
        values = array[:, rows, columns].T[np.arange(len(array)) < lengths[:, None]]
        rows, present = np.repeat(rows, lengths), np.flatnonzero(values)
        digits, exponents = _without_twos_and_fives(*shortest_decimals(values[present])[:2])
        taken = []
        for lines, count in zip((rows, np.repeat(columns, lengths)), degrees.shape, strict=True):
            least, owners = np.full((2, count), _ABSENT), lines[present]
            for target, source in zip(least, exponents, strict=True):
                np.minimum.at(target, owners, source)
            exponents -= least.take(owners, axis=1)
            taken.append(np.where(least == _ABSENT, 0, least))
        table = np.zeros((3, len(values)), dtype=np.int64)
        for target, source in zip(table, (digits, *exponents), strict=True):
            target[present] = source
        return cls(rows, table[0], table[1:], *taken)

    def scales(self) -> tuple[list[fmpq], list[fmpq]]:
        """The factors by which the rows and the columns were multiplied."""
        rows, columns = (
            [fmpq(2) ** -a * fmpq(5) ** -b for a, b in part.T.tolist()]
            for part in (self.row_exponents, self.column_exponents)
        )
        return rows, columns

    def row_bits(self) -> list[int]:
        """About how long the largest integer of each row is."""
        bits = np.frexp(self.digits)[1] + self.exponents[0] + _LOG2_FIVE * self.exponents[1]
        longest = np.zeros(self.row_exponents.shape[1])
        np.maximum.at(longest, self.rows, bits)
        return [math.ceil(value) for value in longest.tolist()]

    def limbs(self) -> Array:
        """Shape (limb, coefficient): the integers as signed limbs, least first."""
        twos, fives = self.exponents
        base = int(fives.max(initial=0)) + 1
        keys, index = np.unique(twos * base + fives, return_inverse=True)
        factors = [5 ** (key % base) << key // base for key in keys.tolist()]
        count = (max(factors, default=0).bit_length() + 1) // LIMB_BITS + 1
        limits.require_memory(
            _BYTES_PER_LIMB * (count + _DIGIT_LIMBS) * len(index), "reducing the coefficients"
        )
        table = to_limbs(factors, count).astype(np.int64).take(index, axis=1)
        limbs = np.zeros((count + _DIGIT_LIMBS, len(index)), dtype=np.int64)
        sizes, signs = np.abs(self.digits), np.sign(self.digits)
        for k in range(_DIGIT_LIMBS):
            limbs[k : k + count] += table * (signs * (sizes >> LIMB_BITS * k & 2 * HALF_LIMB - 1))
        for k in range(len(limbs) - 1):
            carry = (limbs[k] + HALF_LIMB) >> LIMB_BITS
            limbs[k] -= carry << LIMB_BITS
            limbs[k + 1] += carry
        return limbs[: np.flatnonzero(limbs.any(axis=1)).max(initial=0) + 1]


def _without_twos_and_fives(digits: Array, powers: Array) -> tuple[Array, Array]:
    """digits * 10^power as an integer prime to ten, and the exponents of 2 and 5."""
    twos = np.frexp(digits & -digits)[1] - 1
    digits, fives = digits >> twos, powers.copy()
    places = np.flatnonzero(digits % 5 == 0)
    while len(places):
        digits[places] //= 5
        fives[places] += 1
        places = places[digits[places] % 5 == 0]
    return digits, np.array([powers + twos, fives])
