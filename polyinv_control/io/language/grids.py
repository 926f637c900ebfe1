"""Matrices of terms: the values of the text language, and their way into the value types."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from flint import fmpq

from ... import limits
from ...algebra.matrices.checking import entry_name, require_size
from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.shapes import (
    describe,
    require_addable,
    require_multipliable,
    require_square,
)
from ...algebra.printing.printer import Printer
from ...algebra.scalars.numbers import NOT_REAL
from ...algebra.scalars.polynomials import ONE, by_squaring, fingerprint
from ...algebra.scalars.variable import Variable
from ...aliases import Shape
from ...engines.long_work import announce
from ...errors import InputError, SingularMatrixError
from .terms import FROM_A_FILE, NOTHING, UNIT, Calculator, Term, number, term_bytes, whole_exponent

Grid: TypeAlias = list[list[Term]]
EMPTY: Grid = []
"""What [] spells, which is 0×0. Any other empty grid has lost its size: it may be 0×3 or 3×0."""

_TERM_BITS = 2**9  # what one entry costs to make, in the calculator's units
# The fixed cost of a product of entries, in the same units; it makes several terms on the way.
_PRODUCT_BITS = 2**11
# A function is evaluated in ball arithmetic, which takes as long as this many bits of work.
_FUNCTION_BITS = 2**15
_SECONDS_PER_ENTRY = 3e-6  # from a grid to a matrix
# Reserving the place of an entry is this many times cheaper than making the entry.
_SLOTS_PER_TERM = 8


def shape_of(grid: Grid) -> Shape:
    """Rows and columns. An empty matrix has no rows."""
    return len(grid), len(grid[0]) if grid else 0


def is_scalar(grid: Grid) -> bool:
    """Whether the grid is 1×1."""
    return len(grid) == 1 and len(grid[0]) == 1


def transposed(grid: Grid) -> Grid:
    """The transpose."""
    return [list(column) for column in zip(*grid, strict=True)]


class GridCalculator(Calculator):
    """Matrix arithmetic within the same limits."""

    def reserve(self, rows: int, columns: int) -> None:
        """Account for a matrix that is about to be made."""
        require_size(rows, columns, "the matrix")
        self.spend(rows * columns * _TERM_BITS // _SLOTS_PER_TERM)

    def pay_for_terms(self, count: int, bits: int) -> None:
        """Account for terms that are about to be made."""
        self.spend(count * (_TERM_BITS + bits))
        limits.require_memory(count * (term_bytes(UNIT) + bits // 8), "the matrix")

    def pay_for_function(self) -> None:
        """Account for one value of an elementary function."""
        self.spend(_FUNCTION_BITS)

    def copy(self, rearrange: Callable[[Grid], Grid], grid: Grid) -> Grid:
        """The same entries in other places."""
        self.reserve(*shape_of(grid))
        return rearrange(grid)

    def each(self, function: Callable[[Term], Term], grid: Grid) -> Grid:
        """Apply a function that keeps zero at zero."""
        return self.entrywise(lambda term: term and function(term), grid)

    def entrywise(self, function: Callable[..., Term], *grids: Grid) -> Grid:
        """Apply a function to like entries. As in MATLAB, a single row or column is repeated."""

        def paid(*terms: Term) -> Term:
            result = function(*terms)
            if all(result.num is not term.num for term in terms):
                self.charge_for(result)
            return result

        if all(map(is_scalar, grids)):
            return [[paid(*(grid[0][0] for grid in grids))]]
        if not all(grids):
            return []
        shapes = list(map(shape_of, grids))
        rows, columns = map(max, zip(*shapes, strict=True))
        if any(own[0] not in (1, rows) or own[1] not in (1, columns) for own in shapes):
            raise InputError(f"mismatched shapes: {' and '.join(map(describe, shapes))}")
        self.reserve(rows, columns)
        self.pay_for_terms(len(grids) * rows * columns, 0)
        full = (
            [row * (columns // len(row)) for row in grid] * (rows // len(grid)) for grid in grids
        )
        return [list(map(paid, *lines)) for lines in zip(*full, strict=True)]

    def add_grids(self, grids: Sequence[Grid], *, spreads: bool = False) -> Grid:
        """The sum of equally shaped matrices; if `spreads`, a number is added to every entry."""
        kept = [x for x in grids if not (spreads and is_scalar(x) and self.is_constant(x[0][0]))]
        for grid in kept:
            require_addable(shape_of(kept[0]), shape_of(grid))
        return self.entrywise(lambda *terms: self.total(terms), *grids)

    def subtract_grids(self, left: Grid, right: Grid) -> Grid:
        """The difference of equally shaped matrices."""
        return self.add_grids([left, self.each(Term.negated, right)])

    def multiply_grids(self, left: Grid, right: Grid) -> Grid:
        """The matrix product, or a scaling."""
        for scalar, other in ((left, right), (right, left)):
            if is_scalar(scalar):
                return self.each(partial(self.multiply, scalar[0][0]), other)
        require_multipliable(shape_of(left), shape_of(right))
        self.reserve(len(left), shape_of(right)[1])
        self.spend(len(left) * len(right) * shape_of(right)[1] * _PRODUCT_BITS)
        columns = transposed(right)
        return [[self._inner_product(row, column) for column in columns] for row in left]

    def _inner_product(self, row: list[Term], column: list[Term]) -> Term:
        total = self.total(
            [self.multiply(a, b) for a, b in zip(row, column, strict=True) if a and b]
        )
        self.charge_for(total)
        return total

    def power_of_grid(self, grid: Grid, exponent: Term) -> Grid:
        """The power of a scalar, or a whole power of a square matrix."""
        if is_scalar(grid):
            return [[self.power(grid[0][0], exponent)]]
        require_square(shape_of(grid), "a matrix that is raised to a power")
        if not (count := whole_exponent(exponent.constant())):
            return self.identity(len(grid))
        return by_squaring(
            grid if count > 0 else self.inverse(grid), abs(count), self.multiply_grids
        )

    def is_constant_grid(self, grid: Grid) -> bool:
        """Whether every entry is free of the variable."""
        return all(self.is_constant(term) for row in grid for term in row)

    def inverse(self, grid: Grid) -> Grid:
        """That of a square matrix."""
        return self.solve(grid, self.identity(len(grid)))

    def solve(self, A: Grid, B: Grid) -> Grid:
        """A^-1 B. A scalar A divides every entry."""
        if is_scalar(A):
            return self.multiply_grids([[self.reciprocal(A[0][0])]], B)
        require_multipliable(shape_of(A), shape_of(B))
        determinant, solution = self.eliminate(A, B)
        if not determinant:
            raise SingularMatrixError("this matrix is singular, so it has no inverse")
        return solution

    def eliminate(self, A: Grid, B: Grid) -> tuple[Term, Grid]:
        """det A, and A^-1 B unless that is zero, by Gauss-Jordan elimination."""
        require_square(shape_of(A), "a matrix that is inverted")
        rows, size, determinant = [a + b for a, b in zip(A, B, strict=True)], len(A), UNIT
        for k in range(size):
            pivot = next((i for i in range(k, size) if rows[i][k]), None)
            if pivot is None:
                return NOTHING, []
            rows[k], rows[pivot] = rows[pivot], rows[k]
            determinant = self.multiply(determinant, rows[k][k])
            determinant = determinant if pivot == k else determinant.negated()
            scale = self.reciprocal(rows[k][k])
            own = {j: self.multiply(scale, x) for j, x in enumerate(rows[k]) if x}
            for i, row in enumerate(rows):
                if factor := row[k].negated():
                    self.spend(len(own) * (_PRODUCT_BITS + self.weight(factor)))
                    for j, x in own.items():
                        row[j] = x if i == k else self.total([row[j], self.multiply(factor, x)])
                        self.charge_for(row[j])
        return determinant, [row[size:] for row in rows]

    def polynomial(self, coefficients: Sequence[Term]) -> Term:
        """The polynomial with these coefficients, highest power first."""
        self.charge(len(coefficients) - 1, 0, 0)
        if not all(map(self.is_constant, coefficients)):
            raise InputError("coefficients must be numbers or parameters, free of the variable")
        powers = (Term(ONE, ONE, power) for power in reversed(range(len(coefficients))))
        return self.total(list(map(self.multiply, coefficients, powers)))

    def identity(self, size: int) -> Grid:
        """The identity matrix."""
        return self.diagonal([UNIT] * size, size, size)

    def diagonal(self, entries: Sequence[Term], rows: int, columns: int, above: int = 0) -> Grid:
        """Zeros, but for the entries on the diagonal that lies so far above the main one."""
        self.reserve(rows, columns)
        grid = [[NOTHING] * columns for _ in range(rows if columns else 0)]
        for index, entry in enumerate(entries):
            grid[index + max(-above, 0)][index + max(above, 0)] = entry
        return grid

    def beside(self, grids: Sequence[Grid]) -> Grid:
        """Blocks side by side; empty ones are left out."""
        grids = list(filter(None, grids))
        if len({len(grid) for grid in grids}) > 1:
            raise InputError("blocks side by side must be equally high")
        self.reserve(len(grids[0]) if grids else 0, sum(len(grid[0]) for grid in grids))
        return [[term for part in parts for term in part] for parts in zip(*grids, strict=True)]

    def above(self, grids: Sequence[Grid]) -> Grid:
        """Blocks one above the other; empty ones are left out."""
        return transposed(self.beside(list(map(transposed, grids))))


def require_known_size(grid: Grid) -> None:
    """For an operation whose result depends on the size of an empty matrix."""
    if not all(shape_of(grid)) and grid is not EMPTY:
        raise InputError(
            "the size of an empty matrix is not kept; start from [], or write the result itself"
        )


def entries_of(grid: Grid) -> list[Term]:
    """Column by column, as MATLAB counts them."""
    return [term for column in zip(*grid, strict=True) for term in column]


def vector_of(grid: Grid, what: str) -> list[Term]:
    """The entries of a row or a column."""
    if min(shape_of(grid)) > 1:
        raise InputError(f"{what} must be a row or a column, not {describe(shape_of(grid))}")
    return entries_of(grid)


def number_of(grid: Grid, what: str) -> fmpq:
    """The value of a real scalar."""
    if not is_scalar(grid) or (value := grid[0][0].constant()) is None:
        raise InputError(f"{what} must be a number")
    return value


def count_of(term: Term, what: str, least: int = 0) -> int:
    """A size or an index."""
    value = term.constant()
    if value is None or value.q != 1 or not least <= value <= limits.ENTRIES:
        raise InputError(
            f"{what} must be a whole number from {least} to the limit, {limits.ENTRIES}"
        )
    return int(value.p)


def whole_number_of(grid: Grid, what: str, least: int = 0) -> int:
    """`count_of` a scalar."""
    return count_of(number(number_of(grid, what)), what, least)


def require_real(grid: Grid, name: str, place: Callable[[int], str] | None) -> None:
    """Complex numbers may only be a step on the way."""
    for i, row in enumerate(grid):
        for j, term in enumerate(row):
            if term.imaginary is not None:
                raise InputError(f"{_where(term, place)}{entry_name(name, i, j)}: {NOT_REAL}")


def _where(term: Term, place: Callable[[int], str] | None) -> str:
    return f"{place(term.offset)}: " if place and term.offset is not None else ""


def _require_room(grid: Grid, name: str, *, over_one_denominator: bool = False) -> None:
    """Equal entries share their memory here, but not in the matrix that is built from them."""
    announce(_SECONDS_PER_ENTRY * len(grid) * len(grid[0]), f"building {name}", FROM_A_FILE)
    terms = {id(term): term for row in grid for term in row}
    sizes = {key: term_bytes(term) for key, term in terms.items()}
    size = sum(sizes[id(term)] for row in grid for term in row)
    if over_one_denominator:
        dens = {fingerprint(term.den): term.den for term in terms.values() if term.den is not ONE}
        count = sum(1 for row in grid for term in row if term)
        size += count * sum(term_bytes(Term(den)) for den in dens.values())
    limits.require_memory(size, name)


def is_polynomial(grid: Grid) -> bool:
    """Whether every entry is a polynomial."""
    entries = (term for row in grid for term in row if term.den.degree() > 0)
    return all(term.parts()[0].ratio().denominator.degree() == 0 for term in entries)


def to_polymatrix(
    grid: Grid, variable: Variable, name: str, place: Callable[[int], str] | None = None
) -> ExactMatrix:
    """The grid as a polynomial matrix; `place` turns an offset into a line and a column."""
    _require_room(grid, name)
    table = []
    for i, row in enumerate(grid):
        ratios = [term.ratio() for term in row]
        for j, ratio in enumerate(ratios):
            if ratio.denominator.degree() > 0:
                raise InputError(
                    f"{_where(row[j], place)}{entry_name(name, i, j)} is not a polynomial: "
                    f"{Printer(variable.shown).ratio(ratio)}; rational() reads quotients "
                    "(in a file, call the matrix G)"
                )
        table.append([ratio.numerator for ratio in ratios])
    return from_table(table, variable)


def to_rational(grid: Grid, variable: Variable, name: str) -> ExactFraction:
    """The grid as a fraction."""
    _require_room(grid, name, over_one_denominator=True)
    return from_ratios([[term.ratio() for term in row] for row in grid], variable)
