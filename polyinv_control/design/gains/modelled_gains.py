"""Stable gains for a model that has dead times, or that is dominant only at low frequencies."""

from collections.abc import Sequence

import numpy as np

from ...algebra.scalars.polynomials import common_multiple, product
from ...aliases import Array, Floats
from ...analysis.roots import count_roots
from ...errors import InputError
from ..contour import STEP, Contour, highest_frequency, refine, total_lag, turns_sharply
from ..loop_block import Block
from ..plant import Plant
from .sampled_gains import BETWEEN_POINTS, ROUNDS, Samples, enclosed_poles, grid_above

# Over the last decade a proper entry is level or falls, while an improper one grows tenfold.
_IMPROPER_GROWTH = 2
# Growth is measured over this ratio of frequencies.
_DECADE = 10
# Above the band, Q itself is followed up to this multiple of its end.
_FOLLOWED = 30
# In such steps of phase, a sum of delayed terms gains at most 1% of their sizes between points.
_RADIANS = 0.2
# Sums of input and output delays match the given delays only to within rounding.
_DELAY_ROUNDING = 1e-12


class Modelled(Samples):
    """`features` are further points that the contour must follow, or pass around."""

    def __init__(
        self, plant: Plant, inverse: bool, high: float, features: Sequence[float] = ()
    ) -> None:
        high = min(high, plant.nyquist_frequency)
        contour = Contour.of(plant, side=-1, step=STEP, high=high, measured=features)
        super().__init__(plant, inverse, contour, contour.omega)
        self.omega, self.values = refine(
            self.omega, self._array, turns_sharply, rounds=ROUNDS, values=self.values
        )

    def _array(self, omega: Floats) -> Array:
        return self._plant.array(self.contour.points(omega), self.is_inverse)

    def known(self, omega: Floats, direct: Array | None = None) -> tuple[Array, Floats]:
        if direct is None:
            direct = self.direct(omega)[0]
        points = self.contour.points(omega)
        values = self._plant.inverse(points, direct) if self.is_inverse else direct
        return values, np.zeros(values.shape)

    def direct(self, omega: Floats) -> tuple[Array, Floats]:
        values = self._plant.direct(self.contour.points(omega))
        return values, np.zeros(values.shape)

    def _bound_above_band(self) -> Floats:
        omega, sizes = envelope_above(self._plant, self.omega[-1])
        if not np.isfinite(sizes).all() or not (lag := total_lag(self._plant)):
            return np.asarray(sizes.max(axis=0))
        # Close above the band the delays' phases are known, and they may keep Q well below that.
        reach = max(min(_FOLLOWED * omega[0], highest_frequency(self._plant)), omega[0])
        near = np.union1d(omega[omega <= reach], np.arange(omega[0], reach, _RADIANS / lag))
        slack = (BETWEEN_POINTS - 1) * sizes[omega <= reach].max(axis=0)
        followed = np.abs(self._plant.direct(1j * near)).max(axis=0) + slack
        beyond = sizes[max(np.searchsorted(omega, near[-1]) - 1, 0) :].max(axis=0)
        return np.asarray(np.maximum(followed, beyond))


def envelope_above(plant: Plant, low: float) -> tuple[Floats, Floats]:
    """Frequencies from `low` on, and bounds on |Q| near each; infinite where it has none."""
    omega = grid_above(plant, low)
    if omega is None or (plant.dt and plant.exact.excess > 0):
        return np.array([low]), np.full((1, plant.size, plant.size), np.inf)
    sizes = BETWEEN_POINTS * plant.envelope(omega)
    if not plant.dt:
        earlier = sizes[np.argmax(omega > omega[-1] / _DECADE)]
        sizes[-1][sizes[-1] > _IMPROPER_GROWTH * earlier] = np.inf
    return omega, np.nan_to_num(sizes, nan=np.inf, posinf=np.inf)


def open_loop_count(plant: Plant, given: int | None) -> int:
    """Count the open-loop poles that the contour encloses."""
    if given is not None:
        own = count_roots(plant.G.modes, False).outside
        return enclosed_poles(plant, is_given=True) - own + given
    if not plant.is_rational and plant.delay.any() and not _delays_keep_poles(plant.G, plant.delay):
        raise InputError(
            "an unstable pole is shared by entries with different delays, which can change its "
            "multiplicity: pass unstable_poles=, the plant's right-half-plane poles"
        )
    return enclosed_poles(plant)


def _delays_keep_poles(G: Block, delay: Floats) -> bool:
    """Whether the delays sit at inputs and outputs, or no delay could raise the count."""
    if np.allclose(delay, delay[:, :1] + delay[:1] - delay[0, 0], rtol=_DELAY_ROUNDING, atol=0):
        return True
    rows = G.transfer.ratios()
    for lines in (rows, zip(*rows, strict=True)):
        most = product(common_multiple(ratio.denominator for ratio in line) for line in lines)
        if sum(count_roots(most, False)) == sum(count_roots(G.model.transfer_poles, False)):
            return True
    return False
