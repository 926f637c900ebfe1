"""Certified roots, and exact counts of them on either side of the stability boundary."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ..algebra.scalars.long_calls import isolated_roots, search_seconds
from ..algebra.scalars.numbers import binary_value, exact_value, nearest_float
from ..algebra.scalars.polynomials import X
from ..algebra.scalars.precision import working_precision
from ..aliases import Array
from ..engines.long_work import announce
from ..errors import RangeError
from .aberth import is_accurate, refined_roots
from .factors import forget_factors, irreducible_factors, squarefree_factors

# Roots are found to more than the 53 bits of a float, so that they round well.
_BITS = 64
# With this much more precision, the first attempt usually reaches the accuracy that is wanted.
_GUARD_BITS = 32
# The questions about one system ask for the same few polynomials, each of many factors.
_CACHED_FACTORS = 1024
# Below this degree, FLINT's own root finder is done before the estimates are.
_LEAST_REFINED_DEGREE = 12

Estimates = Callable[[], Array]
"""Gives approximate roots of a polynomial or of a multiple of it; some may be infinite."""


class RootCount(NamedTuple):
    """Roots outside the stable region, and on its boundary, with multiplicity."""

    outside: int
    boundary: int


def forget_roots() -> None:
    """Empty the caches of factors and roots."""
    forget_factors()
    _known_balls.cache_clear()


def roots(polynomial: fmpq_poly, estimates: Estimates | None = None) -> Array:
    """The roots, repeated by multiplicity and sorted by real and then imaginary part.

    `estimates` only saves time. It is called at most once, and only if there is time to save.
    """
    estimates = estimates and cache(estimates)
    found = []
    for factor, multiplicity in squarefree_factors(polynomial):
        values = _rounded_roots(factor, estimates)
        if not np.isfinite(values).all() or values.count(0) > (factor[0] == 0):
            raise RangeError("a root is beyond float64's range; rescale the time unit")
        found += values * multiplicity
    return np.sort_complex(np.array(found, dtype=np.complex128))


def count_roots(
    polynomial: fmpq_poly, discrete: bool, estimates: Estimates | None = None
) -> RootCount:
    """Decided exactly, for the imaginary axis or the unit circle."""
    estimates = estimates and cache(estimates)
    outside = boundary = 0
    for factor, multiplicity in squarefree_factors(polynomial):
        balls = root_balls(factor, estimates=estimates)
        count = _count_by_circle(factor, balls) if discrete else _count_by_axis(balls)
        outside += multiplicity * count.outside
        boundary += multiplicity * count.boundary
    return RootCount(outside, boundary)


def is_stable(polynomial: fmpq_poly, discrete: bool, estimates: Estimates | None = None) -> bool:
    """Whether all roots of a nonzero polynomial lie strictly inside the stable region."""
    return bool(polynomial) and count_roots(polynomial, discrete, estimates) == (0, 0)


def to_half_plane(polynomial: fmpq_poly, degree: int) -> fmpq_poly:
    """(1 - s)^degree p((1 + s) / (1 - s)): the unit disc becomes the left half plane."""
    # (1 + s) / (1 - s) = 2 / (1 - s) - 1: two substitutions and a reversal.
    shifted = polynomial(2 * X - 1)
    return fmpq_poly([shifted[degree - k] for k in range(degree + 1)])(1 - X)


def root_balls(
    factor: fmpz_poly, bits: int = _BITS, estimates: Estimates | None = None
) -> tuple[acb, ...]:
    """The roots of a squarefree polynomial; each part is exactly zero or good to `bits`."""
    known = _known_balls(tuple(factor.coeffs()))
    if bits not in known:
        if coarse := known.get(_BITS):
            estimates = _as_estimates(coarse)
        known[bits] = tuple(_find_balls(factor, bits, estimates))
    return known[bits]


@lru_cache(maxsize=_CACHED_FACTORS)
def _known_balls(coefficients: tuple[fmpz, ...]) -> dict[int, tuple[acb, ...]]:
    """The roots by their accuracy; the caller fills it, as the estimates are no part of the key."""
    return {}


def _as_estimates(balls: Iterable[acb]) -> Estimates:
    return lambda: np.array([complex(ball) for ball in balls])


def _find_balls(factor: fmpz_poly, bits: int, estimates: Estimates | None) -> list[acb]:
    if factor.degree() < 1:
        return []
    if factor[0] == 0:
        return [acb(0), *root_balls(factor.right_shift(1), bits, estimates)]
    # A root on the imaginary axis is also a root of p(-s), so it lies in this factor, h(s^2).
    even = factor.gcd(fmpz_poly([-c if k % 2 else c for k, c in enumerate(factor.coeffs())]))
    if even.degree() > 0:
        others = root_balls(factor // even, bits, estimates)
        return [*_square_roots(fmpz_poly(even.coeffs()[::2]), bits, estimates), *others]
    is_large = factor.degree() >= _LEAST_REFINED_DEGREE
    if is_large and estimates and (balls := refined_roots(factor, estimates(), bits)):
        return balls
    parts = irreducible_factors(fmpq_poly(factor))
    seconds = sum(search_seconds(part) for part, _ in parts)
    announce(seconds, f"finding {factor.degree()} certified roots")
    return [x for part, _ in parts for x in _to_accuracy(partial(isolated_roots, part), bits)]


def _square_roots(half: fmpz_poly, bits: int, estimates: Estimates | None) -> list[acb]:
    """Real roots are marked exactly, so the square roots of the negative ones are on the axis."""

    def squares() -> Array:
        with np.errstate(all="ignore"):
            return np.square(estimates() if estimates else [])

    def at(precision: int) -> list[acb]:
        found = root_balls(half, precision, squares)
        with working_precision(precision):
            return [sign * ball.sqrt() for ball in found for sign in (1, -1)]

    return _to_accuracy(at, bits)


def _to_accuracy(find: Callable[[int], list[acb]], bits: int) -> list[acb]:
    """Call `find` with a rising precision, until all its balls are good to `bits`."""
    precision = bits + _GUARD_BITS
    while True:
        balls = find(precision)
        if all(is_accurate(ball, bits) for ball in balls):
            return balls
        precision *= 2


def _rounded_roots(factor: fmpz_poly, estimates: Estimates | None) -> list[complex]:
    """Real roots are rounded correctly, so the rational ones need not be told from the others."""
    if factor.degree() == 1:
        return [complex(nearest_float(fmpq(-factor[0], factor[1])))]
    bits = _BITS
    while True:
        balls = root_balls(factor, bits, estimates)
        ties = [tie for b in balls if b.imag.is_zero() and (tie := _tie_within(b.real))]
        if not ties:
            return [
                complex(*(nearest_float(exact_value(x.mid())) for x in (b.real, b.imag)))
                for b in balls
            ]
        for tie in ties:
            if factor(tie) == 0:  # no precision would decide this one
                rest = factor // fmpz_poly([-tie.p, tie.q])
                return [complex(nearest_float(tie)), *_rounded_roots(rest, _as_estimates(balls))]
        bits *= 2


def _tie_within(part: arb) -> fmpq | None:
    """The point halfway between two floats, if the ends of the ball round to different ones."""
    middle, radius = exact_value(part.mid()), exact_value(part.rad())
    low, high = nearest_float(middle - radius), nearest_float(middle + radius)
    if low == high or math.isinf(low) or math.isinf(high):
        return None
    return (binary_value(low) + binary_value(high)) / 2


def _count_by_axis(balls: tuple[acb, ...]) -> RootCount:
    return RootCount(sum(b.real > 0 for b in balls), sum(b.real.is_zero() for b in balls))


def _count_by_circle(factor: fmpz_poly, balls: tuple[acb, ...]) -> RootCount:
    with working_precision(_BITS + _GUARD_BITS):
        sizes = [abs(ball) for ball in balls]
        if all(size < 1 or size > 1 for size in sizes):
            return RootCount(sum(size > 1 for size in sizes), 0)
        estimates = _as_estimates([(ball - 1) / (ball + 1) for ball in balls])
    image = to_half_plane(fmpq_poly(factor), factor.degree()).numer()
    outside, boundary = _count_by_axis(root_balls(image, estimates=estimates))
    return RootCount(outside, boundary + factor.degree() - image.degree())  # z = -1 goes far away
