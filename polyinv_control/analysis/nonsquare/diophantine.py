"""The polynomial equation A X + B Y = C."""

from ...algebra.matrices.building import block
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.popov import PopovBasis
from .congruences import clearing_vectors
from .nullspace import null_vectors
from .skeleton import largest_minor, through


def least_solution(
    A: ExactMatrix, B: ExactMatrix, C: ExactMatrix
) -> tuple[ExactMatrix, ExactMatrix] | None:
    """`(X, Y)`, if there is one: each column of Y has the least degree, and then each of X.

    [X; Y; I] is a null vector of [A B -C]. Any two solutions differ by null vectors of [A B], so
    the least one is the remainder modulo those.
    """
    pair, count = block([[A, B]]), C.shape[1]
    width, (rows, columns) = pair.shape[1], largest_minor(pair)
    whole = block([[pair, -C]])
    if not (found := through(whole, rows, columns)).spans(whole):
        return None
    nullity = len(found.free) - count
    if (free := clearing_vectors(found.weights, nullity)).vectors.shape[1] < len(found.free):
        return None
    vectors = [vector[:width] for vector in null_vectors(found, free)]
    others = PopovBasis(vectors[:nullity], heavy=A.shape[1])
    least = from_table(list(map(others.remainder, vectors[nullity:])), whole.variable, width).T
    return least[: A.shape[1], :], least[A.shape[1] :, :]
