"""The P, PI and PID controllers of single loops, by their shape at the crossover."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.scalars.numbers import read_decimal, read_number
from ...algebra.scalars.polynomials import ONE, Ratio, X, lowest_terms
from ...algebra.scalars.variable import Variable
from ...aliases import Array, Timebase
from ...systems.realization.sampling import substituted_fraction

KINDS = ("P", "PI", "PID")
FILTER = 10  # the derivative levels off at this multiple of its corner, as is usual
_DIGITS = 4
# Ti ω at the crossover. The first costs 11 degrees; a plant that is mostly delay needs the last.
_RESETS = (5, 2.5, 1.2, 0.6, 0.25)
# At a given crossover, the strongest integral action that keeps the margin is best.
_RESETS_AT_A_BANDWIDTH = (*np.geomspace(0.5, 20, 24), 0.25)
_LEADS = (3, 2, 1, 0.5, 0.2)  # Td ω at the crossover; the first gives nearly all the lead there is
# An unstable plant can spare little phase, and a resonant one needs nearly pure integral action.
_WIDE_RESETS, _WIDE_LEADS, _LEVELS = (5, 15, 100, 1.2, 0.25, 0.005), (3, 1, 0), (0.78, 0.4, 0.1)


class Shape(NamedTuple):
    """(1 + 1/(Ti s)) (1 + Td s)/(1 + Td s/10), with Ti and Td in units of 1/ω at the crossover."""

    reset: float = np.inf
    lead: float = 0.0
    level: float = 1.0
    """The loop gain at what would be the crossover. A P loop may have to stay below 1."""

    def __call__(self, x: Array) -> Array:
        """At s = x times the crossover."""
        integral = 1 / (self.reset * x) if np.isfinite(self.reset) else 0
        values: Array = (1 + integral) * (1 + self.lead * x) / (1 + self.lead * x / FILTER)
        return values


def shapes(kind: str, *, is_bandwidth_given: bool, is_wide: bool) -> list[Shape]:
    """In the order in which they are preferred. `is_wide` asks for those of last resort."""
    if kind == "P":
        return [Shape(level=x) for x in (_LEVELS if is_wide and not is_bandwidth_given else (1,))]
    resets = _WIDE_RESETS if is_wide else _RESETS_AT_A_BANDWIDTH if is_bandwidth_given else _RESETS
    leads = (0,) if kind == "PI" else _WIDE_LEADS if is_wide else _LEADS
    if is_bandwidth_given:
        return [Shape(reset, lead) for lead in leads[::-1] for reset in resets]
    return [Shape(reset, lead) for reset in resets for lead in leads]


class Controller(NamedTuple):
    """gain · shape(s / corner). In discrete time s stands for (2/dt)(z - 1)/(z + 1)."""

    gain: float
    corner: float
    shape: Shape

    def __call__(self, s: Array) -> Array:
        return self.gain * self.shape(s / self.corner)

    def exact(self) -> Ratio:
        """In s, with the gain and the two times rounded to a few digits."""
        num, den = ONE * _short(self.gain), ONE
        if np.isfinite(self.shape.reset):
            reset = _short(self.shape.reset / self.corner) * X
            num, den = num * (reset + 1), reset
        lead = _short(self.shape.lead / self.corner) * X
        return lowest_terms(num * (lead + 1), den * (lead / FILTER + 1))


def _short(value: float) -> fmpq:
    return read_decimal(f"{value:.{_DIGITS}g}")


def continuous_points(points: Array, dt: float) -> Array:
    """What a controller sees for s at these points of the contour."""
    return 2 / dt * np.tanh(points * dt / 2) if dt else points


def in_timebase(C: ExactFraction, dt: Timebase) -> ExactFraction:
    """A controller in s, for a plant with this timebase: if discrete, by Tustin's substitution."""
    if not dt:
        return C
    tustin = Ratio(2 * (X - 1), read_number(float(dt)) * (X + 1))
    return substituted_fraction(C, tustin, Variable.of_system(dt))
