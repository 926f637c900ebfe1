"""Minimal polynomial bases of null spaces."""

from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.popov import PopovBasis, Vector
from ...inversion.dispatch import DEFAULTS, Options
from .congruences import Solutions, clearing_vectors
from .skeleton import Skeleton, skeleton


def minimal_basis(
    G: ExactFraction, options: Options = DEFAULTS, *, left: bool = False
) -> ExactMatrix:
    """In Popov form, the lowest degree first.

    A null vector is fixed by its free entries, and is a polynomial if those clear the weights.
    A basis of all polynomial null vectors is minimal once it is column reduced.
    """
    if left:
        return minimal_basis(G.T, options).T
    found = skeleton(G.row_fraction()[1], options)
    vectors = PopovBasis(null_vectors(found, clearing_vectors(found.weights))).vectors()
    vectors.sort(key=lambda vector: max(entry.degree() for entry in vector))
    return from_table(vectors, G.variable, G.shape[1]).T


def null_vectors(found: Skeleton, free: Solutions) -> list[Vector]:
    """One for each vector that clears the weights."""
    rows = [*(-free.images).rows, *free.vectors.rows]
    by_place = dict(zip([*found.columns, *found.free], rows, strict=True))
    return [[by_place[i][j] for i in range(len(rows))] for j in range(free.vectors.shape[1])]
