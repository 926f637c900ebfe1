"""The public sequence of Laurent coefficients."""

from __future__ import annotations

from typing import Any

import control
import numpy as np
import sympy

from ..algebra.matrices.constant import to_floats
from ..algebra.printing.streams import printable
from ..algebra.scalars.numbers import to_sympy_number
from ..analysis.expansion import Expansion
from ..errors import RangeError
from ..io.adapters.to_control import rounded_transfer_function
from .pickling import reduced
from .polymatrix import PolyMatrix
from .value import Value, wrap

PRINTED_TERMS = 3


class LaurentSequence(Value[Expansion], core=Expansion):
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

    _how_to_build = "fundamental_sequence() or markov_parameters()"

    @property
    def order(self) -> int:
        """The power of the first nonzero term: the highest at infinity, the lowest at a point."""
        return self._core.order

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns of each term."""
        return self._core.shape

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

    def __repr__(self) -> str:
        return printable(f"{self._core.write(PRINTED_TERMS)}\n…")

    def _repr_latex_(self) -> str:
        return rf"$${self._core.write(PRINTED_TERMS, latex=True)}, \quad \ldots$$"

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)
