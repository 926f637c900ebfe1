"""The values of a Nyquist array on a grid, and what follows from them."""

from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from ..aliases import Array, Floats
from ..caching import cached_property
from ..errors import InputError, warn
from ..systems.responses.simulator import read_reals
from . import dominance
from .contour import Contour, refine, turns_sharply
from .dominance import SIDES, describe_bands
from .gains import rational_gains
from .gains.band_gains import band_verdict
from .gains.verdict import Verdict
from .plant import Plant

_STEP = 0.1  # of the distance to the nearest pole or zero: enough for a smooth picture
_REFINEMENTS = 5  # each halves the steps where a curve turns


class SampledArray:
    """Q^-1 or Q at the points `contour`, whose heights are `omega`; `values` is (point, p, p)."""

    def __init__(
        self, plant: Plant, inverse: bool, omega: Floats, contour: Array, values: Array
    ) -> None:
        self.plant, self.inverse = plant, inverse
        self.omega, self.contour, self.values = omega, contour, values
        self.singular_omega: Floats = omega[np.isnan(values).any(axis=(1, 2))]
        self._verdicts: dict[int | None, Verdict] = {}

    @classmethod
    def of(cls, plant: Plant, omega: Any, inverse: bool) -> "SampledArray":
        """On the user's frequencies, or if these are None on a grid that follows the plant."""
        evaluate = partial(plant.array, inverse=inverse)
        if omega is None and not plant.G.is_measured:
            plant.require_nonsingular()
            path = Contour.of(plant, side=1, step=_STEP)
            omega, values = refine(
                path.omega, lambda w: evaluate(path.points(w)), turns_sharply, rounds=_REFINEMENTS
            )
            contour = path.points(omega)
        else:
            omega = np.sort(read_frequencies(plant, omega).ravel())
            contour = 1j * omega
            values = evaluate(contour)
            if not inverse or np.isnan(values).all():
                plant.require_nonsingular()
        values[~dominance.finite(values)] = np.nan
        array = cls(plant, inverse, omega, contour, values)
        if len(array.singular_omega):
            warn(f"{array.singular_note()}; the array is NaN there")
        return array

    @cached_property
    def perron(self) -> tuple[Floats, Floats]:
        return dominance.perron(self.values)

    def verdict(self, unstable_poles: int | None) -> Verdict:
        """The stable gains, or why there are none."""
        check_count(self.plant, unstable_poles)
        if unstable_poles not in self._verdicts:
            self._verdicts[unstable_poles] = self._judge(unstable_poles)
        return self._verdicts[unstable_poles]

    def _judge(self, unstable_poles: int | None) -> Verdict:
        if self.plant.is_rational:
            return rational_gains.verdict(self.plant, self.inverse)
        band = float(self.omega[0]), float(self.omega[-1])
        return band_verdict(self.plant, self.inverse, band, unstable_poles)

    def lines(self, unstable_poles: int | None) -> dict[str, object]:
        """Return the rows of the printed summary."""
        lines: dict[str, object] = {}
        for by in SIDES:
            ratios = dominance.ratios(self.values, by).max(axis=1)
            failing = dominance.bands(self.omega, ratios >= 1)
            state = f"fails at {describe_bands(failing)}" if failing else "holds on the whole grid"
            lines[f"dominance by {by}"] = f"{state} (largest ratio {np.fmax.reduce(ratios):.3g})"
        if len(self.singular_omega):
            lines["no array"] = self.singular_note()
        lines.update(self._gain_lines(unstable_poles))
        return lines

    def _gain_lines(self, unstable_poles: int | None) -> dict[str, object]:
        try:
            verdict = self.verdict(unstable_poles)
        except InputError:
            if unstable_poles is not None:
                raise
            return {"stable gains": "need the count of right-half-plane poles: see stable_gains()"}
        lines: dict[str, object] = {"checked": "at all frequencies"}
        if verdict.band is not None:
            lines["checked"] = f"the band {describe_bands([verdict.band])}; above it, loop gain < 1"
        if not verdict.boxes:
            lines["stable gains"] = (
                f"none shown, as the theorem is only sufficient: {verdict.reason}"
            )
        for number, box in enumerate(verdict.boxes, 1):
            ranges = (f"{a:.4g} < k{i} < {b:.4g}" for i, (a, b) in enumerate(box, 1))
            lines[f"stable gains, box {number}"] = ",  ".join(ranges)
        return lines

    def read_gains(self, gains: Any) -> Floats:
        """One for each loop."""
        values = read_reals(gains, "gains")
        if values.shape not in ((), (self.plant.size,)):
            raise InputError(f"gains must be one number or {self.plant.size}, one for each loop")
        return np.zeros(self.plant.size) + values

    def critical_points(self, gains: Any) -> Floats:
        """For each loop, the point that its band must avoid."""
        values = self.read_gains(gains)
        with np.errstate(divide="ignore"):
            return 0.0 - (values if self.inverse else 1 / values)

    def labels(self) -> tuple[list[str], list[str]]:
        """The labels of the array's rows and of its columns."""
        names = self.plant.signals.keywords((self.plant.size, self.plant.size))
        pair = names["outputs"], names["inputs"]
        return pair[::-1] if self.inverse else pair

    def title(self) -> str:
        kind, name = "Inverse" if self.inverse else "Direct", self.plant.signals.name
        return f"{kind} Nyquist array of {name}" if name else f"{kind} Nyquist array"

    def singular_note(self) -> str:
        points = self.contour[np.isnan(self.values).any(axis=(1, 2))]
        return self.plant.lack_of_values(points, inverse=self.inverse)


def check_count(plant: Plant, unstable_poles: Any) -> None:
    """Refuse the user's `unstable_poles` where it is no count, or is not needed."""
    if unstable_poles is not None:
        if not isinstance(unstable_poles, Integral) or unstable_poles < 0:
            raise InputError(f"unstable_poles must be a count, not {unstable_poles!r}")
        if plant.is_rational:
            raise InputError("this plant's poles are counted exactly; leave unstable_poles out")


def read_frequencies(plant: Plant, omega: Any) -> Floats:
    """One frequency or a list of them; None stands for those of measured data."""
    if omega is None and plant.G.is_measured:
        return plant.G.measured_omega
    values = read_reals(omega, "omega")
    if values.ndim > 1 or not values.size or (values < 0).any():
        raise InputError("omega must be one frequency or a list of them, none negative")
    return values
