"""Small helpers on FLINT's polynomials."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

import sympy
import sympy.tensor.tensor  # SymPy's first sum would import it, and a fork then could hang
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly
from sympy.polys.polyclasses import DMP

from ... import limits
from .numbers import rounded_quotient, to_sympy_number

ZERO = fmpq_poly()
ONE = fmpq_poly([1])
X = fmpq_poly([0, 1])
WITNESS_PRIME = 2**61 - 1

_WHOLE_ZERO = fmpz_poly()
_LONG_BITS = 1000  # with shorter coefficients, a gcd is as quick as a division
_POINT = 3**37  # any will do that is unlikely to be a root

_WORD_BYTES = 8
_WORKING_COPIES = 8  # of a long product, while FLINT finds it

_Factor = TypeVar("_Factor")


class Ratio(NamedTuple):
    """A rational function in lowest terms, with a monic denominator."""

    numerator: fmpq_poly
    denominator: fmpq_poly


def monic(polynomial: fmpq_poly) -> fmpq_poly:
    """Divided by its leading coefficient; zero stays zero."""
    return polynomial / polynomial.leading_coefficient() if polynomial else polynomial


def lowest_terms(numerator: fmpq_poly, denominator: fmpq_poly) -> Ratio:
    """The quotient with common factors cancelled."""
    common = numerator.gcd(denominator)
    if common.degree() > 0:
        numerator, denominator = (
            exact_quotient(numerator, common),
            exact_quotient(denominator, common),
        )
    leading = denominator.leading_coefficient()
    return Ratio(numerator / leading, denominator / leading)


def exact_quotient(dividend: fmpq_poly, divisor: fmpq_poly) -> fmpq_poly:
    """Division known to leave no remainder, done in integers: far faster than over Q."""
    integers = divisor.numer()
    content = integers.content()
    quotient = fmpq_poly(dividend.numer() // (integers // content))
    return quotient * fmpq(divisor.denom(), dividend.denom() * content)


def common_factor(polynomials: Iterable[fmpq_poly]) -> fmpq_poly:
    """The monic greatest common divisor; stops reading once it is 1."""
    common = ZERO
    for polynomial in polynomials:
        # The gcd so far mostly divides the rest, and a division shows that far sooner.
        if not (common.numer().height_bits() > _LONG_BITS and _divides(common, polynomial)):
            common = common.gcd(polynomial)
        if common.degree() == 0:
            break
    return common


def _divides(divisor: fmpq_poly, polynomial: fmpq_poly) -> bool:
    """For a monic divisor. A prime comes first, since a true remainder can grow very long."""
    num, den = polynomial.numer(), divisor.numer()
    return not nmod_poly(num, WITNESS_PRIME) % nmod_poly(den, WITNESS_PRIME) and not num % den


def common_multiple(polynomials: Iterable[fmpq_poly]) -> fmpq_poly:
    """The monic least common multiple."""
    multiple = ONE
    for polynomial in polynomials:
        if polynomial.degree() > 0 and polynomial != multiple:
            multiple *= exact_quotient(polynomial, multiple.gcd(polynomial))
    return monic(multiple)


def product(polynomials: Iterable[fmpq_poly]) -> fmpq_poly:
    """The product, taken in pairs so that the factors stay alike in size."""
    factors = list(polynomials) or [ONE]
    while len(factors) > 1:
        pairs = [a * b for a, b in zip(factors[::2], factors[1::2], strict=False)]
        factors = pairs + factors[2 * len(pairs) :]
    return factors[0]


def require_room(lefts: list[fmpq_poly], rights: list[fmpq_poly], count: float = 1) -> None:
    """Refuse `count` products of such factors if they cannot fit, since FLINT would abort."""
    if not (lefts and rights):
        return
    lengths = [list(map(len, side)) for side in (lefts, rights)]
    bits = [[x.numer().height_bits() for x in side] for side in (lefts, rights)]
    usual = sum(map(fmean, lengths)) * (_WORD_BYTES + sum(map(fmean, bits)) / 8)
    largest = sum(map(max, lengths)) * (_WORD_BYTES + sum(map(max, bits)) / 8)
    limits.require_memory(count * usual + _WORKING_COPIES * largest, "this product")


def integer_scale(polynomials: Iterable[fmpq_poly]) -> fmpq:
    """The positive number that turns all coefficients into integers with no common divisor."""
    denominator, content = fmpz(1), fmpz(0)
    for polynomial in polynomials:
        if polynomial:
            denominator = denominator.lcm(polynomial.denom())
            if content != 1:
                content = content.gcd(polynomial.numer().content())
    return fmpq(denominator, content or 1)


def primitive_row(row: Sequence[fmpq_poly]) -> tuple[list[fmpz_poly], fmpq]:
    """The entries times their `integer_scale`, and that scale."""
    scale = integer_scale(row)
    return [(entry * scale).numer() if entry else _WHOLE_ZERO for entry in row], scale


def minus_multiple(
    row: Sequence[fmpq_poly], factor: fmpq_poly, other: Sequence[fmpq_poly]
) -> list[fmpq_poly]:
    """The elementary operation `row - factor * other`."""
    return [a - factor * b if b else a for a, b in zip(row, other, strict=True)]


def fingerprint(polynomial: fmpq_poly) -> int:
    """A number that unequal polynomials all but never share; far quicker than their text."""
    return hash(
        (int(nmod_poly(polynomial.numer(), WITNESS_PRIME)(_POINT)), int(polynomial.denom()))
    )


def valuation(polynomial: fmpq_poly) -> int:
    """The lowest power in a nonzero polynomial."""
    return next(power for power in range(polynomial.length()) if polynomial[power] != 0)


def rounded(polynomial: fmpq_poly, shift: int = 0) -> list[float]:
    """The floats nearest to the coefficients times `2**shift`, lowest power first."""
    denominator = int(polynomial.denom())
    return [
        rounded_quotient(int(value), denominator, shift) for value in polynomial.numer().coeffs()
    ]


def to_sympy_poly(polynomial: fmpq_poly, symbol: sympy.Symbol) -> sympy.Poly:
    """Convert a polynomial to a SymPy Poly, over the integers where that is possible."""
    denominator = int(polynomial.denom())
    whole = sympy.Poly.new(_as_sympy_holds_it(polynomial.numer()), symbol)
    return whole if denominator == 1 else whole.to_field().quo_ground(denominator)


def _as_sympy_holds_it(integers: fmpz_poly) -> Any:
    """SymPy wraps FLINT's polynomials unless it is told otherwise, and then nothing is copied."""
    wrapper = type(DMP([], sympy.ZZ, 0))
    if hasattr(wrapper, "from_rep"):
        return wrapper.from_rep(integers, sympy.ZZ)
    return DMP([sympy.ZZ(int(value)) for value in integers.coeffs()[::-1]], sympy.ZZ, 0)


def to_expression(polynomial: fmpq_poly, symbol: sympy.Symbol) -> sympy.Expr:
    """Convert a polynomial to a SymPy expression."""
    terms = enumerate(polynomial.coeffs())
    return sympy.Add(*(to_sympy_number(value) * symbol**power for power, value in terms if value))


def root_bits(polynomial: fmpq_poly) -> float:
    """About log2 of the largest root (Fujiwara)."""
    sizes = [value.bit_length() for value in polynomial.numer().coeffs()]
    terms = ((size - sizes[-1]) / (len(sizes) - 1 - k) for k, size in enumerate(sizes[:-1]) if size)
    return max(terms, default=0.0)


def by_squaring(base: _Factor, count: int, times: Callable[[_Factor, _Factor], _Factor]) -> _Factor:
    """A positive power of anything that `times` multiplies."""
    result = base
    for digit in bin(count)[3:]:
        result = times(result, result)
        if digit == "1":
            result = times(result, base)
    return result
