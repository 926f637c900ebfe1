"""Rosenbrock's theorem on a band of frequencies, for dead times and for measured data.

Above the band, the gains are limited so that the loop gain stays below 1, where no encirclement
can happen. Encirclements are counted from the phase along the band: for each loop to choose the
boxes, and for det(I + Q K) to confirm each. The contour passes to the left of poles on the axis,
which therefore count as unstable.
"""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from ...aliases import Array, Floats
from ...analysis.roots import count_roots, roots
from ...caching import cached_property
from ...errors import InputError
from ...systems.delay_poles import closed_half_plane_poles
from ..contour import (
    CLOSEST,
    MOST_POINTS,
    STEP,
    Contour,
    feature_grid,
    feature_range,
    lies_on_axis,
    refine,
)
from ..dominance import SIDES, Band, diagonals, line_sums, radii, ratios, spectral_radius
from ..plant import Plant
from . import sweep
from .sweep import Choice, Interval
from .verdict import Verdict, dominance_failure

BETWEEN_POINTS = 1.01  # what a size can gain between the points of `grid_above`
# If the phase moves further between two samples, the count of turns is not trusted.
_LARGEST_PHASE_STEP = np.pi / 2
# Each round halves the coarse cells, so these resolve detail 16000 times finer than the grid.
ROUNDS = 14
_FAR = 1e6  # times the fastest pole or zero: only the slope at infinity is left there
# A band that ends this close to the Nyquist frequency misses it only by rounding.
_NYQUIST_ROUNDING = 1e-9
# Refinement aims this factor below the largest phase step, so that the count is clear.
_PHASE_SAFETY = 3
# This keeps the spectral radius strictly below 1, in spite of rounding in the eigenvalues.
_GAIN_MARGIN = 1e-6
# A band may end where dominance is about to be lost. Sooner, its discs leave more room.
_DOMINANCE_LEVELS = (0.7, 0.9, 0.99)


class Samples(ABC):
    """An array along a band, with the means to look closer."""

    def __init__(self, plant: Plant, inverse: bool, contour: Contour, omega: Floats) -> None:
        self._plant, self.is_inverse, self.contour = plant, inverse, contour
        # If so, nothing lies above the band.
        self.is_closed = omega[-1] >= plant.nyquist_frequency * (1 - _NYQUIST_ROUNDING)
        self.omega, self.values = omega, self._array(omega)

    @abstractmethod
    def _array(self, omega: Floats) -> Array:
        """The array at these heights of the contour."""

    @abstractmethod
    def direct(self, omega: Floats) -> tuple[Array, Floats]:
        """Q at these heights, and bounds on the errors of its entries."""

    @abstractmethod
    def _bound_above_band(self) -> Floats: ...

    @cached_property
    def bound_above(self) -> Floats:
        """A bound on |Q|, entry by entry, at all higher frequencies."""
        return np.zeros(self.values.shape[1:]) if self.is_closed else self._bound_above_band()

    def _bound_off_band(self) -> Floats:
        """Such a bound wherever the Gershgorin bands are not followed."""
        return self.bound_above

    def dominant_until(self) -> list[float]:
        """Frequencies up to which the rows or the columns keep each of a few dominance ratios."""
        found = set()
        for by in SIDES:
            omega, worst = self._worst_ratios(by)
            for level in _DOMINANCE_LEVELS:
                if (failing := np.flatnonzero(~(worst < level))).size and failing[0]:
                    found.add(float(omega[failing[0] - 1]))
        return sorted(found - {0.0}, reverse=True)

    def verdict(self, unstable: int, band: Band) -> Verdict:
        """The boxes that the array proves stable, if the contour encloses `unstable` poles."""
        if not np.isfinite(self.values).all() or len(self.omega) > MOST_POINTS:
            reason = "the array is infinite or too intricate within the band"
            return Verdict(reason=reason, band=band)
        if self.is_inverse and (
            failure := dominance_failure({by: self._worst_ratios(by) for by in SIDES})
        ):
            return Verdict(reason=failure, band=band)
        caps = _largest_gains(self._bound_off_band())
        if not caps.any():
            reason = "the loop gain has no bound above the band: it rises, or has a pole there"
            return Verdict(reason=reason, band=band)
        found = [
            box
            for by in SIDES[: self._plant.size]
            for box in sweep.boxes(
                [self._choices(i, by, cap) for i, cap in enumerate(caps)], -unstable
            )
            if self.added_by(np.array([sweep.inside(pair) for pair in box.tolist()])) == -unstable
        ]
        return Verdict.of(found, band)

    def _worst_ratios(self, by: str) -> tuple[Floats, Floats]:
        """Frequencies, and at each the largest ratio of radius to diagonal."""
        return refine(
            self.omega,
            lambda omega: ratios(self._array(omega), by).max(axis=1),
            partial(sweep.near_peaks, scale=1.0),
            rounds=ROUNDS,
            values=ratios(self.values, by).max(axis=1),
        )

    @abstractmethod
    def known(self, omega: Floats, direct: Array | None = None) -> tuple[Array, Floats]:
        """The array, NaN where errors hide it, and bounds on them. `direct` is Q, if at hand."""

    def discs(self, omega: Floats, loop: int, by: str) -> Floats:
        """One loop's Gershgorin discs, as rows (x, y, r); NaN where errors hide them."""
        values, errors = self.known(omega)
        centres, doubt = diagonals(values)[:, loop], line_sums(errors, by)[:, loop]
        return np.column_stack([centres.real, centres.imag, radii(values, by)[:, loop] + doubt])

    def _covered(self, loop: int, by: str) -> list[Interval]:
        """The parts of the real axis that the loop's Gershgorin band covers."""
        discs = self.discs(self.omega, loop, by)
        real_ends = [0, -1] if self.is_closed else [0]  # where the contour meets its mirror image
        discs[real_ends, 2] += np.abs(discs[real_ends, 1])
        discs[real_ends, 1] = 0
        closer = partial(self.discs, loop=loop, by=by)
        return sweep.wrapped(sweep.resolve(self.omega, discs, closer))

    def _choices(self, loop: int, by: str, cap: float) -> list[Choice]:
        """The free intervals of gain below `cap`, each with the unstable poles that it adds."""
        gains = sweep.free_gains(self._covered(loop, by), self.is_inverse)
        if not self.is_inverse:
            gains = sweep.joined_at_zero(gains)
        found = []
        for low, high in gains:
            interval = max(low, -cap), min(high, cap)
            if interval[0] < interval[1]:
                gain = np.array([sweep.inside(interval)])
                added = self.added_by(gain, slice(loop, loop + 1))
                found += [] if added is None else [Choice(interval, added)]
        return found

    def added_by(self, gains: Floats, loops: slice = slice(None)) -> int | None:
        """Count the unstable poles that closing the loops adds, or return None if unclear."""

        def differences(values: Array) -> Array:
            part = values[:, loops, loops]
            loop: Array = (np.linalg.inv(part) if self.is_inverse else part) * gains
            return np.eye(len(gains)) + loop

        _, dets = refine(
            self.omega,
            lambda omega: np.linalg.det(differences(self._array(omega))),
            lambda dets: np.abs(_phase_steps(dets)) > _LARGEST_PHASE_STEP / _PHASE_SAFETY,
            rounds=ROUNDS,
            values=np.linalg.det(differences(self.values)),
        )
        return self.added_poles(dets, differences(self.values[-1:])[0])

    def added_poles(self, dets: Array, last: Array) -> int | None:
        """From det(I + Q K) along the contour, and I + Q K where the contour ends."""
        steps = _phase_steps(dets)
        turn = steps.sum() - (0 if self.is_closed else np.angle(np.linalg.eigvals(last)).sum())
        if not (np.abs(steps).max() < _LARGEST_PHASE_STEP and np.isfinite(turn)):
            return None
        return -round(float(turn) / np.pi)


