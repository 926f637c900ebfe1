"""From estimates to certified roots: Aberth's iteration, then a proof in ball arithmetic.

For degree n, a root lies within n |p(z) / p'(z)| of any point z. So n disjoint boxes of that radius
hold one root each, and a box that is symmetric about the real axis then holds a real one. The proof
needs nothing else: poor estimates can cost time, but cannot give a wrong root.
"""

import heapq
from collections.abc import Iterable
from contextlib import closing

import numpy as np
from flint import acb, acb_poly, arb, fmpz_poly

from ..algebra.scalars.precision import working_precision
from ..aliases import Array
from ..engines.long_work import announce
from ..engines.progress import Progress

# Good estimates need two or three sweeps. A cluster needs about one for each bit of its tightness.
_MOST_SWEEPS = 200
_USUAL_SWEEPS = 3
# Estimates that have not given half of the roots by this sweep are no better than none.
_TRIAL_SWEEPS = 50
# Cancellation and the widening of complex balls cost about this much in one evaluation.
_BITS_PER_DEGREE = 2
# Points that need more than this many times the first precision are not converging.
_PRECISION_GROWTH = 64
# A value with fewer correct bits would slow the convergence.
_USEFUL_BITS = 32
# Relative to its size, each estimate moves about as far as LAPACK's own error.
_NUDGE = 2.0**-48
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# The float difference of points that are relatively closer than this has too few digits.
_CLOSE = 2.0**-24
# Measured for one step of Horner's rule: a fixed part, and one for (precision / 1000)^1.5.
_STEP_SECONDS = 3e-7, 8e-7


def refined_roots(polynomial: fmpz_poly, estimates: Array, bits: int) -> list[acb] | None:
    """All roots, each part exactly zero or good to `bits`; None if the estimates are too poor.

    It can succeed only for a squarefree polynomial with no root on the imaginary axis.
    """
    degree = polynomial.degree()
    starts = _starting_points(estimates, degree)
    if starts is None:
        return None
    precision = 2 * bits + _BITS_PER_DEGREE * degree
    limit = _PRECISION_GROWTH * precision
    step = _STEP_SECONDS[0] + _STEP_SECONDS[1] * (precision / 1000) ** 1.5
    announce(_USUAL_SWEEPS * 2 * degree**2 * step, f"certifying {degree} roots")
    with closing(Progress(None)) as progress, np.errstate(all="ignore"):
        progress.expect(degree)
        evaluator = _Evaluator(polynomial, precision, limit)
        points = _chosen(evaluator, starts, degree)
        boxes: dict[int, acb] = {}
        for sweep in range(_MOST_SWEEPS):
            for index in sorted(set(range(degree)) - set(boxes)):
                value, slope = evaluator(points.balls[index], bits)
                with working_precision(evaluator.precision):
                    box = _box(points.balls[index], degree * value / slope)
                    if is_accurate(box, bits):
                        boxes[index] = box
                        progress.advance()
                    points.move(index, points.balls[index] - points.step(index, value, slope))
            if sweep == _TRIAL_SWEEPS and 2 * len(boxes) < degree:
                break
            if len(boxes) == degree:
                crowded = _overlapping(boxes)
                if not crowded:
                    return _symmetric(boxes.values())
                boxes = {index: box for index, box in boxes.items() if index not in crowded}
                progress.expect(len(crowded))
                bits += _USEFUL_BITS  # roots this close need smaller boxes
            if evaluator.precision >= limit:
                break
    return None


def is_accurate(ball: acb, bits: int) -> bool:
    """Whether each part is exactly zero or good to `bits`."""
    parts = ball.real, ball.imag
    return all(part.is_finite() and part.rel_accuracy_bits() >= bits for part in parts)


class _Evaluator:
    """A polynomial and its derivative, at a precision that rises as cancellation demands."""

    def __init__(self, polynomial: fmpz_poly, precision: int, limit: int) -> None:
        self._polynomial, self._limit = polynomial, limit
        self._round(precision)

    def _round(self, precision: int) -> None:
        self.precision = precision
        with working_precision(precision):
            self._values = acb_poly([+acb(value) for value in self._polynomial.coeffs()])
            self._slopes = self._values.derivative()

    def __call__(self, point: acb, bits: int) -> tuple[acb, acb]:
        """The value and the slope: good enough for a step, or for a box that is good to `bits`."""
        while True:
            with working_precision(self.precision):
                value, slope = self._values(point), self._slopes(point)
                if (
                    min(value.rel_accuracy_bits(), slope.rel_accuracy_bits()) >= _USEFUL_BITS
                    or is_accurate(_box(point, self._polynomial.degree() * value / slope), bits)
                    or self.precision >= self._limit
                ):
                    return value, slope
            self._round(2 * self.precision)


