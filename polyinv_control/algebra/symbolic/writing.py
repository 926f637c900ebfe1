"""Quotients as text, LaTeX and SymPy, collected in powers of the variable."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from flint import fmpq, fmpq_poly, fmpz, fmpz_mpoly
from sympy.polys.polyclasses import DMP

from ...caching import cached_property
from ...engines.long_work import FEWER_PARAMETERS, announce
from ..printing.printer import Printer, latex_text
from ..scalars.polynomials import lowest_terms
from .domain import Domain, univariate
from .functions import ROOT
from .quotient import Quotient, by_powers, degree, irreducible, leading_in_s

# A formula with more terms fills several screens, so abridged output shows only its ends.
_MOST_TERMS = 400
_SHOWN_TERMS = 3
_FACTORED_TERMS = 40  # a longer formula was not typed, and takes long to factor
_SECONDS_PER_SYMPY_TERM, _SECONDS_PER_POWER = 1e-4, 3e-7  # of an expression, and of a Poly


def write_quotient(
    domain: Domain, entry: Quotient, *, latex: bool = False, whole: bool = False
) -> str:
    """One entry."""
    return Writer(domain, Printer(domain.variable.shown, latex, whole)).quotient(entry)


@dataclass(frozen=True)
class Writer:
    """Whole text reads back, once its parameters are declared."""

    domain: Domain
    printer: Printer

    @cached_property
    def _names(self) -> list[str]:
        symbols = self.domain.variable.shown, *self.domain.parameters
        if not self.printer.latex:
            return [symbol.name for symbol in symbols] + [x.text for x in self.domain.functions]
        names = [
            sympy.latex(x) if x.name.isidentifier() else rf"\text{{{latex_text(x.name)}}}"
            for x in symbols
        ]
        return names + list(map(sympy.latex, _factors(self.domain)[len(symbols) - 1 :]))

    def quotient(self, entry: Quotient) -> str:
        """In the form of the printer's style."""
        form = self.printer.style.form
        if not any(
            power for part in (entry.num, entry.den) for power in part.degrees()[1:] if power > 0
        ):
            num, den = (fmpq_poly(univariate(part)) for part in (entry.num, entry.den))
            return self.printer.ratio(lowest_terms(num, den))
        if form is not None:
            return self._in_form(entry, form)
        is_short = (
            len(entry.num) + len(entry.den) <= _FACTORED_TERMS and self.printer.style.digits is None
        )
        return min(
            [self._expanded(entry), *([self._in_form(entry, None)] if is_short else [])],
            key=self._length,
        )

    def _length(self, text: str) -> int:
        return len(text.replace(r"\left", "").replace(r"\right", ""))

    def _in_form(self, entry: Quotient, form: str | None) -> str:
        """With no form, the factors have whole coefficients and are not scaled."""
        gain, parts = self.domain.one, list[list[str]]()
        for polynomial, is_above in ((entry.num, True), (entry.den, False)):
            content, factors = (
                (1, [(polynomial, 1)]) if form == "monic" else irreducible(polynomial)
            )
            own, texts = self.domain.number(fmpq(content)), []
            for factor, power in sorted(factors, key=lambda pair: (degree(pair[0]), len(pair[0]))):
                powers = by_powers(factor)
                scale = powers[(min if form == "time-constant" else max)(powers)]
                if degree(factor) == 0 or form is not None:
                    own *= Quotient.of(scale**power)
                if degree(factor) > 0:
                    text = (
                        self._scaled(powers, scale) if form else self._polynomial(factor, fmpz(1))
                    )
                    texts.append((text, int(power)))
            gain = gain * own if is_above else gain / own
            parts.append([self._raised(*pair, len(texts) > 1 or is_above) for pair in texts])
        if form == "monic":
            num = self._scaled(by_powers(entry.num), leading_in_s(entry.den))
            return self._over(
                [self._raised(num, 1, bool(parts[1]) and not self.printer.latex)], parts[1]
            )
        lead = self._expanded(gain)
        if lead == "-1" and parts[0]:
            return self._over([f"-{parts[0][0]}", *parts[0][1:]], parts[1])
        lead = self._raised(lead, 1, bool(parts[0]) or (bool(parts[1]) and not self.printer.latex))
        return self._over([lead] * (lead != "1" or not parts[0]) + parts[0], parts[1])

    def _over(self, num: list[str], den: list[str]) -> str:
        above, below = ((" " if self.printer.latex else "*").join(x) for x in (num, den))
        if not den:
            return above
        if self.printer.latex:
            return rf"\frac{{{above}}}{{{below}}}"
        is_single = len(den) == 1 and re.fullmatch(r"(\w+|\(.*\))(\^\d+)|\w+", below)
        return f"{above}/{below}" if is_single else f"{above}/({below})"

    def _raised(self, text: str, power: int, has_neighbour: bool) -> str:
        """With brackets where a power or a neighbour needs them."""
        is_compound = re.search(r" [-+] |/", text) is not None
        if is_compound and (has_neighbour or power > 1):
            text = rf"\left({text}\right)" if self.printer.latex else f"({text})"
        return text + (f"^{{{power}}}" if self.printer.latex else f"^{power}") * (power > 1)

    def _scaled(self, powers: dict[int, fmpz_mpoly], scale: fmpz_mpoly) -> str:
        """A polynomial in the variable, whose coefficients are quotients of the parameters."""
        terms = []
        for power, coefficient in powers.items():
            value = Quotient.of(coefficient, scale)
            sign, value = ("- ", -value) if value.num.leading_coefficient() < 0 else ("+ ", value)
            text = self._expanded(value)
            if (power or sign == "- ") and value.den.is_constant() and len(value.num) > 1:
                text = self._raised(text, 1, True)
            factors = [text] * (text != "1" or not power) + [self._power(0, power)] * bool(power)
            terms.append(sign + (" " if self.printer.latex else "*").join(factors))
        return _joined(terms)

    def _expanded(self, entry: Quotient) -> str:
        """With whole coefficients, or with decimals and a leading 1 below if that is shorter."""
        leading = entry.den.leading_coefficient()
        if entry.den.is_constant():
            return self._polynomial(entry.num, leading)
        is_decimal = pow(10, leading.bit_length(), int(leading)) == 0
        divisors = dict.fromkeys([leading if is_decimal else fmpz(1), fmpz(1)])
        return min((self._fraction(entry, divisor) for divisor in divisors), key=len)

    def _fraction(self, entry: Quotient, divisor: fmpz) -> str:
        num, den = (self._polynomial(part, divisor) for part in (entry.num, entry.den))
        if self.printer.latex:
            return rf"\frac{{{num}}}{{{den}}}"
        num = f"({num})" if len(entry.num) > 1 or "/" in num else num
        return f"{num}/({den})" if " " in den or "*" in den else f"{num}/{den}"

    def _polynomial(self, polynomial: fmpz_mpoly, divisor: fmpz) -> str:
        count = len(polynomial)
        if count > _MOST_TERMS and not self.printer.whole:
            parts = [
                self._term(polynomial.monomial(k), fmpq(polynomial.coefficient(k), divisor))
                for k in (*range(_SHOWN_TERMS), count - 1)
            ]
            gap = (
                rf"+ \cdots \text{{({count} terms)}}"
                if self.printer.latex
                else f"+ … ({count} terms)"
            )
            return _joined([*parts[:-1], gap, parts[-1]])
        parts = []
        for power, coefficient in by_powers(polynomial).items():
            terms = [(powers[1:], fmpq(value, divisor)) for powers, value in coefficient.terms()]
            if len(terms) == 1 or power == 0:
                parts += [self._term((power, *rest), value) for rest, value in terms]
                continue
            terms.sort(key=lambda term: term[1] < 0)
            sign = -1 if terms[0][1] < 0 else 1
            inner = _joined([self._term((0, *rest), sign * value) for rest, value in terms])
            inner = rf"\left({inner}\right) " if self.printer.latex else f"({inner})*"
            parts.append(("- " if sign < 0 else "+ ") + inner + self._power(0, power))
        return _joined(parts)

    def _term(self, powers: Sequence[int], value: fmpq) -> str:
        """With its sign, and with the variable last."""
        order = *range(1, len(self._names)), 0
        factors = [self._power(k, powers[k]) for k in order if powers[k]]
        if time := self.domain.time_of(powers):
            factors.append(self._exponential(-self.domain.length(time) * self.domain.generator()))
        if abs(value) != 1 or not factors:
            factors.insert(0, self.printer.number(abs(value)))
        return ("- " if value < 0 else "+ ") + (" " if self.printer.latex else "*").join(factors)

    def _exponential(self, exponent: Quotient) -> str:
        text = self._expanded(exponent)
        return f"e^{{{text}}}" if self.printer.latex else f"exp({text})"

    def _power(self, index: int, power: int) -> str:
        name = self._names[index]
        if power == 1:
            return name
        if (function := self.domain.function_indices.get(index)) and function.name == "exp":
            exponent = self.domain.adopt(function.argument) * self.domain.number(fmpq(power))
            return self._exponential(exponent)
        if function and function.order > 2:
            name = f"({name})"
        if not self.printer.latex:
            return f"{name}^{power}"
        return f"{{{name}}}^{{{power}}}" if "^" in name else f"{name}^{{{power}}}"


