"""The exact polynomial matrix."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpq_poly

from ..errors import InputError, InputTypeError, RangeError
from . import limits
from .constant import rank
from .evaluation import evaluate_entries
from .operands import Shape, as_operand, require_addable, require_multipliable, resolve_index
from .polynomials import ONE, ZERO, Ratio, rounded, to_expression, to_sympy_poly
from .printing import Printer
from .reading import entry_name, read_coefficients, read_polynomial, rectangular
from .storage import NumberArray, Packed, highest_powers
from .types import Array, Floats, Table, Timebase
from .variable import Variable

UNNAMED = Variable()


class _Opaque(sympy.Atom):  # type: ignore[misc]
    def _sympystr(self, _printer: object) -> str:
        return "<a polyinv_control matrix: call its to_sympy()>"


class Immutable:
    """Refuses assignment; constructors and caches write to `__dict__`."""

    # NumPy and SymPy then leave mixed arithmetic to our reflected operators.
    __array_ufunc__ = None
    _op_priority = 100.0
    __iter__ = None

    def _sympy_(self) -> sympy.Basic:
        # sympy.Poly defers to us only if it can convert us, to something that is no expression.
        return _Opaque()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")


class PolyMatrix(Immutable):
    """A(s) = A0 + A1 s + ... + Aq s^q, with exact rational coefficients.

    Build one with `polymatrix`, `from_coefficients` or `from_entries`. `*` and `@` are the matrix
    product, and `*` also scales by a number or an expression. `A[i, j]` is a `sympy.Poly`; slices
    give a `PolyMatrix`; `A(x)` evaluates in floats.
    """

    shape: Shape
    """Rows and columns."""
    _variable: Variable
    _packed: Packed | None

    def __init__(self, *_: object) -> None:
        raise InputTypeError(
            "build a PolyMatrix with polymatrix(), PolyMatrix.from_coefficients() "
            "or PolyMatrix.from_entries()"
        )

    @classmethod
    def from_coefficients(
        cls, coefficients: Any, *, variable: sympy.Symbol | str | None = None
    ) -> "PolyMatrix":
        """From `[A0, A1, ...]`, where `Ak` is the constant matrix of s^k."""
        return from_arrays(coefficients, "A", _read_variable(variable))

    @classmethod
    def from_entries(cls, rows: Any, *, variable: sympy.Symbol | str | None = None) -> "PolyMatrix":
        """From `rows[i][j]`, the coefficients of an entry with the highest power first."""
        table = [
            [read_polynomial(entry, entry_name("A", i, j)) for j, entry in enumerate(row)]
            for i, row in enumerate(rectangular(rows, "A"))
        ]
        return from_table(table, _read_variable(variable))

    @property
    def degree(self) -> int:
        """The highest power in any entry; -1 for a zero matrix."""
        return int(self._degrees.max(initial=-1))

    @property
    def row_degrees(self) -> tuple[int, ...]:
        """The highest power in each row; -1 for a zero row."""
        return tuple(self._degrees.max(axis=1, initial=-1).tolist())

    @property
    def column_degrees(self) -> tuple[int, ...]:
        """The highest power in each column; -1 for a zero column."""
        return tuple(self._degrees.max(axis=0, initial=-1).tolist())

    @property
    def is_row_proper(self) -> bool:
        """Whether the rows' leading coefficients are linearly independent."""
        return rank(self._leading(by_rows=True)) == self.shape[0]

    @property
    def is_column_proper(self) -> bool:
        """Whether the columns' leading coefficients are linearly independent."""
        return rank(self._leading(by_rows=False)) == self.shape[1]

    @property
    def dt(self) -> Timebase:
        """The time base: 0 for a matrix in s, True for one in z, or what its source said."""
        return self._variable.dt

    @property
    def T(self) -> "PolyMatrix":
        """The transpose."""
        if isinstance(self._packed, NumberArray):
            return from_packed(NumberArray(self._packed.array.swapaxes(1, 2)), self._variable)
        table = [[row[j] for row in self._rows] for j in range(self.shape[1])]
        return from_table(table, self._variable, self.shape[0])

    def coefficients(self) -> Floats:
        """The array `(degree + 1, rows, columns)`, lowest power first, correctly rounded."""
        if not self._fits_floats:
            power, i, j = np.argwhere(~np.isfinite(self._floats))[0]
            raise RangeError(
                f"the coefficient of power {power} in entry [{i}, {j}] is beyond float64's "
                "range; indexing and to_sympy() give it exactly"
            )
        return self._floats.copy(order="K")

    def to_sympy(self) -> sympy.Matrix:
        """The same matrix in SymPy."""
        symbol = self._variable.shown
        entries = [to_expression(entry, symbol) for row in self._rows for entry in row]
        return sympy.Matrix(*self.shape, entries)

    def __call__(self, x: Any) -> Array:
        """A(x): shape `(rows, columns)`, with a last axis added for a list of points."""
        return evaluate_entries(
            self._floats, np.ones(1), lambda i, j: Ratio(self._entry(i, j), ONE), x
        )

    def __getitem__(self, key: Any) -> Any:
        rows, columns, single = resolve_index(key, self.shape)
        if single:
            return to_sympy_poly(self._entry(rows[0], columns[0]), self._variable.shown)
        return self._part(rows, columns)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PolyMatrix):
            return NotImplemented
        return (
            self.shape == other.shape
            and self._rows == other._rows
            and (self.degree <= 0 or self._variable.goes_with(other._variable))
        )

    def __hash__(self) -> int:
        return hash((self.shape, self._degrees.astype(np.int64).tobytes()))

    def __neg__(self) -> "PolyMatrix":
        return self._map(lambda entry: -entry)

    def __add__(self, other: Any) -> Any:
        return _binary(_sum, self, as_operand(other))

    def __radd__(self, other: Any) -> Any:
        return _binary(_sum, as_operand(other), self)

    def __sub__(self, other: Any) -> Any:
        return _binary(_difference, self, as_operand(other))

    def __rsub__(self, other: Any) -> Any:
        return _binary(_difference, as_operand(other), self)

    def __mul__(self, other: Any) -> Any:
        return _binary(_product_or_scaling, self, as_operand(other))

    def __rmul__(self, other: Any) -> Any:
        return _binary(_product_or_scaling, as_operand(other), self)

    def __matmul__(self, other: Any) -> Any:
        return _binary(_product, self, as_operand(other))

    def __rmatmul__(self, other: Any) -> Any:
        return _binary(_product, as_operand(other), self)

    def __repr__(self) -> str:
        return self._write()

    def _repr_latex_(self) -> str:
        return f"$${self._write(latex=True)}$$"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._packed is not None:
            return from_packed, (self._packed, self._variable)
        parts = [[(entry.numer().coeffs(), entry.denom()) for entry in row] for row in self._rows]
        return _unpickle, (parts, self._variable, self.shape[1])

    def _write(self, *, latex: bool = False, whole: bool = False) -> str:
        printer = Printer(self._variable.shown, latex, whole)
        return printer.matrix(self.shape, lambda i, j: printer.polynomial(self._entry(i, j)))

    @cached_property
    def _rows(self) -> Table:
        assert self._packed is not None
        table = [[ZERO] * self.shape[1] for _ in range(self.shape[0])]
        for i, j in np.argwhere(self._degrees >= 0).tolist():
            table[i][j] = self._packed.entry(i, j)
        return tuple(map(tuple, table))

    def _entry(self, row: int, column: int) -> fmpq_poly:
        if self._packed is None or "_rows" in self.__dict__:
            return self._rows[row][column]
        return self._packed.entry(row, column)

    @cached_property
    def _degrees(self) -> Array:
        """The degree of each entry, -1 for zero."""
        if self._packed is None:
            degrees = [[entry.degree() for entry in row] for row in self._rows]
            return np.array(degrees, dtype=np.int64).reshape(self.shape)
        return highest_powers(self._packed.floats())

    @cached_property
    def _floats(self) -> Floats:
        """The rounded coefficients, not finite where they overflow or underflow to zero."""
        if self._packed is None:
            shape = (max(self.degree, 0) + 1, *self.shape)
            limits.require_memory(16 * shape[0] * shape[1] * shape[2], "the coefficient array")
            floats: Floats = np.zeros(shape)
            undecided = self._degrees >= 0
        else:
            floats = self._packed.floats()
            while len(floats) > 1 and not floats[-1].any():
                floats = floats[:-1]
            if isinstance(self._packed, NumberArray) or not np.isnan(floats.min(initial=0)):
                return floats
            floats, undecided = floats.copy(), np.isnan(floats.min(axis=0))
        for i, j in np.argwhere(undecided).tolist():
            entry = self._entry(i, j)
            values = [x if x or not entry[k] else np.nan for k, x in enumerate(rounded(entry))]
            floats[: len(values), i, j] = values
        return floats

    @property
    def _fits_floats(self) -> bool:
        return isinstance(self._packed, NumberArray) or bool(np.isfinite(self._floats).all())

    @property
    def _integers(self) -> Array | None:
        """The coefficients as int64, where they are held so."""
        if isinstance(self._packed, NumberArray) and self._packed.array.dtype == np.int64:
            return self._packed.array
        return None

    def _coefficient(self, power: int) -> fmpq_mat:
        return fmpq_mat(*self.shape, [entry[power] for row in self._rows for entry in row])

    def _leading(self, *, by_rows: bool) -> fmpq_mat:
        """The coefficients that go with the row degrees, or with the column degrees."""
        powers = self._degrees.max(axis=int(by_rows), keepdims=True, initial=0)
        powers = np.broadcast_to(powers, self.shape)
        if self._integers is not None:
            values = np.take_along_axis(self._integers, powers[None], 0).ravel().tolist()
        else:
            entries = (entry for row in self._rows for entry in row)
            values = [entry[k] for entry, k in zip(entries, powers.ravel().tolist(), strict=True)]
        return fmpq_mat(*self.shape, values)

    def _part(self, rows: Sequence[int], columns: Sequence[int]) -> "PolyMatrix":
        table = [[self._entry(i, j) for j in columns] for i in rows]
        return from_table(table, self._variable, len(columns))

    def _map(self, function: Callable[[fmpq_poly], fmpq_poly]) -> "PolyMatrix":
        """Apply a function that keeps zero at zero."""
        table = [[function(entry) if entry else entry for entry in row] for row in self._rows]
        return from_table(table, self._variable, self.shape[1])

    def _times(self, factor: fmpq_poly | fmpq | int) -> "PolyMatrix":
        return self if factor == 1 else self._map(lambda entry: entry * factor)

    def _scale_rows(self, factors: Sequence[fmpq]) -> "PolyMatrix":
        pairs = zip(self._rows, factors, strict=True)
        table = [[entry * factor if entry else entry for entry in row] for row, factor in pairs]
        return from_table(table, self._variable, self.shape[1])

    def _in(self, variable: Variable) -> "PolyMatrix":
        """The same coefficients in another variable."""
        return _new(**{**self.__dict__, "_variable": variable})


