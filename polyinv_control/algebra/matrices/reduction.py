"""Row and column reduction by unimodular factors (Wolovich)."""

from flint import fmpq_poly

from ..scalars.polynomials import minus_multiple
from .building import identity
from .constant import dependencies
from .exact_matrix import ExactMatrix, from_table


def reduce_rows(matrix: ExactMatrix) -> tuple[ExactMatrix, ExactMatrix]:
    """`(R, U)` with R = U A and det U = 1; the nonzero rows of R are row proper."""
    height, width = matrix.shape
    if matrix.is_row_proper:
        return matrix, identity(height).in_variable(matrix.variable)
    rows = [[*left, *right] for left, right in zip(matrix.rows, identity(height).rows, strict=True)]
    while _lower_degrees(rows, width):
        pass
    return (
        from_table([row[:width] for row in rows], matrix.variable),
        from_table([row[width:] for row in rows], matrix.variable),
    )


def reduce_columns(matrix: ExactMatrix) -> tuple[ExactMatrix, ExactMatrix]:
    """`(R, U)` with R = A U and det U = 1; the nonzero columns of R are column proper."""
    reduced, factor = reduce_rows(matrix.T)
    return reduced.T, factor.T


def determinant_degree(matrix: ExactMatrix) -> int:
    """The degree of the determinant, or -1 if it is zero, without computing it."""
    if matrix.is_column_proper:
        return sum(matrix.column_degrees)
    degrees = reduce_rows(matrix)[0].row_degrees
    return -1 if -1 in degrees else sum(degrees)


def _lower_degrees(rows: list[list[fmpq_poly]], width: int) -> bool:
    """Cancel each leading row that rows of no higher degree can; tell whether any was."""
    degrees = [max((entry.degree() for entry in row[:width]), default=-1) for row in rows]
    order = sorted((i for i, degree in enumerate(degrees) if degree >= 0), key=degrees.__getitem__)
    if not order:
        return False
    found = dependencies([[entry[degrees[i]] for entry in rows[i][:width]] for i in order])
    for place, weights in found.items():
        target = order[place]
        for other, weight in weights.items():
            source = order[other]
            factor = fmpq_poly([weight]).left_shift(degrees[target] - degrees[source])
            rows[target] = minus_multiple(rows[target], factor, rows[source])
    return bool(found)
