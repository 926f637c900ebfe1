"""A descriptor system into its finite part and its polynomial part, by orthogonal reductions."""

from collections.abc import Iterator

import numpy as np

from ...aliases import Floats
from ...systems.realization.linearization import Descriptor
from ..balancing import balance, frequency_unit, largest, stretched, unbalanced
from ..band import Tolerance

Parts = tuple[Floats, Floats, Floats, Floats]
"""F, G, H and the coefficients of P, for H (sI - F)^-1 G + P(s)."""


def separations(system: Descriptor, tolerance: Tolerance) -> Iterator[Parts]:
    """One for each threshold and scaling at which the pencil is regular, the boldest first."""
    A, B, C, D, E = system
    pencil = np.array([A, E])
    scalings = balance(pencil), unbalanced(pencil, frequency_unit(pencil, tolerance.tol))
    for level in tolerance.levels:
        for scaling in scalings:
            rows, columns, unit = scaling
            a, e = scaling.apply(pencil)
            unit *= largest(a) / largest(e)
            scaled = a / largest(a), rows[:, None] * B / largest(a), C * columns, D, e / largest(e)
            if (form := _staircase(Descriptor(*scaled), level)) is not None:
                F, G, H, polynomial = _decouple(*form)
                yield unit * F, unit * G, H, stretched(polynomial, 1 / unit)


def _staircase(system: Descriptor, level: float) -> tuple[Descriptor, int, int] | None:
    """Block triangular form with the finite part first; its size, and the number of steps."""
    A, B, C, D, E = (part.copy() for part in system)
    size, steps = len(A), 0
    while size:
        Q, strengths, _ = np.linalg.svd(E[:size, :size])
        rank = int(np.count_nonzero(strengths > level))
        if rank == size:
            break
        A[:size], E[:size], B[:size] = Q.T @ A[:size], Q.T @ E[:size], Q.T @ B[:size]
        _, values, Vh = np.linalg.svd(A[rank:size, :size])
        if values[-1] <= level:
            return None
        Z = Vh[::-1].T
        A[:, :size], E[:, :size], C[:, :size] = A[:, :size] @ Z, E[:, :size] @ Z, C[:, :size] @ Z
        E[rank:size, :size] = A[rank:size, :rank] = 0
        size, steps = rank, steps + 1
    return Descriptor(A, B, C, D, E), size, steps


def _decouple(system: Descriptor, size: int, steps: int) -> Parts:
    A, B, C, D, E = system
    finite, infinite = slice(0, size), slice(size, None)
    F, coupling_A, coupling_E, G = (
        np.linalg.solve(E[finite, finite], part)
        for part in (A[finite, finite], A[finite, infinite], E[finite, infinite], B[finite])
    )
    N, drive = (
        np.linalg.solve(A[infinite, infinite], part)
        for part in (E[infinite, infinite], B[infinite])
    )
    # The Sylvester equation X = (F X + coupling_A) N - coupling_E; N is nilpotent, so this ends.
    X = -coupling_E
    for _ in range(steps):
        X = (F @ X + coupling_A) @ N - coupling_E
    G -= (F @ X + coupling_A) @ drive
    H, sensed = C[:, finite], C[:, infinite] + C[:, finite] @ X

    polynomial = np.zeros((max(steps, 1), *D.shape))
    polynomial[0] = D
    for power in range(steps):
        polynomial[power] -= sensed @ drive
        drive = N @ drive
    return F, G, H, polynomial
