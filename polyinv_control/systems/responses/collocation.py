"""Step responses of a system with delays in its inputs and in its own feedback.

    x' = F x + (input terms) + Σ g_j y(t - θ_j),    y = H x + (input terms) + Σ d_j y(t - θ_j)

The method is collocation at Gauss's points, with steps that adapt, and that end where a jump or a
kink arrives. Each step keeps y as a polynomial, from which later steps read the past. A delay that
is shorter than a step enters that step's own equations.
"""

import heapq
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy.linalg
from numpy.polynomial import legendre

from ...aliases import Array
from ...engines.long_work import Pace
from ...errors import LimitError, RangeError

_STAGES = 8
_NODES, _WEIGHTS = legendre.leggauss(_STAGES)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, _STAGES - 1))
# For each node, the integral from the step's start of each Lagrange polynomial, over the step.
_INTEGRALS = legendre.legval(_NODES, legendre.legint(_TO_LEGENDRE, lbnd=-1)).T / 2
_GROWTH, _SHRINKING = 2.0, 0.25  # powers of two, so that factors of earlier steps serve again
_ROOM_TO_GROW = 2.0**-_STAGES
# The steps find a jump in a higher derivative by themselves, at little cost.
_HIGHEST_KINK = 3
_NEGLIGIBLE_ECHO = 1e-12
_SAME_TIME = 1e-12  # of the horizon
_MOST_STEPS = 100_000
_FASTER = "delays with fewer digits share their kinks, and pade(order) has none"


@dataclass(frozen=True)
class DelaySystem:
    """Several experiments side by side, each with its own steps that arrive at `arrivals`."""

    F: Array
    H: Array  # (state,)
    arrivals: Array
    forcing: Array  # (arrival, state + 1, experiment); the last row goes straight to y
    lags: Array
    echoes: Array  # (state + 1, lag)
    smoothing: list[int]
    """For each lag, how many integrations lie in its loop."""


class Trajectory:
    """y as a Legendre series on each step; it is zero before the start."""

    def __init__(self, experiments: int) -> None:
        self._count = 0
        self._edges, self._series = np.zeros(64), np.zeros((64, _STAGES, experiments))

    @property
    def end(self) -> float:
        return float(self._edges[self._count])

    def append(self, end: float, series: Array) -> None:
        if self._count + 1 == len(self._edges):
            self._edges, self._series = (
                np.concatenate([x, 0 * x]) for x in (self._edges, self._series)
            )
        self._series[self._count], self._count = series, self._count + 1
        self._edges[self._count] = end

    def stretch(self, factor: float) -> "Trajectory":
        """Multiply all its times, and return it."""
        self._edges *= factor
        return self

    def _located(self, times: Array) -> tuple[Array, Array]:
        edges = self._edges[: self._count + 1]
        cells = (np.searchsorted(edges, times, side="right") - 1).clip(0, self._count - 1)
        return cells, (2 * (times - edges[cells]) / (edges[cells + 1] - edges[cells]) - 1).clip(
            -1, 1
        )

    def __call__(self, times: Array) -> Array:
        """The values just after these times, with the shape (time, experiment)."""
        if not self._count:
            return np.zeros((len(times), self._series.shape[2]))
        cells, places = self._located(times)
        basis = legendre.legvander(places, _STAGES - 1) * (times >= 0)[:, None]
        values: Array = np.einsum("tk,tke->te", basis, self._series[cells])
        return values

    def integral(self, times: Array) -> Array:
        """From the start to these times."""
        widths, series = np.diff(self._edges[: self._count + 1]), self._series[: self._count]
        before = np.cumsum(series[:, 0] * widths[:, None], axis=0) - series[:, 0] * widths[:, None]
        cells, places = self._located(times)
        inside = legendre.legint(series[cells], lbnd=-1, axis=1)
        part = np.einsum("tk,tke->te", legendre.legvander(places, _STAGES), inside)
        total: Array = before[cells] + part * widths[cells, None] / 2
        return total


