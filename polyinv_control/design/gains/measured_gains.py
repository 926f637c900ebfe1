"""Stable gains for measured data.

Only G is taken from the samples. Compensators and dead times are evaluated exactly, on a grid that
follows their own poles and zeros from ω = 0 on, and each Gershgorin disc grows by what the error of
G can do to it. Where that error hides the inverse, the loop gain is kept below 1 instead.
"""

from collections.abc import Sequence

import numpy as np

from ...algebra.evaluation.solves import solve_each
from ...aliases import Array, Floats
from ...caching import cached_property
from ...errors import InputError
from ..contour import STEP, Contour
from ..dominance import SIDES, Band, diagonals, line_sums, ratios
from ..loop_block import Block
from ..plant import Plant
from .measurement import Measurement
from .roughness import FEWEST_SAMPLES
from .sampled_gains import BETWEEN_POINTS, Samples, enclosed_poles, grid_above
from .sweep import Interval
from .verdict import TOO_FEW, Verdict

_LARGE_ERROR = 0.25  # of a diagonal entry of the inverse; mild noise stays below it
_WIDE = 0.6  # radius over centre; a wider disc on the real axis bars more than a gain limit does
_HIGH_GAIN = 5  # with this loop gain, it does not matter whether an integrator is a slow lag


def measurement(
    plant: Plant, band: Band, unstable_poles: int | None
) -> tuple[Measurement, int] | Verdict:
    """The data and the count of poles that the contour encloses; or why the data prove nothing."""
    if unstable_poles is None:
        raise InputError(
            "measured data do not show unstable poles: pass unstable_poles=, "
            "which is 0 for a stable plant"
        )
    known = np.unique(plant.G.measured_omega[plant.G.measured_omega >= 0])
    if len(known) < FEWEST_SAMPLES or band[1] <= known[0]:
        return Verdict(reason=TOO_FEW, band=band)
    values = plant.G.measured(known)
    if not np.isfinite(values).all():
        return Verdict(reason="some samples are infinite or NaN; leave them out", band=band)
    data = Measurement(known, values)
    if missed := data.missed_resonance():
        reason = (
            "the samples miss a resonance near ω = {:.4g} in entry [{}, {}], or are too noisy "
            "there; measure more frequencies around it"
        )
        return Verdict(reason=reason.format(*missed), band=band, warns=True)
    if not data.has_settled:
        reason = "the response has not settled at the first sample; measure lower frequencies"
        return Verdict(reason=reason, band=band)
    if plant.dt and _excess(plant):
        return Verdict(reason="a compensator is not causal", band=band)
    return data, unstable_poles + data.integrators + enclosed_poles(plant)


def _excess(plant: Plant) -> int:
    """The power of s or z with which the compensators together grow at infinity, at most."""
    return sum(max(block.excess, 0) for block in plant.blocks if not block.is_measured)