def _new(**fields: Any) -> PolyMatrix:
    matrix = object.__new__(PolyMatrix)
    matrix.__dict__.update(fields)
    return matrix


def from_table(table: Table, variable: Variable = UNNAMED, columns: int = 0) -> PolyMatrix:
    """From exact entries; `columns` counts only when there are no rows."""
    shape = (len(table), len(table[0]) if table else columns)
    return _new(shape=shape, _variable=variable, _packed=None, _rows=tuple(map(tuple, table)))


def from_packed(packed: Packed, variable: Variable = UNNAMED) -> PolyMatrix:
    """From coefficients in bulk, which the matrix then owns."""
    return _new(shape=packed.floats().shape[1:], _variable=variable, _packed=packed)


def from_arrays(coefficients: Any, name: str, variable: Variable = UNNAMED) -> PolyMatrix:
    """From the user's coefficient matrices; `name` is for messages."""
    contents = read_coefficients(coefficients, name)
    if not isinstance(contents, NumberArray):
        return from_table(contents, variable)
    matrix = from_packed(contents, variable)
    if contents.array.dtype == np.float64:
        _ = matrix._rows  # decimals are read once, here, and not in every computation
    return matrix


def _unpickle(parts: list[list[Any]], variable: Variable, columns: int) -> PolyMatrix:
    return from_table([[fmpq_poly(*part) for part in row] for row in parts], variable, columns)


