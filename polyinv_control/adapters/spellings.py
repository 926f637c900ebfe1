"""Anything that spells out a matrix, as an exact one."""

from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse
import sympy
from flint import fmpq, fmpz

from ..errors import InputError, InputTypeError
from ..language.grids import is_polynomial, require_real, to_polymatrix, to_rational
from ..language.mentions import Mentions
from ..language.script import Scope, note_names, read_script
from ..language.symbolic import SymbolicCalculator
from ..matrices.exact_fraction import ExactFraction
from ..matrices.exact_matrix import ExactMatrix, from_arrays
from ..matrices.reading import is_sequence, located, rectangular, require_size
from ..multivariate.matrix import SymbolicMatrix, lifted
from ..scalars.variable import Variable
from .entries import AMBIGUOUS_3D, read_entries

_SCALARS = (Number, np.generic, fmpz, fmpq, sympy.Expr, sympy.Poly)


SPELLINGS = (
    *_SCALARS,
    str,
    list,
    np.ndarray,
    scipy.sparse.sparray,
    scipy.sparse.spmatrix,
    sympy.MatrixBase,
)
"""The types that an operator reads as a matrix."""


def read_spelling(
    x: Any, name: str, *, quotients: bool = True, scope: Scope | None = None
) -> ExactMatrix | ExactFraction:
    """A polynomial matrix where the entries allow it; else, if `quotients`, a fraction.

    `name` is for messages, and `scope` holds what earlier arguments have defined.
    """
    if isinstance(x, np.ndarray) and x.ndim > 2:
        raise InputError(f"{name}: {AMBIGUOUS_3D}")
    if _is_array(x):
        return from_arrays([x.reshape(1, 1) if x.ndim == 0 else x], name)
    if isinstance(x, list) and x and all(_is_row_of_floats(row) for row in x):
        return from_arrays([x], name)
    place = None
    if isinstance(x, str):
        with located(name):
            script = read_script(x, scope)
            grid, variable, place = script.only_value(), script.variable, script.source.place
            require_real(grid, name, place)
    else:
        grid, variable = read_entries(_rows_of(x, name), name, scope)
    if quotients and not is_polynomial(grid):
        return to_rational(grid, variable, name, place)
    return to_polymatrix(grid, variable, name, place)


def read_symbolic(x: Any, name: str, scope: Scope) -> SymbolicMatrix:
    """A matrix in the ring of the scope."""
    assert scope.ring is not None
    calculator = SymbolicCalculator(scope.ring)
    if _is_array(x):
        return lifted(read_spelling(x, name), scope.ring)
    if not isinstance(x, str):
        return calculator.matrix(read_entries(_rows_of(x, name), name, scope)[0])
    with located(name):
        script = read_script(x, scope)
        matrix = calculator.matrix(script.only_value())
    return (
        matrix
        if script.context.dt is None
        else matrix.in_variable(matrix.variable.with_timebase(script.context.dt))
    )


def note_spelling(x: Any, name: str, mentions: Mentions) -> None:
    """Add the names in a spelling to those of the call."""
    if isinstance(x, str):
        with located(name):
            note_names(x, mentions)
    elif isinstance(x, sympy.Basic | sympy.MatrixBase):
        if isinstance(x, sympy.Poly) and x.is_univariate and not x.domain.is_Numerical:
            mentions.settled = mentions.settled.merge(Variable.named(x.gen))
        mentions.free += [symbol for symbol in x.free_symbols if symbol.is_Symbol]
    elif is_sequence(x) and not _is_array(x):
        for row in filter(is_sequence, x):
            for entry in row:
                if not is_sequence(entry):
                    note_spelling(entry, name, mentions)


def _is_array(x: Any) -> bool:
    return scipy.sparse.issparse(x) or (isinstance(x, np.ndarray) and x.dtype.kind in "iufcb")


def _is_row_of_floats(row: Any) -> bool:
    return isinstance(row, list) and bool(row) and all(type(value) is float for value in row)


def _rows_of(x: Any, name: str) -> list[list[Any]]:
    if isinstance(x, sympy.MatrixExpr | sympy.MatrixBase) and all(
        sympy.sympify(size).is_Integer for size in x.shape
    ):
        require_size(int(x.rows), int(x.cols), name)
    if isinstance(x, sympy.MatrixExpr) and not isinstance(x, sympy.MatrixBase):
        x = x.as_explicit()
    if isinstance(x, sympy.MatrixBase):
        x = x.tolist()
    elif isinstance(x, _SCALARS):
        x = [[x]]
    elif not is_sequence(x):
        raise InputTypeError(
            f"{name}: cannot read a matrix from {type(x).__name__}; "
            "give text, a SymPy matrix, nested lists or a 2-D array"
        )
    return rectangular(x, name)
