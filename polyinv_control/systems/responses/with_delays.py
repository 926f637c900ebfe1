"""Time responses with the true delays. All follow from the step responses, which are checked."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import control
import numpy as np
import scipy.signal
from flint import fmpq

from ...algebra.matrices.exact_matrix import from_table
from ...algebra.scalars.numbers import binary_exponent, nearest_float
from ...algebra.scalars.polynomials import ONE, X, valuation
from ...algebra.symbolic.quasi import DelayedRatio, Quasi
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...aliases import Floats
from ...errors import InputError, muted, warn
from ..delay_poles import leading_poles
from ..description import Description
from ..realization.state_space import split_exactly
from .collocation import DelaySystem, Trajectory, integrate
from .response_data import labels
from .simulator import read_inputs, read_times, require_even_spacing, unit_input

_TOLERANCES = (1e-7, 1e-9, 1e-11, 1e-13)  # of each step, until two runs in a row agree
_PROMISED = 1e-6  # of the largest value
# Until a response has grown, its errors count against this fraction of its gain over the horizon.
_FLOOR = 1e-2
_POINTS = 1001
_TIME_CONSTANTS = 7  # by then a mode has decayed to a thousandth
# A value at a jump is that just after it, also where rounding puts the time a little before.
_JUST_AFTER = 1e-11


def unit_response(
    G: SymbolicMatrix, names: dict[str, Any], kind: str, timepts: Any
) -> control.TimeResponseData:
    """The response to a step or an impulse in each input."""
    times, rows = _times(G, timepts), G.quasi.rows
    if kind == "impulse":
        rows = [
            [DelayedRatio(Quasi({t: X * x for t, x in num.terms.items()}), den) for num, den in row]
            for row in rows
        ]
        if not all(entry.is_proper for row in rows for entry in row):
            raise InputError("this system passes impulses on to its outputs; use step_response")
    elapsed = times - times[0]
    values = _checked(rows, elapsed[-1], lambda path: path(_just_after(elapsed)))
    inputs = np.eye(G.shape[1])[:, :, None] * unit_input(kind, len(times))
    return control.TimeResponseData(times, values, inputs=inputs, **labels(kind, names))


def forced_response(
    G: SymbolicMatrix, names: dict[str, Any], timepts: Any, inputs: Any
) -> control.TimeResponseData:
    """An input that is linear between samples is a step, and a ramp over each interval."""
    times = _times(G, timepts)
    signals, elapsed = read_inputs(inputs, (G.shape[1], len(times))), times - times[0]
    require_even_spacing(times)

    def steps_and_means(path: Trajectory) -> Floats:
        return np.vstack(
            [path(_just_after(elapsed)), np.diff(path.integral(elapsed), axis=0) / elapsed[1]]
        )

    steps, means = np.split(
        _checked(G.quasi.rows, elapsed[-1], steps_and_means), [len(times)], axis=2
    )
    values = np.einsum("ijt,j->it", steps, signals[:, 0])
    for i, j in np.ndindex(G.shape):
        values[i, 1:] += _convolved(means[i, j], np.diff(signals[j]))
    return control.TimeResponseData(times, values, inputs=signals, **labels("forced", names))


def _convolved(kernel: Floats, changes: Floats) -> Floats:
    """An FFT would spread the rounding of a growing response's end over its start."""
    is_growing = np.abs(kernel).max() > _PROMISED**-1 * np.abs(kernel[: len(kernel) // 2 + 1]).max()
    values: Floats = scipy.signal.convolve(
        kernel, changes, method="direct" if is_growing else "auto"
    )
    return values[: len(changes)]


def _just_after(times: Floats) -> Floats:
    shifted: Floats = times + _JUST_AFTER * times[-1]
    return shifted


def _times(G: SymbolicMatrix, timepts: Any) -> Floats:
    """Those of a simulation, which only a causal system has."""
    if fault := G.quasi.fault_of_causality():
        raise InputError(
            f"this system is not causal, so it cannot be simulated: {fault}. Multiply it by a "
            "delay exp(-τs) or by a lag 1/(Ts + 1)"
        )
    return read_times(_horizon(G) if timepts is None else timepts, _POINTS)


def _horizon(G: SymbolicMatrix) -> float:
    poles, longest = leading_poles(G), nearest_float(max(G.quasi.times, default=fmpq(0)))
    poles = poles[np.abs(poles) * (longest or 1) > _PROMISED]
    rates = np.maximum(np.abs(poles.real), np.abs(poles) / _TIME_CONSTANTS**2)
    rate = rates[poles.real > 0].max() if (poles.real > 0).any() else rates.min(initial=np.inf)
    return float(2 * longest + _TIME_CONSTANTS / rate) or 1.0


def _checked(
    rows: list[list[DelayedRatio]], horizon: float, read: Callable[[Trajectory], Floats]
) -> Floats:
    """What `read` takes from each entry's step response, with the shape (output, input, value)."""
    groups = defaultdict(list)
    for i, j in np.ndindex(len(rows), len(rows[0])):
        groups[str(rows[i][j].den.terms)].append((i, j))
    found, end = dict[tuple[int, int], Floats](), horizon * (1 + 4 * _JUST_AFTER)
    for places in groups.values():
        entries = [rows[i][j] for i, j in places]
        unit = _own_unit(entries[0].den)
        system = _realized([_in_unit(entry, unit) for entry in entries])
        gains = np.array(
            [np.abs(entry(np.array([1 + 1j, 4 + 9j]) / horizon)).min() for entry in entries]
        )
        floor = np.where(gains > 0, _FLOOR * gains, 1)
        paths = (integrate(system, end / float(unit), x, floor) for x in _TOLERANCES)
        runs = (read(path.stretch(float(unit))) for path in paths)
        for rough, fine in pairwise(runs):
            sizes = np.maximum(np.abs(fine).max(axis=0), floor)
            if (error := (np.abs(rough - fine).max(axis=0) / sizes).max()) <= _PROMISED:
                break
        else:
            warn(f"this response may be off by {error:.0e} of its size; end it sooner")
        found.update(zip(places, fine.T, strict=True))
    return np.array([[found[i, j] for j in range(len(row))] for i, row in enumerate(rows)])


def _own_unit(den: Quasi) -> fmpq:
    """A power of two near the mean time constant. In a far shorter unit, steps lose digits."""
    first = den.first.right_shift(valuation(den.first))
    if first.degree() > 0:
        time, order = abs(first.leading_coefficient() / first[0]), int(first.degree())
    else:
        time, order = max(den.terms) or fmpq(1), 1
    return fmpq(2) ** round(binary_exponent(time) / order)


def _in_unit(entry: DelayedRatio, unit: fmpq) -> DelayedRatio:
    scale = 1 / entry.den.first(X / unit).leading_coefficient()
    num, den = (
        Quasi({time / unit: x(X / unit) * scale for time, x in part.terms.items()})
        for part in entry
    )
    return DelayedRatio(num, den)


def _realized(entries: list[DelayedRatio]) -> DelaySystem:
    """Entries with one denominator share their states' equations and their steps."""
    (_, first), *echoes = entries[0].den.terms.items()
    steps = [(time, k, x) for k, entry in enumerate(entries) for time, x in entry.num.terms.items()]
    inputs = [*(x for _, _, x in steps), *(-x for _, x in echoes), ONE]
    model = Description.of(from_table([[first]]), from_table([inputs]), None)
    with muted():  # the first term alone need not be a stable or a well-scaled system
        F, G, H, direct = split_exactly(model)
    columns = np.vstack([G, direct.coefficients()[0]])
    arrivals = sorted({time for time, _, _ in steps} | {fmpq(0)})
    forcing = np.zeros((len(arrivals), len(columns), len(entries)))
    for column, (time, k, _) in zip(columns.T, steps, strict=False):
        forcing[arrivals.index(time), :, k] = column
    return DelaySystem(
        F,
        H[0],
        np.array(list(map(nearest_float, arrivals))),
        forcing,
        np.array([nearest_float(time) for time, _ in echoes]),
        columns[:, len(steps) : -1],
        [int(first.degree() - x.degree()) for _, x in echoes],
    )
