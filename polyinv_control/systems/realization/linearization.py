"""First-order (descriptor) form of a PMD."""

from typing import NamedTuple

import numpy as np

from ...algebra.matrices.building import block, identity, zeros
from ...algebra.matrices.packing import highest_powers
from ...aliases import Floats
from ..description import Description

Matrices = tuple[Floats, Floats, Floats]
"""F, G and H, for H (sI - F)^-1 G."""


class Descriptor(NamedTuple):
    """The float arrays of E x' = A x + B u, y = C x + D u, as `PMD.to_descriptor` returns them."""

    A: Floats
    """The matrix that acts on the states."""
    B: Floats
    """The matrix through which the inputs enter."""
    C: Floats
    """The matrix that gives the outputs from the states."""
    D: Floats
    """The direct feedthrough."""
    E: Floats
    """The matrix that acts on the derivatives, or on the next sample. It may be singular."""


class NamedDescriptor(Descriptor):
    """One whose states have names. With parameters, its five matrices are SymPy's."""

    states: list[str]
    """The names of the states, in their order."""

    def __repr__(self) -> str:
        parts = [f"{name}={x!r}" for name, x in (*vars(self).items(), *self._asdict().items())]
        return f"Descriptor({', '.join(parts)})"


def linearize(system: Description) -> Descriptor:
    """A descriptor system with the same transfer matrix, poles and finite zeros."""
    A, B, C, D = system.parts
    if B.degree > 0 or D.degree > 0:  # the inputs become unknowns, so that they have derivatives
        size, inputs = B.shape
        A = block([[A, -B], [None, identity(inputs)]])
        B = block([[zeros(size, inputs)], [identity(inputs)]])
        C, D = block([[C, D]]), zeros(*D.shape)
    return first_order_form(
        A.coefficients(), B.coefficients()[0], C.coefficients(), D.coefficients()[0]
    )


def first_order_form(A: Floats, B: Floats, C: Floats, D: Floats) -> Descriptor:
    """Build a descriptor form from polynomial A and C and from constant B and D.

    The states are x and then as many derivatives of each unknown as are needed; the equations are
    those of A and then the definitions of the derivatives.
    """
    size = A.shape[1]
    in_A, in_C = (highest_powers(part).max(axis=0, initial=0) for part in (A, C))
    lengths = np.maximum(in_A, in_C + 1)
    states = [(j, k) for k in range(lengths.max(initial=0)) for j in range(size) if k < lengths[j]]
    places = {state: index for index, state in enumerate(states)}
    E, F = np.zeros((2, len(states), len(states)))
    H, G = np.zeros((C.shape[1], len(states))), np.zeros((len(states), B.shape[1]))
    G[:size] = B
    for (j, k), index in places.items():
        if k < len(A):
            F[:size, index] = 0.0 - A[k, :, j]
        if k < len(C):
            H[:, index] = C[k, :, j]
        if k + 1 == lengths[j] < len(A):
            E[:size, index] = A[k + 1, :, j]
        if k:
            E[index, places[j, k - 1]] = F[index, index] = 1
    return Descriptor(F, G, H, D, E)
