"""How wrong a float result is, judged at points across the model's own scales."""

from functools import partial
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly

from ...algebra.evaluation.solves import at_points, scale_free_condition, solve_each
from ...algebra.evaluation.sums import EPSILON, scaled_powers
from ...algebra.scalars.precision import working_precision
from ...aliases import Array, Floats
from ..methods.fft import singular_adjugates
from .scaling import ScaledProblem

# A float result with a larger relative error gets a warning: six digits suffice for design.
TOLERANCE = 1e-6

# Each probe costs a solve, so their number is bounded however widely the roots spread.
_MOST_MODULI = 40
# This far beyond the roots, an end coefficient that is only noise dominates the value.
_FAR_DECADES = 13
_DIRECTION = np.exp(1.55j)  # beside the imaginary axis, where responses are read
_TRUSTED = 1e-9  # a float reference any less sure than this is redone in ball arithmetic
# A singular A has no roots to go by, so probes lie within this factor of its scale, which is 1.
_SINGULAR_REACH = 16
# So many probes lie a factor of four apart.
_SINGULAR_PROBES = 5
# The range of the roots is only an estimate, so the probes reach beyond it.
_MARGIN_DECADES = 1.5
# Probes stay within this many decades of 1, far from overflow and underflow.
_MOST_DECADES = 60
# Errors change slowly with frequency, so a coarse grid finds them.
_PROBES_PER_DECADE = 3
# A probe keeps this many decades from the unit circle, where the scaling of values changes.
_OFF_CIRCLE = 1e-3
# In radians for each sample: the probes of a sampled model start among its slow modes.
_LOWEST_ANGLE = 1e-3
# They end just below the Nyquist frequency, which is π.
_HIGHEST_ANGLE = 3
# This gives about two probes for each decade between those angles.
_ANGLE_PROBES = 8
# The estimate of rounding is of first order; only a difference well above it counts as an error.
_ROUNDING_SAFETY = 100
# This avoids a division by zero where all values vanish.
_TINY = 1e-300
# Bits of ball arithmetic, cheapest first. A point that defeats the last is as good as a root.
_PRECISIONS = (256, 1024, 4096)


class _Reference(NamedTuple):
    """log det A and C A^-1 B at some points, with A, B and C each over x^degree where |x| > 1."""

    log_det: Array
    values: Array
    floor: Floats  # differences below this mean nothing


class Checker:
    """Holds the probes and their reference values, so that several results can be compared."""

    def __init__(self, problem: ScaledProblem, points: Array, with_values: bool) -> None:
        self._problem, self._points, self._with_values = problem, points, with_values
        with np.errstate(all="ignore"):
            self._reference, self._trusted = _float_reference(problem, points, with_values)
        self._balls: dict[int, _Reference] = {}

    def largest_error(self, det: Floats, numerator: Floats | None) -> float:
        """The largest relative error at the probes; it stops at the first clear failure."""
        measure = partial(_errors, self._problem, det, numerator)
        with np.errstate(all="ignore"):
            worst = float(measure(self._points, self._reference)[self._trusted].max(initial=0))
            for index in np.flatnonzero(~self._trusted).tolist():
                if worst > TOLERANCE:
                    break
                point = self._points[index : index + 1]
                if index not in self._balls:
                    self._balls[index] = ball_reference(self._problem, point, self._with_values)
                worst = max(worst, float(measure(point, self._balls[index])[0]))
        return worst


def singular_error(problem: ScaledProblem, numerator: Floats) -> float:
    """Return the numerator's largest relative error for a singular A, which has no inverse."""
    with np.errstate(all="ignore"):
        points = _DIRECTION * np.geomspace(1 / _SINGULAR_REACH, _SINGULAR_REACH, _SINGULAR_PROBES)
        powers = np.vander(points, max(len(numerator), *map(len, _parts(problem))), increasing=True)
        A, B, C = (at_points(part, powers) for part in _parts(problem))
        expected = C @ singular_adjugates(A) @ B
        errors = np.abs(at_points(numerator, powers) - expected).max(axis=(1, 2))
        return float(np.nan_to_num(errors / np.abs(expected).max(axis=(1, 2)), nan=np.inf).max())


