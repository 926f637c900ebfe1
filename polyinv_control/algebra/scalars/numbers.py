"""Reading numbers exactly, and rounding them once."""

import math
import re
from decimal import Decimal
from functools import cache
from numbers import Integral, Rational
from typing import Any

import numpy as np
import sympy
from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ... import limits
from ...errors import InputError, InputTypeError, LimitError

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_TEN = fmpz(10)

NOT_FINITE = "coefficients must be finite, not NaN or infinity"
NOT_REAL = "coefficients must be real, not complex"
# A message quotes only this much of a text, which may be huge.
_QUOTED_CHARACTERS = 40
# A longer exponent is refused before it is converted, since converting a huge one is slow.
_LONGEST_EXPONENT = 20
# So many digits decide the nearest float, unless the value is all but a tie.
_DIGITS_BEFORE_ROUNDING = 50


def read_decimal(text: str) -> fmpq:
    """The exact value of decimal text such as `-1.5e-3`."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        if text.lstrip("+-").lower() in ("nan", "inf", "infinity"):
            raise InputError(f"{NOT_FINITE} (found {text})")
        raise InputError(f"{text[:_QUOTED_CHARACTERS]!r} is not a number")
    sign, whole, decimals, exponent = match.groups("")
    if len(exponent) > _LONGEST_EXPONENT or abs(int(exponent or 0)) > limits.DECIMAL_EXPONENT:
        raise LimitError(
            f"the exponent of {text[:_QUOTED_CHARACTERS]} is beyond the limit, "
            f"{limits.DECIMAL_EXPONENT}"
        )
    power = int(exponent or 0) - len(decimals)
    digits = fmpz(sign.strip("+") + whole + decimals)
    return fmpq(digits * _TEN**power) if power >= 0 else fmpq(digits, _TEN**-power)


def read_floats(values: list[float]) -> fmpq_poly:
    """The polynomial with these finite coefficients, read as `read_number` would, but faster."""
    digits, powers = [], []
    for value in values:
        mantissa, _, exponent = repr(value).partition("e")
        whole, _, decimals = mantissa.partition(".")
        digits.append(int(whole + decimals))
        powers.append(int(exponent or 0) - len(decimals))
    lowest = min(0, *powers)
    integers = [
        number * _power_of_ten(power - lowest) for number, power in zip(digits, powers, strict=True)
    ]
    return fmpq_poly(fmpz_poly(integers), 10**-lowest)


@cache
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def read_number(value: Any) -> fmpq:
    """The exact value of a real number; a float means the shortest decimal that prints it."""
    if isinstance(value, float):
        return read_decimal(float.__repr__(value))
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, Integral | np.bool_):
        return fmpq(int(value))
    if isinstance(value, np.floating):
        return read_decimal(np.format_float_scientific(value, unique=True))
    if isinstance(value, Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return read_decimal(str(value))
    if isinstance(value, complex | np.complexfloating):
        if value.imag != 0:
            raise InputError(f"{NOT_REAL} (found {value})")
        return read_number(value.real)
    if isinstance(value, str):
        return _read_fraction(value)
    if isinstance(value, sympy.Expr):
        return _read_sympy_number(value)
    raise InputTypeError(f"expected a number, found {type(value).__name__}")


def _read_fraction(text: str) -> fmpq:
    if len(text) > limits.VALUE_BITS:
        raise LimitError(f"this number would exceed the limit, {limits.VALUE_BITS} bits")
    numerator, slash, denominator = text.partition("/")
    divisor = read_decimal(denominator.strip()) if slash else 1
    if divisor == 0:
        raise InputError(f"{text[:_QUOTED_CHARACTERS]!r} divides by zero")
    return read_decimal(numerator.strip()) / divisor


def _read_sympy_number(value: sympy.Expr) -> fmpq:
    if value.is_Float:
        nearest = float(value)
        is_double = math.isfinite(nearest) and sympy.Float(nearest) == value
        return read_decimal(repr(nearest) if is_double else str(value))
    if value is sympy.nan or value.is_infinite:
        raise InputError(f"{NOT_FINITE} (found {value})")
    if value.has(sympy.I):
        raise InputError(f"{NOT_REAL} (found {value})")
    if value.is_number:  # such as pi or sqrt(2), which stands for the nearest float
        rounded = sympy.N(value, _DIGITS_BEFORE_ROUNDING)
        if not (rounded.is_Float or rounded.is_zero) or not math.isfinite(float(rounded)):
            raise InputError(f"{value} is not a real number within the range of floats")
        return read_number(float(rounded))
    raise InputError(f"expected a number, found {value}")


def nearest_float(value: fmpq, shift: int = 0) -> float:
    """The float64 nearest to `value * 2**shift`, or infinity beyond the range."""
    return rounded_quotient(int(value.p), int(value.q), shift)


def rounded_quotient(numerator: int, denominator: int, shift: int = 0) -> float:
    """`numerator / denominator * 2**shift` for a positive denominator, correctly rounded."""
    try:
        return (numerator << max(shift, 0)) / (denominator << max(-shift, 0))
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def binary_value(value: float, shift: int = 0) -> fmpq:
    """`value * 2**shift`, reading the float by its bits."""
    return fmpq(*float(value).as_integer_ratio()) * fmpq(2) ** int(shift)


def exact_value(point: arb) -> fmpq:
    """That of a ball with no radius, such as the middle or the radius of another."""
    mantissa, exponent = point.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def binary_exponent(value: fmpq) -> int:
    """log2 of the magnitude, to within one."""
    return int(value.p.bit_length() - value.q.bit_length())


def to_sympy_number(value: fmpq) -> sympy.Rational:
    """Convert an exact number to SymPy."""
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))
