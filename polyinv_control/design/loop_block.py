"""One block of a loop, plant or compensator, as the design functions need it."""

from typing import Any, cast

import control
import numpy as np
from flint import fmpq_poly

from ..algebra.evaluation.solves import FLOAT_TOLERANCE
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.scalars.numbers import nearest_float
from ..algebra.scalars.polynomials import ONE
from ..algebra.scalars.variable import Variable
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import domain_of
from ..aliases import Array, Floats
from ..analysis.roots import roots
from ..caching import cached_property
from ..errors import InputError
from ..io.adapters.from_control import signals_of
from ..models.reader import read_one
from ..models.value import wrap
from ..systems.delay_poles import corner_roots
from ..systems.description import Description
from ..systems.lost_modes import noting_cancellation
from ..systems.system import System, numeric, simplest
from ..tolerance import answers
from ..tolerance.band import Tolerance

_LARGE_ORDER = 30  # from here on, floats place the grid
# This is barely above rounding, since a lost pole harms the grid and a spare one does not.
_GRID_TOLERANCE = 1e-13
# A larger error could move a gain limit; asking for less would make large plants slow.
_LARGE_TOLERANCE = 1e-7
# The search starts just below each frequency, so that one which was rounded up is still found.
_SEARCH_SLACK = 1e-12
# Frequencies this close differ only by rounding, as after a conversion from hertz.
_SAME_FREQUENCY = 1e-9


class Block:
    """A system with an exact model, or measured data."""

    def __init__(self, system: Any, name: str) -> None:
        self._given, self.is_measured = system, isinstance(system, control.FrequencyResponseData)
        self.has_states = False
        self.delayed: SymbolicMatrix | None = None
        """The model, if it has dead times of its own. `system` and `transfer` are then absent."""
        if self.is_measured:
            self.shape = (system.noutputs, system.ninputs)
            self.variable, self.signals = Variable.of_system(system.dt), signals_of(system)
            return
        given = read_one(system, name)
        core = simplest(given.core if given.has_states else given.transfer())
        if domain_of(core).lags and not core.parameters:
            if given.has_states and not core.is_fraction:
                noting_cancellation(core.model)
            core = core.transfer() if given.has_states else core
            self.delayed = core if core.lags else None
        if self.delayed is None:
            self.has_states = isinstance(core := numeric(core), System)
            self.system = core if self.has_states else System.of_transfer(core)
        self.shape, self.signals = core.shape, core.signals
        self.variable = core.variable if self.delayed else self.model.system_variable

    @property
    def model(self) -> Description:
        return self.system.model

    @property
    def is_large(self) -> bool:
        """Whether it has so many unknowns that exact work is better avoided."""
        return self.has_states and self.model.A.shape[0] > _LARGE_ORDER

    @property
    def transfer(self) -> ExactFraction:
        return cast(ExactFraction, self.model.transfer)

    @property
    def matrix(self) -> Any:
        """The public transfer matrix, with any dead times."""
        return wrap(self.delayed or self.transfer)

    @property
    def modes(self) -> fmpq_poly:
        """The characteristic polynomial; a transfer matrix is taken as minimal."""
        if self.delayed:
            return ONE  # they are counted by `closed_half_plane_poles`
        return self.model.modes if self.has_states else self.model.transfer_poles

    @property
    def measured_omega(self) -> Floats:
        return np.sort(np.asarray(self._given.omega, dtype=np.float64))

    @cached_property
    def features(self) -> Array:
        """The poles and zeros of the block, around which the grid is made finer."""
        if self.delayed:
            return corner_roots(self.delayed)
        model = self.model
        if self.is_large:
            return answers.rough_features(model, Tolerance.read(_GRID_TOLERANCE))
        return np.concatenate([roots(model.modes), roots(model.transmission_zeros)])

    def evaluate(self, points: Array) -> Array:
        """Return the block's values at the points, with shape (point, output, input)."""
        if not self.has_states:
            return np.moveaxis((self.delayed or self.transfer)(points), -1, 0)
        tolerance = _LARGE_TOLERANCE if self.is_large else FLOAT_TOLERANCE
        return np.moveaxis(self.system.evaluate(points, tolerance), -1, 0)

    def envelope(self, points: Array) -> Floats:
        """The sizes of the values on the stability boundary, whatever the phases of its delays."""
        if not self.delayed:
            return np.abs(self.evaluate(points))
        sizes = [[entry.envelope(points.imag) for entry in row] for row in self.delayed.quasi.rows]
        return np.moveaxis(np.array(sizes), -1, 0)

    @property
    def longest_delays(self) -> Floats:
        """For each entry."""
        if not self.delayed:
            return np.zeros(self.shape)
        times = ([abs(t) for part in x for t in part.terms] for x in self.delayed.quasi.entries)
        return np.reshape([nearest_float(max(own)) for own in times], self.shape)

    @property
    def excess(self) -> int:
        """The power of s or z with which it grows at infinity, at most."""
        if not self.delayed:
            return self.transfer.excess
        return max(num.degree - int(den.first.degree()) for num, den in self.delayed.quasi.entries)

    def measured(self, omega: Floats) -> Array:
        """The data at these frequencies, which must be among those measured."""
        known = self.measured_omega
        places = np.searchsorted(known, omega * (1 - _SEARCH_SLACK)).clip(max=len(known) - 1)
        missing = ~np.isclose(known[places], omega, rtol=_SAME_FREQUENCY, atol=0)
        if missing.any():
            raise InputError(f"the measured data have no frequency {omega[missing][0]:g}")
        data = np.asarray(self._given.frdata, dtype=np.complex128)
        return np.moveaxis(data[:, :, np.argsort(self._given.omega)[places]], -1, 0)
