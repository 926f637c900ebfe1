"""Determinants, adjugates, inverses, quotients and feedback loops."""

from __future__ import annotations

from typing import cast

import control
import sympy

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.shapes import require_same_rows
from ..algebra.unification import as_sympy, block, is_polynomial
from ..analysis.nonsquare.generalized_inverses import basic_solution
from ..errors import InputError
from ..inversion.dispatch import Options
from ..inversion.division import adjugate_of, determinant_of, invert, left_divide
from ..models.connections import connected, invert_system
from ..models.loops import closed_loop, is_data, like_argument
from ..models.polymatrix import PolyMatrix
from ..models.reader import (
    read,
    read_one,
)
from ..models.screening import screened
from ..models.signatures import Arithmetic, EngineLike, PolynomialLike, SystemLike, takes_engine
from ..models.transfer_matrices import DelayMatrix, ParametricMatrix, RationalMatrix
from ..models.value import wrap
from ..systems import interconnect
from ..tolerance.questions import transfer_matrix, warn_of_noise
from ..tolerance.screen.rank_noise import warn_of_noise_in


@takes_engine
def det(
    A: SystemLike,
    *,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> sympy.Poly | sympy.Expr:
    """Compute the determinant of a square polynomial matrix or transfer matrix.

    Parameters
    ----------
    A : anything that `rational` takes
        The matrix, or a system for its transfer matrix.
    method, arithmetic, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    sympy.Poly or sympy.Expr
        A `Poly` if all entries are polynomials, with any parameters in its coefficients.
        Otherwise an expression in lowest terms.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.det("[s, 1; 2, s]")
    Poly(s**2 - 2, s, domain='ZZ')
    """
    options = Options(method, arithmetic, engine, workers, progress)
    G = read_one(A, "A").matrix()
    return as_sympy(determinant_of(G, options), is_poly=is_polynomial(G))


@takes_engine
def adj_det(
    A: PolynomialLike,
    *,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> tuple[PolyMatrix | ParametricMatrix, sympy.Poly]:
    """Compute the adjugate and the determinant of a square polynomial matrix, singular or not.

    Parameters
    ----------
    A : anything that `polymatrix` takes
        The matrix.
    method, arithmetic, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    adj : PolyMatrix or ParametricMatrix
        The adjugate, for which adj · A = det · I.
    det : sympy.Poly
        The determinant.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> adj, det = pc.adj_det("[s, 1; 2, s]")
    >>> adj
    [ s, -1;
     -2,  s]
    """
    options = Options(method, arithmetic, engine, workers, progress)
    adj, det = adjugate_of(read({"A": A}, quotients=False)[0].polynomial(), options)
    return wrap(adj), as_sympy(det, is_poly=True)


@takes_engine
def inv(
    x: SystemLike,
    *,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> RationalMatrix | ParametricMatrix | DelayMatrix | control.TransferFunction:
    """Invert a square polynomial matrix, rational matrix or system.

    Parameters
    ----------
    x : anything that `rational` takes
        What to invert. A system may be strictly proper or improper.
    method : str
        One of "auto", "interpolation", "gauss-jordan", "inouye", "buslowicz", "buslowicz-striped",
        "fragulis" and "pokorna". In exact arithmetic they all give the same result. A model with
        parameters also takes "minors".
    arithmetic : "exact" or "float"
        A result in floats is checked, and warns if it is off by more than 1e-6.
    engine : None, "serial", "threads", "mpi" or concurrent.futures.Executor
        Where the work runs. None uses threads when the work is large enough.
    workers : int, optional
        The number of threads, or the number of an executor's tasks that are under way at once.
    progress : bool, optional
        Whether to show a progress bar. By default one appears for long work on a terminal or in a
        notebook.

    Returns
    -------
    RationalMatrix, ParametricMatrix, DelayMatrix or control.TransferFunction
        The inverse, which is a `TransferFunction` if `x` is one of python-control's systems. The
        names of inputs and outputs change places.

    Raises
    ------
    SingularMatrixError
        If the determinant is identically zero.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.inv("[s, 1; 0, s]")
    [1/s, -1/s^2;
       0,    1/s]
    """
    options = Options(method, arithmetic, engine, workers, progress)
    given = read_one(x, "A")
    if given.has_states and (system := given.system()).tol is not None:
        inverse = connected(interconnect.inverse(system.model), system.signals.swapped(), [system])
        return like_argument(x, transfer_matrix(inverse, None, options))
    result = (
        invert_system(given.core, options) if given.has_states else invert(given.matrix(), options)
    )
    if is_data(x) and arithmetic == "exact" and isinstance(result, ExactFraction):
        system = given.system()
        warn_of_noise(interconnect.inverse(system.model).with_transfer(result), [system])
    return like_argument(x, result)


@takes_engine
def solve(
    A: SystemLike,
    B: SystemLike,
    *,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> RationalMatrix | ParametricMatrix | DelayMatrix | control.TransferFunction:
    """Solve A X = B, without forming the inverse of A.

    Parameters
    ----------
    A, B : anything that `rational` takes
        A matrix that is nonsingular or not square, and a matrix with as many rows.
    method, arithmetic, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    RationalMatrix, ParametricMatrix, DelayMatrix or control.TransferFunction
        X, which is a `TransferFunction` if `A` is one of python-control's systems. Of many
        solutions, it is that which uses only the first independent columns of A; `pinv(A) * B` is
        that of least norm.

    Raises
    ------
    SingularMatrixError
        If A is square, and its determinant is identically zero.
    ValueError
        If A is not square, and there is no solution.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.solve("[s, 1; 0, s]", "[0; s]")
    [-1/s;
        1]
    """
    options = Options(method, arithmetic, engine, workers, progress)
    left, right = read({"A": A, "B": B})
    G, H = left.transfer(), right.transfer()
    if G.shape[0] != G.shape[1]:
        require_same_rows(G.shape, H.shape)
        if arithmetic != "exact":
            raise InputError('the rank of a non-square A needs arithmetic="exact"')
        screened(left, only_rank=True)
        # Rounding alone could put B outside the span.
        if G.shape[0] > G.shape[1] and isinstance(both := block([[G, H]]), ExactFraction):
            warn_of_noise_in(both, only_rank=True)
        return like_argument(A, basic_solution(G, H, options))
    result = left_divide(G, H, options)
    if (is_data(A) or is_data(B)) and arithmetic == "exact" and isinstance(result, ExactFraction):
        first, second = left.system(), right.system()
        model = interconnect.series(interconnect.inverse(first.model), second.model)
        sources = [system for x, system in ((A, first), (B, second)) if is_data(x)]
        warn_of_noise(model.with_transfer(result), sources)
    return like_argument(A, result)


def feedback(
    G: SystemLike, K: SystemLike | None = None, sign: float = -1
) -> RationalMatrix | ParametricMatrix | DelayMatrix | control.TransferFunction:
    """Close the loop u = r + sign K y around the plant y = G u.

    Parameters
    ----------
    G : anything that `rational` takes
        The plant, which may be improper.
    K : anything that `rational` takes, optional
        The controller in the return path. A scalar acts on every channel, and the default is 1.
    sign : -1 or 1
        Negative or positive feedback.

    Returns
    -------
    RationalMatrix, ParametricMatrix, DelayMatrix or control.TransferFunction
        G (I - sign K G)^-1 in lowest terms, which is a `TransferFunction` if `G` is one of
        python-control's systems.

    Raises
    ------
    SingularMatrixError
        If the loop is ill-posed.

    Warns
    -----
    UserWarning
        If a mode that is not stable cancels, so that the real loop is not internally stable.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.feedback("1/(s(s+2))", 5)
    [1/(s^2 + 2*s + 5)]
    """
    return cast(RationalMatrix, closed_loop(G, 1 if K is None else K, sign))
