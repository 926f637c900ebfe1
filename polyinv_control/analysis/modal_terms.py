"""Poles and residues in SymPy, with each conjugate pair as one mode, and what they assume."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly

from ..algebra.scalars.numbers import to_sympy_number
from ..algebra.scalars.polynomials import ONE, monic
from ..algebra.symbolic.formula_polynomial import FormulaPolynomial
from ..algebra.symbolic.quotient import Quotient, content_of, irreducible
from ..algebra.symbolic.relations import simplified
from ..algebra.symbolic.writing import to_expression
from ..caching import cached_property
from ..engines.long_work import FEWER_PARAMETERS, announce
from .closed_forms import closed_roots, factored, square_part
from .principal_parts import Fractions, PrincipalPart, as_numbers
from .residue_values import cancelling_digits, values_at_roots

_READABLE_BITS = 100  # of a fraction's two numbers together; a computed float has more
_FLOAT_DIGITS = 16
_BITS_PER_DIGIT = 4
_SECONDS_PER_TERM = 6e-4
_FACTORED_TERMS = 200  # a longer formula takes long to factor, and is unreadable either way


class Mode(NamedTuple):
    """The pole rate + j frequency, and its conjugate unless the frequency is zero."""

    rate: sympy.Expr
    frequency: sympy.Expr
    residues: dict[tuple[int, int], tuple[sympy.Expr, sympy.Expr]]
    """The real and the imaginary part, by piece and order."""


class ModalTerms:
    """The modes of a matrix: exact where that is readable, and else in floats."""

    def __init__(self, fractions: Fractions) -> None:
        self.fractions, self._domain = fractions, fractions.domain

    def modes(self) -> Iterator[Mode]:
        """Those of all factors."""
        if not self.fractions.is_numeric:
            values = (x.num.value for part in self.fractions.parts for x in part.residues)
            seconds = _SECONDS_PER_TERM * sum(len(x.num) + len(x.den) for x in values)
            announce(seconds, "writing these formulas in SymPy", FEWER_PARAMETERS)
        for part in self.fractions.parts:
            yield from self._closed(part) if self.is_exact(part) else self._rounded(part)

    def is_exact(self, part: PrincipalPart) -> bool:
        """Whether its poles and residues are given in closed form."""
        if part.factor.degree() > 2:
            return False
        if isinstance(part.factor, FormulaPolynomial):
            numbers = as_numbers(part.factor.value.num)
            return numbers is None or is_readable([monic(numbers)])
        return is_readable([part.factor, *(x.num for x in part.residues)])

    @cached_property
    def lost_digits(self) -> int:
        """How many cancel between the terms of poles that are numbers."""
        factors = [
            (numbers, max(x.order for x in part.residues))
            for part in self.fractions.parts
            if (numbers := as_numbers(self.fractions.formula(part.factor).value.num))
        ]
        return cancelling_digits(factors, self._domain.variable.is_discrete)

    def expression(self, x: Quotient) -> sympy.Expr:
        """A formula in SymPy, factored unless it is long."""
        if x.is_number:
            return to_sympy_number(x.as_number())
        (x,) = simplified(self._domain, [x])
        if len(x.num) + len(x.den) > _FACTORED_TERMS:
            return to_expression(self._domain, x)
        return factored(x, self._domain)

    def _closed(self, part: PrincipalPart) -> Iterator[Mode]:
        factor, zero = self.fractions.formula(part.factor), sympy.S.Zero
        nums = {(x.piece, x.order): self.fractions.formula(x.num) for x in part.residues}
        if factor.degree() == 1:
            residues = {key: (self.expression(x[0]), zero) for key, x in nums.items()}
            yield Mode(self.expression(-factor[0]), zero, residues)
            return
        centre, square = self._completed_square(factor)
        are_real = self._has_real_roots(square)
        square = square if are_real else -square
        rate, root = self.expression(centre), self._square_root(square)

        def times_root(x: Quotient) -> sympy.Expr:
            if not root.free_symbols:
                return self.expression(x) * root
            forms = self.expression(x) * root, self.expression(x * square) / root
            return min(forms, key=sympy.count_ops)

        pairs = {
            key: (self.expression(x[0] + x[1] * centre), times_root(x[1]))
            for key, x in nums.items()
        }
        if not are_real:
            yield Mode(rate, root, pairs)
            return
        for sign in (-1, 1):
            residues = {key: (u + sign * v, zero) for key, (u, v) in pairs.items()}
            yield Mode(rate + sign * root, zero, residues)

    def _completed_square(self, factor: FormulaPolynomial) -> tuple[Quotient, Quotient]:
        """The roots of a quadratic are centre ± sqrt(square)."""
        centre = factor[1] * self._domain.number(fmpq(-1, 2))
        return centre, simplified(self._domain, [centre * centre - factor[0]])[0]

    def _has_real_roots(self, square: Quotient) -> bool:
        """Whether centre ± sqrt(square) are real, at least where free parameters are positive."""
        return _is_real(self._square_root(square), positive=True)

    def _square_root(self, square: Quotient) -> sympy.Expr:
        return closed_roots((self._domain.generator() ** 2 - square).num, self._domain)[1]

    def _rounded(self, part: PrincipalPart) -> Iterator[Mode]:
        """With parameters, a residue is a sum of formulas, each times a number."""
        digits = _FLOAT_DIGITS + self.lost_digits
        factor, keys, quotients = part.factor, [], []
        if isinstance(factor, FormulaPolynomial):
            factor = as_numbers(factor.value.num)
        for residue in part.residues:
            for formula, num in self._by_formulas(residue.num):
                keys.append(((residue.piece, residue.order), formula))
                quotients.append((num, residue.den if self.fractions.is_numeric else ONE))
        for pole, values in values_at_roots(factor, quotients, _BITS_PER_DIGIT * digits):
            sums = defaultdict[tuple[int, int], list[Any]](lambda: [sympy.S.Zero] * 2)
            for (key, formula), value in zip(keys, values, strict=True):
                for k, x in enumerate(value):
                    sums[key][k] += formula * _float(x, digits)
            residues = {key: (real, imag) for key, (real, imag) in sums.items()}
            yield Mode(_float(pole.real, digits), _float(pole.imag, digits), residues)

    def _by_formulas(self, x: Any) -> list[tuple[sympy.Expr, fmpq_poly]]:
        if isinstance(x, fmpq_poly):
            return [(sympy.S.One, x)]
        groups = defaultdict[tuple[int, ...], fmpq_poly](fmpq_poly)
        for (power, *rest), value in x.value.num.terms():
            groups[0, *rest][int(power)] = value
        monomial = self._domain.context.from_dict
        return [
            (self.expression(Quotient.of(monomial({powers: 1}), x.value.den)), num)
            for powers, num in groups.items()
        ]

    def assumptions(self, *, with_signs: bool) -> list[sympy.Basic]:
        """What must not vanish, and `with_signs`, the signs that discriminants were given.

        Parameters are real, and the model's own denominators are not zero.
        """
        if self.fractions.is_numeric:
            return []
        given, divisors, signs = [], [], []
        for piece in self.fractions.pieces:
            given += _prime_factors(content_of(piece.den.value.num))
            divisors.append((piece.num // piece.den).value.den)
        for part in self.fractions.parts:
            divisors += [x.value.den for x in (part.factor, *(x.num for x in part.residues))]
            if with_signs and part.factor.degree() == 2:
                square = self._completed_square(part.factor)[1]
                if not any(_is_real(self._square_root(x)) for x in (square, -square)):
                    square = square if self._has_real_roots(square) else -square
                    inside = square_part(square.num * square.den, self._domain)[1]
                    given += _prime_factors(inside)
                    signs.append(
                        to_expression(self._domain, Quotient.of(inside / inside.content())) > 0
                    )
        distinct = {str(x): x for x in divisors}.values()
        factors = {str(x): x for whole in distinct for x in _prime_factors(whole) if x not in given}
        nonzero = (to_expression(self._domain, Quotient.of(x)) for x in factors.values())
        conditions = [sympy.Ne(x, 0) for x in nonzero if _in_reals(x).is_zero is not False]
        found = {*conditions, *signs} - {sympy.true}
        return sorted(found, key=sympy.default_sort_key)


def is_readable(polynomials: Iterable[fmpq_poly]) -> bool:
    """Whether all coefficients are short fractions."""
    values = (value for x in polynomials for value in x.coeffs())
    return all(math.log2(abs(int(x.p * x.q))) <= _READABLE_BITS for x in values if x)


def _prime_factors(x: fmpz_mpoly) -> list[fmpz_mpoly]:
    return [factor for factor, _ in irreducible(x)[1]]


def _in_reals(x: sympy.Expr) -> sympy.Expr:
    return x.xreplace({p: sympy.Dummy(real=True) for p in x.free_symbols if p.is_real is None})


def _is_real(x: sympy.Expr, *, positive: bool = False) -> bool:
    """Whether it is, wherever it is finite. With `positive`, so is each parameter that may be."""
    if positive:
        free = (p for p in x.free_symbols if p.is_positive is None)
        x = x.xreplace({p: sympy.Dummy(positive=True) for p in free})
    return all(_in_reals(part).is_real for part in x.as_numer_denom())


def _float(value: fmpq, digits: int) -> sympy.Expr:
    return sympy.Float(to_sympy_number(value), digits) if value else sympy.S.Zero
