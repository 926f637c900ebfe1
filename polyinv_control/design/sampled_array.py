"""The values of a Nyquist array on a grid, and what follows from them."""

from numbers import Integral
from typing import Any

import numpy as np

from ..algebra.evaluation.solves import solve_each
from ..aliases import Array, Floats
from ..caching import cached_property
from ..errors import InputError, warn
from ..systems.responses.simulator import read_reals
from . import dominance
from .contour import Contour, refine, turns_sharply
from .dominance import SIDES, describe_bands
from .gains import measured_gains, modelled_gains, rational_gains
from .gains.verdict import Verdict
from .loops.clearance import spectral_radius
from .plant import Plant

_STEP = 0.1  # of the distance to the nearest pole or zero: enough for a smooth picture
_ROOM = 0.2  # of the critical gain; a band that may end does so before it comes this near
_REFINEMENTS = 5  # each halves the steps where a curve turns


class SampledArray:
    """Q^-1 or Q at the points `contour`, whose heights are `omega`; `values` is (point, p, p)."""

    def __init__(
        self, plant: Plant, inverse: bool, omega: Floats, contour: Array, values: Array
    ) -> None:
        self.plant, self.inverse = plant, inverse
        self.omega, self.contour, self.values = omega, contour, values
        self.singular_omega: Floats = omega[np.isnan(values).any(axis=(1, 2))]

    @classmethod
    def of(cls, plant: Plant, omega: Any, inverse: bool) -> "SampledArray":
        """On the user's frequencies, or if these are None on a grid that follows the plant."""
        evaluate = plant.inverse if inverse else plant.direct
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
        values[~np.isfinite(values).all(axis=(1, 2))] = np.nan
        array = cls(plant, inverse, omega, contour, values)
        if len(array.singular_omega):
            warn(f"{array.singular_note()}; the array is NaN there")
        return array

    @cached_property
    def perron(self) -> tuple[Floats, Floats]:
        return dominance.perron(self.values)

    @cached_property
    def _verdicts(self) -> dict[int | None, Verdict]:
        return {}

    def verdict(self, unstable_poles: int | None) -> Verdict:
        """The stable gains, or why there are none."""
        check_count(self.plant, unstable_poles)
        if unstable_poles not in self._verdicts:
            self._verdicts[unstable_poles] = self._judge(unstable_poles)
        return self._verdicts[unstable_poles]

    def _judge(self, unstable_poles: int | None) -> Verdict:
        if self.plant.is_rational:
            return rational_gains.verdict(self.plant, self.inverse)
        if self.plant.G.is_measured:
            return measured_gains.verdict(self.plant, self.inverse, self.omega, unstable_poles)
        return modelled_gains.verdict(
            self.plant, self.inverse, float(self.omega[-1]), unstable_poles
        )

    def dominant_side(self) -> str:
        """The rows, unless the columns stay dominant up to a higher frequency."""

        def held(by: str) -> int:
            worst = np.nan_to_num(dominance.ratios(self.values, by).max(axis=1))
            return int(np.argmax(np.append(worst, 1) >= 1))

        return max(SIDES, key=held)

    def _covers(self, radii: Floats, gains: Any) -> Array:
        """For each frequency, whether a disc holds its critical point."""
        distances = np.abs(dominance.diagonals(self.values) - self.critical_points(gains))
        return np.asarray((distances <= radii).any(axis=1))

    def _needing_dominance(self, gains: Any) -> int:
        """The number of frequencies before the loop gain stays below 1."""
        with np.errstate(all="ignore"):
            Q = solve_each(self.values, np.eye(self.plant.size)) if self.inverse else self.values
            is_small = spectral_radius(np.abs(Q * self.read_gains(gains))) < 1
        return int(np.flatnonzero(~is_small).max(initial=-1)) + 1

    def needs_scaling(self, by: str, gains: Any) -> bool:
        """Whether only the best scaling keeps the bands off the critical points, where it must."""
        plain, scaled = (
            self._covers(dominance.band_radii(self.values, way), gains)[
                : self._needing_dominance(gains)
            ].any()
            for way in (by, dominance.SCALED)
        )
        return bool(plain and not scaled)

    def harmless_from(self, radii: Floats, gains: Any) -> int | None:
        """Where a band may end, if its discs hold a critical point only at a small loop gain."""
        covers, count = self._covers(radii, gains), self._needing_dominance(gains)
        if covers[:count].any() or not covers.any():
            return None
        room = _ROOM * np.nan_to_num(np.abs(self.critical_points(gains)), posinf=0)
        return count + int(self._covers(radii + room, gains)[count:].argmax()) or None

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
        name = self.plant.signals.name
        return f"{'Inverse' if self.inverse else 'Direct'} Nyquist array" + (
            f" of {name}" if name else ""
        )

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
