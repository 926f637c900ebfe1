"""H (xI - F)^-1 G at many points for the price of one Schur form."""

import numpy as np
import scipy.linalg

from ...aliases import Array, Floats
from .extended import real_product
from .solves import Solved
from .sums import EPSILON

# Points are solved in batches of this many entries, which keeps the arrays in the cache.
_BATCH_ENTRIES = 2**18
# Up to this many rows, plain back substitution is quicker than halving the block again.
_LEAF = 8


class _PairRotation:
    """The unitary U for which U* T U is triangular, where T is a real Schur form.

    It turns each pair of rows that holds two conjugate eigenvalues. SciPy's `rsf2csf` does that one
    pair at a time, and takes as long as the Schur form itself.
    """

    def __init__(self, T: Floats) -> None:
        self._first = first = np.flatnonzero(T.diagonal(-1))
        # LAPACK gives each block as [a b; c a] with bc < 0; its eigenvector is (sqrt(bc), c).
        b, c = T[first, first + 1], T[first + 1, first]
        root = np.sqrt(np.abs(b)) * np.sqrt(np.abs(c))
        self._cosine, self._sine = 1j * root / np.hypot(root, c), c / np.hypot(root, c)

    def do(self, rows: Array) -> Array:
        """U times an array, along its first axis."""
        return self._apply(rows, self._cosine, self._sine)

    def undo(self, rows: Array) -> Array:
        """U* times an array, along its first axis."""
        return self._apply(rows, self._cosine.conj(), -self._sine)

    def _apply(self, rows: Array, cosine: Array, sine: Floats) -> Array:
        cosine, sine = (part.reshape(-1, *[1] * (rows.ndim - 1)) for part in (cosine, sine))
        upper, lower = rows[self._first], rows[self._first + 1]
        turned = np.array(rows, dtype=np.complex128, order="C")
        turned[self._first] = cosine * upper - sine * lower
        turned[self._first + 1] = sine * upper + cosine.conj() * lower
        return turned


class SchurForm:
    """The complex Schur form of a balanced F."""

    def __init__(self, F: Floats) -> None:
        F, _, _, self._scales, _ = scipy.linalg.lapack.dgebal(F, scale=1, permute=0)
        real, self._Q = scipy.linalg.schur(F)
        self._turn = _PairRotation(real)
        self._T = np.triu(self._turn.undo(self._turn.undo(real).conj().T).conj().T)
        self._flipped = np.ascontiguousarray(self._T.T[::-1, ::-1])
        self._roughness = np.linalg.norm(self._T) / np.sqrt(len(F))

    def solve(self, G: Floats, H: Floats, D: Floats, points: Array) -> Solved:
        """The values, with an estimate of what perturbing F by its rounding does to them."""
        G = self._turn.undo(self._Q.T @ (G / self._scales[:, None]))
        H = self._turn.undo(((H * self._scales) @ self._Q).T).conj().T
        size, inputs = G.shape
        # One mixed output stands for all in the estimate; each is first brought to the same size.
        gains = np.linalg.norm(H, axis=1)
        mixed = _mixture(len(H)) / np.where(gains > 0, gains, 1) @ H

        values = np.empty((len(points), len(H), inputs), dtype=np.complex128)
        errors = np.empty(values.shape)
        step = max(1, _BATCH_ENTRIES // G.size)
        with np.errstate(all="ignore"):
            for start in range(0, len(points), step):
                batch = slice(start, start + step)
                states = _solve(self._T, G, points[batch])
                costates = _solve(self._flipped, mixed[::-1, None], points[batch])
                values[batch] = np.tensordot(H, states, 1).transpose(2, 0, 1) + D
                weight = EPSILON * (self._roughness * _norms(costates) + np.sqrt(size))
                errors[batch] = (weight * _norms(states)).T[:, None, :] * gains[:, None]
        return Solved(values, errors)

    def states(self, right: Array, points: Array) -> Array:
        """(xI - F)^-1 right, with another right side at each point; shape (row, point, column)."""
        scales = self._scales[:, None, None]
        turned = self._turn.undo(real_product(self._Q.T, right / scales))
        solved = self._turn.do(_substitute(self._T, turned, points[:, None]))
        states: Array = real_product(self._Q, solved) * scales
        return states

    def condition(self, points: Array) -> Floats:
        """An estimate of the norm of F times that of (xI - F)^-1."""
        right = np.sqrt(len(self._T)) * _mixture(len(self._T))[:, None]
        with np.errstate(all="ignore"):
            sizes = _norms(_solve(self._T, right, points.astype(np.complex128)))[0]
        conditions: Floats = np.nan_to_num(self._roughness * sizes, nan=np.inf)
        return conditions


def _mixture(count: int) -> Array:
    """A unit vector that favours no direction of a real model."""
    weights: Array = np.exp(1j * np.arange(count)) / np.sqrt(count)
    return weights


def _norms(vectors: Array) -> Floats:
    parts = vectors.view(np.float64)
    squares = np.einsum("ijk,ijk->jk", parts, parts)
    norms: Floats = np.sqrt(squares[:, ::2] + squares[:, 1::2])
    return norms


def _solve(T: Array, right: Array, points: Array) -> Array:
    """Shape (state, column, point): (xI - T)^-1 right, for an upper triangular T."""
    return _substitute(T, np.repeat(right[:, :, None], len(points), axis=2), points)


def _substitute(T: Array, solution: Array, points: Array) -> Array:
    """Overwrite right sides with their solutions; the points broadcast against each row."""
    flat, pivots = solution.reshape(len(T), -1), 1 / (points - T.diagonal()[:, None, None])

    def substitute(low: int, high: int) -> None:
        if high - low > _LEAF:
            middle = (low + high) // 2
            substitute(middle, high)
            flat[low:middle] += T[low:middle, middle:high] @ flat[middle:high]
            substitute(low, middle)
            return
        for i in range(high - 1, low - 1, -1):
            flat[i] += T[i, i + 1 : high] @ flat[i + 1 : high]
            solution[i] *= pivots[i]

    substitute(0, len(T))
    return solution
