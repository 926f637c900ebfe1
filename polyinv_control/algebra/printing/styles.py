"""The forms in which a rational function can be written."""

from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_poly

from ...errors import InputError
from ..scalars.long_calls import isolated_roots
from ..scalars.numbers import exact_value
from ..scalars.polynomials import Ratio, X, integer_scale, valuation

FORMS = ("monic", "factored", "time-constant")
_MOST_DIGITS = 1000
# Nobody types more than this, and factoring it would keep a printout waiting.
_TYPED_DEGREE, _TYPED_BITS = 24, 400
_BITS_PER_DIGIT, _GUARD_BITS = 4, 64


class Style(NamedTuple):
    """With no `form`, each entry takes its shortest. With no `digits`, nothing is rounded."""

    form: str | None = None
    digits: int | None = None

    @classmethod
    def read(cls, form: Any, digits: Any) -> "Style":
        """From the user's arguments."""
        if form is not None and form not in FORMS:
            raise InputError(
                f"form must be None or one of {', '.join(map(repr, FORMS))}, not {form!r}"
            )
        is_count = isinstance(digits, Integral) and not isinstance(digits, bool)
        if digits is not None and not (is_count and 1 <= digits <= _MOST_DIGITS):
            raise InputError(
                f"digits must be a whole number from 1 to {_MOST_DIGITS}, not {digits!r}"
            )
        return cls(form, digits and int(digits))


SHORTEST, MONIC = Style(), Style("monic")


class Product(NamedTuple):
    """A number times powers of polynomials."""

    gain: fmpq
    factors: list[tuple[fmpq_poly, int]]


class Factored(NamedTuple):
    """One way to write a ratio."""

    num: Product
    den: Product
    is_exact: bool = True
    is_whole: bool = False
    """Whether its polynomials were scaled to whole coefficients."""


Scale = Callable[[fmpq_poly], fmpq]
"""What a polynomial is divided by, to be in some form."""


def _leading(polynomial: fmpq_poly) -> fmpq:
    return polynomial.leading_coefficient()


def _lowest(polynomial: fmpq_poly) -> fmpq:
    return polynomial[valuation(polynomial)]


def _content(polynomial: fmpq_poly) -> fmpq:
    return (1 if _leading(polynomial) > 0 else -1) / integer_scale([polynomial])


def factored_forms(ratio: Ratio, style: Style) -> Iterator[Factored]:
    """The one that the style asks for, or else all that could be the shortest."""
    num, den = ratio
    if style.form in (None, "monic") or not num:
        yield _expanded(ratio, fmpq(1))
    if style.form == "monic" or not num:
        return
    if style.form is not None:
        scale = _leading if style.form == "factored" else _lowest
        yield _factored(_factors(num, style.digits), _factors(den, style.digits), scale)
        return
    yield _expanded(ratio, _lowest(den))
    if den.degree() > 0:
        yield _expanded(ratio, 1 / integer_scale(ratio))._replace(is_whole=True)
    if all(x.degree() <= _TYPED_DEGREE and x.numer().height_bits() <= _TYPED_BITS for x in ratio):
        factors = [_factors(part, None) for part in ratio]
        yield from (
            _factored(factors[0], factors[1], scale) for scale in (_leading, _lowest, _content)
        )
        (gain, above), (_, below), *_ = _factored(factors[0], factors[1], _content)
        if below:
            yield Factored(
                Product(fmpq(gain.p), above), Product(fmpq(gain.q), below), is_whole=True
            )


def _expanded(ratio: Ratio, divisor: fmpq) -> Factored:
    parts = (part / divisor if divisor != 1 else part for part in ratio)
    num, den = (Product(x[0], []) if x.degree() <= 0 else Product(fmpq(1), [(x, 1)]) for x in parts)
    return Factored(num, den)


def _factored(num: tuple[Product, bool], den: tuple[Product, bool], scale: Scale) -> Factored:
    gain, parts = num[0].gain / den[0].gain, []
    for (own, _), sign in ((num, 1), (den, -1)):
        parts.append([(factor / scale(factor), power) for factor, power in own.factors])
        for factor, power in own.factors:
            gain *= scale(factor) ** (sign * power)
    above, below = Product(gain, parts[0]), Product(fmpq(1), parts[1])
    return Factored(above, below, num[1] and den[1], scale is _content)


def _factors(polynomial: fmpq_poly, digits: int | None) -> tuple[Product, bool]:
    """Monic ones, the slowest first, and whether they are exact.

    They have rational coefficients. With `digits` they are real, of degree 1 or 2.
    """
    found, is_exact = [], True
    for factor, power in polynomial.factor()[1]:
        factor = fmpq_poly(factor) / _leading(factor)
        is_least = factor.degree() == 1 or (factor.degree() == 2 and factor[1] ** 2 < 4 * factor[0])
        is_exact &= is_least or digits is None
        found += [
            (x, power)
            for x in ([factor] if is_least or digits is None else _real_factors(factor, digits))
        ]
    found.sort(key=lambda pair: (pair[0].degree(), [abs(x) for x in pair[0].coeffs()], pair[0][0]))
    return Product(_leading(polynomial), found), is_exact


def _real_factors(polynomial: fmpq_poly, digits: int) -> list[fmpq_poly]:
    def exact(ball: arb) -> fmpq:
        return fmpq(0) if 0 in ball else exact_value(ball.mid())

    # The extra bits tell a lightly damped pair from an undamped one.
    bits = _BITS_PER_DIGIT * digits + _GUARD_BITS + polynomial.numer().height_bits()
    roots = [(exact(x.real), exact(x.imag)) for x in isolated_roots(polynomial.numer(), bits)]
    return [(X - x) ** 2 + y**2 if y else X - x for x, y in roots if y >= 0]
