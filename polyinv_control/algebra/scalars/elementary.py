"""Elementary functions of constants: exact where the value is rational, else the nearest float.

Each function rounds once, and the arithmetic after it is exact again. So a name that holds sqrt(2)
cancels against itself, as any other number does.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

from flint import acb, arb, fmpq

from ...errors import InputError, RangeError
from .numbers import nearest_float, read_number
from .precision import working_precision

Complex = tuple[fmpq, fmpq]

PI = read_number(math.pi)

# Enough to reduce any angle within the range of floats, with a hundred bits to spare.
_BITS = 1280
# A ball this narrow decides the nearest float, unless the value is all but a tie.
_DECIDING_BITS = 100
# PI has 52 bits, so a quotient by it is this short only if the number was made from pi.
_SHORT_MULTIPLE_BITS = 36
_PARTS_OF_PI = 360
_ROUNDED_TWICE = 2**-51
# A root of higher order is rational only for numbers that nobody writes.
_HIGHEST_ROOT = 1000
_BEYOND_FLOATS = 1100  # as a power of two
# The terms of a sampled model cancel to (a dt)^n. This leaves a float of 1e-8 to the power ten.
FINE_DIGITS = 96
_KEPT_DIGITS = 32
_HOLD_ORDER = 2  # the poles at zero that a hold adds


def _in_degrees(name: str) -> Callable[[acb], acb]:
    return lambda x: getattr(x * acb.pi() / 180, name)()


def _to_degrees(name: str) -> Callable[[acb], acb]:
    return lambda x: getattr(x, name)() * 180 / acb.pi()


_PLAIN = "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh acosh atanh"
ELEMENTARY: dict[str, Callable[[acb], acb]] = {
    **{name: getattr(acb, name) for name in _PLAIN.split()},
    **{f"{name}d": _in_degrees(name) for name in ("sin", "cos", "tan")},
    **{f"{name}d": _to_degrees(name) for name in ("asin", "acos", "atan")},
    "log10": lambda x: x.log() / acb(10).log(),
    "log2": lambda x: x.log() / acb(2).log(),
    "angle": lambda x: acb(x.arg()),
}


def elementary(name: str, x: Complex) -> Complex:
    """One of `ELEMENTARY`. A multiple of `PI` stands for that of π, so that sin(pi) is 0."""
    with working_precision(_BITS):
        return _rounded(ELEMENTARY[name](_ball(x)), name)


def as_angle(x: fmpq) -> fmpq:
    """A float such as `np.pi / 2` as that multiple of `PI`, and any other number as it is."""
    if not 0 < abs(x) < _PARTS_OF_PI:
        return x
    multiple = Fraction(float(x / PI)).limit_denominator(_PARTS_OF_PI)
    near = PI * fmpq(multiple.numerator, multiple.denominator)
    return near if float(abs(near / x - 1)) < _ROUNDED_TWICE else x


def sampling_digits(exponents: Iterable[fmpq], order: int) -> int:
    """Those that the functions need in a sampled model of this order, with these values of s dt.

    Its terms are divided differences, so each order loses the digits that two exponents share.
    """
    points = sorted({fmpq(0), *map(abs, exponents)})
    gap = min((b - a for a, b in pairwise(points)), default=fmpq(1))
    shared = (gap.q.bit_length() - gap.p.bit_length() + 1) * math.log10(2)
    return max(FINE_DIGITS, _KEPT_DIGITS + math.ceil(shared * (order + _HOLD_ORDER)))


def finely(name: str, x: fmpq, order: int, digits: int) -> fmpq:
    """A real function, or else the root of this order, to so many significant digits.

    Sines and cosines round outwards, so that an undamped mode never becomes a stable one.
    """
    with working_precision(_BITS + 4 * digits):
        ball = _ball((x, fmpq(0)))
        value = (ball.root(order) if order > 1 else ELEMENTARY[name](ball)).real
        if x and name in ("sin", "cos") and (halves := (2 * value).unique_fmpz()) is not None:
            return fmpq(halves, 2)  # no other is rational
        if x and name in ("sin", "cos"):
            value *= 1 + arb(10) ** -digits
        mantissa, _, exponent = value.mid_rad_10exp(digits)
    return fmpq(mantissa) * fmpq(10) ** int(exponent)


def constant_power(base: Complex, exponent: Complex) -> Complex:
    """The principal value, for an exponent that is not a whole number."""
    (x, y), (power, turning) = base, exponent
    if not (y or turning) and power.q <= _HIGHEST_ROOT and abs(power.p) <= _HIGHEST_ROOT:
        order = int(power.q)
        root = fmpq(abs(x.p).root(order), x.q.root(order))
        if root**order == abs(x) and (x > 0 or (x == 0 and power > 0)):
            return root ** int(power.p), fmpq(0)
        if root**order == -x != 0 and power == fmpq(1, 2):
            return fmpq(0), root
    with working_precision(_BITS):
        return _rounded(_ball(base) ** _ball(exponent), "this power")


def _ball(x: Complex) -> acb:
    def part(value: fmpq) -> arb:
        multiple = value / PI
        is_multiple = value and multiple.height_bits() <= _SHORT_MULTIPLE_BITS
        return arb(multiple) * arb.pi() if is_multiple else arb(value)

    return acb(part(x[0]), part(x[1]))


def _rounded(value: acb, name: str) -> Complex:
    def part(ball: arb) -> fmpq:
        if ball.is_finite() and abs(ball) < arb(2) ** -_BEYOND_FLOATS:
            return fmpq(0)
        if not ball.is_finite() or (ball.rel_accuracy_bits() < _DECIDING_BITS and 0 in ball):
            raise InputError(f"{name} has no finite value here")
        mantissa, exponent = ball.mid().man_exp()
        is_huge = mantissa.bit_length() + exponent > _BEYOND_FLOATS
        if is_huge or math.isinf(nearest := nearest_float(fmpq(mantissa), int(exponent))):
            raise RangeError(f"the value of {name} is beyond float64's range")
        return read_number(nearest)

    return part(value.real), part(value.imag)