def _parts(problem: ScaledProblem) -> tuple[Floats, Floats, Floats]:
    unit = np.eye(problem.A.shape[1])[None]
    B, C = (unit if part is None else part for part in (problem.B, problem.C))
    return problem.A, B, C


def _root_range(sizes: Floats) -> tuple[float, float]:
    """log10 of about the smallest and largest root of polynomials with these coefficient sizes."""
    powers = np.flatnonzero(sizes)
    if len(powers) < 2:
        return 0.0, 0.0
    logs = np.log10(sizes[powers])
    low = ((logs[0] - logs[1:]) / (powers[1:] - powers[0])).min()
    high = ((logs[:-1] - logs[-1]) / (powers[-1] - powers[:-1])).max()
    return float(low), float(high)


def probes(problem: ScaledProblem, det: Floats, *, near_one: bool) -> Array:
    """Points from below the slowest root to above the fastest, and two more far beyond.

    Only those two can tell a tiny end coefficient from noise.
    """
    ranges = np.array([_root_range(np.abs(det)), _root_range(np.abs(problem.A).max(axis=(1, 2)))])
    low, high = np.clip(
        [ranges.min() - _MARGIN_DECADES, ranges.max() + _MARGIN_DECADES],
        -_MOST_DECADES,
        _MOST_DECADES,
    )
    logs = np.linspace(low, high, min(int(_PROBES_PER_DECADE * (high - low)), _MOST_MODULI))
    logs = np.append(logs, [low - _FAR_DECADES, high + _FAR_DECADES])
    # Values are scaled one way inside the unit circle and another outside; stay clear of it.
    points: Array = _DIRECTION * 10 ** np.where(np.abs(logs) < _OFF_CIRCLE, _OFF_CIRCLE, logs)
    if near_one:  # a sampled model has its slow modes near z = 1
        circle = np.exp(np.geomspace(_LOWEST_ANGLE, _HIGHEST_ANGLE, _ANGLE_PROBES) * _DIRECTION)
        points = np.concatenate([points, circle * 2.0**-problem.stretch])
    return points


def _own_scale(coefficients: Floats, points: Array) -> Array:
    """The values over x^degree where |x| > 1."""
    powers = scaled_powers(points, len(coefficients))
    weights = np.concatenate([powers.real, powers.imag])
    if coefficients.strides[2] > coefficients.strides[0]:  # held by columns; do not copy it
        both = (weights @ coefficients.transpose(2, 0, 1)).transpose(1, 2, 0)
    else:
        both = at_points(coefficients, weights)
    values: Array = both[: len(points)] + 1j * both[len(points) :]
    return values


def _float_reference(
    problem: ScaledProblem, points: Array, with_values: bool
) -> tuple[_Reference, Array]:
    A, B, C = (_own_scale(part, points) for part in _parts(problem))
    sizes = at_points(np.abs(problem.A), np.abs(scaled_powers(points, len(problem.A))))
    inverses = solve_each(A, np.eye(A.shape[1]))
    inverses += inverses @ (np.eye(A.shape[1]) - A @ inverses)  # makes small entries right too
    signs, logs = np.linalg.slogdet(A)
    doubt = EPSILON * scale_free_condition(inverses, sizes)
    values = floor = np.zeros((len(points), 0, 0))
    if with_values:
        right = inverses if problem.B is None else inverses @ B
        left = inverses if problem.C is None else C @ inverses
        values = right if problem.C is None else C @ right
        terms = np.abs(left) @ sizes @ np.abs(right)
        if problem.B is not None or problem.C is not None:  # these products may cancel too
            terms += np.abs(C) @ np.abs(inverses) @ np.abs(B)
        floor = _ROUNDING_SAFETY * EPSILON * terms
        largest = np.abs(values).max(axis=(1, 2))
        doubt = np.maximum(
            doubt, floor.max(axis=(1, 2)) / (_ROUNDING_SAFETY * np.maximum(largest, _TINY))
        )
    return _Reference(logs + np.log(signs), values, floor), doubt < _TRUSTED


