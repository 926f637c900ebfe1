"""Canonical forms, reduced forms and coprime fractions."""

from __future__ import annotations

from ..algebra.matrices.building import diagonal
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.reduction import reduce_columns, reduce_rows
from ..analysis.invariants import invariant_factors
from ..analysis.smith import smith_with_transforms
from ..models.loops import is_data
from ..models.polymatrix import PolyMatrix
from ..models.reader import is_left, read_fraction, read_polymatrix, read_system
from ..models.signatures import LeftOrRight, PolynomialLike, SystemLike
from ..models.transfer_matrices import RationalMatrix
from ..models.value import wrap
from ..systems.coprime import left_fraction
from ..tolerance.questions import noise_checks


def smith_form(
    A: PolynomialLike, *, transforms: bool = False
) -> PolyMatrix | tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
    """Compute the Smith form S = U A V of a polynomial matrix, where U and V are unimodular.

    Parameters
    ----------
    A : anything that `polymatrix` takes
        A matrix of any shape and rank.
    transforms : bool
        Whether to return U and V too. Their coefficients grow fast with the size of A, so ask for
        them only when you need them.

    Returns
    -------
    PolyMatrix, or the tuple (U, S, V)
        S is diagonal. Its entries are monic, and each divides the next.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.smith_form("[s, 1; 0, s]")
    [1,   0;
     0, s^2]
    """
    matrix = read_polymatrix(A, "A")
    if transforms:
        U, S, V = map(wrap, smith_with_transforms(matrix))
        return U, S, V
    form: PolyMatrix = wrap(_smith_diagonal(matrix))
    return form


def smith_mcmillan_form(
    G: SystemLike, *, transforms: bool = False
) -> RationalMatrix | tuple[PolyMatrix, RationalMatrix, PolyMatrix]:
    """Compute the Smith-McMillan form S = U G V of a rational matrix; U and V are unimodular.

    Parameters
    ----------
    G : anything that `rational` takes
        A matrix or system of any shape and rank.
    transforms : bool
        Whether to return U and V too.

    Returns
    -------
    RationalMatrix, or the tuple (U, S, V)
        S is diagonal. Its numerators hold the zeros of G, and its denominators the poles.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.smith_mcmillan_form("[1/s, 1/s^2; 0, 1/s]")
    [1/s^2, 0;
         0, 1]
    """
    num, den = read_fraction(G, "G").least
    if transforms:
        U, S, V = smith_with_transforms(num)
        return wrap(U), wrap(ExactFraction(S, den)), wrap(V)
    form: RationalMatrix = wrap(ExactFraction(_smith_diagonal(num), den))
    return form


def _smith_diagonal(matrix: ExactMatrix) -> ExactMatrix:
    return diagonal(invariant_factors(matrix), matrix.shape).in_variable(matrix.variable)


def column_reduce(A: PolynomialLike) -> tuple[PolyMatrix, PolyMatrix]:
    """Lower the column degrees of a polynomial matrix as far as column operations can.

    Parameters
    ----------
    A : anything that `polymatrix` takes
        A matrix of any shape and rank.

    Returns
    -------
    R : PolyMatrix
        The reduced matrix A U. Its nonzero columns are column proper.
    U : PolyMatrix
        The column operations, whose determinant is 1.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> R, U = pc.column_reduce("[s, s^3; 1, s^2 + s]")
    >>> R
    [s, 0;
     1, s]
    """
    R, U = map(wrap, reduce_columns(read_polymatrix(A, "A")))
    return R, U


def row_reduce(A: PolynomialLike) -> tuple[PolyMatrix, PolyMatrix]:
    """Lower the row degrees of a polynomial matrix as far as row operations can.

    Parameters
    ----------
    A : anything that `polymatrix` takes
        A matrix of any shape and rank.

    Returns
    -------
    R : PolyMatrix
        The reduced matrix U A. Its nonzero rows are row proper.
    U : PolyMatrix
        The row operations, whose determinant is 1.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> R, U = pc.row_reduce("[s, 1; s^3, s + s^2]")
    >>> R.row_degrees
    (1, 1)
    """
    R, U = map(wrap, reduce_rows(read_polymatrix(A, "A")))
    return R, U


def coprime_fraction(G: SystemLike, side: LeftOrRight = "left") -> tuple[PolyMatrix, PolyMatrix]:
    """Write a transfer matrix as a fraction of two coprime polynomial matrices.

    Parameters
    ----------
    G : anything that `rational` takes
        The matrix or system.
    side : "left" or "right"
        Where the denominator stands: G = D^-1 N for "left", and G = N D^-1 for "right".

    Returns
    -------
    N : PolyMatrix
        The numerator.
    D : PolyMatrix
        The denominator, whose determinant has the poles of G as its roots.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.coprime_fraction("[1/(s+1), 1/(s+2)]")
    ([s + 2, s + 1], [s^2 + 3*s + 2])
    """
    left, matrix = is_left(side), read_fraction(G, "G")
    if is_data(G) and (system := read_system(G, "G")).tol is None:
        noise_checks(system).warn(cancellation=True)
    D, N = left_fraction(matrix if left else matrix.T)
    return (wrap(N), wrap(D)) if left else (wrap(N.T), wrap(D.T))
