"""Krylov chains g, F g, F² g, ...: chosen modulo a prime, then built and verified exactly."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq_mat, nmod_mat

from ...algebra.matrices.constant import pivot_columns, submatrix, witness_primes
from ...algebra.scalars.long_calls import eliminating
from ...algebra.scalars.numbers import binary_exponent

_LARGEST_EXPONENT = 2  # of an entry in a basis that counts as well conditioned


def chain_lengths(F: fmpq_mat, G: fmpq_mat, *, one_by_one: bool = False) -> Iterator[list[int]]:
    """How long each column's chain stays independent, modulo one prime after another.

    The chains grow together, or with `one_by_one` each as far as it can before the next begins.
    The vectors chosen are surely independent; only an unlucky prime could miss one.
    """
    longest, count = G.nrows(), G.ncols()
    for prime in witness_primes():
        step = nmod_mat(F.numer_denom()[0].transpose(), prime)
        block = nmod_mat(G.numer_denom()[0].transpose(), prime)
        blocks = []
        for _ in range(longest):
            blocks.append(block.tolist())
            block *= step
        places = [(power, j) for power in range(longest) for j in range(count)]
        if one_by_one:
            places.sort(key=lambda place: place[1])
        lengths = [0] * count
        if places:
            vectors = nmod_mat([blocks[power][j] for power, j in places], prime)
            for pivot in pivot_columns(*vectors.transpose().rref()):
                lengths[places[pivot][1]] += 1
        yield lengths


def chains(F: fmpq_mat, G: fmpq_mat, lengths: list[int]) -> tuple[fmpq_mat, fmpq_mat]:
    """The chains side by side, and for each the vector that would come next."""
    size, inside, following = G.nrows(), [], []
    for j, length in enumerate(lengths):
        vector = submatrix(G, range(size), [j])
        for _ in range(length):
            inside += vector.entries()
            vector = F * vector
        following += vector.entries()
    return (
        fmpq_mat(sum(lengths), size, inside).transpose(),
        fmpq_mat(len(lengths), size, following).transpose(),
    )


def reachable_basis(F: fmpq_mat, G: fmpq_mat) -> tuple[fmpq_mat, list[int]] | None:
    """A basis of the reachable states and the rows where it is the identity; None if all are.

    Those rows are chosen to keep the other entries small, so the states that remain are some of
    the original ones, and as well conditioned.
    """
    attempts = chain_lengths(F, G)
    while sum(lengths := next(attempts)) < F.nrows():
        echelon, rank = eliminating(chains(F, G, lengths)[0].transpose(), "rref")
        basis, kept = echelon.transpose(), pivot_columns(echelon, rank)
        images = (F * basis, G)
        if all(basis * submatrix(M, kept, range(M.ncols())) == M for M in images):
            return _well_conditioned(basis, kept)
    return None


def _well_conditioned(basis: fmpq_mat, kept: list[int]) -> tuple[fmpq_mat, list[int]]:
    """Exchange rows while that multiplies the volume, which ends with all entries small."""
    while kept:
        exponents = [binary_exponent(value) if value else 0 for value in basis.entries()]
        row, column = divmod(int(np.argmax(exponents)), len(kept))
        if max(exponents) <= _LARGEST_EXPONENT:
            break
        change = submatrix(basis, [row], range(len(kept)))
        change[0, column] -= 1
        basis -= submatrix(basis, range(basis.nrows()), [column]) * change / basis[row, column]
        kept[column] = row
    return basis, kept
