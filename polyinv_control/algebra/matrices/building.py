"""Polynomial matrices from simple parts."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
import scipy.sparse
from flint import fmpq_mat, fmpq_poly

from ... import limits
from ...aliases import Matrix
from ..scalars.polynomials import ONE, ZERO, X
from ..scalars.variable import Variable
from .checking import SMALL_MATRIX
from .exact_matrix import UNNAMED, ExactMatrix, from_coefficients, from_packed, from_table, in_bulk
from .packing import SparseArray
from .shapes import describe

# For one coefficient, with its copies while a matrix is built.
_BYTES_IN_BULK, _BYTES_IN_TABLE = 32, 64


def zeros(rows: int, columns: int) -> ExactMatrix:
    """The zero matrix."""
    if rows * columns > SMALL_MATRIX:
        return from_coefficients([scipy.sparse.csr_array((rows, columns))])
    return from_table([[ZERO] * columns] * rows, columns=columns)


def diagonal(entries: Sequence[fmpq_poly], shape: tuple[int, int] | None = None) -> ExactMatrix:
    """The entries on the diagonal of a matrix that is square unless `shape` says otherwise."""
    rows, columns = shape or (len(entries), len(entries))
    table = [[ZERO] * columns for _ in range(rows)]
    for index, entry in enumerate(entries):
        table[index][index] = entry
    return from_table(table, columns=columns)


def identity(size: int) -> ExactMatrix:
    """The identity matrix."""
    if size * size > SMALL_MATRIX:
        places = np.arange(size + 1)
        return from_packed(SparseArray((size, size), places, places[:-1], np.ones((1, size))))
    return diagonal([ONE] * size)


def is_identity(matrix: ExactMatrix) -> bool:
    """Whether the matrix is an identity."""
    return matrix.shape[0] == matrix.shape[1] and matrix == identity(matrix.shape[0])


def from_constants(*coefficients: fmpq_mat) -> ExactMatrix:
    """From exact coefficient matrices, lowest power first."""
    table = [
        [fmpq_poly(list(values)) for values in zip(*rows, strict=True)]
        for rows in zip(*(matrix.tolist() for matrix in coefficients), strict=True)
    ]
    return from_table(table, columns=coefficients[0].ncols())


def block(grid: Sequence[Sequence[ExactMatrix | None]]) -> ExactMatrix:
    """A block matrix; None is a zero block, sized by its neighbours."""
    widths = [
        next(part.shape[1] for part in column if part is not None)
        for column in zip(*grid, strict=True)
    ]
    heights = [next(part.shape[0] for part in band if part is not None) for band in grid]
    parts = [part for band in grid for part in band if part is not None]
    variable = reduce(Variable.merge, (part.variable for part in parts), UNNAMED)
    filled = [
        [part or zeros(height, width) for part, width in zip(band, widths, strict=True)]
        for band, height in zip(grid, heights, strict=True)
    ]
    if in_bulk(*parts):
        powers = range(max(0, *(part.degree for part in parts)) + 1)
        grids = ([[_sparse_power(part, k) for part in band] for band in filled] for k in powers)
        return from_coefficients(list(map(scipy.sparse.block_array, grids))).in_variable(variable)
    table = [
        [entry for part in band for entry in part.rows[i]]
        for band, height in zip(filled, heights, strict=True)
        for i in range(height)
    ]
    return from_table(table, variable, sum(widths))


def _sparse_power(matrix: ExactMatrix, power: int) -> Matrix:
    return scipy.sparse.coo_array(matrix.rounded[power] if power <= matrix.degree else matrix.shape)


def power_sum(terms: Mapping[int, ExactMatrix]) -> ExactMatrix:
    """The sum of constant matrices of one shape, each times its power of the variable."""
    shape = next(iter(terms.values())).shape
    is_bulk, name = in_bulk(*terms.values()), f"a {describe(shape)} matrix of degree {max(terms)}"
    entries = sum(
        int((x.rounded[0] != 0).sum() if is_bulk else (x.degrees >= 0).sum())
        for x in terms.values()
    )
    each = _BYTES_IN_BULK if is_bulk else _BYTES_IN_TABLE
    limits.require_memory(
        each * (min(entries, shape[0] * shape[1]) + shape[0] * is_bulk) * (max(terms) + 1), name
    )
    if not is_bulk:
        return sum((matrix.times(X**power) for power, matrix in terms.items()), zeros(*shape))
    absent = scipy.sparse.csr_array(shape)
    arrays = [terms[k].rounded[0] if k in terms else absent for k in range(max(terms) + 1)]
    variable = reduce(Variable.merge, (matrix.variable for matrix in terms.values()))
    return from_coefficients(arrays).in_variable(variable)
