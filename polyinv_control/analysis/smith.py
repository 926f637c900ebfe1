"""The Smith form with its unimodular factors, by Euclid's algorithm on rows and columns."""

from flint import fmpq_poly

from ..algebra.matrices.building import block, identity, zeros
from ..algebra.matrices.exact_matrix import ExactMatrix, from_table
from ..algebra.scalars.polynomials import integer_scale, minus_multiple

_Work = list[list[fmpq_poly]]


def smith_with_transforms(A: ExactMatrix) -> tuple[ExactMatrix, ExactMatrix, ExactMatrix]:
    """`(U, S, V)` with S = U A V."""
    height, width = A.shape
    # Operations on [A I; I 0] turn it into [S U; V 0].
    bordered = block([[A, identity(height)], [identity(width), zeros(width, height)]])
    work = [list(row) for row in bordered.rows]
    for k in range(min(height, width)):
        while _bring_lowest_to(work, k, height, width):
            rows_are_clear = _reduce_below(work, k, height)
            work = _transposed(work)
            columns_are_clear = _reduce_below(work, k, width)
            work = _transposed(work)
            if (
                rows_are_clear
                and columns_are_clear
                and not _add_indivisible(work, k, height, width)
            ):
                leading = work[k][k].leading_coefficient()
                work[k] = [entry / leading for entry in work[k]]
                break
    whole = from_table(work, A.variable)
    return whole[:height, width:], whole[:height, :width], whole[height:, :width]


def _transposed(work: _Work) -> _Work:
    return [list(column) for column in zip(*work, strict=True)]


def _bring_lowest_to(work: _Work, k: int, height: int, width: int) -> bool:
    """Swap the simplest remaining entry to (k, k); tell whether there is any."""
    candidates = [
        (entry.degree(), entry.numer().height_bits(), i, j)
        for i in range(k, height)
        for j, entry in enumerate(work[i][k:width], k)
        if entry
    ]
    if candidates:
        *_, i, j = min(candidates)
        work[k], work[i] = work[i], work[k]
        for row in work:
            row[k], row[j] = row[j], row[k]
    return bool(candidates)


def _reduce_below(work: _Work, k: int, height: int) -> bool:
    """Leave only remainders below the pivot; tell whether all are zero."""
    for i in range(k + 1, height):
        if factor := work[i][k] // work[k][k]:
            row = minus_multiple(work[i], factor, work[k])
            scale = integer_scale(row)  # keeps the numbers from swelling
            work[i] = [entry * scale for entry in row]
    return not any(work[i][k] for i in range(k + 1, height))


def _add_indivisible(work: _Work, k: int, height: int, width: int) -> bool:
    """Add to row k a row that the pivot does not divide; tell whether there was one."""
    for row in work[k + 1 : height]:
        if any(entry % work[k][k] for entry in row[k + 1 : width]):
            work[k] = [a + b for a, b in zip(work[k], row, strict=True)]
            # Reduce at once, or another entry might be taken as pivot and the search go round.
            for j in range(k + 1, width):
                factor = work[k][j] // work[k][k]
                for line in work:
                    line[j] = line[j] - factor * line[k]
            return True
    return False
