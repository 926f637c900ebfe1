"""Expansion by minors, for sparse models with many parameters (Gentleman and Johnson, 1976).

Row by row, the minors of [A B] on the rows so far are built from those one row shorter. Each is
found once, nothing is divided, and only those are kept that lead to det A or to a numerator of
Cramer's rule. A minor is named by its set of columns, as a bit mask.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np
from flint import fmpz_mpoly
from sympy.combinatorics import Permutation

from ...algebra.unification import block
from ...engines.base import Engine
from ...engines.long_work import FEWER_PARAMETERS, LONG_SECONDS, announce
from .cleared_problem import Problem, Solution

# With more minors than this, planning alone takes a second, and the expansion far longer.
_MOST_MINORS = 200_000
_SECONDS_PER_TERM = 2e-8  # of a product of two terms
_SECONDS_PER_PRODUCT = 2e-6  # of a product of two polynomials, besides its terms
_PLANNING_SECONDS = 0.002  # a quicker expansion is not worth a second plan
_TELLING_TERMS = 200_000  # from a level of this size on, its growth foretells the rest

_Row = list[tuple[int, fmpz_mpoly]]  # the bit of each nonzero entry's column, and the entry


@dataclass(frozen=True)
class Plan:
    """The order of the rows, and for each row the minors that are needed, with bounds on them."""

    problem: Problem
    order: list[int]
    rows: list[_Row]
    levels: list[dict[int, float]]  # a bound on the number of terms of each minor
    work: list[float]  # for each row, a bound on the seconds

    @classmethod
    def of(cls, problem: Problem) -> "Plan | None":
        """The better of two orders of the rows; None if there are too many minors."""
        table = block([[problem.A, problem.B]]).rows
        rows = [[(1 << j, entry.num) for j, entry in enumerate(row) if entry] for row in table]
        plans = []
        for order in dict.fromkeys([_narrow_order(rows), tuple(range(len(rows)))]):
            ordered = [rows[i] for i in order]
            if (needed := _needed_minors(problem, ordered)) is None:
                break
            plans.append(cls(problem, list(order), ordered, *_bounds(ordered, needed)))
            if plans[-1].seconds < _PLANNING_SECONDS:
                break
        return min(plans, key=lambda plan: plan.seconds, default=None)

    @property
    def seconds(self) -> float:
        """A bound: many of the terms that it counts will merge or cancel."""
        return sum(self.work)

    def solve(self, engine: Engine) -> Solution:
        """The solution, in the calling thread."""
        problem, size = self.problem, len(self.rows)
        zero, is_announced = problem.domain.zero.num, False
        minors = {0: problem.domain.one.num * Permutation(self.order).signature()}
        engine.progress.expect(size)
        for index, (row, level) in enumerate(zip(self.rows, self.levels, strict=True)):
            minors = {columns: _expand(columns, row, minors, zero) for columns in level}
            engine.progress.advance()
            if (terms := sum(map(len, minors.values()))) > _TELLING_TERMS:
                seconds = self._foretell(index, terms)
                if seconds > LONG_SECONDS and not is_announced:
                    announce(seconds, "the expansion by minors", FEWER_PARAMETERS)
                    is_announced = True

        def cramer(unknown: int, input_: int) -> fmpz_mpoly:
            minor = minors.get(_target(size, unknown, input_), zero)
            return -minor if (size - 1 - unknown) % 2 else minor

        numerator = [
            [
                sum((x.num * cramer(k, j) for k, x in enumerate(row) if x), zero)
                for j in range(problem.B.shape[1])
            ]
            for row in problem.C.rows
        ]
        return Solution(minors.get((1 << size) - 1, zero), numerator)

    def _foretell(self, index: int, terms: int) -> float:
        """Refuse a result that is too large, and give the seconds that are left.

        The bounds are corrected by how far they have overshot so far, at one rate for each row.
        """
        sizes = [sum(level.values()) for level in self.levels]
        rate = min(terms / sizes[index], 1) ** (1 / (index + 1))
        ahead = range(index + 1, len(sizes))
        self.problem.require_room(max((sizes[k] * rate ** (k + 1) for k in ahead), default=0))
        return float(sum(self.work[k] * rate**k for k in ahead))


def _expand(columns: int, row: _Row, minors: dict[int, fmpz_mpoly], zero: fmpz_mpoly) -> fmpz_mpoly:
    """Along the last row."""
    total = zero
    for bit, entry in row:
        if columns & bit and (minor := minors.get(columns ^ bit)):
            is_odd = (columns // (2 * bit)).bit_count() % 2
            term = (-entry if is_odd else entry) * minor
            total = total + term if total else term
    return total


def _target(size: int, unknown: int, input_: int) -> int:
    """All columns of A but one, and a column of B."""
    return ((1 << size) - 1) ^ (1 << unknown) | 1 << (size + input_)


def _columns(row: _Row) -> int:
    return reduce(or_, (bit for bit, _ in row), 0)


def _narrow_order(rows: list[_Row]) -> tuple[int, ...]:
    """Each next row brings in as few new columns as can be, which keeps the minors few."""
    left, seen, order = dict(enumerate(map(_columns, rows))), 0, []
    while left:
        order.append(min(left, key=lambda i: (left[i] & ~seen).bit_count()))
        seen |= left.pop(order[-1])
    return tuple(order)


def _needed_minors(problem: Problem, rows: list[_Row]) -> list[set[int]] | None:
    """Those that the first rows can give, and that the other rows can complete."""
    size, inputs = problem.B.shape
    whole, sensed = (1 << size) - 1, np.flatnonzero(problem.C.pattern.any(axis=0)).tolist()
    may_lack = {0, *(1 << k for k in sensed if inputs)}
    later = [0]
    for row in rows[:0:-1]:
        later.append(later[-1] | _columns(row))
    levels, count = [{0}], 0
    for row, reachable in zip(rows, later[::-1], strict=True):
        grown = {columns | bit for columns in levels[-1] for bit, _ in row if not columns & bit}
        levels.append(
            {
                c
                for c in grown
                if (c >> size).bit_count() <= 1 and whole & ~(c | reachable) in may_lack
            }
        )
        if (count := count + len(levels[-1])) > _MOST_MINORS:
            return None
    for index in range(size - 1, 0, -1):
        levels[index] &= {c ^ bit for c in levels[index + 1] for bit, _ in rows[index] if c & bit}
    return levels[1:]


def _bounds(rows: list[_Row], needed: list[set[int]]) -> tuple[list[dict[int, float]], list[float]]:
    """No minor has more terms than its products give, nor more than its degrees allow."""
    levels, work, before = [], [], {0: 1.0}
    degrees: dict[int, int] = defaultdict(int)
    for row, minors in zip(rows, needed, strict=True):
        for k, powers in enumerate(zip(*(entry.degrees() for _, entry in row), strict=True)):
            degrees[k] += int(max(powers))
        dense = math.prod(power + 1.0 for power in degrees.values())
        lengths = [(bit, len(entry)) for bit, entry in row]
        products = {
            c: sum(length * before.get(c ^ bit, 0.0) for bit, length in lengths if c & bit)
            for c in minors
        }
        before = {columns: min(count, dense) for columns, count in products.items()}
        levels.append(before)
        work.append(
            _SECONDS_PER_TERM * sum(products.values())
            + _SECONDS_PER_PRODUCT * len(minors) * len(row)
        )
    return levels, work
