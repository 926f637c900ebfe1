"""Cutting a problem along its pattern of zeros, before any exact method sees it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly
from scipy.sparse import csgraph, csr_array
from sympy.combinatorics import Permutation

from ..algebra.matrices.building import zeros
from ..algebra.matrices.exact_matrix import ExactMatrix, from_packed, from_table
from ..algebra.matrices.packing import NumberArray
from ..algebra.matrices.ranks import is_surely_nonsingular
from ..algebra.scalars.polynomials import ONE, ZERO, product
from ..aliases import Array
from .problem import Problem, Solution

# It gets all the blocks of a call together, so that it can tell how long they will take.
Solver = Callable[[Sequence[Problem]], list[Solution]]

# Below this size, finding the blocks costs more than they save.
_SMALLEST_SPLIT = 5


class _Block(NamedTuple):
    """An uncoupled part, and the rows and columns of the result to which it adds."""

    problem: Problem
    outputs: list[int]
    inputs: list[int]


class _Piece(NamedTuple):
    """Some entries of a matrix over one denominator; the others are zero."""

    det: fmpq_poly
    entries: dict[tuple[int, int], fmpq_poly]


def solve_by_blocks(problem: Problem, solve: Solver, *, quotient_only: bool) -> Solution:
    """Solve the blocks apart. With `quotient_only`, both results may lack a common factor."""
    size, pattern = problem.size, problem.A.degrees >= 0
    if size == 0:
        return Solution(ONE, zeros(*problem.shape))
    if size < _SMALLEST_SPLIT or pattern.all():
        return solve([problem])[0]
    if (rows := matching(pattern)) is None:
        return Solution(ZERO, zeros(0, 0)) if problem.det_only else solve([problem])[0]
    graph = pattern[rows]
    if problem.det_only:
        return _determinant(problem, rows, groups(graph, "strong"), solve)

    needed = _needed(problem, rows, graph) if quotient_only else np.ones(size, dtype=bool)
    kept, idle = np.flatnonzero(needed), np.flatnonzero(~needed)
    parts = [kept[group] for group in groups(graph[np.ix_(kept, kept)], "weak")]
    if len(parts) == 1 and not len(idle):
        return solve([problem])[0]
    blocks = [_block(problem, rows[group], group) for group in parts]
    problems = [block.problem for block in blocks]
    if len(idle):
        rest = _part(problem.A, rows[idle], idle)
        if not is_surely_nonsingular(rest):
            problems.append(Problem(rest, det_only=True))
    solutions = solve(problems)
    if not all(solution.det for solution in solutions[len(blocks) :]):
        return Solution(ZERO, zeros(*problem.shape))
    det, entries = _total(list(map(_piece, blocks, solutions)))
    sign = Permutation(rows.tolist()).signature()
    table = [[ZERO] * problem.shape[1] for _ in range(problem.shape[0])]
    for (i, j), entry in entries.items():
        table[i][j] = entry if sign > 0 else -entry
    return Solution(det * sign, from_table(table, columns=problem.shape[1]))


def matching(pattern: Array) -> Array | None:
    """For each unknown an equation that holds it; None if the pattern makes A singular."""
    if pattern.diagonal().all():
        return np.arange(len(pattern))
    rows: Array = csgraph.maximum_bipartite_matching(csr_array(pattern), perm_type="row")
    return None if (rows < 0).any() else rows


def groups(graph: Array, connection: str) -> list[Array]:
    """The nodes of each "strong" or "weak" component."""
    count, labels = csgraph.connected_components(csr_array(graph), connection=connection)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _determinant(problem: Problem, rows: Array, parts: list[Array], solve: Solver) -> Solution:
    """The product over the diagonal blocks of the block-triangular form."""
    if len(parts) == 1:
        return solve([problem])[0]
    blocks = [_part(problem.A, rows[group], group) for group in parts]
    factors = [block.entry(0, 0) for block in blocks if block.shape == (1, 1)]
    larger = [Problem(block, det_only=True) for block in blocks if block.shape != (1, 1)]
    det = product(factors + [solution.det for solution in solve(larger)])
    return Solution(det * Permutation(rows.tolist()).signature(), zeros(0, 0))


def _part(A: ExactMatrix, rows: Array, columns: Array) -> ExactMatrix:
    """A block of A. A large block of an array stays an array, to be read in bulk."""
    if isinstance(A.packed, NumberArray) and len(rows) >= _SMALLEST_SPLIT:
        return from_packed(NumberArray(A.packed.array[:, rows[:, None], columns]), A.variable)
    return A.part(rows.tolist(), columns.tolist())


def _needed(problem: Problem, rows: Array, graph: Array) -> Array:
    """The unknowns that B drives and that C sees; the others do not enter C A^-1 B."""
    everything = np.ones(problem.size, dtype=bool)
    driven = (
        everything if problem.B is None else problem.B.degrees[rows].max(axis=1, initial=-1) >= 0
    )
    seen = everything if problem.C is None else problem.C.degrees.max(axis=0, initial=-1) >= 0
    needed: Array = spread(graph, driven) & spread(graph.T, seen)
    return needed


def spread(graph: Array, marked: Array) -> Array:
    """The marked nodes, and all that depend on one of them."""
    while True:
        more = marked | graph[:, marked].any(axis=1)
        if (more == marked).all():
            return marked
        marked = more


def _block(problem: Problem, rows: Array, columns: Array) -> _Block:
    equations, unknowns = rows.tolist(), columns.tolist()
    B, C, inputs, outputs = problem.B, problem.C, equations, unknowns
    if B is not None:
        inputs = np.flatnonzero((B.degrees[rows] >= 0).any(axis=0)).tolist()
        B = B.part(equations, inputs)
    if C is not None:
        outputs = np.flatnonzero((C.degrees[:, columns] >= 0).any(axis=1)).tolist()
        C = C.part(outputs, unknowns)
    A = _part(problem.A, rows, columns)
    return _Block(Problem(A, B, C, det_only=not (inputs and outputs)), outputs, inputs)


def _piece(block: _Block, solution: Solution) -> _Piece:
    (_, outputs, inputs), (det, numerator) = block, solution
    entries = {
        (outputs[i], inputs[j]): entry
        for i, row in enumerate(numerator.rows)
        for j, entry in enumerate(row)
        if entry
    }
    return _Piece(det, entries)


def _total(pieces: Sequence[_Piece]) -> _Piece:
    """The sum of the fractions, halves first so that the factors stay alike in size."""
    if len(pieces) <= 1:
        return pieces[0] if pieces else _Piece(ONE, {})
    first, second = _total(pieces[: len(pieces) // 2]), _total(pieces[len(pieces) // 2 :])
    entries = {place: entry * second.det for place, entry in first.entries.items()}
    for place, entry in second.entries.items():
        entries[place] = entries.get(place, ZERO) + entry * first.det
    return _Piece(first.det * second.det, entries)
