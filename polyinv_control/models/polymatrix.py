"""The public polynomial matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import sympy

from ..algebra.matrices.checking import entry_name, read_polynomial, rectangular
from ..algebra.matrices.exact_matrix import ExactMatrix, from_arrays, from_table
from ..algebra.matrices.shapes import resolve_index
from ..algebra.scalars.polynomials import to_sympy_poly
from ..algebra.scalars.variable import Variable, read_variable
from ..algebra.unification import is_polynomial
from ..analysis.nonsquare.generalized_inverses import regular_part
from ..systems.system import numeric
from .model import Model
from .signatures import Numbers, Points
from .value import unwrap


class Polynomial(Model):
    """What a matrix of polynomials has, with parameters or without."""

    def _polynomial(self) -> Any:
        if not is_polynomial(self._core):
            raise AttributeError(
                "this matrix has quotients, so it has no degrees; its numerator has"
            )
        return self._core

    @property
    def degree(self) -> int:
        """The highest power in any entry, or -1 for a zero matrix."""
        return int(self._polynomial().degree)

    @property
    def row_degrees(self) -> tuple[int, ...]:
        """The highest power in each row, or -1 for a zero row."""
        return tuple(self._polynomial().degrees.max(axis=1, initial=-1).tolist())

    @property
    def column_degrees(self) -> tuple[int, ...]:
        """The highest power in each column, or -1 for a zero column."""
        return tuple(self._polynomial().degrees.max(axis=0, initial=-1).tolist())

    @property
    def is_row_proper(self) -> bool:
        """Whether the coefficients of each row's highest power have full row rank."""
        if isinstance(A := self._polynomial(), ExactMatrix):
            return A.is_row_proper
        return len(regular_part(A.leading_rows())[0]) == self.shape[0]

    @property
    def is_column_proper(self) -> bool:
        """Whether the coefficients of each column's highest power have full column rank."""
        return self.T.is_row_proper

    @property
    def dt(self) -> float | bool | None:
        """The time base, as in python-control: 0 for s, True or a sampling time for z, or None."""
        return cast(Variable, self._core.variable).dt

    def coefficients(self) -> np.ndarray:
        """Give the coefficient matrices as floats.

        Returns
        -------
        ndarray
            An array of shape `(degree + 1, rows, columns)`, with the lowest power first. Each
            number is the float nearest to the exact coefficient.

        Raises
        ------
        OverflowError
            If a coefficient is beyond the range of floats.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.polymatrix("[2s + 1, 3]").coefficients()[1]
        array([[2., 0.]])
        """
        return np.asarray(numeric(self._core, "coefficients").coefficients())


class PolyMatrix(Polynomial, core=ExactMatrix):
    """A polynomial matrix A(s) = A0 + A1 s + ... + Aq s^q, with exact rational coefficients.

    Build one with `polymatrix`, `from_coefficients` or `from_entries`. It cannot be changed.

    `+` and `-` work entry by entry. `*` and `@` are the matrix product, `*` and `/` also scale by a
    number or an expression, and `**` takes whole powers. `A[i, j]` is a `sympy.Poly`, and slices
    give a `PolyMatrix`. `A(x)` evaluates the matrix in floats. `divmod(N, D)` gives the Q and R for
    which N = Q D + R and R D^-1 is strictly proper.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> A = pc.polymatrix("[s+1, 2; 0, s]")
    >>> A * A
    [(s + 1)^2, 4*s + 2;
             0,     s^2]
    >>> A[0, 0]
    Poly(s + 1, s, domain='ZZ')
    """

    _core: ExactMatrix
    _how_to_build = "polymatrix(), PolyMatrix.from_coefficients() or PolyMatrix.from_entries()"
    __iter__ = None

    @classmethod
    def from_coefficients(
        cls,
        coefficients: Sequence[Numbers] | np.ndarray,
        *,
        variable: sympy.Symbol | str | None = None,
    ) -> PolyMatrix:
        """Build the matrix from the constant matrix of each power.

        Parameters
        ----------
        coefficients : list of 2-D arrays, or 3-D array
            `[A0, A1, ...]`, where `Ak` multiplies s^k. They may be dense or sparse.
        variable : str or sympy.Symbol, optional
            The name of the variable. Without one, the matrix goes with any variable.

        Returns
        -------
        PolyMatrix
            The sum of `Ak` times s^k.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> stiffness, damping, mass = [[4]], [[0.5]], [[2]]
        >>> pc.PolyMatrix.from_coefficients([stiffness, damping, mass])
        [2*s^2 + 0.5*s + 4]
        """
        return cls._wrapping(from_arrays(coefficients, "A", read_variable(variable)))

    @classmethod
    def from_entries(
        cls, rows: Sequence[Sequence[Numbers]], *, variable: sympy.Symbol | str | None = None
    ) -> PolyMatrix:
        """Build the matrix from the coefficients of each entry, as python-control lists them.

        Parameters
        ----------
        rows : nested lists
            `rows[i][j]` holds the coefficients of one entry, with the highest power first.
        variable : str or sympy.Symbol, optional
            The name of the variable. Without one, the matrix goes with any variable.

        Returns
        -------
        PolyMatrix
            The matrix with those entries.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.PolyMatrix.from_entries([[[1, 0, -1], [3]]], variable="z")
        [z^2 - 1, 3]
        """
        table = [
            [read_polynomial(entry, entry_name("A", i, j)) for j, entry in enumerate(row)]
            for i, row in enumerate(rectangular(rows, "A"))
        ]
        return cls._wrapping(from_table(table, read_variable(variable)))

    def __call__(self, x: Points) -> np.ndarray:
        """Evaluate the matrix in floats.

        Parameters
        ----------
        x : complex or list of complex
            The values of the variable.

        Returns
        -------
        ndarray
            An array of shape `(rows, columns)`. A list of points adds a last axis.
        """
        return self._core(x)

    def __getitem__(self, key: Any) -> Any:
        rows, columns, is_single = resolve_index(key, self.shape)
        if is_single:
            return to_sympy_poly(self._core.entry(rows[0], columns[0]), self._core.variable.shown)
        return self._wrapping(self._core.part(rows, columns))

    def __eq__(self, other: object) -> bool:
        return self._core == unwrap(other) if isinstance(other, PolyMatrix) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._core)
