"""The value of a transfer matrix at given points, by the cheapest means that is accurate.

A float solve comes first, then iterative refinement. Only what both leave in doubt is exact: a
solve in rationals at that point, or the whole transfer matrix where A is singular there.
"""

import math

import numpy as np
from flint import fmpq, fmpq_mat

from .. import limits
from ..algebra.evaluation.extended import SplitMatrix
from ..algebra.evaluation.refinement import Refined, Refiner
from ..algebra.evaluation.solves import FLOAT_TOLERANCE, is_accurate, solve_at
from ..algebra.evaluation.sums import POLE, evaluate_ratio
from ..algebra.matrices.constant import submatrix, to_floats
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.long_calls import interruptibly
from ..algebra.scalars.numbers import binary_value
from ..aliases import Array
from ..engines.blas import single_threaded_blas
from ..engines.long_work import Pace, announce
from ..errors import warn
from .description import Description

_SMALL = 30  # unknowns; up to here one batched solve with a full error bound is the quickest
_FEW_POINTS = 4  # for more, the transfer matrix costs less than a rational solve at each
_UNDERFLOWING = 1e-280  # a large model decays below this, where floats cannot hold its response
_VISIBLE = 1e-6  # an error that no exact work can mend is reported from here on
_BYTES_PER_VALUE = 64  # a complex value, its error, and their working copies
# A rational solve with n real unknowns and 17-digit entries takes this times n^3.
_RATIONAL_SOLVE_SECONDS = 4e-8


def evaluate(
    system: Description,
    points: Array,
    *,
    computed: bool = False,
    tolerance: float = FLOAT_TOLERANCE,
) -> Array:
    """Shape (outputs, inputs, points).

    For `computed` data, a value that is far more accurate than the data needs no exact work.
    """
    size = system.A.shape[0]
    limits.require_memory(_BYTES_PER_VALUE * len(points) * math.prod(system.shape), "the response")
    if size <= _SMALL:
        A, B, C, D = (part.floats for part in system.parts)
        values, errors = solve_at(A, B, C, D, points)
        doubtful = ~is_accurate(values, errors, tolerance)
    else:
        values = np.full((len(points), *system.shape), POLE)
        doubtful = np.ones(values.shape, dtype=bool)
    where = doubtful.any(axis=(1, 2))
    if where.any() and size and all(part.fits_floats for part in system.parts):
        refined = _refine(system, points[where], tolerance)
        values[where] = refined.values
        doubtful[where] = ~is_accurate(refined.values, refined.errors, tolerance)
        if size > _SMALL:
            is_enough = (refined.errors < _UNDERFLOWING) | (computed & refined.converged)
            doubtful &= ~is_enough
        if size * size > limits.ENTRIES:
            return np.moveaxis(_without_exact_work(refined, doubtful, points), 0, -1)
    _settle_exactly(system, points, values, doubtful)
    return np.moveaxis(values, 0, -1)


def _refine(system: Description, points: Array, tolerance: float) -> Refined:
    outputs, inputs = system.shape
    is_transposed = outputs < inputs  # the work grows with the number of right sides
    refiner = system.remembered(_refiner, is_transposed)
    pace = Pace(len(points), f"the response at {len(points)} points", "fewer points take less")
    with pace, single_threaded_blas():  # the products are too thin for threads to pay
        found = refiner.solve(points, tolerance, pace.advance)
    return Refined(*(part.swapaxes(1, 2) for part in found)) if is_transposed else found


def _refiner(system: Description, is_transposed: bool) -> Refiner:
    A, B, C, D = system.parts
    parts = (A.T, C.T, B.T, D.T) if is_transposed else (A, B, C, D)
    return Refiner(*(SplitMatrix(part.rounded, part.excesses) for part in parts))


def _without_exact_work(refined: Refined, doubtful: Array, points: Array) -> Array:
    """For a model that is too large for it."""
    rough = doubtful & ~is_accurate(refined.values, refined.errors, _VISIBLE)
    if rough.any():
        warn(
            f"at {points[rough.any(axis=(1, 2))][0]:g}, A is nearly singular or the response "
            "cancels, so the value may be far off, or infinite where a hidden mode cancels; the "
            "model is too large for exact work, so try a point nearby"
        )
    return np.where(np.isfinite(refined.values), refined.values, POLE)


def _settle_exactly(system: Description, points: Array, values: Array, doubtful: Array) -> None:
    places = np.flatnonzero(doubtful.any(axis=(1, 2)))
    if len(places) <= _FEW_POINTS and system.A.shape[0] and not system.knows_transfer:
        for place in places:
            if (value := _rational_solve(system, complex(points[place]))) is None:
                break
            values[place], doubtful[place] = value, False
    for i, j in np.argwhere(doubtful.any(axis=0)).tolist():
        where = doubtful[:, i, j]
        values[where, i, j] = evaluate_ratio(system.transfer.ratio(i, j), points[where])


def _rational_solve(system: Description, point: complex) -> Array | None:
    """The exact value, rounded; None where A is singular."""
    unknowns = system.A.shape[0] * (2 if point.imag else 1)
    announce(seconds := _RATIONAL_SOLVE_SECONDS * unknowns**3, f"the exact value at {point:g}")
    A, B, C, D = (_real_form(part, point) for part in system.parts)
    outputs, inputs = system.shape
    B, D = (submatrix(M, range(M.nrows()), range(inputs)) for M in (B, D))  # for real inputs
    try:
        value = C * interruptibly(seconds, fmpq_mat.solve, A, B) + D
    except ZeroDivisionError:
        return None
    rounded = to_floats(value).reshape(-1, outputs, inputs)
    result: Array = rounded[0].astype(np.complex128)
    result.imag = rounded[1] if point.imag else 0
    return result


def _real_form(matrix: ExactMatrix, point: complex) -> fmpq_mat:
    """M(x) for a real x. Otherwise [P -Q; Q P], where M(x) = P + jQ."""
    real, imaginary = binary_value(point.real), binary_value(point.imag)
    P, Q = fmpq_mat(*matrix.shape), fmpq_mat(*matrix.shape)
    for power in range(matrix.degree, -1, -1):
        P, Q = P * real - Q * imaginary + matrix.coefficient(power), P * imaginary + Q * real
    if not imaginary:
        return P
    pairs: list[tuple[list[fmpq], list[fmpq]]] = [
        *zip(P.tolist(), (-Q).tolist(), strict=True),
        *zip(Q.tolist(), P.tolist(), strict=True),
    ]
    return fmpq_mat([left + right for left, right in pairs])