def _phase_steps(values: Array) -> Floats:
    return np.angle(values[1:] / values[:-1])


def grid_above(plant: Plant, top: float) -> Floats | None:
    """Frequencies from `top` on that follow the known blocks; None if a pole lies on the way."""
    poles, features = plant.in_s_plane(roots(plant.modes)), plant.features()
    if (np.abs(poles[lies_on_axis(poles)].imag) >= top).any():
        return None
    high = plant.nyquist_frequency if plant.dt else _FAR * max(top, feature_range(features)[1])
    return feature_grid(features, top, high, STEP / 2, CLOSEST)


def enclosed_poles(plant: Plant, *, is_given: bool = False) -> int:
    """The poles of the known blocks that the contour encloses, hidden ones included.

    If `is_given`, the user counts those of a plant with delays of its own.
    """
    poles = plant.in_s_plane(roots(plant.modes))
    # The contour also passes to the left of a stable pole that floats cannot tell from the axis.
    passed = int(np.count_nonzero((poles.real > 0) | lies_on_axis(poles)))
    count = max(sum(count_roots(plant.modes, bool(plant.dt))), passed)
    for block in plant.blocks:
        if block.delayed and not (is_given and block is plant.G):
            if (own := closed_half_plane_poles(block.delayed)) is None:
                raise InputError(
                    "a loop with a delay inside this plant or compensator is not stable, or not "
                    "clearly so: pass unstable_poles=, the plant's poles with Re s ≥ 0, or open "
                    "that loop"
                )
            count += own
    return count


def _largest_gains(bound: Floats) -> Floats:
    """Limits under which the spectral radius of bound · diag(gains) is below 1."""
    if not np.isfinite(bound).all():
        return np.zeros(len(bound))
    if not bound.any():
        return np.full(len(bound), np.inf)
    scales = np.where(bound.diagonal() > 0, bound.diagonal(), bound.max())
    caps: Floats = (1 - _GAIN_MARGIN) / (spectral_radius(bound / scales) * scales)
    return caps
