"""Greatest common divisors, and division with a remainder."""

from ...algebra.matrices.building import identity, zeros
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.popov import PopovBasis
from ...algebra.matrices.shapes import describe, require_square
from ...errors import InputError
from ...inversion.dispatch import determinant, divide
from .congruences import clearing_vectors
from .skeleton import Skeleton, skeleton

_SINGULAR_DIVISOR = "the divisor is singular: its determinant is identically zero"


def left_divisor(matrix: ExactMatrix) -> ExactMatrix:
    """The greatest, in Popov form, with as many columns as the rank; for rank 0, a zero column.

    If the weights of the skeleton are the coprime fraction D^-1 N, the matrix is L [D N].
    """
    height, found = matrix.shape[0], skeleton(matrix)
    if not found.rows:
        return zeros(height, 1).in_variable(matrix.variable)
    if len(found.rows) == height and found.free and _nothing_cancels(matrix, found):
        return identity(height).in_variable(matrix.variable)
    D = clearing_vectors(found.weights.T).vectors.T
    L = divide(matrix.part(range(height), found.columns), D, None).least[0]
    return from_table(PopovBasis(L.T.rows).vectors(), matrix.variable).T


def _nothing_cancels(matrix: ExactMatrix, found: Skeleton) -> bool:
    """Whether each root of the minor is a pole of the weights, and so none is left for L."""
    minor = determinant(matrix.part(found.rows, found.columns))
    return bool(found.weights.least[1].degree() == minor.degree())


def quotient_and_remainder(N: ExactMatrix, D: ExactMatrix) -> tuple[ExactMatrix, ExactMatrix]:
    """N = Q D + R, where R D^-1 is strictly proper. A 1×1 divisor divides every entry."""
    if D.shape == (1, 1):
        D = identity(N.shape[1]) * D
    require_square(D.shape, "the divisor")
    if N.shape[1] != D.shape[0]:
        raise InputError(
            f"mismatched shapes: a {describe(N.shape)} matrix cannot be divided from the "
            f"right by a {describe(D.shape)} one; to divide from the left, transpose both"
        )
    fraction = divide(N, D, None, singular=_SINGULAR_DIVISOR)
    Q = fraction.num.map(lambda entry: entry // fraction.den)
    return Q, N - Q @ D
