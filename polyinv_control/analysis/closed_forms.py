"""The factors of a polynomial with parameters, and their roots as formulas."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly

from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.functions import ROOT
from ..algebra.symbolic.quotient import (
    Quotient,
    by_powers,
    composed,
    content_of,
    degree,
    irreducible,
    leading_in_s,
)
from ..algebra.symbolic.relations import real_points, simplified
from ..algebra.symbolic.writing import to_expression
from .formula_roots import Root

Factors = list[tuple[fmpz_mpoly, int]]

_NEAR = 1e-3  # roots this close at an arbitrary point may be one root, written in two ways


def factors_in_variable(
    polynomial: fmpz_mpoly, domain: Domain, others: Iterable[fmpz_mpoly] = ()
) -> Factors:
    """The irreducible factors that hold the variable, with their powers, the lowest degree first.

    No two share a root and none has a double one, whatever ties the functions of parameters.
    The polynomial has no dead time. Each factor shares all its roots or none with one of `others`.
    """
    is_tied = any(polynomial.degrees()[k] > 0 for k in domain.function_indices)
    if is_tied:
        polynomial = _in_roots(_reduced(polynomial, domain), domain)
    factors = [(x, power) for x, power in irreducible(polynomial)[1] if degree(x) > 0]
    factors += [(x, 0) for own in others for x, _ in factors_in_variable(own, domain)]
    if is_tied or not all(power for _, power in factors):
        factors = _coprime([(_primitive(x, domain), power) for x, power in factors], domain)
        factors = [(x, power) for x, power in factors if power]
    return sorted(factors, key=lambda pair: (degree(pair[0]), len(pair[0]), str(pair[0])))


def closed_roots(factor: fmpz_mpoly, domain: Domain) -> list[sympy.Expr]:
    """All roots of one such factor: formulas up to degree two, and root objects beyond.

    A quadratic gives centre - offset, then centre + offset. The pair is right for all values.
    """
    coefficients = coefficients_of(factor)
    if len(coefficients) == 2:
        return [factored(-coefficients[1] / coefficients[0], domain)]
    if len(coefficients) > 3:
        values = [to_expression(domain, x) for x in coefficients]
        return [Root(k, *values) for k in range(degree(factor))]
    a, b, c = coefficients
    outside, inside = square_part(_reduced((b * b).num - 4 * (a * c).num, domain), domain)
    radicand, sines = to_expression(domain, Quotient.of(inside)), sympy.S.One
    for k, function in domain.function_indices.items():
        rest, remainder = divmod(inside, 1 - domain.context.gen(k) ** 2)
        if function.name == "cos" and not remainder:
            sines *= sympy.sin(to_expression(domain, domain.adopt(function.argument)))
            inside, radicand = rest, to_expression(domain, Quotient.of(rest))
    root = sympy.I * sympy.sqrt(-radicand) if radicand.is_negative else sympy.sqrt(radicand)
    offset = factored(Quotient.of(outside) / (a + a), domain) * sines * root
    centre = factored(-b / (a + a), domain)
    return [centre - offset, centre + offset]


def coefficients_of(polynomial: fmpz_mpoly) -> list[Quotient]:
    """That of every power of the variable, the highest first."""
    powers, zero = by_powers(polynomial), polynomial.context().constant(0)
    return [Quotient.of(powers.get(k, zero)) for k in range(degree(polynomial), -1, -1)]


def square_part(polynomial: fmpz_mpoly, domain: Domain) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """`(q, r)` with polynomial = q² r. So ±q sqrt(r) are its roots, whatever the sign of q."""
    content, factors = irreducible(polynomial)
    whole = int(sympy.sqrt(abs(int(content.p))).as_coeff_Mul()[0])
    outside = math.prod((x ** (k // 2) for x, k in factors), start=domain.one.num * whole)
    return outside, polynomial / outside**2


def factored(entry: Quotient, domain: Domain) -> sympy.Expr:
    """A formula in SymPy, as a product of its irreducible factors."""
    if not entry:
        return sympy.S.Zero
    parts = []
    for polynomial, sign in ((entry.num, 1), (entry.den, -1)):
        content, factors = irreducible(polynomial)
        parts.append(sympy.Integer(int(content.p)) ** sign)
        parts += [to_expression(domain, Quotient.of(x)) ** (sign * k) for x, k in factors]
    return sympy.Mul(*parts)


def _reduced(polynomial: fmpz_mpoly, domain: Domain) -> fmpz_mpoly:
    """By the relations, up to a factor that is a square and free of the variable."""
    (entry,) = simplified(domain, [Quotient.of(polynomial)])
    return entry.num * entry.den


def _primitive(polynomial: fmpz_mpoly, domain: Domain) -> fmpz_mpoly:
    """By the relations, and without a factor that is free of the variable."""
    if not (polynomial := _reduced(polynomial, domain)):
        return polynomial
    content = content_of(polynomial)
    return polynomial / (content if polynomial.leading_coefficient() > 0 else -content)


def _in_roots(polynomial: fmpz_mpoly, domain: Domain) -> fmpz_mpoly:
    """With m r² for k, where r is sqrt(k/m), so that factoring sees the relation."""
    for k, function in domain.function_indices.items():
        if function.name == ROOT and polynomial.degrees()[k] > 0:
            relation = (domain.generator(k) ** function.order - domain.adopt(function.argument)).num
            if j := next((j for j, power in enumerate(relation.degrees()) if power == 1), 0):
                images = list(map(Quotient.of, domain.context.gens()))
                images[j] = Quotient.of(-relation.subs({j: 0}), relation.derivative(j))
                polynomial = composed(polynomial, images).num
    return polynomial


def _coprime(factors: Factors, domain: Domain) -> Factors:
    """Split by Euclid's algorithm wherever values show roots that coincide."""
    if not _may_share_roots([x for x, _ in factors], domain):
        return factors
    for i, j in _pairs(len(factors)):
        (first, power), (second, other_power) = factors[i], factors[j]
        common, rest = first, second.derivative(0) if i == j else second
        while rest:
            common, rest = rest, divided(common, rest, domain)[1]
        if degree(common) > 0:
            parts = [(divided(factors[k][0], common, domain)[0], factors[k][1]) for k in {i, j}]
            parts.append((_primitive(common, domain), power + other_power * (i != j)))
            kept = [pair for k, pair in enumerate(factors) if k not in (i, j)]
            return _coprime(kept + [pair for pair in parts if degree(pair[0]) > 0], domain)
    return factors


def _pairs(count: int) -> Iterator[tuple[int, int]]:
    return ((i, j) for i in range(count) for j in range(i, count))


def divided(num: fmpz_mpoly, den: fmpz_mpoly, domain: Domain) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """The quotient and the remainder, each up to a factor that is free of the variable."""
    quotient, lead, s = domain.zero.num, leading_in_s(den), domain.context.gen(0)
    while degree(num) >= degree(den):
        term = leading_in_s(num) * s ** (degree(num) - degree(den))
        quotient, num = quotient * lead + term, num * lead - term * den
    return _primitive(quotient, domain), _primitive(num, domain)


def _may_share_roots(factors: list[fmpz_mpoly], domain: Domain) -> bool:
    if (point := next(real_points(domain), None)) is None:
        return True
    context, roots = fmpq_mpoly_ctx.from_context(domain.context), []
    for factor in factors:
        values = fmpq_poly()
        for powers, value in fmpq_mpoly(factor, context).subs(point).terms():
            values[int(powers[0])] = value
        roots += [complex(x) for x, count in values.complex_roots() for _ in range(count)]
    return any(abs(x - y) <= _NEAR * abs(x) for x, y in combinations(roots, 2))