def ball_reference(problem: ScaledProblem, point: Array, with_values: bool) -> _Reference:
    """The reference at one point, from the exact entries in ball arithmetic."""
    for bits in _PRECISIONS:
        with working_precision(bits):
            A, B, C = _ball_parts(problem, complex(point[0]))
            det = A.det()
            if det.rel_accuracy_bits() < bits // 2 or det.is_zero():
                continue
            # Another thread may lower the precision at any moment, so each ball is judged.
            size, direction = abs(det).log(), det / abs(det)
            if not size.rad() + direction.rad() < EPSILON:
                continue
            try:
                product = (C * A.solve(B)).tolist() if with_values else [[]]
            except ZeroDivisionError:
                continue
            values = np.array([[[complex(value) for value in row] for row in product]])
            floor = np.array([[[2 * float(value.rad()) for value in row] for row in product]])
            logarithm = complex(float(size), np.angle(complex(direction)))
            return _Reference(np.array([logarithm]), values, floor)
    nothing = np.full((1, 1, 1), np.nan)  # a root of the determinant, or all but
    return _Reference(nothing[0, 0], nothing, nothing)


def _ball_parts(problem: ScaledProblem, point: complex) -> list[acb_mat]:
    """The scaled A, B and C at a point, from the exact entries: rounding them is an error too."""
    source, t = problem.source, acb(point)
    rows = [acb(2) ** shift for shift in problem.rows.tolist()]
    ones = [acb(1)] * max(source.size, source.shape[0])
    scales = rows, ones if source.B is None else rows, ones
    x, values = t * acb(2) ** problem.stretch, []
    for part, factors in zip((source.A, *source.borders), scales, strict=True):
        entries = [
            acb_poly(entry)(x) * factor if entry else 0
            for row, factor in zip(part.rows, factors, strict=False)
            for entry in row
        ]
        value = acb_mat(*part.shape, entries)
        values.append(value / t ** max(part.degree, 0) if abs(point) > 1 else value)
    return values


def _errors(
    problem: ScaledProblem, det: Floats, numerator: Floats | None, points: Array, truth: _Reference
) -> Floats:
    A, B, C = _parts(problem)
    log_x = np.log(points)
    values, log_scale = _scaled_values(det[:, None, None], points)
    log_det = np.log(values[:, 0, 0]) + log_scale
    expected = truth.log_det + np.where(log_x.real > 0, A.shape[1] * (len(A) - 1) * log_x, 0)
    errors: Floats = np.abs(np.exp(log_det - expected) - 1)
    if numerator is not None and truth.values.size:
        values, log_scale = _scaled_values(numerator, points)
        excess = np.where(log_x.real > 0, (len(A) + 1 - len(B) - len(C)) * log_x, 0)
        values = values * np.exp(log_scale - log_det + excess)[:, None, None]
        sizes = np.abs(truth.values)
        # An entry counts down to a millionth of its row and column; below that it is as zero.
        around = np.sqrt(sizes.max(axis=1, keepdims=True)) * np.sqrt(
            sizes.max(axis=2, keepdims=True)
        )
        around = np.where(around > 0, around, sizes.max(axis=(1, 2), keepdims=True))
        misses = np.maximum(np.abs(values - truth.values) - truth.floor, 0)
        relative = np.where(misses == 0, 0, misses / (sizes + TOLERANCE * around))
        errors = np.maximum(errors, relative.max(axis=(1, 2)))
    return np.where(np.isnan(errors), np.inf, errors)


def _scaled_values(coefficients: Floats, points: Array) -> tuple[Array, Array]:
    """Values, and the logarithm of the power of x that each was divided by."""
    low, high = 0, len(coefficients) - 1
    while low < high and not coefficients[high].any():
        high -= 1
    while low < high and not coefficients[low].any():
        low += 1
    log_scale = np.where(np.abs(points) > 1, high, low) * np.log(points)
    return _own_scale(coefficients[low : high + 1], points), log_scale
