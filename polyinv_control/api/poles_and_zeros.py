"""The poles, zeros and structure of any matrix or system."""

from __future__ import annotations

from typing import Any

from ..algebra.unification import narrowed, parameters_of
from ..analysis.structure import Structure
from ..models.reader import Argument, numeric_system, read_one, read_system
from ..models.signatures import Roots, SystemLike
from ..systems.symbolic_poles import symbolic_poles, symbolic_zeros
from ..tolerance import questions


def poles(G: SystemLike, *, tol: float | None = None) -> Roots:
    """Find the finite poles of a transfer matrix, in the sense of Smith and McMillan.

    Parameters
    ----------
    G : anything that `rational` takes
        The matrix or system. Hidden modes of a system are left out; `PMD.poles` has them.
    tol : float, optional
        For computed data: the relative change in each coefficient that counts as noise.

    Returns
    -------
    ndarray, or list of SymPy expressions
        The poles, each repeated by its multiplicity. Without `tol` they are right to the last
        digit, so a pole on the axis lies exactly there. With parameters they are formulas, which
        hold for all but special values.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.poles("[1/(s+1), 0; 0, 1/((s+1)(s+2))]").real
    array([-2., -1., -1.])
    """
    argument = read_one(G, "G")
    if tol is None and parameters_of(core := _core_of(argument)):
        return symbolic_poles(core, hidden=False)
    return questions.transfer_poles(numeric_system(argument), tol)


def zeros(G: SystemLike, *, tol: float | None = None) -> Roots:
    """Find the finite transmission zeros of a transfer matrix, in the sense of Smith and McMillan.

    Parameters
    ----------
    G : anything that `rational` takes
        The matrix or system. The zeros of a polynomial matrix are where its rank drops.
    tol : float, optional
        For computed data: the relative change in each coefficient that counts as noise.

    Returns
    -------
    ndarray, or list of SymPy expressions
        The zeros, each repeated by its multiplicity. With parameters they are formulas.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.zeros("[2/(s+1), 3/(s+2); 1/(s+1), 1/(s+1)]").real
    array([1.])
    """
    argument = read_one(G, "G")
    if tol is None and parameters_of(core := _core_of(argument)):
        return symbolic_zeros(core, hidden=False)
    return questions.transmission_zeros(numeric_system(argument), tol)


def _core_of(argument: Argument) -> Any:
    if not argument.has_states:
        argument.core = narrowed(argument.matrix())  # so that blocks are joined only once
    return argument.core


def structure(G: SystemLike, *, tol: float | None = None) -> Structure:
    """Find the rank, the finite and infinite poles and zeros, and the minimal indices of a matrix.

    Parameters
    ----------
    G : anything that `rational` takes
        A matrix or system of any shape and rank.
    tol : float, optional
        For computed data: the relative change in each coefficient that counts as noise.

    Returns
    -------
    Structure
        All findings as attributes. It prints as a report.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> found = pc.structure("[s^2, s; s, 1]")
    >>> found.normal_rank, found.infinite_pole_orders, found.right_indices
    (1, [2], [1])
    """
    return questions.transfer_structure(read_system(G, "G"), tol)
