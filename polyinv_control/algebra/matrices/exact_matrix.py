"""The exact polynomial matrix."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpq_poly

from ... import limits
from ...aliases import Array, Floats, Matrix, Shape, Table
from ...caching import cached_property
from ...engines.long_work import Pace
from ...errors import RangeError
from ..evaluation.sums import evaluate_entries
from ..printing.printer import Printer
from ..printing.styles import MONIC, SHORTEST, Style
from ..scalars.decimals import shortest_decimals
from ..scalars.numbers import binary_value, nearest_float, read_floats
from ..scalars.polynomials import ONE, ZERO, Ratio, require_room, rounded, to_expression
from ..scalars.variable import Variable
from .checking import BYTES_PER_FLOAT, EXACT_IN_FLOAT, SMALL_MATRIX, read_coefficients, require_size
from .constant import rank
from .packing import LimbArray, NumberArray, Packed, SparseArray, highest_powers
from .shapes import require_addable, require_multipliable, resolve_index

UNNAMED = Variable()


class ExactMatrix:
    """A0 + A1 s + ... + Aq s^q, with exact rational coefficients; never changed once it is built.

    Build one with `from_table`, `from_packed` or `from_arrays`. The operators take another
    `ExactMatrix`: `@` is the matrix product, and `*` is too unless one side is 1×1.
    """

    def __init__(self, shape: Shape, variable: Variable, packed: Packed | None) -> None:
        self.shape = shape
        self.variable = variable
        self.packed = packed
        """The coefficients in bulk, from which `rows` is built on demand; else `rows` is given."""

    @cached_property
    def degree(self) -> int:
        """The highest power in any entry; -1 for a zero matrix."""
        if isinstance(self.packed, SparseArray):
            return len(self.packed.values) - 1 if self.packed.values.size else -1
        if isinstance(self.packed, NumberArray):
            return len(self.floats) - 1 if self.floats[-1].any() else -1
        return int(self.degrees.max(initial=-1))

    @property
    def row_degrees(self) -> tuple[int, ...]:
        """The highest power in each row; -1 for a zero row."""
        return tuple(self.degrees.max(axis=1, initial=-1).tolist())

    @property
    def column_degrees(self) -> tuple[int, ...]:
        """The highest power in each column; -1 for a zero column."""
        return tuple(self.degrees.max(axis=0, initial=-1).tolist())

    @property
    def is_row_proper(self) -> bool:
        """Whether the rows' leading coefficients are linearly independent."""
        return rank(self.leading(by_rows=True)) == self.shape[0]

    @property
    def is_column_proper(self) -> bool:
        """Whether the columns' leading coefficients are linearly independent."""
        return rank(self.leading(by_rows=False)) == self.shape[1]

    @property
    def T(self) -> "ExactMatrix":
        """The transpose."""
        if isinstance(self.packed, NumberArray):
            return from_packed(NumberArray(self.packed.array.swapaxes(1, 2)), self.variable)
        if isinstance(self.packed, SparseArray):
            return self._map_arrays(lambda array: array.T)
        table = [[row[j] for row in self.rows] for j in range(self.shape[1])]
        return from_table(table, self.variable, self.shape[0])

    def coefficients(self) -> Floats:
        """The array `(degree + 1, rows, columns)`, lowest power first, correctly rounded."""
        if not self.fits_floats:
            power, i, j = np.argwhere(~np.isfinite(self.floats))[0]
            raise RangeError(
                f"the coefficient of power {power} in entry [{i}, {j}] is beyond float64's "
                "range; indexing and to_sympy() give it exactly"
            )
        return self.floats.copy(order="K")

    def __call__(self, x: Any) -> Array:
        """A(x): shape `(rows, columns)`, with a last axis added for a list of points."""
        return evaluate_entries(
            self.floats, np.ones(1), lambda i, j: Ratio(self.entry(i, j), ONE), x
        )

    def __getitem__(self, key: Any) -> "ExactMatrix":
        return self.part(*resolve_index(key, self.shape)[:2])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        if (self.shape, self.degree) != (other.shape, other.degree):
            return False
        if self.degree > 0 and not self.variable.goes_with(other.variable):
            return False
        if in_bulk(self, other):
            pairs = zip(self.rounded, other.rounded, strict=True)
            return not any((mine != theirs).sum() for mine, theirs in pairs)
        return self.rows == other.rows

    def __hash__(self) -> int:
        return hash((self.shape, self.degree, self.entry(0, 0).degree() if all(self.shape) else 0))

    def __neg__(self) -> "ExactMatrix":
        if in_bulk(self):
            return self._map_arrays(operator.neg)
        return self.map(lambda entry: -entry)

    def __add__(self, other: "ExactMatrix") -> "ExactMatrix":
        for zero, rest in ((self, other), (other, self)):
            if zero.shape == (1, 1) != rest.shape and zero.degree < 0:
                return rest
        require_addable(self.shape, other.shape)
        pairs = zip(self.rows, other.rows, strict=True)
        table = [[a + b for a, b in zip(*rows, strict=True)] for rows in pairs]
        return from_table(table, self.variable.merge(other.variable), self.shape[1])

    def __sub__(self, other: "ExactMatrix") -> "ExactMatrix":
        return self + -other

    def __mul__(self, other: "ExactMatrix") -> "ExactMatrix":
        for scalar, rest in ((self, other), (other, self)):
            if scalar.shape == (1, 1):
                variable = self.variable.merge(other.variable)
                return rest.times(scalar.entry(0, 0)).in_variable(variable)
        return self @ other

    def __matmul__(self, other: "ExactMatrix") -> "ExactMatrix":
        require_multipliable(self.shape, other.shape)
        require_size(self.shape[0], other.shape[1], "the exact product")
        variable = self.variable.merge(other.variable)
        sparse_rows = [[(j, entry) for j, entry in enumerate(row) if entry] for row in other.rows]
        lefts, rights = _nonzero(self), _nonzero(other)
        pairs = len(lefts) * len(rights) / max(self.shape[1], 1)
        require_room(lefts, rights, min(pairs, self.shape[0] * other.shape[1]))
        table = []
        with Pace(self.shape[0], "an exact product of matrices") as pace:
            for row in self.rows:
                sums = [ZERO] * other.shape[1]
                for factor, terms in zip(row, sparse_rows, strict=True):
                    if factor:
                        for j, entry in terms:
                            sums[j] = sums[j] + factor * entry
                table.append(sums)
                pace.advance()
        return from_table(table, variable, other.shape[1])

    def __repr__(self) -> str:
        return self.write(style=SHORTEST)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.packed is not None:
            return from_packed, (self.packed, self.variable)
        return from_integers, (self.to_integers(), self.variable, self.shape[1])

    def expression(self, row: int, column: int) -> sympy.Expr:
        """One entry in SymPy."""
        return to_expression(self.entry(row, column), self.variable.shown)

    def to_integers(self) -> list[list[Any]]:
        """Each entry as whole coefficients and a divisor, which pickle as polynomials do not."""
        return [[(entry.numer().coeffs(), entry.denom()) for entry in row] for row in self.rows]

    def write(self, *, latex: bool = False, whole: bool = False, style: Style = MONIC) -> str:
        """Write the matrix as text or LaTeX. A large one is abridged unless `whole` is set."""
        printer = Printer(self.variable.shown, latex, whole, style)
        entry = (lambda i, j: self.rows[i][j]) if whole else self.entry
        return printer.matrix(self.shape, lambda i, j: printer.ratio(Ratio(entry(i, j), ONE)))

    @cached_property
    def rows(self) -> Table:
        """All exact entries."""
        assert self.packed is not None
        places = np.argwhere(self.degrees >= 0).tolist()
        table = [[ZERO] * self.shape[1] for _ in range(self.shape[0])]
        for i, j in places:
            table[i][j] = self.packed.entry(i, j)
        return tuple(map(tuple, table))

    def entry(self, row: int, column: int) -> fmpq_poly:
        """One exact entry, without building the others."""
        if self.packed is None or "rows" in vars(self):
            return self.rows[row][column]
        return self.packed.entry(row, column)

    @cached_property
    def degrees(self) -> Array:
        """The degree of each entry, -1 for zero."""
        if self.packed is None:
            degrees = [[entry.degree() for entry in row] for row in self.rows]
            return np.array(degrees, dtype=np.int64).reshape(self.shape)
        return highest_powers(self.packed.floats())

    @cached_property
    def floats(self) -> Floats:
        """The rounded coefficients, not finite where they overflow or underflow to zero."""
        if self.packed is None:
            shape = (max(self.degree, 0) + 1, *self.shape)
            limits.require_memory(BYTES_PER_FLOAT * math.prod(shape), "the coefficient array")
            floats: Floats = np.zeros(shape)
            undecided = self.degrees >= 0
        else:
            floats = self.packed.floats()
            while len(floats) > 1 and not floats[-1].any():
                floats = floats[:-1]
            if not isinstance(self.packed, LimbArray) or not np.isnan(floats.min(initial=0)):
                return floats
            floats, undecided = floats.copy(), np.isnan(floats.min(axis=0))
        for i, j in np.argwhere(undecided).tolist():
            entry = self.entry(i, j)
            values = [x if x or not entry[k] else np.nan for k, x in enumerate(rounded(entry))]
            floats[: len(values), i, j] = values
        return floats

    @property
    def fits_floats(self) -> bool:
        """Whether `floats` is finite throughout."""
        is_plain = isinstance(self.packed, NumberArray | SparseArray)
        return is_plain or bool(np.isfinite(self.floats).all())

    @property
    def rounded(self) -> list[Matrix]:
        """`floats` as one matrix for each power, which is sparse if this matrix is held so."""
        return self.packed.matrices() if isinstance(self.packed, SparseArray) else list(self.floats)

    @cached_property
    def is_in_floats(self) -> bool:
        """Whether `rounded` reads back as this very matrix."""
        if self.integers is not None:
            return int(np.abs(self.integers).max(initial=0)) < EXACT_IN_FLOAT
        if isinstance(self.packed, NumberArray | SparseArray):
            return True
        return self.fits_floats and all(
            read_floats(self.floats[:, i, j].tolist()) == self.entry(i, j)
            for i, j in np.argwhere(self.degrees >= 0).tolist()
        )

    def excesses(self, power: int, rows: Array, columns: Array, values: Floats) -> Floats:
        """By how much these nonzero coefficients exceed `values`, their floats."""
        if isinstance(self.packed, NumberArray | SparseArray) and self.is_in_floats:
            return shortest_decimals(values).excesses
        places = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
        return np.array(
            [nearest_float(self.entry(i, j)[power] - binary_value(x)) for i, j, x in places]
        )

    @property
    def integers(self) -> Array | None:
        """The coefficients as int64, where they are held so."""
        if isinstance(self.packed, NumberArray) and self.packed.array.dtype == np.int64:
            return self.packed.array
        return None

    def coefficient(self, power: int) -> fmpq_mat:
        """The constant matrix of one power."""
        return fmpq_mat(*self.shape, [entry[power] for row in self.rows for entry in row])

    def leading(self, *, by_rows: bool) -> fmpq_mat:
        """The coefficients that go with the row degrees, or with the column degrees."""
        powers = self.degrees.max(axis=int(by_rows), keepdims=True, initial=0)
        powers = np.broadcast_to(powers, self.shape)
        if self.integers is not None:
            values = np.take_along_axis(self.integers, powers[None], 0).ravel().tolist()
        else:
            entries = (entry for row in self.rows for entry in row)
            values = [entry[k] for entry, k in zip(entries, powers.ravel().tolist(), strict=True)]
        return fmpq_mat(*self.shape, values)

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "ExactMatrix":
        """The chosen rows and columns."""
        if len(rows) * len(columns) > SMALL_MATRIX and in_bulk(self):
            return self._map_arrays(lambda array: array[list(rows)][:, list(columns)])
        table = [[self.entry(i, j) for j in columns] for i in rows]
        return from_table(table, self.variable, len(columns))

    def map(self, function: Callable[[fmpq_poly], fmpq_poly]) -> "ExactMatrix":
        """Apply a function that keeps zero at zero."""
        table = [[function(entry) if entry else entry for entry in row] for row in self.rows]
        return from_table(table, self.variable, self.shape[1])

    def times(self, factor: fmpq_poly | fmpq | int) -> "ExactMatrix":
        """Every entry times a scalar."""
        if factor == -1:
            return -self
        if isinstance(factor, fmpq_poly) and factor != 1:
            require_room([factor], entries := _nonzero(self), len(entries))
        return self if factor == 1 else self.map(lambda entry: entry * factor)

    def scale_rows(self, factors: Sequence[fmpq]) -> "ExactMatrix":
        """Each row times its own factor."""
        pairs = zip(self.rows, factors, strict=True)
        table = [[entry * factor if entry else entry for entry in row] for row, factor in pairs]
        return from_table(table, self.variable, self.shape[1])

    def in_variable(self, variable: Variable) -> "ExactMatrix":
        """Return a matrix with these coefficients in another variable."""
        matrix = ExactMatrix(self.shape, variable, self.packed)
        vars(matrix).update(vars(self), variable=variable)  # with all that is already known
        return matrix

    def _map_arrays(self, function: Callable[[Matrix], Matrix]) -> "ExactMatrix":
        return from_coefficients(list(map(function, self.rounded))).in_variable(self.variable)


