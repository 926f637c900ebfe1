"""Rosenbrock's theorem for a rational plant, over all frequencies.

If the array and the closed-loop array are both dominant, the encirclements of a determinant are
the sum of those of the diagonal entries. For rational entries those are counts of roots, found
exactly. Only the edges of the bands are found numerically, on a grid that certified roots place;
each box is then tried against the exact closed-loop poles. A discrete plant is first mapped to
the half plane.
"""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from itertools import product as all_choices

import numpy as np
from flint import fmpq_poly

from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.matrices.exact_matrix import UNNAMED
from ...algebra.scalars.numbers import nearest_float, read_number
from ...algebra.scalars.polynomials import Ratio, lowest_terms
from ...aliases import Array, Floats
from ...analysis.invariants import pole_polynomial
from ...analysis.roots import count_roots, roots, to_half_plane
from ...caching import cached_property
from ..contour import CLOSEST, REACH, STEP, feature_grid, feature_range, refine
from ..dominance import SIDES
from ..plant import Plant
from . import sweep
from .band_gains import band_verdict
from .sweep import Choice, Interval
from .verdict import DOMINANT, Verdict, dominance_failure

# This far beyond the poles and zeros, a band has reached its asymptote.
_TAIL_DECADES = 7
# A box of gains has 2^p corners, so they are all tried only for this many loops or fewer.
_MOST_CORNER_LOOPS = 3
# Larger discs are left out, because sums of their coordinates could overflow.
_NEAR_OVERFLOW = 1e300
# A band's trend is read from two discs whose distances from the pole have this ratio.
_DECADE = 10
# Over a decade a quantity either settles or grows at least tenfold; this factor lies between.
_GROWTH = 3
# The tails have no features, so a coarse grid follows them.
_TAIL_POINTS_PER_DECADE = 4
# So many rounds narrow a peak's cell a millionfold, which fixes its height to about 12 digits.
_PEAK_ROUNDS = 8
# Cutting a cell into several pieces at once saves rounds of evaluation.
_PEAK_PIECES = 6


def verdict(plant: Plant, inverse: bool) -> Verdict:
    """The boxes that the inverse or the direct array proves stable."""
    discrete = bool(plant.dt)
    if hidden := plant.lasting_hidden_modes:
        return Verdict(reason=f"no gain moves the hidden modes {hidden}, and not all of them decay")
    array = plant.exact_inverse if inverse else plant.exact
    array = _in_half_plane(array) if discrete else array
    lines = {
        by: [_Line(matrix, i) for i in range(plant.size)]
        for by, matrix in zip(SIDES, (array, array.T), strict=True)
    }
    if inverse:
        sweeps = {by: _worst_ratios(found) for by, found in lines.items()}
        if discrete:
            sweeps = {by: (2 * np.arctan(w) / float(plant.dt), r) for by, (w, r) in sweeps.items()}
        if reason := dominance_failure(sweeps):
            return _on_a_band(plant, sweeps) or Verdict(reason=reason)
    # The mapped plant also shows a pole at z = ∞, which is outside the unit circle.
    poles = pole_polynomial(_in_half_plane(plant.exact)) if discrete else plant.poles
    unstable = count_roots(poles, False).outside
    found = [
        box
        for by in SIDES[: plant.size]
        for box in sweep.boxes([line.choices(inverse) for line in lines[by]], -unstable)
    ]
    result = _confirmed(plant, Verdict.of(found))
    return result if result.boxes or not inverse else _on_a_band(plant, sweeps) or result


def _confirmed(plant: Plant, result: Verdict) -> Verdict:
    return replace(result, boxes=[box for box in result.boxes if _holds_exactly(plant, box)])


def _on_a_band(plant: Plant, sweeps: dict[str, tuple[Floats, Floats]]) -> Verdict | None:
    """With dominance from 0 up to where it is lost, and a small loop gain from there on."""
    losses = (omega[~(worst < DOMINANT)][:1] for omega, worst in sweeps.values())
    # Where it is lost only in the limit, the last finite sample stands for that.
    last = max(omega[-2] for omega, _ in sweeps.values())
    if not (top := min(np.concatenate([[0], *losses]).max(), last)):
        return None
    result = _confirmed(plant, band_verdict(plant, True, (0.0, float(top)), None))
    return result if result.boxes else None


