"""The inverse Laplace or z-transform, term by term from the partial fractions."""

import math
from collections import defaultdict
from collections.abc import Iterator

import sympy
from flint import fmpq_poly

from ..errors import InputError, warn
from .modal_terms import ModalTerms, Mode, is_readable
from .principal_parts import Piece

_FLOAT_DIGITS = 17
_LARGEST_EXPONENT = 300  # exp() of twice as much is still a float


def impulse_formula(terms: ModalTerms, time: sympy.Symbol) -> sympy.Matrix:
    """For times from 0 on. In discrete time, the fractions must be expanded `in_samples`."""
    fractions, domain = terms.fractions, terms.fractions.domain
    is_discrete = domain.variable.is_discrete
    # 1/(z - p) starts one sample late.
    starts = [
        sympy.Integer(piece.samples + 1) if is_discrete else _dead_time(terms, piece)
        for piece in fractions.pieces
    ]
    sums = defaultdict[int, list[sympy.Expr]](list)
    for mode in terms.modes():
        for index in dict.fromkeys(index for index, _ in mode.residues):
            response = _sampled_response if is_discrete else _response
            sums[index].append(response(mode, index, time))
    matrix = sympy.zeros(*fractions.shape)
    for index, (piece, start) in enumerate(zip(fractions.pieces, starts, strict=True)):
        impulses = (
            gain * sympy.KroneckerDelta(time, piece.samples - power)
            if is_discrete
            else gain * sympy.DiracDelta(time - start, *[power] * (power > 0))
            for power, gain in _polynomial_part(terms, piece)
            if not is_discrete or power <= piece.samples
        )
        matrix[piece.place] += sympy.Add(*impulses, _delayed(sums[index], time, start))
    at_once = (x for x, start in zip(fractions.pieces, starts, strict=True) if start.is_zero)
    if time.is_zero is False and any(x.num.degree() >= x.den.degree() for x in at_once):
        warn(
            f"the response has an impulse at {time} = 0, which SymPy drops, as your symbol cannot "
            f'be zero. To keep it, use sympy.Symbol("{time}", nonnegative=True)',
            UserWarning,
        )
    lead = max((x.num.degree() - x.den.degree() - x.samples for x in fractions.pieces), default=0)
    if is_discrete and lead > 0:
        warn(
            f"the model is not causal: its response starts at {time} = {-lead}, and the samples "
            f"before 0 are left out. To see them, divide it by {domain.variable.shown**lead}",
            UserWarning,
        )
    return matrix


def _dead_time(terms: ModalTerms, piece: Piece) -> sympy.Expr:
    length = terms.expression(terms.fractions.domain.length(dict(piece.delay)))
    if piece.delay and all(multiple < 0 for _, multiple in piece.delay):
        raise InputError(
            f"the model is not causal, as it has an advance of {-length}; multiply it by a dead "
            "time of that length first"
        )
    return length


def _polynomial_part(terms: ModalTerms, piece: Piece) -> Iterator[tuple[int, sympy.Expr]]:
    whole = piece.num // piece.den
    is_exact = not isinstance(whole, fmpq_poly) or is_readable([whole])
    formula = terms.fractions.formula(whole)
    for power in range(whole.degree() + 1):
        if whole[power]:
            gain = terms.expression(formula[power])
            yield power, gain if is_exact else gain.evalf(_FLOAT_DIGITS)


def _response(mode: Mode, piece: int, t: sympy.Expr) -> sympy.Expr:
    """1/(s - p)^(n + 1) is the transform of t^n exp(p t)/n!."""
    real, imag = (
        sympy.Add(*(x[k] / math.factorial(n) * t**n for n, x in _own_residues(mode, piece)))
        for k in (0, 1)
    )
    return _wave(mode, real, imag, mode.frequency * t) * sympy.exp(mode.rate * t)


def _sampled_response(mode: Mode, piece: int, k: sympy.Expr) -> sympy.Expr:
    """z/(z - p)^(n + 1) is the transform of binomial(k, n) p^(k - n)."""
    radius, angle = _polar(mode)
    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(1, math.factorial(n)),
                *(k - i for i in range(n)),
                radius ** (k - n),
                _wave(mode, real, imag, angle * (k - n)),
            )
            for n, (real, imag) in _own_residues(mode, piece)
        )
    )


def _own_residues(mode: Mode, piece: int) -> list[tuple[int, tuple[sympy.Expr, sympy.Expr]]]:
    return [(order - 1, x) for (index, order), x in mode.residues.items() if index == piece]


def _wave(mode: Mode, real: sympy.Expr, imag: sympy.Expr, phase: sympy.Expr) -> sympy.Expr:
    if mode.frequency == 0:
        return real
    return 2 * real * sympy.cos(phase) - 2 * imag * sympy.sin(phase)


def _polar(mode: Mode) -> tuple[sympy.Expr, sympy.Expr]:
    """The pole's radius, which may be negative, and its angle."""
    if mode.frequency == 0:
        return mode.rate, sympy.S.Zero
    for cosine in mode.rate.atoms(sympy.cos):
        if (radius := mode.rate / cosine) * sympy.sin(*cosine.args) == mode.frequency:
            return radius, cosine.args[0]
    square = mode.rate**2 + mode.frequency**2
    square = sympy.factor(square) if square.free_symbols else square
    return sympy.sqrt(square), sympy.atan2(mode.frequency, mode.rate)


def _may_overflow(power: sympy.Expr, time: sympy.Symbol, start: sympy.Expr) -> bool:
    """Whether a mode, continued back before its start, can be too large for a float."""
    if isinstance(power, sympy.exp) and power.has(sympy.Float):
        return True  # SymPy would split the number exp(-p L) off
    base, exponent = power.as_base_exp()
    growth = exponent.xreplace({time: -start}) * sympy.log(abs(base))
    return bool(exponent.has(time) and growth.is_comparable and growth > _LARGEST_EXPONENT)


def _delayed(terms: list[sympy.Expr], time: sympy.Symbol, start: sympy.Expr) -> sympy.Expr:
    total, elapsed = sympy.Add(*terms), time - start
    if start == 0:
        return total
    if any(_may_overflow(x, time, start) for x in total.atoms(sympy.exp, sympy.Pow)):
        elapsed = sympy.Max(elapsed, 0)
    return total.xreplace({time: elapsed}) * sympy.Heaviside(time - start, 1)
