"""Arithmetic on the rational functions that text and SymPy spell out, within the limits."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_poly

from ... import limits
from ...algebra.scalars.elementary import Complex, constant_power, elementary
from ...algebra.scalars.numbers import NOT_REAL
from ...algebra.scalars.polynomials import ONE, ZERO, Ratio, X, by_squaring, lowest_terms
from ...engines.long_work import announce
from ...errors import DivisionError, InputError, LimitError

_Item = TypeVar("_Item")
# Operations smaller than this are paid for by the length of the text itself.
_FREE_BITS = 2**16
# A term that holds less than this is paid for by its place in a matrix.
_FREE_TERM_BITS = 2**10
# A text may make several values of the largest size, but not so many that reading it stalls.
_TOTAL_BITS = 64 * limits.VALUE_BITS
_LONG_BITS = _TOTAL_BITS // 8  # by now, the pace is known
FROM_A_FILE = "large matrices are read far faster from arrays, or from a .mat or .mtx file"
# Even a zero coefficient takes a machine word.
_WORD_BITS = 64
# Shorter sums are paid for by the length of the text itself.
_FREE_SUM_LENGTH = 256
# A sum is charged this many times less than a product of its size, as it is far quicker.
_SUM_DISCOUNT = 16
# These allow for the objects around an entry, and for copies while a matrix is built.
_BYTES_PER_ENTRY, _BYTES_PER_COEFFICIENT = 256, 64


class Term(NamedTuple):
    """s^shift · num / den. The shift keeps s^k small, so that long sums take linear time.

    A complex term has a real term as its imaginary part. It can only be a step on the way.
    """

    num: fmpq_poly
    den: fmpq_poly = ONE
    shift: int = 0
    offset: int | None = None  # where a matrix entry stands in its text
    imaginary: "Term | None" = None

    def __bool__(self) -> bool:
        return bool(self.num) or self.imaginary is not None

    def ratio(self) -> Ratio:
        """Return the term as a ratio in lowest terms."""
        if self.imaginary is not None:
            raise InputError(NOT_REAL)
        num = self.num.left_shift(self.shift) if self.shift else self.num
        return Ratio(num, ONE) if self.den is ONE else lowest_terms(num, self.den)

    def constant(self) -> fmpq | None:
        """Return the term's value if it is a real constant, and otherwise None."""
        # A term with a parameter holds other polynomials; see `symbolic.py`.
        if not isinstance(self.num, fmpq_poly) or self.imaginary is not None:
            return None
        num, den = self.ratio()
        return num[0] if num.degree() <= 0 and den.degree() == 0 else None

    def negated(self) -> "Term":
        """Return the negative of the term."""
        imaginary = None if self.imaginary is None else self.imaginary.negated()
        return Term(-self.num, self.den, self.shift, None, imaginary)

    def parts(self) -> "tuple[Term, Term]":
        """The real part and the imaginary part."""
        return Term(self.num, self.den, self.shift), self.imaginary or NOTHING

    def conjugate(self) -> "Term":
        """The complex conjugate, for a real variable."""
        real, imaginary = self.parts()
        return complex_term(real, imaginary.negated())


NOTHING = Term(ZERO)
UNIT = Term(ONE)
VARIABLE = Term(ONE, ONE, 1)


def number(value: fmpq) -> Term:
    """A constant."""
    return Term(fmpq_poly([value]))


def complex_term(real: Term, imaginary: Term) -> Term:
    """From two real terms."""
    return real._replace(imaginary=imaginary) if imaginary else real


IMAGINARY_UNIT = complex_term(NOTHING, UNIT)


