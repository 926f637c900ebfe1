"""Gauss-Jordan elimination on exact polynomials (Gresh and Elashgh, section 3).

The paper divides by each pivot, and warns that common factors then pile up. Here a row is
multiplied by the pivot instead, and the factor that all its entries are known to share, the
previous pivot, is cancelled at once (Bareiss). Every entry is then a minor of the input.
"""

from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from ...algebra.matrices.building import zeros
from ...algebra.matrices.exact_matrix import from_table
from ...algebra.scalars.polynomials import ZERO, primitive_row
from ...engines.base import Engine, even_ranges
from ...engines.stopping import checkpoint
from ..problem import Problem, Solution

Row = list[fmpz_poly]


def solve(problem: Problem, engine: Engine) -> Solution:
    """Eliminate in [A B; -C 0], or turn A into its adjugate in place."""
    size, in_place = problem.size, problem.wants_adjugate
    rows, scales = _integer_rows(problem)
    row_order, column_order = list(range(len(rows))), list(range(len(rows[0])))
    previous, sign = fmpz_poly([1]), 1
    engine.progress.expect(size)
    for k in range(size):
        place = _lowest_pivot(rows, k, size)
        if place is None:
            # A zero last pivot is fine: it is det A, and the step still gives the adjugate.
            if k < size - 1:
                return Solution(ZERO, zeros(*problem.shape))
            place = k, k
        sign *= _swap(rows, row_order, column_order, k, *place)
        targets = [i for i in range(0 if in_place else k + 1, len(rows)) if i != k]
        _eliminate(rows, targets, k, previous, in_place, engine)
        previous, rows[k][k] = rows[k][k], previous
        engine.progress.advance()

    unit = fmpq(sign)
    for scale in scales[:size]:
        unit /= scale
    if in_place:
        table = [[ZERO] * size for _ in range(size)]
        for i, row in zip(column_order, rows, strict=True):
            for j, entry in zip(row_order, row, strict=True):
                table[i][j] = fmpq_poly(entry) * (unit * scales[j])
    else:
        table = [
            [fmpq_poly(entry) * (unit / scale) for entry in row[size:]]
            for row, scale in zip(rows[size:], scales[size:], strict=True)
        ]
    return Solution(fmpq_poly(previous) * unit, from_table(table, columns=problem.shape[1]))


def _integer_rows(problem: Problem) -> tuple[list[Row], list[fmpq]]:
    table = problem.A.rows
    if not (problem.det_only or problem.wants_adjugate):
        B, C = problem.borders
        table = [(*a, *b) for a, b in zip(table, B.rows, strict=True)]
        table += [(*c, *[ZERO] * B.shape[1]) for c in (-C).rows]
    rows, scales = zip(*map(primitive_row, table), strict=True)
    return list(rows), list(scales)


def _lowest_pivot(rows: list[Row], k: int, size: int) -> tuple[int, int] | None:
    """The nonzero entry of least degree in the first remaining column that has one."""
    for j in range(k, size):
        found = [(rows[i][j].degree(), i) for i in range(k, size) if rows[i][j]]
        if found:
            return min(found)[1], j
    return None


def _swap(
    rows: list[Row], row_order: list[int], column_order: list[int], k: int, i: int, j: int
) -> int:
    """Bring entry (i, j) to (k, k); return the sign that this gives the determinant."""
    rows[k], rows[i] = rows[i], rows[k]
    row_order[k], row_order[i] = row_order[i], row_order[k]
    if j != k:
        column_order[k], column_order[j] = column_order[j], column_order[k]
        for row in rows:
            row[k], row[j] = row[j], row[k]
    return -1 if (i != k) != (j != k) else 1


def _eliminate(
    rows: list[Row], targets: list[int], k: int, previous: fmpz_poly, in_place: bool, engine: Engine
) -> None:
    first = 0 if in_place else k
    update = partial(_update, _Rows([rows[k][first:], [previous]]), k - first)
    parts = [part for part in even_ranges(len(targets), engine.workers) if part]
    tasks = [_Rows(rows[targets[index]][first:] for index in part) for part in parts]
    updated = [row for batch in engine.map(update, tasks) for row in batch]
    for i, row in zip(targets, updated, strict=True):
        rows[i][first:] = row


def _update(pivots: "_Rows", k: int, rows: "_Rows") -> "_Rows":
    pivot_row, (previous,) = pivots
    pivot, updated = pivot_row[k], _Rows()
    for row in rows:
        checkpoint()
        factor = row[k]
        if factor:
            new = [
                (pivot * a - factor * b) // previous for a, b in zip(row, pivot_row, strict=True)
            ]
        else:
            new = [pivot * a // previous if a else a for a in row]
        new[k] = -factor
        updated.append(new)
    return updated


class _Rows(list[Row]):
    """Rows that can go to another process; FLINT's polynomials do not pickle."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, ([[entry.coeffs() for entry in row] for row in self],)


def _rebuild(coefficients: list[list[Any]]) -> _Rows:
    return _Rows([fmpz_poly(entry) for entry in row] for row in coefficients)
