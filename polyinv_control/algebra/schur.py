"""H (xI - F)^-1 G at many points for the price of one Schur form."""

import numpy as np
import scipy.linalg

from .evaluation import EPSILON
from .pointwise import Solved
from .types import Array, Floats

_BATCH_ENTRIES = 2**18
_LEAF = 8


def solve_state_space(F: Floats, G: Floats, H: Floats, D: Floats, points: Array) -> Solved:
    """The values, with an estimate of what perturbing F by its rounding does to them."""
    F, _, _, scales, _ = scipy.linalg.lapack.dgebal(F, scale=1, permute=0)
    T, Z = scipy.linalg.rsf2csf(*scipy.linalg.schur(F))
    G, H = Z.conj().T @ (G / scales[:, None]), (H * scales) @ Z
    size, inputs = G.shape
    # One mixed output stands for all in the estimate; each is first brought to the same size.
    gains = np.linalg.norm(H, axis=1)
    mixed = np.exp(1j * np.arange(len(H))) / np.where(gains > 0, gains, 1) @ H / np.sqrt(len(H))
    flipped = np.ascontiguousarray(T.T[::-1, ::-1])
    roughness = np.linalg.norm(T) / np.sqrt(size)

    values = np.empty((len(points), len(H), inputs), dtype=np.complex128)
    errors = np.empty(values.shape)
    step = max(1, _BATCH_ENTRIES // G.size)
    with np.errstate(all="ignore"):
        for start in range(0, len(points), step):
            batch = slice(start, start + step)
            states = _solve(T, G, points[batch])
            costates = _solve(flipped, mixed[::-1, None], points[batch])
            values[batch] = np.tensordot(H, states, 1).transpose(2, 0, 1) + D
            weight = EPSILON * (roughness * _norms(costates) + np.sqrt(size))
            errors[batch] = (weight * _norms(states)).T[:, None, :] * gains[:, None]
    return Solved(values, errors)


def _norms(vectors: Array) -> Floats:
    parts = vectors.view(np.float64)
    squares = np.einsum("ijk,ijk->jk", parts, parts)
    norms: Floats = np.sqrt(squares[:, ::2] + squares[:, 1::2])
    return norms


def _solve(T: Array, right: Array, points: Array) -> Array:
    """Shape (state, column, point): (xI - T)^-1 right, for an upper triangular T."""
    solution = np.repeat(right[:, :, None], len(points), axis=2)
    flat, pivots = solution.reshape(len(T), -1), 1 / (points - T.diagonal()[:, None])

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
