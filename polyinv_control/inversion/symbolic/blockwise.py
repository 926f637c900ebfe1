"""Determinants, adjugates and C A^-1 B with parameters: by blocks, and in lowest terms."""

import math
from collections import defaultdict
from functools import cache, partial

import numpy as np
from flint import fmpz_mpoly
from sympy.combinatorics import Permutation

from ...algebra.matrices.building import identity, zeros
from ...algebra.matrices.ranks import is_surely_nonsingular
from ...algebra.matrices.shapes import require_same_rows, require_square
from ...algebra.scalars.long_calls import interruptibly
from ...algebra.symbolic.quotient import Quotient, degree
from ...algebra.symbolic.relations import simplified
from ...algebra.symbolic.substitution import at_a_point
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix, in_one_domain, lifted
from ...aliases import Array
from ...engines.choice import open_engine
from ...engines.long_work import FEWER_PARAMETERS
from ...errors import InputError, LimitError, SingularMatrixError, muted
from .. import dispatch
from ..decoupling import groups, matching, spread
from ..dispatch import DEFAULTS, SINGULAR_MATRIX, Options
from ..selection import METHODS, require_method
from . import kronecker_substitution as kronecker
from . import minors
from .cleared_problem import Problem, Solution, cleared, without_denominators

_MINORS = "minors"
# Planning the minors of a dense matrix takes longer than such an interpolation itself.
_DENSE_SIZE, _QUICK_SECONDS = 10, 2.0
_SHORT_DENOMINATOR = 500  # terms; up to here a gcd is quicker than a proof that none is needed
_GCD_SECONDS = 5e-6  # for each term


def determinant(A: SymbolicMatrix, options: Options = DEFAULTS) -> Quotient:
    """The product over the diagonal blocks of the block-triangular form."""
    _check(A, options)
    if (rows := matching(A.pattern)) is None:
        return A.domain.zero
    total = A.domain.one if Permutation(rows.tolist()).signature() > 0 else -A.domain.one
    for group in groups(A.pattern[rows], "strong") if len(rows) else []:
        part, factors = without_denominators(A.part(rows[group].tolist(), group.tolist()))
        problem = Problem(*in_one_domain(part, zeros(len(group), 0), zeros(0, len(group))))
        total *= Quotient.of(_solve(problem, options).det, math.prod(factors))
    return simplified(A.domain, [total])[0]


def adjugate(A: SymbolicMatrix, options: Options = DEFAULTS) -> tuple[SymbolicMatrix, Quotient]:
    """The adjugate and the determinant, also of a singular matrix."""
    _check(A, options)
    whole, factors = without_denominators(A)
    unit, scale = lifted(identity(A.shape[0]), A.domain), math.prod(factors)
    det, adj = _solve(Problem(whole, unit, unit), options)
    rows = [
        [Quotient.of(x * own, scale) for x, own in zip(row, factors, strict=True)] for row in adj
    ]
    return SymbolicMatrix.of(A.domain, rows), Quotient.of(det, scale)


def is_regular(A: SymbolicMatrix) -> bool:
    """Whether det A is not identically zero; one value of it mostly proves that."""
    if A.functions:
        return bool(determinant(A))
    whole = without_denominators(A)[0]
    value = at_a_point(whole, without_delays=A.domain.has_relations)
    return is_surely_nonsingular(value) or bool(determinant(A))


def divide(
    C: SymbolicMatrix | None,
    A: SymbolicMatrix,
    B: SymbolicMatrix | None,
    options: Options = DEFAULTS,
    *,
    singular: str = SINGULAR_MATRIX,
) -> SymbolicMatrix:
    """C A^-1 B, where None is an identity. Each entry is found from the unknowns that it needs."""
    _check(A, options)
    unit = identity(A.shape[0])
    require_same_rows(A.shape, (B or unit).shape)
    A, B, C = in_one_domain(A, B or unit, C or unit)
    if (rows := matching(A.pattern)) is None:
        raise SingularMatrixError(singular)
    blocks = _blocks(A.pattern[rows], B.pattern[rows], C.pattern)
    # Where one block is all of A, its own determinant will tell.
    is_whole = list(map(len, blocks)) == [len(rows)] and not A.domain.has_relations
    if not is_whole and not is_regular(A):
        raise SingularMatrixError(singular)
    table = [[A.domain.zero] * B.shape[1] for _ in C.rows]
    for unknowns, places in blocks.items():
        outputs, inputs = (sorted(set(indices)) for indices in zip(*places, strict=True))
        equations = rows[list(unknowns)].tolist()
        parts = A.part(equations, unknowns), B.part(equations, inputs), C.part(outputs, unknowns)
        local = [(outputs.index(i), inputs.index(j)) for i, j in places]
        for (i, j), entry in zip(places, _entries(*parts, local, options, singular), strict=True):
            table[i][j] += entry
    return SymbolicMatrix.of(A.domain, table, B.shape[1])


