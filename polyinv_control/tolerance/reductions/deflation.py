"""Removing a known number of hidden modes from a state space, keeping its other states."""

import numpy as np
import scipy.linalg

from ...aliases import Array, Floats
from ...systems.realization.linearization import Matrices
from ..balancing import largest
from .clusters import Cluster

Hidden = list[tuple[Cluster, int]]
"""Clusters of poles, each with a number of its modes."""

_UNDRIVEN_WEIGHT = 1e-3  # how much less a state that no input drives is liked as a pivot


class Modes:
    """The left invariant subspaces of F, and how well the inputs reach each."""

    def __init__(self, F: Floats, G: Floats) -> None:
        self._T, self._Z = scipy.linalg.rsf2csf(*scipy.linalg.schur(F))
        self._G = G / largest(G, 0)

    def reach(self, cluster: Cluster, order: int) -> tuple[Floats, Array]:
        """For the `order` modes nearest to a cluster: rising strengths, and a row for each."""
        others = np.ones(len(self._T), dtype=np.int32)
        others[np.argsort(np.abs(self._T.diagonal() - cluster.centre))[:order]] = 0
        T, Z = scipy.linalg.lapack.ztrsen(others, self._T, self._Z, job="N")[:2]
        rows = Z[:, -order:].conj().T
        step = T[-order:, -order:] - cluster.centre * np.eye(order)
        step /= max(np.linalg.norm(step, 2), cluster.gap)
        blocks = [rows @ self._G]
        for _ in range(order - 1):
            blocks.append(step @ blocks[-1])
        U, strengths, _ = np.linalg.svd(np.hstack(blocks), full_matrices=False)
        return strengths[::-1], U[:, ::-1].conj().T @ rows


def count_decoupled(
    F: Floats, G: Floats, H: Floats, hidden: Hidden, level: float
) -> list[tuple[int, int]]:
    """How many of each cluster's hidden modes are unreachable, and how many unobservable.

    A mode may be both. Those weaker than `level` count, and then the weakest of the others.
    """
    sides, counts = (Modes(F, G), Modes(F.T, H.T)), []
    for cluster, count in hidden:
        strengths = [side.reach(cluster, len(cluster.members))[0][:count] for side in sides]
        limit = max(level, np.sort(np.concatenate(strengths))[count - 1])
        unreached, unseen = (int(np.count_nonzero(own <= limit)) for own in strengths)
        counts.append((unreached, unseen))
    return counts


def deflate(F: Floats, G: Floats, H: Floats, hidden: Hidden, level: float) -> Matrices:
    """Without the hidden modes: first the unreachable ones, then the others as unobservable."""
    unreached = [count for count, _ in count_decoupled(F, G, H, hidden, level)]
    pairs = list(zip(hidden, unreached, strict=True))
    F, G, H = _reachable_part(F, G, H, [(c, len(c.members), first) for (c, _), first in pairs])
    rest = [(c, len(c.members) - first, count - first) for (c, count), first in pairs]
    F, H, G = _reachable_part(F.T, H.T, G.T, rest)
    return F.T, G.T, H.T


def _reachable_part(
    F: Floats, G: Floats, H: Floats, removals: list[tuple[Cluster, int, int]]
) -> Matrices:
    """Each removal is a cluster, the number of its modes, and how many of them go.

    Reachable states obey W x = 0, which gives some states in terms of the others. Where those are
    states that the inputs drive, the error enters as the inputs do, and the roll-off is kept.
    """
    total = sum(cluster.copies * count for cluster, _, count in removals)
    if not total:
        return F, G, H
    modes = Modes(F, G)
    rows = np.vstack([modes.reach(c, order)[1][:count] for c, order, count in removals if count])
    W = np.linalg.svd(np.vstack([rows.real, rows.imag]), full_matrices=False)[2][:total]
    weights = np.abs(G / largest(G, 0)).max(axis=1) + _UNDRIVEN_WEIGHT
    gone, kept = np.split(scipy.linalg.qr(W * weights, mode="r", pivoting=True)[1], [total])
    kept = np.sort(kept)
    basis = np.eye(len(F))[:, kept]
    basis[gone] = -np.linalg.lstsq(W[:, gone], W[:, kept])[0]
    return F[kept] @ basis, G[kept], H @ basis
