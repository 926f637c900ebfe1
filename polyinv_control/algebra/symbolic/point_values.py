"""A matrix of formulas at one value of its variable."""

import sympy
from flint import acb, arb, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from ..scalars.numbers import read_number, to_sympy_number
from ..scalars.precision import working_precision
from .domain import Domain
from .quotient import Quotient, degree
from .relations import real_points, simplified
from .symbolic_matrix import SymbolicMatrix
from .writing import to_expression

_BITS, _DIGITS, _CANCELLED_BITS = 256, 75, 180


def values_at(G: SymbolicMatrix, x: sympy.Expr) -> sympy.Matrix:
    """A pole gives `zoo`. A symbol with the name of a parameter is that parameter."""
    own = {symbol.name: symbol for symbol in G.domain.parameters}
    x = x.xreplace({symbol: own.get(str(symbol), symbol) for symbol in x.free_symbols})
    return sympy.Matrix(*G.shape, [_value(G.domain, entry, x) for entry in G.entries])


def _value(domain: Domain, entry: Quotient, x: sympy.Expr) -> sympy.Expr:
    s, num, den = domain.variable.shown, entry.num, entry.den
    if domain.holds_lag(num) or domain.holds_lag(den):
        # A hold such as (1 - exp(-L s))/s is in lowest terms, and yet 0/0 at the origin.
        formula = to_expression(domain, entry)
        value = own if (own := formula.xreplace({s: x})) != sympy.nan else formula.limit(s, x)
        return sympy.zoo if value.has(sympy.zoo, sympy.oo, -sympy.oo) else value
    while _is_root(domain, den, x):  # functions can hide a common factor
        if not _is_root(domain, num, x):
            return sympy.zoo
        num, den = num.derivative(0), den.derivative(0)
    if x.is_Rational:
        value = Quotient.of(num, den).at(domain.number(read_number(x)))
        return to_expression(domain, simplified(domain, [value])[0])
    return to_expression(domain, Quotient.of(num, den)).xreplace({s: x})


def _is_root(domain: Domain, polynomial: fmpz_mpoly, x: sympy.Expr) -> bool:
    """For all values of the parameters. SymPy would leave a sum such as (j - 1)² + 2j standing."""
    if degree(polynomial) < 1 or not x.free_symbols <= set(domain.parameters):
        return not polynomial
    if x.is_Rational:
        value = Quotient.of(polynomial).at(domain.number(read_number(x)))
        return not simplified(domain, [value])[0]
    formula, is_tried = fmpq_mpoly(polynomial, fmpq_mpoly_ctx.from_context(domain.context)), False
    for point in real_points(domain):
        values = {own: to_sympy_number(point[k]) for k, own in enumerate(domain.parameters, 1)}
        parts = x.xreplace(values).evalf(_DIGITS).as_real_imag()
        if not all(part.is_Number and part.is_finite for part in parts):
            continue
        with working_precision(_BITS):
            number = acb(*(arb(str(part)) for part in parts))
            terms = [number ** int(p[0]) * arb(own) for p, own in formula.subs(point).terms()]
            if abs(sum(terms)) * 2**_CANCELLED_BITS > sum(map(abs, terms)):
                return False
        is_tried = True
    return is_tried