def integrate(system: DelaySystem, horizon: float, tolerance: float, floor: Array) -> Trajectory:
    """Errors count against the largest value so far, or against each experiment's `floor`."""
    stepper, path = _Stepper(system), Trajectory(system.forcing.shape[2])
    rates = np.abs(np.linalg.eigvals(system.F))
    shortest = 2.0 ** np.floor(np.log2(min(1 / max(rates.max(initial=0), 1 / horizon), horizon)))
    x: Array = np.zeros((len(system.F), len(floor)))
    scale, step, count = floor, shortest, 0
    stops = _breaks(system, horizon)
    with Pace(len(stops), "this simulation", _FASTER) as pace:
        for stop in stops:
            while (left := stop - path.end) > _SAME_TIME * horizon:
                if (count := count + 1) > _MOST_STEPS:
                    raise _too_long()
                width = left if left < 1.25 * step else step
                after, values = stepper.step(path, x, width)
                if not np.isfinite(values).all():
                    raise RangeError("the response grows beyond float64's range; end it sooner")
                series, reach = _TO_LEGENDRE @ values, np.maximum(scale, np.abs(values).max(axis=0))
                error = (np.abs(series[-2:]).sum(axis=0) / reach).max() / tolerance
                if error > 1 and width > 8 * _SAME_TIME * horizon:
                    step = 2.0 ** np.ceil(np.log2(width)) * _SHRINKING
                    continue
                path.append(stop if width == left else path.end + width, series)
                x, scale = after, reach
                step *= _GROWTH if error < _ROOM_TO_GROW and width >= step else 1
            # A jump starts the fastest mode, which a long step would miss.
            is_arrival = np.isclose(system.arrivals, stop, rtol=0, atol=_SAME_TIME * horizon).any()
            step = min(step, shortest) if is_arrival or 0 in system.smoothing else step
            pace.advance()
    return path


def _too_long() -> LimitError:
    return LimitError(
        f"this response needs more steps than the limit, {_MOST_STEPS}; end it sooner, or "
        f"simulate pade(order)"
    )


def _breaks(system: DelaySystem, horizon: float) -> list[float]:
    """The times at which y or one of its first derivatives may jump, and then the horizon."""
    pending = [(float(time), 0, -1.0) for time in system.arrivals]
    heapq.heapify(pending)
    found: list[float] = []
    while pending and pending[0][0] < horizon:
        time, order, size = heapq.heappop(pending)
        while pending and pending[0][0] - time <= _SAME_TIME * horizon:
            _, other, own = heapq.heappop(pending)
            order, size = min((order, size), (other, own))
        found.append(time)
        if len(found) > _MOST_STEPS:
            raise _too_long()
        for lag, gain, extra in zip(system.lags, system.echoes[-1], system.smoothing, strict=True):
            echo = size if extra else size * abs(gain)
            if order + extra <= _HIGHEST_KINK and -echo > _NEGLIGIBLE_ECHO:
                heapq.heappush(pending, (time + lag, order + extra, echo))
    return [*found, horizon]


class _Stepper:
    def __init__(self, system: DelaySystem) -> None:
        self._system, self._size = system, len(system.F)
        self._totals = np.cumsum([0 * system.forcing[0], *system.forcing], axis=0)
        self._rows = np.vstack([system.F, system.H])  # of x' and of y
        self._factors = lru_cache(maxsize=256)(self._factor)

    def _factor(self, width: float) -> tuple[Array, Any, Array]:
        """The stage equations in x' and y, their factors, and which delayed values are past."""
        system, size = self._system, self._size
        back = _NODES - 2 * system.lags[:, None] / width
        within = (
            legendre.legvander(back.clip(-1, 1), _STAGES - 1)
            @ _TO_LEGENDRE
            * (back > -1)[..., None]
        )
        matrix = np.zeros((_STAGES, size + 1, _STAGES, size + 1))
        matrix[..., :size] = width * np.einsum("ab,ij->aibj", _INTEGRALS, self._rows)
        matrix[..., size] = np.einsum("il,lab->aib", system.echoes, within)
        count = _STAGES * (size + 1)
        equations = np.eye(count) - matrix.reshape(count, count)
        return equations, scipy.linalg.lu_factor(equations, check_finite=False), back <= -1

    def step(self, path: Trajectory, x: Array, width: float) -> tuple[Array, Array]:
        """The state at the step's end, and y at its nodes."""
        system, start = self._system, path.end
        equations, factors, is_past = self._factors(float(f"{width:.13g}"))
        times = start + (_NODES + 1) * width / 2 - system.lags[:, None]
        past = path(times.ravel()).reshape(*times.shape, x.shape[1]) * is_past[..., None]
        known = self._rows @ x + self._totals[np.searchsorted(system.arrivals, start + width / 2)]
        known = known + np.einsum("il,lae->aie", system.echoes, past)
        right = known.reshape(-1, x.shape[1])
        solve = partial(scipy.linalg.lu_solve, factors, check_finite=False)
        # The states differ by many decades, and only a refinement keeps the small ones accurate.
        first = solve(right)
        stages = (first + solve(right - equations @ first)).reshape(known.shape)
        return x + width / 2 * np.einsum("a,aie->ie", _WEIGHTS, stages[:, :-1]), stages[:, -1]
