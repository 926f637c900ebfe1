"""Rosenbrock's theorem on a band of frequencies, for dead times and for measured data.

Above the band, the gains are limited so that the loop gain stays below 1, where no encirclement
can happen. Encirclements are counted from the phase along the band: for each loop to choose the
boxes, and for det(I + Q K) to confirm each. The contour passes to the left of poles on the axis,
which therefore count as unstable.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from ..algebra.polynomials import common_multiple, product
from ..algebra.types import Array, Floats
from ..analysis.roots import count_roots
from ..errors import InputError
from . import sweep
from .blocks import Block
from .contour import MOST_POINTS, Contour, feature_grid, feature_range, refine, turns_sharply
from .dominance import SIDES, diagonals, radii, ratios
from .plant import Plant
from .sweep import Choice, Interval
from .verdict import Verdict, dominance_failure

_STEP = 0.04
_LARGEST_PHASE_STEP = np.pi / 2
_SLOPED = 0.3  # a curve that is steeper than this on log axes has not settled


def verdict(plant: Plant, inverse: bool, omega: Floats, unstable_poles: int | None) -> Verdict:
    """The boxes that the array proves stable, checked up to the last of `omega`."""
    unstable = _open_loop_count(plant, unstable_poles)
    band = (float(omega[0]) if plant.G.is_measured else 0.0, float(omega[-1]))
    if len(omega) < 3 and (plant.G.is_measured or not omega[-1]):
        return Verdict(reason="there are too few frequencies to count encirclements", band=band)
    samples = (
        _Measured(plant, inverse, omega)
        if plant.G.is_measured
        else _Delayed(plant, inverse, band[1])
    )
    if not np.isfinite(samples.values).all() or len(samples.omega) > MOST_POINTS:
        return Verdict(reason="the array is infinite or too intricate within the band", band=band)
    if inverse and (reason := dominance_failure({by: samples.worst_ratios(by) for by in SIDES})):
        hint = "" if plant.G.is_measured else " (an omega that ends sooner checks a narrower band)"
        return Verdict(reason=reason + hint, band=band)
    caps = _largest_gains(samples.bound_above_band())
    found = [
        box
        for by in SIDES[: plant.size]
        for box in sweep.boxes(
            [samples.choices(i, by, cap) for i, cap in enumerate(caps)], -unstable
        )
        if samples.added_by(np.array([sweep.inside(pair) for pair in box.tolist()])) == -unstable
    ]
    return Verdict.of(found, band)


class _Samples(ABC):
    """An array along a band, with the means to look closer."""

    def __init__(self, plant: Plant, inverse: bool, omega: Floats) -> None:
        self._plant, self._inverse = plant, inverse
        self._is_closed = omega[-1] >= plant.nyquist_frequency * (1 - 1e-9)  # nothing lies above
        self.omega, self.values = self._closer(omega, self._array, turns_sharply)

    def _array(self, omega: Floats) -> Array:
        points = self._points(omega)
        return self._plant.inverse(points) if self._inverse else self._plant.direct(points)

    def _points(self, omega: Floats) -> Array:
        return 1j * omega

    def _closer(
        self,
        omega: Floats,
        evaluate: Callable[[Floats], Array],
        is_coarse: Callable[[Array], Array],
        values: Array | None = None,
    ) -> tuple[Floats, Array]:
        return refine(omega, evaluate, is_coarse, rounds=14, values=values)

    @abstractmethod
    def bound_above_band(self) -> Floats:
        """A bound on |Q|, entry by entry, at all higher frequencies."""

    @abstractmethod
    def _covered(self, loop: int, by: str) -> list[Interval]:
        """The parts of the real axis that the loop's Gershgorin band covers."""

    def _turn_before_band(self, omega: Floats, values: Array) -> float:
        """The phase that a return difference gains from the real axis to the first sample."""
        return 0.0

    def worst_ratios(self, by: str) -> tuple[Floats, Floats]:
        """Frequencies, and at each the largest ratio of radius to diagonal."""
        return self._closer(
            self.omega,
            lambda omega: ratios(self._array(omega), by).max(axis=1),
            partial(sweep.near_peaks, scale=1.0),
            ratios(self.values, by).max(axis=1),
        )

    def choices(self, loop: int, by: str, cap: float) -> list[Choice]:
        """The free intervals of gain below `cap`, each with the unstable poles that it adds."""
        gains = sweep.free_gains(self._covered(loop, by), self._inverse)
        if not self._inverse and self._stays_finite():
            gains = sweep.joined_at_zero(gains)
        found = []
        for low, high in gains:
            interval = max(low, -cap), min(high, cap)
            if interval[0] < interval[1]:
                gain = np.array([sweep.inside(interval)])
                added = self.added_by(gain, slice(loop, loop + 1))
                found += [] if added is None else [Choice(interval, added)]
        return found

    def _stays_finite(self) -> bool:
        return True

    def added_by(self, gains: Floats, loops: slice = slice(None)) -> int | None:
        """Unstable poles of the closed loop less those of the open one; None if it is unclear."""

        def differences(values: Array) -> Array:
            part = values[:, loops, loops]
            loop: Array = (np.linalg.inv(part) if self._inverse else part) * gains
            return np.eye(len(gains)) + loop

        def is_coarse(dets: Array) -> Array:
            coarse: Array = np.abs(np.angle(dets[1:] / dets[:-1])) > _LARGEST_PHASE_STEP / 3
            return coarse

        omega, dets = self._closer(
            self.omega,
            lambda omega: np.linalg.det(differences(self._array(omega))),
            is_coarse,
            np.linalg.det(differences(self.values)),
        )
        steps = np.angle(dets[1:] / dets[:-1])
        turn = steps.sum() + self._turn_before_band(omega, dets)
        if not self._is_closed:
            turn -= np.angle(np.linalg.eigvals(differences(self.values[-1:]))).sum()
        if not (np.abs(steps).max() < _LARGEST_PHASE_STEP and np.isfinite(turn)):
            return None
        return -round(float(turn) / np.pi)


