"""Exact evaluation and interpolation, modulo many small primes.

For each prime, evaluate the matrix at N > degree points, eliminate at each point, and interpolate.
The Chinese remainder theorem then gives the integers. `kernels/` does the arithmetic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ... import limits
from ...aliases import Array
from ...engines.base import Engine, even_ranges
from .. import kernels
from ..modular.integers import IntegerMatrix, IntegerProblem
from ..modular.primes import available_bits, choose_primes, point_offset, root_of_unity
from ..modular.remainders import LANES, allocate_residues, combine
from ..problem import Problem, Solution

_KERNELS = ("elimination", "transform")
_SECONDS_PER_PRODUCT = 1.5e-10  # in one lane
# Tasks this short balance the load, and still outweigh the cost of handing them out.
_TASK_SECONDS = 0.05
# This keeps each task's result small, since it is copied or sent to another process.
_TASK_BYTES = 2**21
_CALL_SECONDS = 0.1  # of one kernel call, so that an interrupt is heard
# Inverting a pivot modulo a prime takes about as long as this many products.
_PRODUCTS_PER_PIVOT = 200
# The transform's fixed work on each value, counted in products.
_PRODUCTS_PER_VALUE = 20
# Each block needs an elimination too, so padding the number of blocks is charged this much.
_PRODUCTS_PER_BLOCK = 100
# The kernels add this many products before reducing, so the primes must allow for it.
_FEWEST_TERMS = 32
# The same primes recur from call to call, and this holds those of a large problem.
_CACHED_FIELDS = 4096
# The rough size of a result may exceed its proven bound by this factor.
_ROUGHNESS = 1.2


@dataclass(frozen=True)
class Plan:
    """All that one batch of primes needs; it is sent to other processes as it is."""

    parts: tuple[IntegerMatrix, ...]  # A alone, or A, B and C
    size: int
    height: int
    width: int
    in_place: bool
    entries: int
    outer: int
    inner: int

    @classmethod
    def of(cls, problem: IntegerProblem) -> "Plan":
        size = problem.A.shape[0]
        if problem.B is None or problem.C is None:
            parts: tuple[IntegerMatrix, ...] = (problem.A,)
            height, width, in_place = size, size, problem.entries > 1
        else:
            parts = (problem.A, problem.B, problem.C)
            height, width, in_place = size + problem.shape[0], size + problem.shape[1], False
        return cls(parts, size, height, width, in_place, problem.entries, *_stages(problem.length))

    @property
    def blocks(self) -> int:
        return self.outer * self.inner

    @property
    def points(self) -> int:
        return LANES * self.blocks

    @property
    def seconds(self) -> tuple[float, float]:
        """Rough times for one prime: of elimination, and of interpolation."""
        updates = self.size * self.height * self.width / (1 if self.in_place else 3)
        coefficients = sum(part.starts[-1] for part in self.parts)
        return _seconds(self.size, updates + coefficients, self.entries, self.outer, self.inner)

    def places(self, length: int) -> Array:
        """Return, for each power, its index on the last axis of the result of `residues`."""
        lanes, blocks = np.divmod(np.arange(length), self.blocks)
        places: Array = LANES * blocks + lanes
        return places

    def residues(
        self, primes: Array, helpers: Engine | None = None, out: Array | None = None
    ) -> Array:
        """Shape (prime, entry, place): the results' coefficients modulo each prime.

        `helpers` share memory, and divide the points and then the entries.
        """
        kernels.require(Engine(), *_KERNELS)  # an executor's worker has a numba of its own
        from ..kernels.elimination import eliminate_at_points
        from ..kernels.transform import interpolate

        fields = np.array([field_of(prime, self.points) for prime in primes.tolist()])
        matrix = self._matrix(primes)
        shape = (self.size, self.height, self.width, int(self.in_place))
        values = np.empty((len(primes), self.blocks, self.entries * LANES), dtype=np.int32)
        residues = (
            np.empty((len(primes), self.entries, self.points), np.int32) if out is None else out
        )
        steps = (
            (partial(eliminate_at_points, fields, *matrix, shape, values), self.blocks),
            (partial(interpolate, fields, values, residues, self.outer), self.entries),
        )
        helpers = helpers or Engine()
        for (step, count), seconds in zip(steps, self.seconds, strict=True):
            calls = helpers.workers * math.ceil(len(primes) * seconds / _CALL_SECONDS)
            helpers.map(partial(_on_range, step), even_ranges(count, min(calls, count)))
        return residues

    def _matrix(self, primes: Array) -> tuple[Array, Array, Array]:
        """The cells, starts and coefficients of [A B; -C 0]."""
        corners = ((0, 1), (self.size, 1), (self.size * self.width, -1))
        cells, lengths, coefficients = [], [np.zeros(1, dtype=np.int64)], []
        for part, (corner, sign) in zip(self.parts, corners, strict=False):
            cells.append(corner + part.rows * self.width + part.columns)
            lengths.append(np.diff(part.starts))
            coefficients.append(sign * part.residues(primes))
        return np.concatenate(cells), np.cumsum(np.concatenate(lengths)), np.hstack(coefficients)


def solve(problem: Problem, engine: Engine) -> Solution:
    """The exact solution, with batches of primes as the engine's tasks."""
    integers = IntegerProblem.of(problem)
    plan = Plan.of(integers)
    terms = max(plan.size, plan.outer, plan.inner, _FEWEST_TERMS)
    primes = choose_primes(integers.modulus_bits(), terms=terms, order=plan.points)
    seconds = len(primes) * sum(plan.seconds)
    engine = engine.sized(seconds)
    buffers = 8 * plan.entries * plan.points + 64 * plan.height * plan.width
    limits.require_memory(min(engine.workers, len(primes)) * buffers, "the workers' arrays")
    residues = allocate_residues(integers, primes, plan.points)
    # Compile here: a helper thread that is compiling cannot be interrupted.
    kernels.require(engine, *_KERNELS)

    # Primes that would leave some threads idle are worked on by all together.
    shared = len(primes) % engine.workers if engine.local() is engine else 0
    apart = len(primes) - shared
    sent = residues.nbytes if engine.processes == 1 else 0
    rounds = math.ceil(max(seconds / _TASK_SECONDS, sent / _TASK_BYTES) / engine.workers)
    count = min(rounds * engine.workers, apart)
    batches = [slice(part.start, part.stop) for part in even_ranges(apart, count)] if apart else []

    def keep(index: int, result: Array) -> None:
        residues[batches[index]] = result

    def fill(batch: slice) -> int:
        plan.residues(primes[batch], out=residues[batch])
        return engine.process

    owners = None
    if engine.processes == 1:
        engine.run(plan.residues, [primes[batch] for batch in batches], keep)
    else:  # each process keeps its own residues, until `combine` asks for some
        owners = np.repeat(engine.map(fill, batches), [len(primes[batch]) for batch in batches])
    if shared:
        residues[apart:] = plan.residues(primes[apart:], engine)
    places = plan.places(integers.length)
    return combine(integers, residues, primes, places, engine, owners=owners)