class Calculator:
    """Refuses an operation from an estimate of its size, before doing it.

    A subclass with other kinds of terms replaces the methods for real terms.
    """

    def __init__(self) -> None:
        self._spent, self._started = 0, time.monotonic()

    def charge(self, degree: int, length: int, bits: int) -> None:
        """Account for a result with `length` coefficients of `bits` each."""
        if degree > limits.DEGREE:
            raise LimitError(f"the degree would exceed the limit, {limits.DEGREE}")
        size = length * (bits + _WORD_BITS)
        if size > limits.VALUE_BITS:
            raise LimitError(f"the value would exceed the limit, {limits.VALUE_BITS} bits")
        self.spend(size if size > _FREE_BITS else 0)

    def spend(self, bits: int) -> None:
        """Account for work that the length of the text does not show."""
        self._spent += bits
        if self._spent - bits <= _LONG_BITS < self._spent <= _TOTAL_BITS:
            seconds = (time.monotonic() - self._started) * (_TOTAL_BITS / self._spent - 1)
            announce(
                seconds,
                "reaching the limit on this text's arithmetic, if it goes on so,",
                FROM_A_FILE,
            )
        if self._spent > _TOTAL_BITS:
            raise LimitError(f"the values together would exceed the limit, {_TOTAL_BITS} bits")

    def charge_for(self, term: Term) -> None:
        """Account for the memory of a new term."""
        self.spend(weight if (weight := self.weight(term)) > _FREE_TERM_BITS else 0)

    def weight(self, term: Term) -> int:
        """About the bits that a term holds."""
        parts = term.num, term.den
        return sum(int(part.length()) * (_bits(part) + _WORD_BITS) for part in parts)

    def is_constant(self, term: Term) -> bool:
        """Whether the term is free of the variable."""
        return all(map(self._is_real_constant, term.parts()))

    def total(self, terms: Sequence[Term]) -> Term:
        """The sum."""
        if all(term.imaginary is None for term in terms):
            return self._real_total(terms)
        real, imaginary = zip(*(term.parts() for term in terms), strict=True)
        return complex_term(self._real_total(real), self._real_total(imaginary))

    def multiply(self, left: Term, right: Term) -> Term:
        """The product."""
        if left.imaginary is right.imaginary is None:
            return self._real_product(left, right)
        (a, b), (c, d), times = left.parts(), right.parts(), self._real_product
        return complex_term(
            self._real_total([times(a, c), times(b, d).negated()]),
            self._real_total([times(a, d), times(b, c)]),
        )

    def reciprocal(self, term: Term) -> Term:
        """One over the term."""
        if term.imaginary is None:
            return self._real_reciprocal(term)
        conjugate = term.conjugate()
        return self.multiply(conjugate, self._real_reciprocal(self.multiply(term, conjugate)))

    def divide(self, num: Term, den: Term) -> Term:
        """The quotient."""
        return self.multiply(num, self.reciprocal(den))

    def power(self, base: Term, exponent: Term) -> Term:
        """A whole power of any term, or any power of a number."""
        value = exponent.constant()
        if value is None or value.q != 1:
            numbers = complex_constant(base), complex_constant(exponent)
            if numbers[0] is not None and numbers[1] is not None:
                return complex_term(*map(number, constant_power(numbers[0], numbers[1])))
        if (count := whole_exponent(value)) < 0:
            base, count = self.reciprocal(base), -count
        if base.imaginary is None:
            return self._real_power(base, count)
        return by_squaring(base, count, self.multiply) if count else UNIT

    def function(self, name: str, term: Term) -> Term:
        """An elementary function of a number."""
        if (value := complex_constant(term)) is not None:
            return complex_term(*map(number, elementary(name, value)))
        also = ", or a dead time as in exp(-3s)" * (name == "exp")
        raise InputError(f"{name} takes a number{also}; this is not a polynomial")

    def mirrored(self, term: Term, *, is_discrete: bool) -> Term:
        """The term at -s, or at 1/z."""
        real, imaginary = (self._real_mirrored(part, is_discrete) for part in term.parts())
        return complex_term(real, imaginary)

    def _is_real_constant(self, term: Term) -> bool:
        return term.constant() is not None

    def _real_mirrored(self, term: Term, is_discrete: bool) -> Term:
        if not is_discrete:
            return _cancelled(term.ratio()[0](-X), term.ratio()[1](-X), 0)
        length = max(part.length() for part in term.ratio())
        num, den = ([part[k] for k in reversed(range(length))] for part in term.ratio())
        return _cancelled(fmpq_poly(num), fmpq_poly(den), 0)

    def _real_total(self, terms: Sequence[Term]) -> Term:
        """Add the terms, joining neighbours in degree first."""
        pending = sorted((term for term in terms if term.num), key=lambda term: term.shift)
        return in_pairs(self._add, pending) if pending else NOTHING

    def _real_product(self, left: Term, right: Term) -> Term:
        shift = left.shift + right.shift
        num = self._times(left.num, right.num, shift)
        return _cancelled(num, self._times(left.den, right.den), shift)

    def _real_reciprocal(self, term: Term) -> Term:
        if not term.num:
            raise DivisionError("division by zero")
        return _cancelled(term.den, term.num.left_shift(term.shift), 0)

    def _real_power(self, base: Term, count: int) -> Term:
        for part, shift in ((base.num, base.shift), (base.den, 0)):
            degree = max(part.degree(), 0)
            growth = _bits(part) + degree.bit_length()
            self.charge(count * (degree + shift), count * degree + 1, count * growth)
        num = ONE if base.num is ONE else base.num**count
        return _cancelled(num, base.den**count, base.shift * count)

    def _add(self, low: Term, high: Term) -> Term:
        first = self._times(low.num, high.den)
        second = self._times(high.num, low.den).left_shift(high.shift - low.shift)
        length = max(first.length(), second.length())
        if length > _FREE_SUM_LENGTH:
            self.spend(length * (_bits(first) + _bits(second) + _WORD_BITS) // _SUM_DISCOUNT)
        return _cancelled(first + second, self._times(low.den, high.den), low.shift)

    def _times(self, left: fmpq_poly, right: fmpq_poly, shift: int = 0) -> fmpq_poly:
        degree = left.degree() + right.degree()
        if left is ONE or right is ONE:
            self.charge(degree + shift, 0, 0)
            return right if left is ONE else left
        self.charge(degree + shift, degree + 1, _bits(left) + _bits(right))
        return left * right


def in_pairs(add: Callable[[_Item, _Item], _Item], items: list[_Item]) -> _Item:
    """The sum by pairs of neighbours, so that a long one takes about linear time."""
    while len(items) > 1:
        sums = list(map(add, items[::2], items[1::2]))
        items = sums + items[2 * len(sums) :]
    return items[0]


def complex_constant(term: Term) -> Complex | None:
    """The real and the imaginary part, if the term is a number."""
    real, imaginary = (part.constant() for part in term.parts())
    return None if real is None or imaginary is None else (real, imaginary)


def whole_exponent(exponent: fmpq | None) -> int:
    """An exponent that is a whole number within the limit."""
    if exponent is None or exponent.q != 1:
        raise InputError("an exponent must be a whole number; this is not a polynomial")
    if abs(exponent) > limits.DEGREE:
        raise LimitError(f"the exponent is beyond the limit, {limits.DEGREE}")
    return int(exponent.p)


def term_bytes(term: Term) -> int:
    """The memory that a real term takes as an entry of a matrix, with its copies on the way."""
    if not term.num:
        return _BYTES_PER_COEFFICIENT
    digits = term.num.length() * _bits(term.num) // 8
    return int(
        _BYTES_PER_ENTRY + _BYTES_PER_COEFFICIENT * (term.shift + term.num.length()) + 2 * digits
    )


def _bits(polynomial: fmpq_poly) -> int:
    """Roughly log2 of the largest numerator times the denominator; 0 for ±1."""
    return max(int(polynomial.numer().height_bits() + polynomial.denom().bit_length()) - 2, 0)


def _cancelled(num: fmpq_poly, den: fmpq_poly, shift: int) -> Term:
    if den is not ONE and den.degree() > 0:
        num, den = lowest_terms(num, den)
    if den is ONE or den.degree() > 0:
        return Term(num, den, shift)
    return Term(num if den == 1 else num / den[0], ONE, shift)
