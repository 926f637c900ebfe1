"""Runs any recurrence in floats: scale, run, drop noise, check."""

import numpy as np

from ... import limits
from ...algebra.matrices.building import zeros
from ...algebra.matrices.reduction import determinant_degree, reduce_rows
from ...algebra.scalars.polynomials import ZERO
from ...aliases import Floats
from ...engines.base import Engine
from ...errors import RangeError, warn
from ..problem import Problem, Solution
from ..recurrences.fields import Field
from ..recurrences.recurrence import Recurrence, with_borders
from .check import TOLERANCE, Checker, probes, singular_error
from .scaling import ScaledProblem

_ADVICE = 'use arithmetic="exact"'
# A recurrence leaves some hundred roundings in a coefficient, relative to the largest one.
_NOISE = 1e-13
# With more coefficients than this, the untrimmed result is checked first, which saves time.
_LONG_RESULT = 2**16
# An ill-conditioned matrix leaves more noise, so this level is tried if the usual one fails.
_HEAVY_NOISE = 1e-11
# The last level to be tried; it is still far below the tolerance of the check.
_HEAVIEST_NOISE = 1e-9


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
        numerator = None if numerator is None else _without_noise(numerator, _NOISE)
        error = 0.0 if numerator is None else singular_error(scaled, numerator)
    elif not det.any():
        raise RangeError(f"the determinant is not zero, but rounding lost all of it; {_ADVICE}")
    else:
        # From a long recurrence, tiny ends are mostly real, and trying to drop them is slow.
        is_long = adj.size > _LONG_RESULT and not recurrence.uses_points
        levels = (*((0, _NOISE) if is_long else (_NOISE, 0)), _HEAVY_NOISE, _HEAVIEST_NOISE)
        points = probes(scaled, det, near_one=problem.A.variable.is_discrete)
        checker = Checker(scaled, points, numerator is not None)
        det, numerator, error = _best_trimming(checker, det, numerator, levels)
        error = max(error, residual / np.abs(det).max())
    if error > TOLERANCE:
        size = f"about {error:.0e}" if error < 1 else "100% or more"
        warn(f"the float result is off by {size} at some frequencies; {_ADVICE}")
    return Solution(
        scaled.restore(det[:, None, None], False).entry(0, 0) if degree >= 0 else ZERO,
        zeros(*problem.shape) if numerator is None else scaled.restore(numerator, True),
    )


def _best_trimming(
    checker: Checker, det: Floats, numerator: Floats | None, levels: tuple[float, ...]
) -> tuple[Floats, Floats | None, float]:
    """Drop end coefficients that look like noise, as many as the check shows to be noise."""
    tried = []
    for noise in levels:
        clean_det = _without_noise(det[:, None, None], noise, keep_leading=True)[:, 0, 0]
        clean = None if numerator is None else _without_noise(numerator, noise)
        tried.append((clean_det, clean, checker.largest_error(clean_det, clean)))
        if tried[-1][2] <= TOLERANCE:
            return tried[-1]
    return min(tried, key=lambda attempt: attempt[2])


def _without_noise(result: Floats, noise: float, *, keep_leading: bool = False) -> Floats:
    """Zero each entry's highest and lowest powers while below `noise` times its largest."""
    if not noise:
        return result
    sizes = np.abs(result)
    largest = sizes.max(axis=0)
    # An entry that is within rounding of zero throughout is noise as a whole.
    floor = np.where(largest > _NOISE * largest.max(), noise * largest, np.inf)
    doubtful = (sizes[[0, -1]] <= floor).any(axis=0)
    solid = sizes[:, doubtful] > floor[doubtful]
    solid[-1] |= keep_leading
    inside = np.logical_or.accumulate(solid) & np.logical_or.accumulate(solid[::-1])[::-1]
    cleaned = result.copy()
    cleaned[:, doubtful] *= inside
    return cleaned
