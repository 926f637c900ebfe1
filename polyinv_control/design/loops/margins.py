"""The gain and phase margins that the bands guarantee."""

from typing import Any

import numpy as np

from ...algebra.printing.reports import tabulate
from ...algebra.printing.streams import printable
from ...aliases import Array, Floats
from ...errors import InputError
from ..contour import MOST_POINTS, feature_range
from ..dominance import SCALED, SIDES, spectral_radius
from ..gains.band_gains import samples_of
from ..gains.modelled_gains import envelope_above
from ..gains.sampled_gains import Samples
from ..plant import Plant
from .bands import Bands
from .clearance import Clearance

# The bands are followed until the loop gain stays below this, which then bounds the gain margin.
_LAST_GAIN, _LAST_GAIN_WITH_DELAY = 1e-6, 1e-2
_LEVEL = 1.1  # a loop gain within this factor of its limit at infinity has levelled off
_ROUNDS, _PIECES = 10, 4  # they can narrow a cell a millionfold, and its disc's slack with it
# An interval is cut while its margin is this close to the least, a distance that shrinks with it.
_NEAR_DEGREES, _NEAR_FACTOR = 2.0, 1.05
_SLACK = 1e-5  # of a disc's reach; less moves no margin by a thousandth of a degree


class Margins(tuple[Floats, Floats]):
    """The margins of each loop. It unpacks as `gain, phase`, and prints as a table.

    The loop stays stable while each gain changes by a factor between `lowest_gain` and `gain`, or
    each phase by less than `phase`, in one loop or in all at once.
    """

    lowest_gain: Floats
    """The factor by which each gain may fall, or 0 if it may fall to nothing."""

    def __new__(cls, gain: Floats, phase: Floats, lowest_gain: Floats) -> "Margins":
        margins = super().__new__(cls, (gain, phase))
        margins.lowest_gain = lowest_gain
        return margins

    def __getnewargs__(self) -> tuple[Any, ...]:
        return *self, self.lowest_gain

    @property
    def gain(self) -> np.ndarray:
        """The factor by which each gain may rise."""
        return self[0]

    @property
    def phase(self) -> np.ndarray:
        """The phase margins in degrees. One is infinite if its band never meets the unit circle."""
        return self[1]

    def __repr__(self) -> str:
        return printable(tabulate(margin_lines(self)))


def margin_lines(margins: Margins) -> dict[str, object]:
    """The rows of the table."""
    return {
        f"loop {k}": f"gain margin {_factor(gain)}"
        + f" (and down to {low:.3g})" * bool(low)
        + f", phase margin {phase:.1f} degrees"
        for k, (gain, phase, low) in enumerate(zip(*margins, margins.lowest_gain, strict=True), 1)
    }


def _factor(gain: float) -> str:
    """So large a margin only marks where the bands were left."""
    return f"over {gain:.1g}" if np.isfinite(gain) and gain * _LAST_GAIN >= 1 else f"{gain:.3g}"


def guaranteed_margins(
    plant: Plant, inverse: bool, gains: Floats, unstable_poles: int | None
) -> tuple[Margins, str]:
    """By rows, by columns or scaled, whichever guarantee most; and which gave the phases."""
    if not gains.all():
        raise InputError("a loop with no gain has no margins; give each a gain other than 0")
    samples, unstable = samples_of(plant, inverse, _band_end(plant, gains), unstable_poles)
    tail = float(spectral_radius(samples.bound_above * np.abs(gains)))
    if tail >= 1 and not plant.is_rational:
        raise InputError(
            f"no margins are guaranteed: the loop gain may still be {tail:.3g} above ω = "
            f"{samples.omega[-1]:.4g}"
        )
    ways = (*SIDES, SCALED) if plant.size > 1 else SIDES[:1]
    sides = [_resolved(samples, by, gains) for by in ways]
    best = int(np.argmax([found.phase.min().round(2) for _, found in sides]))
    omega, found = sides[best]
    if not found.phase.all():
        loop, cell = np.argwhere(found.phase == 0)[0]
        raise InputError(
            f"no margins are guaranteed: the band of loop {loop + 1} covers its critical point at "
            f"ω = {omega[cell]:.4g}; lower the gains, or make the array more dominant there"
        )
    if not _is_stable(plant, samples, gains, unstable):
        raise InputError("the loop is not stable with these gains, so it has no margins")
    _, widest = max(sides, key=lambda pair: pair[1].rise.min())
    rise = np.minimum(widest.rise.min(axis=1), 1 / tail if 0 < tail < 1 else np.inf)
    return Margins(rise, found.phase.min(axis=1), 1 / widest.fall.min(axis=1)), ways[best]


def _is_stable(plant: Plant, samples: Samples, gains: Floats, unstable: int) -> bool:
    if not plant.is_rational:
        return samples.added_by(gains) == -unstable
    return plant.is_stabilised_by(gains.tolist()) and not plant.lasting_hidden_modes


def _band_end(plant: Plant, gains: Floats) -> float:
    """The frequency from which on the loop gain is small, or level."""
    if plant.G.is_measured or plant.dt:
        return np.inf
    start = 2 * feature_range(plant.features())[1]
    while True:  # a high gain can put the crossover far beyond the poles and zeros
        omega, sizes = envelope_above(plant, start)
        loop_gains = np.maximum.accumulate(spectral_radius(sizes * np.abs(gains))[::-1])[::-1]
        is_falling = loop_gains[len(omega) // 2] > _LEVEL * loop_gains[-1]
        if not (is_falling and loop_gains[-1] > _LAST_GAIN):
            break
        start = float(omega[-1])
    small = _LAST_GAIN if plant.is_rational else _LAST_GAIN_WITH_DELAY
    if plant.is_rational and not is_falling:
        return float(omega[-1])
    return float(omega[np.argmax(loop_gains <= max(small, _LEVEL * loop_gains[-1]))])


def _resolved(samples: Samples, by: str, gains: Floats) -> tuple[Floats, Clearance]:
    """With the intervals that decide a margin cut until their discs have no slack."""

    def clearance(bands: Bands) -> Clearance:
        found = bands.clearance(gains[:, None])
        # A half circle around a pole stands for one at infinite gain, which no fall can reach.
        is_on_axis = samples.contour.points((bands.omega[1:] + bands.omega[:-1]) / 2).real == 0
        return found._replace(fall=np.where(is_on_axis, found.fall, np.inf))

    bands = Bands.of(samples, by, samples.omega)
    for k in range(_ROUNDS):
        cells = np.flatnonzero(_deciding(clearance(bands), 2.0**-k) & _has_slack(bands))
        if not len(cells) or len(bands.omega) + _PIECES * len(cells) > MOST_POINTS:
            break
        bands = bands.cut(cells, _PIECES)
    return bands.omega, clearance(bands)


def _deciding(found: Clearance, share: float) -> Array:
    is_near = found.phase < found.phase.min(axis=1, keepdims=True) + _NEAR_DEGREES * share
    for factors in (found.rise, found.fall):
        is_near |= factors < factors.min(axis=1, keepdims=True) * _NEAR_FACTOR**share
    return np.asarray(is_near.any(axis=0))


def _has_slack(bands: Bands) -> Array:
    moves = np.abs(np.diff(bands.centres)) + np.abs(np.diff(bands.radii))
    return np.asarray((moves > _SLACK * (np.abs(bands.centres) + bands.radii)[:, 1:]).any(axis=0))
