"""The public sequence of Laurent coefficients with parameters."""

from __future__ import annotations

from typing import Any, cast

import sympy

from ..algebra.printing.streams import printable
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ..algebra.symbolic.writing import to_expression
from ..algebra.unification import as_transfer
from ..analysis.expansion import Expansion
from ..analysis.symbolic_expansion import SymbolicExpansion
from ..io.adapters.parameter_values import substitute
from ..systems.system import without_delays
from .pickling import reduced
from .sequence import PRINTED_TERMS, LaurentSequence
from .signatures import ParameterValue, Values
from .value import Value, wrap


class ParametricSequence(Value[SymbolicExpansion], core=SymbolicExpansion):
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

    _how_to_build = "fundamental_sequence() or markov_parameters()"

    @property
    def order(self) -> int:
        """The power of the first nonzero term: the highest at infinity, the lowest at a point."""
        return self._core.order

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns of each term."""
        return self._core.shape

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

    def __repr__(self) -> str:
        return printable(f"{self._core.write(PRINTED_TERMS)}\n…")

    def _repr_latex_(self) -> str:
        return rf"$${self._core.write(PRINTED_TERMS, latex=True)}, \quad \ldots$$"

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)


def expansion_of(matrix: AnyMatrix, point: Any) -> ParametricSequence | LaurentSequence:
    """The numeric sequence if no parameter is left."""
    G = without_delays(as_transfer(matrix), "a Laurent expansion")
    core = (SymbolicExpansion if isinstance(G, SymbolicMatrix) else Expansion)(G, point)
    return cast(ParametricSequence, wrap(core))
