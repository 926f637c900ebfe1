"""P, PI and PID loops for a phase margin on the bands.

Each loop is first tried by itself on a ladder of crossovers, since its band does not depend on the
other loops. Its feasible rungs fall into runs, by their sign and their encirclements. The tops of
the runs are then combined, counted for stability, lowered until all bands hold together, and raised
as far as they can go. Margin that is left then goes into integral action.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...aliases import Floats
from ...caching import cached_property
from ..contour import corner_range, total_lag
from ..dominance import SCALED
from ..gains.band_gains import samples_of
from ..plant import Plant
from .bands import Bands
from .controllers import Controller, shapes
from .trials import Failure, Rung, Trials

# The ladder runs from this fraction of the slowest corner to this multiple of the fastest.
_BELOW, _ABOVE = 30, 10
_RUNG = 1.2
_BEYOND = 100  # the bands are followed to this multiple of the highest crossover
_FOLLOWED_RADIANS = 200  # but the dead times only so far
_FINE_REACH = 10  # the grid is made finer from this factor below the lowest crossover
_FINE_PIECES, _MOST_FINE_POINTS = 8, 6000
_BISECTIONS, _MOST_RAISE = 7, 2.0
_MOST_COMBINATIONS, _MOST_COUNTED = 300, 200
_STRONGEST_RESET = 1.5  # Ti ω at the crossover; below it, overshoot outweighs the shorter tail
# The plain bands are those of the picture, so scaled ones must allow loops this much faster.
_PLAIN_PREFERENCE = 2


class Goal(NamedTuple):
    """What the user asks for."""

    kind: str
    phase_margin: float
    bandwidths: Floats | None
    is_wide: bool = False
    """Whether to try the shapes and the crossovers of last resort."""


def search(
    plant: Plant, inverse: bool, goal: Goal, unstable_poles: int | None
) -> list[Controller] | Failure:
    """The fastest loops that the bands allow."""
    if isinstance(found := _search(plant, inverse, goal, unstable_poles), Failure):
        wider = _search(plant, inverse, goal._replace(is_wide=True), unstable_poles)
        return max(found, wider) if isinstance(wider, Failure) else wider
    return found


def _search(
    plant: Plant, inverse: bool, goal: Goal, unstable_poles: int | None
) -> list[Controller] | Failure:
    low, high = _ladder_ends(plant, goal)
    lag, features = total_lag(plant), [-low, *[0.0] * (goal.kind != "P")]
    top = min(_BEYOND * high, max(_FOLLOWED_RADIANS / lag if lag else np.inf, _ABOVE * high))
    samples, unstable = samples_of(plant, inverse, top, unstable_poles, features)
    ladder = np.geomspace(high, low, int(np.log(high / low) / np.log(_RUNG)) + 2)
    # Only these bands stay the same when the loops' controllers join the precompensator.
    sides = ("rows" if inverse else "columns", SCALED)[: plant.size]
    designs, failures = [], []
    for by in sides:
        trials = Trials(samples, by, unstable, goal.phase_margin, goal.kind != "P", float(plant.dt))
        if isinstance(found := _Tuner(trials, goal, ladder).tune(), Failure):
            failures.append(found)
        else:
            speed = _speed(found) - (by == SCALED) * plant.size * np.log(_PLAIN_PREFERENCE)
            designs.append((speed, [trials.controller(*pair) for pair in enumerate(found)]))
    return max(designs)[1] if designs else max(failures)


def _ladder_ends(plant: Plant, goal: Goal) -> tuple[float, float]:
    lag, (slowest, fastest) = total_lag(plant), corner_range(plant)
    if goal.bandwidths is not None:
        return min(slowest, goal.bandwidths.min()) / _BELOW, max(
            fastest / _ABOVE, goal.bandwidths.max()
        )
    if plant.G.is_measured:
        known = plant.G.measured_omega[plant.G.measured_omega > 0]
        return float(known[0]), float(known[-1]) / 2
    high = plant.nyquist_frequency / 2 if plant.dt else _ABOVE * fastest
    high = min(high, _FOLLOWED_RADIANS / _ABOVE / lag) if lag else high
    return min(slowest, high) / _BELOW ** (1 + goal.is_wide), high


def _finer(bands: Bands, low: float, high: float) -> Bands:
    """With more frequencies between these."""
    cells = np.flatnonzero((bands.omega[1:] > low) & (bands.omega[:-1] < high))
    return bands.cut(cells, max(min(_FINE_PIECES, _MOST_FINE_POINTS // len(cells)), 2))


def _speed(rungs: list[Rung]) -> float:
    return float(np.log([rung.crossover for rung in rungs]).sum())


@dataclass
class _Tuner:
    trials: Trials
    goal: Goal
    ladder: Floats
    _nearest: dict[int, Failure | None] = field(default_factory=dict)

    def tune(self) -> list[Rung] | Failure:
        with np.errstate(all="ignore"):
            options = [self._runs(loop) for loop in range(len(self.trials.bands.centres))]
            if failures := [x for x in options if isinstance(x, Failure)]:
                return min(failures)
            combinations = product(*(x for x in options if not isinstance(x, Failure)))
            best, failure = None, None
            for runs in sorted(combinations, key=lambda runs: -_speed([run[0] for run in runs])):
                if best and _speed([run[0] for run in runs]) <= _speed(best):
                    break
                found = self._lowered(runs)
                if isinstance(found, Failure):
                    failure = max(failure or found, found)
                elif not best or _speed(found) > _speed(best):
                    best = found
            if best is None:
                assert failure is not None
                return failure
            return best if self.goal.bandwidths is not None else self._tightened(self._raised(best))

    def _runs(self, loop: int) -> list[list[Rung]] | Failure:
        """Feasible rungs with one sign and one count of encirclements, each from its top down."""
        given, usual = self.goal.bandwidths, self._usual_sign(loop)
        runs: dict[tuple[float, bool], list[Rung]] = defaultdict(list)
        failures = []
        for crossover, shape, sign in product(
            self.ladder if given is None else given[loop : loop + 1],
            shapes(self.goal.kind, is_bandwidth_given=given is not None, is_wide=self.goal.is_wide),
            (1, -1),
        ):
            rung = Rung(float(crossover), sign, shape)
            if failure := self.trials.alone(loop, rung):
                failures.append((failure, rung))
            else:
                added = self.trials.added(loop, rung)
                runs[np.inf if added is None else added, sign != usual].append(rung)
        least = min((added for added, _ in runs), default=np.inf)
        self._nearest[loop] = nearest = self._nearest_with_fewer(loop, failures, least)
        if not runs:
            return nearest or max(failure for failure, rung in failures if rung.sign == usual)
        most = round(_MOST_COMBINATIONS ** (1 / len(self.trials.bands.centres)))
        return [runs[key] for key in sorted(runs)[:most]]

    def _nearest_with_fewer(
        self, loop: int, failures: list[tuple[Failure, Rung]], least: float
    ) -> Failure | None:
        """A near miss explains a refusal only if it adds fewer unstable poles than `least`."""
        misses = sorted((pair for pair in failures if pair[0].phase), reverse=True)[:_MOST_COUNTED]
        counted = ((self.trials.added(loop, rung), failure) for failure, rung in misses)
        better = [(-added, x) for added, x in counted if added is not None and added < least]
        return max(better)[1] if better else None

    def _usual_sign(self, loop: int) -> int:
        """That of the diagonal entry where the contour leaves the real axis, to the right of 0."""
        bands = self.trials.bands
        low = bands.direct[np.argmax(bands.omega > self.ladder[-1] / _BELOW), loop, loop]
        return 1 if (low * np.exp(0.25j * np.pi)).real >= 0 else -1

    @cached_property
    def _fine(self) -> Bands:
        return _finer(self.trials.bands, self.ladder[-1] / _FINE_REACH, np.inf)

    def _lowered(self, runs: tuple[list[Rung], ...]) -> list[Rung] | Failure:
        places = [0] * len(runs)
        while True:
            rungs = [run[k] for run, k in zip(runs, places, strict=True)]
            if not self.trials.is_stable(rungs):
                worst = int(np.argmax([self.trials.added(*pair) or 0 for pair in enumerate(rungs)]))
                unstable = Failure(-1, worst, rungs[worst].crossover, is_unstable=True)
                return min(filter(None, self._nearest.values()), default=unstable)
            if (failure := self.trials.together(rungs, self._fine)) is None:
                return rungs
            # Where dominance fails, it is the fastest loop that keeps the loop gain up.
            is_handover = failure.phase == 0 and failure.omega > rungs[failure.loop].crossover
            free = [k for k, run in enumerate(runs) if places[k] + 1 < len(run)]
            loop = failure.loop
            if is_handover and free:
                loop = max(free, key=lambda k: rungs[k].crossover)
            if loop not in free:
                return failure
            places[loop] += 1

    def _raised(self, rungs: list[Rung]) -> list[Rung]:
        crossovers = [rung.crossover for rung in rungs]
        bands = _finer(self._fine, min(crossovers) / _MOST_RAISE, max(crossovers) * _MOST_RAISE**2)
        for loop in sorted(range(len(rungs)), key=lambda k: rungs[k].crossover):
            step = _MOST_RAISE
            for _ in range(_BISECTIONS):
                step = np.sqrt(step)
                crossover = min(rungs[loop].crossover * step, self.ladder[0])
                rungs = self._changed(rungs, loop, bands, crossover=crossover) or rungs
        return rungs

    def _tightened(self, rungs: list[Rung]) -> list[Rung]:
        """With weak integral action, a loop would creep to its setpoint."""
        for loop in range(len(rungs)):
            while _STRONGEST_RESET < (reset := rungs[loop].shape.reset / _RUNG) < np.inf:
                shape = rungs[loop].shape._replace(reset=reset)
                if not (trial := self._changed(rungs, loop, self._fine, shape=shape)):
                    break
                rungs = trial
        return rungs

    def _changed(self, rungs: list[Rung], loop: int, bands: Bands, **new: Any) -> list[Rung] | None:
        """The rungs with one loop changed, if they still hold together and are stable."""
        trial = [rung._replace(**new) if k == loop else rung for k, rung in enumerate(rungs)]
        holds = self.trials.together(trial, bands) is None and self.trials.is_stable(trial)
        return trial if holds else None
