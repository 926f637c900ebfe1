"""Discrete models of continuous ones."""

import math
from collections.abc import Callable, Iterator
from itertools import chain
from numbers import Real
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from ...algebra.evaluation.frequencies import rough_roots
from ...algebra.matrices.building import from_constants
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.scalars.elementary import elementary
from ...algebra.scalars.numbers import read_number
from ...algebra.scalars.polynomials import (
    ONE,
    ZERO,
    Ratio,
    X,
    exact_quotient,
    monic,
    root_bits,
)
from ...algebra.scalars.precision import working_precision
from ...algebra.scalars.variable import Variable
from ...analysis.roots import is_stable
from ...engines.long_work import announce
from ...errors import InputError, RangeError, warn
from ..clearing import polynomial_parts
from ..description import Description
from .observer_form import Realization, realize

WEIGHTS = {
    "bilinear": fmpq(1, 2),
    "tustin": fmpq(1, 2),
    "euler": fmpq(0),
    "forward_diff": fmpq(0),
    "backward_diff": fmpq(1),
}
"""The methods that substitute (z - 1) / (dt (a z + 1 - a)) for s, each with its a."""
HOLDS = {"zoh": 1, "foh": 2, "impulse": 0}
"""The methods that sample a response, each with how often its input integrates an impulse."""
METHODS = (*HOLDS, *WEIGHTS, "gbt", "matched")

_FEWEST_DIGITS = 16  # to which each sampled pole keeps its distance from 1
_SPARE_DIGITS = 8  # of the rounding against which another is checked
_SETTLED = 10**13  # a coefficient over its error, after all that cancels in it
# Beside the largest coefficient, these count as zero: in powers of z, the trace of a mode that dies
# within one sample, and in powers of z - 1, what vanishes by symmetry and so would never settle.
_FAINT, _UNDERFLOWING = fmpq(1, 10**30), fmpq(1, 10**324)
_BITS_PER_DIGIT, _GUARD_BITS = 4, 128
_SECONDS = 2e-9  # times the bits of exp(s dt) and the fourth power of the degree
_IN_FLOATS = "to_ss().sample(dt) is quick, but rounds more"
_LARGEST_GROWTH = 700  # exp of more is beyond floats


def read_period(dt: Any) -> fmpq:
    """The user's sampling time."""
    if isinstance(dt, bool) or not isinstance(dt, Real) or not 0 < float(dt) < math.inf:
        raise InputError(
            f"the sampling time must be a positive number, not {dt!r}; one name, such as T, gives "
            "a formula"
        )
    return read_number(dt)


def substitution(period: fmpq, method: str, alpha: Any, prewarp: Any) -> Ratio | None:
    """What stands for s; None for a method that is no substitution."""
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if method == "gbt" and (alpha is None or not 0 <= read_number(alpha) <= 1):
        raise InputError('method="gbt" needs alpha, a number from 0 to 1')
    weight = read_number(alpha) if method == "gbt" else WEIGHTS.get(method)
    if prewarp is not None and weight != fmpq(1, 2):
        warn('prewarp_frequency is ignored, as it goes only with method="bilinear"', UserWarning)
    elif prewarp is not None and (frequency := read_number(prewarp)):
        if not 0 < frequency * period < read_number(math.pi):
            raise InputError("prewarp_frequency must lie between 0 and π/dt")
        period = read_number(
            float(2 * elementary("tan", (frequency * period / 2, fmpq(0)))[0] / frequency)
        )
    return None if weight is None else Ratio(X - 1, period * (weight * X + 1 - weight))


def _substituted(entry: fmpq_poly, point: Ratio, degree: int) -> fmpq_poly:
    """The entry at the point, times the point's denominator to this degree."""
    total, power = ZERO, ONE
    for k in range(degree, -1, -1):
        total, power = total * point.numerator + entry[k] * power, power * point.denominator
    return total


def substituted_fraction(G: ExactFraction, point: Ratio, variable: Variable) -> ExactFraction:
    """Exact, for improper matrices too."""
    (num, den), degree = G.least, max(G.degree, 0)
    num = num.map(lambda entry: _substituted(entry, point, degree)).in_variable(variable)
    return ExactFraction(num, _substituted(den, point, degree), G.signals).cancelled()


def substituted_model(model: Description, point: Ratio, variable: Variable) -> Description:
    """Exact. Every finite mode is kept, hidden or not."""
    parts = (
        substituted_fraction(ExactFraction(part, ONE), point, variable) for part in model.parts
    )
    return Description.of(*polynomial_parts(*parts)).in_variable(variable)


