"""A descriptor system into its finite part, minimal if asked, and its polynomial part."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import slycot

from ...algebra.constant import to_floats
from ...algebra.polymatrix import PolyMatrix
from ...algebra.types import Floats
from ...errors import SingularMatrixError
from ..description import Description
from ..linearization import Descriptor, linearize
from ..state_space import split_exactly
from .balancing import frequency_unit, largest, pencil_scales, stretched, without_noise_on_top
from .minimality import minimal_part

_HIGHEST_COMPANION_DEGREE = 4


class Separated(NamedTuple):
    """outputs · (H (tI - F)^-1 G + polynomial(t)) · inputs, where s = unit t.

    The scales are kept apart so that F, G and H stay near 1, where `tol` has its meaning.
    """

    F: Floats
    G: Floats
    H: Floats
    polynomial: Floats
    unit: float
    outputs: Floats
    inputs: Floats

    def in_user_units(self) -> tuple[Floats, Floats, Floats, Floats]:
        """F, G, H and the polynomial's coefficients, in s."""
        polynomial = self.outputs[:, None] * stretched(self.polynomial, 1 / self.unit) * self.inputs
        G, H = self.unit * self.G * self.inputs, self.outputs[:, None] * self.H
        return self.unit * self.F, G, H, polynomial

    def system_matrix(self) -> Floats:
        """The coefficients of [tI - F, G; -H, polynomial]."""
        size = len(self.F)
        count, outputs, inputs = self.polynomial.shape
        matrix = np.zeros((max(count, 2), size + outputs, size + inputs))
        matrix[0, :size], matrix[0, size:, :size] = np.hstack([-self.F, self.G]), -self.H
        matrix[1, :size, :size], matrix[:count, size:, size:] = np.eye(size), self.polynomial
        return matrix

    def minimal(self, tol: float) -> "Separated":
        """Without unreachable and unobservable states."""
        F, G, H = minimal_part(self.F, self.G, self.H, tol)
        return self._replace(F=F, G=G, H=H)


def separate(system: Description, tol: float) -> Separated:
    """Deflate the infinite eigenvalues, and decouple them from the finite ones."""
    if _is_high_order_fraction(system, tol):
        system = split_exactly(system, prefer_modal=True).description()
    parts = [without_noise_on_top(part.coefficients(), tol) for part in system.parts]
    unit = frequency_unit(parts[0], tol)
    parts = [stretched(part, unit) for part in parts]
    outputs = largest(parts[2], (0, 2))
    inputs = largest(parts[1], (0, 1)) / largest(parts[0])
    scaled = (
        parts[0] / largest(parts[0]),
        parts[1] / largest(parts[1], (0, 1)),
        parts[2] / outputs[:, None],
        parts[3] / outputs[:, None] / inputs,
    )
    A, B, C, D, E = linearize(Description(*map(PolyMatrix.from_coefficients, scaled)))
    if not len(A):
        return Separated(A, B, C, D[None], unit, outputs, inputs)
    left, right = pencil_scales(A, E, B, C, tol)
    A, E, B, C = left[:, None] * A * right, left[:, None] * E * right, left[:, None] * B, C * right
    unit *= largest(A) / largest(E)
    more_outputs, more_inputs = largest(C, 1), largest(B, 0) / largest(A)
    balanced = Descriptor(
        A / largest(A),
        B / largest(B, 0),
        C / more_outputs[:, None],
        D / more_outputs[:, None] / more_inputs,
        E / largest(E),
    )
    F, G, H, polynomial = _decouple(*_staircase(balanced, tol), tol)
    return Separated(F, G, H, polynomial, float(unit), outputs * more_outputs, inputs * more_inputs)


def _is_high_order_fraction(system: Description, tol: float) -> bool:
    """Whether A has a high degree, and nothing at infinity is in doubt.

    A companion form of such an A has scales too far apart for any tolerance, so it is better
    realised exactly first.
    """
    A = system.A
    if A.degree <= _HIGHEST_COMPANION_DEGREE or not A.is_row_proper:
        return False
    coefficients = A.coefficients()
    rows = (coefficients[:, [i]] for i in range(A.shape[0]))
    if any(
        len(without_noise_on_top(row, tol)) <= d for row, d in zip(rows, A.row_degrees, strict=True)
    ):
        return False
    leading = to_floats(A._leading(by_rows=True))
    return bool(np.linalg.cond(leading / largest(leading, 1)[:, None]) < 1 / np.sqrt(tol))


def _staircase(system: Descriptor, tol: float) -> tuple[Descriptor, int, int]:
    """Block triangular form with the finite part first; its size, and the number of steps."""
    A, B, C, D, E = (part.copy() for part in system)
    size, steps = len(A), 0
    while size:
        Q, rank = _compress_rows(E[:size, :size], tol)
        if rank == size:
            break
        A[:size], E[:size], B[:size] = Q.T @ A[:size], Q.T @ E[:size], Q.T @ B[:size]
        _, values, Vh = np.linalg.svd(A[rank:size, :size])
        if values[-1] <= tol:
            raise SingularMatrixError(f"A is singular to within tol={tol:g}")
        Z = Vh[::-1].T
        A[:, :size], E[:, :size], C[:, :size] = A[:, :size] @ Z, E[:, :size] @ Z, C[:, :size] @ Z
        E[rank:size, :size] = A[rank:size, :rank] = 0
        size, steps = rank, steps + 1
    return Descriptor(A, B, C, D, E), size, steps


def _compress_rows(E: Floats, tol: float) -> tuple[Floats, int]:
    """Q with the last rows of Q' E negligible, and the rank (SLICOT TG01FD)."""
    size, norm = len(E), float(np.linalg.norm(E, 2))
    if norm <= tol:
        return np.eye(size), 0
    # SLICOT measures against this block; the tolerance is meant against the whole of E.
    nothing = np.zeros((size, size)), E.copy(), np.zeros((size, 1)), np.zeros((1, size))
    result = slycot.tg01fd(size, size, 1, 1, *nothing, compq="I", compz="I", tol=tol / min(norm, 1))
    return result[6], int(result[4])


def _decouple(
    system: Descriptor, size: int, steps: int, tol: float
) -> tuple[Floats, Floats, Floats, Floats]:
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
    floor = tol * max(largest(sensed), 1) * max(largest(drive), 1) if steps else tol
    for power in range(steps):
        polynomial[power] -= sensed @ drive
        drive = N @ drive
    growth = max(float(scipy.linalg.norm(N, 1)) if N.size else 1.0, 1.0)
    polynomial[
        np.abs(polynomial) <= floor * growth ** np.arange(len(polynomial))[:, None, None]
    ] = 0
    highest = np.flatnonzero(polynomial.any(axis=(1, 2))).max(initial=0)
    G = G * (np.abs(G).max(axis=0, initial=0) > tol)
    H = H * (np.abs(H).max(axis=1, initial=0, keepdims=True) > tol)
    return F, G, H, polynomial[: highest + 1]
