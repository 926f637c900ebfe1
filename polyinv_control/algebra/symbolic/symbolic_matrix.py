"""The matrix whose entries are rational in the variable, in parameters and in dead times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import sympy
from flint import fmpq_poly

from ...aliases import Array, Shape
from ...caching import cached_property
from ...errors import InputError
from ..matrices.checking import entry_name
from ..matrices.exact_fraction import ExactFraction, from_ratios
from ..matrices.exact_matrix import ExactMatrix, from_table
from ..matrices.shapes import require_addable, require_multipliable
from ..matrices.signals import NO_SIGNALS, Signals, product_signals
from ..printing.printer import Printer
from ..printing.styles import SHORTEST, Style
from ..scalars.polynomials import ONE, ZERO, Ratio
from ..scalars.variable import Variable, read_timebase
from .domain import Domain, univariate
from .functions import Function
from .lags import Lag
from .quasi import QuasiMatrix, by_delays
from .quasi_writing import write_entry
from .quotient import Quotient, by_powers, common_denominator, degree, leading_in_s
from .relations import simplified
from .writing import Writer, to_expression, write_quotient

Rows = Sequence[Sequence[Quotient]]


@dataclass(frozen=True, eq=False, repr=False)
class SymbolicMatrix:
    """Each entry is in lowest terms. The operators are those of `ExactFraction`."""

    domain: Domain
    rows: Rows
    shape: Shape
    signals: Signals = NO_SIGNALS
    is_transfer: bool = False
    """Whether it was given or found as a transfer matrix, and so is not the A of a system."""

    @classmethod
    def of(cls, domain: Domain, rows: Rows, columns: int = 0) -> "SymbolicMatrix":
        """From entries in the domain; `columns` counts only when there are no rows."""
        return cls(domain, rows, (len(rows), len(rows[0]) if rows else columns))

    @property
    def variable(self) -> Variable:
        return self.domain.variable

    @property
    def entries(self) -> Iterator[Quotient]:
        return (entry for row in self.rows for entry in row)

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Those of the domain that occur, and a symbolic sampling time, by name."""
        period = self.variable.period_name
        return tuple(x for x in self.domain.parameters if x in self.held or x.name == period)

    @cached_property
    def held(self) -> tuple[sympy.Symbol, ...]:
        """The parameters that the entries hold."""
        domain = self.domain
        names = {name for lag in self.lags for name, _ in lag.base}
        names.update(name for function in self.functions for name in function.parameters)
        return tuple(
            x for k, x in enumerate(domain.parameters, 1) if k in self._used or x.name in names
        )

    @property
    def lags(self) -> list[Lag]:
        """Those of the domain that occur."""
        return [lag for k, lag in self.domain.lag_indices.items() if k in self._used]

    @property
    def functions(self) -> list[Function]:
        """Those of the domain that occur, also inside others."""
        used = [x for k, x in self.domain.function_indices.items() if k in self._used]
        return sorted({x for own in used for x in (own, *own.inner)})

    @cached_property
    def _used(self) -> set[int]:
        unseen = set(every := range(1, self.domain.context.nvars()))
        for part in (part for entry in self.entries for part in (entry.den, entry.num)):
            if unseen and not part.is_constant():
                unseen -= {k for k, power in enumerate(part.degrees()) if power}
        return set(every) - unseen

    @cached_property
    def quasi(self) -> QuasiMatrix:
        """For a matrix with no parameter: its entries by their delays."""
        rows = [[by_delays(self.domain, entry) for entry in row] for row in self.rows]
        return QuasiMatrix(rows, self.shape)

    @property
    def degree(self) -> int:
        """The highest power of s in any numerator or denominator; -1 for a zero matrix."""
        return max((max(degree(x.num), degree(x.den)) for x in self.entries if x), default=-1)

    @property
    def is_polynomial(self) -> bool:
        """Whether no denominator holds s or a dead time."""
        return all(x.is_polynomial and not self.domain.holds_lag(x.den) for x in self.entries)

    @cached_property
    def degrees(self) -> Array:
        """The degree of each numerator, -1 for zero."""
        return np.array([degree(x.num) for x in self.entries], dtype=int).reshape(self.shape)

    def leading_rows(self) -> "SymbolicMatrix":
        """The coefficients of each row's highest power, for a polynomial matrix."""
        highest, zero = self.degrees.max(axis=1).tolist(), self.domain.zero.num
        rows = [
            [Quotient.of(by_powers(x.num).get(k, zero), x.den) for x in row]
            for row, k in zip(self.rows, highest, strict=True)
        ]
        return replace(self, rows=rows)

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

    def in_domain(self, domain: Domain) -> "SymbolicMatrix":
        """The same entries in a domain that has all their parameters."""
        if domain.context is self.domain.context:
            return self if domain is self.domain else replace(self, domain=domain)
        return replace(
            self, domain=domain, rows=[list(map(domain.adopt, row)) for row in self.rows]
        )

    def collected(self) -> "SymbolicMatrix":
        """With the relations between its generators applied, so that what is zero shows as such."""
        if not self.domain.has_relations:
            return self
        entries = iter(simplified(self.domain, list(self.entries)))
        return replace(self, rows=[[next(entries) for _ in row] for row in self.rows])

    @cached_property
    def least(self) -> tuple["SymbolicMatrix", Quotient]:
        """The numerator over the least common denominator, and that. It is monic but for lags."""
        common = common_denominator(self.entries, self.domain.one.num)
        den = Quotient.of(common, None if self.lags else leading_in_s(common))
        return self.map(den.__mul__).as_polynomial(), den

    def row_fraction(self) -> tuple["SymbolicMatrix", "SymbolicMatrix"]:
        """`(D, N)` with G = D^-1 N, where D holds each row's least common denominator."""
        one = self.domain.one.num
        factors = [common_denominator(row, one) for row in self.rows]
        rows = [
            row if own.is_one() else [Quotient(x.num * (own / x.den), one) for x in row]
            for row, own in zip(self.rows, factors, strict=True)
        ]
        D = diagonal(self.domain, [Quotient(own, one) for own in factors])
        return D, SymbolicMatrix(self.domain, rows, self.shape)

    def in_variable(self, variable: Variable) -> "SymbolicMatrix":
        """Return a matrix with these entries in another variable."""
        return self.in_domain(self.domain.in_variable(variable))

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
            if not self.rows[i][j].is_polynomial or self.domain.holds_lag(self.rows[i][j].den):
                raise InputError(
                    f"{entry_name(name, i, j)} is not a polynomial in {self.variable.shown}: "
                    f"{write_quotient(self.domain, self.rows[i][j])}; rational() reads quotients"
                )
        return self

    def numeric(self) -> ExactMatrix | ExactFraction:
        """For a matrix with no parameter left: a polynomial matrix if it is one."""
        ratios = [list(map(_ratio, row)) for row in self.rows]
        if not self.is_polynomial:
            return from_ratios(ratios, self.variable, self.signals)
        return from_table([[num for num, _ in row] for row in ratios], self.variable, self.shape[1])

    def fraction(self) -> ExactFraction:
        """For a matrix with no parameter left: a fraction, with the names of the signals."""
        matrix = self.numeric()
        if isinstance(matrix, ExactFraction):
            return matrix
        return ExactFraction(matrix, ONE, self.signals)

    def expression(self, row: int, column: int) -> sympy.Expr:
        """One entry in SymPy."""
        if self._has_only_delays:
            return self.quasi.rows[row][column].expression(self.variable.shown)
        return to_expression(self.domain, self.rows[row][column])

    def write(self, *, latex: bool = False, whole: bool = False, style: Style = SHORTEST) -> str:
        """Write the matrix as text or LaTeX. A large one is abridged unless `whole` is set."""
        printer = Printer(self.variable.shown, latex, whole, style)
        if self._has_only_delays:
            return printer.matrix(
                self.shape, lambda i, j: write_entry(printer, self.quasi.rows[i][j])
            )
        writer = Writer(self.domain, printer)
        return printer.matrix(self.shape, lambda i, j: writer.quotient(self.rows[i][j]))

    @property
    def _has_only_delays(self) -> bool:
        return bool(self.domain.lags) and not self.parameters

    def __call__(self, x: Any) -> Array:
        """G(x) in floats, for a matrix with no parameter."""
        return self.quasi(x)

    def __repr__(self) -> str:
        return self.write(style=SHORTEST)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SymbolicMatrix):
            return NotImplemented
        if self.shape != other.shape or _names(self) != _names(other):
            return False
        if (self.degree > 0 or self.lags) and not self.variable.goes_with(other.variable):
            return False
        domain = Domain.of(Variable(), map(sympy.Symbol, _names(self)))
        domain = domain.with_lags(self.lags + other.lags).with_functions(
            self.functions + other.functions
        )
        mine, theirs = self.in_domain(domain), other.in_domain(domain)
        if domain.has_relations:
            return (mine - theirs).collected().degree < 0
        return list(mine.entries) == list(theirs.entries)

    def __hash__(self) -> int:
        return hash((self.shape, _names(self)) if self.held or self.lags else self.fraction())

    def __neg__(self) -> "SymbolicMatrix":
        return self.map(Quotient.__neg__)

    def __add__(self, other: "AnyMatrix") -> "SymbolicMatrix":
        left, right = in_one_domain(self, other)
        for zero, rest in ((left, right), (right, left)):
            if zero.shape == (1, 1) != rest.shape and zero.degree < 0:
                return rest
        require_addable(left.shape, right.shape)
        pairs = zip(left.rows, right.rows, strict=True)
        rows = [[a + b for a, b in zip(*pair, strict=True)] for pair in pairs]
        return _combined(left, right, rows, left.shape, left.signals.beside(right.signals))

    def __sub__(self, other: "AnyMatrix") -> "SymbolicMatrix":
        return self + -other

    def __mul__(self, other: "AnyMatrix") -> "SymbolicMatrix":
        left, right = in_one_domain(self, other)
        signals = product_signals(left.shape, left.signals, right.shape, right.signals)
        for scalar, rest in ((left, right), (right, left)):
            if scalar.shape == (1, 1):
                rows = rest.map(scalar.rows[0][0].__mul__).rows
                return _combined(left, right, rows, rest.shape, signals)
        require_multipliable(left.shape, right.shape)
        columns, zero = right.T.rows, left.domain.zero
        rows = [
            [sum(map(Quotient.__mul__, row, column), zero) for column in columns]
            for row in left.rows
        ]
        return _combined(left, right, rows, (left.shape[0], right.shape[1]), signals)

    def __matmul__(self, other: "AnyMatrix") -> "SymbolicMatrix":
        require_multipliable(self.shape, other.shape)
        return self * other


