"""Anything that writes a matrix out: text, SymPy, nested lists, an array or a number."""

from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse
import sympy
from flint import fmpq, fmpz

from ...algebra.matrices.checking import entry_name, is_sequence, located, rectangular, require_size
from ...algebra.matrices.exact_matrix import from_arrays
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.symbolic_matrix import AnyMatrix
from ...errors import InputError, InputTypeError
from ..language.mentions import Mentions
from ..language.script import Program, Scope, read_script
from .entries import AMBIGUOUS_3D, read_entries

_SCALARS = (Number, np.generic, fmpz, fmpq, sympy.Expr, sympy.Poly)
_ARRAYS = (np.ndarray, scipy.sparse.sparray, scipy.sparse.spmatrix)
LITERALS = (*_SCALARS, *_ARRAYS, str, list, sympy.MatrixBase)
"""The types that an operator reads as a matrix."""


class Literal:
    """Parsed, so that its names are known, but not yet evaluated. `name` is for messages."""

    def __init__(self, x: Any, name: str) -> None:
        self._name, self.mentions = name, Mentions()
        self._array: Any = None
        self._parsed: Any = None
        if isinstance(x, np.ndarray) and x.ndim > 2:
            raise InputError(f"{name}: {AMBIGUOUS_3D}")
        if _holds_numbers(x):
            self._array = x.reshape(1, 1) if getattr(x, "ndim", 2) == 0 else x
        elif isinstance(x, str):
            self._parsed = self._noted(x)
        else:
            self._parsed = [
                [self._noted(entry, i, j) for j, entry in enumerate(row)]
                for i, row in enumerate(_rows_of(x, name))
            ]

    def _noted(self, x: Any, *place: int) -> Any:
        if isinstance(x, str):
            with located(entry_name(self._name, *place) if place else self._name):
                (x := Program.of(x)).note_names(self.mentions)
        elif isinstance(x, sympy.Basic) and not x.is_Number:
            if isinstance(x, sympy.Poly) and x.is_univariate and x.gen.is_Symbol:
                self.mentions.free.append(x.gen)
                if not x.domain.is_Numerical:
                    self.mentions.settled = self.mentions.settled.merge(Variable.named(x.gen))
            self.mentions.free += [symbol for symbol in x.free_symbols if symbol.is_Symbol]
        return x

    def matrix(self, scope: Scope | None = None, *, quotients: bool = True) -> AnyMatrix:
        """A polynomial matrix where the entries allow it; else, if `quotients`, a fraction."""
        if self._parsed is None:
            return from_arrays([self._array], self._name)
        if not isinstance(self._parsed, Program):
            return read_entries(self._parsed, self._name, scope, quotients=quotients)
        with located(self._name):
            grid = (script := read_script(self._parsed, scope)).only_value()
        return script.matrix(grid, self._name, quotients=quotients)


def _holds_numbers(x: Any) -> bool:
    if isinstance(x, list):
        return bool(x) and all(
            isinstance(row, list) and row and all(type(value) is float for value in row)
            for row in x
        )
    return scipy.sparse.issparse(x) or (isinstance(x, np.ndarray) and x.dtype.kind in "iufcb")


def _rows_of(x: Any, name: str) -> list[list[Any]]:
    if isinstance(x, sympy.MatrixExpr | sympy.MatrixBase):
        if all(sympy.sympify(size).is_Integer for size in x.shape):
            require_size(int(x.rows), int(x.cols), name)
        x = (x if isinstance(x, sympy.MatrixBase) else x.as_explicit()).tolist()
    elif isinstance(x, _SCALARS):
        x = [[x]]
    elif not is_sequence(x):
        raise InputTypeError(
            f"{name}: cannot read a matrix from {type(x).__name__}; "
            "give text, a SymPy matrix, nested lists or a 2-D array"
        )
    return rectangular(x, name)
