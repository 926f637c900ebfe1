"""The descriptor realisation of least order.

The polynomial part P1 s + P2 s² + ... has a minimal realisation P(k+1) = C N^k B, which its Hankel
matrix gives. With one more state in each Jordan chain of the nilpotent N, that is a descriptor
system with no non-dynamic mode. In Jordan form E holds only ones, so rounding keeps its structure.
"""

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat

from ... import limits
from ...algebra.matrices.constant import dependencies, pivot_columns, submatrix, to_floats
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.scalars.long_calls import eliminating
from ...aliases import Floats
from ...errors import RangeError, warn
from .linearization import Descriptor
from .state_space import PROMISED, Split

_BYTES_PER_NUMBER = 64
_TINY = 1e-300

_Chains = tuple[list[int], Floats, Floats]
"""Their lengths, and B and C for them, where N shifts each chain upwards."""


def least_descriptor(split: Split, orders: list[int] | None = None) -> Descriptor:
    """From a minimal finite part. Computed data need the `orders` of the poles at infinity."""
    P = split.polynomial.coefficients()
    chains: _Chains = [], np.zeros((0, P.shape[2])), np.zeros((P.shape[1], 0))
    if len(P) > 1 and orders != []:
        limits.require_memory(_BYTES_PER_NUMBER * len(P) * P.size, "the Hankel matrix")
        chains = _exact_chains(split.polynomial) if orders is None else _chains_in_floats(P, orders)
    lengths, B, C = chains
    if not (np.isfinite(B).all() and np.isfinite(C).all()):
        raise RangeError("the descriptor matrices are beyond float64's range; rescale the units")
    ends = np.cumsum(lengths, dtype=int)
    B, C = np.insert(B, ends - np.array(lengths, int), 0, axis=0), np.insert(C, ends, 0, axis=1)
    N = scipy.linalg.block_diag(np.zeros((0, 0)), *(np.eye(length + 1, k=1) for length in lengths))
    if orders is None:
        _warn_if_off(P, N, B, C)
    return Descriptor(
        scipy.linalg.block_diag(split.F, np.eye(len(N))),
        np.vstack([split.G, B]),
        np.hstack([split.H, 0.0 - C]),
        P[0] - C @ B,
        scipy.linalg.block_diag(np.eye(len(split.F)), N),
    )


def _exact_chains(P: ExactMatrix) -> _Chains:
    (outputs, inputs), degree = P.shape, P.degree
    hankel, shifted = (
        fmpq_mat(
            [
                [entry[i + j + first] for j in range(degree) for entry in row]
                for i in range(degree)
                for row in P.rows
            ]
        )
        for first in (1, 2)
    )
    echelon, order = eliminating(hankel, "rref")
    columns = pivot_columns(echelon, order)
    rows = pivot_columns(*eliminating(hankel.transpose(), "rref"))
    N = submatrix(hankel, rows, columns).solve(submatrix(shifted, rows, columns))
    lengths, basis = _jordan_basis(N, degree)
    B = basis.solve(submatrix(echelon, range(order), range(inputs)))
    return lengths, to_floats(B), to_floats(submatrix(hankel, range(outputs), columns) * basis)


def _jordan_basis(N: fmpq_mat, longest: int) -> tuple[list[int], fmpq_mat]:
    """A chain is kept if its end is independent of the ends of those before it."""
    size, lengths, vectors, ends = N.nrows(), [], [], list[list[fmpq]]()
    for length in range(longest, 0, -1):
        kernel, count = (N**length).numer_denom()[0].nullspace()
        if not count:
            continue
        levels = [submatrix(fmpq_mat(kernel), range(size), range(count))]
        for _ in range(length - 1):
            levels.insert(0, N * levels[0])
        chains = list(zip(*(level.transpose().tolist() for level in levels), strict=True))
        dependent = dependencies([*ends, *(chain[0] for chain in chains)])
        for chain in [own for k, own in enumerate(chains, len(ends)) if k not in dependent]:
            scale = max(map(abs, chain[-1]))
            lengths.append(length)
            ends.append(chain[0])
            vectors += [[value / scale for value in vector] for vector in chain]
    return lengths, fmpq_mat(vectors).transpose()


def _chains_in_floats(P: Floats, orders: list[int]) -> _Chains:
    """The same steps, where the orders tell every rank."""
    lengths = sorted(orders, reverse=True)
    degree, order = lengths[0], sum(lengths)
    terms, unit = _in_own_unit(P[1 : degree + 1])
    rows = np.abs(terms).max(axis=(0, 2), initial=_TINY)[:, None]
    columns = np.abs(terms / rows).max(axis=(0, 1), initial=_TINY)
    blocks = [*(terms / rows / columns), *np.zeros_like(terms)]
    hankel, shifted = (np.block([blocks[i + k :][:degree] for i in range(degree)]) for k in (0, 1))
    U, values, V = np.linalg.svd(hankel)
    U, values, V = U[:, :order], values[:order], V[:order]
    basis = _jordan_basis_in_floats((U / values).T @ shifted @ V.T, lengths)
    basis /= unit ** np.concatenate([np.arange(length)[::-1] for length in lengths])
    B = np.linalg.solve(basis, V[:, : len(columns)]) * columns / unit
    return lengths, B, rows * (U * values)[: len(rows)] @ basis


def _in_own_unit(terms: Floats) -> tuple[Floats, float]:
    """In this unit of frequency no term outweighs the last, which holds the longest chains."""
    sizes = np.abs(terms).max(axis=(1, 2))[::-1]
    unit = max(((x / sizes[0]) ** (1 / k) for k, x in enumerate(sizes) if k and x), default=1.0)
    return terms * unit ** np.arange(1, len(terms) + 1)[:, None, None], unit


def _jordan_basis_in_floats(N: Floats, lengths: list[int]) -> Floats:
    vectors, ends = [], np.zeros((len(N), 0))
    for length in sorted(set(lengths), reverse=True):
        powers = [np.linalg.matrix_power(N, k) for k in range(length)[::-1]]
        rank = sum(max(own - length, 0) for own in lengths)
        kernel = np.linalg.svd(N @ powers[0])[2][rank:].T
        beyond = np.linalg.qr(ends, mode="complete")[0][:, ends.shape[1] :]
        heads = kernel @ np.linalg.svd(beyond.T @ powers[0] @ kernel)[2][: lengths.count(length)].T
        ends = np.hstack([ends, powers[0] @ heads])
        vectors += [power @ head for head in heads.T for power in powers]
    return np.array(vectors).T


def _warn_if_off(P: Floats, N: Floats, B: Floats, C: Floats) -> None:
    """The chains may nearly cancel, and then so do their rounded terms."""
    sizes = np.abs(P).max(axis=(1, 2))
    for power in range(1, len(P)):
        B = N @ B
        if sizes[power] and (error := np.abs(C @ B - P[power]).max() / sizes[power]) > PROMISED:
            warn(
                f"rounding changes the polynomial part by {error:.0e}; without minimal=True "
                f"it is kept"
            )
            return