def lacks_primes(problem: Problem) -> bool:
    """Whether `solve` is all but sure to run out of primes."""
    stages = _stages(problem.degree_bound + 1)
    bits = available_bits(max(problem.size, *stages, _FEWEST_TERMS), LANES * math.prod(stages))
    return problem.rough_bits > _ROUGHNESS * bits


def seconds_per_prime(problem: Problem) -> float:
    """A rough time, known before the problem is turned into integers."""
    size, (outputs, inputs) = problem.size, problem.shape
    updates = float(size**3)
    if not problem.wants_adjugate:
        updates *= problem.fill / 3
        updates += size**2 * (1 + (outputs + inputs) / 2) + size * outputs * inputs
    updates += int(problem.A.degrees.sum()) + size**2
    return sum(_seconds(size, updates, outputs * inputs + 1, *_stages(problem.degree_bound + 1)))


def _seconds(
    size: int, products: float, entries: int, outer: int, inner: int
) -> tuple[float, float]:
    unit = LANES * outer * inner * _SECONDS_PER_PRODUCT
    transform = entries * (outer + inner + _PRODUCTS_PER_VALUE)
    return unit * (products + _PRODUCTS_PER_PIVOT * size), unit * transform


def _on_range(step: Callable[[int, int], None], part: range) -> None:
    step(part.start, part.stop)


@lru_cache(maxsize=_CACHED_FIELDS)
def field_of(prime: int, points: int) -> tuple[int, int, int]:
    """The prime, a root of unity whose order is `points`, and the offset of the points."""
    return prime, root_of_unity(prime, points), point_offset(prime)


def _stages(length: int) -> tuple[int, int]:
    """Two sizes whose product, times eight, reaches `length` at the least cost."""
    blocks = -(-length // LANES)
    root = math.isqrt(blocks)
    pairs = [(outer, -(-blocks // outer)) for outer in range(max(root // 2, 1), root + 2)]
    return min(
        pairs, key=lambda pair: pair[0] * pair[1] * (pair[0] + pair[1] + _PRODUCTS_PER_BLOCK)
    )