def held_fraction(G: ExactFraction, period: fmpq, method: str) -> tuple[ExactFraction, int]:
    """One of `HOLDS`, and the digits that it takes.

    Only exp(s dt) is rounded, once for each factor of the denominator. So shared and repeated
    poles stay so, an integrator goes to z = 1, and the steady-state gain is kept exactly, as they
    would not if a realisation were rounded.
    """
    require_sampleable(G.excess, method)
    hold = [period * X, X - 1, (X - 1) ** 2 / period][HOLDS[method]]
    fractions = [
        (G.least[0].map(lambda entry: entry * weight % modulus), modulus)  # noqa: B023
        for modulus, weight in _partial_fractions(G.least[1] * X ** HOLDS[method])
    ]

    def total(digits: int) -> ExactFraction:
        num, den = G.num.times(0), ONE
        for residues, modulus in fractions:
            own, poles = _transformed(
                residues, modulus, exponential_modulo(modulus, period, digits)
            )
            num, den = num.times(poles) + own.times(den), den * poles
        return ExactFraction(num.times(hold), den, G.signals)

    return _settled(total, G, period)


def held_model(model: Description, period: fmpq, method: str, digits: int) -> Realization:
    """One of `HOLDS`, by the states. exp(F dt) is a polynomial in F, so hidden modes stay so."""
    F, G, H, D = realize(model)
    whole = F.minpoly() * X**2
    terms = (
        exponential_modulo(modulus, period, digits)
        * weight
        % modulus
        * exact_quotient(whole, modulus)
        for modulus, weight in _partial_fractions(whole)
    )
    step = sum(terms, ZERO)
    ramp = step.right_shift(2) / period
    driven, direct = {
        "impulse": (step * period, ONE * period),
        "zoh": (step.right_shift(1), ZERO),
        "foh": (step.right_shift(1) + (step - 1) * ramp, ramp),
    }[method]

    def applied(polynomial: fmpq_poly, vectors: fmpq_mat) -> fmpq_mat:
        total = 0 * vectors
        for value in (polynomial % whole.right_shift(2)).coeffs()[::-1]:
            total = F * total + value * vectors
        return total

    feedthrough = D + from_constants(H * applied(direct, G))
    return Realization(applied(step, F**0), applied(driven, G), H, feedthrough)


def _partial_fractions(den: fmpq_poly) -> Iterator[tuple[fmpq_poly, fmpq_poly]]:
    """The denominator and the numerator of each term of 1 / den."""
    for factor, power in den.factor()[1]:
        modulus = monic(fmpq_poly(factor)) ** power
        yield modulus, exact_quotient(den, modulus).xgcd(modulus)[1]


def _settled(
    sample: Callable[[int], ExactFraction], G: ExactFraction, period: fmpq
) -> tuple[ExactFraction, int]:
    """G sampled with so many digits that more change nothing, and their number.

    The terms of a fast-sampled model cancel to dt^r for a relative degree r, and those of close
    poles cancel at any dt. Powers of z show that in the zeros, and powers of z - 1 in slow modes.
    """
    stable, digits = is_stable(G.least[1], False), _FEWEST_DIGITS
    # Two roundings that both take a fast mode to z = 0 would agree, even if it is all there is.
    factors = (fmpq_poly(factor) for factor, _ in G.least[1].factor()[1])
    decays = (min(-rough_roots(factor, False).real, default=0) for factor in factors)
    decay = min(max([0, *decays]) * float(period), _LARGEST_GROWTH)
    while True:
        found, fine = sample(digits), sample(digits + _SPARE_DIGITS + int(decay / math.log(10)))
        pairs = zip(*([x.den, *chain(*x.num.rows)] for x in (found, fine)), strict=True)
        if all(
            _agree(a, b, _FAINT) and _agree(a(X + 1), b(X + 1), _UNDERFLOWING) for a, b in pairs
        ):
            found = found.cancelled()
            if not stable or is_stable(found.den, True):
                return found, digits
        digits *= 2


