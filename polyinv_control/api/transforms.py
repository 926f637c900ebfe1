"""Partial fractions, and the impulse response as a formula."""

from __future__ import annotations

from typing import Any

import sympy

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.scalars.polynomials import monic
from ..algebra.unification import narrowed, parameters_of
from ..analysis.modal_terms import ModalTerms
from ..analysis.principal_parts import as_numbers, expand
from ..analysis.time_functions import impulse_formula
from ..errors import InputError, InputTypeError, warn
from ..models.fraction_expansion import PartialFractions, write_conditions
from ..models.reader import read_one
from ..models.signatures import SystemLike
from ..models.value import wrap
from ..systems.system import System, simplest
from ..tolerance.digits import looks_computed
from ..tolerance.split_poles import transfer_for_residues, warn_of_split_poles


def partial_fractions(G: SystemLike, *, tol: float | None = None) -> PartialFractions:
    """Expand a transfer matrix in partial fractions, in s or in z.

    Multiplicities are exact. With parameters, each factor of a denominator that holds one must be
    of degree two at most. Dead times may stand in the numerators.

    Parameters
    ----------
    G : anything that `rational` takes
        The matrix or system.
    tol : float, optional
        For computed data: the relative change in each coefficient that counts as noise. Poles that
        rounding has split are then joined.

    Returns
    -------
    PartialFractions
        Its `terms` are a list of `(pole, order, residue matrix)`, and G is its `polynomial` plus
        the sum of residue/(s - pole)^order. For numbers, poles and residues are correctly rounded.
        With parameters or dead times they are in SymPy, and hold under its `assumptions`. It prints
        in real form.

    Warns
    -----
    AccuracyWarning
        If the orders of the poles rest on the rounding of computed data.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.partial_fractions("(s + 3)/((s + 1)^2 (s + 2))")
    [-1/(s + 1) + 2/(s + 1)^2 + 1/(s + 2)]
    >>> pc.partial_fractions("1/(s + 1)^2").terms
    [(-1.0, 2, array([[1.]]))]
    """
    return PartialFractions(wrap(_transfer(G, tol)))


def inverse_transform(
    G: SystemLike, *, time: str | sympy.Symbol | None = None, tol: float | None = None
) -> sympy.Matrix:
    """Find the impulse response as a formula: the inverse Laplace transform, or z-transform.

    For a step response, multiply G by 1/s, or by z/(z - 1). Poles of factors up to degree two are
    exact unless their numbers are long. Others are floats, with more digits where poles are close.

    Parameters
    ----------
    G : anything that `partial_fractions` takes
        The matrix or system.
    time : str or SymPy symbol, optional
        By default it is t, or k in discrete time, where it counts samples. Beside a parameter of
        that name it is tau, or n.
    tol : float, optional
        For computed data, as in `partial_fractions`.

    Returns
    -------
    sympy.Matrix
        The response in real form, for times from 0 on. A polynomial part gives `DiracDelta` or
        `KroneckerDelta`, and a term that starts later has a factor `Heaviside`.

    Warns
    -----
    UserWarning
        If the formula assumes something of the parameters, if a parameter has the time's usual
        name, or if a discrete model responds before time 0.
    AccuracyWarning
        If the orders of the poles rest on the rounding of computed data.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.inverse_transform("4/(s^2 + 2s + 2)^2")
    Matrix([[(-2*t*cos(t) + 2*sin(t))*exp(-t)]])
    >>> pc.inverse_transform("z/(z - 1)^2")
    Matrix([[k]])
    """
    matrix = _transfer(G, tol)
    terms = ModalTerms(expand(matrix, in_samples=matrix.variable.is_discrete))
    response = impulse_formula(terms, _time_symbol(time, matrix))
    if conditions := terms.assumptions(with_signs=True):
        warn(
            f"this response assumes {write_conditions(conditions)}. For other values, use subs() "
            "on the model first",
            UserWarning,
        )
    return response


def _transfer(G: Any, tol: float | None) -> Any:
    given = read_one(G, "G")
    if given.has_states and (system := simplest(given.core)).model.is_numeric:
        return transfer_for_residues(system, tol)
    if isinstance(matrix := narrowed(given.transfer()), ExactFraction):
        return transfer_for_residues(System.of_transfer(matrix), tol)
    if tol is not None:
        raise InputError(
            "tol= is for models with no parameter and no dead time; leave it out, or use subs() "
            "or pade() first"
        )
    dens = (as_numbers(entry.den) for entry in matrix.entries)
    computed = (den for den in dens if den and looks_computed([monic(den)]))
    warn_of_split_poles(computed, "write the repeated factor as a power")
    return matrix


def _time_symbol(time: Any, matrix: Any) -> sympy.Symbol:
    taken = {symbol.name for symbol in parameters_of(matrix)}
    if time is None:
        usual, other = ("k", "n") if matrix.variable.is_discrete else ("t", "tau")
        time = other if usual in taken else usual
        if usual in taken and other not in taken:
            warn(f"{usual} is a parameter, so the time is {other}; time= chooses it", UserWarning)
    symbol = sympy.Symbol(time) if isinstance(time, str) and time.isidentifier() else time
    if not isinstance(symbol, sympy.Symbol):
        raise InputTypeError(f"time must be a name or a SymPy symbol, not {time!r}")
    if symbol.name in taken:
        raise InputError(f'{symbol} is a parameter; give the time another name, as in time="t1"')
    return symbol