def _joined(terms: Sequence[str]) -> str:
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _factors(domain: Domain) -> list[sympy.Expr]:
    """The parameters and their functions, in SymPy."""
    factors = list(domain.parameters)
    for function in domain.functions:
        x = to_expression(domain, domain.adopt(function.argument), factors)
        is_root = function.name == ROOT
        factors.append(
            sympy.root(x, function.order) if is_root else getattr(sympy, function.name)(x)
        )
    return factors


def to_expression(
    domain: Domain, entry: Quotient, known: list[sympy.Expr] | None = None
) -> sympy.Expr:
    """In the user's own symbols. `known` are the parameters and the functions that it needs."""
    symbols = _factors(domain) if known is None else known

    def term(powers: Sequence[int], value: fmpz) -> sympy.Expr:
        pairs = zip(symbols, powers[1:], strict=False)
        factors = [symbol ** int(power) for symbol, power in pairs if power]
        if time := domain.time_of(powers):
            factors.append(
                sympy.exp(-to_expression(domain, domain.length(time)) * domain.variable.shown)
            )
        return sympy.Mul(int(value), *factors)

    def collected(polynomial: fmpz_mpoly) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Add(*(term(*pair) for pair in coefficient.terms())) * domain.variable.shown**k
                for k, coefficient in by_powers(polynomial).items()
            )
        )

    seconds = _SECONDS_PER_SYMPY_TERM * (len(entry.num) + len(entry.den))
    announce(seconds, "converting this formula to SymPy", FEWER_PARAMETERS)
    return collected(entry.num) / collected(entry.den)