def _agree(rough: fmpq_poly, fine: fmpq_poly, least: fmpq) -> bool:
    """In integers, as each coefficient in lowest terms would cost a long gcd."""
    found, right = rough.numer() * fine.denom(), fine.numer() * rough.denom()
    floor = max(map(abs, right.coeffs()), default=0) * least.p // least.q
    errors = enumerate((found - right).coeffs())
    return all(abs(error) <= max(abs(right[k]) // _SETTLED, floor) for k, error in errors)


def require_sampleable(excess: int, method: str) -> None:
    """`excess` is the highest power in the expansion at infinity."""
    if excess > 0 or (excess == 0 and method == "impulse"):
        raise InputError(
            f"the response to this input holds impulses, which have no samples, so {method} is not "
            'defined for this model; method="bilinear" and "backward_diff" take any model'
        )


def multiplication(element: fmpq_poly, modulus: fmpq_poly) -> fmpq_mat:
    """Row k is element · s^k, modulo the modulus."""
    size = modulus.degree()
    rows = (element.left_shift(k) % modulus for k in range(size))
    return fmpq_mat([[row[k] for k in range(size)] for row in rows])


def _transformed(
    residues: ExactMatrix, modulus: fmpq_poly, step: fmpq_poly
) -> tuple[ExactMatrix, fmpq_poly]:
    """The sum of f(k dt) z^(-k-1), where f is the inverse Laplace transform of residue / modulus.

    f(k dt) is the highest coefficient of residue · step^k, modulo the modulus.
    """
    size, matrix = modulus.degree(), multiplication(step, modulus)
    whole, scale = matrix.numer_denom()  # integers spare a long gcd in every step
    announce(_SECONDS * size**4 * scale.bit_length(), "sampling", _IN_FLOATS)
    poles, column, rows = matrix.charpoly(), fmpz_mat(size, 1, [0] * (size - 1) + [1]), []
    for k in reversed(range(size)):
        rows.append((column * scale**k).entries())
        column = whole * column
    weights, divisor = fmpz_mat(rows[::-1]), poles.denom() * scale ** (size - 1)

    def numerator(residue: fmpq_poly) -> fmpq_poly:
        num = residue.numer()
        samples = fmpz_poly((weights * fmpz_mat([[num[k]] for k in range(size)])).entries())
        return fmpq_poly((poles.numer() * samples).right_shift(size), divisor * residue.denom())

    return residues.map(numerator), poles


def matched_fraction(G: ExactFraction, period: fmpq) -> ExactFraction:
    """Poles and finite zeros go to exp(s dt), and the asymptote at low frequencies stays."""
    if G.shape != (1, 1) or G.excess > 0:
        raise InputError(
            "matched needs a proper system with one input and one output; "
            'method="bilinear" takes any system'
        )

    def mapped(polynomial: fmpq_poly, digits: int) -> fmpq_poly:
        total = ONE * polynomial.leading_coefficient()
        for factor, power in polynomial.factor()[1]:
            modulus = monic(fmpq_poly(factor))
            image = multiplication(exponential_modulo(modulus, period, digits), modulus).charpoly()
            # A root goes to 1 if it is 0, where s is (z - 1) / dt, or for want of digits.
            total *= (image * (modulus[0] / image(1) if image(1) else 1 / period)) ** power
        return total

    def matched(digits: int) -> ExactFraction:
        num, den = (mapped(part, digits) for part in G.ratio(0, 0))
        return ExactFraction(from_table([[num]]), den, G.signals)

    return _settled(matched, G, period)[0]


def exponential_modulo(modulus: fmpq_poly, period: fmpq, digits: int) -> fmpq_poly:
    """exp(s dt) modulo the modulus. Roots on the imaginary axis go exactly to the unit circle."""
    if not modulus[0] or modulus != modulus(-X):
        return _exponential(modulus, period, digits)
    half = _exponential(modulus, period / 2, digits)
    return half * half(-X).xgcd(modulus)[1] % modulus


def _exponential(modulus: fmpq_poly, period: fmpq, digits: int) -> fmpq_poly:
    """exp(s dt) modulo the modulus, with about so many digits in its values at the roots."""
    size = modulus.degree()
    if modulus == X**size:
        return fmpq_poly([period**k / math.factorial(k) for k in range(size)])
    scaled = monic(modulus(X / period))  # its roots are the poles times dt
    largest = root_bits(scaled) + 1
    smallest = -root_bits(fmpq_poly(scaled.coeffs()[::-1]))
    lost = (max(-smallest, 0) * (size - k) + max(largest, 0) * k for k in range(size))
    places = [digits + math.floor(bits * math.log10(2)) for bits in lost]
    bits = _BITS_PER_DIGIT * max(places) + _GUARD_BITS
    while True:
        with working_precision(bits):
            row = arb_mat(multiplication(X, scaled)).exp()
            balls = [row[0, k] * arb(10) ** places[k] for k in range(size)]
            if any(abs(row[0, k]) > arb(_LARGEST_GROWTH).exp() for k in range(size)):
                raise RangeError("a sampled pole is beyond float64's range; sample faster")
            if all(ball.rad() < 0.1 for ball in balls):
                whole = [(ball.mid() + 0.5).floor().unique_fmpz() for ball in balls]
                return fmpq_poly([fmpq(x, 10 ** places[k]) for k, x in enumerate(whole)])(
                    X * period
                )
        bits *= 2
