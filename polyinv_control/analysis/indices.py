"""Minimal indices: the degrees of a minimal polynomial basis of a null space."""

import numpy as np
from flint import fmpz_mat

from ..algebra.matrices.constant import rank
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.polynomials import common_factor, exact_quotient, primitive_row
from ..aliases import Array


def minimal_indices(
    matrix: ExactMatrix, normal_rank: int, total: int
) -> tuple[list[int], list[int]]:
    """The right and the left indices, whose sum `total` is the count of poles less zeros."""
    rows, columns = matrix.shape
    right = _right_indices(matrix, columns - normal_rank, total if rows == normal_rank else None)
    return right, _right_indices(matrix.T, rows - normal_rank, total - sum(right))


def _right_indices(matrix: ExactMatrix, count: int, total: int | None) -> list[int]:
    """The null vectors of degree k at most form a space of dimension sum max(0, k + 1 - index)."""
    found: list[int] = []
    bands = _integer_bands(matrix) if count else []
    degree = 0
    while len(found) < count:
        missing = count - len(found)
        if total is not None and (missing == 1 or total - sum(found) <= missing * degree + 1):
            return found + [degree] * (missing - 1) + [total - sum(found) - degree * (missing - 1)]
        known = sum(degree + 1 - index for index in found)
        found += [degree] * (_nullity(bands, matrix.shape[1], degree, known) - known)
        degree += 1
    return found


def _integer_bands(matrix: ExactMatrix) -> list[Array]:
    """Each nonzero row without its content, as integers of shape (power, column)."""
    bands = []
    for row in filter(any, matrix.rows):
        common = common_factor(row)
        entries, _ = primitive_row([exact_quotient(entry, common) for entry in row])
        band = np.zeros((max(entry.length() for entry in entries), len(row)), dtype=object)
        for j, entry in enumerate(entries):
            band[: entry.length(), j] = [int(value) for value in entry.coeffs()]
        bands.append(band)
    return bands


def _nullity(bands: list[Array], width: int, degree: int, at_least: int) -> int:
    """Return the nullity of the block Toeplitz matrix that multiplies vectors of this degree."""
    columns = width * (degree + 1)
    rows = []
    for band in bands:
        strip = np.zeros((len(band) + degree, columns), dtype=object)
        for shift in range(degree + 1):
            strip[shift : shift + len(band), shift * width : (shift + 1) * width] = band
        rows += strip.tolist()
    return columns - rank(fmpz_mat(rows), at_most=columns - at_least)
