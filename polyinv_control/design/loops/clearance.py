"""How far Gershgorin discs keep from the critical point, in gain and in phase.

I + Q K is nonsingular at a frequency if the discs of all loops, taken in one way, miss their
critical points. The way may change from one frequency to the next. We take the array's own bands,
but where the loop gain is below 1 also the discs of Q K under the scaling that makes them least.
"""

from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from ..dominance import TINY, diagonals
from ..gains.sweep import chords

# A curve between two samples stays within this multiple of half their distance from the midpoint.
_BULGE = 1.1
# Any positive scaling gives valid discs, and so many steps of the power method give good ones.
_SCALING_STEPS = 8


class Discs(NamedTuple):
    """With the frequency on the last axis, and scaled so that the critical point is -1."""

    centres: Array
    radii: Floats

    def over_cells(self) -> "Discs":
        """For each interval between two samples, a disc that holds all of its own."""
        first, second = self.centres[..., :-1], self.centres[..., 1:]
        radii = np.maximum(self.radii[..., :-1], self.radii[..., 1:])
        return Discs((first + second) / 2, radii + _BULGE * np.abs(second - first) / 2)

    @property
    def reach(self) -> Floats:
        """From the origin."""
        return np.abs(self.centres) + self.radii


class Clearance(NamedTuple):
    """For each disc: by what factors the gain may rise or fall, and by how many degrees turn."""

    rise: Floats
    fall: Floats
    phase: Floats


def clearance(discs: Discs, *, inverse: bool) -> Clearance:
    """A disc that covers the critical point, or is not known, leaves 1, 1 and 0."""
    x, y = -discs.centres.real, np.abs(discs.centres.imag)
    r, size = discs.radii, np.abs(discs.centres)
    left, right = chords(x, y, r)
    with np.errstate(all="ignore"):
        near, far = np.maximum(left, 0), np.where(right > 0, right, np.nan)
        low, high = (near, far) if inverse else (1 / far, 1 / near)
        rise = np.where((low > 1) & (far > 0), low, np.inf)
        fall = np.where((high < 1) & (far > 0), 1 / high, np.inf)
        gap = np.abs(size - 1)
        width = 2 * np.arcsin(np.minimum(np.sqrt((r - gap) * (r + gap) / (4 * size)), 1))
        phase = np.where(gap <= r, np.degrees(np.arctan2(y, x) - width), np.inf)
    is_clear = np.abs(discs.centres + 1) > r
    return Clearance(
        np.where(is_clear, rise, 1), np.where(is_clear, fall, 1), np.where(is_clear, phase, 0)
    )


def loop_discs(centres: Array, radii: Floats, gains: Array, *, inverse: bool) -> Discs:
    """An array's own discs, for loops with these gains at each frequency."""
    with np.errstate(all="ignore"):
        factors = 1 / gains if inverse else gains
        return Discs(centres * factors, radii * np.abs(factors))


def least_discs(direct: Array, errors: Floats, gains: Array) -> Discs:
    """Those of Q K, scaled to reach about equally far. `gains` has the shape (loop, frequency)."""
    # With the frequency on the last axis, each step works on long rows, which is far quicker.
    sizes = np.ascontiguousarray(np.moveaxis(np.abs(direct) + errors, 0, -1)) * np.abs(gains)
    scaling = np.ones(gains.shape)
    with np.errstate(all="ignore"):
        for _ in range(_SCALING_STEPS):
            scaling = np.sqrt(scaling * ((sizes * scaling).sum(axis=1) + TINY))
            scaling /= scaling.max(axis=0)
        centres, reach = diagonals(direct).T * gains, (sizes * scaling).sum(axis=1) / scaling
        return Discs(centres, np.maximum(reach - np.abs(centres), 0))


def joint_clearance(own: Discs, least: Discs, *, inverse: bool) -> Clearance:
    """For each loop and each interval between samples."""
    least = least.over_cells()
    first, second = clearance(own.over_cells(), inverse=inverse), clearance(least, inverse=False)
    is_small = (least.reach < 1).all(axis=0)
    # The gains and the phases are two separate promises, so each takes the better way.
    is_wider = is_small & (first.rise.min(axis=0) < second.rise.min(axis=0))
    return Clearance(
        np.where(is_wider, second.rise, first.rise),
        np.where(is_wider, second.fall, first.fall),
        np.where(is_small, second.phase, first.phase),
    )
