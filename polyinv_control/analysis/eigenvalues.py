"""LAPACK's eigenvalues of a polynomial matrix, as starting points for certified roots."""

import numpy as np
import scipy.linalg

from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.long_calls import interruptibly
from ..aliases import Array, Floats
from ..engines.blas import single_threaded_blas

_LARGEST_PENCIL = 2000  # QZ takes about a minute at this size
_QR_SECONDS, _QZ_SECONDS = 1e-9, 8e-9  # for each size^3
# Enough for a dense matrix; a sparse one is left somewhat less even.
_BALANCING_SWEEPS = 8
# Division by a matrix this well conditioned loses few digits, and QR is faster than QZ.
_LARGEST_CONDITION = 1e4


def eigenvalue_estimates(matrix: ExactMatrix) -> Array:
    """Approximate roots of the determinant, perhaps with infinite ones; none if floats fail."""
    nothing = np.empty(0, dtype=np.complex128)
    size, columns = matrix.shape
    if size != columns or not 0 < size * matrix.degree <= _LARGEST_PENCIL:
        return nothing
    try:
        with np.errstate(all="ignore"), single_threaded_blas():
            if not matrix.fits_floats:
                return nothing
            coefficients, unit = _balanced(matrix.floats)
            values = _pencil_eigenvalues(*_companion(coefficients)) * np.exp2(unit)
    except (ValueError, MemoryError):  # LAPACK's LinAlgError is a ValueError
        return nothing
    return np.where(np.isfinite(values), values, np.inf).astype(np.complex128)


def _balanced(coefficients: Floats) -> tuple[Floats, int]:
    """Scale the variable, the rows and the columns by powers of two; also the variable's power."""
    present = coefficients != 0
    logs = np.log2(np.abs(coefficients), where=present, out=np.zeros(coefficients.shape))
    powers = np.arange(len(logs))[:, None, None]
    shifts, unit = np.zeros(logs.shape, dtype=np.int32), 0
    # Least squares on the exponents undoes any choice of units, which the largest entries do not.
    offsets = present * (powers - (present * powers).sum() / present.sum())
    for _ in range(_BALANCING_SWEEPS):
        for axes in ((0, 1), (0, 2)):
            counts = np.maximum(present.sum(axis=axes, keepdims=True), 1)
            means = (logs + shifts).sum(axis=axes, keepdims=True, where=present) / counts
            shifts -= means.round().astype(np.int32)
        slope = round(((logs + shifts) * offsets).sum() / max((offsets**2).sum(), 1))
        shifts -= slope * powers
        unit -= slope
    # QZ's errors go with the largest entry, so no row or column may be left far below it.
    for axes in ((0, 1), (0, 2)):
        largest = (logs + shifts).max(axis=axes, keepdims=True, where=present, initial=-np.inf)
        shifts -= np.where(np.isfinite(largest), largest, 0).round().astype(np.int32)
    return np.ldexp(coefficients, shifts), unit


def _companion(coefficients: Floats) -> tuple[Floats, Floats]:
    """F and E with det(s E - F) equal to the determinant of the polynomial matrix."""
    degree, size = len(coefficients) - 1, coefficients.shape[1]
    F, E = np.eye(degree * size, k=size), np.eye(degree * size)
    F[-size:] = -np.hstack(list(coefficients[:-1]))
    E[-size:, -size:] = coefficients[-1]
    return F, E


def _pencil_eigenvalues(F: Floats, E: Floats) -> Array:
    diagonal = np.diag(E)
    if np.count_nonzero(diagonal) == np.count_nonzero(E) == len(E):
        F = F / diagonal[:, None]
    elif np.linalg.cond(E, 1) < _LARGEST_CONDITION:
        F = np.linalg.solve(E, F)
    else:
        return np.asarray(interruptibly(_QZ_SECONDS * len(F) ** 3, scipy.linalg.eigvals, F, E))
    return np.asarray(interruptibly(_QR_SECONDS * len(F) ** 3, np.linalg.eigvals, F))
