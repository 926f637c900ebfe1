"""The structure of a polynomial matrix, from the Kronecker form of its companion pencil."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import slycot

from ...algebra.types import Array, Floats
from .balancing import frequency_unit, largest, pencil_scales, stretched, without_noise_on_top


class Kronecker(NamedTuple):
    """Finite zeros, the q of diag(s^q) at infinity (as many as the rank), and minimal indices."""

    zeros: Array
    degrees: list[int]
    right: list[int]
    left: list[int]


def kronecker(coefficients: Floats, tol: float, unit: float | None = None) -> Kronecker:
    """By SLICOT AG08BD. `unit` is the frequency scale, where the caller knows it."""
    _, rows, columns = coefficients.shape
    if not coefficients.any():
        return Kronecker(np.zeros(0, dtype=complex), [], [0] * columns, [0] * rows)
    coefficients = without_noise_on_top(coefficients, tol)
    if len(coefficients) == 1:
        coefficients = np.concatenate([coefficients, 0 * coefficients])
    unit = unit or frequency_unit(coefficients, tol)
    degree = len(coefficients) - 1
    A, E = _companion(stretched(coefficients, unit))
    left, right = pencil_scales(A, E, A[:, :0], A[:0], tol)
    A, E = (left[:, None] * part * right for part in (A, E))
    unit *= largest(A) / largest(E)

    # SLICOT takes no empty B, C and D; zero ones add a right and a left index of 0.
    height, width = A.shape
    borders = np.zeros((height, 1)), np.zeros((1, width)), np.zeros((1, 1))
    room = (max(height, width) + 6) ** 2  # slycot's default is too small for tall pencils
    finite_A, finite_E, rank, _, _, right_indices, blocks, left_indices = slycot.ag08bd(
        height, width, 1, 1, A / largest(A), E / largest(E), *borders, tol=tol, ldwork=room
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
