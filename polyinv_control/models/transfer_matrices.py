"""The public transfer matrices: of numbers, with dead times, and with parameters."""

from __future__ import annotations

from types import EllipsisType
from typing import Any, cast

import numpy as np
import sympy

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.shapes import resolve_index
from ..algebra.scalars.polynomials import to_sympy_poly
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix, lifted
from ..algebra.unification import as_sympy, as_transfer
from .control_system import ControlSystem
from .linear_system import LinearSystem
from .model import Model, WithDelays
from .parametric import Parametric
from .polymatrix import PolyMatrix, Polynomial
from .signatures import Points
from .value import unwrap, wrap


class TransferMatrix(LinearSystem):
    """Its entries are in lowest terms, so it has no hidden mode."""

    @property
    def numerator(self) -> Model:
        """The polynomial matrix N for which the matrix equals N / `denominator`."""
        return cast(Model, wrap(self._core.least[0]))

    @property
    def denominator(self) -> sympy.Poly | sympy.Expr:
        """The least common denominator of the entries: a monic `Poly`, unless it has dead times."""
        core = self._core
        if isinstance(core, SymbolicMatrix):
            return as_sympy(SymbolicMatrix.of(core.domain, [[core.least[1]]]), is_poly=True)
        return to_sympy_poly(core.least[1], core.variable.shown)

    def __getitem__(self, key: Any) -> Any:
        rows, columns, is_single = resolve_index(key, self.shape)
        if is_single:
            return self._core.expression(rows[0], columns[0])
        return wrap(self._core.part(rows, columns))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransferMatrix | PolyMatrix):
            return NotImplemented
        cores = self._core, unwrap(other)
        convert = lifted if any(isinstance(x, SymbolicMatrix) for x in cores) else as_transfer
        return bool(convert(cores[0]) == convert(cores[1]))

    def __hash__(self) -> int:
        return hash(self._core)


class NumericMatrix(TransferMatrix, ControlSystem):
    """One that has values in floats."""

    def __call__(
        self, x: Points, squeeze: bool | EllipsisType | None = ..., warn_infinite: bool = False
    ) -> np.ndarray:
        """Evaluate the matrix in floats, with any true delays.

        Parameters
        ----------
        x : complex or list of complex
            The values of the variable.
        squeeze : bool or None, optional
            True drops all axes of length 1. None drops those of a 1×1 matrix, as python-control's
            systems do. By default all are kept.
        warn_infinite : bool
            Whether to warn if a point is a pole.

        Returns
        -------
        ndarray
            An array of shape `(rows, columns)`. A list of points adds a last axis.
        """
        return self._squeezed(self._core(x), False if squeeze is ... else squeeze, warn_infinite)


class RationalMatrix(NumericMatrix, core=ExactFraction):
    """A matrix of rational functions G(s) = N(s) / d(s), with exact rational coefficients.

    Build one with `rational`, or get one from `inv`, `solve` or `feedback`.

    `+` and `-` work entry by entry, and `*` and `@` are the matrix product. `/` divides by a 1×1
    matrix, and `**` takes whole powers. Results are in lowest terms. `G[i, j]` is a SymPy
    expression, and slices give a `RationalMatrix`. `G(x)` evaluates the matrix in floats.

    It is also a python-control system, with the usual `dt`, `name` and labels. Only its names can
    be changed.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> G = pc.rational("[1/(s+1), s/(s+2)]")
    >>> G * G.T
    [(s^4 + 2*s^3 + 2*s^2 + 4*s + 4)/((s + 1)^2*(s + 2)^2)]
    >>> G(0)
    array([[1., 0.]])
    """

    _how_to_build = "rational()"


class DelayMatrix(NumericMatrix, WithDelays, core=SymbolicMatrix, domain="delays"):
    """An exact transfer matrix whose entries are rational in s and in dead times exp(-τs).

    `rational` gives one for text with `exp(-3s)`, or with `delay=`. The operators, blocks, `inv`,
    `solve`, `det` and `feedback` take it beside any other matrix or system, and are exact.
    `G[i, j]` is a SymPy expression, and slices give a `DelayMatrix`.

    It goes into python-control's frequency plots. For poles, state space and other questions that
    need a rational model, call `pade` first.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> G = pc.rational("10exp(-5s)/(10s + 1)")
    >>> pc.feedback(G * "0.1(1 + 1/(10s))")
    [exp(-5*s)/(10*s + exp(-5*s))]
    """

    _how_to_build = "rational()"


class ParametricMatrix(
    TransferMatrix, Parametric, Polynomial, core=SymbolicMatrix, domain="parameters"
):
    """A matrix whose entries are rational in the variable, in parameters and in any dead times.

    `polymatrix` and `rational` give one where there are parameters, and so do `inv`, `solve` and
    `feedback`. It is exact, each entry is in lowest terms, and it cannot be changed.

    The operators take any other matrix or system. `G[i, j]` is a SymPy expression, and
    slices give a matrix. For poles, plots and other numeric questions, give the parameters values
    with `subs`.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.inv(pc.polymatrix("m*s^2 + c*s + k", parameters="m c k"))
    [1/(m*s^2 + c*s + k)]
    """

    _how_to_build = "polymatrix() or rational()"
