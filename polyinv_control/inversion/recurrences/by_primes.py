"""Makes any recurrence exact: scale to integers, bound the result, run per prime, combine."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq_mat

from ... import limits
from ...algebra.scalars.polynomials import integer_scale
from ...aliases import Array
from ...engines.base import Engine
from ..modular.integers import IntegerProblem
from ..modular.primes import choose_primes
from ..modular.remainders import allocate_residues, combine
from ..problem import Problem, Solution
from .fields import ResidueField
from .recurrence import Recurrence, with_borders

_COMPILED_RESIDUES = 1_000_000  # Python's integers take a quarter of a second for these


def solve(recurrence: Recurrence, problem: Problem, engine: Engine) -> Solution:
    """Solve exactly, by running the recurrence modulo enough primes and combining the results."""
    limits.require_memory(recurrence.memory(problem), "the recurrence")
    integers = IntegerProblem.of(problem)
    points = Problem(problem.A, det_only=True).degree_bound + 1
    primes = _primes(recurrence, problem, integers, points)
    residues = allocate_residues(integers, primes, integers.length)
    engine = engine.sized(len(primes) * recurrence.seconds(problem))
    # The rationals stay here: a task needs only the integers.
    bare = replace(integers, row_scales=[], column_scales=[])
    run = partial(_residues, recurrence, bare, residues.shape[2], points)
    if recurrence.team_for_each_prime and engine.has_teams:
        for index, prime in enumerate(primes.tolist()):
            residues[index] = run(prime, engine)
    else:
        engine.run(run, primes.tolist(), residues.__setitem__)
    places = np.arange(integers.length)
    return combine(integers, residues, primes, places, engine, compiled_from=_COMPILED_RESIDUES)


def _primes(
    recurrence: Recurrence, problem: Problem, integers: IntegerProblem, points: int
) -> Array:
    longest = max(part.degree for part in (problem.A, problem.B, problem.C) if part is not None) + 1
    return choose_primes(
        integers.modulus_bits(),
        terms=max(problem.size * longest, points) + 1,
        order=points if recurrence.uses_points else 2,
        above=problem.size * longest,  # the recurrences divide by numbers up to this
        usable=_keeps_degrees(problem) if recurrence.inverts_leading else None,
    )


def _keeps_degrees(problem: Problem) -> Callable[[int], bool]:
    """A test for primes modulo which the integer A is still column proper."""
    A = problem.A
    if A.integers is None:
        A = A.scale_rows([integer_scale(row) for row in A.rows])
    leading: fmpq_mat = A.leading(by_rows=False)
    det = leading.det().p
    return lambda prime: bool(det % prime)


def _residues(
    recurrence: Recurrence,
    problem: IntegerProblem,
    width: int,
    points: int,
    prime: int,
    engine: Engine | None = None,
) -> Array:
    field, primes = ResidueField(prime, points), np.array([prime])
    A, B, C = (
        None if part is None else part.dense(part.residues(primes)[0])
        for part in (problem.A, problem.B, problem.C)
    )
    assert A is not None
    adj, det, _ = recurrence.adjugate(field, A, engine or Engine())
    residues = np.zeros((problem.entries, width), dtype=np.int32)
    residues[-1, : len(det)] = det[:width]
    if problem.entries > 1:
        numerator = with_borders(field, adj, B, C)[:width]
        residues[:-1, : len(numerator)] = numerator.reshape(len(numerator), -1).T
    return residues