def to_poly(domain: Domain, entry: Quotient) -> sympy.Poly:
    """A polynomial in the variable, whose domain has the parameters that occur."""
    highest = zip(entry.num.degrees()[1:], entry.den.degrees()[1:], strict=True)
    used = [k for k, pair in enumerate(highest, 1) if max(pair) > 0]
    if not used or used[-1] > len(domain.parameters):
        return sympy.Poly(to_expression(domain, entry), domain.variable.shown)
    seconds = _SECONDS_PER_POWER * len(entry.num) * len(used)
    announce(seconds, "converting this formula to SymPy", FEWER_PARAMETERS)
    field = sympy.ZZ.frac_field(*(domain.parameters[k - 1] for k in used))

    def element(polynomial: fmpz_mpoly) -> object:
        terms = {tuple(int(powers[k]) for k in used): int(x) for powers, x in polynomial.terms()}
        return field.field.ring.from_dict(terms)

    powers, nothing = by_powers(entry.num), domain.zero.num
    quotients = [Quotient.of(powers.get(k, nothing), entry.den) for k in range(max(powers), -1, -1)]
    if entry.den.is_one():
        held = DMP([element(x.num) for x in quotients], field.get_ring(), 0)
    else:
        held = DMP(
            [field.field.raw_new(element(x.num), element(x.den)) for x in quotients], field, 0
        )
    return sympy.Poly.new(held, domain.variable.shown)
