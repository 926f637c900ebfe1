"""The structure of a polynomial matrix, from the Kronecker form of its companion pencil."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg
import slycot

from ...aliases import Array, Floats
from ..balancing import balance, largest, unbalanced, without_leading_noise
from ..band import Tolerance


class Kronecker(NamedTuple):
    """Finite zeros, the q of diag(s^q) at infinity (as many as the rank), and minimal indices."""

    zeros: Array
    degrees: list[int]
    right: list[int]
    left: list[int]


def kronecker_forms(
    coefficients: Floats, tolerance: Tolerance, units: Sequence[float]
) -> Iterator[Kronecker]:
    """One for each threshold, scaling and unit of frequency, the boldest first."""
    _, rows, columns = coefficients.shape
    if not coefficients.any():
        yield Kronecker(np.zeros(0, dtype=complex), [], [0] * columns, [0] * rows)
        return
    for level in tolerance.levels:
        kept = without_leading_noise(coefficients, level)
        kept = kept if len(kept) > 1 else np.concatenate([kept, 0 * kept])
        for unit in units:
            for scale in (balance, unbalanced):
                yield _reduce(scale(kept, unit).apply(kept), level, unit)


def _reduce(coefficients: Floats, level: float, unit: float) -> Kronecker:
    """By SLICOT's AG08BD, for a scaled matrix in t = s / unit."""
    degree, columns = len(coefficients) - 1, coefficients.shape[2]
    A, E = _companion(coefficients)
    unit *= largest(A) / largest(E)

    # SLICOT takes no empty B, C and D; zero ones add a right and a left index of 0.
    height, width = A.shape
    borders = np.zeros((height, 1)), np.zeros((1, width)), np.zeros((1, 1))
    room = (max(height, width) + 6) ** 2  # slycot's default is too small for tall pencils
    finite_A, finite_E, rank, _, _, right_indices, blocks, left_indices = slycot.ag08bd(
        height, width, 1, 1, A / largest(A), E / largest(E), *borders, tol=level, ldwork=room
    )
    zeros = scipy.linalg.eigvals(finite_A, finite_E) * unit if len(finite_A) else np.zeros(0)
    # The companion pencil keeps the blocks at infinity, and adds degree - 1 to each right index.
    rank -= (degree - 1) * columns
    sizes = [0] * (rank - len(blocks)) + sorted(blocks.tolist())
    return Kronecker(
        np.sort_complex(zeros),
        [degree - size for size in sizes],
        [index - (degree - 1) for index in sorted(right_indices.tolist())[1:]],
        sorted(left_indices.tolist())[1:],
    )


def _companion(coefficients: Floats) -> tuple[Floats, Floats]:
    """`(A, E)` for the pencil sE - A of the first companion form."""
    coefficients = coefficients / largest(coefficients)
    extra = (len(coefficients) - 2) * coefficients.shape[2]
    E = scipy.linalg.block_diag(coefficients[-1], np.eye(extra))
    A = np.vstack([-np.hstack(list(coefficients[-2::-1])), np.eye(extra, E.shape[1])])
    return A, E
