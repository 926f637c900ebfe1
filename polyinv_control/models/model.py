"""What every public matrix and system has, whatever its coefficients are."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Self, cast

import numpy as np
import sympy

from ..algebra.dead_times import before_delays, pade
from ..algebra.symbolic.calculus import Calculus
from ..algebra.symbolic.symbolic_matrix import lifted
from ..algebra.unification import parameters_of
from ..errors import InputError, InputTypeError
from ..inversion.symbolic.blockwise import is_regular
from ..io.adapters.parameter_values import parameter_name, substitute
from ..systems.clearing import polynomial_parts
from ..systems.description import Description
from ..systems.lost_modes import noting_cancellation
from ..systems.system import System, simplest
from .connections import in_lowest_terms
from .operators import Operand
from .pickling import reduced
from .signatures import ParameterValue, Values
from .value import wrap


class Model(Operand[Any]):
    """A matrix or a system."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows (outputs) and columns (inputs)."""
        return cast(tuple[int, int], self._core.shape)

    @property
    def T(self) -> Self:
        """The transpose, which for a system is its dual."""
        return cast(Self, wrap(self._core.T))

    def to_sympy(self) -> sympy.Matrix:
        """Convert the matrix, or a system's transfer matrix, to SymPy.

        Returns
        -------
        sympy.Matrix
            Each entry in lowest terms and collected in powers of the variable, in your own symbols.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("m*s^2 + k", parameters="m k").to_sympy()
        Matrix([[1/(k + m*s**2)]])
        """
        G = self._printed()
        return sympy.Matrix(*G.shape, [G.expression(i, j) for i, j in np.ndindex(G.shape)])

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)


class WithParameters(Model):
    """A model of numbers lacks these, which is how a program can tell it."""

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The parameters that occur, as SymPy symbols, sorted by name."""
        return parameters_of(self._core)

    def subs(self, mapping: Values | None = None, /, **values: ParameterValue) -> Model:
        """Give some or all parameters values, all at once.

        Parameters
        ----------
        mapping : dict, optional
            Values by name or by SymPy symbol.
        values : number, str or SymPy expression
            Values by name. A number is read exactly, and an expression may hold other parameters.
            An infinite value, such as `sympy.oo`, gives the limit, after all finite values.

        Returns
        -------
        matrix or system
            The same kind of value while parameters are left. Otherwise a system gives a `PMD`,
            a matrix from `polymatrix` gives a `PolyMatrix`, and any other a `RationalMatrix` in
            lowest terms. With dead times, those are a `DelayPMD` and a `DelayMatrix`.

        Raises
        ------
        SingularMatrixError
            If the values make the model singular, or a denominator zero.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> G = pc.rational("(s + a)/((s + b)(s + 1))", parameters="a b")
        >>> G.subs(a=1), G.subs(a=2, b=2)
        ([1/(s + b)], [1/(s + 1)])
        """
        try:
            given = {**dict(mapping or {}), **values}
        except (TypeError, ValueError):
            raise InputTypeError("give values as in subs(m=2, k=3) or subs({m: 2, k: 3})") from None
        result = substitute(self._core, given)
        if isinstance(result, System) and result.is_fraction and result.tol is not None:
            result = in_lowest_terms(result := simplest(result), [result])
        return cast(Model, wrap(result))

    def diff(self, name: str | sympy.Symbol) -> Model:
        """Differentiate the matrix, or a system's transfer matrix, with respect to a parameter.

        Parameters
        ----------
        name : str or sympy.Symbol
            The parameter.

        Returns
        -------
        matrix
            The derivative, which tells how sensitive the response is to that parameter.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/(s + a)", parameters="a").diff("a")
        [-1/(s + a)^2]
        """
        G, name = lifted(self._printed()), parameter_name(name)
        if self.parameters and name not in G.domain.indices:
            known = ", ".join(map(str, self.parameters))
            raise InputError(f"there is no parameter {name}; the parameters are {known}")
        return cast(
            Model, wrap(Calculus(G.domain).derivative(G, name) if self.parameters else G - G)
        )


class WithDelays(Model):
    """A model that may hold dead times."""

    def pade(self, order: int) -> Model:
        """Replace each dead time by its Padé approximant.

        Parameters
        ----------
        order : int
            The degree of each approximant's numerator and denominator. 0 leaves the delays out.

        Returns
        -------
        matrix or system
            The exact model with those approximants. A system keeps its modes.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("exp(-2s)/s").pade(1)
        [(-s + 1)/(s^2 + s)]
        """
        core = self._core
        if not isinstance(core, System):
            return cast(Model, wrap(pade(core, order)))
        # A dead time that is a factor of det A has no roots, but its approximant has unstable ones.
        is_delayed = core.domain.lags and not is_regular(before_delays(core.model.A))
        if core.is_fraction or is_delayed:
            model = core.model if core.is_fraction else noting_cancellation(core.model)
            G = pade(replace(core, model=model).transfer(), order)
            return cast(Model, wrap(System.of_transfer(G)))
        model = Description.of(*polynomial_parts(*(pade(x, order) for x in core.model.parts)))
        if model.A.shape == core.model.A.shape:
            model = replace(model, unknowns=core.model.unknowns)
        return cast(Model, wrap(replace(core, model=model)))
