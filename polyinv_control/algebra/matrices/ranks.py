"""What one evaluation modulo a prime proves about the rank of a polynomial matrix."""

from flint import nmod_mat, nmod_poly

from ..scalars.polynomials import WITNESS_PRIME
from .constant import pivot_columns
from .exact_matrix import ExactMatrix

# An arbitrary large number, so that a real model is most unlikely to lose rank there.
_WITNESS_POINT = 1_234_567_891_011_121_314


def independent_lines(matrix: ExactMatrix) -> tuple[list[int], list[int]]:
    """The rows and columns of a nonsingular submatrix, almost surely a largest one."""
    if 0 in matrix.shape:
        return [], []
    image = _image(matrix)
    return pivot_columns(*image.transpose().rref()), pivot_columns(*image.rref())


def is_surely_nonsingular(matrix: ExactMatrix) -> bool:
    """True proves that the determinant is not zero; False almost surely means that it is."""
    return matrix.shape[0] == 0 or bool(_image(matrix).rank() == matrix.shape[0])


def _image(matrix: ExactMatrix) -> nmod_mat:
    image = nmod_mat(*matrix.shape, WITNESS_PRIME)
    for i, row in enumerate(matrix.rows):
        # A row whose denominators the prime divides stays zero, which can only lower the rank.
        if all(entry.denom() % WITNESS_PRIME for entry in row if entry):
            for j, entry in enumerate(row):
                if entry:
                    value = nmod_poly(entry.numer(), WITNESS_PRIME)(_WITNESS_POINT)
                    image[i, j] = value / entry.denom()
    return image
