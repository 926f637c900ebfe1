"""The public sequences of Laurent coefficients, of numbers and with parameters."""

from __future__ import annotations

from typing import Any, TypeVar, cast

import control
import numpy as np
import sympy

from ..algebra.matrices.constant import to_floats
from ..algebra.printing.streams import printable
from ..algebra.scalars.numbers import to_sympy_number
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ..algebra.symbolic.writing import to_expression
from ..algebra.unification import as_transfer
from ..analysis.expansion import Expansion
from ..analysis.symbolic_expansion import SymbolicExpansion
from ..errors import RangeError
from ..io.adapters.parameter_values import substitute
from ..io.adapters.to_control import rounded_transfer_function
from ..systems.system import without_delays
from .pickling import reduced
from .polymatrix import PolyMatrix
from .signatures import ParameterValue, Values
from .value import Value, wrap

PRINTED_TERMS = 3


Terms = TypeVar("Terms", Expansion, SymbolicExpansion)


class Sequence(Value[Terms]):
    """What both kinds share."""

    _how_to_build = "fundamental_sequence() or markov_parameters()"

    @property
    def order(self) -> int:
        """The power of the first nonzero term: the highest at infinity, the lowest at a point."""
        return self._core.order

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns of each term."""
        return self._core.shape

    def __repr__(self) -> str:
        return printable(f"{self._core.write(PRINTED_TERMS)}\n…")

    def _repr_latex_(self) -> str:
        return rf"$${self._core.write(PRINTED_TERMS, latex=True)}, \quad \ldots$$"

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)


class LaurentSequence(Sequence[Expansion], core=Expansion):
    """The matrices H_k in the expansion of G(s) as a sum of H_k s^k, or of H_k (s - a)^k.

    `fundamental_sequence` and `markov_parameters` return one. `H[k]` gives the term of power k as
    floats, for any whole k. Terms are computed exactly when they are first asked for, and kept.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> H = pc.fundamental_sequence("s - 2")
    >>> H.order, H[-1], H[-4]
    (-1, array([[1.]]), array([[8.]]))
    """

    def __getitem__(self, k: int) -> np.ndarray:
        term = self._core.term(k)
        values = to_floats(term)
        if not np.isfinite(values).all() or (not values.any() and any(term.entries())):
            raise RangeError(f"the term of power {k} is beyond float64's range; use exact({k})")
        return values

    def exact(self, k: int) -> sympy.Matrix:
        """Give one term exactly.

        Parameters
        ----------
        k : int
            The power that the term multiplies.

        Returns
        -------
        sympy.Matrix
            The term, with rational entries.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.fundamental_sequence("3s - 1").exact(-2)
        Matrix([[1/9]])
        """
        return sympy.Matrix(*self.shape, list(map(to_sympy_number, self._core.term(k).entries())))

    def polynomial_part(self) -> PolyMatrix:
        """Give the part of the expanded matrix that does not vanish at infinity.

        Returns
        -------
        PolyMatrix
            The matrix less its strictly proper part.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.markov_parameters("s^2/(s+1)").polynomial_part()
        [s - 1]
        """
        part: PolyMatrix = wrap(self._core.polynomial_part())
        return part

    def to_tf(self, terms: int) -> control.TransferFunction:
        """Add up the first terms, as an approximation of the expanded matrix.

        Parameters
        ----------
        terms : int
            How many terms to take, starting with that of power `order`.

        Returns
        -------
        control.TransferFunction
            Their sum, with the time base of the model.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.markov_parameters("1/(z - 0.5)").to_tf(3).num[0][0]
        array([1.  , 0.5 , 0.25])
        """
        return rounded_transfer_function(self._core.partial_sum(terms))


class ParametricSequence(Sequence[SymbolicExpansion], core=SymbolicExpansion):
    """The matrices H_k of a Laurent expansion, as formulas in the parameters.

    `fundamental_sequence` and `markov_parameters` return one for a model with parameters. `H[k]` is
    the same as `H.exact(k)`. The formulas hold for all values but those that make their
    denominators zero, such as a mass of zero. `subs` expands the matrix anew, and takes those too.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> H = pc.fundamental_sequence("syms m c; m*s + c")
    >>> H.order, H[-2]
    (-1, Matrix([[-c/m**2]]))
    """

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The parameters that occur, as SymPy symbols, sorted by name."""
        return self._core.matrix.parameters

    def exact(self, k: int) -> sympy.Matrix:
        """Give one term.

        Parameters
        ----------
        k : int
            The power that the term multiplies.

        Returns
        -------
        sympy.Matrix
            The term, with entries that are rational in the parameters.
        """
        term = self._core.term(k)
        return sympy.Matrix(*self.shape, [to_expression(term.domain, x) for x in term.entries])

    __getitem__ = exact

    def subs(
        self, mapping: Values | None = None, /, **values: ParameterValue
    ) -> ParametricSequence | LaurentSequence:
        """Give some or all parameters values.

        Parameters
        ----------
        mapping, values
            The values, as for `ParametricMatrix.subs`.

        Returns
        -------
        ParametricSequence or LaurentSequence
            The expansion of the matrix with those values.
        """
        matrix = substitute(self._core.matrix, {**(mapping or {}), **values})
        return expansion_of(matrix, self._core.point)


def expansion_of(matrix: AnyMatrix, point: Any) -> ParametricSequence | LaurentSequence:
    """The numeric sequence if no parameter is left."""
    G = without_delays(as_transfer(matrix), "a Laurent expansion")
    core = (SymbolicExpansion if isinstance(G, SymbolicMatrix) else Expansion)(G, point)
    return cast(ParametricSequence, wrap(core))
