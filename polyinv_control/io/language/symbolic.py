"""The arithmetic of the text language in any domain. Terms in the variable alone stay plain."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import sympy
from flint import fmpq, fmpq_poly

from ... import limits
from ...algebra.scalars.numbers import NOT_REAL
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.calculus import Calculus
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.functions import HIGHEST_ROOT, ROOT
from ...algebra.symbolic.lags import lags_for
from ...algebra.symbolic.quotient import Quotient, by_powers, degree
from ...algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ...errors import InputError, LimitError
from .grids import Grid, GridCalculator, is_polynomial, require_real, to_polymatrix, to_rational
from .terms import Term, in_pairs, number

_BITS_PER_TERM = 128  # its coefficient and its powers, besides the digits
_BYTES_PER_ENTRY = 512  # two of FLINT's polynomials, and the objects around them


class SymbolicCalculator(GridCalculator):
    """A term that is not a number holds the two sides of a `Quotient` in the domain."""

    def __init__(self, domain: Domain | None = None) -> None:
        super().__init__()
        self.domain = domain or Domain(Variable())
        """It takes in each dead time and each function of parameters as that turns up."""

    def quotients(self, terms: Sequence[Term]) -> list[Quotient]:
        """The values of any real terms, also of another calculator's."""
        if any(term.imaginary is not None for term in terms):
            raise InputError(NOT_REAL)
        self._take_in(terms)
        return [self._quotient(term) for term in terms]

    def _take_in(self, terms: Iterable[Term]) -> None:
        for term in terms:
            if not _is_plain(term):
                self.domain = self.domain.holding(Quotient(term.num, term.den))

    def _quotient(self, term: Term) -> Quotient:
        if not _is_plain(term):
            return self.domain.adopt(Quotient(term.num, term.den))
        num, den = term.ratio()
        value = self.domain.polynomial(num)
        return value if den.is_one() else value / self.domain.polynomial(den)

    def term(self, value: Quotient) -> Term:
        """A number stays a plain term, so that it can be a size or an exponent."""
        num, den = value.num, value.den
        if num.is_constant() and den.is_constant():
            return number(fmpq(num.leading_coefficient(), den.leading_coefficient()))
        return Term(num, den)

    def parameter(self, name: str) -> Term:
        """One of the domain's."""
        return self.term(self.domain.generator(self.domain.indices[name]))

    def monomials(self, expression: sympy.Expr) -> Term | None:
        """A sum of whole multiples of powers in one step, as most entries are; else None."""
        terms: dict[tuple[int, ...], int] = defaultdict(int)
        for term in sympy.Add.make_args(expression):
            coefficient, powers = 1, [0] * self.domain.context.nvars()
            for factor in sympy.Mul.make_args(term):
                base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
                if factor.is_Integer:
                    coefficient *= factor.p
                elif base.is_Symbol and power.is_Integer and 0 < power.p <= limits.DEGREE:
                    powers[self.domain.indices.get(base.name, 0)] += power.p
                else:
                    return None
            terms[tuple(powers)] += coefficient
        return self.term(Quotient.of(self.domain.context.from_dict(terms)))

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
        if not (self.domain.parameters or self.domain.lags):
            if quotients and not is_polynomial(grid):
                return to_rational(grid, variable, name)
            return to_polymatrix(grid, variable, name, place)
        limits.require_memory(_BYTES_PER_ENTRY * sum(map(len, grid)), "the matrix")
        rows = [list(map(self._quotient, row)) for row in grid]
        matrix = SymbolicMatrix.of(self.domain.in_variable(variable), rows)
        return matrix if quotients else matrix.polynomial(name)

    def function(self, name: str, term: Term, *, may_advance: bool = False) -> Term:
        """exp also takes a multiple of the variable, which is a dead time."""
        if name == "exp" and term.imaginary is None and not self.is_constant(term):
            (value,), zero = self.quotients([term]), self.domain.zero.num
            if value.is_polynomial and degree(value.num) == 1:
                powers = by_powers(value.num)
                start, slope = (Quotient.of(powers.get(k, zero), value.den) for k in (0, 1))
                gain = self.function(name, self.term(start))
                return self.multiply(gain, self.delay(self.term(-slope), may_advance=may_advance))
        return super().function(name, term) if _is_plain(term) else self._applied(name, term)

    def power(self, base: Term, exponent: Term) -> Term:
        """A formula in the parameters also has roots."""
        value = exponent.constant()
        if _is_plain(base) or value is None or not 1 < value.q <= HIGHEST_ROOT:
            return super().power(base, exponent)
        return super().power(self._applied(ROOT, base, int(value.q)), number(fmpq(value.p)))

    def _applied(self, name: str, term: Term, order: int = 1) -> Term:
        (x,) = self.quotients([term])
        value = (calculus := Calculus(self.domain)).apply(name, x, order)
        self.domain = calculus.domain
        return self.term(value)

    def delay(self, length: Term, *, may_advance: bool = False) -> Term:
        """exp(-length s)."""
        (value,) = self.quotients([length])
        time = self.domain.read_time(value, may_advance=may_advance)
        self.domain = self.domain.with_lags(lags_for(time))
        return self.term(self.domain.delay(time))

    def holds_delay(self, term: Term) -> bool:
        """Whether a dead time occurs in the term."""
        return any(self.domain.holds_lag(x.num * x.den) for x in self.quotients(term.parts()))

    def weight(self, term: Term) -> int:
        if _is_plain(term):
            return super().weight(term)
        value = Quotient(term.num, term.den)
        return _length(value) * (_bits(value) + _BITS_PER_TERM)

    def _is_real_constant(self, term: Term) -> bool:
        if _is_plain(term):
            return super()._is_real_constant(term)
        return Quotient(term.num, term.den).is_constant

    def _real_mirrored(self, term: Term, is_discrete: bool) -> Term:
        if _is_plain(term):
            return super()._real_mirrored(term, is_discrete)
        if self.holds_delay(term):
            raise InputError(
                "' on a system with delays is not evaluated; .' is the plain transpose"
            )
        s = self.domain.generator()
        return self.term(self._quotient(term).at(s.reciprocal() if is_discrete else -s))

    def _real_total(self, terms: Sequence[Term]) -> Term:
        if all(map(_is_plain, terms)):
            return super()._real_total(terms)

        def add(left: Quotient, right: Quotient) -> Quotient:
            if left.den != right.den:
                self._afford(_length(left) * _length(right), _bits(left) + _bits(right))
            return left + right

        return self.term(in_pairs(add, self.quotients(terms)))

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
        return self.term(Quotient(term.num, term.den).reciprocal())

    def _real_power(self, base: Term, count: int) -> Term:
        if _is_plain(base):
            return super()._real_power(base, count)
        value = Quotient(base.num, base.den)
        self.charge(count * _degree(value), 0, 0)
        length = _length(value)
        dense = math.prod(
            count * max(pair) + 1
            for pair in zip(value.num.degrees(), value.den.degrees(), strict=True)
        )
        terms = min(math.comb(count + length - 1, count), int(dense))
        self._afford(terms, count * (_bits(value) + (length - 1).bit_length()))
        return self.term(Quotient(value.num**count, value.den**count))

    def _afford(self, terms: int, bits: int) -> None:
        if terms * (bits + _BITS_PER_TERM) > limits.VALUE_BITS:
            raise LimitError(f"the value would exceed the limit, {limits.VALUE_BITS} bits")
        self.charge(0, terms, bits)


def _is_plain(term: Term) -> bool:
    return type(term.num) is fmpq_poly


def _length(value: Quotient) -> int:
    return max(len(value.num), len(value.den))


def _degree(value: Quotient) -> int:
    return int(max(value.num.total_degree(), value.den.total_degree()))


def _bits(value: Quotient) -> int:
    """About log2 of the largest coefficient; 0 for ±1."""
    return int(max(x.bit_length() for part in (value.num, value.den) for x in part.coeffs())) - 1
