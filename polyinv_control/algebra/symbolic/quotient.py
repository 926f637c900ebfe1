"""Quotients of integer polynomials in several variables. The first is the variable s."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mpoly

from ...engines.long_work import FEWER_PARAMETERS, announce
from ...errors import DivisionError

_SECONDS_PER_PRODUCT = 3e-8  # of two terms
_DERIVATIVE_PRODUCTS = 3  # for each pair of terms, with the gcd that follows


@dataclass(frozen=True, slots=True)
class Quotient:
    """`top / bottom` in lowest terms, where the leading term of `bottom` is positive."""

    top: fmpz_mpoly
    bottom: fmpz_mpoly

    @classmethod
    def of(cls, top: fmpz_mpoly, bottom: fmpz_mpoly | None = None) -> "Quotient":
        """Put a quotient in lowest terms."""
        if bottom is None or bottom.is_one():
            return cls(top, top.context().constant(1))
        return cls.without(top, bottom, top.gcd(bottom))

    @classmethod
    def without(cls, top: fmpz_mpoly, bottom: fmpz_mpoly, common: fmpz_mpoly) -> "Quotient":
        """From a quotient whose greatest common divisor is known."""
        if not common.is_one():
            top, bottom = top / common, bottom / common
        return cls(top, bottom) if bottom.leading_coefficient() > 0 else cls(-top, -bottom)

    @property
    def is_polynomial(self) -> bool:
        """Whether it is one in s; its coefficients may still be quotients."""
        return degree(self.bottom) == 0

    @property
    def is_constant(self) -> bool:
        """Whether s does not occur."""
        return degree(self.top) <= 0 and self.is_polynomial

    def reciprocal(self) -> "Quotient":
        """One over the quotient."""
        if not self:
            raise DivisionError("division by zero")
        return Quotient.without(self.bottom, self.top, self.top.context().constant(1))

    def derivative(self, index: int) -> "Quotient":
        """With respect to the generator of that index."""
        top, bottom = self.top, self.bottom
        _announce_products(_DERIVATIVE_PRODUCTS * len(bottom) * max(len(top), len(bottom)))
        return Quotient.of(
            top.derivative(index) * bottom - top * bottom.derivative(index), bottom**2
        )

    def at(self, point: "Quotient") -> "Quotient":
        """With a value in place of s."""
        images = [point, *map(Quotient.of, self.top.context().gens()[1:])]
        return composed(self.top, images) / composed(self.bottom, images)

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> "Quotient":
        return Quotient(-self.top, self.bottom)

    def __add__(self, other: "Quotient") -> "Quotient":
        if not (self and other):
            return self or other
        if self.bottom == other.bottom:
            return Quotient.of(self.top + other.top, self.bottom)
        _announce_products(
            len(self.bottom) * (len(other.bottom) + len(other.top))
            + len(self.top) * len(other.bottom)
        )
        # Only what the two denominators share can cancel (Henrici).
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        top = self.top * theirs + other.top * mine
        return Quotient.without(top, self.bottom * theirs, top.gcd(shared))

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient") -> "Quotient":
        if not (self and other):
            return other if self else self
        _announce_products(len(self.top) * len(other.top) + len(self.bottom) * len(other.bottom))
        first, second = Quotient.of(self.top, other.bottom), Quotient.of(other.top, self.bottom)
        return Quotient(first.top * second.top, first.bottom * second.bottom)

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


def composed(polynomial: fmpz_mpoly, images: Sequence[Quotient]) -> Quotient:
    """With a value for each generator. For a/b, each power p^k becomes a^k b^(d - k), over b^d."""
    context, degrees = images[0].top.context(), [max(k, 0) for k in polynomial.degrees()]
    below = [k for k, x in enumerate(images) if degrees[k] and not x.bottom.is_one()]
    if below:
        polynomial = (
            polynomial.context()
            .append_gens(*(f"below{k}" for k in below))
            .from_dict(
                {(*p, *(degrees[k] - p[k] for k in below)): x for p, x in polynomial.terms()}
            )
        )
    values = *(x.top for x in images), *(images[k].bottom for k in below)
    bottom = math.prod((images[k].bottom ** degrees[k] for k in below), start=context.constant(1))
    return Quotient.of(polynomial.compose(*values, ctx=context), bottom)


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
        if not entry.bottom.is_one() and entry.bottom != multiple:
            multiple = multiple * (entry.bottom / multiple.gcd(entry.bottom))
    return multiple