def _in_half_plane(matrix: ExactFraction) -> ExactFraction:
    num, den = matrix.least
    image = partial(to_half_plane, degree=max(num.degree, den.degree()))
    return ExactFraction(num.map(image).in_variable(UNNAMED), image(den))


def _holds_exactly(plant: Plant, box: Floats) -> bool:
    """Whether the closed loop is stable in the middle and, for few loops, at the corners."""
    middle = [sweep.inside(interval) for interval in box.tolist()]
    trials = [tuple(middle)]
    if plant.size <= _MOST_CORNER_LOOPS:
        ends = np.where(np.isfinite(box) & (box != 0), box, np.array(middle)[:, None])
        trials += set(all_choices(*ends.tolist()))
    return all(map(plant.is_stabilised_by, trials))


class _Line:
    """One row of an array: its diagonal entry q, and the others, whose sizes add up to r."""

    def __init__(self, array: ExactFraction, index: int) -> None:
        self.own = array.ratio(index, index)
        self.others = [array.ratio(index, j) for j in range(array.shape[1]) if j != index]
        self.poles = roots(array.least[1])
        # q(jω) = (a + j b) / c, with real polynomials in ω: b is then accurate however small.
        (n_real, n_imag), (d_real, d_imag) = map(_on_axis, self.own)
        c = d_real**2 + d_imag**2
        a, b = n_real * d_real + n_imag * d_imag, n_imag * d_real - n_real * d_imag
        self._parts = [lowest_terms(a, c), lowest_terms(b, c)]

    @cached_property
    def relative(self) -> list[Ratio]:
        """The row's other entries, each divided by the diagonal entry q."""
        num, den = self.own
        return [lowest_terms(n * den, d * num) for n, d in self.others if n]

    def discs(self, omega: Floats) -> Floats:
        """Return the centre (x, y) and the radius r of the disc at each frequency, as rows."""
        x, y = _evaluate(self._parts, omega)
        return np.column_stack([x, y, np.abs(_evaluate(self.others, 1j * omega)).sum(axis=0)])

    def choices(self, inverse: bool) -> list[Choice]:
        """The free intervals of gain, each with the unstable poles that it adds."""
        gains = sweep.free_gains(self._covered(), inverse)
        num, den = self.own if inverse else self.own[::-1]
        is_bounded = all(n.degree() <= d.degree() for n, d in (self.own, *self.others))
        if not inverse and is_bounded and (self.poles.real != 0).all():
            gains = sweep.joined_at_zero(gains)
        before = count_roots(num, False).outside
        closed = (num + den * read_number(sweep.inside(interval)) for interval in gains)
        counts = (count_roots(polynomial, False).outside - before for polynomial in closed)
        return list(map(Choice, gains, counts))

    def _covered(self) -> list[Interval]:
        on_real_axis = roots(self._parts[1].numerator)
        zeros = roots(self.own.numerator)
        at_origin = np.abs(zeros[zeros.real == 0].imag)
        features = np.concatenate([self.poles, zeros, 1j * on_real_axis])
        crossings = on_real_axis[(on_real_axis.imag == 0) & (on_real_axis.real > 0)].real
        own_poles = np.concatenate([roots(ratio.denominator) for ratio in (self.own, *self.others)])
        breaks = np.unique(np.abs(own_poles[own_poles.real == 0].imag))
        # Crossings are samples themselves, so the grid need not close in on them.
        is_crossing = (features.real == 0) & ~np.isin(np.abs(features.imag), breaks)
        grid = _whole_axis(np.where(is_crossing, np.abs(features), features))
        crossings = np.append(crossings, at_origin)
        grid = np.union1d(grid, crossings if 0 in breaks else np.append(crossings, 0))

        taken: list[Interval] = []
        at_infinity = self._disc_at_infinity()
        for low, high in pairwise(np.union1d(breaks, [0, np.inf])):
            after = grid >= 0 if low == 0 and 0 not in breaks else grid > low * (1 + CLOSEST / 2)
            omega = grid[after & (grid < high * (1 - CLOSEST / 2))]
            discs = self.discs(omega)
            discs[np.isin(omega, crossings), 1] = 0  # rounding ω must not move them off
            discs[np.isin(omega, at_origin), 0] = 0
            finite = (np.abs(discs) < _NEAR_OVERFLOW).all(axis=1)
            omega, discs = omega[finite], discs[finite]
            if len(omega) < 2:  # poles closer together than floats can tell: claim nothing
                return [(-np.inf, np.inf)]
            if low in breaks:
                taken += _beyond(
                    discs[0], discs[np.argmax(omega - low >= _DECADE * (omega[0] - low))]
                )
            if high < np.inf:
                taken += _beyond(
                    discs[-1], discs[np.argmax(high - omega < _DECADE * (high - omega[-1])) - 1]
                )
            elif at_infinity is None:
                taken += _beyond(discs[-1], discs[np.argmax(omega > omega[-1] / _DECADE) - 1])
            discs = sweep.resolve(omega, discs, self.discs)
            if high == np.inf and at_infinity is not None:
                discs = np.vstack([discs, at_infinity])
            taken += sweep.wrapped(discs)
        return taken

    def _disc_at_infinity(self) -> Floats | None:
        own, *others = (_limit(ratio) for ratio in (self.own, *self.others))
        disc = np.array([own, 0, np.abs(others).sum()])
        return disc if np.isfinite(disc).all() else None


