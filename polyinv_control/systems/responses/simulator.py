"""Time responses of singular systems.

The map from inputs to outputs and unknowns is split into a strictly proper part, which
python-control simulates, and a polynomial part, which acts on the derivatives of the input or,
in discrete time, on its future values.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import control
import numpy as np
from scipy.interpolate import make_interp_spline

from ...algebra.matrices.building import block, identity, zeros
from ...algebra.scalars.numbers import nearest_float, read_number
from ...aliases import Array, Floats, Shape
from ...engines.blas import single_threaded_blas
from ...errors import InputError, warn
from ..description import Description
from ..realization.state_space import Split

# A final time that is a multiple of dt must keep its last sample when the quotient rounds down.
_STEP_ROUNDING = 1e-9
# Five hundred steps up to a final time give a smooth plot.
_DEFAULT_POINTS = 501
# Steps may differ by this fraction, since differences of rounded times are not exactly equal.
_EVEN_SPACING = 1e-6
# Quintic splines follow a smooth input closely even where only one derivative is needed.
_LEAST_SPLINE_ORDER = 5
# The highest derivative that is needed is then still a smooth piecewise cubic.
_SPARE_SPLINE_ORDERS = 3
# A derivative that should vanish is judged against this fraction of input / step^degree.
_DERIVATIVE_FLOOR = 1e-9
# Two splines that differ by a larger fraction show that the samples leave the derivative open.
_SETTLED = 1e-3
# The relative rounding in a spline, which each derivative divides by the step.
_INPUT_ROUNDING = 1e-12
# A first value below this fraction of the derivative's peak is an error of the fit.
_DERIVATIVE_ROUNDING = 1e-9

Splitter = Callable[[Description], Split]


class Trace(NamedTuple):
    """Outputs with the unknowns stacked below them, for one input signal or initial value."""

    values: Floats  # (signal, time), for t > 0
    singular: Floats  # (signal, j): the weight of δ^(j), or the value at sample -1 - j

    def plus(self, other: "Trace") -> "Trace":
        """The sum, over the time that both cover."""
        count = max(self.singular.shape[1], other.singular.shape[1])
        padded = (
            np.pad(t.singular, ((0, 0), (0, count - t.singular.shape[1]))) for t in (self, other)
        )
        length = min(self.values.shape[1], other.values.shape[1])
        return Trace(self.values[:, :length] + other.values[:, :length], np.add(*padded))


class Simulator:
    """The map from the inputs u to the outputs y and the unknowns x, ready for any time points."""

    def __init__(self, system: Description, split: Splitter) -> None:
        A, B, C, D = system.parts
        C, D = block([[C], [identity(A.shape[0])]]), block([[D], [zeros(*B.shape)]])
        F, G, H, polynomial = split(Description.of(A, B, C, D))
        self.dt = system.variable.dt or 0
        self.polynomial = polynomial.coefficients()
        if not len(F):  # python-control cannot simulate without a state; this one stays at zero
            F = np.full((1, 1), 0.5 if self.dt else -1.0)
            G, H = np.zeros((1, G.shape[1])), np.zeros((len(H), 1))
        self._proper = control.StateSpace(F, G, H, np.zeros(D.shape), self.dt)

    def times(self, timepts: Any) -> Floats:
        """The time points, checked; a final time or None stands for an even grid."""
        if timepts is None:
            F = self._proper.A
            probe = control.StateSpace(F, np.ones((len(F), 1)), np.ones((1, len(F))), 0, self.dt)
            with single_threaded_blas():
                return np.asarray(control.step_response(probe).time, dtype=np.float64)
        times = read_times(timepts, _DEFAULT_POINTS, self.dt)
        require_even_spacing(times, self.dt)
        return times

    def from_state(self, times: Floats, column: int) -> Trace:
        """The response to δ in one input; in discrete time, to a unit pulse at sample -1."""
        inputs = np.zeros((self._proper.ninputs, len(times)))
        values = self._simulate(times, inputs, self._proper.B[:, column])
        return Trace(values, self.polynomial[:, :, column].T)

    def unit_response(self, kind: str, times: Floats, column: int) -> Trace:
        """The response to a step or an impulse in one input."""
        inputs = np.zeros((self._proper.ninputs, len(times) + self.lookahead))
        inputs[column] = unit_input(kind, inputs.shape[1], self.dt)
        if self.dt:
            return self.forced(times, inputs)
        if kind == "impulse":
            return self.from_state(times, column)
        weights = self.polynomial[:, :, column].T
        return Trace(self._simulate(times, inputs, 0) + weights[:, :1], weights[:, 1:])

    @property
    def lookahead(self) -> int:
        """How many future samples of the input a discrete model needs."""
        return len(self.polynomial) - 1 if self.dt else 0

    def forced(self, times: Floats, inputs: Floats) -> Trace:
        """The response to inputs that are zero before `times` and run `lookahead` past them."""
        degree, count = len(self.polynomial) - 1, len(times)
        if self.dt:
            advanced = [inputs[:, power : power + count] for power in range(degree + 1)]
        else:
            advanced = _derivatives(times, inputs, degree)
        values = self._simulate(times, inputs[:, :count], 0)
        values = values + sum(
            P @ signal for P, signal in zip(self.polynomial, advanced, strict=True)
        )
        # The polynomial part of P(s) U(s), for U(s) = u(0)/s + u'(0)/s² + ...
        singular = np.zeros((len(values), degree))
        for j in range(degree):
            for power in range(j + 1, degree + 1):
                singular[:, j] += self.polynomial[power] @ advanced[power - 1 - j][:, 0]
        return Trace(values, singular)

    def _simulate(self, times: Floats, inputs: Floats, start: Any) -> Floats:
        grid = np.arange(len(times)) * float(self.dt) if self.dt else times
        with single_threaded_blas():  # each step is too short for threads to pay
            response = control.forced_response(self._proper, grid, inputs, start, squeeze=False)
        return np.asarray(response.outputs, dtype=np.float64)


def read_reals(values: Any, name: str) -> Floats:
    """An array of finite real numbers."""
    try:
        if isinstance(values, str):
            values = nearest_float(read_number(values))
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array


def read_times(timepts: Any, count: int, dt: float = 0) -> Floats:
    """Rising times. A final time stands for `count` points up to it, or for all its samples."""
    times = read_reals(timepts, "timepts")
    if times.ndim == 0 and times > 0:
        count = int(times / dt + _STEP_ROUNDING) + 1 if dt else count
        times = np.arange(count) * float(dt) if dt else np.linspace(0, times, count)
    if times.ndim != 1 or len(times) < 2 or (np.diff(times) <= 0).any():
        raise InputError("timepts must be a positive final time, or at least two rising times")
    return times


def require_even_spacing(times: Floats, dt: float = 0) -> None:
    """The step must be `dt`, where that is a sampling time."""
    step = times[1] - times[0] if not dt or dt is True else dt
    if not np.allclose(np.diff(times), step, rtol=_EVEN_SPACING, atol=0):
        raise InputError(f"timepts must be evenly spaced, here by {step:g}")


def read_inputs(inputs: Any, shape: Shape) -> Floats:
    """Shape (input, time). One number stands for all."""
    signals = read_reals(inputs, "inputs")
    signals = np.full(shape, signals) if signals.ndim == 0 else np.atleast_2d(signals)
    if signals.shape != shape:
        raise InputError(f"inputs must have the shape {shape}, not {signals.shape}")
    return signals


def unit_input(kind: str, count: int, dt: float = 0) -> Floats:
    """The samples of a step, or of an impulse of unit area, as in python-control."""
    samples = np.full(count, float(kind == "step"))
    if kind == "impulse" and dt:
        samples[0] = 1 / dt
    return samples


def _derivatives(times: Floats, inputs: Floats, degree: int) -> list[Array]:
    """The samples and their derivatives up to `degree`, from a spline."""
    if degree == 0:
        return [inputs]
    order = max(_LEAST_SPLINE_ORDER, degree + _SPARE_SPLINE_ORDERS) | 1
    if len(times) <= order + 2:
        raise InputError(f"the input is differentiated, which takes over {order + 2} time points")
    fine, rough = (make_interp_spline(times, inputs, k=k, axis=1) for k in (order + 2, order))
    found = [inputs] + [fine(times, nu) for nu in range(1, degree + 1)]
    step = times[1] - times[0]
    size = np.abs(found[-1]).max() + _DERIVATIVE_FLOOR * np.abs(inputs).max() / step**degree
    if np.abs(found[-1] - rough(times, degree)).max() > _SETTLED * size:
        warn(
            f"the response needs derivative {degree} of the input, which its samples do not "
            "settle: sample more finely; a jump or a corner after the start causes impulses"
        )
    # Rounding in the spline must not pass for an impulse at the start.
    for nu, signal in enumerate(found[1:], 1):
        noise = (
            _INPUT_ROUNDING * np.abs(inputs).max() / step**nu
            + _DERIVATIVE_ROUNDING * np.abs(signal).max()
        )
        signal[np.abs(signal[:, 0]) <= noise, 0] = 0
    return found
