"""Interpolation in floats: LAPACK at points on the unit circle, and an FFT back."""

from functools import partial

import numpy as np

from ...algebra.evaluation.solves import solve_each
from ...aliases import Array
from ..recurrences.fields import Field
from ..recurrences.points import through_points

# An inverse this large marks a point near a root, where det times inverse loses its digits.
_NEARLY_SINGULAR = 1e10


def _invert(_field: Field, matrices: Array) -> tuple[Array, Array]:
    inverses = solve_each(matrices, np.eye(matrices.shape[1]))
    dets = np.linalg.det(matrices)
    adjugates = inverses * dets[:, None, None]
    at_roots = ~(np.abs(inverses).max(axis=(1, 2)) < _NEARLY_SINGULAR)
    if at_roots.any():
        adjugates[at_roots] = singular_adjugates(matrices[at_roots])
    return adjugates, dets


adjugate = partial(through_points, _invert)


def singular_adjugates(matrices: Array) -> Array:
    """Adjugates by way of the singular values, with no division."""
    U, values, Vh = np.linalg.svd(matrices)
    others = np.where(np.eye(values.shape[1], dtype=bool), 1, values[:, None, :]).prod(axis=2)
    weights = others * (np.linalg.det(U) * np.linalg.det(Vh))[:, None]
    adjugates: Array = (Vh.conj().swapaxes(1, 2) * weights[:, None, :]) @ U.conj().swapaxes(1, 2)
    return adjugates
