"""Runs any recurrence in floats: scale, run, drop noise, check."""

import numpy as np

from ...algebra import limits
from ...algebra.building import zeros
from ...algebra.evaluation import EPSILON
from ...algebra.polynomials import ZERO
from ...algebra.reduction import determinant_degree, reduce_rows
from ...algebra.types import Floats
from ...engines.base import Engine
from ...errors import RangeError, warn
from ..fields import Field
from ..problem import Problem, Solution
from ..recurrences import Recurrence, with_borders
from .check import TOLERANCE, largest_error, singular_error
from .scaling import ScaledProblem

_ADVICE = 'use arithmetic="exact"'
_NOISE = 256 * EPSILON


def solve(recurrence: Recurrence, problem: Problem, engine: Engine) -> Solution:
    """The solution in floats, with a warning if it is off by more than 1e-6."""
    limits.require_memory(recurrence.memory(problem), "the recurrence")
    # Rounding cannot tell a vanishing leading coefficient from a small one, but ranks can.
    degree = determinant_degree(problem.A)
    if degree < 0 and (problem.det_only or reduce_rows(problem.A)[0].row_degrees.count(-1) > 1):
        return Solution(ZERO, zeros(*problem.shape))
    with np.errstate(all="ignore"):
        scaled, field = ScaledProblem.of(problem), Field()
        adj, det, residual = recurrence.adjugate(
            field, scaled.A, engine.sized(recurrence.seconds(problem))
        )
        numerator = None
        if 0 not in problem.shape:
            numerator = with_borders(field, adj, scaled.B, scaled.C)[: problem.degree_bound + 1]
        det = det[: degree + 1]
        if not np.isfinite(det.sum() + (0 if numerator is None else numerator.sum())):
            raise RangeError(f"float arithmetic overflowed or broke down on this matrix; {_ADVICE}")

    if degree < 0:
        numerator = None if numerator is None else _without_noise(numerator, keep_leading=False)
        error = 0.0 if numerator is None else singular_error(scaled, numerator)
    elif not det.any():
        raise RangeError(f"the determinant is not zero, but rounding lost all of it; {_ADVICE}")
    else:
        det, numerator, error = _best_trimming(
            scaled, det, numerator, problem.A._variable.is_discrete
        )
        error = max(error, residual / np.abs(det).max())
    if error > TOLERANCE:
        size = f"about {error:.0e}" if error < 1 else "100% or more"
        warn(f"the float result is off by {size} at some frequencies; {_ADVICE}")
    return Solution(
        scaled.restore(det[:, None, None], False)._entry(0, 0) if degree >= 0 else ZERO,
        zeros(*problem.shape) if numerator is None else scaled.restore(numerator, True),
    )


def _best_trimming(
    scaled: ScaledProblem, det: Floats, numerator: Floats | None, discrete: bool
) -> tuple[Floats, Floats | None, float]:
    """Drop end coefficients that look like noise, unless the check shows that they were not."""
    clean_det = _without_noise(det[:, None, None], keep_leading=True)[:, 0, 0]
    clean = None if numerator is None else _without_noise(numerator, keep_leading=False)
    best = (clean_det, clean, largest_error(scaled, clean_det, clean, discrete))
    if best[2] > TOLERANCE:
        error = largest_error(scaled, det, numerator, discrete)
        if error <= TOLERANCE:
            return det, numerator, error
    return best


def _without_noise(result: Floats, *, keep_leading: bool) -> Floats:
    """Zero each entry's highest and lowest powers while they are within rounding of the largest."""
    floor = _NOISE * max(result.max(), -result.min())
    doubtful = (np.abs(result[[0, -1]]) <= floor).any(axis=0)
    if not doubtful.any():
        return result
    entries = result[:, doubtful]
    sizes = np.abs(entries)
    # An entry that is small throughout is judged by its own size, or is noise as a whole.
    largest = sizes.max(axis=0)
    solid = sizes > np.where(largest > floor, np.minimum(floor, 64 * _NOISE * largest), np.inf)
    solid[-1] |= keep_leading
    inside = np.logical_or.accumulate(solid) & np.logical_or.accumulate(solid[::-1])[::-1]
    cleaned = result.copy()
    cleaned[:, doubtful] = np.where(inside, entries, 0)
    return cleaned
