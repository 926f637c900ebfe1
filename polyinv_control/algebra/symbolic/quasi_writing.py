"""Entries with dead times and no parameter as text and LaTeX."""

from flint import fmpq, fmpq_poly

from ..printing.printer import Printer, is_compound, is_mixed
from ..scalars.polynomials import ONE, Ratio, integer_scale, lowest_terms, valuation
from .quasi import DelayedRatio, Quasi


def write_entry(printer: Printer, entry: DelayedRatio) -> str:
    """A sum of delayed ratios where the denominator has no delay, and else one quotient."""
    num, den = entry
    if len(den.terms) == 1:
        return _sum(
            [_term(printer, lowest_terms(x, den.first), time) for time, x in num.terms.items()]
        )
    lowest = den.first[valuation(den.first)]
    whole = 1 / integer_scale([*num.terms.values(), *den.terms.values()])
    divisors = {None: [fmpq(1), lowest, whole], "time-constant": [lowest]}.get(
        printer.style.form, [fmpq(1)]
    )
    trial = Printer(printer.symbol, False, printer.whole, printer.style)
    texts = {x: _quotient(trial, entry, x) for x in divisors}
    return _quotient(printer, entry, min(texts, key=lambda x: (is_mixed(texts[x]), len(texts[x]))))


def _quotient(printer: Printer, entry: DelayedRatio, divisor: fmpq) -> str:
    def written(part: Quasi) -> str:
        return _sum(
            [_term(printer, Ratio(x / divisor, ONE), time) for time, x in part.terms.items()]
        )

    num, den = map(written, entry)
    if printer.latex:
        return rf"\frac{{{num}}}{{{den}}}"
    return f"({num})/({den})" if is_compound(num) else f"{num}/({den})"


def _term(printer: Printer, ratio: Ratio, time: fmpq) -> str:
    """An advance is written as a division, since text refuses a negative delay."""
    if not time:
        return printer.ratio(ratio)
    exponent = printer.polynomial(fmpq_poly([0, -time if printer.latex else -abs(time)]))
    if printer.latex:
        return printer.ratio(ratio, above=f"e^{{{exponent}}}")
    return printer.ratio(ratio, **{"above" if time > 0 else "below": f"exp({exponent})"})


def _sum(terms: list[str]) -> str:
    later = (f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in terms[1:])
    return " ".join([*terms[:1], *later]) or "0"
