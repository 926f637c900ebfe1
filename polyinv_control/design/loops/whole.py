"""The whole controller of a tuned array, and its verification."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.scalars.polynomials import ONE, ZERO, Ratio
from ...algebra.scalars.variable import Variable
from ...errors import InputError, warn
from ...models.value import wrap
from ...systems.responses.simulator import read_reals
from ..contour import corner_range
from ..plant import Plant
from .controllers import KINDS, Controller, in_timebase
from .margins import Margins, guaranteed_margins
from .trials import LEAST_GAIN_MARGIN, Failure
from .tuning import Goal, search

# The search sees the bands on one grid. If the verification finds less, it aims higher by these.
_RESERVES = (0, 1, 4)
_SLUGGISH = 0.1  # of the plant's slowest corner


def read_goal(plant: Plant, kind: Any, phase_margin: Any, bandwidth: Any) -> Goal:
    """From the user's arguments."""
    if not isinstance(kind, str) or kind.upper() not in KINDS:
        raise InputError(f"kind must be one of {', '.join(map(repr, KINDS))}, not {kind!r}")
    if not isinstance(phase_margin, Real) or not 0 < float(phase_margin) < 180:
        raise InputError(f"phase_margin must lie between 0 and 180 degrees, not {phase_margin!r}")
    if bandwidth is None:
        return Goal(kind.upper(), float(phase_margin), None)
    omega = read_reals(bandwidth, "bandwidth")
    top = plant.G.measured_omega[-1] if plant.G.is_measured else plant.nyquist_frequency
    if omega.shape not in ((), (plant.size,)) or not ((omega > 0) & (omega < top)).all():
        raise InputError(
            f"bandwidth must be one frequency between 0 and {top:g}, or one for each loop"
        )
    return Goal(kind.upper(), float(phase_margin), np.broadcast_to(omega, plant.size))


class Design(NamedTuple):
    """A verified controller. `loops` is the compensated plant with its loops' controllers."""

    controller: Any
    loops: Plant
    margins: Margins
    crossovers: list[float]
    by: str
    """The bands that prove the phase margins."""
    is_sluggish: bool
    """Whether the bands allowed only loops that are far slower than the plant."""

    def warn_if_sluggish(self) -> None:
        if self.is_sluggish:
            warn(
                f"a loop crosses over at ω = {min(self.crossovers):.2g}, far below the plant's own "
                "dynamics, so it will track slowly. PID loops, the other array, a dynamic "
                "compensator or one for a higher band may allow much more",
                UserWarning,
            )


def tuned(plant: Plant, inverse: bool, goal: Goal, unstable_poles: int | None) -> Design:
    """K C L, where C is diagonal."""
    _require_tunable(plant, goal)
    cause = ""
    for reserve in _RESERVES:
        found = search(
            plant, inverse, goal._replace(phase_margin=goal.phase_margin + reserve), unstable_poles
        )
        if isinstance(found, Failure):
            raise InputError(cause or _explained(found, goal, plant.size))
        G, _, L, delay = plant.arguments
        front = wrap(in_timebase(_diagonal(found), plant.dt))
        front = front if plant.K is None else plant.K.matrix * front
        loops = Plant(G, front, L, delay)
        try:
            margins, by = guaranteed_margins(loops, inverse, np.ones(plant.size), unstable_poles)
        except InputError as error:
            cause = f"the tuned loops did not pass their check; {error}"
            continue
        if margins.phase.min() >= goal.phase_margin:
            whole = (front if plant.L is None else front * plant.L.matrix).copy()
            y, u = (own and list(own) for own in (plant.G.signals.outputs, plant.G.signals.inputs))
            whole.update_names(inputs=y, outputs=u)
            corners = [x.corner for x in found]
            is_free = goal.bandwidths is None and not plant.G.is_measured
            is_slow = is_free and min(corners) < _SLUGGISH * corner_range(plant)[0]
            return Design(whole, loops, margins, corners, by, is_slow)
        cause = (
            f"loop {margins.phase.argmin() + 1} keeps only {margins.phase.min():.1f} degrees when "
            f"it is checked"
        )
    raise InputError(cause)


def _require_tunable(plant: Plant, goal: Goal) -> None:
    for block in filter(None, (plant.K, plant.L)):
        if block.delayed and any(entry.delay < 0 for entry in block.delayed.quasi.entries):
            raise InputError(
                "a compensator answers before its input, so no controller with it can be built; "
                "multiply it by a delay exp(-τs) until is_causal holds"
            )
        if block.excess > 0:
            warn(
                "a compensator is improper, so the controller may not be buildable; add lags "
                "1/(Ts + 1)",
                UserWarning,
            )
    if plant.is_rational and not plant.G.is_large:
        if hidden := plant.lasting_hidden_modes:
            raise InputError(
                f"no loops can move the hidden modes {hidden}, and "
                "not all of them decay; a compensator must not cancel an unstable pole"
            )
        if goal.kind != "P" and not plant.exact_inverse.least[1](int(bool(plant.dt))):
            raise InputError(
                "the plant has a zero at ω = 0, which would cancel an integrator, so no loops can "
                "track a constant setpoint; only P loops can be tuned"
            )


def _diagonal(controllers: list[Controller]) -> ExactFraction:
    places, zero = range(len(controllers)), Ratio(ZERO, ONE)
    rows = [[x.exact() if i == j else zero for j in places] for i, x in enumerate(controllers)]
    return from_ratios(rows, Variable.of_system(0))


def _explained(failure: Failure, goal: Goal, size: int) -> str:
    loop, omega = f"loop {failure.loop + 1}", f"ω = {failure.omega:.4g}"
    at = "at any bandwidth" if goal.bandwidths is None else "at this bandwidth"
    if failure.is_unstable:
        cause = (
            f"{loop} cannot be closed by a {goal.kind} controller {at}: where its band keeps the "
            f"margin, as with a crossover at {omega}, it is not stable"
        )
    else:
        state = f"covers the critical point, or leaves a gain margin below {LEAST_GAIN_MARGIN},"
        if failure.phase:
            state = f"leaves only {failure.phase:.1f} degrees"
        cause = (
            f"{loop} cannot get a phase margin of {goal.phase_margin:g} degrees from a "
            f"{goal.kind} controller {at}: at best its band {state} at {omega}"
        )
    ways = ["a lower phase margin", *["another bandwidth"] * (goal.bandwidths is not None)]
    ways += ["PID loops"] * (goal.kind != "PID")
    ways += ["a minimax compensator that makes the array more dominant"] * (size > 1)
    ways += ["a precompensator that shapes the plant"] * (size == 1)
    return f"{cause}. Try {', '.join(ways[:-1])}, or {ways[-1]}"
