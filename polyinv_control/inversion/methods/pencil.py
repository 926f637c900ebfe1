"""det A and C adj(A) B through a pencil, at a cost of n^3 for each prime and each output.

A column of degree d gets the unknowns x, sx, ..., s^(d-1) x, and the equations that link them.
Those form a unit triangle, so the pencil has the determinant and the bordered adjugate of A
itself, and A's bound on them holds. `kernels/hessenberg.py` does the arithmetic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...algebra.matrices.building import zeros
from ...algebra.matrices.packing import LIMB_BITS
from ...algebra.scalars.polynomials import ZERO
from ...aliases import Array, Floats
from ...engines.base import Engine, even_ranges
from ...engines.stopping import checkpoint
from .. import kernels
from ..kernels.pencil_status import DIVERGED, DONE, NO_ROOM
from ..modular.integers import IntegerMatrix, IntegerProblem
from ..modular.primes import choose_primes
from ..modular.remainders import LANES, allocate_residues, combine
from ..problem import Problem, Solution

KERNEL = "hessenberg"
_CACHE_LINE_BYTES = 64
# This and the next two are fitted to timings, and are for one prime.
_SECONDS_PER_PRODUCT = 1.1e-10
# Reducing and copying one entry of the pencil takes as long as this many products.
_PRODUCTS_PER_ENTRY = 40
_SECONDS_PER_PRIME = 1.2e-5
_BLOCK = 4  # the kernel adds this many rows at once
# Tasks this short balance the load, and still outweigh the cost of handing them out.
_TASK_SECONDS = 0.02
_CALL_SECONDS = 0.1  # of one kernel call, so that an interrupt is heard


class _Cells(NamedTuple):
    """Integers, and their places in the kernel's array."""

    rows: Array
    columns: Array
    limbs: Floats  # (integer, limb)


