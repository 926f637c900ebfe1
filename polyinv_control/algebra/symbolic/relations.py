"""Generators that cannot vary freely: lags with a common base, and functions of parameters."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from ...errors import SingularMatrixError
from ..scalars.numbers import exact_value
from ..scalars.precision import working_precision
from .domain import Domain
from .functions import ROOT
from .quotient import Quotient

_BITS, _CANCELLED_BITS = 256, 180  # no formula of a model cancels so far without being zero
_TRIALS = 24  # with all signs and orders of size, since sqrt(a^2) - a vanishes for some
# Powers of two for further trials, since sqrt((a - 100)^2) + a - 100 vanishes for all small a.
_FAR_SIZES = (8, -12, 12, -30, 20, 40)
_TRIALS_PER_FAR_SIZE = 4
_ACCURATE_BITS = 200


def simplified(domain: Domain, entries: Sequence[Quotient]) -> list[Quotient]:
    """With all cancelled that the relations allow to be seen, and with no hidden zero."""
    ways: dict[Any, Sequence[int]] = {}
    if len({lag.base for lag in domain.lags}) < len(domain.lags):
        entries = [_ratio(*(_collected(domain, x, ways) for x in (e.num, e.den))) for e in entries]
    if domain.functions:
        reduced = (_reduced(domain, entry) for entry in entries)
        entries = [_ratio(*(_without_zeros(domain, x) for x in (e.num, e.den))) for e in reduced]
    return list(entries)


def _ratio(num: fmpz_mpoly, den: fmpz_mpoly) -> Quotient:
    if not den:
        raise SingularMatrixError(
            "this divides by a sum of delays or functions that is identically zero"
        )
    return Quotient.of(num, den)


def _collected(
    domain: Domain, polynomial: fmpz_mpoly, ways: dict[Any, Sequence[int]]
) -> fmpz_mpoly:
    """Each delay is written in only one way, which is the first that occurs."""
    terms: dict[tuple[int, ...], int] = defaultdict(int)
    start = min(domain.lag_indices)
    for powers, value in polynomial.terms():
        way = ways.setdefault(frozenset(domain.time_of(powers).items()), powers[start:])
        terms[*powers[:start], *way] += value
    return domain.context.from_dict(terms)


def _reduced(domain: Domain, entry: Quotient) -> Quotient:
    """By sqrt(x)² = x, and by sin² + cos² = 1 in whichever direction is shorter."""
    by_text = {function.text: k for k, function in domain.function_indices.items()}
    for k, function in reversed(domain.function_indices.items()):
        if function.name == ROOT:
            entry = _with_power(entry, k, function.order, domain.adopt(function.argument))
        elif function.name == "sin" and (j := by_text.get("cos" + function.text[3:])):
            forms = (
                _with_power(entry, a, 2, domain.one - domain.generator(b) ** 2)
                for a, b in ((k, j), (j, k))
            )
            entry = min([entry, *forms], key=lambda x: len(x.num) + len(x.den))
    return entry


def _with_power(entry: Quotient, index: int, order: int, value: Quotient) -> Quotient:
    """With this value for that power of one generator."""
    power = entry.num.context().gen(index) ** order

    def reduced(polynomial: fmpz_mpoly) -> Quotient:
        higher, lower = divmod(polynomial, power)
        return Quotient.of(lower) + reduced(higher) * value if higher else Quotient.of(lower)

    if max(entry.num.degrees()[index], entry.den.degrees()[index]) < order:
        return entry
    num, den = reduced(entry.num), reduced(entry.den)
    return _ratio(num.num * den.den, num.den * den.num)


def _without_zeros(domain: Domain, polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """Other identities, such as that for sin(2a), show in values with many digits."""
    if not any(polynomial.degrees()[k] > 0 for k in domain.function_indices):
        return polynomial
    context, count = fmpq_mpoly_ctx.from_context(domain.context), len(domain.symbols)

    def place(powers: Sequence[int]) -> tuple[int, ...]:
        return powers[0], *[0] * count, *powers[count + 1 :]

    terms = polynomial.to_dict()
    sizes = context.from_dict({powers: abs(value) for powers, value in terms.items()})
    zeros, is_tried = set(map(place, terms)), False
    for point in real_points(domain):
        values = fmpq_mpoly(polynomial, context).subs(point).to_dict()
        bounds = sizes.subs({k: abs(x) for k, x in point.items()}).to_dict()
        zeros -= {x for x, value in values.items() if abs(value) * 2**_CANCELLED_BITS > bounds[x]}
        if not zeros:
            return polynomial
        is_tried = True
    kept = {powers: x for powers, x in terms.items() if not (is_tried and place(powers) in zeros)}
    return domain.context.from_dict(kept)


def real_points(domain: Domain) -> Iterator[dict[int, fmpq]]:
    """Arbitrary values of the parameters, beside those of the functions wherever they are real."""
    rng = np.random.default_rng(0)
    for trial, size in enumerate([0] * _TRIALS + [*_FAR_SIZES] * _TRIALS_PER_FAR_SIZE):
        sizes = rng.integers(2**26, 2**30, len(domain.parameters)) * 4 ** (trial % 3)
        signs = rng.choice([-1, 1], len(sizes)) if trial > 2 else 1
        point = {k: int(x) * fmpq(2) ** (size - 30) for k, x in enumerate(sizes * signs, 1)}
        with working_precision(_BITS):
            for k, function in domain.function_indices.items():
                x = _at(domain.adopt(function.argument), point)
                value = (
                    x.root(function.order) if function.name == ROOT else getattr(x, function.name)()
                )
                if not (value.is_finite() and abs(value).log().abs_upper() < 10**4):
                    break
                if size and value.rel_accuracy_bits() < _ACCURATE_BITS:
                    break
                point[k] = exact_value(value.mid())
        if len(point) == len(domain.symbols):
            yield point


def _at(entry: Quotient, point: dict[int, fmpq]) -> arb:
    def value(polynomial: fmpz_mpoly) -> arb:
        terms = polynomial.terms()
        return arb(sum(x * math.prod(v ** int(p[k]) for k, v in point.items()) for p, x in terms))

    return value(entry.num) / value(entry.den)
