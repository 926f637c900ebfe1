"""Text and LaTeX. Whole text parses back to the same value; abridged text does not parse."""

import decimal
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import sympy
from flint import fmpq, fmpq_poly, fmpz

from ... import limits
from ...aliases import Shape
from ..scalars.polynomials import Ratio, X
from .streams import printable
from .styles import MONIC, Factored, Product, Style, factored_forms

# Abridged output keeps at most this many rows or columns, terms and characters of a number.
_LINES, _TERMS, _DIGITS = 10, 16, 60
# A wider column is not padded, since its rows would wrap and lose their alignment anyway.
_ALIGNED_WIDTH = 60
_TEN = fmpz(10)
_LATEX_ESCAPES = str.maketrans(
    {
        **{mark: "\\" + mark for mark in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "±": r"$\pm$",
        "ω": r"$\omega$",
    }
)
# A decimal reads more easily, so it may be this much longer than the digits of the fraction.
_DECIMAL_ALLOWANCE = 3
# Smaller numbers get an exponent, since more leading zeros are hard to count.
_LOWEST_PLAIN_POWER = -5


def latex_text(text: str) -> str:
    """Text that LaTeX, and the HTML around it, will show as it is."""
    return text.translate(_LATEX_ESCAPES)


@dataclass(frozen=True)
class Printer:
    """Writes numbers, polynomials and matrices in one variable."""

    symbol: sympy.Symbol
    latex: bool = False
    whole: bool = False
    style: Style = MONIC
    _rounded: list[bool] = field(default_factory=list)  # it gets an item with each rounding

    def number(self, value: fmpq) -> str:
        """A decimal where one is exact and no longer than the fraction; else the fraction."""
        if self.style.digits is not None:
            return self._significant(value, self.style.digits)
        numerator, denominator = str(value.p), str(value.q)
        text = numerator if denominator == "1" else _decimal(value, self.latex)
        # An exponent in LaTeX is long, but it does not look so.
        shown = (text or "").replace(r" \cdot 10^", "") if self.style is not MONIC else text or ""
        if text is None or len(shown) > len(numerator) + len(denominator) + _DECIMAL_ALLOWANCE:
            text = self._fraction(numerator, denominator)
        return text if self.whole or len(text) <= _DIGITS else self._approximately(value)

    def polynomial(self, polynomial: fmpq_poly) -> str:
        """The terms, highest power first."""
        terms = [(k, value) for k, value in enumerate(polynomial.coeffs()) if value][::-1]
        if self.whole or len(terms) <= _TERMS:
            parts = [self._term(*term) for term in terms]
        else:
            gap = r"+ \cdots" if self.latex else "+ …"
            parts = [self._term(*terms[0]), self._term(*terms[1]), gap, self._term(*terms[-1])]
        text = " ".join(parts) or "+ 0"
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def ratio(self, ratio: Ratio, above: str = "", below: str = "") -> str:
        """A quotient of polynomials in the form of the style, and a further factor of each."""
        found = list(factored_forms(ratio, self.style))
        chosen = self._shortest(found) if len(found) > 1 else found[0]
        if not chosen.is_exact:
            self._rounded.append(True)
        return self._written(chosen, above, below)

    def marked(self, text: str) -> str:
        """What this printer has written, with a mark if it has rounded anything."""
        return (r"\approx " if self.latex else "≈ ") * bool(self._rounded) + text

    def _shortest(self, found: list[Factored]) -> Factored:
        """Text decides for LaTeX too, so that both show the same form.

        12.8/(16.7*s + 1) is longer than 128/(167*s + 10), but it is what people write. So whole
        numbers win only if they are shorter than decimals even without their points.
        """
        texts = []
        for factored in found:
            trial = Printer(self.symbol, False, self.whole, self.style)
            text = trial._written(factored)
            # An abridged text would look short, but say less.
            if "…" not in text and not (factored.is_whole and trial._rounded):
                texts.append((text, factored))
        texts = [x for x in texts if not is_mixed(x[0])] or texts
        usual, whole = ([x for x in texts if x[1].is_whole == flag] for flag in (False, True))
        text, best = min(usual, key=lambda x: len(x[0]), default=("", found[0]))
        allowed = len(text.replace(".", "")) + (text.count("/") > 1)  # fractions lose a tie
        shorter = [x for x in whole if len(x[0]) < allowed or not text]
        return min(shorter, key=lambda x: len(x[0]))[1] if shorter else best

    def _written(self, factored: Factored, *extras: str) -> str:
        num, den = map(self._factors, factored[:2], extras or ("", ""))
        if den == ["1"]:
            return self._product(num)
        above, below = self._product(num), self._product(den)
        if not self.latex:
            above = f"({above})" if len(num) == 1 and is_compound(above) else above
            below = (
                f"({below})"
                if len(den) > 1 or is_compound(below) or re.match(r"[^(]*\*", below)
                else below
            )
        return self._fraction(above, below)

    def _factors(self, product: Product, extra: str) -> list[str]:
        """As texts; a lone one has no brackets."""
        gain, factors = self.number(product.gain), product.factors
        if not factors and not extra:
            return [gain]
        gain = gain.replace(r"\frac{-", r"-\frac{")
        if gain == "1" and not extra and len(factors) == 1 == factors[0][1]:
            return [self.polynomial(factors[0][0])]
        texts = [] if gain == "1" else [f"({gain})" if "/" in gain else gain]
        for factor, power in factors:
            if factor == X:
                texts.append(self._term(power, fmpq(1))[2:])
                continue
            text = self.polynomial(factor)
            text = rf"\left({text}\right)" if self.latex else f"({text})"
            texts.append(text + (f"^{{{power}}}" if self.latex else f"^{power}") * (power > 1))
        return [*texts, extra] if extra else texts

    def _product(self, texts: list[str]) -> str:
        times = " " if self.latex else "*"
        return "-" + times.join(texts[1:]) if texts[0] == "-1" and texts[1:] else times.join(texts)

    def matrix(self, shape: Shape, entry: Callable[[int, int], str]) -> str:
        """A matrix whose entries `entry(i, j)` writes."""
        if 0 in shape:
            return (r"\mathrm{zeros}" if self.latex else "zeros") + f"({shape[0]}, {shape[1]})"
        gap = r"\cdots" if self.latex else "…"
        cells = [
            [gap if i is None or j is None else entry(i, j) for j in self._kept(shape[1])]
            for i in self._kept(shape[0])
        ]
        if self.latex:
            # Fractions in a matrix would otherwise touch those of the next row.
            is_tall = (
                any(r"\frac" in cell for row in cells for cell in row) and self.style is not MONIC
            )
            body = (r" \\[1ex] " if is_tall else r" \\ ").join(" & ".join(row) for row in cells)
            return self.marked(rf"\begin{{bmatrix}} {body} \end{{bmatrix}}")
        if not self.whole:  # whole text goes to files, which have an encoding of their own
            cells = [list(map(printable, row)) for row in cells]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        widths = [width if width <= _ALIGNED_WIDTH else 0 for width in widths]
        lines = [", ".join(map(str.rjust, row, widths)) for row in cells]
        opening = self.marked("[")
        return opening + (";\n" + " " * len(opening)).join(lines) + "]"

    def _kept(self, size: int) -> list[int | None]:
        if self.whole or size <= _LINES:
            return list(range(size))
        return [0, 1, 2, None, size - 2, size - 1]

    def _term(self, power: int, value: fmpq) -> str:
        sign, size = "- " if value < 0 else "+ ", abs(value)
        if power == 0:
            return sign + self.number(size)
        name: str = self.symbol.name
        if self.latex:
            name = sympy.latex(self.symbol) if name.isalnum() else rf"\text{{{latex_text(name)}}}"
        if power > 1:
            name = f"{name}^{{{power}}}" if self.latex else f"{name}^{power}"
        if (number := self.number(size)) == "1":
            return sign + name
        return sign + number + (" " if self.latex else "*") + name

    def _fraction(self, num: str, den: str) -> str:
        return rf"\frac{{{num}}}{{{den}}}" if self.latex else f"{num}/{den}"

    def _significant(self, value: fmpq, digits: int) -> str:
        """As the format g does, but for numbers of any size."""
        context = decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
        near = context.normalize(context.divide(int(value.p), int(value.q)))
        if context.flags[decimal.Inexact]:
            self._rounded.append(True)
        if _LOWEST_PLAIN_POWER <= near.adjusted() < max(digits, -_LOWEST_PLAIN_POWER):
            return f"{near:f}"
        mantissa, _, power = f"{near:e}".partition("e")
        return (
            rf"{mantissa} \cdot 10^{{{int(power)}}}" if self.latex else f"{mantissa}e{int(power)}"
        )

    def _approximately(self, value: fmpq) -> str:
        shift = 8 - int((value.p.bit_length() - value.q.bit_length()) * 0.30103)
        digits = str((abs(value) * fmpq(10) ** shift).floor())
        head = f"{'-' if value < 0 else ''}{digits[0]}.{digits[1:6]}"
        power = len(digits) - 1 - shift
        return rf"{head}\ldots \cdot 10^{{{power}}}" if self.latex else f"{head}…e{power}"


def is_mixed(text: str) -> bool:
    """Whether it has both a decimal and a fraction of two numbers, which nobody would write."""
    return bool(re.search(r"\.|\de", text) and re.search(r"(?<![\d.^])\d+/\d", text))


def is_compound(text: str) -> bool:
    """Whether a sum or a fraction stands outside all brackets."""
    return re.search("[ /]", re.sub(r"\([^()]*\)", "", text)) is not None


def _decimal(value: fmpq, latex: bool) -> str | None:
    places = value.q.bit_length()
    digits, remainder = divmod(abs(value.p) * _TEN**places, value.q)
    if remainder:
        return None
    text = str(digits).rjust(places + 1, "0")
    sign, whole, decimals = "-" * (value < 0), text[:-places], text[-places:].rstrip("0")
    significant = decimals.lstrip("0")
    power = len(significant) - len(decimals) - 1
    if whole != "0" or not -limits.DECIMAL_EXPONENT <= power < _LOWEST_PLAIN_POWER:
        return f"{sign}{whole}.{decimals}"
    mantissa = f"{sign}{significant[0]}.{significant[1:]}".rstrip(".")
    return rf"{mantissa} \cdot 10^{{{power}}}" if latex else f"{mantissa}e{power}"
