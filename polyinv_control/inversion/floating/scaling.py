"""Powers of two for the variable and the rows, which change no digit."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq_poly

from ...algebra.evaluation.solves import scale_free_condition, solve_each
from ...algebra.matrices.exact_matrix import ExactMatrix, from_packed, from_table
from ...algebra.matrices.packing import NumberArray
from ...algebra.scalars.numbers import binary_value
from ...aliases import Array, Floats
from ..problem import Problem

# Below this condition a determinant keeps about six digits, which is ample to choose a scale.
_WELL_CONDITIONED = 1e10


@dataclass(frozen=True)
class ScaledProblem:
    """A, B and C in t, where s = 2^stretch t, with row i of A and B times 2^rows[i]."""

    A: Floats
    B: Floats | None
    C: Floats | None
    stretch: int
    rows: Array
    source: Problem

    @classmethod
    def of(cls, problem: Problem) -> "ScaledProblem":
        """Bring the roots' geometric mean, and each row's largest coefficient, near 1."""
        A = problem.A.coefficients()
        stretch = _stretch(A)
        powers = stretch * np.arange(len(A))[:, None]
        largest = np.abs(A).max(axis=2)
        sizes = np.where(largest > 0, np.frexp(largest)[1] + powers, -np.inf).max(axis=0)
        rows = np.where(np.isfinite(sizes), 1 - sizes, 0).astype(np.int64)

        def scaled(matrix: Floats, shifts: Array) -> Floats:
            exponents = stretch * np.arange(len(matrix))[:, None] + shifts
            result: Floats = np.ldexp(matrix, exponents[:, :, None].astype(np.int32))
            return result

        B = None if problem.B is None else scaled(problem.B.coefficients(), rows)
        C = None if problem.C is None else scaled(problem.C.coefficients(), np.zeros(1))
        return cls(scaled(A, rows), B, C, stretch, rows, problem)

    def restore(self, result: Floats, is_numerator: bool) -> ExactMatrix:
        """A determinant (as 1×1) or a numerator, back in the user's variable and rows."""
        columns = self.rows if is_numerator and self.B is None else np.zeros(1, dtype=np.int64)
        powers = self.stretch * np.arange(len(result))[:, None, None]
        exponents = columns - powers - self.rows.sum()
        try:
            with np.errstate(over="raise", under="raise"):
                return from_packed(NumberArray(result * np.ldexp(1.0, exponents.astype(np.int32))))
        except FloatingPointError:  # beyond float64, but not beyond an exact value
            return _exactly(result, np.broadcast_to(exponents, result.shape))


def _exactly(mantissas: Floats, exponents: Array) -> ExactMatrix:
    rows, columns = mantissas.shape[1:]
    table = [
        [
            fmpq_poly(list(map(binary_value, mantissas[:, i, j], exponents[:, i, j])))
            for j in range(columns)
        ]
        for i in range(rows)
    ]
    return from_table(table, columns=columns)


def _stretch(A: Floats) -> int:
    sizes = np.abs(A).max(axis=(1, 2))
    present = np.flatnonzero(sizes)
    if len(present) < 2:
        return 0
    low, high = present[0], present[-1]
    if _is_well_conditioned(A[low]) and _is_well_conditioned(A[high]):
        logs = np.linalg.slogdet(A[[low, high]])[1]
        ratio = (logs[0] - logs[1]) / (A.shape[1] * np.log(2))
    else:
        ratio = _typical_exponent(A[low]) - _typical_exponent(A[high])
    return round(float(ratio / (high - low)))


def _typical_exponent(matrix: Floats) -> float:
    largest = np.abs(matrix).max(axis=1)
    return float(np.log2(largest[largest > 0]).mean())


def _is_well_conditioned(matrix: Floats) -> bool:
    """Whether its determinant is more than rounding, whatever the scales of rows and columns."""
    inverses = solve_each(matrix[None], np.eye(len(matrix)))
    return bool(scale_free_condition(inverses, np.abs(matrix[None]))[0] < _WELL_CONDITIONED)