def _discs(values: Array, loop: int, by: str) -> Floats:
    centres = diagonals(values)[:, loop]
    return np.column_stack([centres.real, centres.imag, radii(values, by)[:, loop]])


class _Delayed(_Samples):
    def __init__(self, plant: Plant, inverse: bool, high: float) -> None:
        self._contour = Contour.of(plant, side=-1, step=_STEP, high=high)
        super().__init__(plant, inverse, self._contour.omega)

    def _points(self, omega: Floats) -> Array:
        return self._contour.points(omega)

    def _covered(self, loop: int, by: str) -> list[Interval]:
        discs = _discs(self.values, loop, by)
        discs[0, 1] = 0  # the contour starts on the real axis
        return sweep.covered(
            sweep.resolve(self.omega, discs, lambda omega: _discs(self._array(omega), loop, by))
        )

    def bound_above_band(self) -> Floats:
        plant, top = self._plant, self.omega[-1]
        features = plant.features()
        if (features[features.real == 0].imag >= top).any():
            return np.full((plant.size, plant.size), np.inf)
        high = 1e6 * max(top, feature_range(features)[1])
        points = 1j * feature_grid(features, top, high, _STEP / 2, 1e-9)
        sizes = reduce(np.matmul, map(np.abs, plant.factors(points)))
        is_improper = (sizes[-1] > 2 * sizes[np.argmax(points.imag > high / 10)]).any()
        return np.where(is_improper, np.inf, 1.01 * sizes.max(axis=0))


