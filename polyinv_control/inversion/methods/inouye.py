"""Inouye's recurrence (1979) for a column-proper P, and the way to it for any other matrix.

Let d_i be the column degrees, m their sum, L the leading column coefficients, w = 1/x, and
L^-1 P(x) diag(x^-d_i) = I + T_1 w + ... + T_N w^N. With a_0 = 1 and Q_0 = I,

    a_k = (1/k) sum_j j tr(T_j Q_(k-j)),        Q_k = a_k I - sum_j T_j Q_(k-j),
    det(L^-1 P) = x^m sum_k a_k w^k,            adj(L^-1 P) = diag(x^(m-d_i)) sum_k Q_k w^k.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpq

from ...algebra.matrices.building import zeros
from ...algebra.matrices.constant import dependencies
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.packing import highest_powers
from ...algebra.matrices.reduction import reduce_columns
from ...algebra.scalars.polynomials import ONE, ZERO
from ...aliases import Floats
from ...engines.base import Engine, Team
from ..problem import Problem, Solution
from ..recurrences.fields import Field
from ..recurrences.leverrier import Adjugate


def adjugate(field: Field, P: Floats, engine: Engine) -> Adjugate:
    """adj P and det P, for a column-proper P."""
    size = P.shape[1]
    degrees = highest_powers(P).max(axis=0)
    m, N = int(degrees.sum()), int(degrees.max())
    powers = degrees - np.arange(N + 1)[:, None]
    reversed_columns = np.take_along_axis(P, np.maximum(powers, 0)[:, None, :], 0)
    reversed_columns *= (powers >= 0)[:, None, :]
    L_inverse, L_det = field.inverse_and_det(reversed_columns[0])
    T = field.reduce(L_inverse @ reversed_columns[1:])

    parts = engine.team(partial(recurrence, field, T, m))
    Q, a = np.concatenate([part[0] for part in parts], axis=2), parts[0][1]
    # adj P = adj(L^-1 P) adj L, and row i of the first has Q_k at the power m - d_i - k.
    Q = field.reduce(Q @ field.reduce(L_det * L_inverse))
    adj = np.zeros((m - int(degrees.min()) + 1, size, size))
    for i, degree in enumerate(degrees):
        adj[: m - degree + 1, i] = Q[m - degree :: -1, i]
    return Adjugate(adj, field.reduce(L_det * a[::-1]))


def recurrence(field: Field, T: Floats, m: int, team: Team) -> tuple[Floats, Floats]:
    """One worker's columns of Q_0 ... Q_m, and a_0 ... a_m."""
    N, size = T.shape[:2]
    rows = np.array(team.share(size), dtype=np.intp)
    own = np.arange(len(rows))
    # Q_k lies at N + k, after N zeros, so that Q_(k-N) ... Q_(k-1) is always one stretch.
    Q, a = np.zeros((N + m + 1, size, len(own))), np.ones(m + 1)
    Q[N, rows, own] = 1
    T_row = T[::-1].transpose(1, 0, 2).reshape(size, N * size)
    weighted = field.reduce(T_row * np.repeat(np.arange(N, 0, -1), size))[rows].T
    team.progress.expect(m)
    for k in range(1, m + 1):
        earlier = Q[k : N + k].reshape(N * size, len(own))
        diagonal = field.reduce(np.einsum("ij,ij->j", weighted, earlier))
        a[k] = field.divide(team.sum(diagonal.sum(keepdims=True)), k)[0]
        Q[N + k] = -(T_row @ earlier)
        Q[N + k, rows, own] += a[k]
        field.reduce(Q[N + k])
        team.progress.advance()
    return Q[N:], a


def via_column_proper(solve: Callable[[Problem], Solution], problem: Problem) -> Solution:
    """Bring any problem to `solve`, which takes only a column-proper A."""
    A, B, C = problem.A, problem.B, problem.C
    if A.is_column_proper:
        return solve(problem)
    if A.is_row_proper:
        det, numerator = solve(Problem(A.T, C and C.T, B and B.T, problem.det_only))
        return Solution(det, numerator.T)
    # With A U = P and det U = 1, adj A = U adj P.
    P, U = reduce_columns(A)
    left = U if C is None else C.in_variable(U.variable) @ U
    vanished = [j for j, degree in enumerate(P.column_degrees) if degree < 0]
    if not vanished:
        return solve(Problem(P, det_only=True) if problem.det_only else Problem(P, B, left))
    if problem.det_only or len(vanished) > 1:
        return Solution(ZERO, zeros(*problem.shape))
    # Only row j of adj P is left, and that row does not depend on column j.
    kept = [[e if j in vanished else ZERO for j, e in enumerate(row)] for row in left.rows]
    filled = Problem(_filled(P, vanished[0]), B, from_table(kept, columns=problem.size))
    return Solution(ZERO, solve(filled).numerator)


def _filled(P: ExactMatrix, column: int) -> ExactMatrix:
    """P with a unit vector in its zero column, chosen to make it column proper."""
    rows: list[list[fmpq]] = P.leading(by_rows=False).tolist()
    table = [list(row) for row in P.rows]
    table[next(iter(dependencies(rows)))][column] = ONE
    return from_table(table, P.variable)