def in_bulk(*matrices: ExactMatrix) -> bool:
    """Whether to work on the float arrays: one is large, and all hold their matrices exactly."""
    return any(
        isinstance(matrix.packed, NumberArray | SparseArray)
        and math.prod(matrix.shape) > SMALL_MATRIX
        for matrix in matrices
    ) and all(matrix.is_in_floats for matrix in matrices)


def from_table(table: Table, variable: Variable = UNNAMED, columns: int = 0) -> ExactMatrix:
    """From exact entries; `columns` counts only when there are no rows."""
    shape = (len(table), len(table[0]) if table else columns)
    matrix = ExactMatrix(shape, variable, None)
    matrix.rows = tuple(map(tuple, table))
    return matrix


def from_packed(packed: Packed, variable: Variable = UNNAMED) -> ExactMatrix:
    """From coefficients in bulk, which the matrix then owns."""
    return ExactMatrix((packed.shape[0], packed.shape[1]), variable, packed)


def from_arrays(coefficients: Any, name: str, variable: Variable = UNNAMED) -> ExactMatrix:
    """From the user's coefficient matrices; `name` is for messages."""
    contents = read_coefficients(coefficients, name)
    if isinstance(contents, NumberArray | SparseArray):
        return from_packed(contents, variable)
    return from_table(contents, variable)


def from_coefficients(coefficients: Any) -> ExactMatrix:
    """From coefficient matrices that the library has computed."""
    return from_arrays(coefficients, "a computed matrix")


def from_integers(parts: list[list[Any]], variable: Variable, columns: int) -> ExactMatrix:
    """Build a matrix from the integer form that `to_integers` returns."""
    return from_table([[fmpq_poly(*part) for part in row] for row in parts], variable, columns)


def _nonzero(matrix: ExactMatrix) -> list[fmpq_poly]:
    return [entry for row in matrix.rows for entry in row if entry]
