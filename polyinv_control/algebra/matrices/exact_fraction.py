"""The exact rational matrix."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from ...aliases import Array, Shape, Table
from ...caching import cached_property
from ...engines.long_work import FEWER_DIGITS, Pace
from ..evaluation.sums import evaluate_entries
from ..printing.printer import Printer
from ..printing.styles import MONIC, SHORTEST, Style
from ..scalars.polynomials import (
    ONE,
    Ratio,
    common_factor,
    common_multiple,
    exact_quotient,
    lowest_terms,
    monic,
    require_room,
    to_expression,
)
from ..scalars.variable import Variable, read_timebase
from .building import block, diagonal
from .coprimality import proven_coprime
from .exact_matrix import ExactMatrix, from_table
from .limb_scaling import scaled
from .shapes import require_multipliable
from .signals import NO_SIGNALS, Signals, product_signals


class ExactFraction:
    """A rational matrix `num / den`, for a nonzero `den`; never changed once it is built.

    Common factors are cancelled on first need. The operators take another `ExactFraction`.
    """

    def __init__(self, num: ExactMatrix, den: fmpq_poly, signals: Signals = NO_SIGNALS) -> None:
        self.num, self.den, self.signals = num, den, signals
        self.known: dict[tuple[int, int], Ratio] = {}
        """The entries that have been put in lowest terms so far."""

    @property
    def shape(self) -> Shape:
        return self.num.shape

    @property
    def variable(self) -> Variable:
        return self.num.variable

    @property
    def excess(self) -> int:
        """The highest power in the expansion at infinity; -1 for a zero matrix."""
        return self.num.degree - int(self.den.degree()) if self.num.degree >= 0 else -1

    @property
    def degree(self) -> int:
        """The highest power in the numerator or the common denominator; -1 for a zero matrix."""
        return max(self.least[0].degree, int(self.least[1].degree()) or -1)

    @property
    def T(self) -> "ExactFraction":
        """The transpose."""
        return ExactFraction(self.num.T, self.den, self.signals.swapped())

    @cached_property
    def coprime(self) -> Array:
        """For each entry, whether it is proven that nothing cancels; False leaves that open."""
        return proven_coprime(self.num, self.den)

    @cached_property
    def over_monic(self) -> tuple[ExactMatrix, fmpq_poly]:
        """`num` and `den`, both divided by the leading coefficient of `den`."""
        return scaled(self.num, 1 / self.den.leading_coefficient()), self._monic_den

    @cached_property
    def _monic_den(self) -> fmpq_poly:
        return monic(self.den)

    @cached_property
    def least(self) -> tuple[ExactMatrix, fmpq_poly]:
        """The numerator over the monic least common denominator, and that denominator."""
        if self._proof_is_at_hand and self.coprime.any():
            return self.over_monic
        entries = (self.num.entry(i, j) for i, j in np.ndindex(self.shape))
        # Dividing the entries afterwards takes about as long again.
        with Pace(2 * math.prod(self.shape), "cancelling a common factor", FEWER_DIGITS) as pace:
            common = common_factor(chain([self.den], pace.through(entries)))
        if common == 1:
            return self.over_monic
        common *= self.den.leading_coefficient()
        num = self.num.map(lambda entry: exact_quotient(entry, common))
        return num, exact_quotient(self.den, common)

    @property
    def _proof_is_at_hand(self) -> bool:
        """The proof covers all entries, so it is not worth starting for the sake of one gcd."""
        return "coprime" in vars(self)

    def cancelled(self) -> "ExactFraction":
        """The same matrix over its monic least common denominator."""
        return self._sharing_with(ExactFraction(*self.least, self.signals))

    def ratio(self, row: int, column: int) -> Ratio:
        """One entry in lowest terms."""
        if (row, column) not in self.known:
            entry = self.num.entry(row, column)
            if self._proof_is_at_hand and self.coprime[row, column]:
                ratio = Ratio(entry / self.den.leading_coefficient(), self._monic_den)
            else:
                ratio = lowest_terms(entry, self.den) if entry else Ratio(entry, ONE)
            self.known[row, column] = ratio
        return self.known[row, column]

    def ratios(self) -> list[list[Ratio]]:
        """All entries in lowest terms."""
        if len(self.known) < self.shape[0] * self.shape[1]:
            _ = self.coprime  # one proof for all, in place of a gcd for each
        return [[self.ratio(i, j) for j in range(self.shape[1])] for i in range(self.shape[0])]

    def row_fraction(self) -> tuple[ExactMatrix, ExactMatrix]:
        """`(D, N)` with G = D^-1 N, where D holds each row's least common denominator."""
        denominators, table = [], []
        for row in self.num.rows:
            common = common_factor([self.den, *row]) * self.den.leading_coefficient()
            denominators.append(exact_quotient(self.den, common))
            table.append([exact_quotient(entry, common) for entry in row])
        return (
            diagonal(denominators).in_variable(self.variable),
            from_table(table, self.variable, self.shape[1]),
        )

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "ExactFraction":
        """The chosen rows and columns."""
        signals = self.signals.part(rows, columns)
        return ExactFraction(self.num.part(rows, columns), self.den, signals)

    def relabelled(self, variable: Variable, signals: Signals) -> "ExactFraction":
        """Return a copy with this variable and these signal names."""
        matrix = ExactFraction(self.num.in_variable(variable), self.den, signals)
        return self._sharing_with(matrix)

    def in_variable(self, variable: Variable) -> "ExactFraction":
        """Return a copy in another variable."""
        return self.relabelled(variable, self.signals)

    def labelled(self, signals: Signals) -> "ExactFraction":
        """Return a copy with these signal names."""
        return self.relabelled(self.variable, signals)

    def expression(self, row: int, column: int) -> sympy.Expr:
        """One entry in SymPy."""
        num, den = (to_expression(x, self.variable.shown) for x in self.ratio(row, column))
        return num / den

    def _sharing_with(self, equal: "ExactFraction") -> "ExactFraction":
        """Hand what is known of the entries to a fraction whose `den` divides this one's."""
        equal.known = self.known
        if self._proof_is_at_hand:
            equal.coprime = self.coprime
        return equal

    def with_settings(self, dt: Any = None, **names: Any) -> "ExactFraction":
        """Return a copy with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        variable = self.variable if dt is None else self.variable.with_timebase(read_timebase(dt))
        return self.relabelled(variable, self.signals.renamed(self.shape, **names))

    def write(self, *, latex: bool = False, whole: bool = False, style: Style = MONIC) -> str:
        """Write the fraction as text or LaTeX. A large one is abridged unless `whole` is set."""
        printer = Printer(self.variable.shown, latex, whole, style)
        return printer.matrix(self.shape, lambda i, j: printer.ratio(self.ratio(i, j)))

    def __call__(self, x: Any) -> Array:
        """G(x): shape `(rows, columns)`, with a last axis added for a list of points."""
        den = from_table([[self.den]]).floats[:, 0, 0]
        return evaluate_entries(self.num.floats, den, self.ratio, x)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactFraction):
            return NotImplemented
        (num, den), (other_num, other_den) = self.least, other.least
        return bool(
            den == other_den
            and num == other_num
            and (den == 1 or self.variable.goes_with(other.variable))
        )

    def __hash__(self) -> int:
        return hash(self.least[0])

    def __neg__(self) -> "ExactFraction":
        return ExactFraction(-self.num, self.den, self.signals)

    def __add__(self, other: "ExactFraction") -> "ExactFraction":
        (a, b), (c, d) = self.least, other.least
        den = common_multiple([b, d])
        num = a.times(exact_quotient(den, b)) + c.times(exact_quotient(den, d))
        return ExactFraction(num, den, self.signals.beside(other.signals))

    def __sub__(self, other: "ExactFraction") -> "ExactFraction":
        return self + -other

    def __mul__(self, other: "ExactFraction") -> "ExactFraction":
        (a, b), (c, d) = self.least, other.least
        signals = product_signals(self.shape, self.signals, other.shape, other.signals)
        require_room([b], [d])
        return ExactFraction(a * c, b * d, signals)

    def __matmul__(self, other: "ExactFraction") -> "ExactFraction":
        require_multipliable(self.shape, other.shape)
        return self * other

    def __repr__(self) -> str:
        return self.write(style=SHORTEST)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_matrices, (self.num, from_table([[self.den]]), self.signals)


def from_ratios(
    ratios: Sequence[Sequence[Ratio]], variable: Variable, signals: Signals = NO_SIGNALS
) -> ExactFraction:
    """Build a fraction from entries that are in lowest terms."""
    den = common_multiple(ratio.denominator for row in ratios for ratio in row)
    table: Table = [[num * exact_quotient(den, own) for num, own in row] for row in ratios]
    matrix = ExactFraction(from_table(table, variable), den, signals)
    matrix.known.update({(i, j): ratios[i][j] for i, j in np.ndindex(matrix.shape)})
    return matrix


def from_matrices(num: ExactMatrix, den: ExactMatrix, signals: Signals) -> ExactFraction:
    """Build a fraction from a numerator matrix and a denominator given as a 1×1 matrix."""
    return ExactFraction(num, den.entry(0, 0), signals)


def as_fraction(matrix: ExactMatrix | ExactFraction) -> ExactFraction:
    """Return the matrix as a fraction with the same values."""
    return ExactFraction(matrix, ONE) if isinstance(matrix, ExactMatrix) else matrix


def fraction_block(grid: Sequence[Sequence[ExactMatrix | ExactFraction | None]]) -> ExactFraction:
    """A block matrix; None is a zero block, sized by its neighbours."""
    parts = [[as_fraction(x).least if x else None for x in band] for band in grid]
    den = common_multiple(x[1] for band in parts for x in band if x)
    nums = [[x[0].times(exact_quotient(den, x[1])) if x else None for x in band] for band in parts]
    return ExactFraction(block(nums), den)