@dataclass(frozen=True)
class Plan:
    """All that one batch of primes needs; it is sent to other processes as it is."""

    parts: tuple[_Cells, ...]
    size: int
    inputs: int
    powers: int  # of B
    outputs: Array  # for each nonzero row of a coefficient of C: that row, and the power
    shape: tuple[int, int]
    length: int
    transposed: bool

    @classmethod
    def of(cls, problem: IntegerProblem, transposed: bool) -> "Plan":
        """The pencil of the problem, or of its transpose."""

        def cells(matrix: IntegerMatrix) -> tuple[Array, Array, Array, Floats]:
            powers, rows, columns = matrix.places
            lines = (columns, rows) if transposed else (rows, columns)
            return powers, *lines, np.ascontiguousarray(matrix.limbs.T)

        n = problem.A.shape[0]
        powers, rows, columns, limbs = cells(problem.A)
        degrees = np.ones(n, dtype=np.int64)
        np.maximum.at(degrees, columns, powers)
        size, extras = int(degrees.sum()), degrees - 1
        starts = n + np.cumsum(extras) - extras

        def unknown(column: Array, power: Array) -> Array:
            return np.where(power == 0, column, starts[column] + power - 1)

        leads = powers == degrees[columns]
        places = unknown(columns, powers - leads) + np.where(leads, 0, size)
        parts = [_Cells(rows, places, limbs * np.where(leads, 1.0, -1.0)[:, None])]
        if size > n:
            links, owners = np.arange(n, size), np.repeat(np.arange(n), extras)
            places = np.concatenate([unknown(owners, links - starts[owners]), size + links])
            parts.append(_Cells(np.tile(links, 2), places, -np.ones((len(places), 1))))

        height, inputs = problem.shape[::-1] if transposed else problem.shape
        outputs, input_powers = np.zeros((0, 2), dtype=np.int64), 1
        if problem.B is not None and problem.C is not None:
            B, C = (problem.C, problem.B) if transposed else (problem.B, problem.C)
            powers, rows, columns, limbs = cells(B)
            input_powers += int(powers.max(initial=0))
            parts.append(_Cells(rows, 2 * size + powers * inputs + columns, limbs))
            powers, rows, columns, limbs = cells(C)
            keys, index = np.unique(powers * height + rows, return_inverse=True)
            outputs = np.column_stack([keys % max(height, 1), keys // max(height, 1)])
            parts.append(_Cells(size + index, size + columns, limbs))
        shape = height, inputs
        return cls(
            tuple(parts), size, inputs, input_powers, outputs, shape, problem.length, transposed
        )

    def residues(self, primes: Array) -> tuple[Array, Array]:
        """Shape (prime, entry, power), and for each prime whether the determinant is nonzero."""
        kernels.require(Engine(), KERNEL)  # an executor's worker has a numba of its own
        batch = _Batch(self, self.powers)
        found = np.empty((len(primes), math.prod(self.shape) + 1, self.length), dtype=np.int32)
        waiting = [np.arange(k, min(k + LANES, len(primes))) for k in range(0, len(primes), LANES)]
        fields = _fields(primes)
        while waiting:
            chosen = waiting.pop()
            while (status := batch.run(fields.take(_filled(chosen), axis=1).ravel())) == NO_ROOM:
                batch = _Batch(self, 2 * batch.room)
            if status == DIVERGED:
                waiting += list(chosen[:, None])
            else:
                results = batch.results.reshape(-1, self.length, LANES)
                found[chosen] = results[..., : len(chosen)].transpose(2, 0, 1)
        if self.transposed:
            order = np.arange(math.prod(self.shape)).reshape(self.shape).T.ravel()
            found[:, :-1] = found[:, order]
        return found, np.count_nonzero(found[:, -1], axis=1) > 0


class _Batch:
    """The arrays for eight primes, with room for so many powers of B."""

    def __init__(self, plan: Plan, room: int) -> None:
        size, entries = plan.size, math.prod(plan.shape) + 1
        height, width = size + len(plan.outputs), 2 * size + plan.inputs * room
        limits.require_memory(_bytes(size, height, width), "the pencil's arrays")
        self.plan, self.room, self.shape = plan, room, (size, height, width, plan.inputs)
        self.cells = [part.rows * width + part.columns for part in plan.parts]
        self.work, self.basis = _lanes(height * width), _lanes(size**2)
        self.minors = _lanes((size + 1) ** 2)
        self.results = _lanes(entries * plan.length).reshape(entries, -1)
        self.steps = math.ceil(_CALL_SECONDS / (LANES * _SECONDS_PER_PRODUCT * size * width))

    def run(self, field: Floats) -> int:
        """Fill `results`, which stay zero for a singular pencil; return the kernel's status."""
        from ..kernels import hessenberg

        plan, size = self.plan, self.plan.size
        self.work.fill(0)
        self.results.fill(0)
        for cells, part in zip(self.cells, plan.parts, strict=True):
            hessenberg.fill(field, self.work, cells, part.limbs)
        common = field, self.work, self.shape, np.array([0, plan.powers]), np.ones(LANES)
        vector, polynomial = np.empty(size * LANES), self.minors[-(size + 1) * LANES :]
        stages: list[tuple[Callable[..., int], int, tuple[Any, ...]]] = [
            (hessenberg.triangulate, size, ()),
            (hessenberg.substitute, size, ()),
            (hessenberg.characteristic, size, (self.basis, self.minors, vector)),
            (
                hessenberg.expand,
                size * len(plan.outputs) + 1,
                (polynomial, plan.outputs, vector, self.results),
            ),
        ]
        for stage, count, arrays in stages:
            for first in range(0, count, self.steps):
                checkpoint()
                status = stage(*common, *arrays, first, min(first + self.steps, count))
                if status != DONE:
                    return status
        return DONE


def seconds_per_prime(problem: Problem) -> float:
    """A rough time, in the better of the two orientations."""
    return min(_seconds(problem, transposed) for transposed in (False, True))


def solve(problem: Problem, engine: Engine) -> Solution:
    """The exact solution, for a determinant or a problem with B or C. Tasks are sets of primes."""
    integers = IntegerProblem.of(problem)
    each, transposed = min((_seconds(problem, flag), flag) for flag in (False, True))
    plan, bits = Plan.of(integers, transposed), integers.modulus_bits()
    primes = choose_primes(bits, terms=plan.size + 1)
    engine = engine.sized(len(primes) * each)
    arrays = _bytes(plan.size, plan.size + len(plan.outputs), 2 * plan.size + plan.inputs)
    limits.require_memory(min(engine.workers, len(primes)) * arrays, "the workers' arrays")
    # Compile here: a helper thread that is compiling cannot be interrupted.
    kernels.require(engine, KERNEL)
    residues, regular = _residues(plan, integers, primes, each, engine)
    if not regular.any():
        return Solution(ZERO, zeros(*problem.shape))
    # A prime that divides the whole determinant tells nothing of the numerator; others replace it.
    tried = primes
    while not problem.det_only and not regular.all():
        primes, residues = primes[regular], residues[regular]
        missing = bits - float(np.log2(primes).sum())
        if missing < 0:
            break
        more = choose_primes(missing, terms=plan.size + 1, usable=int(tried[-1]).__gt__)
        found, lucky = _residues(plan, integers, more, each, engine)
        regular = np.concatenate([np.ones(len(primes), dtype=bool), lucky])
        primes, residues, tried = np.append(primes, more), np.concatenate([residues, found]), more
    return combine(integers, residues, primes, np.arange(plan.length), engine)


def _residues(
    plan: Plan, integers: IntegerProblem, primes: Array, each: float, engine: Engine
) -> tuple[Array, Array]:
    residues = allocate_residues(integers, primes, plan.length)
    residues[:, :, plan.length :] = 0
    regular = np.empty(len(primes), dtype=bool)
    batches = -(-len(primes) // LANES)
    rounds = math.ceil(len(primes) * each / _TASK_SECONDS / engine.workers)
    ranges = even_ranges(batches, min(rounds * engine.workers, batches))
    tasks = [slice(LANES * part.start, LANES * part.stop) for part in ranges]

    def keep(index: int, result: tuple[Array, Array]) -> None:
        residues[tasks[index], :, : plan.length], regular[tasks[index]] = result

    engine.run(plan.residues, [primes[task] for task in tasks], keep)
    return residues, regular


def _seconds(problem: Problem, transposed: bool) -> float:
    degrees = problem.A.degrees.T if transposed else problem.A.degrees
    highest = degrees.max(axis=0, initial=1)
    size = float(highest.sum())
    outputs, inputs = problem.shape[::-1] if transposed else problem.shape
    left = problem.B if transposed else problem.C
    if left is not None:
        outputs *= max(left.degree, 0) + 1
    # Each entry of E off its diagonal costs a row operation, as do those of a constant column.
    leading = np.count_nonzero((degrees == highest) | (degrees.max(axis=0) == 0) & (degrees == 0))
    division = max(int(leading) - problem.size, 0)
    # A tridiagonal F is in Hessenberg form already, and its zeros are skipped.
    is_plain = not division and size == problem.size and not np.triu(degrees + 1, 2).any()
    hessenberg = 0 if is_plain and not np.tril(degrees + 1, -2).any() else size**3
    products = size * (size + inputs) * (size * outputs + _PRODUCTS_PER_ENTRY)
    products += hessenberg + (size + inputs) * min(_BLOCK * division, problem.size**2)
    return _SECONDS_PER_PRIME + _SECONDS_PER_PRODUCT * products


def _bytes(size: int, height: int, width: int) -> int:
    return 4 * LANES * (height * width + 2 * (size + 1) ** 2)


def _fields(primes: Array) -> Floats:
    """A column for each prime, as the kernel's `field` has them."""
    bits = (primes - 2) >> np.arange(LIMB_BITS)[:, None] & 1
    return np.vstack([primes, 1 / primes, bits])


def _filled(chosen: Array) -> Array:
    """Eight indices; the spare lanes repeat the last."""
    return chosen.take(np.arange(LANES), mode="clip")


def _lanes(count: int) -> Array:
    """Zeros for `count` values of eight int32 lanes, none of which straddles a cache line."""
    room = np.zeros(count * LANES + _CACHE_LINE_BYTES // 4, dtype=np.int32)
    skip = -room.ctypes.data % _CACHE_LINE_BYTES // 4
    return room[skip : skip + count * LANES]
