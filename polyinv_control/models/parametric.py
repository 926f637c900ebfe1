"""What the public matrix and system with symbolic parameters have in place of python-control's."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Complex
from typing import cast

import control
import sympy

from ..algebra.matrices.signals import Signals
from ..algebra.scalars.numbers import read_number, to_sympy_number
from ..algebra.scalars.variable import Variable
from ..algebra.symbolic.point_values import values_at
from ..algebra.symbolic.symbolic_matrix import lifted
from ..algebra.unification import as_transfer
from ..errors import InputError, InputTypeError, lacking_values
from ..systems.system import System, numeric
from .linear_system import LinearSystem
from .model import WithDelays, WithParameters
from .own_states import named_state_space
from .python_control import lend_methods
from .signatures import Names, ParameterValue, Values
from .value import unwrap, wrap


class Parametric(LinearSystem, WithParameters, WithDelays):
    """They are no systems to python-control, which needs numbers."""

    __iter__ = None

    @property
    def dt(self) -> float | bool | sympy.Symbol | None:
        """The time base as in python-control, or a symbol. It is None where nothing settles it."""
        return cast(Variable, self._core.variable).dt

    @property
    def name(self) -> str | None:
        """The name of the system, if it has one."""
        return cast(Signals, self._core.signals).name

    @property
    def input_labels(self) -> list[str]:
        """The names of the inputs, which are the columns."""
        return list(self._core.signals.keywords(self.shape)["inputs"])

    @property
    def output_labels(self) -> list[str]:
        """The names of the outputs, which are the rows."""
        return list(self._core.signals.keywords(self.shape)["outputs"])

    def to_tf(
        self, mapping: Values | None = None, /, **values: ParameterValue
    ) -> control.TransferFunction:
        """Give all parameters values, and round the result to a transfer function.

        Parameters
        ----------
        mapping, values
            The values, as for `subs`.

        Returns
        -------
        control.TransferFunction
            Each entry is in lowest terms, and each coefficient is correctly rounded.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/(m*s + c)", parameters="m c").to_tf(m=2, c=3).den[0][0]
        array([1. , 1.5])
        """
        core = numeric(unwrap(self.subs(mapping, **values)), "to_tf")
        return wrap(core if isinstance(core, System) else as_transfer(core)).to_tf()

    def to_ss(
        self, mapping: Values | None = None, /, *, states: Names = None, **values: ParameterValue
    ) -> control.StateSpace:
        """Give all parameters values, and realise the system in states that have names.

        Parameters
        ----------
        mapping, values
            The values, as for `subs`. For formulas, use `to_descriptor`.
        states : list of str, optional
            Your own states, in order, such as "x'", "y[-1]" or "C (v1 - v2)". By default they are
            unknowns and their derivatives, less multiples of the inputs where that is needed.

        Returns
        -------
        control.StateSpace
            Its `state_labels` name the states, and each entry is correctly rounded.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.equations("m x'' + k x = F", "F", "x").to_ss(m=2, k=3).state_labels
        ['x', "x'"]
        """
        if not isinstance(mapping, Mapping | None):
            raise InputTypeError('give values and states by name, as in to_ss(m=2, states=["x"])')
        return named_state_space(self._core, states, {**(mapping or {}), **values})

    def __call__(self, x: complex | sympy.Expr, **options: object) -> sympy.Matrix | sympy.Expr:
        """Give the variable a value, and keep the parameters.

        Parameters
        ----------
        x : complex or SymPy expression
            One value of s or z, which is read exactly.
        options
            These are for numbers, so they need `subs` first. So does a list of points.

        Returns
        -------
        sympy.Matrix or sympy.Expr
            The matrix there, with `sympy.zoo` at a pole. A system with one input and one output
            gives its entry alone.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("syms k; k/(s + 2)")(0)
        Matrix([[k/2]])
        """
        if isinstance(x, str):
            raise InputTypeError(
                f"cannot evaluate at the text {x!r}; give a number, or a SymPy expression such as "
                'sympy.I * sympy.Symbol("w")'
            )
        if options or not isinstance(x, Complex | sympy.Expr):
            raise lacking_values(self.parameters, "evaluation")
        if sympy.sympify(x).has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
            raise InputError(
                f"cannot evaluate at {x}, which is not finite; for a limit, use sympy.limit on an "
                "entry of to_sympy()"
            )
        if not isinstance(x, sympy.Expr):
            parts = (to_sympy_number(read_number(part)) for part in (x.real, x.imag))
            x = next(parts) + sympy.I * next(parts)
        values = values_at(lifted(self._printed()), x)
        return values[0] if isinstance(self._core, System) and self.shape == (1, 1) else values

    def dcgain(self) -> sympy.Matrix | sympy.Expr:
        """Give the steady-state gain as a formula: the value at s = 0, or at z = 1.

        Returns
        -------
        sympy.Matrix or sympy.Expr
            An expression for one input and one output, and else a matrix.
        """
        gain = self(int(bool(self.dt)))
        return gain[0] if gain.is_Matrix and self.shape == (1, 1) else gain


lend_methods(Parametric)
