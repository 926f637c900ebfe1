"""Poles and residues as numbers, from ball arithmetic."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpq_poly, fmpz_poly

from ..algebra.scalars.numbers import binary_value, exact_value, nearest_float
from ..algebra.scalars.precision import working_precision
from ..errors import RangeError
from .roots import root_balls

_FIRST_BITS = 128
# What lies this close to zero, or to the middle between two floats, is taken to be there. It is
# less than the least float, so such a zero is correctly rounded in any case.
_DECIDING_BITS = 1100
_USEFUL_BITS = 16  # of a distance, of which only the order of size counts


class Complex(NamedTuple):
    """A complex number with rational parts."""

    real: fmpq
    imag: fmpq

    def rounded(self) -> float | complex:
        """The nearest float, or the nearest pair of them."""
        value = complex(*map(nearest_float, self))
        if not np.isfinite(value) or (any(self) and not value):
            raise RangeError(
                "a pole or a residue is beyond float64's range; rescale the time unit or the gain"
            )
        return value if self.imag else value.real


def values_at_roots(
    factor: fmpq_poly, quotients: Sequence[tuple[fmpq_poly, fmpq_poly]], bits: int = 64
) -> list[tuple[Complex, list[Complex]]]:
    """Each root on or above the real axis, and there the quotients, none of which may vanish.

    Each part is zero or good to `bits`, and rounds to the same float as the true value.
    """
    if factor.degree() == 1:
        root, zero = -factor[0] / factor[1], fmpq(0)
        return [(Complex(root, zero), [Complex(a(root) / b(root), zero) for a, b in quotients])]
    precision = _FIRST_BITS
    while precision <= bits or (found := _attempt(factor, quotients, bits, precision)) is None:
        precision *= 2
    return sorted(found)


def _attempt(
    factor: fmpq_poly, quotients: Sequence[tuple[fmpq_poly, fmpq_poly]], bits: int, precision: int
) -> list[tuple[Complex, list[Complex]]] | None:
    found = []
    for root in _roots(factor.numer(), precision):
        if root.imag < 0:
            continue
        with working_precision(2 * precision):
            balls = [root, *(acb_poly(a)(root) / acb_poly(b)(root) for a, b in quotients)]
        values = []
        for ball in balls:
            real, imag = (_settled(x, ball, bits) for x in (ball.real, ball.imag))
            if real is None or imag is None:
                return None
            values.append(Complex(real, imag))
        found.append((values[0], values[1:]))
    return found


def _roots(factor: fmpz_poly, bits: int) -> tuple[acb, ...]:
    """Refining rough roots is far quicker than a new search."""

    def estimates() -> np.ndarray:
        with np.errstate(all="ignore"):
            floats = np.array([nearest_float(fmpq(x, factor[factor.degree()])) for x in factor])
            return np.roots(floats[::-1]) if np.isfinite(floats).all() else np.empty(0)

    root_balls(factor, estimates=estimates)
    return root_balls(factor, bits)


def _settled(part: arb, whole: acb, bits: int) -> fmpq | None:
    """A number that can stand for one part of a ball, if the ball is small enough to tell."""
    if part.is_zero():
        return fmpq(0)
    if not whole.is_finite():
        return None
    middle, radius = exact_value(part.mid()), exact_value(part.rad())
    if abs(middle) <= radius:
        size = min(fmpq(1), exact_value(whole.abs_lower()))
        return fmpq(0) if radius * 2**_DECIDING_BITS < size else None
    if radius * 2**bits > abs(middle):
        return None
    low, high = nearest_float(middle - radius), nearest_float(middle + radius)
    if low == high or math.isinf(low) or math.isinf(high):
        return middle
    is_tie = radius * 2**_DECIDING_BITS < abs(middle)
    return (binary_value(low) + binary_value(high)) / 2 if is_tie else None


def cancelling_digits(factors: Sequence[tuple[fmpq_poly, int]], is_discrete: bool) -> int:
    """About how many digits cancel between the terms, because poles lie close together.

    The factors are coprime and have their multiplicities. In discrete time, poles near zero are
    close on the scale of the unit circle.
    """
    bits = _FIRST_BITS
    while True:
        poles = [(x, power) for factor, power in factors for x in _roots(factor.numer(), bits)]
        losses, is_known = [0.0], True
        for i, (pole, own) in enumerate(poles):
            with working_precision(bits):
                size = abs(pole).max(arb(int(is_discrete)))
                gaps = [(abs(pole - x), own + k - 1) for j, (x, k) in enumerate(poles) if j != i]
                is_known &= all(gap.rel_accuracy_bits() >= _USEFUL_BITS for gap, _ in gaps)
                losses.append(sum(k * float((size / gap).log()) for gap, k in gaps if gap < size))
        if is_known:
            return int(max(losses) / math.log(10))
        bits *= 2
