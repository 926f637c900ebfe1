"""Pokorná's triangular splitting (1970), at each point of an evaluation and interpolation.

Split A_k = M_k + N_k, where M_k is the identity but for the pivot and for the strictly lower
triangle of A_k (11). Then A_(k+1) = E + M_k^-1 N_k = M_k^-1 A_k (8) has one more column in
triangular form, and

    A^-1 = A_n^-1 M_(n-1)^-1 ... M_0^-1    (28)

with A_n unit upper triangular. A zero pivot is met by a column interchange (32). Two steps go
beyond the paper, to reach the adjugate of a singular matrix: a zero row is moved to the end, and
adj M_(n-1) stands in for M_(n-1)^-1.
"""

from functools import partial

import numpy as np

from ...aliases import Array
from ...engines.stopping import checkpoint
from ..recurrences.fields import Field
from ..recurrences.points import through_points


def split_and_invert(field: Field, matrices: Array) -> tuple[Array, Array]:
    """The adjugates and determinants of a stack of constant matrices."""
    count, n, _ = matrices.shape
    each = np.arange(count)
    # A_k on the left, and M_(k-1)^-1 ... M_0^-1 on the right.
    work = np.concatenate([matrices, np.broadcast_to(np.eye(n), matrices.shape)], axis=2)
    # Small entries keep each M_k near the identity; large ones would grow beyond floats' range.
    work *= field.damping
    order, minor = np.tile(np.arange(n), (count, 1)), np.ones(count, dtype=work.dtype)
    for k in range(n - 1):
        checkpoint()
        row = np.where(work[:, k, k:n].any(axis=1), k, n - 1)
        work[each, k], work[each, row] = work[each, row], work[each, k]
        # The largest pivot, rather than the first nonzero one, keeps floats accurate.
        column = k + np.abs(work[:, k, k:n]).argmax(axis=1)
        work[each, :, k], work[each, :, column] = work[each, :, column], work[each, :, k]
        order[each, k], order[each, column] = order[each, column], order[each, k]
        pivot = work[:, k, k].copy()
        minor = field.reduce(
            minor * (pivot / field.damping) * np.where((row != k) != (column != k), -1, 1)
        )

        lower = work[:, :, :n].copy()  # L_(n-k) of (19), applied by forward substitution (24)
        work[:, k] = field.reduce(work[:, k] * field.reciprocal(pivot)[:, None])
        for i in range(k + 1, n):
            work[:, i] = field.reduce(work[:, i] - (lower[:, i, None, k:i] @ work[:, k:i])[:, 0])
        work[:, k + 1 :, k] = 0

    work[:, -1] /= field.damping
    last = work[:, -1, n - 1]
    adj = work[:, :, n:].copy()
    adj[:, :-1] = field.reduce(adj[:, :-1] * last[:, None, None])
    for i in range(n - 2, -1, -1):  # A_n^-1, by back substitution
        adj[:, i] = field.reduce(adj[:, i] - (work[:, i, None, i + 1 : n] @ adj[:, i + 1 :])[:, 0])
    restored = np.empty_like(adj)
    restored[each[:, None], order] = field.reduce(adj * minor[:, None, None])  # (33)
    return restored, field.reduce(minor * last)


adjugate = partial(through_points, split_and_invert)
