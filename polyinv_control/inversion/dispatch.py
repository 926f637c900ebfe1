"""Checks a request, opens the engine, and runs the chosen method."""

import hashlib
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce

from flint import fmpq_poly

from .. import limits
from ..algebra.matrices.building import is_identity
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.packing import NumberArray
from ..algebra.matrices.shapes import require_same_rows, require_square
from ..algebra.scalars.variable import Variable
from ..engines.blas import single_threaded_blas
from ..engines.choice import open_engine
from ..engines.long_work import FASTER_WITH_TOL, announce
from ..engines.mpi import shared_failures
from ..errors import SingularMatrixError
from .decoupling import solve_by_blocks
from .problem import Problem, Solution
from .selection import choose_solver, expected_seconds

SINGULAR_MATRIX = (
    "A is singular: its determinant is identically zero; pinv gives a generalised inverse"
)

# Each coefficient of a result takes a machine word besides its digits.
_BYTES_PER_NUMBER = 8
_FASTER_METHOD = 'method="auto" takes the quickest exact method'


@dataclass(frozen=True)
class Options:
    """How to invert; `pc.inv` describes the fields."""

    method: str = "auto"
    arithmetic: str = "exact"
    engine: str | Executor | None = None
    workers: int | None = None
    progress: bool | None = None


DEFAULTS = Options()


def determinant(A: ExactMatrix, options: Options = DEFAULTS) -> fmpq_poly:
    """Return the determinant of A."""
    return _run(Problem(A, det_only=True), options).det


def adjugate(A: ExactMatrix, options: Options = DEFAULTS) -> Solution:
    """Return the determinant and the adjugate of A."""
    det, adj = _run(Problem(A), options)
    return Solution(det, adj.in_variable(A.variable))


def bordered(
    C: ExactMatrix, A: ExactMatrix, B: ExactMatrix, options: Options, *, faster: str
) -> Solution:
    """det A and C adj(A) B, with no factor cancelled. `faster` is the advice for long work."""
    if not B.shape[1]:
        return _run(Problem(A, det_only=True), options, faster=faster)
    # Only without B and C does the numerator hold for a singular A too.
    right, left = (None if is_identity(part) else part for part in (B, C))
    return _run(Problem(A, right, left), options, faster=faster)


def divide(
    C: ExactMatrix | None,
    A: ExactMatrix,
    B: ExactMatrix | None,
    options: Options = DEFAULTS,
    *,
    singular: str = SINGULAR_MATRIX,
) -> ExactFraction:
    """C A^-1 B, where None is an identity; `singular` is the message for a singular A."""
    require_square(A.shape, "A")
    require_same_rows(A.shape, (B or A).shape)
    variable = reduce(Variable.merge, (part.variable for part in (A, B, C) if part is not None))
    det, numerator = _run(Problem(A.in_variable(variable), B, C), options, quotient_only=True)
    if not det:
        raise SingularMatrixError(singular)
    return ExactFraction(numerator.in_variable(variable), det)


def _run(
    problem: Problem,
    options: Options,
    *,
    quotient_only: bool = False,
    faster: str = FASTER_WITH_TOL,
) -> Solution:
    with (
        shared_failures(options.engine),
        open_engine(options.engine, options.workers, options.progress) as engine,
    ):
        require_square(problem.A.shape, "A")
        engine.agree(partial(_fingerprint, problem, options))
        solver = choose_solver(options.method, options.arithmetic, engine)

        def solve(parts: Sequence[Problem]) -> list[Solution]:
            for part in parts:
                limits.require_memory(
                    part.result_count * (part.rough_bits / 8 + _BYTES_PER_NUMBER), "the result"
                )
            seconds = sum(expected_seconds(options.method, part, engine) for part in parts)
            work = "the exact determinant" if problem.det_only else "the exact inversion"
            announce(seconds, work, faster if options.method == "auto" else _FASTER_METHOD)
            return [solver(part) for part in parts]

        with single_threaded_blas():
            if options.arithmetic == "float" and problem.size:
                return solver(problem)
            return solve_by_blocks(problem, solve, quotient_only=quotient_only)


def _fingerprint(problem: Problem, options: Options) -> bytes:
    digest = hashlib.sha256(repr((options.method, options.arithmetic, problem.det_only)).encode())
    for part in (problem.A, problem.B, problem.C):
        digest.update(repr(part and part.shape).encode())
        if part is not None and isinstance(part.packed, NumberArray):
            digest.update(part.packed.array.dtype.str.encode() + part.packed.array.tobytes())
        elif part is not None:
            digest.update(repr(part.rows).encode())
    return digest.digest()
