"""The bandwidth of a system. python-control's own misses that of a negative or discrete one."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import scipy.optimize

from ..aliases import Array
from ..errors import InputError, InputTypeError

_DECADES = 4  # beyond the slowest and the fastest root
_POINTS_PER_DECADE = 60


def first_drop(system: Any, decibels: Any, find_roots: Callable[[], Array]) -> float:
    """The lowest frequency at which the gain is so far below the steady-state gain."""
    if not system.issiso():
        raise InputTypeError(
            "a bandwidth needs one input and one output; pick them by [i:i+1, j:j+1]"
        )
    if not isinstance(decibels, Real) or not -math.inf < float(decibels) < 0:
        raise InputError(f"dbdrop must be a negative number of decibels, not {decibels!r}")
    level = abs(float(system.dcgain())) * 10 ** (float(decibels) / 20)
    if not 0 < level < math.inf:
        return math.nan
    period, roots = float(system.dt or 0), find_roots()

    def excess(omega: Any) -> Any:
        points = np.exp(1j * omega * period) if period else 1j * omega
        return np.abs(system(points, squeeze=True, warn_infinite=False)) - level

    corners = np.abs(np.log(roots[roots != 0]) / period if period else roots)
    corners = corners[corners > 0] if corners.any() else np.ones(1)
    low = math.log10(corners.min()) - _DECADES
    high = (
        math.log10(math.pi / period)
        if period
        else math.log10(corners.max()) + _DECADES - float(decibels) / 20
    )
    grid = np.logspace(min(low, high - 1), high, max(int((high - low) * _POINTS_PER_DECADE), 2))
    grid = np.unique([0, *grid, *corners[corners < grid[-1]]])  # a notch is deepest at its corner
    if not (dropped := np.flatnonzero(excess(grid) < 0)).size:
        return math.inf
    return float(scipy.optimize.brentq(excess, *grid[dropped[0] - 1 : dropped[0] + 1], xtol=1e-300))