class _Points:
    """Exact points, beside the floats that serve for all differences but the small ones."""

    def __init__(self, floats: Array) -> None:
        self.floats = floats.copy()
        self.balls = [acb(point) for point in floats.tolist()]

    def move(self, index: int, point: acb) -> None:
        if point.is_finite():
            self.balls[index] = point.mid()
            self.floats[index] = complex(point)

    def step(self, index: int, value: acb, slope: acb, others: Array | None = None) -> acb:
        """Newton's step with the `others`, by default all, divided out as if they were roots."""
        if others is None:
            others = np.delete(np.arange(len(self.balls)), index)
        gaps = self.floats[index] - self.floats[others]
        close = ~(np.abs(gaps) > _CLOSE * abs(self.floats[index]))
        repulsion = acb(complex((1 / gaps[~close]).sum()))
        for other in others[close].tolist():
            repulsion += 1 / (self.balls[index] - self.balls[other])
        return value.mid() / (slope - value * repulsion).mid()


def _starting_points(estimates: Array, degree: int) -> Array | None:
    """At least `degree` distinct points, or None if most of them would be guesses."""
    points = np.asarray(estimates, dtype=np.complex128).ravel()
    points = points[np.isfinite(points)]
    if 2 * np.count_nonzero(points) < degree:
        return None
    with np.errstate(all="ignore"):
        sizes = np.abs(points[points != 0])
        # QZ reports a root that is much larger than the others as infinite.
        missing = np.full(max(degree - len(points), 0), 2 * sizes.max())
        points = np.concatenate([np.where(points == 0, _NUDGE * sizes.min(), points), missing])
        turns = np.exp(1j * _GOLDEN_ANGLE * np.arange(1, len(points) + 1))
        points[len(points) - len(missing) :] *= turns[: len(missing)]
        # Equal points would never part, and real or conjugate ones would stay so.
        points *= 1 + _NUDGE * turns
    return points if np.isfinite(points).all() else None


def _chosen(evaluator: _Evaluator, starts: Array, degree: int) -> _Points:
    """The points with the shortest steps. Each divides its root out, so none is taken twice."""
    points = _Points(starts)
    if len(starts) == degree:
        return points
    values = [evaluator(point, evaluator.precision // 2) for point in points.balls]
    queue = [(0.0, index) for index in range(len(starts))]
    taken: list[int] = []
    with working_precision(evaluator.precision):
        while len(taken) < degree:
            earlier, index = heapq.heappop(queue)
            step = points.step(index, *values[index], np.array(taken, dtype=np.intp))
            length = float(abs(step / points.balls[index])) if step.is_finite() else np.inf
            if length > earlier and queue and length > queue[0][0]:
                heapq.heappush(queue, (length, index))
            else:
                points.move(index, points.balls[index] - step)
                taken.append(index)
    chosen = _Points(points.floats[taken])
    chosen.balls = [points.balls[index] for index in taken]
    return chosen


def _box(centre: acb, reach: acb) -> acb:
    """Holds all within |reach| of the centre. If it meets the real axis, it is made real.

    A real box stands for the square that has it as its middle line.
    """
    radius = reach.abs_upper()
    if centre.imag.abs_lower() > radius:
        return acb(centre.real + arb(0, radius), centre.imag + arb(0, radius))
    return acb(centre.real + arb(0, (radius + abs(centre.imag)).abs_upper()))


def _overlapping(boxes: dict[int, acb]) -> set[int]:
    """The boxes that are not proven apart from all others."""
    crowded: set[int] = set()
    seen: list[tuple[int, arb, arb]] = []
    for index, box in boxes.items():
        real = box.real
        imaginary = arb(0, real.rad()) if box.imag.is_zero() else box.imag
        for other, other_real, other_imaginary in seen:
            if real.overlaps(other_real) and imaginary.overlaps(other_imaginary):
                crowded |= {index, other}
        seen.append((index, real, imaginary))
    return crowded


def _symmetric(boxes: Iterable[acb]) -> list[acb]:
    """Mirror the upper half plane, so that conjugate roots round alike."""
    upper = [box for box in boxes if not box.imag < 0]
    return upper + [box.conjugate(exact=True) for box in upper if box.imag > 0]
