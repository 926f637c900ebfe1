"""The bands of all loops along the contour, for a model or for measured data."""

from typing import Any, NamedTuple

import numpy as np

from ...aliases import Array, Floats
from ..contour import subdivided
from ..dominance import band_radii, diagonals
from ..gains.sampled_gains import Samples
from .clearance import Clearance, joint_clearance, least_discs, loop_discs


class Bands(NamedTuple):
    """By rows, by columns or scaled. `centres` and `radii` have the shape (loop, frequency)."""

    omega: Floats
    centres: Array
    radii: Floats
    direct: Array
    errors: Floats
    samples: Samples
    by: str

    @classmethod
    def of(cls, samples: Samples, by: str, omega: Floats) -> "Bands":
        """At these heights of the contour."""
        direct, errors = samples.direct(omega)
        values, doubt = samples.known(omega, direct)
        sizes = np.abs(values) + doubt * ~np.eye(values.shape[1], dtype=bool)
        radii = band_radii(sizes, by) + diagonals(doubt)
        return cls(omega, diagonals(values).T, radii.T, direct, errors, samples, by)

    def cut(self, cells: Array, pieces: int) -> "Bands":
        """With each of these intervals cut into equal pieces."""
        other = Bands.of(self.samples, self.by, subdivided(self.omega, cells, pieces))
        order = np.argsort(np.append(self.omega, other.omega))

        def joined(mine: Any, theirs: Any, axis: int) -> Any:
            return np.concatenate([mine, theirs], axis).take(order, axis)

        omega, centres, radii, direct, errors = map(joined, self, other, (0, 1, 1, 0, 0))
        return Bands(omega, centres, radii, direct, errors, self.samples, self.by)

    def clearance(self, gains: Array) -> Clearance:
        """For loops with these gains, which are numbers or have a value at each frequency."""
        gains, inverse = np.broadcast_to(gains, self.centres.shape), self.samples.is_inverse
        own = loop_discs(self.centres, self.radii, gains, inverse=inverse)
        return joint_clearance(own, least_discs(self.direct, self.errors, gains), inverse=inverse)
