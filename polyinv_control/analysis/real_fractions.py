"""Partial fractions as text and LaTeX, with each conjugate pair over its real quadratic."""

from collections import defaultdict
from collections.abc import Iterator

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly

from ..algebra.printing.printer import Printer, is_compound
from ..algebra.printing.styles import SHORTEST, Style
from ..algebra.scalars.numbers import exact_value
from ..algebra.scalars.precision import working_precision
from ..algebra.symbolic.formula_polynomial import FormulaPolynomial
from ..algebra.symbolic.quotient import Quotient
from ..algebra.symbolic.writing import Writer
from .modal_terms import ModalTerms, is_readable
from .principal_parts import Piece, Polynomial, PrincipalPart, real_numerators
from .residue_values import Complex, values_at_roots

_SHOWN_DIGITS = 6
_HARMLESS_DIGITS = 2  # if more than these cancel between the terms, more are shown
_BITS_PER_DIGIT, _GUARD_BITS = 4, 64


class FractionWriter:
    """A term is exact where that is readable. If any is rounded, the matrix is marked."""

    def __init__(self, terms: ModalTerms, *, latex: bool) -> None:
        self._terms, self._fractions, self._latex = terms, terms.fractions, latex
        self._exact = Printer(self._fractions.domain.variable.shown, latex, style=SHORTEST)
        self._writer = Writer(self._fractions.domain, self._exact)
        self._is_rounded = False

    def matrix(self) -> str:
        """Each entry as a sum: its polynomial, and then the fractions."""
        pieces, texts = self._fractions.pieces, defaultdict[int, list[str]](list)
        for index, piece in enumerate(pieces):
            if whole := piece.num // piece.den:
                texts[index].append(self._polynomial(whole))
        for part in self._fractions.parts:
            for index, text in self._part(part):
                texts[index].append(text)
        entries = defaultdict[tuple[int, int], list[str]](list)
        for index, piece in enumerate(pieces):
            entries[piece.place].append(self._delayed(piece, texts[index]))
        text = self._exact.matrix(self._fractions.shape, lambda i, j: _sum(entries[i, j]))
        if not self._is_rounded:
            return text
        return rf"\approx {text}" if self._latex else "≈ " + text.replace("\n", "\n  ")

    def _part(self, part: PrincipalPart) -> Iterator[tuple[int, str]]:
        factor, orders = part.factor, defaultdict[int, int](int)
        for residue in part.residues:
            orders[residue.piece] = max(orders[residue.piece], residue.order)
        is_formula = isinstance(factor, FormulaPolynomial)
        has_real_pair = not is_formula and factor.degree() == 2 and factor[1] ** 2 > 4 * factor[0]
        if is_formula or (self._terms.is_exact(part) and not has_real_pair):
            for index, order in orders.items():
                nums = real_numerators(self._fractions.pieces[index], factor, order)
                for power, num in enumerate(nums, 1):
                    if num:
                        yield index, self._exact_fraction(num, factor, power)
            return
        printer = self._rounding()
        bits = _BITS_PER_DIGIT * (printer.style.digits or 0) + _GUARD_BITS
        for pole, values in values_at_roots(factor, [x[2:] for x in part.residues], bits):
            known = {x[:2]: value for x, value in zip(part.residues, values, strict=True)}
            for index, order in orders.items():
                residues = [
                    known.get((index, k + 1), Complex(fmpq(), fmpq())) for k in range(order)
                ]
                den, nums = _real_form(pole, residues, bits)
                for power, num in enumerate(nums, 1):
                    if num:
                        above, below = map(printer.polynomial, (num, den))
                        yield index, self._fraction(above, below, power)

    def _rounding(self) -> Printer:
        self._is_rounded, lost = True, self._terms.lost_digits
        digits = _SHOWN_DIGITS + lost * (lost > _HARMLESS_DIGITS)
        return Printer(self._exact.symbol, self._latex, style=Style(digits=digits))

    def _polynomial(self, x: Polynomial) -> str:
        if isinstance(x, FormulaPolynomial):
            return self._writer.quotient(x.value)
        return (self._exact if is_readable([x]) else self._rounding()).polynomial(x)

    def _exact_fraction(self, num: Polynomial, factor: Polynomial, power: int) -> str:
        if isinstance(factor, fmpq_poly):
            return self._fraction(
                self._exact.polynomial(num), self._exact.polynomial(factor), power
            )
        # T s + 1 reads better than s + 1/T.
        above = num.value * Quotient.of(factor.value.den) ** power
        sign = "-" if above.num.leading_coefficient() < 0 else ""
        parts = above.num * (-1 if sign else 1), factor.value.num, above.den
        top, below, scale = (self._writer.quotient(Quotient.of(x)) for x in parts)
        top = self._bracketed(top) if sign and self._latex and len(above.num) > 1 else top
        return sign + self._fraction(top, below, power, scale)

    def _fraction(self, num: str, den: str, power: int, scale: str = "1") -> str:
        if num.startswith("-") and " + " not in num and " - " not in num:
            return "-" + self._fraction(num[1:], den, power, scale)
        if not den.isalnum() and (power > 1 or scale != "1" or not self._latex):
            den = self._bracketed(den)
        den += (f"^{{{power}}}" if self._latex else f"^{power}") * (power > 1)
        if scale != "1":
            den = self._product(scale, den) if self._latex else f"({self._product(scale, den)})"
        if self._latex:
            return rf"\frac{{{num}}}{{{den}}}"
        return f"({num})/{den}" if is_compound(num) else f"{num}/{den}"

    def _delayed(self, piece: Piece, terms: list[str]) -> str:
        if not piece.delay:
            return _sum(terms)
        domain = self._fractions.domain
        exponent = self._writer.quotient(-domain.length(dict(piece.delay)) * domain.generator())
        return self._product(
            _sum(terms), f"e^{{{exponent}}}" if self._latex else f"exp({exponent})"
        )

    def _product(self, first: str, second: str) -> str:
        is_sum = " + " in first or " - " in first if self._latex else is_compound(first)
        return (
            (self._bracketed(first) if is_sum else first) + (" " if self._latex else "*") + second
        )

    def _bracketed(self, text: str) -> str:
        return rf"\left({text}\right)" if self._latex else f"({text})"


def _sum(terms: list[str]) -> str:
    rest = (f" - {x[1:]}" if x.startswith("-") else f" + {x}" for x in terms[1:])
    return terms[0] + "".join(rest) if terms else "0"


def _real_form(
    pole: Complex, residues: list[Complex], bits: int
) -> tuple[fmpq_poly, list[fmpq_poly]]:
    """A pole's real factor, and the numerators over its powers, from the residues by order."""
    if not pole.imag:
        return fmpq_poly([-pole.real, 1]), [fmpq_poly([x.real]) for x in residues]
    factor = fmpq_poly([pole.real**2 + pole.imag**2, -2 * pole.real, 1])
    with working_precision(2 * bits):
        blur = arb(1, arb(2) ** -bits)
        root, *values = (acb(x.real * blur, x.imag * blur) for x in (pole, *residues))
        own, other, total = acb_poly([-root, 1]), acb_poly([-root.conjugate(), 1]), acb_poly([])
        for value in values:
            total = total * own + value
        rest = arb_poly([2 * x.real for x in (total * other ** len(values)).coeffs()])
        quadratic, nums = arb_poly([x.real for x in (own * other).coeffs()[:2]] + [1]), []
        for _ in values:
            rest, num = divmod(rest, quadratic)
            nums.append([0 if x.contains(0) else exact_value(x.mid()) for x in num.coeffs()])
    return factor, list(map(fmpq_poly, nums[::-1]))
