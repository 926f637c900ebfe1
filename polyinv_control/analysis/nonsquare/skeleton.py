"""A largest nonsingular submatrix, through which all other rows and columns are expressed."""

from typing import NamedTuple

from ...algebra.matrices.building import zeros
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.matrices.ranks import independent_lines
from ...algebra.scalars.polynomials import ONE
from ...inversion.dispatch import DEFAULTS, Options, divide
from ..local import pivot_lines


class Skeleton(NamedTuple):
    """The columns `free` of the matrix are its `columns` times `weights`."""

    rows: list[int]
    columns: list[int]
    free: list[int]
    weights: ExactFraction

    def spans(self, matrix: ExactMatrix) -> bool:
        """Whether the weights hold in the other rows too, so that no minor is larger."""
        others = [i for i in range(matrix.shape[0]) if i not in self.rows]
        spanned = matrix.part(others, self.columns) @ self.weights.num
        return spanned == matrix.part(others, self.free).times(self.weights.den)


def skeleton(matrix: ExactMatrix, options: Options = DEFAULTS) -> Skeleton:
    """With the first columns that will do, as one evaluation shows them."""
    found = through(matrix, *independent_lines(matrix), options)
    return found if found.spans(matrix) else through(matrix, *pivot_lines(matrix), options)


def largest_minor(matrix: ExactMatrix, options: Options = DEFAULTS) -> tuple[list[int], list[int]]:
    """Its rows and its columns."""
    lines = independent_lines(matrix)
    return lines if len(lines[0]) == min(matrix.shape) else skeleton(matrix, options)[:2]


def through(
    matrix: ExactMatrix, rows: list[int], columns: list[int], options: Options = DEFAULTS
) -> Skeleton:
    """For a nonsingular submatrix, which need not be a largest one."""
    free = [j for j in range(matrix.shape[1]) if j not in columns]
    if rows and free:
        weights = divide(None, matrix.part(rows, columns), matrix.part(rows, free), options)
    else:
        weights = ExactFraction(zeros(len(rows), len(free)).in_variable(matrix.variable), ONE)
    return Skeleton(rows, columns, free, weights)
