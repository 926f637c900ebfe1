"""Cofactors, for up to three rows: the fewest products, and no division."""

import numpy as np
from flint import fmpq_poly, fmpz_poly

from ...algebra.matrices.building import zeros
from ...algebra.matrices.exact_matrix import from_packed, from_table
from ...algebra.matrices.packing import NumberArray
from ...algebra.scalars.polynomials import ONE, ZERO
from ...aliases import Array, Table
from ...engines.base import Engine
from ..problem import Problem, Solution

LARGEST_SIZE = 3
# From this degree on, a transform is quicker than building the exact entries.
_TRANSFORM_DEGREE = 100
# A product by transforms of length 2^k errs by under 13 k 2^-53 times its factors' 2-norms.
# Below this limit that is under 1/1000 for any k up to 40, so rounding is exact.
_LARGEST_NORMS = 2.0**34


def products(problem: Problem) -> int:
    """How many products of polynomials `solve` takes."""
    size, (outputs, inputs) = problem.size, problem.shape
    minors = 2 * size * (1 if problem.det_only else 1 + size) if size == LARGEST_SIZE else 0
    right = 0 if problem.B is None else size * size * inputs
    return size + minors + right + (0 if problem.C is None else outputs * size * inputs)


def solve(problem: Problem, engine: Engine) -> Solution:
    """The solution, in the calling thread."""
    A, size = problem.A, problem.size
    engine.progress.expect(1)
    det = _by_transform(A.integers) if size == 2 and A.integers is not None else None
    if det is None:
        det = sum((entry * _cofactor(A.rows, 0, j) for j, entry in enumerate(A.rows[0])), ZERO)
    engine.progress.advance()
    if problem.det_only:
        return Solution(det, zeros(0, 0))
    if size == 2 and isinstance(A.packed, NumberArray):
        # The entries only change places, so they stay an array. Subtracting avoids -0.0.
        array = A.packed.array.copy()
        array[:, 0, 0], array[:, 1, 1] = A.packed.array[:, 1, 1], A.packed.array[:, 0, 0]
        array[:, 0, 1], array[:, 1, 0] = 0 - array[:, 0, 1], 0 - array[:, 1, 0]
        numerator = from_packed(NumberArray(array))
    else:
        numerator = from_table(
            [[_cofactor(A.rows, i, j) for i in range(size)] for j in range(size)]
        )
    if problem.B is not None:
        numerator = numerator @ problem.B.in_variable(numerator.variable)
    if problem.C is not None:
        numerator = problem.C.in_variable(numerator.variable) @ numerator
    return Solution(det, numerator)


def _by_transform(integers: Array) -> fmpq_poly | None:
    """The determinant of a 2×2 array of a high degree, if floats are sure to give it exactly."""
    if len(integers) <= _TRANSFORM_DEGREE:
        return None
    entries, length = integers.reshape(-1, 4).T.astype(np.float64, order="C"), 2 * len(integers) - 1
    a, b, c, d = np.linalg.norm(entries, axis=1)
    if a * d + b * c > _LARGEST_NORMS:
        return None
    points = 1 << length.bit_length()
    a, b, c, d = np.fft.rfft(entries, points)
    det = np.rint(np.fft.irfft(a * d - b * c, points)[:length])
    return fmpq_poly(fmpz_poly(det.astype(np.int64).tolist()))


def _cofactor(rows: Table, i: int, j: int) -> fmpq_poly:
    if len(rows) == 1:
        return ONE
    if len(rows) == 2:
        return rows[1 - i][1 - j] if i == j else -rows[1 - i][1 - j]
    # Taking the other rows and columns in cyclic order gives the sign.
    upper, lower = rows[i - 2], rows[i - 1]
    return upper[j - 2] * lower[j - 1] - upper[j - 1] * lower[j - 2]
