"""The two kinds of number that the published recurrences run on, both held in float64 arrays."""

import numpy as np
from flint import nmod_mat

from ...algebra.matrices.packing import highest_powers
from ...aliases import Array, Floats
from ...errors import CheckError
from ..modular.primes import point_offset, root_of_unity

# Products are taken in slices of this many rows, which bounds the temporary arrays.
_ROWS_PER_PRODUCT = 256


class Field:
    """Floating point. Points lie on the unit circle, where interpolation is an FFT."""

    damping = 2.0**-20  # a factor that makes numbers small and changes no digit

    def reduce(self, values: Array) -> Array:
        """Bring sums of products back into range, in place."""
        return values

    def reciprocal(self, values: Array | float) -> Array:
        """One over each value, and zero for zero."""
        values = np.asarray(values)
        return np.where(values != 0, 1 / np.where(values != 0, values, 1), 0)

    def divide(self, values: Array, divisor: int) -> Array:
        """Division by a small whole number."""
        return values / divisor

    def inverse_and_det(self, matrix: Floats) -> tuple[Floats, float]:
        """Return the inverse and the determinant of a nonsingular constant matrix."""
        try:
            return np.asarray(np.linalg.inv(matrix), np.float64), float(np.linalg.det(matrix))
        except np.linalg.LinAlgError:  # singular only after rounding
            return np.full(matrix.shape, np.nan), np.nan

    def check(self, residual: Array) -> float:
        """The size of what a method's own check says should be zero."""
        return float(max(residual.max(initial=0), -residual.min(initial=0)))

    def point_count(self, A: Floats) -> int:
        """More than the degrees of det A and adj A."""
        degrees = highest_powers(A)
        return 1 + min(int(degrees.max(axis=axis, initial=0).sum()) for axis in (0, 1))

    def evaluate(self, coefficients: Floats, count: int) -> Array:
        """The values at enough points to recover `count` coefficients.

        The points are the upper half of the roots of x^N = -1; the rest are their conjugates.
        With N a multiple of 4, none is 1, -1 or ±j.
        """
        total = _circle(count)
        angles = np.pi * (2 * np.arange(total // 2) + 1) / total
        powers = np.exp(1j * np.outer(angles, np.arange(len(coefficients))))
        return np.tensordot(powers, coefficients, 1)

    def interpolate(self, values: Array, count: int) -> Floats:
        """Recover `count` coefficients from the values that `evaluate` gives."""
        total = _circle(count)
        twist = np.exp(-1j * np.pi * np.arange(count) / total) * (2 / total)
        spectrum = np.fft.fft(values, total, axis=0)[:count]
        coefficients: Floats = (spectrum.T * twist).real.T
        return coefficients


class ResidueField(Field):
    """Integers modulo a prime, centred on zero; exact while sums stay below 2^53."""

    damping = 1.0

    def __init__(self, prime: int, order: int) -> None:
        self.prime = prime
        self._order = order

    def point_count(self, A: Floats) -> int:
        # A's degrees may drop modulo the prime, but only this order has a root of unity.
        return self._order

    def reduce(self, values: Array) -> Array:
        multiples = np.rint(values * (1 / self.prime))
        multiples *= self.prime
        values -= multiples
        return values

    def reciprocal(self, values: Array | float) -> Array:
        integers = np.ravel(values).astype(np.int64).tolist()
        inverses = [pow(value, -1, self.prime) if value else 0 for value in integers]
        return self.reduce(np.array(inverses, dtype=np.float64)).reshape(np.shape(values))

    def divide(self, values: Array, divisor: int) -> Array:
        return self.reduce(self.reduce(values + 0.0) * self.reciprocal(divisor))

    def inverse_and_det(self, matrix: Floats) -> tuple[Floats, float]:
        exact = nmod_mat(matrix.astype(np.int64).tolist(), self.prime)
        values = [int(value) for value in (*exact.inv().entries(), exact.det())]
        centred = self.reduce(np.array(values, dtype=np.float64))
        return centred[:-1].reshape(matrix.shape), float(centred[-1])

    def check(self, residual: Array) -> float:
        if residual.any():
            raise CheckError(f"the recurrence failed its closing check modulo {self.prime}")
        return 0.0

    def evaluate(self, coefficients: Floats, count: int) -> Array:
        """The values at offset * root^j, for a root of unity of order `count`."""
        shifts = self._powers(point_offset(self.prime), len(coefficients))
        shifted = self.reduce((coefficients.T * shifts).T)
        return self._transform(shifted, root_of_unity(self.prime, count), count)

    def interpolate(self, values: Array, count: int) -> Floats:
        root, offset = root_of_unity(self.prime, count), point_offset(self.prime)
        shifted = self._transform(values, pow(root, -1, self.prime), count)
        weights = self._powers(pow(offset, -1, self.prime), count) * self.reciprocal(count)
        return self.reduce((shifted.T * self.reduce(weights)).T)

    def _powers(self, base: int, count: int) -> Floats:
        return self.reduce(np.array([pow(base, k, self.prime) for k in range(count)], np.float64))

    def _transform(self, array: Array, root: int, count: int) -> Floats:
        powers, terms = self._powers(root, count), np.arange(len(array))
        rows = np.array_split(np.arange(count), -(-count // _ROWS_PER_PRODUCT))
        parts = [np.tensordot(powers[np.outer(part, terms) % count], array, 1) for part in rows]
        return self.reduce(np.concatenate(parts))


def _circle(count: int) -> int:
    return 4 * -(-count // 4)
