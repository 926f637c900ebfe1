"""Exact constant matrices: ranks and dependencies."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from ...aliases import Floats
from ..scalars.long_calls import eliminating
from ..scalars.numbers import nearest_float
from ..scalars.polynomials import WITNESS_PRIME


def witness_primes() -> Iterator[int]:
    """`WITNESS_PRIME`, and others for when it is unlucky."""
    return (number for number in range(WITNESS_PRIME, 0, -2) if fmpz(number).is_prime())


def rank(matrix: fmpq_mat | fmpz_mat, at_most: float = math.inf) -> int:
    """The exact rank. One modulo a prime is a lower bound, so the highest possible is a proof."""
    full = min(matrix.nrows(), matrix.ncols(), at_most)
    if full == 0:
        return 0
    integers = matrix.numer_denom()[0] if isinstance(matrix, fmpq_mat) else matrix
    is_full = nmod_mat(integers, WITNESS_PRIME).rank() == full
    return int(full if is_full else eliminating(integers, "rank"))


def pivot_columns(echelon: fmpq_mat | nmod_mat, count: int) -> list[int]:
    """Where the first `count` rows of an echelon form begin."""
    pivots, column = [], 0
    for row in range(count):
        while echelon[row, column] == 0:
            column += 1
        pivots.append(column)
    return pivots


def dependencies(vectors: Sequence[Sequence[fmpq]]) -> dict[int, dict[int, fmpq]]:
    """Each vector that depends on earlier ones, as `{index: {earlier index: weight}}`."""
    columns = fmpq_mat(len(vectors), len(vectors[0]), [x for row in vectors for x in row])
    echelon, count = eliminating(columns.transpose(), "rref")
    pivots = pivot_columns(echelon, count)
    return {
        index: {pivot: echelon[k, index] for k, pivot in enumerate(pivots) if echelon[k, index]}
        for index in sorted(set(range(len(vectors))) - set(pivots))
    }


def submatrix(matrix: fmpq_mat, rows: Sequence[int], columns: Sequence[int]) -> fmpq_mat:
    """The chosen rows and columns."""
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def to_floats(matrix: fmpq_mat) -> Floats:
    """The nearest floats, infinite beyond the range."""
    values = [nearest_float(value) if value else 0.0 for value in matrix.entries()]
    return np.array(values, dtype=np.float64).reshape(matrix.nrows(), matrix.ncols())
