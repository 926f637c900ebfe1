"""The arithmetic of the text language in any ring. Terms in the variable alone stay plain."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import sympy
from flint import fmpq, fmpq_poly

from ... import limits
from ...algebra.scalars.numbers import NOT_REAL
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.domain import Ring, lags_of
from ...algebra.symbolic.lags import lags_for
from ...algebra.symbolic.quotient import Quotient, by_powers, degree
from ...algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ...errors import InputError, LimitError
from .grids import Grid, GridCalculator, is_polynomial, require_real, to_polymatrix, to_rational
from .terms import Term, number

_BITS_PER_TERM = 128  # its coefficient and its powers, besides the digits
_BYTES_PER_ENTRY = 512  # two of FLINT's polynomials, and the objects around them


class SymbolicCalculator(GridCalculator):
    """A term that is not a number holds the top and the bottom of a `Quotient` in the ring."""

    def __init__(self, ring: Ring | None = None) -> None:
        super().__init__()
        self.ring = ring or Ring(Variable())
        """It takes in each dead time as that turns up."""

    def quotients(self, terms: Sequence[Term]) -> list[Quotient]:
        """The values of any real terms, also of another calculator's."""
        if any(term.imaginary is not None for term in terms):
            raise InputError(NOT_REAL)
        self._take_in(terms)
        return [self._quotient(term) for term in terms]

    def _take_in(self, terms: Iterable[Term]) -> None:
        for term in terms:
            if not _is_plain(term) and term.top.context() is not self.ring.context:
                self.ring = self.ring.with_lags(lags_of(Quotient(term.top, term.bottom)))

    def _quotient(self, term: Term) -> Quotient:
        if not _is_plain(term):
            return self.ring.adopt(Quotient(term.top, term.bottom))
        top, bottom = term.ratio()
        value = self.ring.polynomial(top)
        return value if bottom.is_one() else value / self.ring.polynomial(bottom)

    def term(self, value: Quotient) -> Term:
        """A number stays a plain term, so that it can be a size or an exponent."""
        top, bottom = value.top, value.bottom
        if top.is_constant() and bottom.is_constant():
            return number(fmpq(top.leading_coefficient(), bottom.leading_coefficient()))
        return Term(top, bottom)

    def parameter(self, name: str) -> Term:
        """One of the ring's."""
        return self.term(self.ring.generator(self.ring.indices[name]))

    def monomials(self, expression: sympy.Expr) -> Term | None:
        """A sum of whole multiples of powers in one step, as most entries are; else None."""
        terms: dict[tuple[int, ...], int] = defaultdict(int)
        for term in sympy.Add.make_args(expression):
            coefficient, powers = 1, [0] * self.ring.context.nvars()
            for factor in sympy.Mul.make_args(term):
                base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
                if factor.is_Integer:
                    coefficient *= factor.p
                elif base.is_Symbol and power.is_Integer and 0 < power.p <= limits.DEGREE:
                    powers[self.ring.indices.get(base.name, 0)] += power.p
                else:
                    return None
            terms[tuple(powers)] += coefficient
        return self.term(Quotient.of(self.ring.context.from_dict(terms)))

    def matrix(
        self,
        grid: Grid,
        variable: Variable,
        name: str,
        place: Callable[[int], str] | None = None,
        *,
        quotients: bool = True,
    ) -> AnyMatrix:
        """A polynomial matrix where the entries allow it; else, if `quotients`, a fraction.

        `place` turns an offset into a line and a column.
        """
        require_real(grid, name, place)
        if not grid:
            raise InputError(f"{name}: the matrix is empty")
        self._take_in(term for row in grid for term in row)
        if not (self.ring.parameters or self.ring.lags):
            convert = to_rational if quotients and not is_polynomial(grid) else to_polymatrix
            return convert(grid, variable, name, place)
        limits.require_memory(_BYTES_PER_ENTRY * sum(map(len, grid)), "the matrix")
        rows = [list(map(self._quotient, row)) for row in grid]
        matrix = SymbolicMatrix.of(self.ring.in_variable(variable), rows)
        return matrix if quotients else matrix.polynomial(name)

    def function(self, name: str, term: Term, *, may_advance: bool = False) -> Term:
        """exp also takes a multiple of the variable, which is a dead time."""
        if name == "exp" and term.imaginary is None and not self.is_constant(term):
            (value,), zero = self.quotients([term]), self.ring.zero.top
            if value.is_polynomial and degree(value.top) == 1:
                powers = by_powers(value.top)
                start, slope = (Quotient.of(powers.get(k, zero), value.bottom) for k in (0, 1))
                gain = super().function(name, self.term(start))
                return self.multiply(gain, self.delay(self.term(-slope), may_advance=may_advance))
        return super().function(name, term)

    def delay(self, length: Term, *, may_advance: bool = False) -> Term:
        """exp(-length s)."""
        (value,) = self.quotients([length])
        time = self.ring.read_time(value, may_advance=may_advance)
        self.ring = self.ring.with_lags(lags_for(time))
        return self.term(self.ring.delay(time))

    def holds_delay(self, term: Term) -> bool:
        """Whether a dead time occurs in the term."""
        return any(self.ring.holds_lag(x.top * x.bottom) for x in self.quotients(term.parts()))

    def weight(self, term: Term) -> int:
        if _is_plain(term):
            return super().weight(term)
        value = Quotient(term.top, term.bottom)
        return _length(value) * (_bits(value) + _BITS_PER_TERM)

    def _is_real_constant(self, term: Term) -> bool:
        if _is_plain(term):
            return super()._is_real_constant(term)
        return Quotient(term.top, term.bottom).is_constant

    def _real_mirrored(self, term: Term, is_discrete: bool) -> Term:
        if _is_plain(term):
            return super()._real_mirrored(term, is_discrete)
        if self.holds_delay(term):
            raise InputError(
                "' on a system with delays is not evaluated; .' is the plain transpose"
            )
        s = self.ring.generator()
        return self.term(self._quotient(term).at(s.reciprocal() if is_discrete else -s))

    def _real_total(self, terms: Sequence[Term]) -> Term:
        """Add in pairs, so that a long sum takes about linear time."""
        if all(map(_is_plain, terms)):
            return super()._real_total(terms)
        pending = self.quotients(terms)
        while len(pending) > 1:
            sums = []
            for left, right in zip(pending[::2], pending[1::2], strict=False):
                if left.bottom != right.bottom:
                    self._afford(_length(left) * _length(right), _bits(left) + _bits(right))
                sums.append(left + right)
            pending = sums + pending[2 * len(sums) :]
        return self.term(pending[0])

    def _real_product(self, left: Term, right: Term) -> Term:
        if _is_plain(left) and _is_plain(right):
            return super()._real_product(left, right)
        first, second = self.quotients([left, right])
        self.charge(_degree(first) + _degree(second), 0, 0)
        self._afford(_length(first) * _length(second), _bits(first) + _bits(second))
        return self.term(first * second)

    def _real_reciprocal(self, term: Term) -> Term:
        if _is_plain(term):
            return super()._real_reciprocal(term)
        return self.term(Quotient(term.top, term.bottom).reciprocal())

    def _real_power(self, base: Term, count: int) -> Term:
        if _is_plain(base):
            return super()._real_power(base, count)
        value = Quotient(base.top, base.bottom)
        self.charge(count * _degree(value), 0, 0)
        length = _length(value)
        dense = math.prod(
            count * max(pair) + 1
            for pair in zip(value.top.degrees(), value.bottom.degrees(), strict=True)
        )
        terms = min(math.comb(count + length - 1, count), int(dense))
        self._afford(terms, count * (_bits(value) + (length - 1).bit_length()))
        return self.term(Quotient(value.top**count, value.bottom**count))

    def _afford(self, terms: int, bits: int) -> None:
        if terms * (bits + _BITS_PER_TERM) > limits.VALUE_BITS:
            raise LimitError(f"the value would exceed the limit, {limits.VALUE_BITS} bits")
        self.charge(0, terms, bits)


def _is_plain(term: Term) -> bool:
    return type(term.top) is fmpq_poly


def _length(value: Quotient) -> int:
    return max(len(value.top), len(value.bottom))


def _degree(value: Quotient) -> int:
    return int(max(value.top.total_degree(), value.bottom.total_degree()))


def _bits(value: Quotient) -> int:
    """About log2 of the largest coefficient; 0 for ±1."""
    return int(max(x.bit_length() for part in (value.top, value.bottom) for x in part.coeffs())) - 1
