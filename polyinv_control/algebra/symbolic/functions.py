"""A function of the parameters as one more generator, such as cos(a) or sqrt(k/m)."""

from dataclasses import dataclass, field

from flint import fmpq

from ...errors import InputError, RangeError
from ..scalars.elementary import constant_power, elementary, finely
from ..scalars.numbers import NOT_REAL
from .quotient import Quotient

ROOT, HIGHEST_ROOT = "root", 12
NAMES = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan")
_SUBNORMAL, _LEAST_EXPONENT, _FLOAT_DIGITS = -708, -(10**5), 17


@dataclass(frozen=True, order=True)
class Function:
    """It is known by its text, and sorts after the functions in its argument."""

    depth: int
    text: str
    name: str = field(compare=False)
    order: int = field(compare=False)
    """That of a root; 1 for any other function."""
    argument: Quotient = field(compare=False)
    inner: frozenset["Function"] = field(compare=False)
    """All functions that its argument holds."""
    parameters: frozenset[str] = field(compare=False)


def value_of(name: str, order: int, x: fmpq, *, digits: int = 0) -> fmpq:
    """At a number: exact where the value is rational, else the nearest float, or to `digits`."""
    point = x, fmpq(0)
    real, imaginary = (
        constant_power(point, (fmpq(1, order), fmpq(0)))
        if name == ROOT
        else elementary(name, point)
    )
    if imaginary:
        raise InputError(f"{NOT_REAL} (found the {name} of {float(x):g})")
    if name == "exp" and not digits and x < _SUBNORMAL:
        # The decay is a denominator in exp(a), so it must not round to zero.
        if x < _LEAST_EXPONENT:
            raise RangeError(f"an exponent is beyond ±{-_LEAST_EXPONENT}; rescale the units")
        return finely(name, x, order, _FLOAT_DIGITS)
    is_exact = not real or (name == ROOT and real**order == x)
    return finely(name, x, order, digits) if digits and not is_exact else real
