"""Frequency grids that follow a plant's poles, zeros and delays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..aliases import Array, Floats
from .plant import Plant

_ON_AXIS = 1e-10  # relative; for poles that were placed in floats
# The grid's spacing, over the distance to the nearest pole or zero: no peak fits in a step.
STEP = 0.04
# A pole on the axis is approached to this fraction of its frequency, still well above rounding.
CLOSEST = 1e-9
# A half circle's radius, over the distance to the next pole or zero: it encloses nothing else.
_INDENT = 1e-4
# The dead times turn the phase by this much in a step, so that no turn is missed.
_RADIANS_OF_DELAY = 0.25
# A dead time turns the phase without end, so the grid follows it for only this many steps.
_MOST_DELAY_STEPS = 4000
# This bounds the time and the memory that one grid takes.
MOST_POINTS = 60_000
# Floats cannot resolve a resonance that is narrower than this fraction of its frequency.
_NARROWEST_PEAK = 1e-15
# With dead times, points are costly, so the grid ends this factor above the fastest feature.
_REACH_WITH_DELAY = 10
# The grid also shows two full turns of the shortest dead time.
_DELAY_PHASE = 4 * np.pi
# This factor beyond the poles and zeros, each is within a degree of its final phase.
REACH = 100
# Features this close, relative to their frequency, are one double root that rounding has split.
_SAME_FEATURE = 1e-7
# A half circle is followed in steps of under six degrees, with a point at its middle.
_ARC_POINTS = 33
# This gives ten points a decade between the half circle at the origin and the main grid.
_START_POINTS = 40
# A cell narrower than this fraction of its frequency has too few floats in it to be cut.
_NARROWEST_CELL = 1e-13
# Refinement ends at this multiple of `MOST_POINTS`, since rough data would never satisfy it.
_MOST_GROWTH = 4
# Entries below this fraction of their row's largest are judged by it, as their shape is unseen.
_SMALL_ENTRY = 1e-3
# A bend between relative moves smaller than this is invisible, and may be rounding.
_LEAST_MOVE = 0.01
# In radians. A bend of more than about seven degrees shows as a corner.
_SHARP_BEND = 0.12
# An entry that moves by more than this fraction of its size may hide a loop between the points.
_LARGE_MOVE = 0.25


def feature_range(features: Array) -> tuple[float, float]:
    """The least and the greatest frequency at which something happens."""
    sizes = np.abs(features[features != 0])
    return (float(sizes.min()), float(sizes.max())) if len(sizes) else (1.0, 1.0)


def corner_range(plant: Plant, further: Sequence[float] = ()) -> tuple[float, float]:
    """That of a plant's poles and zeros, of the inverse of its dead time, and of `further`."""
    lag = total_lag(plant)
    return feature_range(np.concatenate([plant.features(), further, [1 / lag] if lag else []]))


def lies_on_axis(features: Array) -> Array:
    """Which of them a contour passes around."""
    on_axis: Array = np.abs(features.real) <= _ON_AXIS * np.abs(features)
    return on_axis


def highest_frequency(plant: Plant) -> float:
    """The Nyquist frequency, or as far as a grid of moderate size can follow the dead times."""
    lag = total_lag(plant)
    followed = _MOST_DELAY_STEPS * _RADIANS_OF_DELAY / lag if lag else np.inf
    return min(followed, plant.nyquist_frequency)


def total_lag(plant: Plant) -> float:
    """The fastest that the dead times can turn det Q, in radians for each unit of frequency."""
    return 0.0 if plant.is_rational else float(sum(x.max(axis=1).sum() for x in plant.all_delays))


def feature_grid(features: Array, low: float, high: float, step: float, closest: float) -> Floats:
    """Frequencies whose spacing is about `step` times the distance to the nearest feature.

    One on the axis is approached to within `closest` of its frequency.
    """
    parts = [np.geomspace(low, high, int(np.log(high / low) / step) + 2)]
    for feature in np.unique(features[features.imag > np.abs(features.real)]):
        narrowest = _NARROWEST_PEAK if feature.real else closest
        width = max(abs(feature.real), narrowest * feature.imag)
        reach = np.arcsinh(feature.imag / (2 * width))
        offsets = width * np.sinh(np.linspace(-reach, reach, 2 * int(reach / step) + 3))
        parts.append(
            feature.imag + (offsets if feature.real else offsets[np.abs(offsets) >= width])
        )
    omega = np.unique(np.concatenate(parts))
    return omega[(low <= omega) & (omega <= high)]