def _beyond(last: Floats, earlier: Floats) -> list[Interval]:
    """What a band covers on its way to a pole, from two discs a decade apart."""
    (x, y, r), (x0, y0, r0) = last, earlier
    if r < abs(y) and not r * abs(y0) > _GROWTH * r0 * abs(y):
        return []  # it misses the axis, and is not catching up with it
    left, right = x - r < min(_GROWTH * (x0 - r0), 0), x + r > max(_GROWTH * (x0 + r0), 0)
    if r > _GROWTH * r0 and r * abs(x0) > _GROWTH * r0 * abs(x):  # the radius outgrows the centre
        left = right = True
    return [(-np.inf if left else x - r, np.inf if right else x + r)]


def _on_axis(polynomial: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """The real and the imaginary part of p(jω)."""
    signed = [value * (-1) ** (k // 2) for k, value in enumerate(polynomial.coeffs())]
    real, imaginary = ([value * (k % 2 == odd) for k, value in enumerate(signed)] for odd in (0, 1))
    return fmpq_poly(real), fmpq_poly(imaginary)


def _evaluate(ratios: list[Ratio], points: Array) -> Array:
    values = [from_ratios([[ratio]], UNNAMED)(points)[0, 0] for ratio in ratios]
    return np.array(values, dtype=points.dtype).reshape(len(ratios), len(points))


def _limit(ratio: Ratio) -> float:
    num, den = ratio
    return np.inf if num.degree() > den.degree() else nearest_float(num[den.degree()])


def _whole_axis(features: Array) -> Floats:
    slowest, fastest = feature_range(features)
    tail = np.logspace(2, _TAIL_DECADES, _TAIL_POINTS_PER_DECADE * _TAIL_DECADES)
    middle = feature_grid(features, slowest / REACH, REACH * fastest, STEP, CLOSEST)
    return np.unique(np.concatenate([slowest / tail, middle, fastest * tail]))


def _worst_ratios(lines: list[_Line]) -> tuple[Floats, Floats]:
    """Frequencies from 0 to infinity, and at each the largest ratio of radius to diagonal."""
    if not all(line.own.numerator for line in lines):
        return np.array([0, np.inf]), np.full(2, np.inf)
    poles = np.concatenate([[], *(roots(d) for line in lines for _, d in line.relative)])
    grid = np.union1d(_whole_axis(poles), np.append(np.abs(poles[poles.real == 0].imag), 0))

    def ratios(omega: Floats) -> Floats:
        return np.column_stack(
            [np.abs(_evaluate(line.relative, 1j * omega)).sum(axis=0) for line in lines]
        )

    def near_peaks(values: Floats) -> Array:
        cells: Array = np.any([sweep.near_peaks(column, 1.0) for column in values.T], axis=0)
        return cells

    omega, values = refine(grid, ratios, near_peaks, rounds=_PEAK_ROUNDS, pieces=_PEAK_PIECES)
    limits = [sum(abs(_limit(ratio)) for ratio in line.relative) for line in lines]
    return np.append(omega, np.inf), np.append(values.max(axis=1), max(limits))
