"""The condition on any number of parameters under which a polynomial has only stable roots.

Each irreducible factor is judged by the criterion of Liénard and Chipart, which needs every other
coefficient and every other Hurwitz determinant. In discrete time the disc is first mapped to the
half plane, which gives the simplified form of Jury's criterion.
"""

import time
from collections.abc import Iterator
from itertools import zip_longest

import sympy
from flint import fmpq_poly, fmpz_mpoly

from ..algebra.symbolic.domain import univariate
from ..algebra.symbolic.inequalities import conjunction, where_real
from ..algebra.symbolic.quotient import by_powers, degree, irreducible
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..analysis.roots import is_stable
from ..engines.long_work import FEWER_PARAMETERS, LONG_SECONDS, announce
from ..errors import LimitError
from .characteristic import characteristic, on_half_plane
from .system import System

# Of two terms, for one entry of Routh's array. Beyond it, the formulas run to thousands of pages.
_MOST_PRODUCTS = 10**7


def stable_region(x: SymbolicMatrix | System) -> sympy.Basic:
    """It is false where the model is undefined or loses degree."""
    discrete = x.variable.is_discrete
    positive: list[list[fmpz_mpoly]] = []
    nonzero = []
    for factor, _ in irreducible(characteristic(x))[1]:
        if not degree(factor):
            nonzero.append(factor)
        elif not any(factor.degrees()[1:]):
            if not is_stable(fmpq_poly(univariate(factor)), discrete):
                return sympy.false
        else:
            positive += _products(factor, discrete)
    parts = x.model.parts if isinstance(x, System) else (x,)
    real = (where_real(x.domain, own) for part in parts for own in part.functions)
    return sympy.And(conjunction(x.domain, positive, nonzero), *real)


def _products(factor: fmpz_mpoly, discrete: bool) -> Iterator[list[fmpz_mpoly]]:
    """Those that must be positive. Their degree in the coefficients is even, so -p has the same."""
    order, zero = degree(factor), factor * 0
    powers = by_powers(on_half_plane(factor) if discrete else factor)
    coefficients = [powers.get(k, zero) for k in range(order, -1, -1)]
    if not all(coefficients):
        yield [zero]
        return
    # The mapped coefficients add up to a multiple of the leading one, so they share its sign.
    leading = by_powers(factor)[order]
    yield from ([x, leading] for x in (coefficients[0], *coefficients[:0:-2]))
    for size, minor in enumerate(_minors(coefficients), 1):
        if (order - size) % 2 or not minor:
            yield [minor, leading] if size % 2 else [minor]


def _minors(coefficients: list[fmpz_mpoly]) -> Iterator[fmpz_mpoly]:
    """Hurwitz's, but for the last, by Routh's array without fractions. They stop at a zero."""
    order, zero = len(coefficients) - 1, coefficients[0] * 0
    upper, lower = coefficients[::2], coefficients[1::2]
    divisors = [zero + 1] * 2
    start, is_announced = time.monotonic(), False
    for size in range(1, order):
        yield lower[0]
        if not lower[0] or size == order - 1:
            return
        if max(map(len, upper)) * max(map(len, lower)) > _MOST_PRODUCTS:
            raise LimitError(
                f"the conditions for stability are too long: Hurwitz's determinant {size} of "
                f"{order - 1} already has {len(lower[0])} terms; {FEWER_PARAMETERS}"
            )
        before, pairs = time.monotonic(), zip_longest(upper[1:], lower[1:], fillvalue=zero)
        row = [(lower[0] * a - upper[0] * b) / divisors[-2] for a, b in pairs]
        divisors.append(lower[0])
        upper, lower = lower, row
        # Rows grow dearer, so only the latest tells how long the rest will take.
        seconds = ((now := time.monotonic()) - before) * (order - size - 2)
        if not is_announced and now - start > 1 and seconds > LONG_SECONDS:
            announce(seconds, "finding Hurwitz's determinants", FEWER_PARAMETERS)
            is_announced = True
