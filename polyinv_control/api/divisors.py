"""Common divisors and Diophantine equations."""

from __future__ import annotations

from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from ..algebra.matrices.checking import read_polynomial
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import from_table
from ..algebra.symbolic.symbolic_matrix import in_one_domain
from ..algebra.unification import parameters_of
from ..analysis.nonsquare.diophantine import least_solution
from ..analysis.nonsquare.operands import Operands
from ..analysis.nonsquare.symbolic_diophantine import least_formulas
from ..errors import InputError
from ..models.polymatrix import PolyMatrix
from ..models.reader import is_left, read, read_fraction
from ..models.signatures import LeftOrRight, PolynomialLike
from ..models.transfer_matrices import ParametricMatrix, RationalMatrix
from ..models.value import wrap
from ..systems.system import without_delays
from ..tolerance.screen.rank_noise import warn_of_near_common_factor

Solution: TypeAlias = PolyMatrix | RationalMatrix | ParametricMatrix

_NEARLY_COMMON = (
    "A and B may be meant to have a common factor; write it exactly, or cancel it in the plant "
    "first, with pmd(G).minreal(tol=1e-10)"
)


def gcd(
    A: PolynomialLike, B: PolynomialLike, side: LeftOrRight = "left"
) -> PolyMatrix | RationalMatrix:
    """Find a greatest common divisor of two polynomial matrices.

    Parameters
    ----------
    A, B : anything that `polymatrix` takes, or polynomials in z^-1
        Matrices with equally many rows for "left", and equally many columns for "right". A flat
        list of numbers holds the coefficients of a scalar, highest power first.
    side : "left" or "right"
        Where the divisor L stands: A = L A1 and B = L B1 for "left", and A = A1 L and B = B1 L for
        "right".

    Returns
    -------
    PolyMatrix, or RationalMatrix for polynomials in z^-1
        L in Popov form, which is monic for scalars and the identity for coprime matrices. If A and
        B together have a deficient rank, L has only that many columns, or rows for "right". A
        scalar in z^-1 has 1 for its lowest coefficient.

    Warns
    -----
    AccuracyWarning
        If computed data are within rounding of a greater divisor.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.gcd("s^2 - 1", "2s + 2")
    [s + 1]
    """
    operands = _screened(
        side, A=read_fraction(_listed(A, "A"), "A"), B=read_fraction(_listed(B, "B"), "B")
    )
    divisor: PolyMatrix = wrap(operands.restored(operands.divisor()))
    return divisor


def diophantine(
    A: PolynomialLike, B: PolynomialLike, C: PolynomialLike, side: LeftOrRight = "left"
) -> tuple[Solution, Solution]:
    """Solve A X + B Y = C, or X A + Y B = C, for polynomial matrices X and Y.

    Parameters
    ----------
    A, B, C : anything that `polymatrix` takes, or polynomials in z^-1
        Scalars, or matrices of any rank with equally many rows for "left", and equally many columns
        for "right". If one has a negative power, all are read as polynomials in z^-1. A flat list
        of numbers holds the coefficients of a scalar, highest power first.
    side : "left" or "right"
        Where A and B stand: "left" is A X + B Y = C, and "right" is X A + Y B = C.

    Returns
    -------
    X, Y : PolyMatrix, or RationalMatrix for polynomials in z^-1
        The solution in which each column of Y, or each row for "right", has the least degree.
        Where that leaves a choice, X has the least degree too. One that holds parameters is a
        `ParametricMatrix`, and solves the equation wherever its denominators are not zero.

    Raises
    ------
    ValueError
        If there is no solution. The message shows the common factor of A and B that C lacks.

    Warns
    -----
    AccuracyWarning
        If computed A and B are within rounding of a common factor.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.diophantine("s(s + 1)", "1", "(s + 2)^3")
    ([s + 5], [7*s + 8])
    >>> pc.diophantine("syms a b p; s + a", "b", "s + p")
    ([1], [(-a + p)/b])
    """
    arguments = read({name: _listed(x, name) for name, x in zip("ABC", (A, B, C), strict=True)})
    given = {x.name: without_delays(x.transfer(), "diophantine") for x in arguments}
    if any(map(parameters_of, given.values())):
        formulas = dict(zip(given, in_one_domain(*given.values()), strict=True))
        X, Y = map(wrap, least_formulas(formulas, is_left(side)))
        if not any(map(parameters_of, (given["A"], given["B"]))):
            _screened(side, A=given["A"], B=given["B"])
        return X, Y
    operands = _screened(side, **given)
    if (solution := least_solution(*operands.matrices)) is None:
        raise InputError(operands.why_unsolvable())
    X, Y = (wrap(operands.restored(part)) for part in solution)
    return X, Y


def _screened(side: LeftOrRight, **given: ExactFraction) -> Operands:
    operands = Operands.of(given, is_left(side))
    warn_of_near_common_factor(operands.matrices[0], operands.matrices[1], _NEARLY_COMMON)
    return operands


def _listed(x: Any, name: str) -> Any:
    """A flat list of numbers is no matrix, so here it can stand for coefficients."""
    is_list = isinstance(x, list | tuple) and all(isinstance(value, Number) for value in x)
    if is_list or (isinstance(x, np.ndarray | np.poly1d) and np.asarray(x).ndim == 1):
        coefficients = x.coeffs if isinstance(x, np.poly1d) else x
        return wrap(from_table([[read_polynomial(coefficients, name)]]))
    return x
