"""The one question that every method answers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly

from ..algebra.matrices.building import identity
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.packing import NumberArray
from ..aliases import Array, Shape
from ..caching import cached_property
from .scaled_decimals import ScaledDecimals

# The sizes only feed rough estimates of cost, for which a few entries of a row suffice.
_SAMPLED_ENTRIES = 4
# Fewer floats than this are read sooner one by one.
_BULK_FLOATS = 150
# In a smaller matrix, zeros change the cost too little to be worth counting.
_SMALLEST_SPARSE = 12


@dataclass(frozen=True)
class Problem:
    """det A and, unless `det_only`, C adj(A) B. A missing B or C is the identity.

    With B or C it serves a quotient, so the numerator means nothing where det A is zero.
    """

    A: ExactMatrix
    B: ExactMatrix | None = None
    C: ExactMatrix | None = None
    det_only: bool = False

    @property
    def size(self) -> int:
        return self.A.shape[0]

    @property
    def wants_adjugate(self) -> bool:
        """Whether the numerator is adj A itself."""
        return not self.det_only and self.B is None and self.C is None

    @property
    def shape(self) -> Shape:
        """The shape of the solution's numerator."""
        if self.det_only:
            return 0, 0
        return (self.C or self.A).shape[0], (self.B or self.A).shape[1]

    @cached_property
    def borders(self) -> tuple[ExactMatrix, ExactMatrix]:
        """B and C, with identities written out."""
        return self.B or identity(self.size), self.C or identity(self.size)

    @cached_property
    def decimals(self) -> ScaledDecimals | None:
        """A as integers, if it is a large array of floats."""
        packed = self.A.packed
        if not isinstance(packed, NumberArray) or self.A.integers is not None:
            return None
        if packed.array.size < _BULK_FLOATS:
            return None
        return ScaledDecimals.of(packed.array, self.A.degrees)

    @cached_property
    def degree_bound(self) -> int:
        """No result has a higher degree. Row and column degrees each give a bound."""
        A = self.A.degrees
        if self.det_only or self.wants_adjugate:
            return min(int(A.max(axis=axis, initial=0).sum()) for axis in (0, 1))
        B, C = (part.degrees for part in self.borders)
        return min(_bordered_degree(A, B, C), _bordered_degree(A.T, C.T, B.T))

    @cached_property
    def rough_bits(self) -> float:
        """About how large the results' integers are; for planning, not for proofs."""
        parts = (part for part in (self.B, self.C) if part is not None)
        borders = sum(max(_row_bits(part), default=0) for part in parts)
        terms = max(self.size * (self.A.degree + 1), 1)
        rows = _row_bits(self.A) if self.decimals is None else self.decimals.row_bits()
        return sum(rows) + borders + self.size * float(np.log2(terms)) / 2

    @cached_property
    def fill(self) -> float:
        """The share of a full matrix's elimination that A's envelope leaves; for planning."""
        if self.size < _SMALLEST_SPARSE:
            return 1.0
        pattern, steps = (self.A.degrees >= 0) | np.eye(self.size, dtype=bool), np.arange(self.size)
        rows, columns = (
            np.bincount(pattern.argmax(axis=axis), minlength=self.size).cumsum() - steps
            for axis in (1, 0)
        )
        return float(rows @ columns / ((steps + 1) @ (steps + 1)))

    @property
    def result_count(self) -> int:
        """How many coefficients the results may have."""
        return (self.shape[0] * self.shape[1] + 1) * (self.degree_bound + 1)


class Solution(NamedTuple):
    """det A, and C adj(A) B (0×0 when only the determinant was asked)."""

    det: fmpq_poly
    numerator: ExactMatrix


def _bordered_degree(A: Array, B: Array, C: Array) -> int:
    """Expand det [A b; c 0] along b: each term has c in place of one row of A, times b's entry."""
    rows = A.max(axis=1, initial=0)
    gains = B.max(axis=1, initial=0) - rows + C.max(initial=0)
    return int(rows.sum() + gains.max(initial=0))


def _row_bits(matrix: ExactMatrix) -> list[int]:
    if matrix.integers is not None:
        # NumPy reduces far sooner along long, contiguous axes.
        largest = np.abs(matrix.integers.swapaxes(0, 1), order="C").max(axis=(1, 2), initial=0)
        return [value.bit_length() for value in largest.tolist()]
    # A few entries of each row are sample enough, and keep this linear in the size.
    bits = []
    for i, degrees in enumerate(matrix.degrees):
        columns = np.flatnonzero(degrees >= 0)[:_SAMPLED_ENTRIES].tolist()
        sample = [matrix.entry(i, j) for j in columns]
        sizes = (max(e.numer().height_bits(), e.denom().bit_length()) for e in sample)
        bits.append(max(sizes, default=0))
    return bits