@dataclass(frozen=True)
class Contour:
    """The imaginary axis with half circles around what lies on it; `side` 1 passes to the right."""

    omega: Floats
    centres: Floats
    radii: Floats
    side: int

    @classmethod
    def of(
        cls,
        plant: Plant,
        *,
        side: int,
        step: float,
        high: float | None = None,
        measured: Sequence[float] = (),
    ) -> "Contour":
        """Build a plant's contour. With `side` -1 it starts on the real axis, for counting turns.

        `measured` stands for the poles and zeros of a plant that has no model.
        """
        features = np.append(plant.features(), measured)
        lag = total_lag(plant)
        slowest, fastest = corner_range(plant, measured)
        if high is None and lag:
            shortest = float(min(x[x > 0].min() for x in plant.all_delays))
            high = min(
                max(_REACH_WITH_DELAY * fastest, _DELAY_PHASE / shortest), highest_frequency(plant)
            )
        high = high or (plant.nyquist_frequency if plant.dt else REACH * fastest)
        low = min(slowest, high) / REACH

        on_axis = lies_on_axis(features)
        centres = np.unique(np.abs(features[on_axis].imag))
        gaps = np.abs(1j * centres[:, None] - np.append(features, 0))
        gaps = np.where(gaps > _SAME_FEATURE * centres[:, None], gaps, np.inf).min(
            axis=1, initial=np.inf
        )
        radii = _INDENT * np.where(centres > 0, gaps, low)
        parts = [
            feature_grid(np.where(on_axis, 1j * features.imag, features), low, high, step, _INDENT)
        ]
        arc = np.sin(np.linspace(-np.pi / 2, np.pi / 2, _ARC_POINTS))
        parts += [c + r * arc for c, r in zip(centres, radii, strict=True) if c > 0 or side < 0]
        if side < 0:
            parts += [np.zeros(1), np.geomspace(_INDENT * low, low, _START_POINTS)]
        if lag:
            parts.append(
                np.linspace(low, high, min(int(high * lag / _RADIANS_OF_DELAY), MOST_POINTS) + 2)
            )
        omega = np.unique(np.concatenate(parts))
        return cls(omega[(omega >= 0) & (omega <= high)], centres, radii, side)

    def points(self, omega: Floats) -> Array:
        """The points of the contour at these heights."""
        squares = self.radii**2 - (omega[:, None] - self.centres) ** 2
        points: Array = self.side * np.sqrt(squares.max(axis=1, initial=0)) + 1j * omega
        return points


def subdivided(omega: Floats, cells: Array, pieces: int) -> Floats:
    """The points that cut these intervals into equal pieces."""
    fractions = np.arange(1, pieces) / pieces
    return np.ravel(omega[cells, None] + np.diff(omega)[cells, None] * fractions)


def refine(
    omega: Floats,
    evaluate: Callable[[Floats], Array],
    is_coarse: Callable[[Array], Array],
    *,
    rounds: int,
    pieces: int = 2,
    values: Array | None = None,
) -> tuple[Floats, Array]:
    """Cut the cells that `is_coarse(values)` marks, again and again; values are (point, ...)."""
    values = evaluate(omega) if values is None else values
    for _ in range(rounds):
        with np.errstate(all="ignore"):
            is_wide = np.diff(omega) > _NARROWEST_CELL * omega[1:]
            cells = np.flatnonzero(is_coarse(values) & is_wide)
        if not len(cells) or len(omega) + len(cells) * pieces > _MOST_GROWTH * MOST_POINTS:
            break
        added, places = subdivided(omega, cells, pieces), np.repeat(cells + 1, pieces - 1)
        omega = np.insert(omega, places, added)
        values = np.insert(values, places, evaluate(added), 0)
    return omega, values


def turns_sharply(values: Array) -> Array:
    """The cells in which some entry of a matrix moves far, or beside which it bends."""
    sizes = np.abs(values)
    floor = _SMALL_ENTRY * sizes.max(axis=2, keepdims=True)
    chords = np.diff(values, axis=0)
    moves = np.abs(chords) / (np.minimum(sizes[1:], sizes[:-1]) + floor[1:])
    bends = np.abs(np.angle(chords[1:] / chords[:-1])) * (
        np.maximum(moves[1:], moves[:-1]) > _LEAST_MOVE
    )
    at_corner = np.pad((bends > _SHARP_BEND).any(axis=(1, 2)), 1)
    coarse: Array = (moves > _LARGE_MOVE).any(axis=(1, 2)) | at_corner[1:] | at_corner[:-1]
    return coarse
