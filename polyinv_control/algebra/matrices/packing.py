"""Coefficient arrays that build exact entries only on demand.

A large result has hundreds of thousands of coefficients; making an object of each would cost
several times as much as computing it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_poly, fmpz_poly

from ... import limits
from ...aliases import Array, Floats, Matrix
from ...errors import LimitError
from ..evaluation.extended import nonzeros, union
from ..scalars.numbers import read_floats

# A limb is three whole bytes, and sums of its products with residues stay exact in float64.
LIMB_BITS = 24
HALF_LIMB = 1 << (LIMB_BITS - 1)


class Packed(Protocol):
    """The coefficients of a polynomial matrix in bulk."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns."""

    def floats(self) -> Floats:
        """Shape (powers, rows, columns), correctly rounded; NaN where only `entry` can tell."""

    def entry(self, row: int, column: int) -> fmpq_poly:
        """One exact entry."""


@dataclass(frozen=True)
class NumberArray:
    """Coefficients that are all int64, or all finite float64; shape (powers, rows, columns)."""

    array: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape[1:]

    def floats(self) -> Floats:
        return self.array.astype(np.float64, copy=False)

    def entry(self, row: int, column: int) -> fmpq_poly:
        values = self.array[:, row, column].tolist()
        return (
            read_floats(values) if self.array.dtype == np.float64 else fmpq_poly(fmpz_poly(values))
        )


@dataclass(frozen=True)
class SparseArray:
    """Finite float64 coefficients of the few nonzero entries, in compressed rows."""

    shape: tuple[int, ...]
    starts: Array  # where each row begins in the next two
    columns: Array  # rising within each row
    values: Floats  # (power, entry); the last power is not zero throughout, unless it is alone

    @classmethod
    def of(cls, matrices: Sequence[Matrix]) -> "SparseArray":
        """From coefficient matrices, dense or sparse, with the lowest power first."""
        shape, places, numbers = matrices[0].shape, [], []
        for matrix in matrices:
            rows, columns, values = nonzeros(matrix)
            places.append(rows * shape[1] + columns)
            numbers.append(values)
        pattern = union(places)
        count = max((k + 1 for k, values in enumerate(numbers) if len(values)), default=1)
        table = np.zeros((count, len(pattern)))
        for row, place, values in zip(table, places, numbers, strict=False):
            row[np.searchsorted(pattern, place)] = values
        starts = np.searchsorted(pattern, np.arange(shape[0] + 1) * shape[1])
        return cls(shape, starts, pattern % max(shape[1], 1), table)

    @property
    def rows(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts))

    def matrices(self) -> list[Matrix]:
        """The coefficient matrices, sparse."""
        parts = ((values, self.columns, self.starts) for values in self.values)
        return [scipy.sparse.csr_array(part, self.shape, copy=True) for part in parts]

    def floats(self) -> Floats:
        if math.prod(self.shape) > limits.ENTRIES:
            raise LimitError(
                f"this needs every entry of a sparse {self.shape[0]}×{self.shape[1]} matrix, and "
                f"the limit is {limits.ENTRIES} entries. A model of this size can be evaluated, as "
                "by sys(1j * omega) or control.frequency_response(sys, omega), and saved as .mat; "
                "for anything else, reduce it first"
            )
        dense = np.zeros((len(self.values), *self.shape))
        dense[:, self.rows, self.columns] = self.values
        return dense

    def entry(self, row: int, column: int) -> fmpq_poly:
        start, end = self.starts[row : row + 2]
        place = start + np.searchsorted(self.columns[start:end], column)
        is_held = place < end and self.columns[place] == column
        return read_floats(self.values[:, place].tolist()) if is_held else fmpq_poly()


@dataclass(frozen=True)
class LimbArray:
    """Large integers as limbs, each entry times its own rational scale."""

    limbs: Array  # (limb, row, column, place), in [-HALF_LIMB, HALF_LIMB)
    places: Array  # where each power lies on the last axis
    row_scales: list[fmpq]
    column_scales: list[fmpq]
    nearest: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nearest.shape[1:]

    def floats(self) -> Floats:
        return self.nearest

    def entry(self, row: int, column: int) -> fmpq_poly:
        integers = from_limbs(self.limbs[:, row, column, self.places])
        return fmpq_poly(fmpz_poly(integers)) * (self.row_scales[row] * self.column_scales[column])


def highest_powers(coefficients: Array) -> Array:
    """For each entry, the last index on the first axis at which it is not zero; else -1."""
    skipped = (coefficients[::-1] != 0).argmax(axis=0)
    # No place is skipped where the highest is nonzero, and also where all are zero.
    return np.where((skipped > 0) | (coefficients[-1] != 0), len(coefficients) - 1 - skipped, -1)


def _limb_offset(count: int) -> int:
    """The integer whose limbs all equal HALF_LIMB; adding it makes signed limbs unsigned."""
    return int.from_bytes(HALF_LIMB.to_bytes(3, "little") * count, "little")


def to_limbs(integers: list[int], count: int) -> Array:
    """Shape (count, len(integers)): signed limbs, least first, of integers that fit."""
    offset = _limb_offset(count)
    raw = b"".join([(value + offset).to_bytes(3 * count, "little") for value in integers])
    padded = np.zeros((len(integers), count, 4), np.uint8)
    padded[..., :3] = np.frombuffer(raw, np.uint8).reshape(len(integers), count, 3)
    limbs: Array = padded.view("<i4")[..., 0].T - HALF_LIMB
    return limbs


def from_limbs(limbs: Array) -> list[int]:
    """Rebuild the integers that `to_limbs` has split into limbs."""
    count, length = limbs.shape
    unsigned = np.ascontiguousarray(limbs.T + HALF_LIMB, dtype="<u4")
    raw = unsigned.view(np.uint8).reshape(length, count, 4)[..., :3].tobytes()
    offset, width = _limb_offset(count), 3 * count
    return [
        int.from_bytes(raw[start : start + width], "little") - offset
        for start in range(0, len(raw), width)
    ]
