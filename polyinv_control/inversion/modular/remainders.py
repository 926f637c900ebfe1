"""The Chinese remainder theorem: from residues to the exact solution."""

import math
from functools import partial

import numpy as np
from flint import fmpq_poly, fmpz, fmpz_poly

from ... import limits
from ...algebra.matrices.exact_matrix import from_packed, from_table
from ...algebra.matrices.packing import LimbArray, from_limbs, to_limbs
from ...algebra.scalars.double_double import with_exponents
from ...aliases import Array, Floats
from ...engines.base import Engine, Transfer, even_ranges
from ...engines.long_work import FEWER_DIGITS, announce
from .. import kernels
from ..problem import Solution
from .integers import IntegerProblem

# This equals `kernels.lanes.LANES`, which cannot be imported without loading numba.
LANES = 8
_COMPILED_RESIDUES = 5_000  # fewer are combined sooner by Python's integers
_DIRECT_PRIMES = 96  # beyond this, halving the primes beats one weighted sum
_KERNEL_PRIMES = 2048  # the kernel's table grows with the square of this
# This is enough work to outweigh the cost of handing out a task.
_RESIDUES_PER_TASK = 2**19
# Each combined coefficient needs about this much room besides its residues.
_BYTES_PER_RESULT = 32
_SECONDS_PER_RESIDUE = 3e-7  # without the kernel


def allocate_residues(problem: IntegerProblem, primes: Array, places: int) -> Array:
    """Room for (prime, entry, place), refused if the job cannot fit. Places fill whole lanes."""
    places = LANES * -(-places // LANES)
    count = problem.entries * places
    limits.require_memory(count * (4 * len(primes) + _BYTES_PER_RESULT), "the result")
    return np.empty((len(primes), problem.entries, places), dtype=np.int32)


def combine(
    problem: IntegerProblem,
    residues: Array,
    primes: Array,
    places: Array,
    engine: Engine,
    *,
    compiled_from: int = _COMPILED_RESIDUES,
    owners: Array | None = None,
) -> Solution:
    """The solution whose power k has the residues at `places[k]`; may overwrite them.

    `owners` names the process that alone holds the residues of each prime, if not all do.
    The kernel is loaded for more residues than `compiled_from`.
    """
    held = [] if owners is None else list(zip(owners.tolist(), residues, strict=True))
    is_large = residues.size > compiled_from
    if is_large and len(primes) <= _KERNEL_PRIMES and kernels.obstacle("limbs") is None:
        shares = even_ranges(residues.shape[1], engine.processes)
        engine.hand_over(
            [
                Transfer(owner, target, layer[share.start : share.stop])
                for owner, layer in held
                for target, share in enumerate(shares)
            ]
        )
        return _combine_in_place(problem, residues, primes, places, engine, shares)
    engine.hand_over([Transfer(owner, None, layer) for owner, layer in held])
    flat = residues[:, :, places].reshape(len(primes), -1)
    announce(_SECONDS_PER_RESIDUE * flat.size, "combining the exact result", FEWER_DIGITS)
    values, modulus = _integers(flat, primes.tolist())
    signed = np.where(values > modulus // 2, values - modulus, values)
    *entries, det = (fmpq_poly(fmpz_poly(row)) for row in signed.reshape(-1, len(places)).tolist())
    width = problem.shape[1]
    table = [
        [entries[i * width + j] * (left * right) for j, right in enumerate(problem.column_scales)]
        for i, left in enumerate(problem.row_scales)
    ]
    return Solution(det * problem.det_scale, from_table(table, columns=width))


def _integers(residues: Array, primes: list[int]) -> tuple[Array, int | fmpz]:
    """Integers in [0, modulus), and the modulus."""
    if len(primes) > _DIRECT_PRIMES:
        half = len(primes) // 2
        low, first = _integers(residues[:half], primes[:half])
        high, second = _integers(residues[half:], primes[half:])
        # Python's own division takes quadratic time.
        low, first, second = np.frompyfunc(fmpz, 1, 1)(low), fmpz(first), fmpz(second)
        return low + (high - low) * pow(first, -1, second) % second * first, first * second
    modulus = math.prod(primes)
    weights = [modulus // p * pow(modulus // p, -1, p) for p in primes]
    return np.array(weights, dtype=object).dot(residues.astype(object)) % modulus, modulus


def _combine_in_place(
    problem: IntegerProblem,
    residues: Array,
    primes: Array,
    places: Array,
    engine: Engine,
    shares: list[range],
) -> Solution:
    """Each process turns its share of the entries into limbs and floats, and hands them round."""
    from ..kernels.limbs import round_limbs, to_limbs_in_place

    count, entries, width = residues.shape
    modulus = math.prod(primes.tolist())
    cofactors = [modulus // p for p in primes.tolist()]
    inverses = [pow(c, -1, p) for c, p in zip(cofactors, primes.tolist(), strict=True)]
    # The modulus may need one more limb than the results; that limb's sum is known to vanish.
    table = to_limbs([*cofactors, -modulus], count + 1)[:count]
    convert = partial(
        to_limbs_in_place,
        residues.reshape(-1),
        primes.astype(np.float64),
        np.array(inverses, dtype=np.float64),
        np.ascontiguousarray(table, dtype=np.float64),
    )
    nearest = np.empty((len(places), entries - 1))
    scales = [with_exponents(part) for part in (problem.row_scales, problem.column_scales)]

    def finish(part: range) -> None:
        convert(part.start * width, part.stop * width)
        round_limbs(residues, places, *scales, nearest, part.start, min(part.stop, entries - 1))

    local, own = engine.local(), shares[engine.process]
    tasks = -(-residues.size // (_RESIDUES_PER_TASK * local.workers)) * local.workers
    local.map(finish, [own[p.start : p.stop] for p in even_ranges(len(own), min(tasks, entries))])
    if engine.processes > 1:
        _hand_round(residues, nearest, shares, engine)
    det = fmpq_poly(fmpz_poly(from_limbs(residues[:, -1, places]))) * problem.det_scale
    numerator = LimbArray(
        residues[:, :-1].reshape(count, *problem.shape, width),
        places,
        problem.row_scales,
        problem.column_scales,
        nearest.reshape(len(places), *problem.shape),
    )
    return Solution(det, from_packed(numerator))


def _hand_round(limbs: Array, nearest: Floats, shares: list[range], engine: Engine) -> None:
    parts = [slice(share.start, share.stop) for share in shares]
    floats = [np.empty_like(nearest[:, part]) for part in parts]
    floats[engine.process][:] = nearest[:, parts[engine.process]]
    engine.hand_over(
        [
            Transfer(source, None, array)
            for source, part in enumerate(parts)
            for array in (*limbs[:, part], floats[source])
        ]
    )
    np.concatenate(floats, axis=1, out=nearest)
