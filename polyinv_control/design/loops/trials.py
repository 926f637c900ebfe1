"""What the bands say of a loop's controller, by itself and with the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from ...caching import cached_property
from ..dominance import SIDES, diagonals, perron, radii, spectral_radius
from ..gains.sampled_gains import Samples
from .bands import Bands
from .clearance import Clearance, clearance, loop_discs
from .controllers import FILTER, Controller, Shape, continuous_points

LEAST_GAIN_MARGIN = 1.25
"""A plant that is mostly delay could otherwise have its phase margin at the edge of instability."""
_COARSE_DEGREES = 2  # what the slack of the coarse grid may cost; the fine one decides
_SPARE_DEGREES = 0.1  # for rounding the controller's numbers


class Rung(NamedTuple):
    """One way to close one loop."""

    crossover: float
    sign: int
    shape: Shape


class Failure(NamedTuple):
    """The nearest that a loop came to the goal."""

    phase: float
    loop: int
    omega: float
    is_unstable: bool = False


@dataclass
class Trials:
    """On the bands `by`, for a contour that encloses `unstable` poles of the plant."""

    samples: Samples
    by: str
    unstable: int
    phase_margin: float
    integrates: bool
    dt: float
    _sizes: dict[float, Floats] = field(default_factory=dict)

    @cached_property
    def bands(self) -> Bands:
        """On the grid of the samples."""
        return Bands.of(self.samples, self.by, self.samples.omega)

    @cached_property
    def _small_reach(self) -> Floats:
        """Hopefully, how far each loop's least disc reaches for a unit gain."""
        sizes = np.abs(self.bands.direct) + self.bands.errors
        own = diagonals(sizes)
        others = np.fmin(
            np.fmin(*(radii(sizes, by) for by in SIDES)), own * perron(sizes)[0][:, None]
        )
        return np.asarray((own + others).T)

    def _points(self, bands: Bands) -> Array:
        return continuous_points(self.samples.contour.points(bands.omega), self.dt)

    def controller(self, loop: int, rung: Rung) -> Controller:
        """With the gain that makes the diagonal entry cross over at the rung."""
        corner = float(continuous_points(np.array(1j * rung.crossover), self.dt).imag)
        if rung.crossover not in self._sizes:
            bands = Bands.of(self.samples, "rows", np.array([rung.crossover]))
            sizes = np.abs(bands.centres[:, 0]) ** (-1 if self.samples.is_inverse else 1)
            self._sizes[rung.crossover] = np.where(
                np.isfinite(sizes), sizes, np.abs(bands.direct[0].diagonal())
            )
        size = self._sizes[rung.crossover][loop] * abs(rung.shape(np.array(1j)))
        return Controller(float(rung.sign * rung.shape.level / size), corner, rung.shape)

    def alone(self, loop: int, rung: Rung) -> Failure | None:
        """How the loop fails by itself, if it does."""
        bands, inverse = self.bands, self.samples.is_inverse
        gains = self._own_gains(loop, rung)
        matters = np.abs(gains) * self._small_reach[loop] * LEAST_GAIN_MARGIN > 1
        cells = np.flatnonzero(matters[:-1] | matters[1:])
        if not len(cells):
            return None
        window = slice(cells[0], cells[-1] + 2)
        centres, sizes = bands.centres[loop, window], bands.radii[loop, window]
        discs = loop_discs(centres, sizes, gains[window], inverse=inverse)
        phases = _usable_phases(clearance(discs.over_cells(), inverse=inverse))[cells - cells[0]]
        if phases.min() >= self.phase_margin - _COARSE_DEGREES:
            return None
        return Failure(float(phases.min()), loop, float(bands.omega[cells[phases.argmin()]]))

    @cached_property
    def _shape_values(self) -> Callable[[Shape, float], Array]:
        """The last are kept, since a rung is tried with either sign, and then counted."""
        points = self._points(self.bands)
        return lru_cache(1)(lambda shape, corner: shape(points / corner))

    def _own_gains(self, loop: int, rung: Rung) -> Array:
        gain, corner, shape = self.controller(loop, rung)
        return gain * self._shape_values(shape, corner)

    def added(self, loop: int, rung: Rung) -> int | None:
        """The unstable poles that closing this loop alone would add to its diagonal entry."""
        centres = self.bands.centres[loop]
        entry = 1 / centres if self.samples.is_inverse else centres
        entry = np.where(np.isfinite(entry), entry, self.bands.direct[:, loop, loop])
        differences = 1 + entry * self._own_gains(loop, rung)
        return self.samples.added_poles(differences, differences[-1:, None])

    def is_stable(self, rungs: list[Rung]) -> bool:
        """By the encirclements of det(I + Q C)."""
        gains = np.array([self._own_gains(*pair) for pair in enumerate(rungs)])
        differences = np.eye(len(rungs)) + self.bands.direct * gains.T[:, None, :]
        if not np.isfinite(differences).all():
            return False
        added = self.samples.added_poles(np.linalg.det(differences), differences[-1])
        integrators = len(rungs) * self.integrates
        return added == -(self.unstable + integrators)

    def together(self, rungs: list[Rung], bands: Bands) -> Failure | None:
        """How the loops fail together, if they do."""
        controllers = [self.controller(*pair) for pair in enumerate(rungs)]
        points = self._points(bands)
        gains = np.array([controller(points) for controller in controllers])
        last = np.abs([x.gain * (FILTER if x.shape.lead else 1) for x in controllers])
        tail = self.samples.bound_above * np.maximum(last, np.abs(gains[:, -1]))
        if spectral_radius(tail) * LEAST_GAIN_MARGIN > 1:
            return Failure(0, int(tail.max(axis=0).argmax()), float(bands.omega[-1]))
        phases = _usable_phases(bands.clearance(gains))
        loop, cell = np.unravel_index(phases.argmin(), phases.shape)
        if phases.min() >= self.phase_margin + _SPARE_DEGREES:
            return None
        return Failure(float(phases.min()), int(loop), float(bands.omega[cell]))


def _usable_phases(found: Clearance) -> Floats:
    return np.where(found.rise < LEAST_GAIN_MARGIN, 0, found.phase)
