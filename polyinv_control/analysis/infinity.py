"""The Smith-McMillan form at infinity."""

from flint import fmpq_poly

from ..algebra.matrices.constant import dependencies
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.polynomials import minus_multiple


def degrees_at_infinity(matrix: ExactMatrix, rank: int) -> list[int]:
    """The q in diag(s^q), falling: positive for a pole at infinity, negative for a zero.

    Each row stands for itself times some power of s, and its level is the degree of that. Taking
    multiples of rows of no lower level from a row is a biproper operation. It is done until the
    leading coefficients of the highest rows are independent; their levels are the answer.
    """
    if rank == 0:
        return []
    if rank == matrix.shape[0] and matrix.is_row_proper:
        return sorted(matrix.row_degrees, reverse=True)
    rows = [list(row) for row in matrix.rows]
    levels = {i: degree for i, degree in enumerate(matrix.row_degrees) if degree >= 0}
    while True:
        order = sorted(levels, key=levels.__getitem__, reverse=True)
        degrees = {i: _degree(rows[i]) for i in order}
        found = dependencies([[entry[degrees[i]] for entry in rows[i]] for i in order])
        free = [levels[i] for place, i in enumerate(order) if place not in found]
        floor = free[-1] if len(free) == rank else None
        pending = [place for place in found if floor is None or levels[order[place]] > floor]
        if not pending:
            return free
        for place in pending:
            target, weights = order[place], {order[k]: w for k, w in found[place].items()}
            highest = max(degrees[i] for i in (target, *weights))
            row = [entry.left_shift(highest - degrees[target]) for entry in rows[target]]
            for i, weight in weights.items():
                factor = fmpq_poly([weight]).left_shift(highest - degrees[i])
                row = minus_multiple(row, factor, rows[i])
            rows[target] = row
            levels[target] -= highest - _degree(row)
            if not any(row):
                del levels[target]


def _degree(row: list[fmpq_poly]) -> int:
    return max(int(entry.degree()) for entry in row)
