"""Exact state space: any regular PMD as H (sI - F)^-1 G plus a polynomial, and its minimal part."""

from typing import NamedTuple

from flint import fmpq_mat

from ... import limits
from ...algebra.matrices.building import from_constants, identity, zeros
from ...algebra.matrices.constant import submatrix, to_floats
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.reduction import reduce_rows
from ...algebra.scalars.polynomials import X
from ...algebra.scalars.variable import Variable
from ...errors import SingularMatrixError
from ..description import SINGULAR, Description
from .krylov import reachable_basis
from .linearization import Matrices

_BYTES_PER_ENTRY = 64  # of the state matrix, exact and in floats


class Realization(NamedTuple):
    """H (sI - F)^-1 G + polynomial."""

    F: fmpq_mat
    G: fmpq_mat
    H: fmpq_mat
    polynomial: ExactMatrix

    def dual(self) -> "Realization":
        """Return the realization of the transposed matrix."""
        F, G, H = (matrix.transpose() for matrix in self[:3])
        return Realization(F, H, G, self.polynomial.T)

    def description(self, variable: Variable) -> Description:
        """Return this realization as a polynomial matrix description."""
        A = identity(self.F.nrows()).times(X) - from_constants(self.F)
        parts = A, from_constants(self.G), from_constants(self.H), self.polynomial
        return Description(*(part.in_variable(variable) for part in parts))

    def rounded(self) -> Matrices:
        """F, G and H in floats."""
        return to_floats(self.F), to_floats(self.G), to_floats(self.H)


def realize(system: Description) -> Realization:
    """The observer form, with one state for each root of det A. State space stays as it is."""
    A, U = reduce_rows(system.A)
    degrees = A.row_degrees
    if -1 in degrees:
        raise SingularMatrixError(SINGULAR)
    limits.require_memory(_BYTES_PER_ENTRY * sum(degrees) ** 2, f"{sum(degrees)} states")
    # In the unknowns L x, with L the leading rows, A is diag(s^d_i) plus lower terms.
    unscale = from_constants(A.leading(by_rows=True).inv())
    A, C = A @ unscale, system.C @ unscale
    quotient, remainder = _divide(A, U @ system.B, degrees)

    states = [(i, power) for i, degree in enumerate(degrees) for power in range(degree)]
    last_states = {i: k for k, (i, power) in enumerate(states) if power == degrees[i] - 1}
    F, pick = fmpq_mat(len(states), len(states)), fmpq_mat(len(degrees), len(states))
    for k, (i, power) in enumerate(states):
        for j, last in last_states.items():
            if entry := A.rows[i][j]:
                F[k, last] = -entry[power]
        if power:
            F[k, k - 1] = 1
    for i, last in last_states.items():
        pick[i, last] = 1
    entries = [entry[power] for i, power in states for entry in remainder.rows[i]]
    G = fmpq_mat(len(states), system.shape[1], entries)

    # Horner's rule on C(s) pick (sI - F)^-1 G, since s (sI - F)^-1 = I + F (sI - F)^-1.
    H, direct = C.coefficient(max(C.degree, 0)) * pick, []
    for power in range(C.degree - 1, -1, -1):
        direct.append(H * G)
        H = H * F + C.coefficient(power) * pick
    polynomial = system.D + C @ quotient
    return Realization(
        F, G, H, polynomial + from_constants(*direct[::-1]) if direct else polynomial
    )


def _divide(
    A: ExactMatrix, B: ExactMatrix, degrees: tuple[int, ...]
) -> tuple[ExactMatrix, ExactMatrix]:
    """`(Q, R)` with B = A Q + R, and each row of R of lower degree than that of A."""
    quotient = zeros(*B.shape)
    while any(own >= degree for own, degree in zip(B.row_degrees, degrees, strict=True)):
        pairs = zip(B.rows, degrees, strict=True)
        step = from_table([[entry.right_shift(degree) for entry in row] for row, degree in pairs])
        quotient, B = quotient + step, B - A @ step
    return quotient, B


def minimal(realization: Realization) -> Realization:
    """Without the unreachable and the unobservable states."""
    return _reachable_part(_reachable_part(realization).dual()).dual()


def _reachable_part(realization: Realization) -> Realization:
    F, G, H, polynomial = realization
    found = reachable_basis(F, G)
    if found is None:
        return realization
    basis, kept = found
    rows = submatrix(F, kept, range(F.ncols()))
    return Realization(rows * basis, submatrix(G, kept, range(G.ncols())), H * basis, polynomial)


def minimal_description(system: Description) -> Description:
    """Return a description of this transfer matrix with no hidden mode; a minimal one is kept."""
    if system.hidden_modes == 1:
        return system
    reduced = minimal(realize(system)).description(system.variable)
    reduced.__dict__.update(transfer=system.transfer, det=system.transfer_poles)
    return reduced