def _ratio(entry: Quotient) -> Ratio:
    if not entry:
        return Ratio(ZERO, ONE)
    leading = entry.den.leading_coefficient()
    den = ONE if entry.den.is_constant() else fmpq_poly(univariate(entry.den), leading)
    return Ratio(fmpq_poly(univariate(entry.num), leading), den)


def _combined(
    left: SymbolicMatrix, right: SymbolicMatrix, rows: Rows, shape: Shape, signals: Signals
) -> SymbolicMatrix:
    return SymbolicMatrix(left.domain, rows, shape, signals, left.is_transfer or right.is_transfer)


def _names(matrix: SymbolicMatrix) -> tuple[str, ...]:
    return tuple(symbol.name for symbol in matrix.held)


AnyMatrix: TypeAlias = ExactMatrix | ExactFraction | SymbolicMatrix


def in_one_domain(*matrices: AnyMatrix) -> list[SymbolicMatrix]:
    """The matrices, in the domain that has the parameters and the dead times of all."""
    domains = (x.domain if isinstance(x, SymbolicMatrix) else Domain(x.variable) for x in matrices)
    domain = reduce(Domain.join, domains)
    return [lifted(matrix, domain) for matrix in matrices]


def lifted(matrix: AnyMatrix, domain: Domain | None = None) -> SymbolicMatrix:
    """Any matrix as a symbolic one; without a domain, in its own."""
    if isinstance(matrix, SymbolicMatrix):
        return matrix.in_domain(domain or matrix.domain)
    domain = domain or Domain(matrix.variable)
    if isinstance(matrix, ExactMatrix):
        rows = [list(map(domain.polynomial, row)) for row in matrix.rows]
        return SymbolicMatrix(domain, rows, matrix.shape)
    rows = [
        [domain.polynomial(a) / domain.polynomial(b) for a, b in row] for row in matrix.ratios()
    ]
    return SymbolicMatrix(domain, rows, matrix.shape, matrix.signals, is_transfer=True)


def diagonal(domain: Domain, entries: Sequence[Quotient]) -> SymbolicMatrix:
    """The square matrix with this diagonal."""
    places = range(len(entries))
    return SymbolicMatrix.of(
        domain, [[entries[i] if i == j else domain.zero for j in places] for i in places]
    )
