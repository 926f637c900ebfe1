"""Holds and matched poles as formulas, by the method of `sampling.py`.

A polynomial is a `Quotient` whose denominator is free of the variable.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly

from ...algebra.scalars.elementary import sampling_digits
from ...algebra.scalars.numbers import exact_value
from ...algebra.scalars.polynomials import monic
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.calculus import Calculus
from ...algebra.symbolic.domain import Domain, univariate
from ...algebra.symbolic.functions import ROOT
from ...algebra.symbolic.quotient import Quotient, degree, leading_in_s
from ...algebra.symbolic.relations import simplified
from ...algebra.symbolic.writing import to_expression, write_quotient
from ...analysis.closed_forms import Factors, coefficients_of, factors_in_variable, square_part
from ...analysis.roots import root_balls
from ...engines.long_work import FEWER_PARAMETERS, announce
from ...errors import InputError, warn
from .sampling import HOLDS, exponential_modulo, multiplication

_SIGN_TRIALS = 60
_SECONDS_PER_TERM = 4e-5
_MOST_COUNTED = 20  # unrelated poles; so many take longer than anyone waits


class Mode(NamedTuple):
    """The roots of one monic factor."""

    factor: Quotient
    step: Quotient
    """exp(s dt) modulo the factor."""
    image: Quotient
    """The monic polynomial whose roots are exp(s dt)."""


@dataclass
class Sampler:
    """For quotients whose poles are roots of the polynomial that it is made for."""

    domain: Domain
    period: Quotient
    modes: list[Mode]

    @classmethod
    def of(cls, domain: Domain, period: Quotient, polynomial: fmpz_mpoly) -> "Sampler":
        """Its domain has the functions that the roots need."""
        factors = factors_in_variable(polynomial * domain.context.gen(0), domain)
        # The sum over n unrelated poles has n! 2^n terms.
        moving = sum(degree(factor) for factor, _ in factors if any(factor.degrees()[1:]))
        count = min(moving, sum(power > 0 for power in polynomial.degrees()[1:]), _MOST_COUNTED)
        seconds = _SECONDS_PER_TERM * math.factorial(count) * 2**count
        announce(seconds, "sampling this formula", FEWER_PARAMETERS)
        digits = sampling_digits(_exponents(factors, period), degree(polynomial))
        calculus = Calculus(domain, digits=digits)
        modes = [_mode(factor, period, domain, calculus, digits) for factor, _ in factors]
        adopt = calculus.domain.adopt
        return cls(calculus.domain, adopt(period), [Mode(*map(adopt, mode)) for mode in modes])

    def held(self, entry: Quotient, method: str) -> Quotient:
        """One of `HOLDS`."""
        z, one = self.domain.generator(), self.domain.one
        response, total = self.domain.adopt(entry) / z ** HOLDS[method], self.domain.zero
        num = Quotient.of(response.num, leading_in_s(response.den))
        for mode, power, weight in self._partial_fractions(response.den):
            # Sample k is the highest coefficient of residue · step^k, modulo the modulus.
            modulus, step = mode.factor**power, self._step(mode, power)
            size, samples = degree(modulus.num), self.domain.zero
            residue = self.modulo(self.modulo(num, modulus) * weight, modulus)
            for k in range(size):
                residue = self.modulo(residue * step, modulus) if k else residue
                samples = samples * z + self.divided(residue, z ** (size - 1))[0]
            poles = mode.image**power
            total += self.divided(poles * samples, z**size)[0] / poles
        return total * [self.period * z, z - one, (z - one) ** 2 / self.period][HOLDS[method]]

    def step(self, polynomial: fmpz_mpoly) -> Quotient:
        """exp(s dt) modulo the polynomial."""
        total, whole = self.domain.zero, Quotient.of(polynomial, leading_in_s(polynomial))
        for mode, power, weight in self._partial_fractions(polynomial):
            modulus = mode.factor**power
            own = self.modulo(self._step(mode, power) * weight, modulus)
            total += own * self.divided(whole, modulus)[0]
        return total

    def matched(self, polynomial: fmpz_mpoly) -> Quotient:
        """With its roots at exp(s dt), and with the same asymptote at low frequencies."""
        domain, own = self.domain, self.domain.adopt(Quotient.of(polynomial)).num
        total = Quotient.of(leading_in_s(own))
        for mode, power in self._powers(own):
            at_rest = mode.factor.at(domain.zero)
            gain = at_rest / mode.image.at(domain.one) if at_rest else self.period.reciprocal()
            total *= (mode.image * gain) ** power
        return total

    def modulo(self, polynomial: Quotient, modulus: Quotient) -> Quotient:
        """The remainder."""
        return self.divided(polynomial, modulus)[1]

    def _powers(self, polynomial: fmpz_mpoly) -> Iterator[tuple[Mode, int]]:
        rest = Quotient.of(polynomial)
        for mode in self.modes:
            power = 0
            while not (found := self.divided(rest, mode.factor))[1]:
                rest, power = found[0], power + 1
            if power:
                yield mode, power
        assert rest.is_constant

    def _partial_fractions(self, den: fmpz_mpoly) -> Iterator[tuple[Mode, int, Quotient]]:
        """Each mode of the monic den, its power, and the numerator of its term in 1 / den."""
        powers = list(self._powers(den))
        for mode, power in powers:
            modulus, weight = mode.factor**power, self.domain.one
            for other, count in powers:
                if other is not mode:
                    inverse = self._inverse(other.factor, modulus)
                    weight = self.modulo(weight * inverse**count, modulus)
            yield mode, power, weight

    def _step(self, mode: Mode, power: int) -> Quotient:
        """exp(s dt) modulo a power of the factor.

        Newton's method splits s into an exact root of the factor, and a rest whose series ends.
        """
        modulus, root = mode.factor**power, self.domain.generator()
        while error := self.modulo(mode.factor.at(root), modulus):
            slope = self._inverse(mode.factor.derivative(0).at(root), modulus)
            root = self.modulo(root - error * slope, modulus)
        rest, series = (self.domain.generator() - root) * self.period, self.domain.one
        for k in range(power - 1, 0, -1):
            term = series * rest * self.domain.number(fmpq(1, k))
            series = self.domain.one + self.modulo(term, modulus)
        return self.modulo(mode.step.at(root) * series, modulus)

    def _inverse(self, polynomial: Quotient, modulus: Quotient) -> Quotient:
        """By Euclid's algorithm."""
        first, second = modulus, self.modulo(polynomial, modulus)
        earlier, weight = self.domain.zero, self.domain.one
        while not second.is_constant:
            first, (quotient, second) = second, self.divided(first, second)
            earlier, weight = weight, earlier - quotient * weight
        return weight / second

    def divided(self, num: Quotient, den: Quotient) -> tuple[Quotient, Quotient]:
        """The quotient and the remainder."""
        quotient, order = self.domain.zero, degree(den.num)
        lead = Quotient.of(leading_in_s(den.num), den.den)
        while degree(num.num) >= order:
            shift = self.domain.context.gen(0) ** (degree(num.num) - order)
            term = Quotient.of(leading_in_s(num.num) * shift, num.den) / lead
            quotient, num = quotient + term, num - term * den
        return quotient, simplified(self.domain, [num])[0]