class _Measured(_Samples):
    """Straight lines join the samples; the first is taken as settled, the last as the largest."""

    def _closer(
        self,
        omega: Floats,
        evaluate: Callable[[Floats], Array],
        is_coarse: Callable[[Array], Array],
        values: Array | None = None,
    ) -> tuple[Floats, Array]:
        return omega, evaluate(omega) if values is None else values

    def bound_above_band(self) -> Floats:
        bound: Floats = np.abs(self._plant.direct(1j * self.omega[-1:])[0]) * (not self._is_closed)
        return bound

    def _stays_finite(self) -> bool:
        return _slope(self.omega, np.abs(self.values).max(axis=(1, 2))) > -_SLOPED

    def _covered(self, loop: int, by: str) -> list[Interval]:
        discs = _discs(self.values, loop, by)
        # What lies between two samples is unknown: allow for the bend that its neighbours show.
        bends = np.abs(np.diff(discs, 2, axis=0)).sum(axis=1) / 4
        discs[:, 2] += np.pad(bends, 1, mode="edge")
        taken = sweep.covered(discs)
        sizes = np.hypot(discs[:, 0], discs[:, 1])
        slope, real_ends = _slope(self.omega, sizes), [-1] * int(self._is_closed)
        if slope > _SLOPED:  # below the data, the band runs on to the origin
            taken.append((-5 * sizes[0], 5 * sizes[0]))
        elif slope < -_SLOPED:  # or to infinity
            taken += [(-np.inf, -sizes[0] / 5), (sizes[0] / 5, np.inf)]
        else:
            real_ends.append(0)
        taken += [(x - r - 2 * abs(y), x + r + 2 * abs(y)) for x, y, r in discs[real_ends]]
        return taken

    def _turn_before_band(self, omega: Floats, values: Array) -> float:
        # The slope tells the integrators, which the user's count leaves out: pass to their right.
        turn = np.pi / 2 * round(_slope(omega, np.abs(values)))
        rest = (np.angle(values[0]) - turn + np.pi / 2) % np.pi - np.pi / 2
        return float(turn + rest) if abs(rest) < np.pi / 4 else np.nan


def _slope(omega: Floats, sizes: Floats) -> float:
    """That on log axes over the lowest octave."""
    if omega[0] == 0:
        return 0.0
    last = min(int(np.searchsorted(omega, 2 * omega[0])), len(omega) - 1)
    return float(np.log(sizes[last] / sizes[0]) / np.log(omega[last] / omega[0]))


def _largest_gains(bound: Floats) -> Floats:
    """Limits under which the spectral radius of bound · diag(gains) is below 1."""
    if not np.isfinite(bound).all():
        return np.zeros(len(bound))
    if not bound.any():
        return np.full(len(bound), np.inf)
    scales = np.where(bound.diagonal() > 0, bound.diagonal(), bound.max())
    caps: Floats = (1 - 1e-6) / (np.abs(np.linalg.eigvals(bound / scales)).max() * scales)
    return caps


def _open_loop_count(plant: Plant, given: int | None) -> int:
    """The poles that the contour encloses."""
    outside, boundary = count_roots(plant.modes, bool(plant.dt))
    if plant.G.is_measured:
        if given is None:
            raise InputError(
                "measured data do not show unstable poles: pass unstable_poles=, "
                "which is 0 for a stable plant"
            )
        return given + outside
    if given is not None:
        return outside + boundary - count_roots(plant.G.modes, False).outside + given
    if not _delays_keep_poles(plant.G, plant.delay):
        raise InputError(
            "an unstable pole is shared by entries with different delays, which can change its "
            "multiplicity: pass unstable_poles=, the plant's right-half-plane poles"
        )
    return outside + boundary


def _delays_keep_poles(G: Block, delay: Floats) -> bool:
    """Whether the delays sit at inputs and outputs, or no delay could raise the count."""
    if np.allclose(delay, delay[:, :1] + delay[:1] - delay[0, 0], rtol=1e-12, atol=0):
        return True
    rows = G.transfer._ratios()
    for lines in (rows, zip(*rows, strict=True)):
        most = product(common_multiple(ratio.denominator for ratio in line) for line in lines)
        if sum(count_roots(most, False)) == sum(count_roots(G.model.transfer_poles, False)):
            return True
    return False
