"""Products M(x) V in about 78 bits, from float64 products alone.

Each factor is split into a head of 25 bits and a tail. The product of two heads is then exact,
whatever the order of its sums, and what remains is 2^25 times smaller (Ozaki, Ogita, Oishi and
Rump, 2012). Vectors have the shape (row, point, column).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...aliases import Array, Floats, Matrix

SPARSE_SHARE = 0.1  # of nonzero entries; below it, sparse products and factors are the quicker
_HEAD = 2.0**-25  # two heads, each with one bit for rounding, make 52 bits
_SHIFT = 2.0**53 * _HEAD

Excesses = Callable[[int, Array, Array, Floats], Floats]


class Extended(NamedTuple):
    """A value as the sum of a large and a small part."""

    high: Array
    low: Array

    def plus(self, other: "Extended") -> "Extended":
        """The sum, with the rounding of the large parts kept in the small one."""
        high = self.high + other.high
        share = high - self.high
        lost = (self.high - (high - share)) + (other.high - share)
        return Extended(high, lost + (self.low + other.low))

    def times(self, x: Array) -> "Extended":
        """The product with a complex number for each point."""
        head, tail = split(self.high, np.abs(self.high))
        x_head, x_tail = split(x, np.abs(x))
        return Extended(head * x_head, head * x_tail + (tail + self.low) * x)


def split(values: Array, sizes: Array) -> Extended:
    """Round the values to multiples of about 2^-25 times their sizes, and keep the rest."""
    shift = sizes * (_SHIFT + 1j * _SHIFT if np.iscomplexobj(values) else _SHIFT)
    head = (values + shift) - shift
    return Extended(head, values - head)


def nonzeros(matrix: Matrix) -> tuple[Array, Array, Array]:
    """The rows, columns and values of the nonzero entries, row by row."""
    if not scipy.sparse.issparse(matrix):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    matrix = matrix.tocsr()
    rows, held = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.data != 0
    return rows[held], matrix.indices[held], matrix.data[held]


def union(places: Sequence[Array]) -> Array:
    """All these integers, rising, each once. `np.unique` takes ten times as long on sorted runs."""
    merged = np.sort(np.concatenate(places), kind="stable")
    distinct: Array = merged[np.diff(merged, prepend=-1) != 0]
    return distinct


class SplitMatrix:
    """A polynomial matrix, with what its exact coefficients have beyond their floats."""

    def __init__(self, rounded: Sequence[Matrix], excesses: Excesses) -> None:
        self.shape = rounded[0].shape
        self.entries = list(map(nonzeros, rounded))
        """For each power: the rows, columns and values of its nonzero coefficients."""
        layers = []
        for power, (rows, columns, values) in enumerate(self.entries):
            sizes = np.abs(values)
            head, tail = split(values, np.bincount(rows, sizes)[rows])
            tail = tail + excesses(power, rows, columns, values)
            loose = np.abs(tail) + _HEAD * sizes
            layers.append(self._matrices(rows, columns, (values, head, tail, loose)))
        self._whole, self._heads, self._tails, self._loose = zip(*layers, strict=True)

    def _matrices(self, rows: Array, columns: Array, layers: Sequence[Floats]) -> list[Matrix]:
        height, width = self.shape
        if min(self.shape) > 1 / SPARSE_SHARE and len(rows) <= SPARSE_SHARE * height * width:
            starts = np.searchsorted(rows, np.arange(height + 1))
            return [scipy.sparse.csr_array((x, columns, starts), self.shape) for x in layers]
        dense = np.zeros((len(layers), height, width))
        dense[:, rows, columns] = layers
        return list(dense)

    def dense_constant(self) -> Floats:
        """The rounded coefficient of power 0."""
        matrix = self._whole[0]
        return np.asarray(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)

    def times(self, vectors: Array, x: Array) -> Array:
        """M(x) V in floats; x has the shape (point, 1)."""
        return _horner(self._whole, vectors, x)

    def times_heads(self, heads: Array, x: Array) -> Extended:
        """M(x) V, for vectors that were split by the largest entry of each column."""
        terms = [
            Extended(real_product(head, heads), real_product(tail, heads))
            for head, tail in zip(self._heads, self._tails, strict=True)
        ]
        total = terms.pop()
        while terms:
            total = total.times(x).plus(terms.pop())
        return total

    def rounding(self, vectors: Extended, sizes: Floats) -> Floats:
        """The size of the terms that were rounded in M(x) (head + tail), for |x| = `sizes`."""
        bound = _horner(self._loose, np.abs(vectors.high), sizes)
        if vectors.low.any():
            bound += _horner(list(map(abs, self._whole)), np.abs(vectors.low), sizes)
        return bound


def _horner(matrices: Sequence[Matrix], vectors: Array, x: Array) -> Array:
    total = real_product(matrices[-1], vectors)
    for matrix in matrices[-2::-1]:
        total *= x
        total += real_product(matrix, vectors)
    return total


def real_product(matrix: Matrix, vectors: Array) -> Array:
    """A real matrix acts on the real and the imaginary parts in one product."""
    _, points, columns = vectors.shape
    flat = np.ascontiguousarray(vectors).reshape(len(vectors), points * columns).view(np.float64)
    product: Array = (matrix @ flat).view(vectors.dtype)
    return product.reshape(matrix.shape[0], points, columns)
