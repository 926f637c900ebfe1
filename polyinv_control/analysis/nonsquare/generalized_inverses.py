"""The Moore-Penrose inverse and solutions of A X = B, for any kind of entries."""

from itertools import count
from typing import Any

import numpy as np

from ...algebra.matrices.building import identity
from ...algebra.matrices.shapes import require_same_rows
from ...algebra.matrices.signals import Signals
from ...algebra.symbolic.substitution import at_a_point
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.unification import as_transfer, narrowed, unified
from ...errors import InputError
from ...inversion.dispatch import DEFAULTS, Options
from ...inversion.division import left_divide
from ...inversion.symbolic import blockwise as division
from .skeleton import largest_minor


def regular_part(G: Any, options: Options = DEFAULTS) -> tuple[list[int], list[int]]:
    """The rows and columns of a largest nonsingular submatrix of a transfer matrix.

    Arbitrary values of any parameters choose it, and the formulas confirm it.
    """
    whole, (height, width) = G.row_fraction()[1], G.shape
    if not isinstance(G, SymbolicMatrix):
        return largest_minor(whole, options)
    if G.domain.has_relations:
        return _by_bordering(G, options)
    for point in count():
        rows, columns = largest_minor(at_a_point(whole, point))
        if len(rows) == min(G.shape) or G.degree < 0:
            break
        left, right = whole.part(range(height), columns), whole.part(rows, range(width))
        middle = whole.part(rows, columns)
        if rows and (division.divide(left, middle, right, options) - whole).degree < 0:
            break
    return rows, columns


def _by_bordering(G: SymbolicMatrix, options: Options) -> tuple[list[int], list[int]]:
    """Related lags are powers of one exponential, so they cannot take arbitrary values."""
    rows, columns = list[int](), list[int]()
    for j, i in np.ndindex(G.shape[::-1]):
        is_new = i not in rows and j not in columns
        if is_new and division.determinant(G.part([*rows, i], [*columns, j]), options):
            rows, columns = [*rows, i], [*columns, j]
    return rows, columns


def pseudo_inverse(G: Any, options: Options = DEFAULTS) -> Any:
    """R' (C' G R')^-1 C', where the rows of R and the columns of C span those of G.

    A factor that would be square is left out, as it only cancels.
    """
    (height, width), (rows, columns) = G.shape, regular_part(G, options)
    if not rows:
        return G.T
    right, left = identity(width), identity(height)
    if len(rows) < width:
        right = G.part(rows, range(width)).row_fraction()[1].T
    if len(rows) < height:
        left = G.part(range(height), columns).T.row_fraction()[1]
    G, R, C = unified(G, as_transfer(right), as_transfer(left))
    return (R @ left_divide(C @ G @ R, C, options)).labelled(G.signals.swapped())


def basic_solution(A: Any, B: Any, options: Options = DEFAULTS) -> Any:
    """The X with A X = B that uses only the first independent columns of A."""
    require_same_rows(A.shape, B.shape)
    A, B, X = unified(A, B, as_transfer(identity(A.shape[1]).in_variable(A.variable)))
    rows, columns = regular_part(A, options)
    X, part = X.part(range(A.shape[1]), columns), B.part(rows, range(B.shape[1]))
    X = X @ (left_divide(A.part(rows, columns), part, options) if rows else part)
    if len(rows) < A.shape[0] and narrowed(A @ X - B).degree >= 0:
        raise InputError(
            f"A X = B has no solution: the columns of A, whose rank is {len(rows)}, do not span "
            "those of B. pinv(A) * B gives the least-squares solution"
        )
    return X.labelled(Signals(B.signals.inputs, A.signals.inputs))
