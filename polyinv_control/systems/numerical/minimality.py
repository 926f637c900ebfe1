"""Removing the states that are unreachable or unobservable to within a tolerance."""

import numpy as np
import slycot
from scipy.linalg import block_diag
from scipy.sparse.csgraph import connected_components

from ...algebra.types import Array, Floats
from .balancing import largest

Matrices = tuple[Floats, Floats, Floats]

_NEIGHBOURS = 1e-3  # poles this close, relative to their size, are reduced together


def minimal_part(F: Floats, G: Floats, H: Floats, tol: float) -> Matrices:
    """For matrices of a size near 1.

    A long staircase loses its small steps to rounding. So where F falls into blocks, those with
    different poles, which cannot cancel each other, are reduced apart.
    """
    groups = _groups(F)
    if len(groups) <= 1:
        return _staircase(F, G, H, tol)
    blocks = [(F[np.ix_(group, group)], G[group], H[:, group]) for group in groups]
    radii = np.array([max(np.abs(np.linalg.eigvals(F)).max(), np.sqrt(tol)) for F, _, _ in blocks])
    points = np.exp(1.2j) * radii[:, None, None]
    responses = sum(H @ np.linalg.solve(points * np.eye(len(F)) - F, G) for F, G, H in blocks)
    # A residue this small puts a zero within `tol` of the pole.
    floors = tol * radii * np.abs(responses).max(axis=(1, 2))
    kept = [
        _scaled_staircase(*block, radius, tol)
        for block, radius, floor in zip(blocks, radii, floors, strict=True)
        if np.linalg.norm(block[1]) * np.linalg.norm(block[2]) > floor
    ]
    states, inputs, outputs = zip((F[:0, :0], G[:0], H[:, :0]), *kept, strict=True)
    return block_diag(*states), np.vstack(inputs), np.hstack(outputs)


def _groups(F: Floats) -> list[Array]:
    """Sets of states that are not coupled to each other and have no poles in common."""
    count, labels = connected_components(F != 0, directed=False) if len(F) else (0, [])
    if count <= 1:
        return [np.arange(len(F))]
    poles = np.zeros(len(F), dtype=complex)
    for label in range(count):
        states = np.flatnonzero(labels == label)
        poles[states] = np.linalg.eigvals(F[np.ix_(states, states)])
    are_near = np.abs(poles[:, None] - poles) <= _NEIGHBOURS * np.abs(poles) + 1e-12
    count, labels = connected_components((F != 0) | are_near, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _scaled_staircase(F: Floats, G: Floats, H: Floats, radius: float, tol: float) -> Matrices:
    inputs, outputs = largest(G), largest(H)
    F, G, H = _staircase(F / radius, G / inputs, H / outputs, tol)
    return F * radius, G * inputs, H * outputs


def _staircase(F: Floats, G: Floats, H: Floats, tol: float) -> Matrices:
    """SLICOT TB01PD."""
    if not (G.any() and H.any()):
        return F[:0, :0], G[:0], H[:, :0]
    inputs, outputs = G.shape[1], len(H)
    wide = max(inputs, outputs)  # SLICOT uses the spare columns and rows as workspace
    G, H = np.pad(G, ((0, 0), (0, wide - inputs))), np.pad(H, ((0, wide - outputs), (0, 0)))
    F, G, H, kept = slycot.tb01pd(len(F), inputs, outputs, F.copy(), G, H, equil="N", tol=tol)
    return F[:kept, :kept], G[:kept, :inputs], H[:outputs, :kept]
