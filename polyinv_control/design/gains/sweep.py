"""The parts of the real axis that a Gershgorin band covers, and the gains that they leave free.

A sample is a row (x, y, r): a disc about x + jy. Loop i stays dominant for the offset c exactly
when -c lies in none of its discs; c is the gain for an inverse array, one over it for a direct one.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from ..contour import refine

Interval = tuple[float, float]

# Each free interval gives up this fraction at both ends, which covers the error of sampling.
_MARGIN = 1e-6
# A relative change below this is far within the margin, so it needs no further samples.
_RESOLUTION = 1e-10
# A disc whose radius is less than this fraction of its height cannot reach the axis in a step.
_NEAR_AXIS = 0.2
# So many rounds narrow a cell by a factor of 2e9, which is about the resolution.
_ROUNDS = 12
# Cutting a cell into several pieces at once saves rounds of evaluation.
_PIECES = 6
# A trial gain lies this multiple of the end's size inside; more than 1, so that it is not zero.
_BEYOND_END = 1.5
# A trial gain lies a little off the middle, which is zero for a symmetric interval.
_LOW_WEIGHT, _HIGH_WEIGHT = 0.55, 0.45


class Choice(NamedTuple):
    """An interval of gains for one loop, and the unstable poles that it adds."""

    interval: Interval
    added: int


def chords(x: Floats, y: Floats, r: Floats) -> tuple[Floats, Floats]:
    """Where each disc meets the real axis; NaN if it does not."""
    with np.errstate(all="ignore"):
        half = np.sqrt(r - np.abs(y)) * np.sqrt(r + np.abs(y))
    return x - half, x + half


def near_peaks(values: Floats, scale: Floats | float) -> Array:
    """The cells beside each local maximum that is not yet resolved."""
    with np.errstate(all="ignore"):
        rises = np.diff(values)
        least = _RESOLUTION * np.broadcast_to(scale, values.shape)[1:-1]
        steep = np.maximum(rises[:-1], -rises[1:]) > least
        peaks = np.pad((rises[:-1] >= 0) & (rises[1:] <= 0) & steep, 1)
    cells: Array = peaks[1:] | peaks[:-1]
    return cells


def _unresolved(discs: Floats) -> Array:
    x, y, r = discs.T
    low, high = chords(x, y, r)
    scale, meets = np.abs(x) + r, np.isfinite(low)
    moves = np.abs(np.diff(discs, axis=0)).max(axis=1) > _RESOLUTION * scale[1:]
    edges = (meets[1:] != meets[:-1]) | ((y[1:] * y[:-1] < 0) & ~meets[1:])
    # A disc may dip onto the axis between two samples that both miss it.
    nearness = np.where(meets, np.nan, r / np.abs(y))
    dips = near_peaks(np.where(nearness > _NEAR_AXIS, nearness, np.nan), 1.0)
    cells: Array = (edges & moves) | dips | near_peaks(high, scale) | near_peaks(-low, scale)
    return cells


def resolve(omega: Floats, discs: Floats, sample: Callable[[Floats], Floats]) -> Floats:
    """The discs, with more where the band meets the axis, nears it, or turns back along it."""
    return refine(omega, sample, _unresolved, rounds=_ROUNDS, pieces=_PIECES, values=discs)[1]


def wrapped(discs: Floats) -> list[Interval]:
    """What a continuous band through these discs covers."""
    x, y, r = discs.T
    low, high = chords(x, y, r)
    joined = np.column_stack([np.fmin(low[1:], low[:-1]), np.fmax(high[1:], high[:-1])])
    cells = np.flatnonzero(y[1:] * y[:-1] < 0)
    crossings = x[cells] + (x[cells + 1] - x[cells]) * y[cells] / (y[cells] - y[cells + 1])
    reach = np.maximum(r[cells], r[cells + 1])
    found = np.vstack([joined, np.column_stack([crossings - reach, crossings + reach])])
    return [(a, b) for a, b in found.tolist() if a <= b]


def free_gains(taken: list[Interval], inverse: bool) -> list[Interval]:
    """The intervals of gain whose critical point lies in none of `taken`."""
    offsets, edge = [], -np.inf
    for low, high in sorted((-high, -low) for low, high in taken):
        if low > edge:
            offsets.append((edge, low))
        edge = max(edge, high)
    if edge < np.inf:
        offsets.append((edge, np.inf))
    gains = offsets if inverse else _reciprocals(offsets)
    narrowed = [
        (a + _MARGIN * abs(a) if a > -np.inf else a, b - _MARGIN * abs(b) if b < np.inf else b)
        for a, b in gains
    ]
    return [(a + 0.0, b + 0.0) for a, b in narrowed if a < b]


def _reciprocals(offsets: list[Interval]) -> list[Interval]:
    halves = [half for a, b in offsets for half in ([(a, 0), (0, b)] if a < 0 < b else [(a, b)])]
    return sorted((1 / b if b else -np.inf, 1 / a if a else np.inf) for a, b in halves)


def joined_at_zero(gains: list[Interval]) -> list[Interval]:
    """For a direct array that stays finite: gains of either sign meet at the open loop."""
    below = [a for a, b in gains if b == 0]
    above = [b for a, b in gains if a == 0]
    if not (below and above):
        return gains
    return sorted([(below[0], above[0]), *(pair for pair in gains if 0 not in pair)])


def inside(interval: Interval) -> float:
    """A nonzero gain well within the interval."""
    low, high = interval
    if np.isinf(low) and np.isinf(high):
        return 1.0
    if np.isinf(low) or np.isinf(high):
        end, direction = (high, -1) if np.isinf(low) else (low, 1)
        return end + direction * (_BEYOND_END * abs(end) or 1.0)
    return (_LOW_WEIGHT * low + _HIGH_WEIGHT * high) or high / 2


def boxes(choices: list[list[Choice]], needed: int) -> Iterator[Floats]:
    """Each way to choose one interval a loop so that the added poles come to `needed`."""
    if not choices:
        yield np.zeros((0, 2))
    elif all(choices):
        fewest = sum(min(choice.added for choice in loop) for loop in choices[1:])
        most = sum(max(choice.added for choice in loop) for loop in choices[1:])
        for interval, added in choices[0]:
            if fewest <= needed - added <= most:
                for rest in boxes(choices[1:], needed - added):
                    yield np.vstack([interval, rest])