def _read_variable(variable: sympy.Symbol | str | None) -> Variable:
    if variable is None or isinstance(variable, sympy.Symbol):
        return Variable.named(variable)
    if isinstance(variable, str) and variable.isidentifier():
        return Variable.named(variable)
    raise InputError(f"variable must be a name or a SymPy symbol, not {variable!r}")


def _binary(operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    if left is NotImplemented or right is NotImplemented:
        return NotImplemented
    if isinstance(left, PolyMatrix) and isinstance(right, PolyMatrix):
        return operation(left, right)
    method = _RATIONAL_METHODS[operation]
    if isinstance(left, PolyMatrix):
        return getattr(right, f"__r{method}__")(left)
    return getattr(left, f"__{method}__")(right)


def _sum(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    for zero, other in ((left, right), (right, left)):
        if zero.shape == (1, 1) != other.shape and zero.degree < 0:
            return other
    require_addable(left.shape, right.shape)
    table = [
        [a + b for a, b in zip(*rows, strict=True)]
        for rows in zip(left._rows, right._rows, strict=True)
    ]
    return from_table(table, left._variable.merge(right._variable), left.shape[1])


def _difference(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    return _sum(left, -right)


def _product(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    require_multipliable(left.shape, right.shape)
    variable = left._variable.merge(right._variable)
    sparse_rows = [[(j, entry) for j, entry in enumerate(row) if entry] for row in right._rows]
    table = []
    for row in left._rows:
        sums = [ZERO] * right.shape[1]
        for factor, terms in zip(row, sparse_rows, strict=True):
            if factor:
                for j, entry in terms:
                    sums[j] = sums[j] + factor * entry
        table.append(sums)
    return from_table(table, variable, right.shape[1])


def _product_or_scaling(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    for scalar, other in ((left, right), (right, left)):
        if scalar.shape == (1, 1):
            return other._times(scalar._entry(0, 0))._in(left._variable.merge(right._variable))
    return _product(left, right)


_RATIONAL_METHODS: dict[Callable[[Any, Any], Any], str] = {
    _sum: "add",
    _difference: "sub",
    _product: "matmul",
    _product_or_scaling: "mul",
}

as_operand.register(PolyMatrix, lambda matrix: matrix)
