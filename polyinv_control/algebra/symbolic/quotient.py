"""Quotients of integer polynomials in several variables. The first is the variable s."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mpoly

from ...engines.long_work import FEWER_PARAMETERS, announce
from ...errors import DivisionError

_SECONDS_PER_PRODUCT = 3e-8  # of two terms
_DERIVATIVE_PRODUCTS = 3  # for each pair of terms, with the gcd that follows


@dataclass(frozen=True, slots=True)
class Quotient:
    """`num / den` in lowest terms, where the leading term of `den` is positive."""

    num: fmpz_mpoly
    den: fmpz_mpoly

    @classmethod
    def of(cls, num: fmpz_mpoly, den: fmpz_mpoly | None = None) -> "Quotient":
        """Put a quotient in lowest terms."""
        if den is None or den.is_one():
            return cls(num, num.context().constant(1))
        return cls.without(num, den, num.gcd(den))

    @classmethod
    def without(cls, num: fmpz_mpoly, den: fmpz_mpoly, common: fmpz_mpoly) -> "Quotient":
        """From a quotient whose greatest common divisor is known."""
        if not common.is_one():
            num, den = num / common, den / common
        return cls(num, den) if den.leading_coefficient() > 0 else cls(-num, -den)

    @property
    def is_polynomial(self) -> bool:
        """Whether it is one in s; its coefficients may still be quotients."""
        return degree(self.den) == 0

    @property
    def is_constant(self) -> bool:
        """Whether s does not occur."""
        return degree(self.num) <= 0 and self.is_polynomial

    @property
    def is_number(self) -> bool:
        """Whether no generator occurs."""
        return bool(self.num.is_constant() and self.den.is_constant())

    def as_number(self) -> fmpq:
        """The value of one that `is_number`."""
        return fmpq(self.num.leading_coefficient(), self.den.leading_coefficient())

    def reciprocal(self) -> "Quotient":
        """One over the quotient."""
        if not self:
            raise DivisionError("division by zero")
        return Quotient.without(self.den, self.num, self.num.context().constant(1))

    def derivative(self, index: int) -> "Quotient":
        """With respect to the generator of that index."""
        num, den = self.num, self.den
        _announce_products(_DERIVATIVE_PRODUCTS * len(den) * max(len(num), len(den)))
        return Quotient.of(num.derivative(index) * den - num * den.derivative(index), den**2)

    def at(self, point: "Quotient") -> "Quotient":
        """With a value in place of s."""
        return self.composed([point, *map(Quotient.of, self.num.context().gens()[1:])])

    def composed(self, images: Sequence["Quotient"]) -> "Quotient":
        """With a value for each generator."""
        return composed(self.num, images) / composed(self.den, images)

    def __bool__(self) -> bool:
        return bool(self.num)

    def __neg__(self) -> "Quotient":
        return Quotient(-self.num, self.den)

    def __add__(self, other: "Quotient") -> "Quotient":
        if not (self and other):
            return self or other
        if self.den == other.den:
            return Quotient.of(self.num + other.num, self.den)
        _announce_products(
            len(self.den) * (len(other.den) + len(other.num)) + len(self.num) * len(other.den)
        )
        # Only what the two denominators share can cancel (Henrici).
        shared = self.den.gcd(other.den)
        mine, theirs = self.den / shared, other.den / shared
        num = self.num * theirs + other.num * mine
        return Quotient.without(num, self.den * theirs, num.gcd(shared))

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient") -> "Quotient":
        if not (self and other):
            return other if self else self
        _announce_products(len(self.num) * len(other.num) + len(self.den) * len(other.den))
        first, second = Quotient.of(self.num, other.den), Quotient.of(other.num, self.den)
        return Quotient(first.num * second.num, first.den * second.den)

    def __pow__(self, count: int) -> "Quotient":
        base = self if count >= 0 else self.reciprocal()
        return Quotient(base.num ** abs(count), base.den ** abs(count))

    def __truediv__(self, other: "Quotient") -> "Quotient":
        return self * other.reciprocal()


def _announce_products(count: int) -> None:
    announce(_SECONDS_PER_PRODUCT * count, "arithmetic on these long formulas", FEWER_PARAMETERS)


def degree(polynomial: fmpz_mpoly) -> int:
    """The degree in s, or -1 for zero. Terms are ordered by their power of s first."""
    return int(polynomial.monomial(0)[0]) if polynomial else -1


def by_powers(polynomial: fmpz_mpoly) -> dict[int, fmpz_mpoly]:
    """The nonzero coefficient of each power of s, the highest first."""
    s, found = polynomial.context().gen(0), {}
    while polynomial:
        power = degree(polynomial)
        found[power], polynomial = divmod(polynomial, s**power)
    return found


def leading_in_s(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """The coefficient of the highest power of s."""
    return by_powers(polynomial)[degree(polynomial)]


def content_of(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """The greatest factor that is free of s."""
    return reduce(fmpz_mpoly.gcd, by_powers(polynomial).values(), polynomial.context().constant(0))


def composed(polynomial: fmpz_mpoly, images: Sequence[Quotient]) -> Quotient:
    """With a value for each generator. For a/b, each power p^k becomes a^k b^(d - k), over b^d."""
    context, degrees = images[0].num.context(), [max(k, 0) for k in polynomial.degrees()]
    below = [k for k, x in enumerate(images) if degrees[k] and not x.den.is_one()]
    if below:
        polynomial = (
            polynomial.context()
            .append_gens(*(f"below{k}" for k in below))
            .from_dict(
                {(*p, *(degrees[k] - p[k] for k in below)): x for p, x in polynomial.terms()}
            )
        )
    values = *(x.num for x in images), *(images[k].den for k in below)
    den = math.prod((images[k].den ** degrees[k] for k in below), start=context.constant(1))
    return Quotient.of(polynomial.compose(*values, ctx=context), den)


def irreducible(polynomial: fmpz_mpoly) -> tuple[fmpq, list[tuple[fmpz_mpoly, int]]]:
    """The content, and the factors with their powers.

    python-flint's `fmpz_mpoly.factor` overflows on coefficients beyond a machine word.
    """
    context = polynomial.context()
    content, factors = fmpq_mpoly_ctx.from_context(context).from_dict(polynomial.to_dict()).factor()
    whole = ({powers: value.p for powers, value in factor.terms()} for factor, _ in factors)
    return content, [
        (context.from_dict(x), int(own[1])) for x, own in zip(whole, factors, strict=True)
    ]


def common_denominator(entries: Iterable[Quotient], one: fmpz_mpoly) -> fmpz_mpoly:
    """The least one."""
    multiple = one
    for entry in entries:
        if not entry.den.is_one() and entry.den != multiple:
            multiple = multiple * (entry.den / multiple.gcd(entry.den))
    return multiple
