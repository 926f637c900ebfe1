"""C(x) A(x)^-1 B(x) + D(x) by iterative refinement, with residuals in extended precision."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from .extended import Extended, SplitMatrix, split
from .factorizations import Factoriser, Solver
from .solves import FIRST_ORDER, Solved, borders_size, is_accurate
from .sums import EPSILON

_BATCH_ENTRIES = 2**16  # keeps a batch of vectors in the cache
_FACTOR_ENTRIES = 2**20  # of all factors that are held at once, before their fill
_MOST_STEPS = 8
_CONTRACTION = 0.25  # refinement goes on while each step is this much smaller than the last
# One random perturbation falls this far short of its typical effect once in 10,000 times.
_PROBE_SAFETY = 100
_SCHUR_SAFETY = 10  # the estimate that comes with a Schur form is typical, and no bound
_UNDERFLOW = 1e-290  # a term this small may have lost digits
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Refined(NamedTuple):
    """Arrays of the shape (point, output, input)."""

    values: Array
    errors: Floats
    converged: Array
    """Whether the error is down to what the extended precision allows."""


class Refiner:
    """The response of one model."""

    def __init__(self, A: SplitMatrix, B: SplitMatrix, C: SplitMatrix, D: SplitMatrix) -> None:
        self._parts, self._factoriser = (A, B, C, D), Factoriser(A)

    def solve(self, points: Array, tolerance: float, advance: Callable[[int], None]) -> Refined:
        """Solve at each point. `advance` hears how many more points have had their first try."""
        shape = len(points), *self._parts[3].shape
        found = Refined(np.zeros(shape, complex), np.full(shape, np.inf), np.zeros(shape, bool))
        with np.errstate(all="ignore"):
            if (first := self._without_refinement(points)) is not None:
                found.values[:], found.errors[:] = first.values, _SCHUR_SAFETY * first.errors
            is_done = is_accurate(found.values, found.errors, tolerance)
            pending = np.flatnonzero(~is_done.all(axis=(1, 2)))
            advance(len(points) - len(pending))
            for attempt, (factor, entries) in enumerate(self._factoriser.ways(len(points))):
                for batch in self._batches(pending, entries):
                    x = points[batch].astype(np.complex128)
                    for whole, part in zip(found, self._refine(factor(x), x), strict=True):
                        whole[batch] = part
                    advance(0 if attempt else len(batch))
                is_done = is_accurate(found.values, found.errors, tolerance) | found.converged
                pending = np.flatnonzero(~is_done.all(axis=(1, 2)))
        return found

    def _without_refinement(self, points: Array) -> Solved | None:
        """For plain state space at many points, a Schur form alone is mostly accurate enough."""
        schur, borders = self._factoriser.schur_for(len(points)), self._parts[1:]
        if schur is None or schur[1] is not None or any(len(M.entries) > 1 for M in borders):
            return None
        G, H, D = (part.dense_constant() for part in borders)
        return schur[0].solve(G, H, D, points.astype(np.complex128))

    def _batches(self, places: Array, factor_entries: int) -> Iterator[Array]:
        size, inputs = self._parts[1].shape
        step = min(_BATCH_ENTRIES // (size * inputs), _FACTOR_ENTRIES // max(factor_entries, 1))
        step = max(step, 1)
        return (places[start : start + step] for start in range(0, len(places), step))

    def _refine(self, solve: Solver, points: Array) -> Refined:
        """The states are a fixed head, whose products are formed once, and a refined tail."""
        A, B, C, D = self._parts
        x, inputs = points[:, None], B.shape[1]
        unit = np.repeat(np.eye(inputs, dtype=np.complex128)[:, None], len(points), axis=1)
        forcing = B.times_heads(unit, x)
        first = solve(forcing.high + forcing.low)
        head, tail = split(first, np.abs(first).max(axis=0))
        taken = A.times_heads(head, x)
        right = (forcing.high - taken.high) + (forcing.low - taken.low)
        known = np.add(*C.times_heads(head, x).plus(D.times_heads(unit, x)))

        changes = np.full(len(points), np.inf)
        for _ in range(_MOST_STEPS):
            step = solve(right - A.times(tail, x))
            tail += step
            values, change = (
                part.swapaxes(0, 1) for part in (known + C.times(tail, x), np.abs(C.times(step, x)))
            )
            before, changes = changes, change.max(axis=(1, 2))
            is_improving = changes < _CONTRACTION * before
            if not (is_improving & ~is_accurate(values, change).all(axis=(1, 2))).any():
                break

        states, exact, outer = Extended(head, tail), Extended(unit, 0 * unit), borders_size(x)
        rounding = A.rounding(states, np.abs(x)) + B.rounding(exact, outer) + _UNDERFLOW
        phases = np.exp(1j * _GOLDEN_ANGLE * np.arange(len(head)) ** 2)[:, None, None]
        probe = solve(phases * rounding)
        effect = np.abs(C.times(probe, x))
        floor = _PROBE_SAFETY * effect + C.rounding(states, outer) + D.rounding(exact, outer)
        floor = EPSILON * floor.swapaxes(0, 1)
        # Where A(x) is singular to working precision, the steps are as large as the states.
        is_solved = np.abs(step).max(axis=0) <= np.sqrt(EPSILON) * np.abs(first).max(axis=0)
        errors = np.where(is_solved[:, None], change + floor, np.inf)
        if (is_blurred := errors > FIRST_ORDER * np.abs(values)).any():
            second = solve(phases * A.rounding(Extended(0 * probe, probe), np.abs(x)))
            is_swamped = EPSILON * np.abs(C.times(second, x)) > FIRST_ORDER * effect
            errors[is_blurred & is_swamped.swapaxes(0, 1)] = np.inf
        return Refined(values, errors, np.isfinite(errors) & (change <= floor))
