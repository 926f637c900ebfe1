"""Inverses, determinants and quotients of matrices in any domain."""

from typing import Any

from ..algebra.matrices.building import identity
from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..algebra.matrices.exact_matrix import ExactMatrix, from_table
from ..algebra.matrices.shapes import require_same_rows, require_square
from ..algebra.matrices.signals import Signals
from ..algebra.scalars.polynomials import lowest_terms, product
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ..algebra.unification import as_transfer, unified
from .dispatch import DEFAULTS, Options, adjugate, determinant, divide
from .symbolic import blockwise as symbolic

SINGULAR_PLANT = (
    "the transfer matrix is singular: its determinant is identically zero; pinv gives a "
    "generalised inverse"
)


def invert(G: AnyMatrix, options: Options = DEFAULTS) -> Any:
    """G^-1; the names of inputs and outputs change places."""
    if isinstance(G := as_transfer(G), SymbolicMatrix):
        return symbolic.divide(None, G, None, options).labelled(G.signals.swapped())
    if G.den == 1:
        result = divide(None, G.num, None, options)
    else:
        require_square(G.shape, "the transfer matrix")
        D, N = G.row_fraction()
        result = divide(None, N, D, options, singular=SINGULAR_PLANT)
    return result.relabelled(G.variable, G.signals.swapped())


def determinant_of(G: AnyMatrix, options: Options = DEFAULTS) -> Any:
    """det G as a 1×1 matrix in lowest terms, which is polynomial if G is given so."""
    if isinstance(G, SymbolicMatrix):
        return SymbolicMatrix.of(G.domain, [[symbolic.determinant(G, options)]])
    if isinstance(G, ExactMatrix):
        return from_table([[determinant(G, options)]], G.variable)
    D, N = G.row_fraction() if G.den != 1 else (identity(0), G.num)
    det = lowest_terms(determinant(N, options), product(D.entry(k, k) for k in range(D.shape[0])))
    return from_ratios([[det]], G.variable)


def adjugate_of(A: ExactMatrix | SymbolicMatrix, options: Options = DEFAULTS) -> tuple[Any, Any]:
    """The adjugate, and the determinant as a 1×1 matrix."""
    if isinstance(A, SymbolicMatrix):
        adj, det = symbolic.adjugate(A, options)
        return adj, SymbolicMatrix.of(A.domain, [[det]])
    solution = adjugate(A, options)
    return solution.numerator, from_table([[solution.det]], A.variable)


def left_divide(A: Any, B: Any, options: Options = DEFAULTS) -> Any:
    """Return A^-1 B for two transfer matrices with equally many rows."""
    require_square(A.shape, "A")
    require_same_rows(A.shape, B.shape)
    (A, B), signals = unified(A, B), Signals(B.signals.inputs, A.signals.inputs)
    if isinstance(A, SymbolicMatrix):
        return symbolic.divide(None, A, B, options).labelled(signals)
    num, den = B.least
    if A.den == 1:
        result = divide(None, A.num, num, options)
    else:
        D, N = A.row_fraction()
        result = divide(None, N, D @ num, options)
    return ExactFraction(result.num, result.den * den, signals)