def _check(A: SymbolicMatrix, options: Options) -> None:
    require_square(A.shape, "A")
    require_method(options.method, (*METHODS, _MINORS))
    if options.arithmetic != "exact":
        raise InputError(f'parameters need arithmetic="exact"; for floats, {FEWER_PARAMETERS}')


def _blocks(graph: Array, B: Array, C: Array) -> dict[tuple[int, ...], list[tuple[int, int]]]:
    """Each coupled set of unknowns that an input drives and an output sees, with those pairs."""
    driven, seen = [spread(graph, column) for column in B.T], [spread(graph.T, row) for row in C]
    needs: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
    for i, j in np.ndindex(len(seen), len(driven)):
        needs[tuple(np.flatnonzero(seen[i] & driven[j]).tolist())].append((i, j))
    blocks: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
    for unknowns, places in needs.items():
        left = np.isin(np.arange(len(graph)), unknowns)
        while left.any():
            group = spread(
                (graph | graph.T) & left & left[:, None], np.arange(len(left)) == left.argmax()
            )
            blocks[tuple(np.flatnonzero(group).tolist())] += places
            left &= ~group
    return blocks


def _solve(problem: Problem, options: Options) -> Solution:
    """By the method that the options name, or else by that with the lower estimate."""
    if options.method not in ("auto", _MINORS):
        return kronecker.Plan.of(problem).solve(options)
    is_free, packing = options.method == "auto", cache(partial(kronecker.Plan.of, problem))
    is_dense = problem.A.shape[0] >= _DENSE_SIZE and problem.A.pattern.mean() > 1 / 2
    if is_free and is_dense and packing().seconds < _QUICK_SECONDS:
        return packing().solve(options)
    expansion = minors.Plan.of(problem)
    seconds = math.inf if expansion is None else expansion.seconds
    if is_free and seconds > kronecker.START_SECONDS and packing().seconds <= seconds:
        return packing().solve(options)
    if expansion is None:
        raise LimitError(f'there are too many minors; use method="auto", or {FEWER_PARAMETERS}')
    with open_engine(options.engine, options.workers, options.progress) as engine:
        return expansion.solve(engine)


def _entries(
    A: SymbolicMatrix,
    B: SymbolicMatrix,
    C: SymbolicMatrix,
    places: list[tuple[int, int]],
    options: Options,
    singular: str,
) -> list[Quotient]:
    """Some entries of C A^-1 B."""
    problem, inputs, outputs = cleared(A, B, C)
    det, numerator = _solve(problem, options)
    if not det:
        raise SingularMatrixError(singular)
    orders = _orders_at_a_point(problem) if len(det) > _SHORT_DENOMINATOR else {}
    entries = []
    for i, j in places:
        num = numerator[i][j]
        # The order at a point is never higher, so then no common factor can hold the variable.
        is_proven = bool(num) and orders.get((i, j)) == degree(det)
        common = _constant_factor(num, det) if is_proven else _gcd(num, det)
        entry, scale = Quotient.without(num, det, common), outputs[i] * inputs[j]
        entries.append(entry if scale.is_one() else entry / Quotient.of(scale))
    return entries


def _gcd(first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
    seconds = _GCD_SECONDS * (len(first) + len(second))
    return interruptibly(seconds, fmpz_mpoly.gcd, first, second)


def _orders_at_a_point(problem: Problem) -> dict[tuple[int, ...], int]:
    """The degree of each entry's denominator, in lowest terms, for one value of the parameters."""
    try:
        with muted():
            G = dispatch.divide(at_a_point(problem.C), at_a_point(problem.A), at_a_point(problem.B))
    except SingularMatrixError:
        return {}
    return {place: G.ratio(*place).denominator.degree() for place in np.ndindex(G.shape)}


def _constant_factor(num: fmpz_mpoly, den: fmpz_mpoly) -> fmpz_mpoly:
    """The gcd, if it is known to be free of s. It then divides both leading coefficients."""
    s = num.context().gen(0)
    common = (num // s ** degree(num)).gcd(den // s ** degree(den))
    for polynomial in (num, den):
        common = common if common.is_one() else common.gcd(polynomial)
    return common
