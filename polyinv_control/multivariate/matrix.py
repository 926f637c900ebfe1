"""The matrix whose entries are rational in the variable and in parameters."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from ..aliases import Array, Shape
from ..caching import cached_property
from ..errors import InputError
from ..matrices.exact_fraction import ExactFraction, from_ratios
from ..matrices.exact_matrix import ExactMatrix, from_table
from ..matrices.reading import entry_name
from ..matrices.shapes import describe, require_addable, require_multipliable, require_square
from ..matrices.signals import NO_SIGNALS, Signals, product_signals
from ..printing.forms import SHORTEST, Style
from ..printing.printer import Printer
from ..scalars.polynomials import ONE, ZERO, Ratio
from ..scalars.variable import Variable, read_timebase
from .quotient import Quotient, degree
from .ring import Ring, univariate
from .writing import Writer, write_quotient

Rows = Sequence[Sequence[Quotient]]


@dataclass(frozen=True, eq=False, repr=False)
class SymbolicMatrix:
    """Each entry is in lowest terms. The operators are those of `ExactFraction`."""

    ring: Ring
    rows: Rows
    shape: Shape
    signals: Signals = NO_SIGNALS
    is_transfer: bool = False
    """Whether it was given or found as a transfer matrix, and so is not the A of a system."""

    @classmethod
    def of(cls, ring: Ring, rows: Rows, columns: int = 0) -> "SymbolicMatrix":
        """From entries in the ring; `columns` counts only when there are no rows."""
        return cls(ring, rows, (len(rows), len(rows[0]) if rows else columns))

    @property
    def variable(self) -> Variable:
        return self.ring.variable

    @property
    def entries(self) -> Iterator[Quotient]:
        return (entry for row in self.rows for entry in row)

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Those of the ring that occur, by name."""
        unseen = set(self.ring.indices.values())
        for part in (part for entry in self.entries for part in (entry.bottom, entry.top)):
            if unseen and not part.is_constant():
                unseen -= {k for k, power in enumerate(part.degrees()) if power}
        return tuple(x for k, x in enumerate(self.ring.symbols, 1) if k not in unseen)

    @property
    def degree(self) -> int:
        """The highest power of s in any numerator or denominator; -1 for a zero matrix."""
        return max((max(degree(x.top), degree(x.bottom)) for x in self.entries if x), default=-1)

    @property
    def is_polynomial(self) -> bool:
        """Whether s is in no denominator."""
        return all(entry.is_polynomial for entry in self.entries)

    @cached_property
    def pattern(self) -> Array:
        """Which entries are not zero."""
        return np.array(list(map(bool, self.entries)), dtype=bool).reshape(self.shape)

    @property
    def T(self) -> "SymbolicMatrix":
        """The transpose."""
        rows = [[row[j] for row in self.rows] for j in range(self.shape[1])]
        return replace(self, rows=rows, shape=self.shape[::-1], signals=self.signals.swapped())

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "SymbolicMatrix":
        """The chosen rows and columns."""
        table = [[self.rows[i][j] for j in columns] for i in rows]
        signals = self.signals.part(rows, columns)
        return replace(self, rows=table, shape=(len(rows), len(columns)), signals=signals)

    def map(self, function: Callable[[Quotient], Quotient]) -> "SymbolicMatrix":
        """Apply a function that keeps zero at zero."""
        return replace(self, rows=[[x and function(x) for x in row] for row in self.rows])

    def in_ring(self, ring: Ring) -> "SymbolicMatrix":
        """The same entries in a ring that has all their parameters."""
        return replace(self, ring=ring, rows=[list(map(ring.adopt, row)) for row in self.rows])

    def in_variable(self, variable: Variable) -> "SymbolicMatrix":
        """Return a matrix with these entries in another variable."""
        return replace(self, ring=self.ring.in_variable(variable))

    def labelled(self, signals: Signals) -> "SymbolicMatrix":
        """This as a transfer matrix, with these names of signals."""
        return replace(self, signals=signals, is_transfer=True)

    def as_polynomial(self) -> "SymbolicMatrix":
        """This as a plain matrix, with no names of signals."""
        return replace(self, signals=NO_SIGNALS, is_transfer=False)

    def with_settings(self, dt: Any = None, **names: Any) -> "SymbolicMatrix":
        """Return a copy with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        variable = self.variable if dt is None else self.variable.with_timebase(read_timebase(dt))
        return self.in_variable(variable).labelled(self.signals.renamed(self.shape, **names))

    def polynomial(self, name: str) -> "SymbolicMatrix":
        """This matrix; an entry that is no polynomial in s is an error."""
        for i, j in np.ndindex(self.shape):
            if not self.rows[i][j].is_polynomial:
                raise InputError(
                    f"{entry_name(name, i, j)} is not a polynomial in {self.variable.shown}: "
                    f"{write_quotient(self.ring, self.rows[i][j])}; rational() reads quotients"
                )
        return self

    def numeric(self) -> ExactMatrix | ExactFraction:
        """For a matrix with no parameter left: a polynomial matrix if it is one."""
        ratios = [list(map(_ratio, row)) for row in self.rows]
        if not self.is_polynomial:
            return from_ratios(ratios, self.variable, self.signals)
        return from_table([[top for top, _ in row] for row in ratios], self.variable, self.shape[1])

    def fraction(self) -> ExactFraction:
        """For a matrix with no parameter left: a fraction, with the names of the signals."""
        matrix = self.numeric()
        if isinstance(matrix, ExactFraction):
            return matrix
        return ExactFraction(matrix, ONE, self.signals)

    def write(self, *, latex: bool = False, whole: bool = False, style: Style = SHORTEST) -> str:
        """Write the matrix as text or LaTeX. A large one is abridged unless `whole` is set."""
        writer = Writer(self.ring, Printer(self.variable.shown, latex, whole, style))
        return writer.printer.matrix(self.shape, lambda i, j: writer.quotient(self.rows[i][j]))

    def __repr__(self) -> str:
        return self.write(style=SHORTEST)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SymbolicMatrix):
            return NotImplemented
        if self.shape != other.shape or _names(self) != _names(other):
            return False
        if self.degree > 0 and not self.variable.goes_with(other.variable):
            return False
        ring = Ring.of(Variable(), map(sympy.Symbol, _names(self)))
        pairs = zip(self.entries, other.entries, strict=True)
        return all(ring.adopt(mine) == ring.adopt(theirs) for mine, theirs in pairs)

    def __hash__(self) -> int:
        return hash((self.shape, _names(self), self.degree))

    def __neg__(self) -> "SymbolicMatrix":
        return self.map(Quotient.__neg__)

    def __add__(self, other: "SymbolicMatrix") -> "SymbolicMatrix":
        left, right = in_one_ring(self, other)
        for zero, rest in ((left, right), (right, left)):
            if zero.shape == (1, 1) != rest.shape and zero.degree < 0:
                return rest
        require_addable(left.shape, right.shape)
        pairs = zip(left.rows, right.rows, strict=True)
        rows = [[a + b for a, b in zip(*pair, strict=True)] for pair in pairs]
        return _combined(left, right, rows, left.shape, left.signals.beside(right.signals))

    def __sub__(self, other: "SymbolicMatrix") -> "SymbolicMatrix":
        return self + -other

    def __mul__(self, other: "SymbolicMatrix") -> "SymbolicMatrix":
        left, right = in_one_ring(self, other)
        signals = product_signals(left.shape, left.signals, right.shape, right.signals)
        for scalar, rest in ((left, right), (right, left)):
            if scalar.shape == (1, 1):
                rows = rest.map(scalar.rows[0][0].__mul__).rows
                return _combined(left, right, rows, rest.shape, signals)
        require_multipliable(left.shape, right.shape)
        columns, zero = right.T.rows, left.ring.zero
        rows = [
            [sum(map(Quotient.__mul__, row, column), zero) for column in columns]
            for row in left.rows
        ]
        return _combined(left, right, rows, (left.shape[0], right.shape[1]), signals)

    def __matmul__(self, other: "SymbolicMatrix") -> "SymbolicMatrix":
        require_multipliable(self.shape, other.shape)
        return self * other


def _ratio(entry: Quotient) -> Ratio:
    if not entry:
        return Ratio(ZERO, ONE)
    leading = entry.bottom.leading_coefficient()
    bottom = ONE if entry.bottom.is_constant() else fmpq_poly(univariate(entry.bottom), leading)
    return Ratio(fmpq_poly(univariate(entry.top), leading), bottom)


def _combined(
    left: SymbolicMatrix, right: SymbolicMatrix, rows: Rows, shape: Shape, signals: Signals
) -> SymbolicMatrix:
    return SymbolicMatrix(left.ring, rows, shape, signals, left.is_transfer or right.is_transfer)


def _names(matrix: SymbolicMatrix) -> tuple[str, ...]:
    return tuple(symbol.name for symbol in matrix.parameters)


def in_one_ring(*matrices: SymbolicMatrix) -> list[SymbolicMatrix]:
    """The matrices, in the ring that has the parameters of all."""
    ring = reduce(Ring.join, (matrix.ring for matrix in matrices))
    return [matrix if matrix.ring == ring else matrix.in_ring(ring) for matrix in matrices]


def lifted(matrix: ExactMatrix | ExactFraction, ring: Ring | None = None) -> SymbolicMatrix:
    """A numeric matrix as a symbolic one; without a ring, in its own variable."""
    ring = ring or Ring(matrix.variable, ())
    if isinstance(matrix, ExactMatrix):
        rows = [list(map(ring.polynomial, row)) for row in matrix.rows]
        return SymbolicMatrix(ring, rows, matrix.shape)
    rows = [[ring.polynomial(a) / ring.polynomial(b) for a, b in row] for row in matrix.ratios()]
    return SymbolicMatrix(ring, rows, matrix.shape, matrix.signals, is_transfer=True)


def zeros(ring: Ring, rows: int, columns: int) -> SymbolicMatrix:
    """The zero matrix."""
    return SymbolicMatrix(ring, [[ring.zero] * columns] * rows, (rows, columns))


def diagonal(ring: Ring, entries: Sequence[Quotient]) -> SymbolicMatrix:
    """The square matrix with this diagonal."""
    places = range(len(entries))
    return SymbolicMatrix.of(
        ring, [[entries[i] if i == j else ring.zero for j in places] for i in places]
    )


def identity(ring: Ring, size: int) -> SymbolicMatrix:
    """The identity matrix."""
    return diagonal(ring, [ring.one] * size)


def block(grid: Sequence[Sequence[SymbolicMatrix | None]]) -> SymbolicMatrix:
    """A block matrix from parts in one ring; None is a zero block, sized by its neighbours."""
    ring = next(part.ring for band in grid for part in band if part)
    widths = [next(part.shape[1] for part in column if part) for column in zip(*grid, strict=True)]
    rows = []
    for band in grid:
        height = next(part.shape[0] for part in band if part)
        filled = [part or zeros(ring, height, k) for part, k in zip(band, widths, strict=True)]
        rows += [[entry for part in filled for entry in part.rows[i]] for i in range(height)]
    return SymbolicMatrix.of(ring, rows, sum(widths))


def power_sum(terms: Mapping[int, SymbolicMatrix]) -> SymbolicMatrix:
    """The sum of matrices of one shape, each times its power of the variable."""
    scaled = (
        matrix.map(Quotient.of(matrix.ring.context.gen(0) ** power).__mul__)
        for power, matrix in terms.items()
    )
    return reduce(SymbolicMatrix.__add__, scaled)


def pencil(E: SymbolicMatrix, A: SymbolicMatrix) -> SymbolicMatrix:
    """Return the pencil sE - A."""
    require_square(A.shape, "A")
    if E.shape != A.shape:
        raise InputError(f"mismatched shapes: E is {describe(E.shape)}, A is {describe(A.shape)}")
    return power_sum({0: -A, 1: E})