class Measured(Samples):
    """`features` are further points that the contour must follow, or pass around."""

    def __init__(
        self,
        plant: Plant,
        inverse: bool,
        high: float,
        data: Measurement,
        features: Sequence[float] = (),
    ) -> None:
        self._data = data
        slowest = -data.omega[data.omega > 0][0]  # so that the grid reaches well below the data
        features = [*features, slowest, *[0] * data.is_sloped]
        contour = Contour.of(plant, side=-1, step=STEP, high=high, measured=features)
        omega = np.union1d(contour.omega, data.omega[data.omega <= high])
        super().__init__(plant, inverse, contour, omega)

    def _factors(self, omega: Floats) -> tuple[Array, Array, Array, Floats]:
        """L, G with its dead times, K, and a bound on the error of G."""
        points = self.contour.points(omega)
        L, K = self._plant.compensators(points)
        G, errors = self._data.at(points)
        return L, G * self._plant.lags(points), K, errors

    def _array(self, omega: Floats) -> Array:
        L, G, K, _ = self._factors(omega)
        with np.errstate(all="ignore"):
            Q: Array = L @ G @ K
            return solve_each(Q, np.eye(self._plant.size)) if self.is_inverse else Q

    def _with_errors(self, omega: Floats) -> tuple[Array, Floats]:
        """The array, and bounds on the errors of its entries."""
        if not self.is_inverse:
            return self.direct(omega)
        L, G, K, errors = self._factors(omega)
        # An error E in G changes Q^-1 by Q^-1 L E (I + K Q^-1 L E)^-1 K Q^-1. The series of that
        # inverse converges, with all signs made positive, exactly if its sum is not negative.
        identity = np.eye(G.shape[2])
        with np.errstate(all="ignore"):
            values = solve_each(L @ G @ K, np.eye(self._plant.size))
            series = solve_each(identity - np.abs(K @ values @ L) @ errors, identity).real
            converges = (series.sum(axis=2) > 0).all(axis=1)
            bound = np.abs(values @ L) @ errors @ np.abs(series) @ np.abs(K @ values)
        return values, np.where(converges[:, None, None], bound, np.inf)

    def direct(self, omega: Floats) -> tuple[Array, Floats]:
        L, G, K, errors = self._factors(omega)
        with np.errstate(all="ignore"):
            return L @ G @ K, np.abs(L) @ errors @ np.abs(K)

    @cached_property
    def _is_hidden(self) -> Array:
        """The points of the grid at which errors hide the inverse, and their neighbours."""
        if not self.is_inverse:
            return np.zeros(len(self.omega), bool)
        errors = self._with_errors(self.omega)[1]
        hidden = np.ones(len(self.omega), bool)
        for by in SIDES:
            with np.errstate(all="ignore"):
                doubt = line_sums(errors, by) / np.abs(diagonals(self.values))
            widest = np.maximum(_WIDE, np.abs(np.sin(np.angle(diagonals(self.values)))))
            is_clear = (doubt < _LARGE_ERROR) | (ratios(self.values, by) + doubt < widest)
            hidden &= ~is_clear.all(axis=1)
        return np.convolve(hidden, np.ones(3), mode="same") > 0

    def _worst_ratios(self, by: str) -> tuple[Floats, Floats]:
        return self.omega, np.where(self._is_hidden, 0, ratios(self.values, by).max(axis=1))

    def known(self, omega: Floats, direct: Array | None = None) -> tuple[Array, Floats]:
        values, errors = self._with_errors(omega)
        values[np.interp(omega, self.omega, ~self._is_hidden) == 0] = complex(np.nan, np.nan)
        return values, errors

    def _covered(self, loop: int, by: str) -> list[Interval]:
        taken = super()._covered(loop, by)
        below = self.omega[self.omega <= self._data.omega[0]]
        L, K = self._plant.compensators(self.contour.points(below))
        sizes = np.abs((L @ self._data.integrating_part @ K)[..., loop, loop])
        if not sizes.any():
            return taken
        # What looks like an integrator may level off right below the first sample.
        edge = max(float(sizes.min()) / _HIGH_GAIN, np.finfo(float).tiny)
        if self.is_inverse:
            return [*taken, (-1 / edge, 1 / edge)]
        return [*taken, (-np.inf, -edge), (edge, np.inf)]

    def _bound_off_band(self) -> Floats:
        values, errors = self.direct(self.omega)
        bound: Floats = (np.abs(values) + errors)[self._is_hidden].max(axis=0, initial=0)
        return np.maximum(bound, super()._bound_off_band())

    def _bound_above_band(self) -> Floats:
        plant, known, top = self._plant, self._data.omega, self.omega[-1]
        omega = grid_above(plant, top)
        if omega is not None:
            omega = np.union1d(omega, known[(top <= known) & (known <= omega[-1])])
            sizes = self._data.bound(omega, fall=_excess(plant))
            if np.isfinite(sizes).all():
                L, K = plant.compensators(1j * omega, Block.envelope)
                bound: Floats = BETWEEN_POINTS * (L @ sizes @ K).max(axis=0)
                return bound
        return np.full((plant.size, plant.size), np.inf)