def written_in_s(domain: Domain, polynomial: fmpz_mpoly) -> str:
    """For a message about the continuous model, whose domain is already that of the result."""
    return write_quotient(domain.in_variable(Variable()), Quotient.of(polynomial))


def _exponents(factors: Factors, period: Quotient) -> Iterator[fmpq]:
    """The parts of s dt, for the poles at which that is a number."""
    for factor, _ in factors:
        if period.is_number and not any(factor.degrees()[1:]):
            time = period.as_number()
            for root in root_balls(fmpq_poly(univariate(factor)).numer()):
                yield from (exact_value(x.mid()) * time for x in (root.real, root.imag))


def _mode(
    factor: fmpz_mpoly, period: Quotient, domain: Domain, calculus: Calculus, digits: int
) -> Mode:
    own = Quotient.of(factor, leading_in_s(factor))
    if period.is_number and not any(factor.degrees()[1:]):
        modulus = monic(fmpq_poly(univariate(factor)))
        time = period.as_number()
        step = exponential_modulo(modulus, time, digits)
        return Mode(own, *map(domain.polynomial, (step, multiplication(step, modulus).charpoly())))
    if degree(factor) > 2:
        raise InputError(
            "this method needs the roots in closed form, but "
            f"{written_in_s(domain, factor)} has no factor of degree two or less; "
            'method="bilinear" takes any model, and so does a number for the sampling time after '
            "subs has given the parameters values"
        )
    a, b, *rest = coefficients_of(factor)
    centre = -b / a / domain.number(fmpq(degree(factor)))
    decay = calculus.apply("exp", centre * period)
    if not rest:
        return Mode(own, decay, calculus.domain.generator() - decay)
    # The roots are centre ± w or centre ± jw. The sign of w cancels in all that follows.
    (discriminant,) = simplified(domain, [b * b - domain.number(fmpq(4)) * a * rest[0]])
    outside, inside = square_part(discriminant.num * discriminant.den, domain)
    is_real = _has_real_roots(factor, inside, domain)
    radicand = Quotient.of(inside if is_real else -inside)
    # Alone, the root of a number would be rounded; as sqrt(3 T²)/T it stays exact.
    scale = period if inside.is_constant() and radicand != domain.one else domain.one
    root = calculus.apply(ROOT, radicand * scale**2, 2)
    rate = root * calculus.domain.adopt(Quotient.of(outside, discriminant.den) / (a + a) / scale)
    angle = rate * calculus.domain.adopt(period)
    even, odd = (calculus.apply(name + "h" * is_real, angle) for name in ("cos", "sin"))
    z = calculus.domain.generator()
    centre, decay, rate, even = map(calculus.domain.adopt, (centre, decay, rate, even))
    step = decay * (even + odd * (z - centre) / rate)
    return Mode(own, step, z * z - (even + even) * decay * z + decay * decay)


def _has_real_roots(factor: fmpz_mpoly, discriminant: fmpz_mpoly, domain: Domain) -> bool:
    """As the assumptions say, or else all positive values. If those differ, they are complex."""
    value = to_expression(domain, Quotient.of(discriminant))
    if value.is_nonnegative or value.is_nonpositive:
        return bool(value.is_nonnegative)
    symbols, signs = sorted(value.free_symbols, key=str), set()
    for sizes in 10 ** np.random.default_rng(0).uniform(-2, 2, (_SIGN_TRIALS, len(symbols))):
        pairs = zip(symbols, map(sympy.Float, sizes), strict=True)
        if (found := value.xreplace({x: -k if x.is_nonpositive else k for x, k in pairs})).is_real:
            signs.add(bool(found > 0))
    if len(signs) != 1:
        warn(
            f"the roots of {written_in_s(domain, factor)} were taken as complex, "
            f"so the result holds where {write_quotient(domain, Quotient.of(-discriminant))} > 0. "
            "For other values call subs before sample, or write the factor by its real roots",
            UserWarning,
        )
    return signs == {True}
