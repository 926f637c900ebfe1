"""Strict inequalities in real parameters, as a short SymPy condition that means the same.

That a product is positive says that no factor is zero, and that an even number of them is negative.
Two such statements may be multiplied, which takes out the factors that they share.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import sympy
from flint import fmpq, fmpz_mpoly

from ...engines.long_work import FEWER_PARAMETERS, announce
from ...errors import LimitError
from ..scalars.long_calls import isolated_roots
from .domain import Domain, univariate
from .functions import ROOT, Function
from .quotient import Quotient, composed, irreducible
from .relations import simplified
from .writing import to_expression

_MOST_TERMS = 50_000
_SECONDS_PER_TERM = 1e-3  # for SymPy to build a condition and to sort its parts
_MOST_COMPARED = 300_000  # terms in all, in the search for factors whose signs follow from others
_HIGHEST_SEARCHED = 20  # degree of a factor in one parameter whose real roots are looked for
_LONGEST_SEARCHED = 500  # bits of its coefficients


class _Sign(NamedTuple):
    """What is known of a value: that it times `sign` is not negative, or even positive."""

    sign: int
    is_strict: bool


class _Product(NamedTuple):
    """The statement that the product of the factors with these numbers has this sign."""

    factors: frozenset[int]
    sign: int


_UNKNOWN, _POSITIVE = _Sign(0, False), _Sign(1, True)


def conjunction(
    domain: Domain, positive: Iterable[Sequence[fmpz_mpoly]], nonzero: Iterable[fmpz_mpoly]
) -> sympy.Basic:
    """Each product in `positive` is so, and nothing in `nonzero` is zero."""
    stated = [*positive, *([x, x] for x in nonzero)]
    products = [simplified(domain, list(map(Quotient.of, parts))) for parts in stated]
    if not all(map(all, products)):
        return sympy.false
    if (terms := sum(max(len(x.num) for x in parts) for parts in products)) > _MOST_TERMS:
        raise LimitError(
            f"the conditions have {terms} terms, and the limit is {_MOST_TERMS}; {FEWER_PARAMETERS}"
        )
    announce(_SECONDS_PER_TERM * terms, "writing these conditions", FEWER_PARAMETERS)
    return _Conjunction(domain, products).expression()


def where_real(domain: Domain, function: Function) -> sympy.Basic:
    """The condition under which a function of real parameters is real."""
    x = to_expression(domain, domain.adopt(function.argument))
    if function.name in ("asin", "acos"):
        return (x >= -1) & (x <= 1)
    return x >= 0 if function.name == ROOT else x > 0 if function.name == "log" else sympy.true


class _Conjunction:
    """A statement is dropped only if it follows from the assumptions and from those that stay."""

    def __init__(self, domain: Domain, products: Iterable[Sequence[Quotient]]) -> None:
        self._domain = domain
        self._factors: list[fmpz_mpoly] = []
        self._signs = [_UNKNOWN, *_assumed_signs(domain)]
        # A decay exp(-x) with x > 0 is 1/(1 + t) for some t > 0, which shows more signs.
        self._images = list(map(Quotient.of, domain.context.gens()))
        for k, function in domain.function_indices.items():
            x = domain.adopt(function.argument)
            if function.name == "exp" and _sign_of(-x.num * x.den, self._signs) == _POSITIVE:
                self._images[k] = (domain.one + self._images[k]).reciprocal()
        self._products = list(map(self._factored, products))
        self._settled: set[int] = set()
        """The factors that cannot be zero."""
        self._allowance = _MOST_COMPARED
        while self._take_out_shared() or self._take_out_known():
            pass

    def _factored(self, parts: Sequence[Quotient]) -> _Product:
        odd, sign = set[int](), 1
        for polynomial in (side for x in parts for side in (x.num, x.den)):
            content, factors = irreducible(polynomial)
            sign *= 1 if content > 0 else -1
            for factor, power in factors:
                if factor not in self._factors:
                    self._factors.append(factor)
                odd ^= {self._factors.index(factor)} if power % 2 else set()
        return _Product(frozenset(odd), sign)

    def _take_out_shared(self) -> bool:
        """Shorten one statement by another, if that can be done."""
        for (i, own), (_, other) in permutations(enumerate(self._products), 2):
            if self._length(rest := own.factors ^ other.factors) < self._length(own.factors):
                self._products[i] = _Product(rest, own.sign * other.sign)
                return True
        return False

    def _length(self, factors: Iterable[int]) -> int:
        return sum(len(self._factors[k]) for k in factors)

    def _take_out_known(self) -> bool:
        """Take out one factor whose sign follows from the statements on other single factors."""
        for k in sorted(range(len(self._factors)), key=lambda k: len(self._factors[k])):
            if k not in self._settled and (known := self._implied_sign(k)).sign:
                self._settled |= {k} if known.is_strict else set()
                if any(k in own.factors for own in self._products):
                    self._products = [
                        _Product(factors - {k}, sign * known.sign if k in factors else sign)
                        for factors, sign in self._products
                    ]
                    return True
        return False

    def _implied_sign(self, number: int) -> _Sign:
        factor, signs = self._factors[number], list(self._signs)
        given = [
            self._factors[min(factors)] * sign
            for factors, sign in self._products
            if len(factors) == 1 and number not in factors
        ]
        for other in (x for x in given if len(x) == 1):  # a lone generator
            signs[other.degrees().index(1)] = _Sign(int(other.leading_coefficient()), True)
        if (known := _sign_of(factor, signs)).is_strict or self._allowance < len(factor) ** 2:
            return known
        self._allowance -= len(factor) ** 2
        if (own := _sign_of(composed(factor, self._images).num, signs)).sign and own.is_strict:
            return own
        terms = factor.to_dict()
        for other in (x for x in given if 1 < len(x) ** 2 <= self._allowance):
            self._allowance -= len(other) * (len(factor) + len(other))
            # The factor may be a multiple of the other, and a rest of the same sign.
            for ratio in {fmpq(terms[p], value) for p, value in other.terms() if p in terms}:
                sign = 1 if ratio > 0 else -1
                if _sign_of(factor * ratio.q - other * ratio.p, signs).sign == sign:
                    return _Sign(sign, True)
        return _sign_without_roots(factor, signs) or known

    def expression(self) -> sympy.Basic:
        """Factors of even power, and those that may only touch zero, remain as `Ne`."""
        if _Product(frozenset(), -1) in self._products:
            return sympy.false
        stated = self._settled.union(*(own.factors for own in self._products))
        unequal = (
            sympy.Ne(*self._sides([x])[:2], evaluate=False)
            for k, x in enumerate(self._factors)
            if k not in stated
        )
        return sympy.And(*unequal, *(self._inequality(x) for x in self._products if x.factors))

    def _inequality(self, product: _Product) -> sympy.Basic:
        left, right, sign = self._sides([self._factors[k] for k in product.factors])
        return (sympy.Gt if sign == product.sign else sympy.Lt)(left, right, evaluate=False)

    def _sides(self, factors: Sequence[fmpz_mpoly]) -> tuple[sympy.Expr, sympy.Expr, int]:
        """Two sides whose difference has the sign of the product, times the third result."""
        first = factors[0]
        if len(factors) == 1 and len(first) == 2 and not any(first.monomial(1)):
            slope, constant = map(int, first.coeffs())
            term = to_expression(self._domain, Quotient.of((first - constant) / slope))
            return term, sympy.Rational(-constant, slope), 1 if slope > 0 else -1
        parts = (to_expression(self._domain, Quotient.of(x)) for x in factors)
        return sympy.Mul(*parts), sympy.S.Zero, 1


def _assumed_signs(domain: Domain) -> Iterator[_Sign]:
    """Those of the parameters and their functions, wherever all are real."""
    real = {x: sympy.Dummy(real=True) for x in domain.parameters if not x.is_real}
    if domain.variable.period_name:
        real[domain.variable.dt] = sympy.Dummy(positive=True)
    for k in range(1, len(domain.symbols) + 1):
        x = to_expression(domain, domain.generator(k)).xreplace(real)
        name = domain.function_indices[k].name if k in domain.function_indices else None
        if x.is_positive or name in ("exp", "cosh"):
            yield _POSITIVE
        elif x.is_nonnegative or name == ROOT:
            yield _Sign(1, False)
        else:
            yield _Sign(-1 if x.is_nonpositive else 0, bool(x.is_nonzero))


def _sign_of(polynomial: fmpz_mpoly, signs: Sequence[_Sign]) -> _Sign:
    """It is known where all terms have the same."""
    found, is_strict = set(), False
    for powers, value in polynomial.terms():
        held = [(own, int(power)) for own, power in zip(signs, powers, strict=False) if power]
        found.add(math.prod(own.sign for own, k in held if k % 2) * (1 if value > 0 else -1))
        is_strict |= all(own.is_strict for own, _ in held)
        if 0 in found or len(found) > 1:
            return _Sign(0, len(polynomial) == 1 and is_strict)
    return _Sign(found.pop(), is_strict) if found else _UNKNOWN


def _sign_without_roots(factor: fmpz_mpoly, signs: Sequence[_Sign]) -> _Sign | None:
    """That of a factor in one generator, if it has no root on the side where that lies."""
    held = [k for k, power in enumerate(factor.degrees()) if power]
    if len(held) > 1 or not 1 < factor.total_degree() <= _HIGHEST_SEARCHED:
        return None
    polynomial, side = univariate(factor, held[0]), signs[held[0]].sign
    if polynomial.height_bits() > _LONGEST_SEARCHED:
        return None
    if all(x.real * side < 0 for x in isolated_roots(polynomial, 64) if x.imag.is_zero()):
        return _Sign(1 if polynomial[0] > 0 else -1, True)
    return None
